/** The usual ways to decluster a catalogue. Each takes quakes in order of time, and says which are independent. */
import { mean } from "../../src/math/arrays.ts";
import type { Quake } from "./etas.ts";

const distanceOf = (one: Quake, other: Quake): number => Math.hypot(one.x - other.x, one.y - other.y);

/** Gardner and Knopoff's (1974) windows in their usual fitted form: a quake removes the smaller ones that follow it. */
export function byWindows(quakes: readonly Quake[]): boolean[] {
  const isKept = quakes.map(() => true);
  for (const main of [...quakes.keys()].sort((a, b) => quakes[b].mag - quakes[a].mag)) {
    const { mag, time } = quakes[main];
    const km = 10 ** (0.1238 * mag + 0.983);
    const days = 10 ** (mag >= 6.5 ? 0.032 * mag + 2.7389 : 0.5409 * mag - 0.547);
    for (let later = main + 1; isKept[main] && later < quakes.length && quakes[later].time <= time + days; later++) {
      if (quakes[later].mag <= mag && distanceOf(quakes[main], quakes[later]) <= km) isKept[later] = false;
    }
  }
  return isKept;
}

/** Zaliapin and Ben-Zion's (2013) nearest neighbours, with b = 1 and d = 1.6, cut by a mixture of two normals. */
export function byNearestNeighbours(quakes: readonly Quake[]): boolean[] {
  const logs = quakes.slice(1).map((quake, i) => {
    const logTo = (earlier: Quake): number =>
      Math.log10(quake.time - earlier.time) + 1.6 * Math.log10(distanceOf(quake, earlier)) - earlier.mag;
    return Math.min(...quakes.slice(0, i + 1).map(logTo));
  });
  const middle = mean(logs);
  let far = logs.map((log) => +(log > middle));
  let means: number[] = [];
  for (let round = 0; round < 200; round++) {
    const parts = [far.map((share) => 1 - share), far].map((shares) => {
      const weight = mean(shares);
      const centre = mean(logs.map((log, i) => log * shares[i])) / weight;
      const variance = 1e-3 + mean(logs.map((log, i) => (log - centre) ** 2 * shares[i])) / weight;
      return {
        centre,
        at: (log: number) => (weight * Math.exp((-0.5 * (log - centre) ** 2) / variance)) / variance ** 0.5,
      };
    });
    means = parts.map(({ centre }) => centre);
    far = logs.map((log) => parts[1].at(log) / (parts[0].at(log) + parts[1].at(log)));
  }
  return [true, ...logs.map((log, i) => log > means[1] || (log > means[0] && far[i] > 0.5))];
}

import { mean } from "../../src/math/arrays.ts";
import type { Config } from "../../src/node.ts";
import { sweepCount } from "../../src/problem/schedule.ts";
import { timed } from "../support/clock.ts";
import * as option from "../support/options.ts";
import { check, percent, show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { releasesOf } from "../support/release.ts";
import { sharedData } from "../support/shared.ts";

const CASES = {
  accidents: { path: ["road-accidents", "britain.csv.gz"], settings: {} },
  quakes: { path: ["quakes-socal", "2009-2010.csv.gz"], settings: { coords: ["longitude", "latitude"] } },
} satisfies Record<string, { path: string[]; settings: Config }>;
const MOST = { countDrift: 0.03, widthDrift: 0.1, countSpread: 0.05, time: 3 };

/** How far apart the least and the greatest of some values are, as a share of their mean. */
function gapOf(values: readonly number[]): number {
  return (Math.max(...values) - Math.min(...values)) / mean(values);
}

export default definePart({
  about: "Whether default fits of large data with many scales have stopped drifting, and agree between chains",
  takes: "ten minutes",
  options: { sets: option.keys(CASES, "the data"), baseline: option.baseline, config: option.config },
  async run({ sets, baseline, config }) {
    const row = startTable("Drift is from the first quarter of the draws to the last, and spread is between chains", [
      "data",
      "checkout",
      "sweeps",
      "clusters",
      "drift",
      "spread",
      "width, km",
      "drift",
      "spread",
      "seconds",
    ]);
    for (const set of sets) {
      const times: number[] = [];
      for (const { name, library } of await releasesOf(baseline)) {
        const table = await library.readPath(sharedData(...CASES[set].path));
        const settings: Config = { ...CASES[set].settings, backend: "cpu", threads: 1, ...config };
        const [{ trace, config: used }, seconds] = await timed(() => library.fit(table, settings));
        const [count, width] = [trace.clusters, trace.width_km].map((column) => {
          const values = column as number[];
          const meanWhere = (holds: (i: number) => boolean): number => mean(values.filter((_, i) => holds(i)));
          const quarters = [0, 3].map((k) =>
            meanWhere((i) => Math.floor((4 * (trace.draw[i] - 1)) / used.samples) === k),
          );
          const chains = Array.from({ length: used.chains }, (_, k) => meanWhere((i) => trace.chain[i] === k + 1));
          return { middle: mean(values), drift: gapOf(quarters), spread: gapOf(chains) };
        });
        const cells = [count, width].flatMap(({ middle, drift, spread }) => [
          middle.toPrecision(4),
          percent(drift),
          percent(spread),
        ]);
        row(set, name, sweepCount(used), ...cells, show(seconds, 0));
        times.push(seconds);
        if (name === "baseline") check(times[0] <= MOST.time * seconds, `${set} takes over ${MOST.time} times as long`);
        else {
          check(count.drift <= MOST.countDrift && width.drift <= MOST.widthDrift, `${set} drifts`);
          check(count.spread <= MOST.countSpread, `the chains of ${set} disagree on the count`);
        }
      }
    }
  },
});

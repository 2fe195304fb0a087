/** Earthquake catalogues from the epidemic-type aftershock sequence model (Ogata, 1988), with the background on faults. */
import { Random } from "../../src/math/random.ts";

export interface Quake {
  /** In km and days. */
  readonly x: number;
  readonly y: number;
  readonly time: number;
  readonly mag: number;
  readonly isIndependent: boolean;
}

export const EXTENT = { km: 200, days: 1500 };
const LEAST_MAGNITUDE = 3;

/** Each seed has faults and laws of its own. Without `hasAftershocks`, every quake is independent. */
export function etasCatalogue(seed: number, hasAftershocks: boolean = true, expected: number = 300): Quake[] {
  const random = new Random(seed, 31);
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const faults = Array.from({ length: 2 + random.integer(4) }, () => ({
    centre: [between(50, 150), between(50, 150)],
    angle: between(0, Math.PI),
    length: between(30, 90),
    width: between(1, 3),
  }));
  const [branching, growth, exponent, delay] = [between(0.35, 0.6), between(1.4, 1.9), between(1.1, 1.3), 0.01];
  const slope = Math.LN10;
  const drawMagnitude = (): number => LEAST_MAGNITUDE + Math.min(3.5, -Math.log(random.uniform()) / slope);
  const quakes: Quake[] = Array.from({ length: random.poisson(expected) }, () => {
    const { centre, angle, length, width } = faults[random.integer(faults.length)];
    const [along, across] = [between(-length / 2, length / 2), width * random.normal()];
    const isDiffuse = random.uniform() < 0.1;
    return {
      x: isDiffuse ? between(0, EXTENT.km) : centre[0] + along * Math.cos(angle) - across * Math.sin(angle),
      y: isDiffuse ? between(0, EXTENT.km) : centre[1] + along * Math.sin(angle) + across * Math.cos(angle),
      time: between(0, EXTENT.days),
      mag: drawMagnitude(),
      isIndependent: true,
    };
  });
  for (let i = 0; hasAftershocks && i < quakes.length; i++) {
    const { x, y, time, mag } = quakes[i];
    const excess = mag - LEAST_MAGNITUDE;
    for (let left = random.poisson(branching * (1 - growth / slope) * Math.exp(growth * excess)); left > 0; left--) {
      const distance = 0.7 * Math.exp(0.5 * excess) * Math.sqrt(random.uniform() ** -1 - 1);
      const angle = between(0, 2 * Math.PI);
      const child = {
        x: x + distance * Math.cos(angle),
        y: y + distance * Math.sin(angle),
        time: time + delay * (random.uniform() ** (1 / (1 - exponent)) - 1),
        mag: drawMagnitude(),
        isIndependent: false,
      };
      if (child.time < EXTENT.days && Math.min(child.x, child.y) > 0 && Math.max(child.x, child.y) < EXTENT.km)
        quakes.push(child);
    }
  }
  return quakes.sort((a, b) => a.time - b.time);
}

export function columnsOf(quakes: readonly Quake[]): Record<string, number[]> {
  const names = ["x", "y", "time", "mag"] as const;
  return Object.fromEntries(names.map((name) => [name, quakes.map((quake) => quake[name])]));
}

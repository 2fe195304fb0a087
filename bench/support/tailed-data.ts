/** Patterns with heavy tails and with known errors, drawn apart from the product's simulator. */
import { Random } from "../../src/math/random.ts";

type Pattern = Record<string, number[]>;

/** Round clusters of 150 points in the unit square, cut at its edges. */
export function studentClusters(
  dof: number,
  seed: number,
  { clusters = 12, background = 300, width = 0.012 } = {},
): Pattern {
  const random = new Random(seed);
  const rows = Array.from({ length: background }, () => [random.uniform(), random.uniform(), 0]);
  for (let label = 1; label <= clusters; label++) {
    const centre = [0, 1].map(() => 0.1 + 0.8 * random.uniform());
    for (let i = 0; i < 150; i++) {
      const spread = width / Math.sqrt(dof === Infinity ? 1 : random.gamma(dof / 2, dof / 2));
      const place = centre.map((middle) => middle + spread * random.normal());
      if (place.every((value) => value > 0 && value < 1)) rows.push([...place, label]);
    }
  }
  return Object.fromEntries(["x", "y", "cluster"].map((name, d) => [name, rows.map((row) => row[d])]));
}

/** Gaia's columns for a field across a right ascension of 0, with a cluster whose motions differ by 0.05. */
export function starField(seed: number, { members = 60, others = 240 } = {}): Pattern {
  const random = new Random(seed);
  const stars = Array.from({ length: members + others }, (_, star): Record<string, number> => {
    const member = Number(star < members);
    const error = 0.02 * 25 ** random.uniform();
    const place = (middle: number): number => middle + (member ? 0.08 * random.normal() : random.uniform() - 0.5);
    const measured = (middle: number, own: number, field: () => number): number =>
      (member ? middle + own * random.normal() : field()) + error * random.normal();
    return {
      member,
      ra: (place(0) + 360) % 360,
      dec: place(20),
      pmra: measured(-3, 0.05, () => 3 * random.normal()),
      pmdec: measured(1, 0.05, () => 3 * random.normal()),
      parallax: measured(1.1, 0.005, () => random.gamma(2, 4)),
      ...Object.fromEntries(["ra", "dec", "pmra", "pmdec", "parallax"].map((name) => [`${name}_error`, error])),
    };
  });
  return Object.fromEntries(Object.keys(stars[0]).map((name) => [name, stars.map((star) => star[name])]));
}

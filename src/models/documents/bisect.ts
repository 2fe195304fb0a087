/** Bisection, and draws by it from a fixed distribution over many words or authors. */
import type { Random } from "../../math/random.ts";

/** The first place from `low` up to `high` whose value is at least `bound`, or `high`. */
export function firstAtLeast(sorted: Float64Array | Int32Array, low: number, high: number, bound: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Returns a function that draws an index in proportion to `shares`. */
export function shareSampler(shares: Float64Array): (random: Random) => number {
  let total = 0;
  const ends = shares.map((share) => {
    total += share;
    return total;
  });
  return (random) => Math.min(ends.length - 1, firstAtLeast(ends, 0, ends.length, random.uniform() * total));
}

/** Draws by bisection from a fixed distribution over many words or authors. */
import { firstAtLeast } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";

/** Returns a function that draws an index in proportion to `shares`. */
export function shareSampler(shares: Float64Array): (random: Random) => number {
  let total = 0;
  const ends = shares.map((share) => {
    total += share;
    return total;
  });
  return (random) => Math.min(ends.length - 1, firstAtLeast(ends, 0, ends.length, random.uniform() * total));
}

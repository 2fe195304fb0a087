/** The best division of a series of Poisson counts into runs of constant rate. */

import { concatenated, cumulativeSums } from "./arrays.ts";
import { fastLog } from "./fast.ts";

/** A run is at most this many times its least length, or this many cells. It keeps the cost linear. */
const LONGEST = { times: 8, cells: 200 };

/**
 * Each cell's rate, by dynamic programming on the likelihood less a penalty for each run. Runs have at least
 * `leastCells` cells. Every run gets one more count at the mean rate, so that no rate is zero.
 */
export function segmentRates(
  counts: ArrayLike<number>,
  exposures: ArrayLike<number>,
  leastCells: number = 1,
): Float64Array {
  const { length } = counts;
  const [countSums, exposureSums] = [counts, exposures].map((values) =>
    cumulativeSums(concatenated(Float64Array, [[0], values])),
  );
  const priorExposure = exposureSums[length] / Math.max(1, countSums[length]);
  const least = Math.min(leastCells, length);
  const most = Math.max(LONGEST.cells, LONGEST.times * least);
  const penalty = 2 + Math.log(length);
  const rateOf = (start: number, end: number): number =>
    (1 + countSums[end] - countSums[start]) / (priorExposure + exposureSums[end] - exposureSums[start]);
  const scores = new Float64Array(length + 1).fill(-Infinity, 1);
  const starts = new Int32Array(length + 1);
  for (let end = least; end <= length; end++) {
    for (let start = Math.max(0, end - most); start <= end - least; start++) {
      const count = 1 + countSums[end] - countSums[start];
      const score = scores[start] + count * fastLog(rateOf(start, end) * priorExposure) - penalty;
      if (score <= scores[end]) continue;
      scores[end] = score;
      starts[end] = start;
    }
  }
  const rates = new Float64Array(length);
  for (let end = length; end > 0; end = starts[end]) rates.fill(rateOf(starts[end], end), starts[end], end);
  return rates;
}

/** Benjamini and Hochberg's adjustment for many tests. */
import { indices } from "./arrays.ts";

/** For each test, the least false discovery rate at which it is a discovery. */
export function falseDiscoveryRates(pValues: Float64Array): Float64Array {
  const order = indices(pValues.length).sort((a, b) => pValues[a] - pValues[b]);
  const rates = new Float64Array(pValues.length);
  let least = 1;
  for (let rank = order.length; rank > 0; rank--) {
    least = Math.min(least, (pValues[order[rank - 1]] * order.length) / rank);
    rates[order[rank - 1]] = least;
  }
  return rates;
}

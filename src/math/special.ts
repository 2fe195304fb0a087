/** Special functions and sums of logarithms. */
import erfc from "@stdlib/math-base-special-erfc";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import gammaln from "@stdlib/math-base-special-gammaln";

export const LOG_TWO_PI: number = Math.log(2 * Math.PI);

export function logGamma(x: number): number {
  return gammaln(x);
}

export function normalCdf(z: number): number {
  return 0.5 * erfc(-z / Math.SQRT2);
}

export function normalQuantile(probability: number): number {
  return -Math.SQRT2 * erfcinv(2 * probability);
}

/** log(e^a + e^b). */
export function logAddExp(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** log Σ e^value over the first `count` values. */
export function logSumExp(values: ArrayLike<number>, count: number = values.length): number {
  let largest = -Infinity;
  for (let i = 0; i < count; i++) if (values[i] > largest) largest = values[i];
  if (largest === -Infinity) return largest;
  let sum = 0;
  for (let i = 0; i < count; i++) sum += Math.exp(values[i] - largest);
  return largest + Math.log(sum);
}

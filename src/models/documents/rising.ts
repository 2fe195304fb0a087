/** Rising factorials, of which every Dirichlet-multinomial probability is made. */
import { fastLog } from "../../math/fast.ts";
import { logGamma } from "../../math/special.ts";

/** A running product is moved into a sum of logarithms when it leaves this range. */
export const PRODUCT = { least: 1e-200, most: 1e200 } as const;

/** log x (x + 1) … (x + n - 1). */
export function logRising(x: number, n: number): number {
  if (n <= 4) {
    let product = 1;
    for (let i = 0; i < n; i++) product *= x + i;
    return fastLog(product);
  }
  if (x < 30) return logGamma(x + n) - logGamma(x);
  // Stirling's series, whose next term is under 1e-10 here. The difference of two log gammas would cancel badly.
  const y = x + n;
  const u = 1 / x;
  const v = 1 / y;
  const series = (v - u) * (1 / 12) - (v * v * v - u * u * u) * (1 / 360);
  const logRatio = x < 1e4 ? fastLog(y / x) : Math.log1p(n / x);
  return (x - 0.5) * logRatio + n * (fastLog(y) - 1) + series;
}

/** The log Poisson probability of a document's length. */
export function logPoisson(length: number, mean: number): number {
  return length * Math.log(mean) - mean - logGamma(length + 1);
}

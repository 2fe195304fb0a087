/** Posterior summaries of a scalar, with the convergence diagnostics of R's `posterior` package. */
import { concatenated, extent, mean, quantileOfSorted, sum } from "../math/arrays.ts";
import { normalQuantile } from "../math/special.ts";
import { meanAutocovariance } from "./autocovariance.ts";

/** Every field is finite or `null`, so a summary survives JSON. */
export interface ScalarSummary {
  /** This and the quantiles are `null` only if there is no draw, or one that is not finite. */
  mean: number | null;
  sd: number | null;
  q05: number | null;
  q95: number | null;
  /** Rank-normalised split R-hat: the larger of the values for the draws and for their distances from the median. */
  rhat: number | null;
  essBulk: number | null;
  /** The smaller of the effective sample sizes of the 5% and 95% quantiles. */
  essTail: number | null;
}

/** Stands for the infinite R-hat of chains that are each stuck at a value of their own. */
const LARGEST_RHAT = 1000;

/** Draws that differ by this share of their value differ only by rounding. */
const ROUNDING = 16 * Number.EPSILON;

/** Beyond this, an R-hat says only that the chains have not met. */
const LARGEST_SHOWN_RHAT = 5;

export function showRhat(rhat: number | null): string {
  if (rhat === null) return "-";
  return rhat > LARGEST_SHOWN_RHAT ? "no overlap" : rhat.toFixed(2);
}

type Chains = readonly Float64Array[];

/** A mean that is exact for a constant, and loses nothing to a large common offset. */
function centreOf(values: Float64Array): number {
  return values[0] + mean(values.map((value) => value - values[0]));
}

export function variance(values: Float64Array): number {
  const centre = centreOf(values);
  return sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1);
}

function isConstant(chains: Chains): boolean {
  const [low, high] = extent(chains.flatMap(extent));
  return low === high;
}

/** The two halves of each chain's last `length` draws, without the middle draw of an odd number. */
function halves(chains: readonly ArrayLike<number>[], length: number): Chains {
  const half = Math.floor(length / 2);
  return chains.flatMap((chain) => {
    const draws = Float64Array.from(chain).subarray(chain.length - length);
    return [draws.subarray(0, half), draws.subarray(length - half)];
  });
}

/** Replaces each draw by the normal score of its rank among all draws. Ties share their mean rank. */
export function normalScores(chains: Chains): Chains {
  const sorted = concatenated(Float64Array, chains).sort();
  const scores = new Map<number, number>();
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (sorted[end] === sorted[start]) end++;
    scores.set(sorted[start], normalQuantile(((start + 1 + end) / 2 - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((value) => scores.get(value) as number));
}

/**
 * A value that a sweep leaves alone may still change in its last bit, and differently in Node and in a browser. This
 * gives such draws one value, in place, so that rounding decides no rank. It returns what it has replaced.
 */
function joinNearTies(sorted: Float64Array): Map<number, number> {
  const replaced = new Map<number, number>();
  for (let i = 1; i < sorted.length; i++) {
    const gap = sorted[i] - sorted[i - 1];
    if (gap === 0 || gap > ROUNDING * Math.abs(sorted[i])) continue;
    replaced.set(sorted[i], sorted[i - 1]);
    sorted[i] = sorted[i - 1];
  }
  return replaced;
}

function scaleReduction(chains: Chains): number | null {
  const length = chains[0].length;
  if (length < 2 || isConstant(chains)) return null;
  const between = variance(Float64Array.from(chains, centreOf));
  const within = mean(chains.map(variance));
  return Math.min(LARGEST_RHAT, Math.sqrt(between / within + (length - 1) / length));
}

/** Sums autocorrelations in pairs for as long as the pairs stay positive, and forces them to fall (Geyer's rule). */
function effectiveSize(chains: Chains): number | null {
  const length = chains[0].length;
  if (length < 3 || isConstant(chains)) return null;
  const centres = chains.map(centreOf);
  const covariance = meanAutocovariance(chains, centres);
  const within = (covariance[0] * length) / (length - 1);
  const total = covariance[0] + variance(Float64Array.from(centres));
  const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - covariance[lag]) / total);
  const pairAt = (lag: number): number => correlation(lag) + correlation(lag + 1);

  let lag = 0;
  let pairSum = 0;
  for (let smallest = Infinity; lag < length - 5 && pairAt(lag) > 0; lag += 2) {
    smallest = Math.min(smallest, pairAt(lag));
    pairSum += smallest;
  }
  const last = pairAt(lag) >= 0 ? correlation(lag) : Math.max(0, correlation(lag));
  // With no pair to sum, `posterior` counts lag 0 alone.
  const time = 2 * (lag === 0 ? 1 : pairSum) - 1 + last;
  const draws = length * chains.length;
  return draws / Math.max(time, 1 / Math.log10(draws));
}

function ofDefined(pick: (...values: number[]) => number, values: (number | null)[]): number | null {
  const defined = values.filter((value) => value !== null);
  return defined.length > 0 ? pick(...defined) : null;
}

/**
 * Summarises the draws of one scalar. Diagnostics of chains of unequal length use the latest draws of each.
 *
 * R-hat and tail ESS are each the worse of two figures. Where a scalar takes so few values that only one of the two
 * is defined, that one is given, although `posterior` gives NA.
 */
export function summariseDraws(chains: readonly ArrayLike<number>[]): ScalarSummary {
  const sorted = concatenated(Float64Array, chains).sort();
  if (sorted.length === 0 || !sorted.every(Number.isFinite)) {
    return { mean: null, sd: null, q05: null, q95: null, rhat: null, essBulk: null, essTail: null };
  }
  const tied = joinNearTies(sorted);
  const [q05, median, q95] = [0.05, 0.5, 0.95].map((probability) => quantileOfSorted(sorted, probability));
  const started = chains.filter((chain) => chain.length > 0);
  const split = halves(started, Math.min(...started.map((chain) => chain.length))).map((chain) =>
    chain.map((value) => tied.get(value) ?? value),
  );
  const mapped = (change: (value: number) => number): Chains => split.map((chain) => chain.map(change));
  const scores = normalScores(split);
  const foldedScores = normalScores(mapped((value) => Math.abs(value - median)));
  const tailSizes = [q05, q95].map((quantile) => effectiveSize(mapped((value) => Number(value <= quantile))));
  return {
    mean: centreOf(sorted),
    sd: sorted.length > 1 ? Math.sqrt(variance(sorted)) : null,
    q05,
    q95,
    rhat: ofDefined(Math.max, [scaleReduction(scores), scaleReduction(foldedScores)]),
    essBulk: effectiveSize(scores),
    essTail: ofDefined(Math.min, tailSizes),
  };
}

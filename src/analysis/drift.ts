/** Tells chains that are still on their way to the posterior from chains that merely move slowly within it. */
import { mean, sum } from "../math/arrays.ts";
import { normalScores, summariseDraws, variance } from "./diagnostics.ts";

type Chains = readonly Float64Array[];

/** The means of a scalar, over all chains, in the first quarter of their draws and in the last half. */
export interface Drift {
  readonly early: number;
  readonly late: number;
}

/** A shift must be this many standard errors and this many standard deviations of the draws. */
const LEAST_SHIFT = { errors: 3.5, deviations: 0.5 };
const LEAST_DRAWS = 12;
const BLOCKS = 16;

/**
 * The standard error of the shift if the chains were random walks, which is the slowest that they can mix. It comes
 * from how their steps differ, so neither a trend that they share nor the distance between them inflates it.
 */
function errorOfWalks(chains: Chains): number {
  if (chains.length < 2 || chains.some(({ length }) => length < BLOCKS)) return Infinity;
  const blockMean = (draws: Float64Array, block: number): number =>
    mean(
      draws.subarray(Math.floor((block * draws.length) / BLOCKS), Math.floor(((block + 1) * draws.length) / BLOCKS)),
    );
  const variances = Array.from({ length: BLOCKS - 1 }, (_, block) => {
    const steps = chains.map((draws) => blockMean(draws, block + 1) - blockMean(draws, block));
    const shared = mean(steps);
    return sum(steps.map((step) => (step - shared) ** 2)) / (chains.length - 1);
  });
  // A walk of variance v in all has the variance v/2 in its shift, and 2v/(3 BLOCKS) from one block's mean to the next.
  return Math.sqrt((0.75 * BLOCKS * mean(variances)) / chains.length);
}

function endsOf(chains: Chains): Drift {
  return {
    early: mean(chains.map((draws) => mean(draws.subarray(0, draws.length >> 2)))),
    late: mean(chains.map((draws) => mean(draws.subarray(draws.length >> 1)))),
  };
}

/**
 * The shift in standard errors, which come from the last half, since a start that is long past cannot inflate them
 * there. It is taken in ranks, or a few early draws from a long tail would count as a shift.
 */
function shiftInRanks(chains: Chains): number {
  const scores = normalScores(chains);
  const { early, late } = endsOf(scores);
  const { sd, essBulk } = summariseDraws(scores.map((draws) => draws.subarray(draws.length >> 1)));
  // The quarter has half the effective draws of the half.
  return sd && essBulk ? Math.abs(early - late) / (sd * Math.sqrt(3 / essBulk)) : 0;
}

/** Defined if the first quarter of the draws lies apart from the last half. R-hat can miss that if all chains share it. */
export function driftOf(traces: readonly (readonly number[])[]): Drift | undefined {
  if (traces.some(({ length }) => length < LEAST_DRAWS)) return undefined;
  const chains = traces.map((draws) => Float64Array.from(draws));
  const ends = endsOf(chains);
  const shift = Math.abs(ends.early - ends.late);
  const deviation = Math.sqrt(variance(Float64Array.from(traces.flat())));
  const isLarge = deviation > 0 && shift > LEAST_SHIFT.deviations * deviation;
  return isLarge && Math.max(shift / errorOfWalks(chains), shiftInRanks(chains)) > LEAST_SHIFT.errors
    ? ends
    : undefined;
}

/** Compares settings by their held-out scores on the same folds. */
import { sum } from "../../math/arrays.ts";
import type { HeldOutScore } from "./score.ts";

/** In nats for each held-out point. */
export interface PooledScore {
  /** The held-out log-likelihood, and its gain over a homogeneous Poisson process. */
  readonly score: number;
  readonly gain: number;
  /** The standard error of the gain, from its spread over the folds. */
  readonly standardError: number;
  /** The score less the highest one, and the standard error of that difference, fold by fold. */
  readonly difference: number;
  readonly differenceError: number;
  /** Each fold's held-out log-likelihood, in nats. */
  readonly foldLogLikelihoods: number[];
}

/** The ratio of two sums over folds, with its standard error by the delta method. */
function perPoint(totals: readonly number[], points: readonly number[]): { mean: number; error: number } {
  const mean = sum(totals) / sum(points);
  const squares = sum(totals.map((total, fold) => (total - mean * points[fold]) ** 2));
  return { mean, error: Math.sqrt((squares * totals.length) / (totals.length - 1)) / sum(points) };
}

/**
 * `settings` holds each setting's folds, the simplest setting first. `best` is the first whose shortfall from the
 * highest is within two of its own standard errors. Folds differ far more than settings do, so those are paired. With
 * only one, the luckiest of a few equal settings would often beat the simplest.
 */
export function compareSettings(settings: readonly (readonly HeldOutScore[])[]): { rows: PooledScore[]; best: number } {
  const points = settings[0].map((fold) => fold.points);
  const totals = settings.map((folds) => folds.map(({ logLikelihood }) => logLikelihood));
  const top = totals.reduce((top, folds, i) => (sum(folds) > sum(totals[top]) ? i : top), 0);
  const rows = settings.map((folds, i) => {
    const gains = folds.map((fold) => fold.logLikelihood - fold.poissonLogLikelihood);
    const differences = totals[i].map((total, fold) => total - totals[top][fold]);
    const [gain, difference] = [perPoint(gains, points), perPoint(differences, points)];
    return {
      score: sum(totals[i]) / sum(points),
      gain: gain.mean,
      standardError: gain.error,
      difference: difference.mean,
      differenceError: difference.error,
      foldLogLikelihoods: totals[i],
    };
  });
  return { rows, best: rows.findIndex(({ difference, differenceError }) => difference >= -2 * differenceError) };
}

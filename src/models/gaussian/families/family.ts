/**
 * Covariance families that are simpler than a full matrix for each cluster.
 *
 * In each of them the points of a cluster enter its marginal only through their number and their spread, the sum of
 * their squared distances from their mean in the family's own metric.
 */
import type { Random } from "../../../math/random.ts";
import type { CentreLaw } from "../centres.ts";

/** A variance with this many degrees of freedom is as good as fixed: it varies by a millionth. */
export const FIXED_DOF = 1e12;

/** The prior of one cluster's Σ given the shared parameters: IW(d, Ψ), or in a family Ψ / c for a chi-square c. */
export interface CovarianceLaw {
  /** Ψ, packed. */
  readonly scale: Float64Array;
  /** d, and the degrees of freedom of the variance along one axis. */
  readonly dof: number;
  readonly likeness: number;
  /** For a learned scale: the logarithm of how many times the shared widths exceed their floor. */
  readonly logRoom: number;
}

/** The floor on the shared widths holds for each replicate's too. */
export interface Narrowest {
  /** The least log factor on the widths, or 0 if that is less. */
  readonly logLeast: number;
}

/** The clusters of two or more points. */
export interface Scatters {
  readonly count: number;
  readonly sizes: Int32Array;
  /** One packed scatter matrix for each cluster, on its own axes. */
  readonly matrices: Float64Array;
}

/** Vectors and matrices are in the model's stored coordinates; densities and widths are in the data's units. */
export interface CovarianceFamily {
  /** The squared length of an offset. */
  square(offset: Float64Array): number;
  /** The spread that the packed scatter matrix at `start` amounts to. */
  spread(scatter: Float64Array, start: number): number;
  logMarginal(size: number, spread: number): number;
  /** How much the log marginal of `size` points falls when their spread grows by `added`. */
  logDecay(size: number, spread: number, added: number): number;
  /** Draws a packed lower-triangular W with Wᵀ W = Σ⁻¹ given a cluster's points. One point tells nothing. */
  drawWhitening(size: number, spread: number, random: Random, out: Float64Array): void;
  /** Leaves the posterior of the shared parameters given the partition invariant. Only a `WidthLaw` has a `logFactor`. */
  update(scatters: Scatters, random: Random, logFactor?: () => number): void;
  law(): CovarianceLaw;
  /** For a family that suits the globe. */
  centreLaw?(): CentreLaw;
  /** Multiplies the learned widths by e^`shift`. */
  widen(shift: number): void;
  save(): Float64Array;
  load(values: Float64Array): void;
  logPrior(): number;
  /** A typical cluster's standard deviation along an axis. */
  width(axis: number): number;
  scalars(): Record<string, number>;
}

/** The log marginal of `size` points that all lie at their mean, given half the log determinant of their covariance. */
export function logMarginalAtMean(size: number, dimensions: number, halfLogDeterminant: number): number {
  return (
    -(size - 1) * (0.5 * dimensions * Math.log(2 * Math.PI) + halfLogDeterminant) - 0.5 * dimensions * Math.log(size)
  );
}

/** All that the moves and backends know of a model. */

import type { Random } from "../math/random.ts";
import type { Box } from "./axes.ts";
import type { Background } from "./background.ts";
import type { Emission } from "./emission.ts";
import type { Guides, MarkGuides } from "./guides.ts";
import type { ModelShader } from "./model-shader.ts";
import type { Block } from "./parameters.ts";
import type { Partition } from "./partition.ts";
import type { PartitionPrior } from "./partition-prior.ts";
import type { PointTree } from "./point-tree.ts";
import type { PointValues } from "./point-values.ts";
import type { Varying } from "./pooling/varying.ts";

export const NO_OFFSPRING = -1;

/** A mark below `NO_OFFSPRING` is a model's own note on an offspring, for `setImputed`. To all else it is the mark 0. */
export function noteAsMark(note: number): number {
  return NO_OFFSPRING - 1 - note;
}

export function noteOfMark(mark: number): number {
  return Math.max(0, NO_OFFSPRING - 1 - mark);
}

/** Densities with a cluster's parameters θ integrated out, which only conjugate models have. */
export interface Marginals {
  /** log p(x | the slot's points), for a slot that holds at least one. */
  logPredictive(slot: number, point: number): number;
  /** log ∫ Π p(x | θ) p(θ) dθ over the slot's points, with locations at unit rate. For one point it is `logSingle`. */
  logMarginal(slot: number): number;
  /**
   * For a model whose closed forms are close but not exact: the true log marginal less `logMarginal`, which may be dear.
   * `logPredictive` then only guides proposals, and the moves correct for both.
   */
  logCorrection?(slot: number): number;
  /** Quick stand-ins for these densities, which make the cluster moves cheaper. */
  readonly guides?: Guides;
  readonly markGuides?: MarkGuides;
}

/** A factor on the tree's last coordinate t: peak - `logUnit` - p log(1 + (t - onset) / c) from the onset on, and 0 before. */
export interface PowerLawForm {
  readonly onsets: Float64Array;
  readonly logPeaks: Float64Array;
  readonly logUnit: number;
  readonly delay: number;
  readonly exponent: number;
}

/**
 * Events whose log-likelihood is peak - |W (x - centre)|² / 2 at the tree's positions. Each slot has
 * `stride` values: the peak, the centre, and the packed lower-triangular W.
 */
export interface GaussianForm {
  readonly values: Float64Array;
  readonly stride: number;
  /** Present if they leave the last coordinate to this factor. */
  readonly powerLaw?: PowerLawForm;
  /** Lets the events that have no point in the window be summed out. */
  readonly widthLaw?: WidthLaw;
}

/**
 * The prior of events that are Gaussian in flat space: Σ is inverse Wishart with e + D - 1 degrees of freedom and the
 * scale e diag(s²), or for round clusters e diag(s²) over one chi-square with e. In the plane that scale may have a
 * correlation.
 */
export interface WidthLaw {
  readonly isRound: boolean;
  /** e, and s in the data's units, as they are now. In `update` they are those being tried. */
  likeness(): number;
  width(axis: number): number;
  correlation(): number;
  /** An entry of a drawn event's own Σ. */
  covarianceOf(slot: number, row: number, column: number): number;
  /** `updateShared`, for a posterior with one more factor, which depends on e and s. */
  update(partition: Partition, random: Random, logFactor: () => number): void;
}

/**
 * A model bound to one chain and its data.
 *
 * Points are numbered: first the `tree.count` fitted ones, then the held-out ones, then the imputed ones.
 * Clusters live in numbered slots. A slot has statistics, which follow its points, and parameters θ, which stay as
 * they were last drawn. Densities are in the data's units and cover a point's marks too.
 */
export interface ClusterModel extends Block {
  readonly tree: PointTree;
  readonly marginals: Marginals | undefined;
  /** The likelihood in WGSL. A model without it runs on the CPU alone. */
  readonly shader?: ModelShader;
  /** Lets the CPU backend use its SIMD kernel. */
  readonly gaussianForm?: GaussianForm;
  readonly emission: Emission;
  /** Its parameters that may differ between replicates. */
  readonly varying: readonly Varying[];

  /** log ∫ p(x | θ) p(θ) dθ with locations at unit rate, which is log V m(x). */
  readonly logSingle: PointValues;
  /** The log probability of a point's marks when it is background. */
  readonly logBackgroundMark: PointValues;
  /** How far a typical cluster extends from its centre along each axis of the tree. It guides proposals only. */
  readonly radii: Float64Array;

  /** Makes slots 0 to `slotCount - 1` usable, keeping what they hold. */
  reserve(slotCount: number): void;
  /** Empties a slot's statistics. */
  clear(slot: number): void;
  add(slot: number, point: number): void;
  remove(slot: number, point: number): void;
  /** For a model whose parameters must outlast a sweep: slot s becomes `newSlots[s]`, or ends if that is negative. */
  renumber?(newSlots: Int32Array, oldCount: number): void;

  /** Draws θ given the slot's points, of which there is at least one. */
  drawParameters(slot: number, random: Random): void;
  /** Draws θ from the prior, with the location uniform on a box in the data's units. Without a pattern, no factor applies. */
  drawFromPrior(slot: number, random: Random, box: Box, pattern?: number): void;
  /** log p(x | θ). */
  logLikelihood(slot: number, point: number): number;
  /** `logLikelihood` of the points from `first` up to `end`, all of one tile, written from `out[0]`. */
  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void;
  /**
   * Fills `box` (laid out as `tree.query`) so that log p(x | θ) - logSingle(x) < `logLevel` at every point outside it.
   * Returns false if that holds everywhere. Until θ is drawn again, `logLikelihoods` may then give -Infinity for any
   * point below that level.
   */
  reach(slot: number, logLevel: number, box: Float64Array): boolean;

  /** Writes an event's location in the data's units. */
  locate(slot: number, position: Float64Array): void;
  /**
   * Draws an offspring: writes its position in the data's units and returns its mark (0 if the model has none).
   * Where the density integrates to less than 1, it returns `NO_OFFSPRING` with the chance that is left.
   */
  drawOffspring(slot: number, random: Random, position: Float64Array): number;
  /** Draws the mark of a background point. */
  drawBackgroundMark(random: Random): number;
  /** Stores an imputed point, numbered after the held-out ones. Any further marks, such as words, are left unobserved. */
  setImputed(point: number, position: Float64Array, mark: number): void;

  /**
   * Updates the parameters that clusters share, leaving their posterior given the partition invariant. It may use up
   * the slots' θ, and must leave their statistics, `logSingle`, `logBackgroundMark` and `radii` current. Given
   * `around`, it may also move points between the background and clusters, as long as none is left empty.
   */
  updateShared(
    partition: Partition,
    random: Random,
    around?: { priorOf(pattern: number): PartitionPrior; readonly background: Background },
  ): void;
  /** The log prior density of the shared parameters, for `logPosteriorDensity`. */
  logSharedPrior(): number;

  /** How many numbers `describe` writes. */
  readonly featureCount: number;
  /** Writes the numbers that describe an event's θ, whose posterior means and spreads the results report. */
  describe(slot: number, out: Float64Array, start: number): void;
}

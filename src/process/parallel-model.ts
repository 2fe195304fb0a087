/**
 * What a model gives the sweep that stays on the device.
 *
 * Its source joins those in shaders/parallel, and shaders/parallel/models/sequences.wgsl is the shorter example. It
 * declares the uniform `Model`, a cluster's `Stats`, an event's `Theta`, and the functions on them that the kernels
 * call. Binding 30 is free for a `table`. Lengths are in steps of the model's `grid`.
 */
import type { Random } from "../math/random.ts";
import type { ClusterModel } from "./cluster-model.ts";
import type { Allocate, Records } from "./model-shader.ts";
import type { Partition } from "./partition.ts";

/** On the device a coordinate is a whole number of steps from the origin, of at most this size. */
export const FARTHEST_STEP = 2 ** 30 - 1;

/** Stands for no point, as at the end of a list. */
export const END_OF_LIST = 2 ** 30 - 1;

export interface Grid {
  readonly origin: Float64Array;
  readonly step: number;
}

/** What the kernels need to know of the shared parameters. */
export interface Scales {
  /** The log of the volume, in the data's units, per which the device's densities are given. */
  readonly logVolume: number;
  /** A typical cluster's width on each axis of the tree, in steps. */
  readonly widths: readonly number[];
  /** With replicates: the `OWN_FACTORS` logarithms of each in turn, which the source reads by `logOwnFactor`. */
  readonly logOwnFactors: ArrayLike<number>;
  /** The least factor that a replicate puts on the widths, and the range of what one adds to `logSingle`. */
  readonly leastStretch: number;
  readonly logSingleShifts: readonly [number, number];
  /** Over all points: the largest `logBackgroundMark`, and the least and the largest `logBackgroundMark - logSingle`. */
  readonly logMostMark: number;
  readonly logMarkOdds: readonly [number, number];
}

/** The mean and the variance of each feature. */
export interface FeatureMoments {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/**
 * For a model whose events last from sweep to sweep, as shaders/parallel/lasting.wgsl describes. Its source has the kernels
 * `weighSteps` and `takeSteps`. The host reads the events and the clusters after every sweep, and writes the events back.
 */
export interface LastingEvents {
  readonly lasts: boolean;
  /** Writes those of the first `count` slots into the device's `events`. */
  store(events: Records, count: number): void;
  /** Says that the first `count` slots of an outline still have their events, after the shared parameters were loaded. */
  reclaim(count: number): void;
  /** Whether this sweep's `updateShared` leaves the clusters' statistics out of date. */
  readonly spoilsStatistics: boolean;
}

export const NO_LASTING: LastingEvents = { lasts: false, store() {}, reclaim() {}, spoilsStatistics: false };

/** Further numbers of each point, imputed ones included, which the source reads by `noteOf`. */
export interface Notes {
  readonly length: number;
  of(point: number, index: number): number;
}

export const NO_NOTES: Notes = { length: 0, of: () => 0 };

export interface ParallelModel {
  readonly source: string;
  readonly grid: Grid;
  /** Each point's mark, if points have one. Read it anew after points are imputed. */
  readonly marks?: Int32Array;
  readonly notes: Notes;
  readonly lasting: LastingEvents;
  /** A bound on the loop steps that a cluster move takes for each of its points. */
  readonly memberSteps: number;
  /** How many numbers the source's `describe` returns. */
  readonly featureCount: number;
  /**
   * The words of `totals` that the kernel `countShared` fills. With none, the shared parameters are drawn from the
   * clusters' statistics, which then may not depend on them.
   */
  readonly sharedWords: number;

  /** Whether `updateShared` reads the clusters' statistics, which are otherwise not fetched for it. */
  readonly readsClusters: boolean;
  /** Writes the coordinates in the tree of any point, imputed ones included. */
  writePoint(point: number, out: Float64Array): void;
  /**
   * For a model that holds an event's last coordinate in place of summing it out, as shaders/parallel/held.wgsl describes:
   * draws it, in steps, given the slot's points. Its source then has the kernels `gatherHeld` and `moveHeld`.
   */
  drawHeld?(slot: number, random: Random): number;
  /** Packs `model`, and `table` if there is one. `logLevel` is about the least level for which `reachOf` is called. */
  pack(allocate: Allocate, logLevel: number, random: Random): Scales;
  /** Sets the θ of the first `count` slots, or of those that `slots` lists, from the device's `events`. */
  loadEvents(events: Records, count: number, slots?: Int32Array): void;
  /** Likewise sets their statistics from the device's `clusters`. */
  loadClusters(clusters: Records, count: number, slots?: Int32Array): void;
  /** As the model's own, for a partition that holds sizes and imputed points, but no labels of fitted points. */
  updateShared(partition: Partition, totals: Uint32Array, random: Random): void;
  /** Turns the device's features, measured from `reference` in the tree's coordinates, into the model's. */
  restoreFeatures(reference: Float64Array, device: FeatureMoments, out: FeatureMoments): void;
}

/** Settings that simulate about a given number of points, and those that fit them under the same fixed priors. */
export interface Specimen {
  readonly name: string;
  settings(pointCount: number): { simulation: object; fit: object };
}

export interface ParallelSupport<Data> {
  /** One for each form of the model's source, on which `neyman doctor` tries the kernels. */
  readonly specimens: readonly Specimen[];
  open(model: ClusterModel, dataset: Data): ParallelModel;
}

/** Reads a place that the device wrote, into the tree's coordinates. */
export function readPlace({ origin, step }: Grid, integers: Int32Array, at: number, out: Float64Array): void {
  for (let d = 0; d < origin.length; d++) out[d] = origin[d] + step * integers[at + d];
}

/** A sum over invocations: a 64-bit integer in units of 2^-20, low word first. */
export function readFixed(words: Uint32Array, at: number): number {
  return ((words[at + 1] | 0) * 2 ** 32 + words[at]) / 2 ** 20;
}

export function momentsOf(length: number): FeatureMoments {
  return { means: new Float64Array(length), variances: new Float64Array(length) };
}

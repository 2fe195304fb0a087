/**
 * Sources that a chain samples: events emit sources, and each source emits one or more of the fitted points.
 *
 * One point of each source, its head, stands for it in the partition, and the model holds the source's position in the
 * head's place. Every other point is `EXCLUDED`. The moves on clusters so see an ordinary pattern of sources.
 */

import type { Random } from "../math/random.ts";
import type { Background } from "./background.ts";
import type { ParallelEmission } from "./emission.ts";
import type { Allocate, Records } from "./model-shader.ts";
import type { Grid } from "./parallel-model.ts";
import type { Block } from "./parameters.ts";
import type { Partition } from "./partition.ts";

/** The part of a chain's state that sources depend on, with every occupied slot's event drawn. */
export interface SourceSetting {
  readonly partition: Partition;
  readonly background: Background;
  readonly logWeights: Float64Array;
  readonly homes: Int32Array;
}

/** Held-out points, with the log intensity of sources at each, and its integral over the held-out region. */
export interface HeldOutRows {
  readonly points: Int32Array;
  readonly logIntensities: Float64Array;
  readonly mass: number;
}

/** One run of a kernel. `stage` tells its runs apart, and `steps` is about how many loop steps an invocation takes. */
export interface SourceKernel {
  readonly kernel: string;
  readonly invocations: number;
  readonly stage?: number;
  readonly steps?: number;
}

/** Sources in the sweep that stays on the device. Between two readings the host has only their number and parameters. */
export interface ParallelSources extends ParallelEmission {
  /** The array that holds the state of each point. */
  readonly stateArray: string;
  /** Why the device cannot go on, if it cannot. */
  readonly obstacle: string | undefined;
  /** As `Sources.logLikelihood` for the sweep last heard, before the intensity's integral is taken off. */
  readonly logDensity: number;
  /** Comes before all else. An invocation may take `loopSteps`. */
  open(grid: Grid, loopSteps: number): void;
  /** Returns false if a source has more points than the device can go through. */
  packState(allocate: Allocate): boolean;
  unpackState(records: Records): void;
  /** The kernels that follow the parents of the next sweep. It comes before `pack`. */
  planMoves(random: Random): SourceKernel[];
  /** Without `logVolume`, that of the last call. */
  pack(allocate: Allocate, logVolume?: number): number;
  /** Turns labels that the device's counters saw into those of the points' sources, in place. */
  restoreLabels(labels: Int32Array): void;
  /** Draws the parameters from what was last heard. The kernels complete that, once they are packed anew. */
  updateShared(random: Random): SourceKernel[];
}

export interface Sources extends Block {
  readonly count: number;
  readonly parallel: ParallelSources;
  /** The head of each fitted point's source. */
  readonly heads: Int32Array;
  /** How many numbers `save` writes for each fitted point. */
  readonly stride: number;
  /** Regroups the points of the partition's tiles, moves their sources, and rebuilds the partition. */
  move(setting: SourceSetting, random: Random): void;
  /** The log density of the sources, their labels and their points, given the events. */
  logLikelihood(setting: SourceSetting): number;
  /** Turns the intensities of sources into those of rows, in place, and returns their integral. */
  scoreRows(rows: HeldOutRows): number;
  /** Writes the state of the points of these tiles, or of all, each at its own place in `values`. */
  save(values: Float64Array, tiles?: Int32Array): void;
  /** The reverse, to be done before the partition is loaded. A source that has points in other tiles is frozen. */
  load(values: Float64Array, tiles?: Int32Array): void;
}

/** Fills `out` with the label of each fitted point's source. */
export function labelsOfRows({ heads }: Sources, labels: Int32Array, out: Int32Array): Int32Array {
  for (let point = 0; point < heads.length; point++) out[point] = labels[heads[point]];
  return out;
}

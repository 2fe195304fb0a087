/**
 * Sources that a chain samples: events emit sources, and each source emits one or more of the fitted points.
 *
 * One point of each source, its head, stands for it in the partition, and the model holds the source's position in the
 * head's place. Every other point is `EXCLUDED`. The moves on clusters so see an ordinary pattern of sources.
 */

import type { Random } from "../math/random.ts";
import type { Background } from "./background.ts";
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

export interface Sources extends Block {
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

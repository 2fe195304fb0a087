/** How sources give rows: one each, or with further rows that repeat an earlier one, as the later spikes of a burst do. */
import source from "../../shaders/parallel/emissions/single.wgsl?raw";
import type { Random } from "../math/random.ts";
import type { BackgroundLabels } from "./background.ts";
import type { Allocate } from "./model-shader.ts";
import type { PointValues } from "./point-values.ts";

/**
 * The intensity with which a row repeats depends on the earlier rows and on shared parameters, but on no label. To the
 * moves it is therefore part of the background, and the label `BACKGROUND` means "background or repeat". The two are
 * told apart only for the updates of parameters and for results.
 */
export interface Emission {
  /** The intensity of repeating at each fitted and held-out point. It is 0 past the array's end. */
  readonly intensities: Float64Array;
  /** Its integral over the observed region, and over the held-out one. */
  readonly mass: number;
  readonly heldOutMass: number;
  /** Draws the repeats given the floor's `logBackground`, and returns labels without them, good until the next call. */
  draw(partition: BackgroundLabels, logBackground: PointValues, random: Random): BackgroundLabels;
  /** The labels with each repeat under that of its source, good until the next call. */
  inherit(labels: Int32Array): Int32Array;
  readonly parallel: ParallelEmission;
}

/** An emission in the sweep that stays on the device. */
export interface ParallelEmission {
  /** It declares what shaders/parallel/emissions/single.wgsl does, and may use the bindings from 40 on. */
  readonly source: string;
  /** Kernels with an invocation for each point: before the moves, after the parents, and then for a draw that is scored. */
  readonly kernels: Readonly<Record<"start" | "drawn" | "scored", readonly string[]>>;
  /** The words of `totals`, from `sweep.firstEmitted` on, that its kernels fill. */
  readonly countWords: number;
  /** Packs, once, what it keeps for each point. `length` includes the padding of the last tile. */
  packPoints(allocate: Allocate, length: number): void;
  /** Packs its parameters, with intensities per `logVolume`. Returns a bound on their logs in the data's units. */
  pack(allocate: Allocate, logVolume: number): number;
  /** Takes its counts in place of `draw`, and returns the number of repeats. */
  hear(counts: Uint32Array): number;
}

export const SINGLE_ROWS: Emission = {
  intensities: new Float64Array(0),
  mass: 0,
  heldOutMass: 0,
  draw: (partition) => partition,
  inherit: (labels) => labels,
  parallel: {
    source,
    kernels: { start: [], drawn: [], scored: [] },
    countWords: 0,
    packPoints: () => {},
    pack: () => -Infinity,
    hear: () => 0,
  },
};

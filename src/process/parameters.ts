/** The parameters of a model as plain data, and the blocks that hold them in a chain. */
import { concatenated } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import type { Partition } from "./partition.ts";
import type { Rates } from "./partition-prior.ts";
import type { SavedVariation } from "./pooling/hierarchy.ts";

/** The hyperparameters at one moment. */
export interface Parameters {
  readonly rates: Rates;
  readonly background: Float64Array;
  readonly shared: Float64Array;
  /** Present under a map: the covariates' effects, as an `Exposure` holds them. */
  readonly effects?: Float64Array;
  /** With partial pooling. */
  readonly variation?: SavedVariation;
}

/** One of the few draws that are kept whole, for templates and predictions. */
export interface PosteriorDraw extends Parameters {
  /** For each occupied cluster: its log weight, then what `describe` wrote. */
  readonly events: Float64Array;
  /** With replicates: where each pattern's part of `events` starts, and where the last ends. */
  readonly patternStarts?: Int32Array;
}

/** Parameters that a chain samples, of which `Parameters.shared` holds one block after another. */
export interface Block {
  /** Leaves their posterior given the partition invariant. */
  updateShared(partition: Partition, random: Random): void;
  /** A copy of them: with the labels, all that is needed to go on bit for bit. */
  saveShared(): Float64Array;
  loadShared(values: Float64Array): void;
  /** Scalars for the trace, in the data's units. Always the same names. */
  scalars(): Record<string, number>;
}

export function saveBlocks(blocks: readonly Block[]): Float64Array {
  return concatenated(
    Float64Array,
    blocks.map((block) => block.saveShared()),
  );
}

/** The last block takes all that is left, so it alone may vary in length. */
export function loadBlocks(blocks: readonly Block[], values: Float64Array): void {
  let start = 0;
  for (const block of blocks) {
    const length = block === blocks.at(-1) ? values.length - start : block.saveShared().length;
    block.loadShared(values.subarray(start, start + length));
    start += length;
  }
}

export function scalarsOfBlocks(blocks: readonly Block[]): Record<string, number> {
  return Object.fromEntries(blocks.flatMap((block) => Object.entries(block.scalars())));
}

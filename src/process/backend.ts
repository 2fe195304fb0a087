/** What the samplers ask of a backend. One backend serves one chain. */
import type { JumpScorer } from "./jumps.ts";
import type { State } from "./state.ts";

/** In `ParentDraws`: the point chose to start a cluster. */
export const NEW_CLUSTER = -3;

export interface ParentDraws {
  /** For each point of the partition's tiles: a slot, `BACKGROUND` or `NEW_CLUSTER`. Valid until the next call. */
  readonly parents: Int32Array;
  /** Σ log λ(x) over those points, where λ is the background plus every event's term. */
  readonly logIntensity: number;
}

export interface Backend {
  /** False for the reference, under which the moves too consider every cluster for every point. */
  readonly isIndexed: boolean;
  /** Whether it began on a GPU, and has had to turn to the CPU. */
  readonly hasLeftGpu?: boolean;
  /**
   * Draws for each point, independently, one of: the background, with weight λ0(x); each slot, with weight w p(x | θ);
   * and, if `allowNew`, a new cluster. A point with no weight at all gets `NEW_CLUSTER`. `seed` fixes the draws.
   */
  drawParents(state: State, seed: number, allowNew: boolean): Promise<ParentDraws>;
  /** The slots that the last `drawParents` considered for the points of a tile. */
  eventsNear(tile: number): Int32Array;
  /**
   * For each point of a tile, the sum of those terms of `slots` that exceed e^`logShare` of its floor, in that floor and in
   * single precision. Valid until the next call. Undefined if the backend has no quick way.
   */
  sumTerms?(state: State, tile: number, slots: readonly number[], logShare: number): Float32Array | undefined;
  /** The scorer of births and deaths, made when first asked for. */
  jumpScorer(): JumpScorer;
  dispose(): void;
}

/** The step in which the samplers differ: how points are assigned to clusters. One sampler serves one chain. */
import type { Random } from "../math/random.ts";
import type { Backend } from "../process/backend.ts";
import type { State } from "../process/state.ts";

export interface Sampler {
  /** Whether `assign` needs the events' parameters and weights drawn. */
  readonly usesEvents: boolean;
  /** Whether `assign` needs `parents`, the backend's draws for those events with new clusters allowed. */
  readonly usesParents: boolean;
  /** Whether the sweep adds the collapsed split-merge and whole-cluster moves. */
  readonly usesClusterMoves: boolean;
  /**
   * Updates the labels of the fitted points. It may leave the rest of the partition and the model's statistics stale,
   * for the sweep rebuilds them, and it carries nothing over from one call to the next.
   */
  assign(state: State, random: Random, backend: Backend, parents: Int32Array | undefined): void | Promise<void>;
}

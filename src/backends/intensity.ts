/** Adds up the intensities of many events at many points, leaving out the pairs that are too far apart to matter. */
import type { ClusterModel } from "../process/cluster-model.ts";

export type IntensityModel = Pick<ClusterModel, "tree" | "shader" | "reach" | "logLikelihoods">;

/** The events in a model's first slots. */
export interface EventBatch {
  readonly logWeights: Float64Array;
  /** A term w p(x | θ) whose logarithm is below this may be left out. */
  readonly logLeast: number;
}

export interface IntensitySum {
  /** Adds Σ w p(x | θ) to `totals`, which has an entry for each point of the model's tree. */
  add(batch: EventBatch, totals: Float64Array): void | Promise<void>;
  dispose(): void;
}

/** Lists in `model.tree.found` the tiles at which an event's term may count, and returns their number. */
export function findTilesOfEvent(model: IntensityModel, { logWeights, logLeast }: EventBatch, slot: number): number {
  return model.reach(slot, logLeast - logWeights[slot], model.tree.query) ? model.tree.findTiles() : 0;
}

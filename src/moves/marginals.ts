/** What the collapsed moves share. */
import type { Marginals } from "../process/cluster-model.ts";
import type { State } from "../process/state.ts";

/** What one Metropolis-Hastings proposal did. */
export interface Outcome {
  isAccepted: boolean;
  /** Its cost, in predictive densities evaluated or the like. Warm-up sets the number of proposals from it. */
  work: number;
}

export function marginalsOf(state: State): Marginals {
  if (!state.model.marginals) throw new Error("A collapsed move needs a model with closed-form marginals.");
  return state.model.marginals;
}

/** The logarithm of a cluster's factor in the collapsed posterior. */
export function logClusterPosterior(state: State, slot: number, size: number): number {
  return state.prior.logClusterFactor(size) + marginalsOf(state).logMarginal(slot);
}

/** What the collapsed moves share. */
import type { Random } from "../math/random.ts";
import type { Marginals } from "../process/cluster-model.ts";
import type { State } from "../process/state.ts";

/** What one Metropolis-Hastings proposal did. A move may use one object for all its proposals. */
export interface Outcome {
  /** The size of the cluster that it made or unmade, or of the smaller part of a split or merge; 0 if it was refused. */
  moved: number;
  /** Its cost, in predictive densities evaluated or the like. Warm-up sets the number of proposals from it. */
  work: number;
}

export function marginalsOf(state: State): Marginals {
  if (!state.model.marginals) throw new Error("A collapsed move needs a model with closed-form marginals.");
  return state.model.marginals;
}

/** What a slot's true log marginal exceeds its closed form by. */
export function logCorrectionOf(state: State, slot: number): number {
  return marginalsOf(state).logCorrection?.(slot) ?? 0;
}

export function logTrueMarginal(state: State, slot: number): number {
  return marginalsOf(state).logMarginal(slot) + logCorrectionOf(state, slot);
}

/** The true log predictive of a point that is in no cluster, less the one that guides proposals. */
export function logPredictiveError(state: State, slot: number, point: number): number {
  const before = logTrueMarginal(state, slot) + marginalsOf(state).logPredictive(slot, point);
  state.model.add(slot, point);
  const after = logTrueMarginal(state, slot);
  state.model.remove(slot, point);
  return after - before;
}

/** A change this small is rounding, which must not decide whether a random number is drawn: units would then matter. */
const ROUNDING = 1e-8;

/**
 * The second stage of a delayed acceptance (Christen and Fox, 2005). A proposal that has passed under the closed forms
 * must pass again on the change in their corrections, so only a few proposals pay for those.
 */
export function passesCorrection(logChange: number, random: Random): boolean {
  return logChange > -ROUNDING || Math.log(random.uniform()) < logChange;
}

/** The logarithm of a cluster's factor in the collapsed posterior. `member` is one of its points. */
export function logClusterPosterior(state: State, slot: number, size: number, member: number): number {
  return state.priorAt(member).logClusterFactor(size) + marginalsOf(state).logMarginal(slot);
}

/** One sweep: the five steps of the paper's algorithm, each of which leaves the posterior invariant. */
import type { Random } from "../math/random.ts";
import type { Imputer } from "../parts/exposure/imputer.ts";
import type { OuterEvents } from "../parts/exposure/outer-events.ts";
import type { Backend } from "../process/backend.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import type { ClusterMoves, Effort, ProposalRates } from "./cluster-moves.ts";
import { drawEvents } from "./draw-events.ts";
import type { ExposureMoves } from "./exposure/moves.ts";
import { findHomes, updateOwnRates, updateOwnShapes, updateSharedRates } from "./pooling.ts";
import type { Sampler } from "./sampler.ts";
import { shiftHeads } from "./shift-heads.ts";

export interface Kernel {
  readonly sampler: Sampler;
  readonly backend: Backend;
  readonly clusterMoves: ClusterMoves;
  /** Warm-up tunes these, and a checkpoint restores them. */
  proposalRates: ProposalRates;
  readonly imputer?: Imputer;
  readonly exposureMoves?: ExposureMoves;
  /** Whether the user has fixed the number of split-merge moves. */
  readonly hasFixedSplits?: boolean;
}

export interface SweepOptions {
  /** In warm-up: the work a point for each kind of cluster move. */
  readonly effort?: Effort;
  /** Early in warm-up: keep the rates, the background and the shared parameters as they are. */
  readonly holdsParameters?: boolean;
  /** Called at the one moment when labels, events and hyperparameters together are a draw from the posterior. */
  readonly observe?: () => void;
}

export { drawEvents };

/** Regroups and moves the sources of a model that samples them, given freshly drawn events. */
export function moveSources(state: State, random: Random): void {
  const { sources } = state;
  if (!sources) return;
  drawEvents(state, random);
  sources.move(state, random);
}

export function moveBackground(state: State, random: Random, { effort, holdsParameters = false }: SweepOptions): void {
  // A model whose θ outlasts a sweep has no marginal for one point more.
  if (state.heads && !state.model.renumber) shiftHeads(state, state.heads, random);
  state.background.move?.(state, random, { isWarmingUp: effort !== undefined, holdsParameters });
}

/** Draws the rates, the background and the model's shared parameters given the partition. */
export function updateParameters(state: State, random: Random, outer?: OuterEvents): void {
  findHomes(state);
  updateSharedRates(state, random, outer?.exposure);
  state.updateBackground(random);
  updateOwnRates(state, random);
  if (outer) outer.updateShared(random);
  else state.model.updateShared(state.partition, random, state);
  state.sources?.updateShared(state.partition, random);
  updateOwnShapes(state, random);
  state.refreshFloor();
}

/**
 * Further rounds of split-merge, on small clusters. The number of clusters and the rates hold each other in place, so the
 * rates are drawn before each round. The outer events must have been dropped.
 */
function moveCount(state: State, kernel: Kernel, outer: OuterEvents, random: Random, options: SweepOptions): void {
  const rounds = Math.ceil(outer.furtherMoves);
  for (let round = 0; round < rounds; round++) {
    if (!options.holdsParameters) updateSharedRates(state, random, outer.exposure);
    kernel.clusterMoves.splitSmall(state, (outer.furtherMoves / rounds) * kernel.proposalRates.splitMerge, random);
  }
  state.refreshFloor();
}

/**
 * The integral of the intensity over the observed region, less the weights of the slots before `first`. The imputed
 * points' number estimates the part outside it.
 */
export function observedMass({ partition, background, logWeights, emission }: State, first: number = 0): number {
  let mass = background.mass + emission.mass - (partition.pointCount - partition.firstImputed);
  for (let slot = first; slot < partition.slotCount; slot++) mass += Math.exp(logWeights[slot]);
  return mass;
}

/** The sum of the logarithms of each fitted point's own term of the intensity: its event's, or the background's. */
function sumOwnTerms({ model, partition: { labels }, logWeights, floor: { logBackground } }: State): number {
  const mask = pointMask(logBackground);
  let total = 0;
  for (let point = 0; point < model.tree.count; point++) {
    const slot = labels[point];
    total += slot < 0 ? logBackground[point & mask] : logWeights[slot] + model.logLikelihood(slot, point);
  }
  return total;
}

/** With `observe`, returns the log-likelihood of the draw that it saw. */
export async function sweep(state: State, kernel: Kernel, random: Random, options: SweepOptions = {}): Promise<number> {
  const { sampler, backend, imputer, exposureMoves } = kernel;
  const { observe } = options;
  imputer?.dropOuterEvents();
  moveSources(state, random);
  const movesClusters = sampler.usesClusterMoves && (exposureMoves?.wantsImputedMoves(random) ?? true);
  if (movesClusters) kernel.clusterMoves.run(state, kernel.proposalRates, random, options.effort);
  if (movesClusters && imputer?.outer && !kernel.hasFixedSplits)
    moveCount(state, kernel, imputer.outer, random, options);
  moveBackground(state, random, options);
  if (!options.holdsParameters) updateParameters(state, random, imputer?.outer);
  if (sampler.usesEvents || imputer || observe) drawEvents(state, random);
  exposureMoves?.moveClusters(random, options.effort?.raiseCluster);
  await exposureMoves?.runRounds(backend, random, options.holdsParameters === true);
  exposureMoves?.moveWeights(random, options.holdsParameters === true);
  imputer?.impute(state, random);
  const needsParents = sampler.usesParents || (observe && !state.model.marginals?.markGuides?.isDecisive());
  const draws = needsParents ? await backend.drawParents(state, random.bits(), true) : undefined;
  const besides = observe ? (exposureMoves?.logLikelihoodBesides(random) ?? -observedMass(state)) : Number.NaN;
  const logLikelihood = observe ? (draws?.logIntensity ?? sumOwnTerms(state)) + besides : Number.NaN;
  if (observe) state.drawRepeats(random);
  observe?.();
  await sampler.assign(state, random, backend, draws?.parents);
  state.partition.rebuild();
  return logLikelihood;
}

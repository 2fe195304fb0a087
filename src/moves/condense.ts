/**
 * Condenses a cluster out of the background points that are related to an anchor, or returns one to it. Some clusters
 * hold together though no few of their points would, and growing one point by point never gets there.
 *
 * The candidates are the first few related points that are background or in the anchor's cluster, which are the same
 * before and after the move. They all start in one cluster, and restricted Gibbs scans let each choose between it and
 * the background. As in Jain and Neal's (2004) split, the last scan is the proposal, and is forced to end at the present
 * cluster to give the probability of the reverse move. What comes before it depends on the candidates alone, so the
 * Metropolis-Hastings ratio holds for each anchor and launch state.
 */
import type { Random } from "../math/random.ts";
import { BACKGROUND, EXCLUDED, NO_POINT } from "../process/partition.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import { logClusterPosterior, logCorrectionOf, marginalsOf, type Outcome } from "./marginals.ts";

/** The number of candidates is uniform in the logarithm. */
const CANDIDATES = { least: 3, most: 24 };
/** The share of proposals that scan once before the last scan. */
const SCAN_CHANCE = 0.7;

export class Condense {
  private readonly candidates: Int32Array = new Int32Array(CANDIDATES.most);
  private readonly isIn: Uint8Array = new Uint8Array(CANDIDATES.most);
  private count = 0;
  private size = 0;
  private readonly outcome: Outcome = { moved: 0, work: 0 };

  propose(state: State, anchor: number, related: Int32Array, random: Random): Outcome {
    this.outcome.work = 2;
    this.outcome.moved = this.move(state, anchor, related, random);
    return this.outcome;
  }

  /** This and the next two return the number of points that they moved. */
  private move(state: State, anchor: number, related: Int32Array, random: Random): number {
    const { partition } = state;
    const own = partition.labels[anchor];
    if (own === EXCLUDED) return 0;
    const most = Math.floor(CANDIDATES.least * (CANDIDATES.most / CANDIDATES.least) ** random.uniform());
    let members = 1;
    this.count = 0;
    for (let i = 0; i < related.length && this.count < most; i++) {
      const label = partition.labels[related[i]];
      if (label === BACKGROUND || label === own) this.candidates[this.count++] = related[i];
      if (label === own) members++;
    }
    if (own === BACKGROUND) return this.condense(state, anchor, random);
    return members === partition.sizes[own] ? this.dissolve(state, anchor, random) : 0;
  }

  private condense(state: State, anchor: number, random: Random): number {
    const { partition } = state;
    const slot = this.launch(state, anchor, random);
    const logProposal = this.scan(state, slot, random, undefined);
    const logRatio = this.logOdds(state, slot, anchor) - logProposal;
    if (!(Math.log(random.uniform()) < logRatio)) {
      partition.release(slot);
      return 0;
    }
    state.model.clear(slot);
    partition.move(anchor, slot);
    for (let i = 0; i < this.count; i++) if (this.isIn[i]) partition.move(this.candidates[i], slot);
    return this.size;
  }

  private dissolve(state: State, anchor: number, random: Random): number {
    const { partition } = state;
    const own = partition.labels[anchor];
    this.size = partition.sizes[own];
    for (let i = 0; i < this.count; i++) this.isIn[i] = partition.labels[this.candidates[i]] === own ? 1 : 0;
    // The reverse proposal's probability is at most 1, so a cluster that the data support well is refused at once.
    const logNeeded = Math.log(random.uniform()) + this.logOdds(state, own, anchor);
    if (!(logNeeded < 0)) return 0;
    const slot = this.launch(state, anchor, random);
    const logReverse = this.scan(state, slot, random, own);
    partition.release(slot);
    if (!(logReverse > logNeeded)) return 0;
    while (partition.first[own] !== NO_POINT) partition.move(partition.first[own], BACKGROUND);
    return this.size;
  }

  /** The log posterior odds of the anchor and the candidates that are in, as the slot's cluster against as background. */
  private logOdds(state: State, slot: number, anchor: number): number {
    const { logBackground } = state.floor;
    const mask = pointMask(logBackground);
    let total =
      logClusterPosterior(state, slot, this.size, anchor) + logCorrectionOf(state, slot) - logBackground[anchor & mask];
    for (let i = 0; i < this.count; i++) if (this.isIn[i]) total -= logBackground[this.candidates[i] & mask];
    return total;
  }

  private launch(state: State, anchor: number, random: Random): number {
    const slot = state.partition.open();
    state.model.add(slot, anchor);
    for (let i = 0; i < this.count; i++) state.model.add(slot, this.candidates[i]);
    this.isIn.fill(1);
    this.size = 1 + this.count;
    if (random.uniform() < SCAN_CHANCE) this.scan(state, slot, random, undefined);
    return slot;
  }

  /** From the least related on. Returns the log probability of its choices, which with `target` are that cluster's members. */
  private scan(state: State, slot: number, random: Random, target: number | undefined): number {
    const { model, partition, floor } = state;
    const marginals = marginalsOf(state);
    const mask = pointMask(floor.logBackground);
    let logProbability = 0;
    this.outcome.work += 3 * this.count;
    for (let i = this.count - 1; i >= 0; i--) {
      const point = this.candidates[i];
      if (this.isIn[i]) model.remove(slot, point);
      this.size -= this.isIn[i];
      const logOdds =
        Math.log(state.priorAt(point).joinWeight(this.size)) +
        marginals.logPredictive(slot, point) -
        floor.logBackground[point & mask];
      const joins =
        target === undefined ? random.uniform() * (1 + Math.exp(-logOdds)) < 1 : partition.labels[point] === target;
      logProbability -= Math.log1p(Math.exp(joins ? -logOdds : logOdds));
      if (joins) model.add(slot, point);
      this.isIn[i] = joins ? 1 : 0;
      this.size += this.isIn[i];
    }
    return logProbability;
  }
}

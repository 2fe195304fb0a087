/**
 * The split-merge move of Jain and Neal (2004), on the collapsed posterior.
 *
 * Two anchor points are picked among neighbours, by a rule that ignores the partition. If they share a cluster a split
 * is proposed, and otherwise the merge of their clusters. The other members are dealt to the anchors one by one in
 * random order, which gives the launch state, and restricted Gibbs scans refine it. The last pass is the proposal;
 * for a merge it is forced to end at the current split, which gives the probability of the reverse move. Everything
 * before that pass depends only on the union of the two clusters, so the Metropolis-Hastings ratio holds for each
 * pair of anchors and each launch state. A model with a dealer takes the quicker way of `DealtSplit`.
 */
import { withRoom } from "../math/arrays.ts";
import { EXP_RANGE, fastExp, fastLog } from "../math/fast.ts";
import type { Random } from "../math/random.ts";
import { NO_POINT } from "../process/partition.ts";
import type { PartitionPrior } from "../process/partition-prior.ts";
import type { State } from "../process/state.ts";
import { DealtSplit } from "./dealt-split.ts";
import { logClusterPosterior, logCorrectionOf, marginalsOf, type Outcome, passesCorrection } from "./marginals.ts";

/** The share of proposals that scan after dealing. Dealing alone (Dahl, 2003) costs a third as much. */
const SCAN_CHANCE = 0.25;

/** A larger union is taken up less often: it is both picked and paid for by the point, and would take all the effort. */
const CHEAP_SIZE = 80;
/** A move that favours small unions takes up all to this many times a cluster's mean size, and a quarter at twice that. */
const SMALL_SIZE = 1.5;

/** Where dealing is cheap, only this share of second anchors is searched for. The others lie close in the tree's order. */
const SEARCH_CHANCE = 0.1;
const MOST_STEPS_IN_ORDER = 20;
/** The share that come from a model's list of related points, if it has one. */
const RELATED_CHANCE = 0.85;

function drawInOrder({ model }: State, anchor: number, random: Random): number {
  const share = 2 * random.uniform() - 1;
  const steps = Math.ceil(Math.min(MOST_STEPS_IN_ORDER, model.tree.count) * share * share);
  const other = share < 0 ? anchor - steps : anchor + steps;
  return other >= 0 && other < model.tree.count ? other : anchor;
}

function correctionOfSplit(state: State, whole: number, first: number, second: number): number {
  return logCorrectionOf(state, first) + logCorrectionOf(state, second) - logCorrectionOf(state, whole);
}

export class SplitMerge {
  private members: Int32Array = new Int32Array(0);
  /** Whether each member is with the first anchor (0) or the second (1). */
  private sides: Uint8Array = new Uint8Array(0);
  private count = 0;
  /** Whether the last second anchor was searched for. */
  private isSearched = false;
  private readonly slots: Int32Array = new Int32Array(2);
  private readonly sizes: Int32Array = new Int32Array(2);
  private readonly dealt: DealtSplit = new DealtSplit();
  private readonly outcome: Outcome = { moved: 0, work: 0 };

  /** Small unions change the number of clusters as much as large ones do, for less work. */
  constructor(private readonly favoursSmall: boolean = false) {}

  propose(state: State, first: number, random: Random): Outcome {
    const { outcome } = this;
    if (state.partition.labels[first] < 0) {
      outcome.moved = 0;
      outcome.work = 0.5;
      return outcome;
    }
    const { markGuides } = marginalsOf(state);
    const related = markGuides && random.uniform() < RELATED_CHANCE ? markGuides.related(first) : undefined;
    if (related?.length) return this.proposePair(state, first, related[random.integer(related.length)], random);
    this.proposePair(state, first, this.drawSecond(state, first, random), random).work += this.isSearched ? 8 : 0;
    return outcome;
  }

  drawSecond(state: State, first: number, random: Random): number {
    this.isSearched = !marginalsOf(state).guides || random.uniform() < SEARCH_CHANCE;
    return this.isSearched ? this.drawNeighbour(state, first, random) : drawInOrder(state, first, random);
  }

  proposePair(state: State, first: number, second: number, random: Random): Outcome {
    const { outcome } = this;
    const { labels, sizes } = state.partition;
    outcome.moved = 0;
    outcome.work = 1.5;
    if (second === first || labels[first] < 0 || labels[second] < 0) return outcome;
    if (state.partition.patternOf(first) !== state.partition.patternOf(second)) return outcome;
    const isSplit = labels[second] === labels[first];
    const size = sizes[labels[first]] + (isSplit ? 0 : sizes[labels[second]]);
    if (random.uniform() > this.worth(state.priorAt(first), size)) return outcome;
    const dealer = marginalsOf(state).guides?.dealer;
    if (dealer) {
      this.dealt.propose(state, dealer, first, second, random, outcome);
      return outcome;
    }
    this.count = 0;
    this.gather(state, labels[first], first, second);
    if (!isSplit) this.gather(state, labels[second], first, second);
    if (isSplit ? this.split(state, first, second, random) : this.merge(state, first, second, random)) {
      outcome.moved = Math.min(this.sizes[0], this.sizes[1]);
    }
    return outcome;
  }

  /**
   * The chance of going on with a union of `size` points, which split and merge share. It follows how much likelier two
   * events make that size than one does, so little is spent on splitting clusters of an ordinary size.
   */
  private worth(prior: PartitionPrior, size: number): number {
    const { shape } = prior;
    const smallness = this.favoursSmall ? (SMALL_SIZE * (1 + (shape || 1) / prior.rate)) / size : 1;
    const thrift = Math.min(1, CHEAP_SIZE / size, smallness * smallness);
    if (shape < 1) return thrift;
    const logOdds = shape * fastLog((size + 1.5 * shape) / (1.47 * shape * (1 + 1 / prior.rate)));
    return logOdds >= 0 ? thrift : thrift * fastExp(Math.max(-3, 0.5 * logOdds));
  }

  /** A point of a tile near the anchor, at a distance that is now and then many times a cluster's. */
  drawNeighbour(state: State, anchor: number, random: Random): number {
    const { tree, radii } = state.model;
    const scale = 0.5 * Math.exp(1.2 * random.normal());
    const count = tree.findTilesAroundPoint(anchor, radii, scale);
    return tree.drawPoint(tree.found[random.integer(count)], random);
  }

  private gather({ partition }: State, slot: number, first: number, second: number): void {
    this.members = withRoom(this.members, this.count + partition.sizes[slot]);
    this.sides = withRoom(this.sides, this.members.length);
    for (let point = partition.first[slot]; point !== NO_POINT; point = partition.next[point]) {
      if (point !== first && point !== second) this.members[this.count++] = point;
    }
  }

  private split(state: State, first: number, second: number, random: Random): boolean {
    const { partition } = state;
    const { slots, sizes } = this;
    const logProposal = this.allocate(state, first, second, random, undefined);
    const logSplit =
      logClusterPosterior(state, slots[0], sizes[0], first) + logClusterPosterior(state, slots[1], sizes[1], first);
    const logMerged = logClusterPosterior(state, partition.labels[first], this.count + 2, first);
    const isAccepted =
      Math.log(random.uniform()) < logSplit + this.logTiltGained(state, first, second) - logMerged - logProposal &&
      passesCorrection(correctionOfSplit(state, partition.labels[first], slots[0], slots[1]), random);
    partition.release(slots[0]);
    partition.release(slots[1]);
    if (!isAccepted) return false;
    const slot = partition.open();
    partition.move(second, slot);
    for (let i = 0; i < this.count; i++) if (this.sides[i] === 1) partition.move(this.members[i], slot);
    return true;
  }

  /** By the split that has just been dealt. */
  private logTiltGained({ heads }: State, first: number, second: number): number {
    if (!heads) return 0;
    const { members, sides } = this;
    for (let i = 0; i < this.count; i++) {
      if (sides[i] === 0 && heads.precedes(members[i], first)) first = members[i];
      if (sides[i] === 1 && heads.precedes(members[i], second)) second = members[i];
    }
    return heads.logTiltOfLater(first, second);
  }

  private merge(state: State, first: number, second: number, random: Random): boolean {
    const { partition, model, heads } = state;
    const kept = partition.labels[first];
    const absorbed = partition.labels[second];
    const union = partition.open();
    model.add(union, first);
    model.add(union, second);
    for (let i = 0; i < this.count; i++) model.add(union, this.members[i]);
    this.outcome.work += 4 + this.count / 8;
    const logRatio =
      logClusterPosterior(state, union, this.count + 2, first) -
      logClusterPosterior(state, kept, partition.sizes[kept], first) -
      logClusterPosterior(state, absorbed, partition.sizes[absorbed], first) -
      (heads?.logTiltOfLater(heads.of(partition, kept), heads.of(partition, absorbed)) ?? 0);
    // The reverse proposal's probability is at most 1, so most merges are refused before it is computed.
    const logNeeded = Math.log(random.uniform()) - logRatio;
    let isAccepted = logNeeded < 0;
    if (isAccepted) {
      isAccepted =
        this.allocate(state, first, second, random, logNeeded) > logNeeded &&
        passesCorrection(-correctionOfSplit(state, union, kept, absorbed), random);
      partition.release(this.slots[0]);
      partition.release(this.slots[1]);
    }
    partition.release(union);
    if (!isAccepted) return false;
    while (partition.first[absorbed] !== NO_POINT) partition.move(partition.first[absorbed], kept);
    return true;
  }

  /**
   * Divides the members between two spare slots and returns the log probability of the last pass. With `logNeeded`,
   * that pass is forced to the current split, and gives up once its log probability has fallen below that.
   */
  private allocate(state: State, first: number, second: number, random: Random, logNeeded: number | undefined): number {
    const { model, partition } = state;
    const { members, sides, slots, sizes } = this;
    const marginals = marginalsOf(state);
    const shape = state.prior.shape;
    random.shuffle(members, this.count);
    for (let side = 0; side < 2; side++) {
      slots[side] = partition.open();
      sizes[side] = 1;
      model.add(slots[side], side === 0 ? first : second);
    }
    const lastPass = random.uniform() < SCAN_CHANCE ? 1 : 0;
    let logProbability = 0;
    for (let pass = 0; pass <= lastPass; pass++) {
      const isForced = pass === lastPass && logNeeded !== undefined;
      for (let i = 0; i < this.count; i++) {
        const point = members[i];
        if (pass > 0) {
          model.remove(slots[sides[i]], point);
          sizes[sides[i]]--;
        }
        const scored = marginals.logPredictive(slots[1], point) - marginals.logPredictive(slots[0], point);
        // Rounding can ruin the scores of a half that is far wider than its prior. Any odds keep the move exact.
        const logOdds = Number.isNaN(scored) ? 0 : scored;
        const odds =
          ((sizes[1] + shape) / (sizes[0] + shape)) *
          (Math.abs(logOdds) < EXP_RANGE ? fastExp(logOdds) : Math.exp(logOdds));
        const isSecond = isForced
          ? partition.labels[point] !== partition.labels[first]
          : random.uniform() * (1 + odds) > 1;
        const oddsAgainst = isSecond ? 1 / odds : odds;
        if (pass === lastPass) logProbability -= oddsAgainst < Infinity ? fastLog(1 + oddsAgainst) : Infinity;
        const side = isSecond ? 1 : 0;
        sides[i] = side;
        model.add(slots[side], point);
        sizes[side]++;
        this.outcome.work += 3 + pass;
        if (isForced && logProbability < logNeeded) return logProbability;
      }
    }
    return logProbability;
  }
}

/**
 * Carves a new cluster out of whatever explains its points now, other clusters as well as the background, or hands a
 * cluster's points back. Split-merge cannot do this where three or more clusters overlap, and single-point moves seldom
 * get a tight cluster started inside a wide one.
 *
 * The other events stay fixed, and give each point the intensity λ(x). The new cluster's parameters are integrated out,
 * and points that are handed back draw their parents in proportion to the terms of λ. A set S of points then has
 * posterior ratio F(|S|) m(S) / Π λ(x), whatever their present labels. S is proposed by a Gibbs scan over an anchor's
 * nearest neighbours, from a launch state. The neighbours, the launch state and the chance of going on at all depend on
 * the other events alone, so the Metropolis-Hastings ratio holds for each of them. A move that would take the last
 * fitted point of another cluster has no reverse, and is refused.
 */
import { fastExp, fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import type { Draft } from "../../process/guides.ts";
import { EXCLUDED, NO_POINT } from "../../process/partition.ts";
import type { PartitionPrior } from "../../process/partition-prior.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import { logTrueMarginal, type Outcome, passesCorrection } from "../marginals.ts";
import { Intensities } from "./intensities.ts";
import { Neighbours } from "./neighbours.ts";

const MOST_NEIGHBOURS = 48;
/** The sizes of cluster that proposals aim at. */
const AIMS = [2, 2, 3, 3, 4, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 31];
/** A proposal looks at this many neighbours for each point that it aims at. */
const REACH = 1.5;
/** A real cluster fits its points better than a ball does, by about `allowance` nats a point. */
const PROMISE = { allowance: 0.9, power: 0.5 };
/** The launch state leaves out points that are explained `logGap` nats better than the anchor. A large one is scanned. */
const LAUNCH = { logGap: 1.5, leastScanned: 5 };
/** Log odds are cut to this, which keeps a scan's probability from underflow. */
const MOST_LOG_ODDS = 10;
const NO_SLOT = -1;

export class Carve {
  private readonly intensities: Intensities = new Intensities();
  private readonly neighbours: Neighbours;
  /** The anchor and its neighbours. */
  private readonly points: Int32Array = new Int32Array(MOST_NEIGHBOURS);
  private count = 0;
  /** Each one's log λ, without the cluster in question. */
  private readonly logRests: Float64Array = new Float64Array(MOST_NEIGHBOURS);
  private readonly isMember: Uint8Array = new Uint8Array(MOST_NEIGHBOURS);
  private size = 0;
  /** The log F of each size, and the prior that they are of. */
  private readonly logFactors: Float64Array = new Float64Array(MOST_NEIGHBOURS + 1);
  private prior: PartitionPrior | undefined;
  private readonly outcome: Outcome = { moved: 0, work: 0 };

  constructor(
    private readonly state: State,
    private readonly draft: Draft,
  ) {
    this.neighbours = new Neighbours(state.model.tree, MOST_NEIGHBOURS);
  }

  /** Must come before a run of proposals, with every occupied slot's event drawn. They leave it so. */
  start(): void {
    this.intensities.reset(this.state);
    this.prior = undefined;
  }

  propose({ partition }: State, anchor: number, random: Random): Outcome {
    const { outcome } = this;
    const label = partition.labels[anchor];
    const bits = random.bits() >>> 8;
    const aim = Math.min(this.neighbours.length, AIMS[bits & 15]);
    const reach = Math.min(this.neighbours.length, Math.floor(REACH * aim + 1));
    outcome.work = 0.4;
    this.usePrior(this.state.priorAt(anchor));
    const isAccepted =
      label !== EXCLUDED &&
      aim > 1 &&
      ((bits & 16) === 0
        ? this.carve(anchor, aim, reach, random)
        : label >= 0 && this.handBack(anchor, aim, reach, random));
    outcome.moved = isAccepted ? this.size : 0;
    return outcome;
  }

  private usePrior(prior: PartitionPrior): void {
    if (prior === this.prior) return;
    this.prior = prior;
    for (let size = 1; size <= MOST_NEIGHBOURS; size++) this.logFactors[size] = prior.logClusterFactor(size);
  }

  private carve(anchor: number, aim: number, reach: number, random: Random): boolean {
    const { state, points, isMember } = this;
    const { partition, model } = state;
    if (!this.isPromising(anchor, aim, NO_SLOT, random)) return false;
    this.gather(anchor, reach, NO_SLOT);
    for (let i = 0; i < this.count; i++) this.logRests[i] = this.logRestAt(points[i], NO_SLOT);
    this.launch(aim, random);
    const logProposal = this.scan(NO_SLOT, random);
    if (this.size < 2) return false;
    const logDrafted = this.draft.logMarginal();
    if (!(fastLog(random.uniform()) < this.logPosteriorRatio(logDrafted) - logProposal) || this.emptiesAny())
      return false;
    const slot = partition.open();
    for (let i = 0; i < this.count; i++) if (isMember[i] === 1) model.add(slot, points[i]);
    if (!passesCorrection(logTrueMarginal(state, slot) - logDrafted, random)) {
      partition.release(slot);
      return false;
    }
    model.clear(slot);
    for (let i = 0; i < this.count; i++) if (isMember[i] === 1) partition.move(points[i], slot);
    state.drawEvent(slot, this.size, random);
    this.intensities.add(state, slot);
    return true;
  }

  private handBack(anchor: number, aim: number, reach: number, random: Random): boolean {
    const { state, points, isMember, logRests, draft } = this;
    const { partition } = state;
    const slot = partition.labels[anchor];
    const size = partition.sizes[slot];
    if (size < 2 || size > reach || !this.isPromising(anchor, aim, slot, random)) return false;
    if (this.gather(anchor, reach, slot) < size) return false;
    draft.start(points, this.count);
    for (let i = 0; i < this.count; i++) {
      isMember[i] = partition.labels[points[i]] === slot ? 1 : 0;
      if (isMember[i] === 0) continue;
      if (i > 0) draft.change(i, 1);
      logRests[i] = this.logRestAt(points[i], slot);
    }
    this.size = size;
    this.outcome.work += 2 * size;
    const logDrafted = draft.logMarginal();
    // The reverse proposal's probability is at most 1, so a cluster that the data support well is kept at little cost.
    const logNeeded = fastLog(random.uniform()) + this.logPosteriorRatio(logDrafted);
    if (!(logNeeded < 0)) return false;
    for (let i = 0; i < this.count; i++) if (isMember[i] === 0) logRests[i] = this.logRestAt(points[i], slot);
    this.launch(aim, random);
    if (!(this.scan(slot, random) > logNeeded)) return false;
    if (!passesCorrection(logDrafted - logTrueMarginal(state, slot), random)) return false;
    this.intensities.remove(state, slot);
    state.setLogWeight(slot, -Infinity);
    for (let point = partition.first[slot]; point !== NO_POINT; point = partition.first[slot]) {
      partition.move(point, this.intensities.drawParent(state, point, random));
    }
    return true;
  }

  /** Goes on with a chance that follows a rough posterior ratio of the `aim` points nearest to the anchor. */
  private isPromising(anchor: number, aim: number, slot: number, random: Random): boolean {
    const { neighbours } = this;
    const square = neighbours.squaredDistance(anchor, neighbours.lists[neighbours.startOf(anchor) + aim - 1]);
    const logRatio =
      this.logFactors[aim] + this.draft.logMarginalOfBall(aim, square) - aim * this.logRestAt(anchor, slot);
    this.outcome.work += 1.5;
    const logChance = PROMISE.power * (logRatio + PROMISE.allowance * aim);
    return logChance >= 0 || (logChance > -20 && random.uniform() < fastExp(logChance));
  }

  /** Lists the neighbours that moves may touch, and returns how many are in a slot. */
  private gather(anchor: number, reach: number, slot: number): number {
    const { labels } = this.state.partition;
    const { tree } = this.state.model;
    const { lists } = this.neighbours;
    const start = this.neighbours.startOf(anchor);
    let members = 0;
    this.count = 0;
    for (let at = start; at < start + reach && tree.patternOf(lists[at]) === tree.patternOf(anchor); at++) {
      if (labels[lists[at]] === slot) members++;
      if (labels[lists[at]] !== EXCLUDED) this.points[this.count++] = lists[at];
    }
    this.outcome.work += reach / 8;
    return members;
  }

  private logRestAt(point: number, slot: number): number {
    const { state, intensities } = this;
    const rest = slot === NO_SLOT ? intensities.at(state, point) : intensities.without(state, point, slot);
    return fastLog(rest + 1e-300) + state.floor.logTotal[point & pointMask(state.floor.logTotal)];
  }

  private launch(aim: number, random: Random): void {
    const { draft, isMember, count, logRests } = this;
    draft.start(this.points, count);
    this.size = isMember[0] = 1;
    for (let i = 1; i < count; i++) {
      isMember[i] = i < aim && logRests[i] < logRests[0] + LAUNCH.logGap ? 1 : 0;
      if (isMember[i] === 0) continue;
      draft.change(i, 1);
      this.size++;
    }
    this.outcome.work += 4 + count / 2;
    if (aim >= LAUNCH.leastScanned) this.scan(NO_SLOT, random);
  }

  /** A Gibbs scan, at random or forced to end at a slot's members. Returns its log probability. */
  private scan(forced: number, random: Random): number {
    const { draft, isMember, logRests, logFactors, points } = this;
    const { labels } = this.state.partition;
    let probability = 1;
    for (let i = this.count - 1; i > 0; i--) {
      const was = isMember[i];
      const others = this.size - was;
      const logOdds = logFactors[others + 1] - logFactors[others] + draft.logPredictive(i, was === 1) - logRests[i];
      const odds = fastExp(logOdds > -MOST_LOG_ODDS ? Math.min(logOdds, MOST_LOG_ODDS) : -MOST_LOG_ODDS);
      const joins = forced === NO_SLOT ? random.uniform() * (1 + odds) > 1 : labels[points[i]] === forced;
      probability *= (joins ? odds : 1) / (1 + odds);
      if (joins === (was === 1)) continue;
      isMember[i] = 1 - was;
      this.size += 1 - 2 * was;
      draft.change(i, 1 - 2 * was);
    }
    this.outcome.work += this.count;
    return fastLog(probability);
  }

  private logPosteriorRatio(logMarginal: number): number {
    let total = this.logFactors[this.size] + logMarginal;
    for (let i = 0; i < this.count; i++) if (this.isMember[i] === 1) total -= this.logRests[i];
    return total;
  }

  /** Whether the members include all the fitted points of another cluster. */
  private emptiesAny(): boolean {
    const { points, isMember } = this;
    const { partition } = this.state;
    const { labels } = partition;
    for (let i = 0; i < this.count; i++) {
      const label = labels[points[i]];
      if (isMember[i] === 0 || label < 0) continue;
      let taken = 0;
      for (let j = i; j < this.count; j++) if (isMember[j] === 1 && labels[points[j]] === label) taken++;
      if (!partition.hasMoreFitted(label, taken)) return true;
    }
    return false;
  }
}

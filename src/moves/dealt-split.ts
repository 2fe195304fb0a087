/**
 * Split-merge for a model with a dealer: Dahl's (2003) sequential allocation, with no scans.
 *
 * The dealer's own marginals decide first. Only a proposal that passes is given to the model, and must pass again on the
 * difference. Both stages are the same function of the anchors and the division, whichever way the move goes.
 */
import { withRoom } from "../math/arrays.ts";
import { fastLog } from "../math/fast.ts";
import type { Random } from "../math/random.ts";
import type { Dealer } from "../process/guides.ts";
import { NO_POINT } from "../process/partition.ts";
import type { PartitionPrior } from "../process/partition-prior.ts";
import type { State } from "../process/state.ts";
import { logTrueMarginal, type Outcome, passesCorrection } from "./marginals.ts";

/** Of taking `size` points out of a cluster of `count`. */
function logPriorGain(prior: PartitionPrior, size: number, count: number): number {
  return prior.logClusterFactor(size) + prior.logClusterFactor(count - size) - prior.logClusterFactor(count);
}

export class DealtSplit {
  /** The two anchors, then the other members of their clusters. */
  private points: Int32Array = new Int32Array(0);
  private sides: Uint8Array = new Uint8Array(0);
  private count = 0;

  /** Adds to `outcome`. */
  propose(state: State, dealer: Dealer, first: number, second: number, random: Random, outcome: Outcome): void {
    const { labels } = state.partition;
    if (labels[first] === labels[second]) this.split(state, dealer, first, second, random, outcome);
    else this.merge(state, dealer, first, second, random, outcome);
  }

  private gather({ partition }: State, first: number, second: number): void {
    const { labels, sizes, next } = partition;
    const room = sizes[labels[first]] + sizes[labels[second]];
    if (this.points.length < room) {
      this.points = withRoom(this.points, room);
      this.sides = withRoom(this.sides, this.points.length);
    }
    const { points, sides } = this;
    points[0] = first;
    points[1] = second;
    sides[1] = 1;
    let count = 2;
    for (let side = labels[first] === labels[second] ? 0 : 1; side >= 0; side--) {
      for (let point = partition.first[labels[points[side]]]; point !== NO_POINT; point = next[point]) {
        if (point === first || point === second) continue;
        sides[count] = side;
        points[count++] = point;
      }
    }
    this.count = count;
  }

  private shuffle(random: Random): void {
    const { points, sides } = this;
    for (let i = 3; i < this.count; i++) {
      const j = 2 + random.integer(i - 1);
      const point = points[i];
      const side = sides[i];
      points[i] = points[j];
      sides[i] = sides[j];
      points[j] = point;
      sides[j] = side;
    }
  }

  private split(state: State, dealer: Dealer, first: number, second: number, random: Random, outcome: Outcome): void {
    const { partition, model } = state;
    this.gather(state, first, second);
    const { points, sides, count } = this;
    this.shuffle(random);
    dealer.load(points, count);
    const logProposal = dealer.deal(sides, state.prior.shape, random);
    outcome.work += 6 + 1.4 * count;
    let size = 0;
    for (let i = 0; i < count; i++) size += sides[i];
    const logGain = dealer.logGain(sides);
    if (!(fastLog(random.uniform()) < logPriorGain(state.priorAt(points[0]), size, count) + logGain - logProposal))
      return;
    const kept = partition.labels[points[0]];
    const logWhole = logTrueMarginal(state, kept);
    const [rest, slot] = [partition.open(), partition.open()];
    for (let i = 0; i < count; i++) model.add(sides[i] === 1 ? slot : rest, points[i]);
    const logChange = logTrueMarginal(state, rest) + logTrueMarginal(state, slot) - logWhole - logGain;
    outcome.work += 8 + count / 2;
    partition.release(rest);
    if (!passesCorrection(logChange, random)) {
      partition.release(slot);
      return;
    }
    model.clear(slot);
    for (let i = 0; i < count; i++) if (sides[i] === 1) partition.move(points[i], slot);
    outcome.moved = Math.min(size, count - size);
  }

  private merge(state: State, dealer: Dealer, first: number, second: number, random: Random, outcome: Outcome): void {
    const { partition, model } = state;
    const kept = partition.labels[first];
    const absorbed = partition.labels[second];
    const size = partition.sizes[absorbed];
    const count = size + partition.sizes[kept];
    const logGain = dealer.logGainOf(kept, absorbed, first);
    outcome.work += 6;
    // The reverse proposal's probability is at most 1, so most merges are refused before a point is looked at.
    const logNeeded = fastLog(random.uniform()) + logPriorGain(state.priorAt(first), size, count) + logGain;
    if (!(logNeeded < 0)) return;
    this.gather(state, first, second);
    const { points, sides } = this;
    this.shuffle(random);
    dealer.load(points, count);
    outcome.work += 1.4 * count;
    if (!(dealer.logProbability(sides, state.prior.shape, logNeeded) > logNeeded)) return;
    const union = partition.open();
    for (let i = 0; i < count; i++) model.add(union, points[i]);
    const logChange = logTrueMarginal(state, union) - logTrueMarginal(state, kept) - logTrueMarginal(state, absorbed);
    outcome.work += 8 + count / 2;
    partition.release(union);
    if (!passesCorrection(logChange + logGain, random)) return;
    while (partition.first[absorbed] !== NO_POINT) partition.move(partition.first[absorbed], kept);
    outcome.moved = Math.min(size, count - size);
  }
}

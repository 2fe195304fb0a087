/**
 * Keeps track of the heads while a sweep changes labels one by one. A point's parent is drawn as if no cluster's tilt could
 * change, and that draw is a Metropolis-Hastings proposal wherever one would.
 */
import { withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import { NEW_CLUSTER } from "../process/backend.ts";
import type { Heads } from "../process/heads.ts";
import { NO_POINT, type Partition } from "../process/partition.ts";
import { passesCorrection } from "./marginals.ts";

export class HeadGuard {
  private current: Int32Array;
  /** The points that have joined each slot since the partition's own lists were made, as lists through `joinedBefore`. */
  private lastJoined: Int32Array;
  private readonly joinedBefore: Int32Array;

  constructor(
    private readonly heads: Heads,
    private readonly partition: Partition,
  ) {
    this.current = heads.ofSlots(partition);
    this.lastJoined = new Int32Array(partition.slotCount).fill(NO_POINT);
    this.joinedBefore = new Int32Array(heads.ranks.length);
  }

  /** Whether `point`, which its cluster's size no longer counts, goes to `parent`. If so, `enter` must follow. */
  lets(point: number, parent: number, random: Random): boolean {
    const { heads, current } = this;
    const label = this.partition.labels[point];
    if (parent === label || heads.isPinned(point)) return false;
    const isHead = label >= 0 && current[label] === point;
    const heir = isHead ? this.heirOf(label, point) : NO_POINT;
    // The weight of a new cluster has its tilt already.
    const logLoss = isHead && this.partition.sizes[label] > 0 ? heads.logGain(point, heir) : 0;
    const logGain = parent >= 0 ? heads.logGain(point, current[parent]) : 0;
    if (!passesCorrection(logGain - logLoss, random)) return false;
    if (isHead) current[label] = heir;
    return true;
  }

  /** `drawn` is what was drawn, and `slot` what that has become. */
  enter(point: number, drawn: number, slot: number): void {
    if (slot < 0) return;
    if (drawn === NEW_CLUSTER) {
      this.current = withRoom(this.current, slot + 1);
      this.lastJoined = withRoom(this.lastJoined, slot + 1);
      this.current[slot] = this.lastJoined[slot] = NO_POINT;
    }
    if (this.heads.precedes(point, this.current[slot])) this.current[slot] = point;
    this.joinedBefore[point] = this.lastJoined[slot];
    this.lastJoined[slot] = point;
  }

  private heirOf(slot: number, head: number): number {
    const { labels, first, next } = this.partition;
    let heir = NO_POINT;
    for (let list = 0; list < 2; list++) {
      const links = list === 0 ? next : this.joinedBefore;
      for (let point = (list === 0 ? first : this.lastJoined)[slot]; point !== NO_POINT; point = links[point]) {
        if (point !== head && labels[point] === slot && this.heads.precedes(point, heir)) heir = point;
      }
    }
    return heir;
  }
}

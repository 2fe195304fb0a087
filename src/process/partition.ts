/** Which cluster each point belongs to, kept in step with the model's cluster statistics. */
import { extent, indices, withRoom } from "../math/arrays.ts";
import { type PointTree, TILE_SIZE } from "./point-tree.ts";

export const BACKGROUND = -1;
/** The label of a point that no move may touch: held out, or outside the part of the data being sampled. */
export const EXCLUDED = -2;
/** Ends a list of members. */
export const NO_POINT = -1;

/** The part of a cluster model that follows the partition. */
export interface ClusterStatistics {
  readonly tree: PointTree;
  reserve(slotCount: number): void;
  clear(slot: number): void;
  add(slot: number, point: number): void;
  remove(slot: number, point: number): void;
  renumber?(newSlots: Int32Array, oldCount: number): void;
}

export class Partition {
  /** Each point's slot, `BACKGROUND` or `EXCLUDED`. */
  labels: Int32Array;
  /** The number of points in each slot, imputed ones included. */
  sizes: Int32Array = new Int32Array(0);
  /** A slot's members: `for (let p = first[slot]; p !== NO_POINT; p = next[p])`. */
  first: Int32Array = new Int32Array(0);
  next: Int32Array;
  /** The tiles whose points the moves visit. */
  tiles: Int32Array;
  /** Slots below this number are in use or free. */
  slotCount = 0;
  /** The number of occupied slots. */
  clusterCount = 0;
  backgroundCount = 0;
  /** Imputed points are numbered from `firstImputed` up to `pointCount`. */
  readonly firstImputed: number;
  pointCount: number;

  private previous: Int32Array;
  private newSlots: Int32Array = new Int32Array(0);
  private readonly freeSlots: number[] = [];

  /** Starts with every fitted point in the background. */
  constructor(
    private readonly statistics: ClusterStatistics,
    heldOutCount: number = 0,
  ) {
    const { count, tileCount } = statistics.tree;
    this.pointCount = this.firstImputed = count + heldOutCount;
    this.labels = new Int32Array(this.pointCount).fill(BACKGROUND).fill(EXCLUDED, count);
    this.next = new Int32Array(this.pointCount);
    this.previous = new Int32Array(this.pointCount);
    this.tiles = indices(tileCount);
    this.backgroundCount = count;
  }

  /** An empty slot, which is the caller's until it is released or gains points and loses them again. */
  open(): number {
    const slot = this.freeSlots.pop() ?? this.append();
    this.statistics.clear(slot);
    return slot;
  }

  /** As `open`, but never a slot that has been used since the last rebuild. */
  append(): number {
    const slot = this.slotCount++;
    this.reserve();
    this.sizes[slot] = 0;
    this.first[slot] = NO_POINT;
    this.statistics.clear(slot);
    return slot;
  }

  /** Gives back an opened slot that holds no points. */
  release(slot: number): void {
    this.freeSlots.push(slot);
  }

  /** Takes back a slot that has just lost its last point, as if it had been opened. */
  reclaim(slot: number): void {
    this.freeSlots.splice(this.freeSlots.lastIndexOf(slot), 1);
  }

  /** Moves a point to a slot, to `BACKGROUND` or to `EXCLUDED`. A slot that it leaves empty becomes free. */
  move(point: number, target: number): void {
    const source = this.labels[point];
    if (source === target) return;
    if (source >= 0) this.leave(source, point);
    else if (source === BACKGROUND) this.backgroundCount--;
    this.enter(target, point);
  }

  /** Numbers one more imputed point, `EXCLUDED` until it is moved. */
  appendImputed(): number {
    const point = this.pointCount++;
    if (point === this.labels.length) {
      this.labels = withRoom(this.labels, this.pointCount);
      this.next = withRoom(this.next, this.labels.length);
      this.previous = withRoom(this.previous, this.labels.length);
    }
    this.labels[point] = EXCLUDED;
    return point;
  }

  /** A cluster's points are all of one pattern. */
  patternOf(point: number): number {
    return this.statistics.tree.patternOf(point);
  }

  /** Whether a slot holds more than `count` points that are not imputed. */
  hasMoreFitted(slot: number, count: number): boolean {
    let found = 0;
    for (let point = this.first[slot]; point !== NO_POINT && found <= count; point = this.next[point]) {
      if (point < this.firstImputed) found++;
    }
    return found > count;
  }

  /** Each slot's size without its imputed points. A cluster of those alone is no cluster of the data. */
  fittedSizes(): Int32Array {
    const { labels } = this;
    const sizes = this.sizes.slice(0, this.slotCount);
    for (let point = this.firstImputed; point < this.pointCount; point++)
      if (labels[point] >= 0) sizes[labels[point]]--;
    return sizes;
  }

  /** Removes every imputed point. */
  dropImputed(): void {
    while (this.pointCount > this.firstImputed) this.move(--this.pointCount, EXCLUDED);
  }

  /** Takes the labels of all points, imputed ones included, whose positions the model must already hold. */
  load(labels: Int32Array, labelBound: number = extent(labels)[1] + 1): void {
    while (this.pointCount < labels.length) this.appendImputed();
    this.pointCount = labels.length;
    this.labels.set(labels);
    this.slotCount = Math.max(0, labelBound);
    this.rebuild();
  }

  /**
   * For a chain whose labels are elsewhere: takes the clusters' sizes alone, with no imputed point. Until the next
   * `load`, a list of members holds only the imputed points that join later, and the model's statistics are the caller's.
   */
  outline(sizes: Int32Array, backgroundCount: number): void {
    this.pointCount = this.firstImputed;
    this.slotCount = this.clusterCount = sizes.length;
    this.backgroundCount = backgroundCount;
    this.freeSlots.length = 0;
    this.reserve();
    this.sizes.set(sizes);
    this.first.fill(NO_POINT, 0, sizes.length);
  }

  /**
   * Numbers the clusters in order of their first point and recomputes all else from the labels. Rounding errors in
   * the statistics so never build up, neighbours are close in memory, and the labels alone fix what happens next.
   */
  rebuild(): void {
    const { statistics, tiles } = this;
    const oldCount = this.slotCount;
    if (statistics.renumber) this.reserve();
    this.newSlots = withRoom(this.newSlots, oldCount).fill(-1, 0, oldCount);
    this.freeSlots.length = 0;
    this.slotCount = this.clusterCount = this.backgroundCount = 0;
    for (let t = 0; t < tiles.length; t++) this.enterRun(tiles[t] * TILE_SIZE, statistics.tree.tileEnd(tiles[t]));
    this.enterRun(this.firstImputed, this.pointCount);
    statistics.renumber?.(this.newSlots, oldCount);
  }

  /** `enter` for a run of points, each under its cluster's new number. */
  private enterRun(start: number, end: number): void {
    const { labels, newSlots, next, previous, statistics } = this;
    let { first, sizes } = this;
    for (let point = start; point < end; point++) {
      const label = labels[point];
      if (label < 0) {
        if (label === BACKGROUND) this.backgroundCount++;
        continue;
      }
      let slot = newSlots[label];
      if (slot < 0) {
        slot = newSlots[label] = this.append();
        this.clusterCount++;
        ({ first, sizes } = this);
      } else previous[first[slot]] = point;
      labels[point] = slot;
      next[point] = first[slot];
      previous[point] = NO_POINT;
      first[slot] = point;
      sizes[slot]++;
      statistics.add(slot, point);
    }
  }

  private reserve(): void {
    if (this.slotCount <= this.sizes.length) return;
    this.sizes = withRoom(this.sizes, this.slotCount);
    this.first = withRoom(this.first, this.sizes.length);
    this.statistics.reserve(this.sizes.length);
  }

  private enter(label: number, point: number): void {
    this.labels[point] = label;
    if (label < 0) {
      if (label === BACKGROUND) this.backgroundCount++;
      return;
    }
    const head = this.first[label];
    this.next[point] = head;
    this.previous[point] = NO_POINT;
    if (head !== NO_POINT) this.previous[head] = point;
    else this.clusterCount++;
    this.first[label] = point;
    this.sizes[label]++;
    this.statistics.add(label, point);
  }

  private leave(slot: number, point: number): void {
    const before = this.previous[point];
    const after = this.next[point];
    if (before === NO_POINT) this.first[slot] = after;
    else this.next[before] = after;
    if (after !== NO_POINT) this.previous[after] = before;
    this.statistics.remove(slot, point);
    if (--this.sizes[slot] === 0) {
      this.clusterCount--;
      this.release(slot);
    }
  }
}

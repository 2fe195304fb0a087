/**
 * Where sequences start. A cluster's head is its earliest recorded point, and the prior on partitions gives the cluster
 * one more factor, the head's tilt
 *
 *     ρ = (λ0(x) / mean λ0) · exp(a m) / mean exp(a m).
 *
 * So sequences start where independent quakes happen, and at larger magnitudes m if the effect a is positive. The means
 * are over the observed region and over the catalogue's magnitudes. As ρ averages 1, the event rate keeps its meaning.
 */
import { indices, mean, placesOfValues } from "../math/arrays.ts";
import { Walker } from "../math/metropolis.ts";
import type { Random } from "../math/random.ts";
import { NO_POINT, type Partition } from "./partition.ts";
import { TILE_SIZE } from "./point-tree.ts";

/** Plain data, with an entry for each row of the table. */
export interface HeadPlan {
  /** Which axis is time. */
  readonly axis: number;
  readonly times: Float64Array;
  /** NaN where one is missing, which then has no effect. Undefined if there are none. */
  readonly magnitudes: Float64Array | undefined;
}

/** a has a normal prior. Its standard deviation is 1 over that of the magnitudes, which for b = 1 is 2.3. */
class Magnitudes {
  /** Each point's distance above the mean. */
  private readonly excesses: Float64Array;
  private readonly counts: Map<number, number> = new Map();
  private readonly known: number;
  private readonly sd: number;

  constructor(magnitudes: Float64Array) {
    const known = magnitudes.filter(Number.isFinite);
    const middle = mean(known);
    this.known = known.length;
    this.sd = Math.sqrt(mean(known.map((magnitude) => (magnitude - middle) ** 2)));
    this.excesses = magnitudes.map((magnitude) => magnitude - middle);
    for (const magnitude of known) this.counts.set(magnitude - middle, (this.counts.get(magnitude - middle) ?? 0) + 1);
  }

  draw(present: number, heads: Int32Array, random: Random): number {
    const { sd } = this;
    const effect = Float64Array.of(present);
    let [count, total] = [0, 0];
    for (const head of heads) {
      if (head === NO_POINT || !Number.isFinite(this.excesses[head])) continue;
      count++;
      total += this.excesses[head];
    }
    const logDensity = (): number => effect[0] * total - count * this.logMean(effect[0]) - 0.5 * (effect[0] * sd) ** 2;
    new Walker(effect, logDensity, random).slice([0], 3 / (sd * Math.sqrt(1 + count)));
    return effect[0];
  }

  writeTilts(effect: number, logTilts: Float64Array): void {
    const logMean = this.logMean(effect);
    const { excesses } = this;
    for (let point = 0; point < excesses.length; point++) {
      if (Number.isFinite(excesses[point])) logTilts[point] = effect * excesses[point] - logMean;
    }
  }

  private logMean(effect: number): number {
    let total = 0;
    for (const [excess, count] of this.counts) total += count * Math.exp(effect * excess);
    return Math.log(total / this.known);
  }
}

export class Heads {
  /** The fitted points in order of time, and then of rows, and each one's place in that order. */
  readonly order: Int32Array;
  readonly ranks: Int32Array;
  /** log ρ at each fitted point. It is infinite at a head that is pinned, which no move may unseat. */
  readonly logTilts: Float64Array;
  /** The magnitudes' part of it. */
  readonly logMagnitudeTilts: Float64Array;
  backgroundMass = 0;
  /** a. */
  effect = 0;
  private readonly magnitudes: Magnitudes | undefined;

  constructor(
    { times, magnitudes }: HeadPlan,
    rows: Int32Array,
    /** The observed region's. */
    readonly volume: number,
  ) {
    this.order = indices(rows.length).sort((a, b) => times[rows[a]] - times[rows[b]] || rows[a] - rows[b]);
    this.ranks = placesOfValues(this.order);
    this.logTilts = new Float64Array(rows.length);
    this.logMagnitudeTilts = new Float64Array(rows.length);
    const own = magnitudes && Float64Array.from(rows, (row) => magnitudes[row]);
    const some = own?.find(Number.isFinite);
    const vary = own?.some((magnitude) => Number.isFinite(magnitude) && magnitude !== some);
    this.magnitudes = own && vary ? new Magnitudes(own) : undefined;
  }

  /** Whether `point` would take the place of `head`, which may be `NO_POINT`. An imputed point heads nothing. */
  precedes(point: number, head: number): boolean {
    const { ranks } = this;
    return point < ranks.length && (head === NO_POINT || ranks[point] < ranks[head]);
  }

  /** The earliest of `head` and the first `count` of `points`. */
  among(head: number, points: ArrayLike<number>, count: number = points.length): number {
    for (let i = 0; i < count; i++) if (this.precedes(points[i], head)) head = points[i];
    return head;
  }

  /** A slot's head. */
  of({ first, next }: Partition, slot: number): number {
    let head = NO_POINT;
    for (let point = first[slot]; point !== NO_POINT; point = next[point]) {
      if (this.precedes(point, head)) head = point;
    }
    return head;
  }

  /** Each slot's head. Any `seconds` are given the points that come next. */
  ofSlots({ labels, slotCount, tiles }: Partition, seconds?: Int32Array): Int32Array {
    const { ranks, order } = this;
    const earliest = new Int32Array(slotCount).fill(ranks.length);
    const next = earliest.slice();
    for (let t = 0; t < tiles.length; t++) {
      for (let point = tiles[t] * TILE_SIZE, end = Math.min(ranks.length, point + TILE_SIZE); point < end; point++) {
        const slot = labels[point];
        if (slot < 0 || ranks[point] > next[slot]) continue;
        next[slot] = Math.max(ranks[point], earliest[slot]);
        earliest[slot] = Math.min(ranks[point], earliest[slot]);
      }
    }
    for (let slot = 0; slot < slotCount; slot++) {
      earliest[slot] = earliest[slot] < ranks.length ? order[earliest[slot]] : NO_POINT;
      if (seconds) seconds[slot] = next[slot] < ranks.length ? order[next[slot]] : NO_POINT;
    }
    return earliest;
  }

  /** What a cluster's log tilt gains when `point` joins it. */
  logGain(point: number, head: number): number {
    return this.precedes(point, head) ? this.logTilts[point] - (head === NO_POINT ? 0 : this.logTilts[head]) : 0;
  }

  /** What two clusters' log tilts exceed that of their union by. */
  logTiltOfLater(one: number, other: number): number {
    return this.logTilts[this.precedes(one, other) ? other : one];
  }

  isPinned(point: number): boolean {
    return this.logTilts[point] === Infinity;
  }

  /** Takes log λ0 at each point, its integral, and a. Any of the `pinned` points that is a head must stay one. */
  load(logRates: Float64Array, mass: number, effect: number, pinned: Iterable<number>): void {
    const { logTilts, logMagnitudeTilts } = this;
    const logMeanRate = Math.log(mass / this.volume);
    this.backgroundMass = mass;
    this.effect = effect;
    this.magnitudes?.writeTilts(effect, logMagnitudeTilts);
    for (let point = 0; point < logTilts.length; point++) {
      logTilts[point] = logRates[point] - logMeanRate + logMagnitudeTilts[point];
    }
    for (const point of pinned) logTilts[point] = Infinity;
  }

  /** The next value of a, which is then to be loaded. */
  drawEffect(partition: Partition, random: Random): number {
    return this.magnitudes?.draw(this.effect, this.ofSlots(partition), random) ?? 0;
  }

  scalars(): Record<string, number> {
    return this.magnitudes ? { magnitudeEffect: this.effect } : {};
  }
}

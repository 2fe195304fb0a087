/**
 * What is seen of an event's offspring, from draws of them alone. So it suits any kernel, window and map.
 *
 * With its unseen offspring summed out, an event of weight w has the factor exp(-w m), where m = ∫ e(x) f(x | θ) dx over
 * the observed region. No formula gives m. Estimates of it only shape the proposals, and Poisson processes of auxiliary
 * offspring, whose densities hold exp(-w m) too, keep the moves exact.
 */
import type { Random } from "../../math/random.ts";
import { NO_OFFSPRING } from "../../process/cluster-model.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import type { Exposure } from "../../process/maps/exposure.ts";
import { UNSEEN } from "../../process/maps/plan.ts";
import { OBSERVED, OUTSIDE, Zones } from "../../process/regions/zones.ts";
import type { State } from "../../process/state.ts";

/** A function of place, d(x) = after × next(x) - before × e(x) - offset, where both surfaces are 0 if x is unobserved. */
export interface Change {
  next: Float64Array;
  after: number;
  before: number;
  offset: number;
  /** A bound on |d|. */
  bound: number;
}

/** The variance that auxiliary offspring may add to a log acceptance ratio. */
export const NOISE = 0.5;

/**
 * The `room` of an exchange for each unit of an event's root mean square d, where those add up to `spread`. Such shares
 * give the least noise for the work, which is at most `mostDraws`.
 */
export function roomFor(spread: number, mostDraws: number): number {
  return Math.min(spread / NOISE, mostDraws / spread);
}

/** The draws that estimate the visible mass of a cluster of `size` points. */
export function drawsFor(size: number): number {
  return size === 0 ? 2 : 6 + (size >> 1);
}

export class Sight {
  /** Of e over an event's offspring, as last surveyed. */
  mean = 0;
  variance = 0;
  private readonly zones: readonly Zones[];
  private readonly position: Float64Array;
  private readonly seesOutside: boolean;

  constructor(
    private readonly state: State,
    readonly exposure: Exposure,
    domain: Domain,
  ) {
    this.zones = patternsOf(domain).map((pattern) => new Zones(pattern));
    this.position = new Float64Array(domain.axes.length);
    this.seesOutside = !domain.correction;
  }

  /** A slot's weight at e = 1. */
  weightOf(slot: number): number {
    return Math.exp(this.state.logWeights[slot]) / this.exposure.level;
  }

  setWeight(slot: number, weight: number): void {
    this.state.setLogWeight(slot, Math.log(weight * this.exposure.level));
  }

  /** β for weights at e = 1. */
  rateOf(slot: number): number {
    const prior = this.state.priorOf(this.state.homes[slot]);
    return prior.rate * prior.level;
  }

  /** Draws an offspring, and returns the sort of its cell if that is observed. */
  drawSort(slot: number, random: Random): number {
    const { position } = this;
    const mark = this.state.model.drawOffspring(slot, random, position);
    if (mark === NO_OFFSPRING) return UNSEEN;
    const pattern = this.state.homes[slot];
    const zone = this.zones[pattern].of(position, mark);
    const isObserved = zone === OBSERVED || (zone === OUTSIDE && this.seesOutside);
    return isObserved ? this.exposure.sortAt(position, pattern) : UNSEEN;
  }

  drawHeight(slot: number, random: Random): number {
    const sort = this.drawSort(slot, random);
    return sort === UNSEEN ? 0 : this.exposure.surface.heights[sort];
  }

  /** Draws whether any of so many offspring at the highest exposure is seen. */
  showsAny(slot: number, count: number, random: Random): boolean {
    const { level } = this.exposure;
    for (let i = 0; i < count; i++) if (random.uniform() * level < this.drawHeight(slot, random)) return true;
    return false;
  }

  /** Sets `mean`, which estimates m, and `variance`. */
  survey(slot: number, draws: number, random: Random): void {
    let total = 0;
    let squares = 0;
    for (let i = 0; i < draws; i++) {
      const height = this.drawHeight(slot, random);
      total += height;
      squares += height * height;
    }
    this.mean = total / draws;
    this.variance = Math.max(0, squares / draws - this.mean * this.mean);
  }

  /**
   * Stands for -∫ d(x) f(x | θ) dx in a log acceptance ratio, where the reverse move has -d and the same `room`.
   * Auxiliary offspring have the intensity (M + d / 2) f one way and (M - d / 2) f the other, and the ratio of their
   * densities cancels the integral. It adds a variance of about ∫ d² f / M, where M is `room` and half the bound.
   */
  exchange(slot: number, { next, after, before, offset, bound }: Change, room: number, random: Random): number {
    const { heights } = this.exposure.surface;
    const middle = room + bound / 2;
    let product = 1;
    let total = 0;
    for (let left = random.poisson(room + bound); left > 0; left--) {
      const sort = this.drawSort(slot, random);
      const half = 0.5 * ((sort === UNSEEN ? 0 : after * next[sort] - before * heights[sort]) - offset);
      if (random.uniform() * (room + bound) < middle + half) product *= (middle - half) / (middle + half);
      if (product > 1e-100 && product < 1e100) continue;
      total += Math.log(Math.max(0, product));
      product = 1;
    }
    return total + Math.log(product);
  }
}

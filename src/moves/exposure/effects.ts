/**
 * Moves the covariates' effects γ, with every unseen offspring summed out.
 *
 * Given the weights, γ is as sharply known as in a Poisson process, which is far sharper than its posterior. So each
 * weight goes along, times (β + m) / (β + m'), which keeps its place in its conditional Ga(α + n, β + m). Events that show
 * no point are drawn afresh and go along too. The proposal is a damped Newton step with noise, on the posterior that has
 * the weights integrated out and estimates of m. Those come from offspring that are drawn without regard to γ.
 */
import { sum, withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { factorise, invert, logDiagonal, packedIndex, packedLength } from "../../math/triangular.ts";
import { Surface } from "../../process/maps/exposure.ts";
import { UNSEEN } from "../../process/maps/plan.ts";
import type { State } from "../../process/state.ts";
import { type Change, drawsFor, roomFor, type Sight } from "./sight.ts";

/** Each effect is normal about 0, for a standard deviation of its covariate or for a level against the first. */
export const EFFECT_SD = 2;
/** A step goes this share of the way to the mode. Short ones serve where there are many effects. */
const PACE = { least: 0.02, most: 1 };
/** And at most so many standard deviations for each effect: far from the mode, no longer step could be reversed. */
const REACH = { least: 2, most: 100 };

interface Stride {
  readonly pace: number;
  readonly reach: number;
}
/** The most auxiliary offspring of a proposal. */
const MOST_DRAWS = { perPoint: 6, besides: 1000 };

/** Under a map, a pattern's background has one rate. */
const ANYWHERE = new Float64Array(0);

/** The normal law that approximates the posterior near a surface's effects. */
class Approximation {
  readonly gradient: Float64Array;
  /** The precision, and then the inverse W of its Cholesky factor. */
  readonly matrix: Float64Array;
  /** β + m for each event. */
  rates: Float64Array = new Float64Array(0);
  private readonly step: Float64Array;

  constructor(readonly order: number) {
    this.gradient = new Float64Array(order);
    this.step = new Float64Array(order);
    this.matrix = new Float64Array(packedLength(order));
  }

  /** To be called once the gradient and the precision are summed up. */
  finish(): void {
    factorise(this.matrix, 0, this.order);
    invert(this.matrix, 0, this.order);
  }

  /** Writes from + Wᵀ (drift W g + spread ε). */
  propose(from: Float64Array, stride: Stride, random: Random, to: Float64Array): void {
    const { matrix, order } = this;
    const [drift, spread] = this.scalesOf(stride);
    to.set(from);
    for (let i = 0; i < order; i++) {
      const step = drift * this.pull(i) + spread * random.normal();
      for (let j = 0; j <= i; j++) to[j] += matrix[packedIndex(i, j)] * step;
    }
  }

  logDensity(from: Float64Array, stride: Stride, to: Float64Array): number {
    const { matrix, order, step } = this;
    const [drift, spread] = this.scalesOf(stride);
    let squares = 0;
    for (let j = order - 1; j >= 0; j--) {
      let rest = to[j] - from[j];
      for (let i = j + 1; i < order; i++) rest -= matrix[packedIndex(i, j)] * step[i];
      step[j] = rest / matrix[packedIndex(j, j)];
      squares += (step[j] - drift * this.pull(j)) ** 2;
    }
    return -squares / (2 * spread * spread) - logDiagonal(matrix, 0, order);
  }

  private scalesOf({ pace, reach }: Stride): [number, number] {
    let squares = 0;
    for (let i = 0; i < this.order; i++) squares += this.pull(i) ** 2;
    return [Math.min(pace, reach * Math.sqrt(this.order / squares)), Math.sqrt(pace * (2 - pace))];
  }

  private pull(i: number): number {
    let total = 0;
    for (let j = 0; j <= i; j++) total += this.matrix[packedIndex(i, j)] * this.gradient[j];
    return total;
  }
}

export class EffectsMove {
  private readonly order: number;
  private spare: Surface;
  private readonly here: Approximation;
  private readonly there: Approximation;
  /** The terms' sums and covariances over the fitted points. */
  private readonly fittedSums: Float64Array;
  private readonly covariance: Float64Array;
  /** The sums and the count again, with the background's points in masks. */
  private readonly sums: Float64Array;
  private count = 0;
  /** For each of the plan's `windows`, the sum of its patterns' background rates. */
  private backgroundRates: readonly number[] = [];
  /** The sorts of each event's drawn offspring, one event after another. */
  private sorts: Int32Array = new Int32Array(0);
  private spreads: Float64Array = new Float64Array(0);
  private readonly vector: Float64Array;
  private readonly slope: Float64Array;
  private readonly change: Change;

  /** The prior is cut off where the highest exposure passes `mostLevel`. */
  constructor(
    private readonly state: State,
    private readonly sight: Sight,
    private readonly mostLevel: number,
  ) {
    const { plan, sortOfPoint } = sight.exposure;
    const order = plan.terms.length;
    const { count } = state.model.tree;
    this.order = order;
    this.spare = new Surface(plan);
    [this.here, this.there] = [new Approximation(order), new Approximation(order)];
    [this.fittedSums, this.sums, this.vector, this.slope] = [0, 0, 0, 0].map(() => new Float64Array(order));
    this.covariance = new Float64Array(packedLength(order));
    this.change = { next: this.spare.heights, after: 0, before: 0, offset: 0, bound: 0 };
    for (let point = 0; point < count; point++) {
      const terms = plan.covariates.subarray(sortOfPoint[point] * order);
      for (let i = 0; i < order; i++) this.fittedSums[i] += terms[i];
      this.addProducts(this.covariance, terms, 1 / count);
    }
    this.addProducts(this.covariance, this.fittedSums, -1 / count ** 2);
  }

  /** `slots` hold all the events, seen or not, and `masked` has the sorts of the background's points in masks. */
  run(slots: readonly number[], masked: readonly number[], random: Random): void {
    const { state, sight, here, there, spare, order, sums } = this;
    const { exposure } = sight;
    const { surface } = exposure;
    this.backgroundRates = exposure.plan.windows.map(({ patterns }) =>
      sum(patterns.map((pattern) => state.background.rateAt(ANYWHERE, pattern))),
    );
    sums.set(this.fittedSums);
    this.count = state.model.tree.count + masked.length;
    for (const sort of masked) for (let i = 0; i < order; i++) sums[i] += exposure.plan.covariates[sort * order + i];
    let drawn = 0;
    for (const slot of slots) {
      const end = drawn + drawsFor(state.partition.sizes[slot]);
      this.sorts = withRoom(this.sorts, end);
      while (drawn < end) this.sorts[drawn++] = sight.drawSort(slot, random);
    }
    const pace = PACE.least + (PACE.most - PACE.least) * random.uniform() ** (1 + order / 4);
    const stride = { pace, reach: REACH.least * (REACH.most / REACH.least) ** random.uniform() };
    this.approximate(surface, slots, here);
    here.propose(surface.effects, stride, random, this.vector);
    spare.set(this.vector);
    if (!(spare.highest <= Math.max(this.mostLevel, surface.highest))) return;
    this.approximate(spare, slots, there);
    let logRatio = this.logOwnFactors(spare) - this.logOwnFactors(surface);
    logRatio += there.logDensity(spare.effects, stride, surface.effects);
    logRatio -= here.logDensity(surface.effects, stride, spare.effects);
    if (!(Math.log(random.uniform()) < logRatio + this.logEventFactors(slots, random))) return;
    const logLevels = Math.log(spare.highest / surface.highest);
    slots.forEach((slot, k) => {
      state.logWeights[slot] += logLevels + Math.log(here.rates[k] / there.rates[k]);
    });
    exposure.take(spare);
    this.spare = surface;
    state.background.load(state.background.save());
    state.refreshFloor();
  }

  /** The prior, Π e(x) and exp(-∫ e b). The last is constant unless windows and their background rates both differ. */
  private logOwnFactors({ effects, logScale, integrals }: Surface): number {
    let total = -this.count * logScale;
    for (let w = 0; w < integrals.length; w++) total -= this.backgroundRates[w] * integrals[w][0];
    for (let i = 0; i < this.order; i++) total += effects[i] * (this.sums[i] - (0.5 * effects[i]) / EFFECT_SD ** 2);
    return total;
  }

  /** The change in Π w^(α + n) exp(-β w - w m), which has the Jacobian in it. */
  private logEventFactors(slots: readonly number[], random: Random): number {
    const { state, sight, here, there, spare, sorts, change } = this;
    const { heights, highest } = sight.exposure.surface;
    const { sizes } = state.partition;
    const next = spare.heights;
    this.spreads = withRoom(this.spreads, slots.length);
    const spreads = this.spreads.subarray(0, slots.length);
    let widest = 0;
    for (let sort = 0; sort < next.length; sort++) widest = Math.max(widest, Math.abs(next[sort] - heights[sort]));
    for (let k = 0, at = 0; k < slots.length; k++) {
      const draws = drawsFor(sizes[slots[k]]);
      const growth = here.rates[k] / there.rates[k];
      let squares = 0;
      for (const end = at + draws; at < end; at++) {
        if (sorts[at] !== UNSEEN) squares += (growth * next[sorts[at]] - heights[sorts[at]]) ** 2;
      }
      spreads[k] = sight.weightOf(slots[k]) * Math.sqrt(squares / draws);
    }
    const room = roomFor(sum(spreads), MOST_DRAWS.perPoint * this.count + MOST_DRAWS.besides);
    let total = 0;
    change.next = next;
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      const growth = here.rates[k] / there.rates[k];
      const before = sight.weightOf(slot);
      const after = growth * before;
      change.before = before;
      change.after = after;
      change.bound = Math.abs(after - before) * Math.max(highest, spare.highest) + Math.min(before, after) * widest;
      total += (state.prior.shape + sizes[slot]) * Math.log(growth) - sight.rateOf(slot) * (after - before);
      total += sight.exchange(slot, change, room * spreads[k], random);
    }
    return total;
  }

  private approximate(
    { effects, heights, means, integrals }: Surface,
    slots: readonly number[],
    out: Approximation,
  ): void {
    const { state, sight, sorts, order, vector, slope } = this;
    const { covariates } = sight.exposure.plan;
    const { gradient, matrix } = out;
    out.rates = withRoom(out.rates, slots.length);
    for (let i = 0; i < matrix.length; i++) matrix[i] = state.background.mass * this.covariance[i];
    for (let i = 0; i < order; i++) {
      gradient[i] = this.sums[i] - this.count * means[i] - effects[i] / EFFECT_SD ** 2;
      for (let w = 0; w < integrals.length; w++) gradient[i] -= this.backgroundRates[w] * integrals[w][1 + i];
      matrix[packedIndex(i, i)] += EFFECT_SD ** -2;
    }
    for (let k = 0, start = 0; k < slots.length; k++) {
      const size = state.partition.sizes[slots[k]];
      const draws = drawsFor(size);
      let rate = sight.rateOf(slots[k]);
      for (let at = start; at < start + draws; at++) if (sorts[at] !== UNSEEN) rate += heights[sorts[at]] / draws;
      const weight = (state.prior.shape + size) / rate;
      slope.fill(0);
      for (const end = start + draws; start < end; start++) {
        const sort = sorts[start];
        if (sort === UNSEEN) continue;
        const share = heights[sort] / draws;
        for (let i = 0; i < order; i++) {
          vector[i] = covariates[sort * order + i] - means[i];
          slope[i] += share * vector[i];
        }
        this.addProducts(matrix, vector, weight * share);
      }
      for (let i = 0; i < order; i++) gradient[i] -= weight * slope[i];
      this.addProducts(matrix, slope, -weight / rate);
      out.rates[k] = rate;
    }
    out.finish();
  }

  private addProducts(matrix: Float64Array, vector: Float64Array, factor: number): void {
    for (let i = 0, at = 0; i < this.order; i++) {
      for (let j = 0; j <= i; j++) matrix[at++] += factor * vector[i] * vector[j];
    }
  }
}

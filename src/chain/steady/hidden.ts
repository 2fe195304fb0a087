/**
 * Imputes the points that steady sources lose at places which masks hide for longer than others.
 *
 * A point at u is lost with the probability h = 1 - S(u) / S, so the lost ones are Poisson given the sources, and the
 * sources with no fitted point are the prior's, thinned by that condition. Both are drawn afresh for each move, and none
 * outlasts it. Stretched weights (starts.ts) must not stretch the losses, so under them h is divided by the stretch.
 *
 * A cluster that becomes a source is offered the lost points that it would have if h were everywhere ĥ, its mean at the
 * n fitted ones. Over that proposal's density, the source's weight has the further factors ((β + 1) / (β + 1 - ĥ))^(α + n)
 * and Π h / ĥ.
 */
import { mean, sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { ImputedPoints } from "../../parts/exposure/imputed-points.ts";
import { MOST_UNSEEN_POINTS } from "../../parts/exposure/unseen-events.ts";
import type { SteadyPlan } from "../../parts/steady/plan.ts";
import { localSpans } from "../../parts/steady/span.ts";
import { NO_OFFSPRING } from "../../process/cluster-model.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import { drawSize } from "../../process/partition-prior.ts";
import { HIDDEN } from "../../process/regions/zones.ts";
import type { State } from "../../process/state.ts";

export class HiddenPoints {
  private readonly points: ImputedPoints;
  /** h at each of `points`. */
  private readonly shares: number[] = [];
  private readonly place: Float64Array;
  private readonly spansAt: readonly ReturnType<typeof localSpans>[];
  private stretch = 1;

  /** `lostShares` has h at the fitted points of the sources' `state`. */
  constructor(
    private readonly plan: SteadyPlan,
    private readonly lostShares: Float64Array,
    domain: Domain,
    private readonly state: State,
  ) {
    this.points = new ImputedPoints(plan.unevenAxes.length);
    this.place = new Float64Array(plan.unevenAxes.length);
    this.spansAt = patternsOf(domain).map((pattern) => localSpans(pattern, plan.unevenAxes));
  }

  /** Loads the partition with `labels` and the imputed points. The sources' θ must be in their slots. */
  loadWith(labels: Int32Array, logWeights: Float64Array, stretch: number, random: Random): void {
    const { points, place, state } = this;
    const { model, prior, parentBoxes } = state;
    const parents: number[] = [];
    this.stretch = stretch;
    points.count = 0;
    logWeights.forEach((logWeight, slot) => {
      for (let left = random.poisson(Math.exp(logWeight)); left > 0; left--) {
        if (this.drawPoint(slot, random.uniform(), random) > 0) parents.push(slot);
      }
    });
    let slot = logWeights.length;
    const expected = (prior.rates.eventRate * prior.exposure * parentBoxes.volume) / prior.volume;
    for (let left = random.poisson(expected); left > 0; left--) {
      model.reserve(slot + 1);
      state.drawFromPrior(slot, random);
      model.locate(slot, place);
      if (this.spansAt[state.homes[slot]](place) === undefined) continue;
      const end = parents.length + drawSize(prior, random);
      if (end - parents.length > MOST_UNSEEN_POINTS) continue;
      while (points.count < end && this.drawPoint(slot, stretch * random.uniform(), random) > 0);
      if (points.count < end) points.count = parents.length;
      else {
        while (parents.length < end) parents.push(slot);
        slot++;
      }
    }
    for (let i = 0; i < parents.length; i++) points.store(state, labels.length + i, i);
    const all = new Int32Array(labels.length + parents.length);
    all.set(labels);
    all.set(parents, labels.length);
    state.partition.load(all, slot);
  }

  /** Whether a source of these `fitted` points could have been offered any. */
  mayLose(fitted: readonly number[]): boolean {
    return this.meanShare(fitted) > 0;
  }

  /** The logarithm of the first factor. */
  logGain(fitted: readonly number[]): number {
    const { shape, rate } = this.state.prior;
    return -(shape + fitted.length) * Math.log1p(-this.meanShare(fitted) / (this.stretch * (rate + 1)));
  }

  /** The logarithm of the second. */
  logCorrection(fitted: readonly number[], lost: readonly number[]): number {
    const [share, first] = [this.meanShare(fitted), this.state.partition.firstImputed];
    return sum(lost.map((point) => Math.log(this.shares[point - first] / share)));
  }

  /** Draws lost points for a slot whose statistics are those of the `fitted` ones, and returns their `logCorrection`. */
  offer(slot: number, fitted: readonly number[], random: Random): number {
    const { state, stretch } = this;
    const { shape, rate } = state.prior;
    const share = this.meanShare(fitted);
    this.points.count = this.admitted;
    state.drawEvent(slot, fitted.length, random, fitted[0]);
    const weight = random.gamma(shape + fitted.length, rate + 1 - share / stretch);
    let total = 0;
    for (let left = random.poisson((weight * share) / stretch); left > 0 && total > -Infinity; left--) {
      total += Math.log(this.drawPoint(slot, 0, random) / share);
    }
    return total;
  }

  /** Gives a slot the points that were last offered. */
  admit(slot: number): void {
    this.points.admit(this.state, this.admitted, slot);
  }

  private get admitted(): number {
    return this.state.partition.pointCount - this.state.partition.firstImputed;
  }

  private meanShare(fitted: readonly number[]): number {
    return mean(fitted.map((point) => this.lostShares[point]));
  }

  /** Draws a point of a source. If its h is above `least`, keeps it and returns h. Edges are ignored, so h is 0 outside. */
  private drawPoint(slot: number, least: number, random: Random): number {
    const { place, points, state } = this;
    const mark = state.model.drawOffspring(slot, random, place);
    if (mark === NO_OFFSPRING) return 0;
    const pattern = state.homes[slot];
    const share = 1 - (this.spansAt[pattern](place) ?? Infinity) / this.plan.spans[pattern];
    if (!(share > least)) return 0;
    this.shares[points.count] = share;
    points.keep(place, mark, pattern, HIDDEN);
    return share;
  }
}

/**
 * The part of a sweep under a map in which no offspring is imputed. It starts from drawn events, and leaves their
 * posterior invariant. The imputer must then draw all that is unseen afresh.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Imputer } from "../../parts/exposure/imputer.ts";
import type { Backend } from "../../process/backend.ts";
import type { Domain } from "../../process/dataset.ts";
import { type Exposure, meanExposure, mostLevel } from "../../process/maps/exposure.ts";
import { BACKGROUND } from "../../process/partition.ts";
import type { State, Stratum } from "../../process/state.ts";
import { effortFor } from "../warmup.ts";
import { EffectsMove } from "./effects.ts";
import { Regroup } from "./regroup.ts";
import { Relabel } from "./relabel.ts";
import { drawsFor, Sight } from "./sight.ts";
import { WeightMoves } from "./weights.ts";

/** Proposals a sweep for each point, where the map thins nearly all offspring away. */
export interface RegroupRates {
  readonly splitMerge: number;
  readonly raiseCluster: number;
}

const LEAST: RegroupRates = { splitMerge: 0.12, raiseCluster: 0.05 };

/** Small data can afford more of them. */
export function regroupRatesFor(pointCount: number): RegroupRates {
  return {
    splitMerge: effortFor(pointCount, LEAST.splitMerge, 2, 300),
    raiseCluster: effortFor(pointCount, LEAST.raiseCluster, 0.4, 60),
  };
}

/**
 * The higher the peak exposure is over the mean, the more imputing costs and the less the moves that follow it achieve.
 * So rounds of labels, rates and cluster moves that impute nothing come between: `perPeak` times that ratio, and fewer
 * in large data.
 */
const ROUNDS = { perPeak: 0.5, most: 6, work: 20_000 };

/** The share of the clusters that are offered a new event in a round. */
const REDRAWN_SHARE = 0.25;
/** The least share of the sweeps in which the usual cluster moves run too. They alone suit clusters that an edge cuts. */
const LEAST_IMPUTED_MOVES = 0.15;

export class ExposureMoves {
  private readonly sight: Sight;
  private readonly regroup: Regroup;
  private readonly meanExposure: number;
  private readonly effects: EffectsMove | undefined;
  private readonly weights: WeightMoves;
  private readonly relabel: Relabel;

  constructor(
    private readonly state: State,
    private readonly exposure: Exposure,
    private readonly imputer: Imputer,
    domain: Domain,
    private readonly rates: RegroupRates,
  ) {
    this.sight = new Sight(state, exposure, domain);
    this.relabel = new Relabel(state, this.sight, imputer);
    this.weights = new WeightMoves(state, this.sight);
    this.regroup = new Regroup(state, this.sight, imputer.margins);
    this.meanExposure = meanExposure(exposure.plan);
    const most = mostLevel(exposure.plan, state.model.tree.count);
    this.effects = exposure.plan.terms.length > 0 ? new EffectsMove(state, this.sight, most) : undefined;
  }

  /** The less a map thins away, the better the usual moves do, and the less is left to these. */
  private get keptShare(): number {
    return this.meanExposure / this.exposure.level;
  }

  /** Draws whether the usual cluster moves, which take the imputed points along, run in this sweep. */
  wantsImputedMoves(random: Random): boolean {
    return random.uniform() < Math.max(LEAST_IMPUTED_MOVES, 4 * this.keptShare ** 2);
  }

  /** The partition must be whole. Early in warm-up, when clusters form, a `raiseEffort` above 1 adds proposals. */
  moveClusters(random: Random, raiseEffort: number = 1): void {
    const { state, imputer, rates } = this;
    imputer.confine(state, random);
    imputer.forget(state);
    this.regroupAt(rates.splitMerge, rates.raiseCluster * Math.max(1, raiseEffort), random);
  }

  /** Follows `moveClusters`. No round changes the exposure, so their number may depend on it. */
  async runRounds(backend: Backend, random: Random, holdsParameters: boolean): Promise<void> {
    const { splitMerge, raiseCluster } = this.rates;
    const most = effortFor(this.state.model.tree.count, 0, ROUNDS.most, ROUNDS.work);
    for (let left = Math.floor(Math.min(most, ROUNDS.perPeak / this.keptShare)); left > 0; left--) {
      await this.moveLabels(backend, random, holdsParameters);
      this.regroupAt(Math.min(splitMerge, LEAST.splitMerge), Math.min(raiseCluster, LEAST.raiseCluster), random);
    }
  }

  /** Moves the labels and the rates. Follows `moveClusters`. */
  moveLabels(backend: Backend, random: Random, holdsParameters: boolean): Promise<void> {
    return this.relabel.run(this.seenSlots(), backend, random, holdsParameters);
  }

  /** Moves the weights, their rate and the effects. The partition may be an outline. */
  moveWeights(random: Random, holdsParameters: boolean): void {
    const { state, imputer, effects } = this;
    imputer.confine(state, random);
    imputer.forget(state);
    const seen = this.seenSlots();
    const unseen = holdsParameters ? [] : state.strata().flatMap((stratum) => this.drawUnseenEvents(stratum, random));
    const slots = [...seen, ...unseen];
    this.weights.run(slots, !holdsParameters, random);
    if (effects && !holdsParameters) {
      const masked: number[] = [];
      imputer.drawMaskedBackground(state, random, (position, _mark, pattern) => {
        masked.push(this.exposure.sortAt(position, pattern));
      });
      effects.run(slots, masked, random);
    }
    for (const slot of unseen) state.partition.release(slot);
  }

  /** What the log-likelihood has besides the log intensities at the level: the thinning, less an estimate of the mass. */
  logLikelihoodBesides(random: Random): number {
    const { state, sight, exposure } = this;
    const { labels, sizes, firstImputed, pointCount } = state.partition;
    const own = sizes.slice();
    let total = -state.background.mass;
    for (let point = 0; point < state.model.tree.count; point++) total += exposure.logShareOf(point);
    for (let point = firstImputed; point < pointCount; point++) {
      if (labels[point] === BACKGROUND) total++;
      else if (labels[point] >= 0) own[labels[point]]--;
    }
    const massOf = (slot: number): number => {
      sight.survey(slot, drawsFor(own[slot]), random);
      return sight.weightOf(slot) * sight.mean;
    };
    return total - sum(this.seenSlots().map(massOf));
  }

  private regroupAt(splitMerge: number, raiseCluster: number, random: Random): void {
    const { regroup } = this;
    const { partition, model, background } = this.state;
    const effort = 1 - this.keptShare;
    const anchors = this.seenSlots().map((slot) => partition.first[slot]);
    for (const anchor of anchors) if (random.uniform() < effort * REDRAWN_SHARE) regroup.redraw(anchor, random);
    const raises = background.mass > 0 ? raiseCluster : 0;
    regroup.run(Math.ceil(effort * splitMerge * model.tree.count), Math.ceil(raises * model.tree.count), random);
  }

  private seenSlots(): number[] {
    const { sizes, slotCount } = this.state.partition;
    const slots: number[] = [];
    for (let slot = 0; slot < slotCount; slot++) if (sizes[slot] > 0) slots.push(slot);
    return slots;
  }

  /** The prior's events that show no point, each in a slot that is open and empty. */
  private drawUnseenEvents({ prior, pattern, volume }: Stratum, random: Random): number[] {
    const { state, sight, imputer } = this;
    const { partition } = state;
    const { level } = this.exposure;
    const slots: number[] = [];
    let slot = partition.open();
    for (let left = random.poisson(prior.rates.eventRate * volume); left > 0; left--) {
      if (!imputer.unseen.drawFromPrior(state, slot, random, pattern)) continue;
      const weight = random.gamma(prior.shape, sight.rateOf(slot));
      if (sight.showsAny(slot, random.poisson(weight * level), random)) continue;
      sight.setWeight(slot, weight);
      slots.push(slot);
      slot = partition.open();
    }
    partition.release(slot);
    return slots;
  }
}

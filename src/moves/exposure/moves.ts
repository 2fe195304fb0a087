/**
 * The part of a sweep under a map in which no offspring is imputed. It starts from drawn events, and leaves their
 * posterior invariant. The imputer must then draw all that is unseen afresh.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Imputer } from "../../parts/exposure/imputer.ts";
import type { Domain } from "../../process/dataset.ts";
import { type Exposure, meanExposure, mostLevel } from "../../process/maps/exposure.ts";
import { BACKGROUND } from "../../process/partition.ts";
import type { State, Stratum } from "../../process/state.ts";
import { EffectsMove } from "./effects.ts";
import { Regroup } from "./regroup.ts";
import { type Change, drawsFor, NOISE, Sight } from "./sight.ts";

/** Proposals a sweep for each point, where the map thins nearly all offspring away. */
export interface RegroupRates {
  readonly splitMerge: number;
  readonly raiseCluster: number;
}

export const REGROUP_RATES: RegroupRates = { splitMerge: 0.12, raiseCluster: 0.05 };
/** The share of the clusters that are offered a new event in a sweep. */
const REDRAWN_SHARE = 0.25;
/** The least share of the sweeps in which the usual cluster moves run too. They alone suit clusters that an edge cuts. */
const LEAST_IMPUTED_MOVES = 0.15;

export class ExposureMoves {
  private readonly sight: Sight;
  private readonly regroup: Regroup;
  private readonly meanExposure: number;
  private readonly effects: EffectsMove | undefined;
  private readonly change: Change = { next: new Float64Array(0), after: 0, before: 0, offset: 0, bound: 0 };

  constructor(
    private readonly state: State,
    private readonly exposure: Exposure,
    private readonly imputer: Imputer,
    domain: Domain,
    private readonly rates: RegroupRates,
  ) {
    this.sight = new Sight(state, exposure, domain);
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
    const { state, regroup, rates } = this;
    const { partition, model, background } = state;
    this.imputer.confine(state, random);
    this.imputer.forget(state);
    const effort = (1 - this.keptShare) ** 2;
    const anchors = this.seenSlots().map((slot) => partition.first[slot]);
    for (const anchor of anchors) if (random.uniform() < effort * REDRAWN_SHARE) regroup.redraw(anchor, random);
    const raises = background.mass > 0 ? rates.raiseCluster * Math.max(1, raiseEffort) : 0;
    regroup.run(Math.ceil(effort * rates.splitMerge * model.tree.count), Math.ceil(raises * model.tree.count), random);
  }

  /** Moves the weights, and then the effects. The partition may be an outline. */
  moveWeights(random: Random, holdsEffects: boolean): void {
    const { state, imputer, effects } = this;
    imputer.confine(state, random);
    imputer.forget(state);
    const seen = this.seenSlots();
    for (const slot of seen) this.redrawWeight(slot, random);
    if (!effects || holdsEffects) return;
    const masked: number[] = [];
    imputer.drawMaskedBackground(state, random, (position, _mark, pattern) => {
      masked.push(this.exposure.sortAt(position, pattern));
    });
    const unseen = state.strata().flatMap((stratum) => this.drawUnseenEvents(stratum, random));
    effects.run([...seen, ...unseen], masked, random);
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

  private seenSlots(): number[] {
    const { sizes, slotCount } = this.state.partition;
    const slots: number[] = [];
    for (let slot = 0; slot < slotCount; slot++) if (sizes[slot] > 0) slots.push(slot);
    return slots;
  }

  /** Proposes from Ga(α + n, β + m̂), which leaves the ratio exp(-(w' - w) (m - m̂)). */
  private redrawWeight(slot: number, random: Random): void {
    const { state, sight, change, exposure } = this;
    const size = state.partition.sizes[slot];
    sight.survey(slot, drawsFor(size), random);
    const { mean, variance } = sight;
    change.next = exposure.surface.heights;
    change.before = sight.weightOf(slot);
    change.after = random.gamma(state.prior.shape + size, sight.rateOf(slot) + mean);
    const growth = change.after - change.before;
    change.offset = growth * mean;
    change.bound = Math.abs(growth) * Math.max(mean, exposure.level - mean);
    const room = Math.min(4 * drawsFor(size), (growth * growth * variance) / NOISE);
    if (Math.log(random.uniform()) < sight.exchange(slot, change, room, random)) sight.setWeight(slot, change.after);
  }

  /** The prior's events that show no point, each in a slot that is open and empty. */
  private drawUnseenEvents({ prior, pattern, volume }: Stratum, random: Random): number[] {
    const { state, sight, imputer } = this;
    const { partition } = state;
    const { level } = this.exposure;
    const slots: number[] = [];
    let slot = partition.open();
    for (let left = random.poisson(prior.rates.eventRate * volume); left > 0; left--) {
      if (!imputer.drawFromPrior(state, slot, random, pattern)) continue;
      const weight = random.gamma(prior.shape, sight.rateOf(slot));
      let offspring = random.poisson(weight * level);
      while (offspring > 0 && random.uniform() * level >= sight.drawHeight(slot, random)) offspring--;
      if (offspring > 0) continue;
      sight.setWeight(slot, weight);
      slots.push(slot);
      slot = partition.open();
    }
    partition.release(slot);
    return slots;
  }
}

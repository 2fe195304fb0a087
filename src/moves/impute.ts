/**
 * Imputes the points in unobserved regions: masks, held-out patches and, if edges are corrected, all that is outside
 * the window.
 *
 * Given the events that have an observed point, the rest of the process is independent of the data. Their unobserved
 * offspring and the unobserved background are Poisson, and the events with no observed offspring are the prior's events
 * thinned by that condition. Drawing all three afresh is a Gibbs step, after which the other moves see a complete
 * pattern.
 */

import { sum, withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import { isGeographic } from "../process/axes.ts";
import type { Background } from "../process/background.ts";
import { NO_OFFSPRING } from "../process/cluster-model.ts";
import { type Domain, patternsOf } from "../process/dataset.ts";
import { BACKGROUND } from "../process/partition.ts";
import type { PartitionPrior } from "../process/partition-prior.ts";
import type { PointTree } from "../process/point-tree.ts";
import { type Cover, coverOf, measureMargins } from "../process/regions/margin.ts";
import { ParentBoxes } from "../process/regions/parent-boxes.ts";
import { volumeWithin, windowTest, windowVolume } from "../process/regions/window.ts";
import { HELD_OUT, OBSERVED, OUTSIDE, type Zone, Zones } from "../process/regions/zones.ts";
import type { State } from "../process/state.ts";

/** Plain data: what an imputer carries from one sweep to the next. */
export interface Imputed {
  readonly sweeps: number;
  readonly margins: readonly number[] | undefined;
  readonly positions: Float64Array;
  readonly marks: Int32Array;
  readonly patterns?: Int32Array;
  readonly heldOutCount: number;
}

/** The margins are measured this many times in warm-up. Each time they may shrink to this share of what they were. */
const MEASUREMENTS = { count: 12, shrinkage: 0.8 };

/**
 * Imputing costs a draw for every point of the pattern, however few are kept. Where most of a large pattern is observed,
 * the imputed points hold little back, and are drawn in every other sweep only.
 */
const RESTS = { leastPoints: 2000, leastShare: 0.8 };

/**
 * The posterior is conditioned on no wholly unobserved cluster having more points than both this and the data. Where the
 * data have few clusters, the priors would otherwise hide one of any size now and then.
 */
const MOST_UNSEEN_POINTS = 100_000;

/** A cluster with this many imputed points for each observed one is held in place by them, and gets further rounds. */
const MOSTLY_UNSEEN = { ratio: 3, rounds: 8 };

/**
 * The number of offspring of an event that has any. Spread them over a unit of time: the first comes at t with a density
 * in proportion to (β + t)^-(α + 1), the weight is then Ga(α + 1, β + t), and the rest are Poisson.
 */
export function drawSize({ shape, rate, logEmptyProbability }: PartitionPrior, random: Random): number {
  const share = random.uniform();
  const growth =
    shape === 0 ? share * Math.log1p(1 / rate) : -Math.log1p(share * Math.expm1(logEmptyProbability)) / shape;
  const time = Math.min(1, rate * Math.expm1(growth));
  return 1 + random.poisson((1 - time) * random.gamma(shape + 1, rate + time));
}

function boundsOfTree({ positions, dimensions, count }: PointTree): Float64Array {
  const bounds = Float64Array.from({ length: 2 * dimensions }, (_, i) => (i % 2 === 0 ? Infinity : -Infinity));
  for (let i = 0; i < count * dimensions; i++) {
    const at = 2 * (i % dimensions);
    bounds[at] = Math.min(bounds[at], positions[i]);
    bounds[at + 1] = Math.max(bounds[at + 1], positions[i]);
  }
  return bounds;
}

export class Imputer {
  /** How many of the imputed points are in the held-out region. Its mean is the intensity's integral there. */
  heldOutCount = 0;
  private sweeps = 0;
  private margins: readonly number[] | undefined;
  /** Where each pattern's events lie. */
  private covers: readonly Cover[];
  private readonly windowVolume: number;
  private readonly regions: readonly Zones[];
  private readonly position: Float64Array;
  /** Whether the window is a flat box without masks. The box of the points, in the model's coordinates, is then observed. */
  private readonly isSolid: boolean;
  private interior: Float64Array | undefined;
  /** The imputed points, and after them those of the event in hand. */
  private positions: Float64Array = new Float64Array(0);
  private marks: Int32Array = new Int32Array(0);
  private patterns: Int32Array = new Int32Array(0);
  private zones: Uint8Array = new Uint8Array(0);
  private count = 0;

  constructor(
    private readonly domain: Domain,
    private readonly warmup: number,
  ) {
    this.regions = patternsOf(domain).map((pattern) => new Zones(pattern));
    this.position = new Float64Array(domain.axes.length);
    this.isSolid = !(domain.replicates || domain.gaps || domain.masks || domain.patches || isGeographic(domain.axes));
    this.windowVolume = windowVolume(domain);
    this.covers = patternsOf(domain).map((pattern) => ({
      volume: volumeWithin(pattern),
      contains: windowTest(pattern),
    }));
  }

  /**
   * Called with every occupied slot's event drawn. It leaves it so, with -Infinity as any other slot's log weight.
   * Unless the partition `isWhole`, it is an outline, whose imputed points are lost and whose events cannot be redrawn.
   */
  impute(state: State, random: Random, isWhole: boolean = true): void {
    const { partition } = state;
    const hasMoved = this.placeMargins(state, random);
    const isLight =
      state.model.tree.count >= RESTS.leastPoints &&
      this.domain.observedVolume >= RESTS.leastShare * state.prior.volume;
    if (this.sweeps++ % 2 === 1 && isWhole && isLight && !hasMoved) return;
    partition.dropImputed();
    // Sources move, and bounds kept from an earlier sweep would be state that no checkpoint holds.
    if (state.sources) this.interior = undefined;
    this.count = this.heldOutCount = 0;
    const imputesOffspring = this.domain.correction || this.domain.masks || this.domain.patches;
    const mayRedraw = isWhole && state.model.marginals !== undefined && !state.sources;
    const logLeast = state.floor.logLeast + state.logNegligibleShare;
    for (let slot = 0; slot < partition.slotCount; slot++) {
      if (partition.sizes[slot] === 0) state.setLogWeight(slot, -Infinity);
      else if (imputesOffspring && !this.isInterior(state, slot, logLeast))
        this.imputeOffspring(state, slot, mayRedraw, random);
    }
    if (imputesOffspring) this.imputeUnseenEvents(state, random);
    this.imputeBackground(state, random);
  }

  save(): Imputed {
    const { sweeps, margins, count, heldOutCount } = this;
    const positions = this.positions.slice(0, count * this.position.length);
    return {
      sweeps,
      margins,
      positions,
      marks: this.marks.slice(0, count),
      patterns: this.patterns.slice(0, count),
      heldOutCount,
    };
  }

  /** Gives the model its imputed points back, ready for the partition to load their labels. */
  load(state: State, { sweeps, margins, positions, marks, patterns, heldOutCount }: Imputed): void {
    this.heldOutCount = heldOutCount;
    this.sweeps = sweeps;
    if (margins) this.setMargins(state, margins);
    this.positions = positions.slice();
    this.marks = marks.slice();
    this.patterns = patterns?.slice() ?? new Int32Array(marks.length);
    this.zones = new Uint8Array(marks.length);
    this.count = marks.length;
    for (let i = 0; i < marks.length; i++) this.store(state, state.partition.firstImputed + i, i);
  }

  /** Returns whether they moved. Margins that followed the state for ever would bias the chain, so only warm-up does. */
  private placeMargins(state: State, random: Random): boolean {
    const { domain, sweeps, warmup, margins } = this;
    const stated = domain.correction?.margins;
    const isDue = !stated && sweeps < warmup && (warmup - 1 - sweeps) % Math.ceil(warmup / MEASUREMENTS.count) === 0;
    if (!domain.correction || (margins && !isDue)) return false;
    this.setMargins(state, stated ?? this.measure(state, random));
    return true;
  }

  private measure({ model, partition }: State, random: Random): number[] {
    const slot = partition.open();
    const measured = measureMargins(model, slot, this.domain, random);
    partition.release(slot);
    return measured.map((margin, d) => Math.max(margin, MEASUREMENTS.shrinkage * (this.margins?.[d] ?? 0)));
  }

  private setMargins(state: State, margins: readonly number[]): void {
    const { domain } = this;
    this.margins = margins;
    this.covers = patternsOf(domain).map((pattern) => coverOf(pattern, margins));
    state.parentBoxes = new ParentBoxes(domain, margins);
    state.prior.volume = sum(this.covers.map(({ volume }) => volume));
  }

  /** Whether an event is further inside than the margins, and does not reach as far as the outermost points. */
  private isInterior({ model, logWeights }: State, slot: number, logLeast: number): boolean {
    const { margins, position } = this;
    // A stated margin may be narrower than the clusters.
    if (!this.isSolid || !margins || this.domain.correction?.margins) return false;
    model.locate(slot, position);
    for (let d = 0; d < position.length; d++) {
      const range = this.domain.box[d];
      if (position[d] < range[0] + margins[d] || position[d] > range[1] - margins[d]) return false;
    }
    this.interior ??= boundsOfTree(model.tree);
    const { query } = model.tree;
    if (!model.reach(slot, logLeast - logWeights[slot], query)) return false;
    for (let d = 0; d < query.length; d += 2) {
      if (!(query[d] > this.interior[d] && query[d + 1] < this.interior[d + 1])) return false;
    }
    return true;
  }

  private imputeOffspring(state: State, slot: number, mayRedraw: boolean, random: Random): void {
    const first = this.count;
    const least = MOSTLY_UNSEEN.ratio * state.partition.sizes[slot];
    this.offerBrood(state, slot, random);
    const isRedrawn = mayRedraw && this.count - first >= least;
    if (isRedrawn) this.redraw(state, slot, first, least, random);
    this.admit(state, first, slot);
    if (isRedrawn) state.drawEvent(slot, state.partition.sizes[slot], random);
  }

  private offerBrood(state: State, slot: number, random: Random): void {
    for (let left = random.poisson(Math.exp(state.logWeights[slot])); left > 0; left--) {
      this.offerOffspring(state, slot, random);
    }
  }

  /**
   * Draws a cluster's event and its unobserved offspring in turn, several times. For the offspring that is a reversible
   * chain, so it stays one if it is run only from `least` offspring or more, and is undone if it ends with fewer.
   */
  private redraw(state: State, slot: number, first: number, least: number, random: Random): void {
    const { model, partition } = state;
    const end = this.count;
    for (let round = 0; round < MOSTLY_UNSEEN.rounds; round++) {
      const from = round === 0 ? first : end;
      const size = this.count - from;
      for (let i = 0; i < size; i++) {
        this.store(state, partition.pointCount + i, from + i);
        model.add(slot, partition.pointCount + i);
      }
      state.drawEvent(slot, partition.sizes[slot] + size, random);
      for (let i = size - 1; i >= 0; i--) model.remove(slot, partition.pointCount + i);
      this.count = end;
      this.offerBrood(state, slot, random);
    }
    const size = this.count - end;
    this.count = end;
    if (size < least) return;
    const { length } = this.position;
    this.positions.copyWithin(first * length, end * length, (end + size) * length);
    for (const values of [this.marks, this.patterns, this.zones]) values.copyWithin(first, end, end + size);
    this.count = first + size;
  }

  private imputeUnseenEvents(state: State, random: Random): void {
    const { model, partition, prior } = state;
    const { volume } = state.parentBoxes;
    const mostPoints = Math.max(MOST_UNSEEN_POINTS, model.tree.count);
    let slot = partition.open();
    for (
      let left = random.poisson((prior.rates.eventRate * prior.exposure * volume) / prior.volume);
      left > 0;
      left--
    ) {
      state.drawFromPrior(slot, random);
      if (patternsOf(this.domain)[state.homes[slot]].gaps) {
        model.locate(slot, this.position);
        if (!this.covers[state.homes[slot]].contains(this.position)) continue;
      }
      const first = this.count;
      if (!this.offerOffspring(state, slot, random)) continue;
      const size = drawSize(prior, random);
      if (size > mostPoints) {
        this.count = first;
        continue;
      }
      while (this.count < first + size && this.offerOffspring(state, slot, random));
      if (this.count < first + size) {
        this.count = first;
        continue;
      }
      state.setLogWeight(slot, Math.log(random.gamma(prior.shape + size, prior.rate + 1)));
      this.admit(state, first, slot);
      slot = partition.open();
    }
    state.setLogWeight(slot, -Infinity);
    partition.release(slot);
  }

  private imputeBackground(state: State, random: Random): void {
    const { background, model } = state;
    const { domain } = this;
    const fillsGaps = hasGapsToFill(background, this.windowVolume);
    if (!fillsGaps && !domain.masks && !domain.patches) return;
    const mass = background.mass * (fillsGaps ? 1 : background.sheets.volume / this.windowVolume);
    const first = this.count;
    for (let left = random.poisson(mass); left > 0; left--) {
      const pattern = background.drawPosition(random, this.position);
      const mark = model.drawBackgroundMark(random);
      const zone = this.regions[pattern].of(this.position, mark);
      if (zone === OUTSIDE ? fillsGaps : zone !== OBSERVED) this.keep(mark, pattern, zone);
    }
    this.admit(state, first, BACKGROUND);
  }

  /** Draws an offspring, and keeps it if it is unobserved. Where edges are ignored, the outside counts as observed. */
  private offerOffspring({ model, homes }: State, slot: number, random: Random): boolean {
    const mark = model.drawOffspring(slot, random, this.position);
    if (mark === NO_OFFSPRING) return false;
    const zone = this.regions[homes[slot]].of(this.position, mark);
    if (zone === OBSERVED || (zone === OUTSIDE && !this.domain.correction)) return false;
    this.keep(mark, homes[slot], zone);
    return true;
  }

  private keep(mark: number, pattern: number, zone: Zone): void {
    const { position } = this;
    if (this.count === this.marks.length) {
      this.marks = withRoom(this.marks, this.count + 1);
      this.patterns = withRoom(this.patterns, this.marks.length);
      this.zones = withRoom(this.zones, this.marks.length);
      this.positions = withRoom(this.positions, this.marks.length * position.length);
    }
    for (let d = 0; d < position.length; d++) this.positions[this.count * position.length + d] = position[d];
    this.zones[this.count] = zone;
    this.patterns[this.count] = pattern;
    this.marks[this.count++] = mark;
  }

  /** Adds the kept points from `first` on to a cluster or the background. */
  private admit(state: State, first: number, label: number): void {
    for (let i = first; i < this.count; i++) {
      const point = state.partition.appendImputed();
      this.store(state, point, i);
      state.partition.move(point, label);
      if (this.zones[i] === HELD_OUT) this.heldOutCount++;
    }
  }

  private store({ model, background, partition }: State, point: number, index: number): void {
    const { position } = this;
    for (let d = 0; d < position.length; d++) position[d] = this.positions[index * position.length + d];
    model.setImputed(point, position, this.marks[index]);
    partition.placeImputed(point, this.patterns[index]);
    background.setImputed?.(point, position, this.patterns[index]);
  }
}

/** Whether a background has mass outside the windows, whose points must then be imputed. */
function hasGapsToFill({ skipsGaps, sheets }: Background, volume: number): boolean {
  return !skipsGaps && sheets.volume > volume * (1 + 1e-12);
}

/** An imputer for one chain, unless there is nothing to impute. */
export function createImputer(domain: Domain, warmup: number, background: Background): Imputer | undefined {
  const isNeeded =
    domain.correction || domain.masks || domain.patches || hasGapsToFill(background, windowVolume(domain));
  return isNeeded ? new Imputer(domain, warmup) : undefined;
}

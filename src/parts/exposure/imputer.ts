/**
 * Imputes the points in unobserved regions: masks, held-out patches and, if edges are corrected, all that is outside
 * the window. Under a map, it also imputes the offspring that the thinning took.
 *
 * Given the events that have an observed point, the rest of the process is independent of the data. Their unobserved
 * offspring and the unobserved background are Poisson, and the events with no observed offspring are the prior's events
 * thinned by that condition. Drawing all three afresh is a Gibbs step, after which the other moves see a complete
 * pattern.
 */

import type { Random } from "../../math/random.ts";
import { isGeographic } from "../../process/axes.ts";
import type { Background } from "../../process/background.ts";
import { NO_OFFSPRING } from "../../process/cluster-model.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { windowVolume } from "../../process/regions/window.ts";
import { HIDDEN, OBSERVED, OUTSIDE, type Zone, Zones } from "../../process/regions/zones.ts";
import type { State } from "../../process/state.ts";
import { Crossings } from "./crossings.ts";
import { ImputedPoints, type SavedPoints } from "./imputed-points.ts";
import { Margins } from "./margins.ts";
import type { OuterEvents } from "./outer-events.ts";
import { followsPoints, UnseenEvents } from "./unseen-events.ts";

/** Plain data: what an imputer carries from one sweep to the next. */
export interface Imputed extends SavedPoints {
  readonly sweeps: number;
  readonly margins: readonly number[] | undefined;
  /** Whether the outer events are summed out. */
  readonly isSummed?: boolean;
  /** The sizes of the unseen clusters that are held. Their points come first. */
  readonly held?: Int32Array;
}

/**
 * Imputing costs a draw for every point of the pattern, however few are kept. Where most of a large pattern is observed,
 * the imputed points hold little back, and are drawn in every other sweep only.
 */
const RESTS = { leastPoints: 2000, leastShare: 0.8 };

/** A cluster with this many imputed points for each observed one is held in place by them, and gets further rounds. */
const MOSTLY_UNSEEN = { ratio: 3, rounds: 8 };

type Keep = (position: Float64Array, mark: number, pattern: number, zone: Zone) => void;

export class Imputer {
  private sweeps = 0;
  readonly margins: Margins;
  readonly unseen: UnseenEvents;
  private readonly points: ImputedPoints;
  private readonly windowVolume: number;
  private readonly regions: readonly Zones[];
  private readonly position: Float64Array;
  /** Whether the window is a flat box without masks. The box of the points, in the model's coordinates, is then observed. */
  private readonly isSolid: boolean;
  /** Present if each pattern's unobserved region is the outside of its box. */
  private readonly crossings: Crossings | undefined;

  /** Outer events are summed out only for a sampler that `usesEvents`: with θ integrated out, any may reach the box. */
  constructor(
    private readonly domain: Domain,
    warmup: number,
    usesEvents: boolean,
  ) {
    this.margins = new Margins(domain, warmup, usesEvents);
    this.points = new ImputedPoints(domain.axes.length);
    this.unseen = new UnseenEvents(domain, this.margins, this.points, (state, slot, random) =>
      this.offerOffspring(state, slot, random),
    );
    const patterns = patternsOf(domain);
    this.regions = patterns.map((pattern) => new Zones(pattern));
    this.position = new Float64Array(domain.axes.length);
    const areBoxes =
      !isGeographic(domain.axes) && ![domain, ...patterns].some((own) => own.gaps || own.masks || own.patches);
    this.isSolid = areBoxes && !domain.replicates;
    const boxes = patterns.map(({ box }) => box);
    this.crossings = areBoxes && domain.correction ? new Crossings(boxes, this.points) : undefined;
    this.windowVolume = windowVolume(domain);
  }

  get heldOutCount(): number {
    return this.points.heldOutCount;
  }

  /** Present if the outer events are summed out. */
  get outer(): OuterEvents | undefined {
    return this.margins.outer;
  }

  /** Whether an outline's events need be known only if they reach as far as the outermost points. */
  needsOnlyBorder({ model: { gaussianForm }, exposure, sources }: State): boolean {
    return this.isSolid && !exposure && !sources && gaussianForm !== undefined && !gaussianForm.powerLaw;
  }

  /**
   * Called with every occupied slot's event drawn. It leaves it so, with -Infinity as any other slot's log weight.
   * Unless the partition `isWhole`, it is an outline, whose imputed points are lost and whose events cannot be redrawn.
   * Given the slots on the `border`, it reads no other's event or statistics.
   */
  impute(state: State, random: Random, isWhole: boolean = true, border?: Int32Array): void {
    const { partition } = state;
    const hasMoved = this.margins.place(state, this.sweeps, random);
    if (border) for (const slot of border) this.margins.confine(state, slot, random);
    else this.confine(state, random);
    const period = isWhole ? 1 : this.unseen.sweepsHeld(state);
    if (hasMoved || this.sweeps % period === 0) this.unseen.release();
    const isLight =
      !state.exposure &&
      state.model.tree.count >= RESTS.leastPoints &&
      this.domain.observedVolume >= RESTS.leastShare * state.prior.volume;
    if (this.sweeps++ % 2 === 1 && isWhole && isLight && !hasMoved) return;
    this.forget(state);
    const imputesOffspring = hidesOffspring(this.domain) || state.exposure;
    // A θ that outlasts a sweep could not be brought back when a redraw is undone.
    const mayRedraw = isWhole && followsPoints(state);
    const logLeast = state.floor.logLeast + state.logNegligibleShare;
    // An outline's clusters fill its first slots, and the held ones follow.
    const slotCount = period > 1 ? partition.clusterCount : partition.slotCount;
    if (period > 1) this.unseen.hold(state, random);
    for (const slot of border ?? []) this.imputeOffspring(state, slot, mayRedraw, random);
    for (let slot = 0; !border && slot < slotCount; slot++) {
      if (partition.sizes[slot] === 0) state.setLogWeight(slot, -Infinity);
      else if (imputesOffspring && !this.isInterior(state, slot, logLeast))
        this.imputeOffspring(state, slot, mayRedraw, random);
    }
    if (imputesOffspring && period === 1) this.unseen.impute(state, random);
    this.imputeBackground(state, random);
  }

  /** Completes the drawing of the events, which must come before their imputed points are forgotten. */
  confine(state: State, random: Random): void {
    const { sizes, slotCount } = state.partition;
    for (let slot = 0; slot < slotCount; slot++) if (sizes[slot] > 0) this.margins.confine(state, slot, random);
  }

  /** Takes out all that is imputed, which a move may then sum out. */
  forget({ partition }: State): void {
    partition.dropImputed();
    this.points.count = this.points.heldOutCount = 0;
  }

  /** Draws the background's unobserved points. Those that a map thins away are summed out for good. */
  drawMaskedBackground({ background, model, exposure }: State, random: Random, keep: Keep): void {
    const { domain, position } = this;
    const { sheets } = background;
    const fillsGaps = hasGapsToFill(background, this.windowVolume);
    if (!fillsGaps && !domain.masks && !domain.patches) return;
    const mass = exposure
      ? exposure.level * background.highestRate * sheets.volume
      : background.mass * (fillsGaps ? 1 : sheets.volume / this.windowVolume);
    for (let left = random.poisson(mass); left > 0; left--) {
      const pattern = exposure ? sheets.drawPosition(random, position) : background.drawPosition(random, position);
      const mark = model.drawBackgroundMark(random);
      const zone = this.regions[pattern].of(position, mark);
      if (zone === OUTSIDE ? !fillsGaps : zone === OBSERVED) continue;
      if (exposure && random.uniform() * background.highestRate > background.rateAt(position, pattern)) continue;
      if (!exposure || exposure.keeps(position, pattern, random)) keep(position, mark, pattern, zone);
    }
  }

  /** To be called before the parameters are drawn. */
  dropOuterEvents(): void {
    this.outer?.drop(this.points);
  }

  save(): Imputed {
    const { sweeps, margins, outer } = this;
    const { held } = this.unseen;
    return {
      ...this.points.save(),
      sweeps,
      margins: margins.lengths,
      ...(outer && { isSummed: true }),
      ...(held && { held }),
    };
  }

  /** To be called before the partition loads its labels. */
  load(state: State, saved: Imputed): void {
    this.sweeps = saved.sweeps;
    this.unseen.held = saved.held;
    if (saved.margins) this.margins.set(state, saved.margins, saved.isSummed === true);
    this.points.load(state, saved);
  }

  /** Whether an event is further inside than the margins, and does not reach as far as the outermost points. */
  private isInterior({ model, logWeights, exposure }: State, slot: number, logLeast: number): boolean {
    const { position } = this;
    const margins = this.margins.lengths;
    // A stated margin may be narrower than the clusters.
    if (!this.isSolid || exposure || !margins || this.domain.correction?.margins) return false;
    model.locate(slot, position);
    for (let d = 0; d < position.length; d++) {
      const range = this.domain.box[d];
      if (position[d] < range[0] + margins[d] || position[d] > range[1] - margins[d]) return false;
    }
    const { query, bounds } = model.tree;
    if (!model.reach(slot, logLeast - logWeights[slot], query)) return false;
    for (let d = 0; d < query.length; d += 2) {
      if (!(query[d] > bounds[d] && query[d + 1] < bounds[d + 1])) return false;
    }
    return true;
  }

  private imputeOffspring(state: State, slot: number, mayRedraw: boolean, random: Random): void {
    const { points } = this;
    const first = points.count;
    // Further rounds are for clusters that an edge cuts. What a map thins away, `ExposureMoves` sum out.
    const logShare = state.exposure && mayRedraw ? state.exposure.logShareOf(state.partition.first[slot]) : 0;
    const least = MOSTLY_UNSEEN.ratio * state.partition.sizes[slot] * Math.exp(-logShare);
    this.offerBrood(state, slot, random);
    const isRedrawn = mayRedraw && points.count - first >= least;
    if (isRedrawn) this.redraw(state, slot, first, least, random);
    points.admit(state, first, slot);
    if (isRedrawn) this.drawEvent(state, slot, state.partition.sizes[slot], random);
  }

  private drawEvent(state: State, slot: number, size: number, random: Random): void {
    state.drawEvent(slot, size, random);
    this.margins.confine(state, slot, random);
  }

  private offerBrood(state: State, slot: number, random: Random): void {
    const law = !state.exposure && state.model.gaussianForm?.widthLaw;
    if (law && this.crossings?.draw(state, law, slot, random)) return;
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
    const { points } = this;
    const end = points.count;
    for (let round = 0; round < MOSTLY_UNSEEN.rounds; round++) {
      const from = round === 0 ? first : end;
      const size = points.count - from;
      for (let i = 0; i < size; i++) {
        points.store(state, partition.pointCount + i, from + i);
        model.add(slot, partition.pointCount + i);
      }
      this.drawEvent(state, slot, partition.sizes[slot] + size, random);
      for (let i = size - 1; i >= 0; i--) model.remove(slot, partition.pointCount + i);
      points.count = end;
      this.offerBrood(state, slot, random);
    }
    if (points.count - end < least) points.count = end;
    else points.discard(first, end);
  }

  private imputeBackground(state: State, random: Random): void {
    const { points } = this;
    const first = points.count;
    this.drawMaskedBackground(state, random, (position, mark, pattern, zone) =>
      points.keep(position, mark, pattern, zone),
    );
    points.admit(state, first, BACKGROUND);
  }

  /** Draws an offspring, and keeps it if it is unobserved. Where edges are ignored, the outside counts as observed. */
  private offerOffspring({ model, homes, exposure }: State, slot: number, random: Random): boolean {
    const mark = model.drawOffspring(slot, random, this.position);
    if (mark === NO_OFFSPRING) return false;
    let zone = this.regions[homes[slot]].of(this.position, mark);
    if (zone === OUTSIDE && !this.domain.correction) zone = OBSERVED;
    if (exposure && zone !== OUTSIDE && !exposure.keeps(this.position, homes[slot], random)) zone = HIDDEN;
    if (zone === OBSERVED) return false;
    this.points.keep(this.position, mark, homes[slot], zone);
    return true;
  }
}

/** Whether a background has mass outside the windows, whose points must then be imputed. */
function hasGapsToFill({ skipsGaps, sheets }: Background, volume: number): boolean {
  return !skipsGaps && sheets.volume > volume * (1 + 1e-12);
}

/** Whether an event may have offspring where nothing was observed. */
export function hidesOffspring({ correction, masks, patches }: Domain): boolean {
  return Boolean(correction || masks || patches);
}

/** An imputer for one chain, unless there is nothing to impute. */
export function createImputer(
  domain: Domain,
  warmup: number,
  { background, exposure }: State,
  usesEvents: boolean,
): Imputer | undefined {
  const isNeeded = exposure || hidesOffspring(domain) || hasGapsToFill(background, windowVolume(domain));
  return isNeeded ? new Imputer(domain, warmup, usesEvents) : undefined;
}

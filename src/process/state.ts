/** Everything that one chain samples. */

import { withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import type { Background, BackgroundLabels } from "./background.ts";
import type { ClusterModel } from "./cluster-model.ts";
import type { Cutoffs } from "./cutoffs.ts";
import type { Emission } from "./emission.ts";
import { Floor, OMITTED_SHARE } from "./floor.ts";
import type { Heads } from "./heads.ts";
import type { Exposure } from "./maps/exposure.ts";
import type { Block } from "./parameters.ts";
import { Partition } from "./partition.ts";
import type { PartitionPrior } from "./partition-prior.ts";
import type { PointValues } from "./point-values.ts";
import type { Variation } from "./pooling/variation.ts";
import type { ParentBoxes } from "./regions/parent-boxes.ts";
import type { Sources } from "./sources.ts";
import { keepTilesAbove } from "./tile-bound.ts";

/** So few tiles are not worth a second look. */
const FEW_TILES = 4;

/** Patterns whose events have one prior: a single one, or all of them. `volume` is that of their parent boxes. */
export interface Stratum {
  readonly prior: PartitionPrior;
  readonly pattern: number | undefined;
  readonly volume: number;
}

export class State {
  readonly partition: Partition;
  readonly blocks: readonly Block[];
  readonly emission: Emission;
  readonly floor: Floor;
  /** Each slot's log weight as last drawn; -Infinity for a slot that holds no event. */
  logWeights: Float64Array = new Float64Array(0);
  /** The pattern of each slot's event. */
  homes: Int32Array = new Int32Array(0);
  private readonly logNewCluster: PointValues;

  constructor(
    readonly model: ClusterModel,
    readonly prior: PartitionPrior,
    readonly background: Background,
    /** Warm-up replaces these as it measures the margins. */
    public parentBoxes: ParentBoxes,
    heldOutCount: number = 0,
    /** Present if the chain groups the points into sources. */
    readonly sources?: Sources,
    /** Present if the fit has maps. */
    readonly exposure?: Exposure,
    /** Present if the replicates are partly pooled. `prior` then holds the shared rates, and the moves use `priorOf`. */
    readonly variation?: Variation,
    /** Present if the prior of a cluster depends on its earliest point. */
    readonly heads?: Heads,
    /** Present if the sampler honours them. Each event that is drawn then gets one. */
    readonly cutoffs?: Cutoffs,
  ) {
    this.logNewCluster = new Float64Array(variation || heads ? model.tree.count + heldOutCount : 1);
    this.blocks = sources ? [model, sources] : [model];
    this.partition = new Partition(model, heldOutCount);
    this.emission = sources ? { ...model.emission, parallel: sources.parallel } : model.emission;
    this.floor = new Floor(this.emission);
    this.refreshFloor();
  }

  /** To be called after any change to the rates, the temperature, the background, the effects or the model's shared parameters. */
  refreshFloor(level: number = this.exposure?.level ?? 1): void {
    this.prior.level = level;
    const { logNewCluster, model, heads } = this;
    const levels = this.strata().map(({ prior }) => prior.logNewCluster);
    for (let point = 0; point < logNewCluster.length; point++) {
      logNewCluster[point] = levels[this.variation ? model.tree.patternOf(point) : 0];
      // Neither a pinned head nor a held-out point can start a cluster, so they need no tilt.
      if (heads && heads.logTilts[point] < Infinity) logNewCluster[point] += heads.logTilts[point];
    }
    this.floor.refresh(model, this.background.logRates, logNewCluster, Math.log(level));
  }

  priorOf(pattern: number): PartitionPrior {
    return this.variation ? this.variation.priors.of(pattern) : this.prior;
  }

  /** The prior of a point's pattern. */
  priorAt(point: number): PartitionPrior {
    return this.variation ? this.variation.priors.of(this.model.tree.patternOf(point)) : this.prior;
  }

  strata(): Stratum[] {
    const { prior, parentBoxes } = this;
    if (!this.variation) return [{ prior, pattern: undefined, volume: parentBoxes.volume }];
    return Array.from(parentBoxes.volumes, (volume, pattern) => ({ prior: this.priorOf(pattern), pattern, volume }));
  }

  /** Draws which of the background's points repeat an earlier one, and returns the rest. The floor must be current. */
  drawRepeats(random: Random): BackgroundLabels {
    return this.emission.draw(this.partition, this.floor.logBackground, random);
  }

  updateBackground(random: Random): void {
    this.background.update(this.drawRepeats(random), random);
  }

  setLogWeight(slot: number, logWeight: number): void {
    if (slot >= this.logWeights.length) this.logWeights = withRoom(this.logWeights, slot + 1);
    this.logWeights[slot] = logWeight;
  }

  setHome(slot: number, pattern: number): void {
    if (slot >= this.homes.length) this.homes = withRoom(this.homes, slot + 1);
    this.homes[slot] = pattern;
  }

  /** Draws the parameters and weight of the event behind a cluster of `size` points, of which `member` is one. */
  drawEvent(slot: number, size: number, random: Random, member: number = this.partition.first[slot]): void {
    this.setHome(slot, this.partition.patternOf(member));
    this.cutoffs?.draw(slot, random);
    this.model.drawParameters(slot, random);
    const { shape, rate } = this.priorOf(this.homes[slot]);
    this.setLogWeight(slot, Math.log(random.gamma(shape + size, rate + 1)));
  }

  /** Draws an event's parameters from the prior, in one of the `parentBoxes` or anywhere in them. */
  drawFromPrior(slot: number, random: Random, pattern: number = this.parentBoxes.drawPattern(random)): void {
    this.setHome(slot, pattern);
    this.cutoffs?.draw(slot, random);
    this.model.drawFromPrior(slot, random, this.parentBoxes.boxes[pattern], pattern);
  }

  /** The model's `logLikelihood` at a fitted or held-out point. An event gives nothing to another pattern. */
  logLikelihood(slot: number, point: number): number {
    const { patterns } = this.model.tree;
    return patterns && patterns[point] !== this.homes[slot] ? -Infinity : this.model.logLikelihood(slot, point);
  }

  /** The model's `logLikelihoods`, likewise. */
  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { patterns } = this.model.tree;
    this.model.logLikelihoods(slot, first, end, out);
    for (let point = first; patterns && point < end; point++) {
      if (patterns[point] !== this.homes[slot]) out[point - first] = -Infinity;
    }
  }

  /** The logarithm of the share of the floor below which one event's term is left out of a point's draw. */
  get logNegligibleShare(): number {
    return Math.log(OMITTED_SHARE / (2 * this.partition.slotCount + 2));
  }

  /** Lists in `model.tree.found` the tiles where an event's term may exceed e^`logLeastShare` of the floor, or its cutoff. */
  findTilesInReach(slot: number, logLeastShare: number): number {
    const { model, cutoffs } = this;
    const logShare = cutoffs?.cuts(slot) ? cutoffs.logShares[slot] : logLeastShare;
    const logLevel = this.floor.logLeast + logShare - this.logWeights[slot];
    if (!(logLevel < Infinity && model.reach(slot, logLevel, model.tree.query))) return 0;
    const count = model.tree.findTiles(this.homes[slot]);
    const form = count > FEW_TILES && model.gaussianForm;
    if (!form) return count;
    return keepTilesAbove(model.tree, count, form, slot, logShare - this.logWeights[slot], this.floor.logTileTotals);
  }
}

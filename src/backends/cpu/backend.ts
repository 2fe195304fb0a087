/**
 * The tuned CPU backend: tile by tile, against the events in reach.
 *
 * A point's terms are added up in one pass. Each replaces the choice so far with its share of the sum so far, which
 * draws in proportion to the terms. A choice made at the sum T so survives until the sum passes T / u, for one uniform
 * u, so most terms need no random number.
 */
import { EXP_RANGE, fastExp } from "../../math/fast.ts";
import { Random } from "../../math/random.ts";
import { type Backend, NEW_CLUSTER, type ParentDraws } from "../../process/backend.ts";
import { OMITTED_SHARE } from "../../process/floor.ts";
import type { JumpScorer } from "../../process/jumps.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import { NearbyEvents } from "../nearby-events.ts";
import { GaussianTiles } from "./gaussian-tile.ts";
import { CpuJumpScorer } from "./jumps.ts";

export class CpuBackend implements Backend {
  readonly isIndexed = true;
  private readonly nearby: NearbyEvents = new NearbyEvents();
  private jumps: JumpScorer | undefined;
  private parents: Int32Array = new Int32Array(0);
  private readonly likelihoods: Float64Array = new Float64Array(TILE_SIZE);
  /** For each point of the tile in hand: the logarithm of its unit, and the other three in that unit. */
  private readonly logUnits: Float64Array = new Float64Array(TILE_SIZE);
  private readonly intensities: Float64Array = new Float64Array(TILE_SIZE);
  private readonly newWeights: Float64Array = new Float64Array(TILE_SIZE);
  private readonly thresholds: Float64Array = new Float64Array(TILE_SIZE);

  /** Without `usesSimd`, Gaussian events take the path that every other model takes. */
  constructor(private readonly usesSimd: boolean = true) {}

  async drawParents(state: State, seed: number, allowNew: boolean): Promise<ParentDraws> {
    const logShare = state.logNegligibleShare;
    this.nearby.build(state);
    const logIntensity = this.drawTiles(state, new Random(seed), logShare, allowNew);
    return { parents: this.parents, logIntensity };
  }

  /**
   * Draws each point's parent among the background and the first `count` events, whatever the partition holds, and writes
   * its log λ(x). Where that is -Infinity, the parent is `NEW_CLUSTER`.
   */
  drawAmong(state: State, count: number, random: Random, logIntensities: Float64Array): Int32Array {
    const logShare = Math.log(OMITTED_SHARE / (count + 1));
    this.nearby.build(state, count, logShare);
    this.drawTiles(state, random, logShare, false, logIntensities);
    return this.parents;
  }

  sumTerms(state: State, tile: number, slots: readonly number[], logShare: number): Float32Array | undefined {
    const { gaussianForm: form, tree } = state.model;
    if (!form || !this.usesSimd || tree.isMixed(tile)) return undefined;
    return GaussianTiles.open()?.sum(state, form, tile, slots, logShare);
  }

  eventsNear(tile: number): Int32Array {
    return this.nearby.of(tile);
  }

  jumpScorer(): JumpScorer {
    this.jumps ??= new CpuJumpScorer();
    return this.jumps;
  }

  dispose(): void {}

  private drawTiles(
    state: State,
    random: Random,
    logShare: number,
    allowNew: boolean,
    logIntensities?: Float64Array,
  ): number {
    const { count } = state.model.tree;
    if (this.parents.length !== count) this.parents = new Int32Array(count);
    const { starts, slots } = this.nearby;
    const { tiles } = state.partition;
    const form = state.model.gaussianForm;
    const simd = form && this.usesSimd ? GaussianTiles.open() : null;
    simd?.start(state, allowNew);
    let logIntensity = 0;
    for (let t = 0; t < tiles.length; t++) {
      const drawn =
        form && simd && !state.model.tree.isMixed(tiles[t])
          ? simd.draw(state, form, tiles[t], this.nearby, logShare, allowNew, random, this.parents, logIntensities)
          : Number.NaN;
      if (!Number.isNaN(drawn)) {
        logIntensity += drawn;
        continue;
      }
      const first = tiles[t] * TILE_SIZE;
      const end = state.model.tree.tileEnd(tiles[t]);
      this.startTile(state, first, end, random);
      for (let at = starts[tiles[t]]; at < starts[tiles[t] + 1]; at++) {
        this.addEvent(state, slots[at], first, end, logShare, random);
      }
      logIntensity += this.finishTile(first, end, allowNew);
      for (let i = 0; logIntensities && i < end - first; i++) {
        logIntensities[first + i] = this.logUnits[i] + Math.log(this.intensities[i]);
      }
    }
    return logIntensity;
  }

  private startTile({ floor }: State, first: number, end: number, random: Random): void {
    const { logUnits, intensities, newWeights, thresholds, parents } = this;
    const { logTotal, logBackground } = floor;
    const mask = pointMask(logTotal);
    let background = 0;
    for (let i = 0; i < end - first; i++) {
      logUnits[i] = logTotal[(first + i) & mask];
      if (mask !== 0 || i === 0) background = Math.exp(logBackground[(first + i) & mask] - logUnits[i]);
      intensities[i] = background;
      newWeights[i] = 1 - background;
      thresholds[i] = background / random.uniform();
      parents[first + i] = BACKGROUND;
    }
  }

  private addEvent(state: State, slot: number, first: number, end: number, logShare: number, random: Random): void {
    const { likelihoods, logUnits, intensities, thresholds, parents } = this;
    const logWeight = state.logWeights[slot];
    state.logLikelihoods(slot, first, end, likelihoods);
    for (let i = 0; i < end - first; i++) {
      let exponent = logWeight + likelihoods[i] - logUnits[i];
      if (!(exponent > logShare)) continue;
      if (exponent > EXP_RANGE) {
        this.enlargeUnit(i, exponent);
        exponent = 0;
      }
      const intensity = intensities[i] + fastExp(exponent);
      intensities[i] = intensity;
      if (intensity > thresholds[i]) {
        parents[first + i] = slot;
        thresholds[i] = intensity / random.uniform();
      }
    }
  }

  private enlargeUnit(i: number, logFactor: number): void {
    const shrink = Math.exp(-logFactor);
    this.intensities[i] *= shrink;
    this.newWeights[i] *= shrink;
    this.thresholds[i] *= shrink;
    this.logUnits[i] += logFactor;
  }

  private finishTile(first: number, end: number, allowNew: boolean): number {
    const { logUnits, intensities, newWeights, thresholds, parents } = this;
    let logIntensity = 0;
    let product = 1;
    for (let i = 0; i < end - first; i++) {
      const intensity = intensities[i];
      if (intensity === 0 || (allowNew && intensity + newWeights[i] > thresholds[i])) parents[first + i] = NEW_CLUSTER;
      // A point with no background and every event out of reach would otherwise make the whole sum infinite.
      product *= intensity > 1e-100 ? intensity : 1e-15;
      logIntensity += logUnits[i];
      if (product > 1e100 || product < 1e-100) {
        logIntensity += Math.log(product);
        product = 1;
      }
    }
    return logIntensity + Math.log(product);
  }
}

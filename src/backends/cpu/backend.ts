/** The tuned CPU backend: tile by tile, against the events in reach. */
import { Random } from "../../math/random.ts";
import { type Backend, NEW_CLUSTER, type ParentDraws } from "../../process/backend.ts";
import { pointMask } from "../../process/cluster-model.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import type { State } from "../../process/state.ts";
import { NearbyEvents } from "../nearby-events.ts";

/** A point's sums change their unit before a term of more than e^200 units can overflow them. */
const LARGEST_EXPONENT = 200;

export class CpuBackend implements Backend {
  readonly isIndexed = true;
  private readonly nearby: NearbyEvents = new NearbyEvents();
  private parents: Int32Array = new Int32Array(0);
  private readonly likelihoods: Float64Array = new Float64Array(TILE_SIZE);
  /** For each point of the tile in hand: the logarithm of its unit, and its intensity and new-cluster weight in it. */
  private readonly logUnits: Float64Array = new Float64Array(TILE_SIZE);
  private readonly intensities: Float64Array = new Float64Array(TILE_SIZE);
  private readonly newWeights: Float64Array = new Float64Array(TILE_SIZE);

  async drawParents(state: State, seed: number, allowNew: boolean): Promise<ParentDraws> {
    const { tree } = state.model;
    if (this.parents.length !== tree.count) this.parents = new Int32Array(tree.count);
    this.nearby.build(state);
    const random = new Random(seed);
    const logShare = state.logNegligibleShare;
    const { tiles } = state.partition;
    let logIntensity = 0;
    for (let t = 0; t < tiles.length; t++) {
      const first = tiles[t] * TILE_SIZE;
      const end = tree.tileEnd(tiles[t]);
      this.startTile(state, first, end);
      for (let at = this.nearby.starts[tiles[t]]; at < this.nearby.starts[tiles[t] + 1]; at++) {
        this.addEvent(state, this.nearby.slots[at], first, end, logShare, random);
      }
      logIntensity += this.finishTile(first, end, allowNew, random);
    }
    return { parents: this.parents, logIntensity };
  }

  eventsNear(tile: number): Int32Array {
    return this.nearby.of(tile);
  }

  dispose(): void {}

  private startTile({ floor }: State, first: number, end: number): void {
    const mask = pointMask(floor.logTotal);
    let background = 0;
    for (let point = first; point < end; point++) {
      const logUnit = floor.logTotal[point & mask];
      if (mask !== 0 || point === first) background = Math.exp(floor.logBackground[point & mask] - logUnit);
      this.logUnits[point - first] = logUnit;
      this.intensities[point - first] = background;
      this.newWeights[point - first] = 1 - background;
      this.parents[point] = BACKGROUND;
    }
  }

  /** Each term replaces the choice so far with its share of the sum so far, which draws in proportion to the terms. */
  private addEvent(state: State, slot: number, first: number, end: number, logShare: number, random: Random): void {
    const { likelihoods, logUnits, intensities, parents } = this;
    const logWeight = state.logWeights[slot];
    state.model.logLikelihoods(slot, first, end, likelihoods);
    for (let i = 0; i < end - first; i++) {
      let exponent = logWeight + likelihoods[i] - logUnits[i];
      if (!(exponent > logShare)) continue;
      if (exponent > LARGEST_EXPONENT) {
        intensities[i] *= Math.exp(-exponent);
        this.newWeights[i] *= Math.exp(-exponent);
        logUnits[i] += exponent;
        exponent = 0;
      }
      const term = Math.exp(exponent);
      intensities[i] += term;
      if (random.uniform() * intensities[i] < term) parents[first + i] = slot;
    }
  }

  private finishTile(first: number, end: number, allowNew: boolean, random: Random): number {
    let logIntensity = 0;
    let product = 1;
    for (let i = 0; i < end - first; i++) {
      const intensity = this.intensities[i];
      const fresh = allowNew ? this.newWeights[i] : 0;
      if (random.uniform() * (intensity + fresh) >= intensity) this.parents[first + i] = NEW_CLUSTER;
      // A point with no background and every event out of reach would otherwise make the whole sum infinite.
      product *= intensity > 0 ? Math.max(intensity, 1e-100) : 1e-15;
      logIntensity += this.logUnits[i];
      if (product > 1e100 || product < 1e-100) {
        logIntensity += Math.log(product);
        product = 1;
      }
    }
    return logIntensity + Math.log(product);
  }
}

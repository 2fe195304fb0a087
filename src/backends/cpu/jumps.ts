/** Scores births and deaths on the CPU: over the tiles in reach, against intensities that are summed when first needed. */
import { fastExp, fastLog } from "../../math/fast.ts";
import type { Jump, JumpScene, JumpScorer } from "../../process/jumps.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";

/** A term this far below a sum, in logarithms, is dropped from it. */
const NEGLIGIBLE = -25;
/** Where a dying event has more than this log share of an intensity, subtracting it would lose the rest. */
const DOMINANT = Math.log(0.99);
const NO_SLOT = -1;

export class CpuJumpScorer implements JumpScorer {
  readonly batchSize = 1;
  /** log λ(x); Infinity at a held point, which no event can then change. */
  private logIntensities: Float64Array = new Float64Array(0);
  /** The event map's clock when each tile's intensities were summed. */
  private summedAt: Float64Array = new Float64Array(0);
  private readonly likelihoods: Float64Array = new Float64Array(TILE_SIZE);
  private readonly others: Float64Array = new Float64Array(TILE_SIZE);
  private readonly sums: Float64Array = new Float64Array(TILE_SIZE);
  private readonly logRemainders: Float64Array = new Float64Array(TILE_SIZE);

  score(scene: JumpScene, jumps: readonly Jump[]): undefined {
    const { tree } = scene.state.model;
    if (this.logIntensities.length !== tree.count) {
      this.logIntensities = new Float64Array(tree.count);
      this.summedAt = new Float64Array(tree.tileCount);
    }
    for (const jump of jumps) this.scoreOne(scene, jump);
  }

  private scoreOne(scene: JumpScene, jump: Jump): void {
    const { likelihoods } = this;
    const { events, state } = scene;
    const { model } = state;
    const { logSingle } = model;
    const mask = pointMask(logSingle);
    let logRatio = 0;
    let logUnit = -Infinity;
    let affinity = 0;
    for (const tile of events.tilesOf[jump.slot]) {
      const first = tile * TILE_SIZE;
      const count = model.tree.tileEnd(tile) - first;
      if (events.hasTileChanged(tile, this.summedAt[tile])) {
        this.sumTile(scene, tile, NO_SLOT, this.logIntensities, first);
        this.summedAt[tile] = events.clock;
      }
      state.logLikelihoods(jump.slot, first, first + count, likelihoods);
      logRatio += jump.isBirth
        ? this.gain(state.logWeights[jump.slot], first, count)
        : this.loss(scene, jump.slot, tile, count);
      if (!scene.needsAffinity) continue;
      for (let i = 0; i < count; i++) {
        const exponent = likelihoods[i] - logSingle[(first + i) & mask];
        if (exponent > logUnit) {
          affinity = affinity * Math.exp(logUnit - exponent) + 1;
          logUnit = exponent;
        } else if (exponent - logUnit > NEGLIGIBLE) affinity += fastExp(exponent - logUnit);
      }
    }
    jump.logRatio = logRatio;
    jump.logAffinity = logUnit + Math.log(affinity);
  }

  /** Σ log(1 + w p / λ) over the tile whose `likelihoods` are in hand. */
  private gain(logWeight: number, first: number, count: number): number {
    const { likelihoods, logIntensities } = this;
    let total = 0;
    let product = 1;
    for (let i = 0; i < count; i++) {
      const logShare = logWeight + likelihoods[i] - logIntensities[first + i];
      if (logShare > 15) total += logShare + Math.exp(-logShare);
      else if (logShare > NEGLIGIBLE) product *= 1 + fastExp(logShare);
    }
    return total + Math.log(product);
  }

  /** Σ log(1 - w p / λ) over the tile whose `likelihoods` are in hand. */
  private loss(scene: JumpScene, slot: number, tile: number, count: number): number {
    const { likelihoods, logIntensities } = this;
    const logWeight = scene.state.logWeights[slot];
    const first = tile * TILE_SIZE;
    let hasRemainders = false;
    let total = 0;
    let product = 1;
    for (let i = 0; i < count; i++) {
      const logShare = logWeight + likelihoods[i] - logIntensities[first + i];
      if (logShare > DOMINANT) {
        if (!hasRemainders) this.sumTile(scene, tile, slot, this.logRemainders, 0);
        hasRemainders = true;
        total += this.logRemainders[i] - logIntensities[first + i];
      } else if (logShare > NEGLIGIBLE) product *= 1 - fastExp(logShare);
    }
    return total + Math.log(product);
  }

  /** Writes a tile's log intensities without one event, from `out[start]`. */
  private sumTile(scene: JumpScene, tile: number, without: number, out: Float64Array, start: number): void {
    const { others, sums } = this;
    const { model, floor, logWeights } = scene.state;
    const first = tile * TILE_SIZE;
    const count = model.tree.tileEnd(tile) - first;
    const mask = pointMask(floor.logBackground);
    for (let i = 0; i < count; i++) {
      out[start + i] = scene.isHeld[first + i] ? Infinity : floor.logBackground[(first + i) & mask];
      sums[i] = 1;
    }
    for (const slot of scene.events.eventsOf[tile]) {
      if (slot === without) continue;
      scene.state.logLikelihoods(slot, first, first + count, others);
      for (let i = 0; i < count; i++) {
        const logTerm = logWeights[slot] + others[i];
        const gap = logTerm - out[start + i];
        if (gap > 0) {
          sums[i] = -gap > NEGLIGIBLE ? sums[i] * fastExp(-gap) + 1 : 1;
          out[start + i] = logTerm;
        } else if (gap > NEGLIGIBLE) sums[i] += fastExp(gap);
      }
    }
    for (let i = 0; i < count; i++) if (sums[i] > 1) out[start + i] += fastLog(sums[i]);
  }
}

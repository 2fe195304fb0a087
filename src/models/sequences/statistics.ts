/**
 * Each cluster's statistics, and its densities with type, time and warp integrated out.
 *
 * Under type s and warp ω, a spike at t on a neuron with offset b and width σ puts the event at N(t - ω b, ω² σ²).
 * The scatter of these votes is a quadratic in 1 / ω, so seven sums for each type serve every warp: adding a spike
 * costs the same however many warps there are.
 */
import { withRoom } from "../../math/arrays.ts";
import { anyExp, fastExp, fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { LOG_TWO_PI } from "../../math/special.ts";
import type { Marginals } from "../../process/cluster-model.ts";
import { HEIGHT, LOG_PEAK, OFFSET, PRECISION, RESPONSE_LENGTH, type Responses } from "./responses.ts";
import type { TypeShares } from "./type-shares.ts";
import type { WarpGrid } from "./warps.ts";

/** The sums: of log peaks, and of the precision p times 1, t, b, t², t b and b². */
const [PEAKS, P, PT, PB, PTT, PTB, PBB] = [0, 1, 2, 3, 4, 5, 6];
const SUM_COUNT = 7;
/** A pair of type and warp whose posterior probability is below e^-30 of the best one's counts as impossible. */
const LOG_NEGLIGIBLE = -30;

export interface Spikes {
  times: Float64Array;
  neurons: Int32Array;
}

/** For each slot, the event as last drawn. */
export interface Events {
  types: Int32Array;
  times: Float64Array;
  warps: Float64Array;
}

export class SequenceStatistics implements Marginals {
  private readonly typeCount: number;
  private readonly warpCount: number;
  private readonly inverseWarps: Float64Array;
  private readonly logWarps: Float64Array;
  private sizes: Int32Array = new Int32Array(0);
  /** Times are summed from the slot's first spike, which keeps the sums small. */
  private anchors: Float64Array = new Float64Array(0);
  private homes: Int32Array = new Int32Array(0);
  private sums: Float64Array = new Float64Array(0);
  /** Whether a slot's `logMarginals`, `shares` (each type and warp) and `typeShares` follow from its sums. */
  private isCurrent: Uint8Array = new Uint8Array(0);
  private logMarginals: Float64Array = new Float64Array(0);
  private shares: Float64Array = new Float64Array(0);
  private typeShares: Float64Array = new Float64Array(0);

  constructor(
    private readonly spikes: Spikes,
    private readonly responses: Responses,
    private readonly warps: WarpGrid,
    /** Present if the types' probabilities differ between replicates. */
    private readonly own?: { readonly shares: TypeShares; patternOf(point: number): number },
  ) {
    this.typeCount = responses.templates.typeCount;
    this.warpCount = warps.values.length;
    this.inverseWarps = warps.values.map((warp) => 1 / warp);
    this.logWarps = warps.values.map((warp) => Math.log(Math.abs(warp)));
  }

  reserve(slotCount: number): void {
    this.sizes = withRoom(this.sizes, slotCount);
    this.anchors = withRoom(this.anchors, slotCount);
    this.homes = withRoom(this.homes, slotCount);
    this.sums = withRoom(this.sums, slotCount * this.typeCount * SUM_COUNT);
    this.isCurrent = withRoom(this.isCurrent, slotCount);
    this.logMarginals = withRoom(this.logMarginals, slotCount);
    this.shares = withRoom(this.shares, slotCount * this.typeCount * this.warpCount);
    this.typeShares = withRoom(this.typeShares, slotCount * this.typeCount);
  }

  clear(slot: number): void {
    this.sizes[slot] = 0;
  }

  /** To be called after the types' probabilities have changed. */
  forget(): void {
    this.isCurrent.fill(0);
  }

  /** Adds a spike (`sign` 1) or removes it (-1). */
  change(slot: number, point: number, sign: number): void {
    const { sums, typeCount } = this;
    const { table } = this.responses;
    let at = slot * typeCount * SUM_COUNT;
    if (this.sizes[slot] === 0) {
      this.anchors[slot] = this.spikes.times[point];
      if (this.own) this.homes[slot] = this.own.patternOf(point);
      for (let i = 0; i < typeCount * SUM_COUNT; i++) sums[at + i] = 0;
    }
    this.sizes[slot] += sign;
    this.isCurrent[slot] = 0;
    const time = this.spikes.times[point] - this.anchors[slot];
    let from = this.spikes.neurons[point] * typeCount * RESPONSE_LENGTH;
    for (let type = 0; type < typeCount; type++, at += SUM_COUNT, from += RESPONSE_LENGTH) {
      const offset = table[from + OFFSET];
      const precision = sign * table[from + PRECISION];
      sums[at + PEAKS] += sign * table[from + LOG_PEAK];
      sums[at + P] += precision;
      sums[at + PT] += precision * time;
      sums[at + PB] += precision * offset;
      sums[at + PTT] += precision * time * time;
      sums[at + PTB] += precision * time * offset;
      sums[at + PBB] += precision * offset * offset;
    }
  }

  logMarginal(slot: number): number {
    if (this.isCurrent[slot] === 0) this.weigh(slot);
    return this.logMarginals[slot];
  }

  logPredictive(slot: number, point: number): number {
    if (this.isCurrent[slot] === 0) this.weigh(slot);
    const { sums, shares, typeShares, typeCount, warpCount, inverseWarps } = this;
    const { table } = this.responses;
    const time = this.spikes.times[point] - this.anchors[slot];
    const first = this.spikes.neurons[point] * typeCount;
    let density = 0;
    for (let type = 0; type < typeCount; type++) {
      const row = slot * typeCount + type;
      if (typeShares[row] === 0) continue;
      const at = row * SUM_COUNT;
      const from = (first + type) * RESPONSE_LENGTH;
      const variance = 1 / sums[at + P];
      const precision = table[from + PRECISION] / (1 + table[from + PRECISION] * variance);
      const lag = time - sums[at + PT] * variance;
      const offset = table[from + OFFSET] - sums[at + PB] * variance;
      let sum = 0;
      for (let warp = 0; warp < warpCount; warp++) {
        const share = shares[row * warpCount + warp];
        const gap = lag * inverseWarps[warp] - offset;
        const square = precision * gap * gap;
        if (share > 0 && square < 200) sum += share * Math.abs(inverseWarps[warp]) * anyExp(-0.5 * square);
      }
      if (sum > 0) density += sum * table[from + HEIGHT] * Math.sqrt(precision);
    }
    // Beyond 14 standard deviations the density is lost beside any other option, but ratios need it finite.
    return density > 1e-300 ? fastLog(density) : -700;
  }

  /** Draws the slot's type, warp and time given its spikes. */
  draw(slot: number, events: Events, random: Random): void {
    if (this.isCurrent[slot] === 0) this.weigh(slot);
    const { sums, shares, typeCount, warpCount } = this;
    const first = slot * typeCount * warpCount;
    let chosen = 0;
    for (let pair = 0, left = random.uniform(); pair < typeCount * warpCount && left > 0; pair++) {
      if (shares[first + pair] > 0) chosen = pair;
      left -= shares[first + pair];
    }
    const type = Math.floor(chosen / warpCount);
    const warp = this.warps.values[chosen % warpCount];
    const at = (slot * typeCount + type) * SUM_COUNT;
    const mean = (sums[at + PT] - warp * sums[at + PB]) / sums[at + P];
    events.types[slot] = type;
    events.warps[slot] = warp;
    events.times[slot] = this.anchors[slot] + mean + (warp * random.normal()) / Math.sqrt(sums[at + P]);
  }

  /** Works out the slot's marginal density and the posterior of its type and warp. */
  private weigh(slot: number): void {
    const { sums, shares, typeShares, typeCount, warpCount, inverseWarps, logWarps } = this;
    const { logPriors } = this.warps;
    const freedom = this.sizes[slot] - 1;
    const first = slot * typeCount * warpCount;
    let largest = -Infinity;
    for (let type = 0, to = first; type < typeCount; type++) {
      const at = (slot * typeCount + type) * SUM_COUNT;
      // Removing a narrow response from wide ones can cancel the sum to nothing.
      if (!(sums[at + P] > 0)) sums[at + P] = 1e-100;
      const variance = 1 / sums[at + P];
      const times = sums[at + PTT] - sums[at + PT] * sums[at + PT] * variance;
      const mixed = sums[at + PTB] - sums[at + PT] * sums[at + PB] * variance;
      const offsets = sums[at + PBB] - sums[at + PB] * sums[at + PB] * variance;
      const logType =
        this.responses.logTypes[type] + (this.own?.shares.logShifts[this.homes[slot] * typeCount + type] ?? 0);
      const base = logType + sums[at + PEAKS] + 0.5 * (LOG_TWO_PI + fastLog(variance));
      for (let warp = 0; warp < warpCount; warp++, to++) {
        const scatter = (times * inverseWarps[warp] - 2 * mixed) * inverseWarps[warp] + offsets;
        shares[to] = base + logPriors[warp] - freedom * logWarps[warp] - (scatter > 0 ? 0.5 * scatter : 0);
        if (shares[to] > largest) largest = shares[to];
      }
    }
    let total = 0;
    for (let type = 0, to = first; type < typeCount; type++) {
      let ofType = 0;
      for (let warp = 0; warp < warpCount; warp++, to++) {
        const gap = shares[to] - largest;
        shares[to] = gap === 0 ? 1 : gap > LOG_NEGLIGIBLE ? fastExp(gap) : 0;
        ofType += shares[to];
      }
      typeShares[slot * typeCount + type] = ofType;
      total += ofType;
    }
    if (total !== 1) for (let to = first; to < first + typeCount * warpCount; to++) shares[to] /= total;
    this.logMarginals[slot] = total === 1 ? largest : largest + fastLog(total);
    this.isCurrent[slot] = 1;
  }
}

/**
 * Clusters that are Gaussian in space, and in time start at once and decay. Place and time are independent given the
 * event, so every density is that of a Gaussian model on the axes of space, times that of the decay.
 */

import { extent, withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { Box } from "../../../process/axes.ts";
import type { ClusterModel, Marginals } from "../../../process/cluster-model.ts";
import type { ModelShader } from "../../../process/model-shader.ts";
import type { Partition } from "../../../process/partition.ts";
import { PointTree } from "../../../process/point-tree.ts";
import type { PointValues } from "../../../process/point-values.ts";
import { createModel } from "../create.ts";
import type { GaussianModel } from "../model.ts";
import { type OmoriDataset, placesOf } from "./dataset.ts";
import { type Decay, END } from "./decay.ts";
import { DecayPrior } from "./decay-prior.ts";
import { OnsetPosterior } from "./onset-posterior.ts";
import { omoriShader } from "./shader.ts";
import { Singles } from "./singles.ts";

/** Proposals look as far along time as holds this share of the offspring of an event in the middle of the window. */
const RADIUS_SHARE = 0.85;

export class OmoriModel implements ClusterModel, Marginals {
  readonly tree: PointTree;
  readonly marginals: Marginals = this;
  readonly logSingle: Float64Array;
  readonly logBackgroundMark: PointValues = new Float64Array(1);
  readonly radii: Float64Array;
  /** Those of the places, and then the onset. */
  readonly featureCount: number;
  readonly shader: ModelShader;
  /** Undefined if time is the only axis. */
  readonly places: GaussianModel | undefined;
  readonly decay: Decay;
  /** The window's length, in the data's units. */
  readonly span: number;
  /** Each point's time, imputed ones included, and each slot's onset and log density there, as last drawn. */
  times: Float64Array;
  onsets: Float64Array = new Float64Array(0);
  logPeaks: Float64Array = new Float64Array(0);

  private readonly prior: DecayPrior;
  private readonly clusters: OnsetPosterior[] = [];
  private readonly singles: Singles;
  private readonly timeAxis: number;
  private readonly origin: number;
  private readonly logSpan: number;
  private readonly place: Float64Array;
  /** The part of `logSingle` that is due to time, and its least value. */
  private readonly logTimeSingles: Float64Array;
  private logLeastSingle = 0;

  constructor(
    private readonly dataset: OmoriDataset,
    random: Random,
  ) {
    const { domain, omori, positions, rows } = dataset;
    this.timeAxis = omori.timeAxis;
    this.origin = domain.box[this.timeAxis][0];
    this.span = domain.box[this.timeAxis][1] - this.origin;
    this.logSpan = Math.log(this.span);
    this.places = domain.axes.length > 1 ? createModel(placesOf(dataset), random) : undefined;
    const width = (this.places?.space.width ?? 0) + 1;
    this.tree = new PointTree(positions, width, dataset.count);
    this.times = Float64Array.from(rows, (_, point) => positions[(point + 1) * width - 1]);
    this.prior = new DecayPrior(omori, random);
    this.decay = this.prior.decay;
    this.singles = new Singles(this.times, this.decay);
    this.logSingle = new Float64Array(rows.length);
    this.logTimeSingles = new Float64Array(rows.length);
    this.radii = new Float64Array(width);
    this.place = new Float64Array(domain.axes.length - 1);
    this.featureCount = (this.places?.featureCount ?? 0) + 1;
    this.shader = omoriShader(this);
    this.decayChanged();
    this.sharedChanged();
  }

  reserve(slotCount: number): void {
    this.places?.reserve(slotCount);
    while (this.clusters.length < slotCount) this.clusters.push(new OnsetPosterior(this.decay));
    this.onsets = withRoom(this.onsets, slotCount);
    this.logPeaks = withRoom(this.logPeaks, slotCount);
  }

  clear(slot: number): void {
    this.places?.clear(slot);
    this.clusters[slot].clear();
  }

  add(slot: number, point: number): void {
    this.places?.add(slot, point);
    this.clusters[slot].add(this.times[point]);
  }

  remove(slot: number, point: number): void {
    this.places?.remove(slot, point);
    this.clusters[slot].remove(this.times[point]);
  }

  logPredictive(slot: number, point: number): number {
    const logTime = this.clusters[slot].guessLogPredictive(this.times[point]) - this.logSpan;
    return logTime + (this.places?.logPredictive(slot, point) ?? 0);
  }

  logMarginal(slot: number): number {
    const cluster = this.clusters[slot];
    return cluster.logMarginal() - (cluster.count - 1) * this.logSpan + (this.places?.logMarginal(slot) ?? 0);
  }

  /** With this, the moves take `logPredictive` for the guess that it is. */
  logCorrection(slot: number): number {
    return this.places?.marginals.logCorrection?.(slot) ?? 0;
  }

  drawParameters(slot: number, random: Random): void {
    this.places?.drawParameters(slot, random);
    this.setOnset(slot, this.clusters[slot].draw(random));
  }

  drawFromPrior(slot: number, random: Random, box: Box): void {
    const [low, high] = box[this.timeAxis];
    this.places?.drawFromPrior(slot, random, box.toSpliced(this.timeAxis, 1));
    this.setOnset(slot, (low + random.uniform() * (high - low) - this.origin) / this.span);
  }

  logLikelihood(slot: number, point: number): number {
    return this.logTimeDensity(slot, point) + (this.places?.logLikelihood(slot, point) ?? 0);
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    if (this.places) this.places.logLikelihoods(slot, first, end, out);
    else out.fill(0, 0, end - first);
    for (let point = first; point < end; point++) out[point - first] += this.logTimeDensity(slot, point);
  }

  /** A power law stays above any useful level, so an event reaches to the window's end. */
  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const logPlaceLevel = logLevel + this.logLeastSingle - this.logPeaks[slot] + this.logSpan;
    if (!(this.places ? this.places.reach(slot, logPlaceLevel, box) : logPlaceLevel < 0)) return false;
    box[2 * this.radii.length - 2] = this.onsets[slot];
    box[2 * this.radii.length - 1] = END;
    return true;
  }

  locate(slot: number, position: Float64Array): void {
    this.places?.locate(slot, this.place);
    this.writePosition(this.onsets[slot], position);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    this.places?.drawOffspring(slot, random, this.place);
    this.writePosition(this.drawTime(slot, random), position);
    return 0;
  }

  drawOffspringOrNone(slot: number, random: Random, position: Float64Array): boolean {
    const places: ClusterModel | undefined = this.places;
    if (!places?.drawOffspringOrNone) places?.drawOffspring(slot, random, this.place);
    else if (!places.drawOffspringOrNone(slot, random, this.place)) return false;
    this.writePosition(this.drawTime(slot, random), position);
    return true;
  }

  drawBackgroundMark(): number {
    return 0;
  }

  setImputed(point: number, position: Float64Array): void {
    const { place, timeAxis } = this;
    for (let d = 0; d < place.length; d++) place[d] = position[d < timeAxis ? d : d + 1];
    this.places?.setImputed(point, place);
    this.times = withRoom(this.times, point + 1);
    this.times[point] = (position[timeAxis] - this.origin) / this.span;
  }

  updateShared(partition: Partition, random: Random): void {
    this.places?.updateShared(partition, random);
    if (!this.prior.isFixed) {
      const occupied = this.clusters.filter((_, slot) => slot < partition.slotCount && partition.sizes[slot] > 0);
      this.prior.update(occupied, random);
      this.decayChanged();
    }
    this.sharedChanged();
  }

  /** Those of the decay, and then those of the places. */
  saveShared(): Float64Array {
    return Float64Array.of(...this.prior.logs, ...(this.places?.saveShared() ?? []));
  }

  loadShared(values: Float64Array): void {
    const { length } = this.prior.logs;
    this.prior.load(values.subarray(0, length));
    this.places?.loadShared(values.subarray(length));
    this.decayChanged();
    this.sharedChanged();
  }

  logSharedPrior(): number {
    return this.prior.logDensity() + (this.places?.logSharedPrior() ?? 0);
  }

  scalars(): Record<string, number> {
    const { delay, exponent } = this.dataset.omori;
    return {
      ...this.places?.scalars(),
      ...(exponent === undefined && { omoriExponent: this.decay.exponent }),
      ...(delay === undefined && { omoriDelay: this.decay.delay * this.span }),
    };
  }

  describe(slot: number, out: Float64Array, start: number): void {
    this.places?.describe(slot, out, start);
    out[start + this.featureCount - 1] = this.origin + this.onsets[slot] * this.span;
  }

  private logTimeDensity(slot: number, point: number): number {
    const lag = this.times[point] - this.onsets[slot];
    return lag < 0 ? -Infinity : this.logPeaks[slot] - this.logSpan + this.decay.logKernel(lag);
  }

  private drawTime(slot: number, random: Random): number {
    return this.onsets[slot] + this.decay.quantile(this.onsets[slot], random.uniform());
  }

  private setOnset(slot: number, onset: number): void {
    this.onsets[slot] = onset;
    this.logPeaks[slot] = this.decay.logPeak(onset);
  }

  /** Joins `place` and a time into a position in the data's units. */
  private writePosition(time: number, position: Float64Array): void {
    const { place, timeAxis } = this;
    for (let d = 0; d < place.length; d++) position[d < timeAxis ? d : d + 1] = place[d];
    position[timeAxis] = this.origin + time * this.span;
  }

  private decayChanged(): void {
    for (const cluster of this.clusters) cluster.forget();
    this.singles.write(this.logTimeSingles);
    [this.logLeastSingle] = extent(this.logTimeSingles);
  }

  private sharedChanged(): void {
    const logPlaceSingle = this.places?.logSingle[0] ?? 0;
    for (let point = 0; point < this.logSingle.length; point++) {
      this.logSingle[point] = this.logTimeSingles[point] + logPlaceSingle;
    }
    if (this.places) this.radii.set(this.places.radii);
    this.radii[this.radii.length - 1] = this.decay.quantile(0.5, RADIUS_SHARE);
  }
}

/**
 * Gaussian clusters with a flat prior on the centre and an inverse Wishart prior IW(d, Ψ) on the covariance.
 *
 * Given n points with mean x̄ and scatter S: Σ ~ IW(d + n - 1, Ψ + S), the centre is N(x̄, Σ / n), and the next point is
 * Student-t with density proportional to (1 + n / (n + 1) (x - x̄)ᵀ (Ψ + S)⁻¹ (x - x̄))^(-(d + n) / 2).
 */

import { mean, withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { factorise, invert, logDiagonal, packedIndex, packedLength, squaredNorm } from "../../math/triangular.ts";
import type { KernelFactor } from "../../parts/kernel/factor.ts";
import { type Box, drawUniform, isTimeAxis, sphereOf } from "../../process/axes.ts";
import { type ClusterModel, type GaussianForm, type Marginals, NO_OFFSPRING } from "../../process/cluster-model.ts";
import { patternsOf } from "../../process/dataset.ts";
import { type Emission, SINGLE_ROWS } from "../../process/emission.ts";
import type { ModelShader } from "../../process/model-shader.ts";
import type { Term } from "../../process/outputs.ts";
import type { Partition } from "../../process/partition.ts";
import type { PointTree } from "../../process/point-tree.ts";
import type { PointValues } from "../../process/point-values.ts";
import type { Varying } from "../../process/pooling/varying.ts";
import type { CentreLaw } from "./centres.ts";
import { CovariancePrior } from "./covariance-prior.ts";
import type { GaussianDataset } from "./dataset.ts";
import { GaussianEvents } from "./events.ts";
import type { CovarianceLaw } from "./families/family.ts";
import { describeEvent, featureCountOf, readEvent } from "./features.ts";
import { Moments } from "./moments.ts";
import { gaussianShader } from "./shader.ts";
import { Space } from "./space.ts";
import { Stretches, varyingWidths } from "./stretches.ts";
import { widthLawOf } from "./width-law.ts";
import { WishartCentres } from "./wishart-centres.ts";

/** Where a slot's summary holds the predictive's log density at x̄, log |Ψ + S| / 2, and x̄, which (Ψ + S)^(-1/2) follows. */
export const SUMMARY = { logPeak: 0, halfLogDeterminant: 1, mean: 2 } as const;

export type ModelClass = new (
  dataset: GaussianDataset,
  random: Random,
  tree: PointTree,
  makeEvents?: (space: Space) => GaussianEvents,
) => GaussianModel;

/** It has the first coordinates of the tree's positions. Alone it is a whole model, and otherwise a factor of one. */
export class GaussianModel implements ClusterModel, Marginals, KernelFactor {
  readonly marginals: Marginals = this;
  readonly logSingle: PointValues = new Float64Array(1);
  readonly emission: Emission = SINGLE_ROWS;
  readonly logBackgroundMark: PointValues = new Float64Array(1);
  readonly radii: Float64Array;
  readonly featureCount: number;
  readonly space: Space;
  readonly events: GaussianEvents;
  readonly gaussianForm: GaussianForm;
  readonly shader: ModelShader;
  readonly prior: CovariancePrior;
  readonly moments: Moments;
  readonly stretches: Stretches;

  protected readonly positions: Float64Array;
  /** What the predictive needs of each slot, computed only when asked for. */
  protected summaries: Float64Array = new Float64Array(0);
  protected readonly summaryStride: number;
  protected isCurrent: Uint8Array = new Uint8Array(0);
  protected readonly vector: Float64Array;
  protected readonly whitening: Float64Array;
  /** What `gatherScatters` writes. */
  protected scatters: Float64Array = new Float64Array(0);
  protected scatterSizes: Int32Array = new Int32Array(0);
  private readonly position: Float64Array;
  private readonly matrix: Float64Array;
  private imputed: Float64Array = new Float64Array(0);

  constructor(
    readonly dataset: GaussianDataset,
    random: Random,
    readonly tree: PointTree,
    makeEvents: (space: Space) => GaussianEvents = (space) => new GaussianEvents(space),
  ) {
    this.space = new Space(dataset.domain);
    const { dimensions, width } = this.space;
    this.positions = tree.positions;
    this.stretches = new Stretches(patternsOf(dataset.domain).length);
    this.prior = new CovariancePrior(dataset.covariance, this.space, random, this.stretches);
    this.moments = new Moments(width);
    const events = makeEvents(this.space);
    this.events = events;
    this.gaussianForm = {
      get values() {
        return events.values;
      },
      stride: events.stride,
      widthLaw: widthLawOf(this),
    };
    this.shader = gaussianShader(this);
    this.featureCount = featureCountOf(dataset.domain.axes);
    this.summaryStride = SUMMARY.mean + width + packedLength(dimensions);
    this.radii = new Float64Array(width);
    this.vector = new Float64Array(width);
    this.position = new Float64Array(dimensions);
    this.matrix = new Float64Array(packedLength(dimensions));
    this.whitening = new Float64Array(packedLength(dimensions));
    this.priorChanged();
  }

  get form(): GaussianForm {
    return this.events;
  }

  /** Whether the clusters are at present round, each with its own width. */
  get isRound(): boolean {
    return this.dataset.covariance.type === "isotropic";
  }

  /** Whether each has at present a full matrix of its own, under `prior`. */
  get hasOwnMatrices(): boolean {
    return true;
  }

  get varying(): readonly Varying[] {
    return varyingWidths(this);
  }

  reserve(slotCount: number): void {
    this.stretches.reserve(slotCount);
    this.moments.reserve(slotCount);
    this.events.reserve(slotCount);
    this.summaries = withRoom(this.summaries, slotCount * this.summaryStride);
    this.isCurrent = withRoom(this.isCurrent, slotCount);
  }

  /** To be called after the moments were written from outside. */
  forgetSummaries(): void {
    this.isCurrent.fill(0);
  }

  clear(slot: number): void {
    this.moments.clear(slot);
  }

  add(slot: number, point: number): void {
    this.moments.change(slot, this.arrayOf(point), this.startOf(point), 1);
    if (this.tree.patterns) this.stretches.place(slot, this.tree.patternOf(point));
    this.isCurrent[slot] = 0;
  }

  remove(slot: number, point: number): void {
    this.moments.change(slot, this.arrayOf(point), this.startOf(point), -1);
    this.isCurrent[slot] = 0;
  }

  logPredictive(slot: number, point: number): number {
    const at = this.summaryOf(slot);
    const coordinates = this.arrayOf(point);
    const start = this.startOf(point);
    const { vector, summaries } = this;
    for (let d = 0; d < vector.length; d++) vector[d] = coordinates[start + d] - summaries[at + SUMMARY.mean + d];
    return this.logPredictiveOfOffset(slot, at);
  }

  logMarginal(slot: number): number {
    const at = this.summaryOf(slot);
    const { prior } = this;
    const logStretch = prior.dof * this.space.dimensions * this.stretches.logOf(slot);
    return prior.logMarginal(this.moments.size(slot), this.summaries[at + SUMMARY.halfLogDeterminant]) + logStretch;
  }

  /** `logMarginal`, after the slot's stretch has changed. */
  freshLogMarginal(slot: number): number {
    this.isCurrent[slot] = 0;
    return this.logMarginal(slot);
  }

  logExcess(slot: number): number {
    return this.marginals.logCorrection?.(slot) ?? 0;
  }

  drawParameters(slot: number, random: Random): void {
    const mean = this.summaryOf(slot) + SUMMARY.mean;
    const size = this.moments.size(slot);
    this.drawWhitening(this.summaries, mean + this.space.width, size, random, this.whitening);
    this.events.set(slot, this.whitening, this.summaries, mean, 1 / Math.sqrt(size), random);
  }

  drawFromPrior(slot: number, random: Random, box: Box, pattern?: number): void {
    const { matrix, space, position } = this;
    const { axes } = this.dataset.domain;
    this.stretches.place(slot, pattern);
    for (let i = 0; i < matrix.length; i++) matrix[i] = this.prior.scale[i] * this.stretches.squareOf(slot);
    factorise(matrix, 0, space.dimensions);
    invert(matrix, 0, space.dimensions);
    this.drawWhitening(matrix, 0, 1, random, this.whitening);
    drawUniform(box, axes, random, position);
    space.embed(position, this.vector, 0);
    this.events.set(slot, this.whitening, this.vector, 0, 0, random);
  }

  logLikelihood(slot: number, point: number): number {
    return this.events.logDensity(slot, this.arrayOf(point), this.startOf(point));
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    this.events.logDensities(slot, this.tree, first, end, out);
  }

  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    return this.events.reach(slot, logLevel + this.logSingle[0], box);
  }

  logPeak(slot: number): number {
    return this.events.values[slot * this.events.stride] - this.logSingle[0];
  }

  locate(slot: number, position: Float64Array): void {
    this.space.locate(this.events.values, slot * this.events.stride + 1, position);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    if (!this.events.drawOffspring(slot, random, this.vector)) return NO_OFFSPRING;
    this.space.locate(this.vector, 0, position);
    return 0;
  }

  drawBackgroundMark(): number {
    return 0;
  }

  setImputed(point: number, position: Float64Array): void {
    this.imputed = withRoom(this.imputed, this.startOf(point) + this.space.width);
    this.space.embed(position, this.imputed, this.startOf(point));
  }

  updateShared(partition: Partition, random: Random): void {
    this.updateWith(partition, random, () => 0);
  }

  /** `updateShared`, for a posterior with one more factor. */
  updateWith(partition: Partition, random: Random, logFactor: () => number): void {
    if (!this.learnsShared) return;
    this.scatters = withRoom(this.scatters, partition.slotCount * this.matrix.length);
    this.scatterSizes = withRoom(this.scatterSizes, partition.slotCount);
    this.updateGiven(this.scatterSizes, this.scatters, this.gatherScatters(partition, random), random, logFactor);
  }

  /**
   * `updateShared` from the sizes and packed scatters of `count` clusters, on their own axes. On the globe each is the
   * scatter about a drawn centre, and that centre counts as one more point.
   */
  updateGiven(
    sizes: Int32Array,
    scatters: Float64Array,
    count: number,
    random: Random,
    logFactor?: () => number,
  ): void {
    this.prior.update(sizes, scatters, count, random, logFactor);
    this.priorChanged();
  }

  covarianceLaw(): CovarianceLaw {
    return this.prior;
  }

  /** Multiplies the shared widths by e^`shift`. */
  widen(shift: number): void {
    this.prior.widen(shift);
    this.priorChanged();
  }

  /** The geometric mean of the shared widths along the axes of space, in the data's units. */
  typicalWidth(): number {
    const { scale, likeness } = this.covarianceLaw();
    const { axes } = this.dataset.domain;
    const all = axes.map((_, d) => d);
    const spatial = all.filter((d) => !isTimeAxis(axes[d], undefined));
    const logs = (spatial.length > 0 ? spatial : all).map((d) =>
      Math.log(this.space.units[d] * Math.sqrt(scale[packedIndex(d, d)] / likeness)),
    );
    return Math.exp(mean(logs));
  }

  saveShared(): Float64Array {
    return this.prior.values.slice();
  }

  loadShared(values: Float64Array): void {
    this.prior.load(values);
    this.priorChanged();
  }

  logSharedPrior(): number {
    return this.prior.logHyperprior();
  }

  scalars(): Record<string, number> {
    const { prior, space } = this;
    const scalars: Record<string, number> = {};
    this.dataset.domain.axes.forEach(({ name, kind }, d) => {
      if (!prior.learnsScale || kind === "latitude") return;
      scalars[`width_${kind === "longitude" ? sphereOf(this.dataset.domain.axes[d]).unit : name}`] =
        prior.width(d) * space.units[d];
    });
    const [x, y] = this.dataset.domain.axes;
    if (this.dataset.covariance.mayTilt) scalars[`correlation_${x.name}_${y.name}`] = prior.correlation;
    if (prior.learnsDof) scalars.covarianceDof = prior.dof;
    return scalars;
  }

  describe(slot: number, out: Float64Array, start: number): void {
    this.locate(slot, this.position);
    describeEvent(this.events, slot, this.position, this.space, out, start);
  }

  writeTerm(features: Float64Array, start: number, term: Term): void {
    readEvent(features, start, this.dataset.factors[0].axes, term);
  }

  arrayOf(point: number): Float64Array {
    return point < this.dataset.rows.length ? this.positions : this.imputed;
  }

  startOf(point: number): number {
    const stored = this.dataset.rows.length;
    return (point < stored ? point : point - stored) * this.tree.dimensions;
  }

  protected get learnsShared(): boolean {
    return this.prior.learnsScale || this.prior.learnsDof;
  }

  /** Writes the sizes and scatters for `updateGiven`, and returns how many there are. One point tells nothing. */
  protected gatherScatters({ sizes, slotCount }: Partition, _random: Random): number {
    let count = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      if (sizes[slot] < 2) continue;
      const start = count * this.matrix.length;
      this.writeScatter(slot, this.scatters, start);
      for (let i = 0; i < this.matrix.length; i++) this.scatters[start + i] /= this.stretches.squareOf(slot);
      this.scatterSizes[count++] = sizes[slot];
    }
    return count;
  }

  protected centreLaw(): CentreLaw {
    return new WishartCentres(this.prior, this.space.dimensions);
  }

  /** The log marginal of a cluster in flat space, from its size and its packed scatter. */
  logMarginalGiven(size: number, scatter: Float64Array): number {
    const { matrix, prior } = this;
    for (let i = 0; i < matrix.length; i++) matrix[i] = prior.scale[i] + scatter[i];
    factorise(matrix, 0, this.space.dimensions);
    return prior.logMarginal(size, logDiagonal(matrix, 0, this.space.dimensions));
  }

  /** Draws W with Wᵀ W = Σ⁻¹, given the same. */
  drawWhiteningGiven(size: number, scatter: Float64Array, random: Random, out: Float64Array): void {
    const { matrix, prior } = this;
    for (let i = 0; i < matrix.length; i++) matrix[i] = prior.scale[i] + scatter[i];
    factorise(matrix, 0, this.space.dimensions);
    invert(matrix, 0, this.space.dimensions);
    this.drawWhitening(matrix, 0, size, random, out);
  }

  /** Writes a slot's packed scatter on a cluster's own axes. */
  protected writeScatter(slot: number, out: Float64Array, start: number): void {
    this.moments.writeScatter(slot, out, start);
  }

  /** The predictive at the offset from x̄ that `vector` holds. */
  protected logPredictiveOfOffset(slot: number, at: number): number {
    const { dimensions, width } = this.space;
    const size = this.moments.size(slot);
    const square = squaredNorm(this.summaries, at + SUMMARY.mean + width, dimensions, this.vector);
    return (
      this.summaries[at + SUMMARY.logPeak] - 0.5 * (this.prior.dof + size) * fastLog(1 + (square * size) / (size + 1))
    );
  }

  /** Where a slot's summary starts, after bringing it up to date. */
  protected summaryOf(slot: number): number {
    if (this.isCurrent[slot] === 0) {
      this.summarise(slot, slot * this.summaryStride);
      this.isCurrent[slot] = 1;
    }
    return slot * this.summaryStride;
  }

  protected summarise(slot: number, at: number): void {
    const { summaries, prior } = this;
    const { dimensions, width } = this.space;
    const size = this.moments.size(slot);
    const matrix = at + SUMMARY.mean + width;
    this.moments.writeMean(slot, summaries, at + SUMMARY.mean);
    this.writeScatter(slot, summaries, matrix);
    for (let i = 0; i < prior.scale.length; i++)
      summaries[matrix + i] += prior.scale[i] * this.stretches.squareOf(slot);
    factorise(summaries, matrix, dimensions);
    const halfLogDeterminant = logDiagonal(summaries, matrix, dimensions);
    invert(summaries, matrix, dimensions);
    summaries[at + SUMMARY.halfLogDeterminant] = halfLogDeterminant;
    summaries[at + SUMMARY.logPeak] = prior.logSizeTerm(size + 1) - prior.logSizeTerm(size) - halfLogDeterminant;
  }

  /** Draws W with Wᵀ W ~ Wishart(d + n - 1, Rᵀ R), given the lower-triangular R, by Bartlett's decomposition. */
  protected drawWhitening(root: Float64Array, start: number, size: number, random: Random, out: Float64Array): void {
    const { dimensions } = this.space;
    for (let i = 0, row = 0; i < dimensions; row += ++i) {
      for (let j = 0; j <= i; j++) out[row + j] = 0;
      for (let k = 0, from = start; k <= i; from += ++k) {
        const dof = this.prior.likeness + size - 1 + i;
        const entry = k < i ? random.normal() : Math.sqrt(Math.max(1e-30, random.gamma(dof / 2, 0.5)));
        for (let j = 0; j <= k; j++) out[row + j] += entry * root[from + j];
      }
    }
  }

  protected priorChanged(): void {
    const { dimensions, width } = this.space;
    const widths = (Math.sqrt(dimensions) + 1.5) * (1 + 1 / Math.max(1, this.prior.likeness));
    for (let d = 0; d < width; d++) this.radii[d] = widths * this.prior.width(Math.max(0, d - (width - dimensions)));
    this.isCurrent.fill(0);
  }
}

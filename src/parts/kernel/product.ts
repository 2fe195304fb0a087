/** The model of a product of factors: their log densities add up, and each draws its own part of an event. */

import type { Random } from "../../math/random.ts";
import type { Box } from "../../process/axes.ts";
import { type ClusterModel, type GaussianForm, type Marginals, NO_OFFSPRING } from "../../process/cluster-model.ts";
import { type Emission, SINGLE_ROWS } from "../../process/emission.ts";
import type { ModelShader } from "../../process/model-shader.ts";
import type { Term } from "../../process/outputs.ts";
import { loadBlocks, saveBlocks, scalarsOfBlocks } from "../../process/parameters.ts";
import type { Partition } from "../../process/partition.ts";
import { type PointTree, TILE_SIZE } from "../../process/point-tree.ts";
import { type PointValues, pointMask } from "../../process/point-values.ts";
import type { Varying } from "../../process/pooling/varying.ts";
import type { FactorSpec, KernelFactor } from "./factor.ts";
import { productShader } from "./product-shader.ts";

function addTo(totals: PointValues, values: PointValues): void {
  for (let point = 0, mask = pointMask(values); point < totals.length; point++) totals[point] += values[point & mask];
}

export class ProductModel implements ClusterModel, Marginals {
  readonly marginals: Marginals = this;
  readonly logSingle: PointValues;
  readonly emission: Emission = SINGLE_ROWS;
  readonly logBackgroundMark: PointValues = new Float64Array(1);
  readonly radii: Float64Array;
  readonly featureCount: number;
  readonly shader: ModelShader;
  /** Only the first factor may have parameters that outlast a sweep, or marks. */
  readonly renumber: ClusterModel["renumber"];
  /** For each factor: a position on its axes, and a box in its coordinates. */
  private readonly places: Float64Array[];
  private readonly boxes: Float64Array[];
  private readonly likelihoods: Float64Array = new Float64Array(TILE_SIZE);

  /** The factors read the tree's positions, so a point that is moved there has moved for all of them. */
  constructor(
    readonly tree: PointTree,
    readonly specs: readonly FactorSpec[],
    readonly factors: readonly KernelFactor[],
  ) {
    this.logSingle = new Float64Array(Math.max(...factors.map(({ logSingle }) => logSingle.length)));
    this.radii = new Float64Array(tree.dimensions);
    this.featureCount = specs.reduce((total, { featureCount }) => total + featureCount, 0);
    this.shader = productShader(factors.map(({ shader }) => shader));
    this.renumber = factors[0].renumber?.bind(factors[0]);
    this.places = specs.map(({ axes }) => new Float64Array(axes.length));
    this.boxes = specs.map(({ width }) => new Float64Array(2 * width));
    this.sharedChanged();
  }

  get gaussianForm(): GaussianForm | undefined {
    if (this.factors.length !== 2) return undefined;
    const { values, stride } = this.factors[0].form;
    const { powerLaw } = this.factors[1].form;
    return values && stride && powerLaw ? { values, stride, powerLaw } : undefined;
  }

  get varying(): readonly Varying[] {
    return this.factors.flatMap(({ varying }) =>
      varying.map((own) => ({
        ...own,
        take: (logFactors, shift) => {
          own.take(logFactors, shift);
          this.gatherRadii();
        },
      })),
    );
  }

  reserve(slotCount: number): void {
    for (const factor of this.factors) factor.reserve(slotCount);
  }

  clear(slot: number): void {
    for (let i = 0; i < this.factors.length; i++) this.factors[i].clear(slot);
  }

  add(slot: number, point: number): void {
    for (let i = 0; i < this.factors.length; i++) this.factors[i].add(slot, point);
  }

  remove(slot: number, point: number): void {
    for (let i = 0; i < this.factors.length; i++) this.factors[i].remove(slot, point);
  }

  logPredictive(slot: number, point: number): number {
    let total = 0;
    for (let i = 0; i < this.factors.length; i++) total += this.factors[i].logPredictive(slot, point);
    return total;
  }

  logMarginal(slot: number): number {
    let total = 0;
    for (let i = 0; i < this.factors.length; i++) total += this.factors[i].logMarginal(slot);
    return total;
  }

  logCorrection(slot: number): number {
    let total = 0;
    for (let i = 0; i < this.factors.length; i++) total += this.factors[i].logExcess(slot);
    return total;
  }

  drawParameters(slot: number, random: Random): void {
    for (const factor of this.factors) factor.drawParameters(slot, random);
  }

  drawFromPrior(slot: number, random: Random, box: Box, pattern?: number): void {
    for (let i = 0; i < this.factors.length; i++) {
      const own = this.specs[i].axes.map((d) => box[d]);
      this.factors[i].drawFromPrior(slot, random, own, pattern);
    }
  }

  logLikelihood(slot: number, point: number): number {
    let total = 0;
    for (let i = 0; i < this.factors.length; i++) total += this.factors[i].logLikelihood(slot, point);
    return total;
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { factors, likelihoods } = this;
    factors[0].logLikelihoods(slot, first, end, out);
    for (let i = 1; i < factors.length; i++) {
      factors[i].logLikelihoods(slot, first, end, likelihoods);
      for (let k = 0; k < end - first; k++) out[k] += likelihoods[k];
    }
  }

  /** Each factor reaches as far as it would with all the others at their peaks. */
  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const { factors, boxes, specs } = this;
    let room = -logLevel;
    for (let i = 0; i < factors.length; i++) room += factors[i].logPeak(slot);
    for (let i = 0; i < factors.length; i++) {
      if (!(room > 0 && factors[i].reach(slot, factors[i].logPeak(slot) - room, boxes[i]))) return false;
      for (let d = 0; d < boxes[i].length; d++) box[2 * specs[i].offset + d] = boxes[i][d];
    }
    return true;
  }

  locate(slot: number, position: Float64Array): void {
    for (let i = 0; i < this.factors.length; i++) this.factors[i].locate(slot, this.places[i]);
    this.joinPlaces(position);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const mark = this.factors[0].drawOffspring(slot, random, this.places[0]);
    if (mark === NO_OFFSPRING) return mark;
    for (let i = 1; i < this.factors.length; i++) {
      if (this.factors[i].drawOffspring(slot, random, this.places[i]) === NO_OFFSPRING) return NO_OFFSPRING;
    }
    this.joinPlaces(position);
    return mark;
  }

  drawBackgroundMark(): number {
    return 0;
  }

  setImputed(point: number, position: Float64Array, mark: number): void {
    const { factors, places, specs } = this;
    for (let i = 0; i < factors.length; i++) {
      for (let d = 0; d < places[i].length; d++) places[i][d] = position[specs[i].axes[d]];
      factors[i].setImputed(point, places[i], i === 0 ? mark : 0);
    }
  }

  updateShared(partition: Partition, random: Random): void {
    for (const factor of this.factors) factor.updateShared(partition, random);
    this.sharedChanged();
  }

  /** The last factor's come first. */
  saveShared(): Float64Array {
    return saveBlocks(this.factors.toReversed());
  }

  /** Values that follow the factors' own are left alone. A factor that saves its clusters' θ knows where they end. */
  loadShared(values: Float64Array): void {
    loadBlocks(this.factors.toReversed(), this.renumber ? values : values.subarray(0, this.saveShared().length));
    this.sharedChanged();
  }

  logSharedPrior(): number {
    return this.factors.reduce((total, factor) => total + factor.logSharedPrior(), 0);
  }

  scalars(): Record<string, number> {
    return scalarsOfBlocks(this.factors);
  }

  describe(slot: number, out: Float64Array, start: number): void {
    for (let i = 0, at = start; i < this.factors.length; at += this.specs[i++].featureCount) {
      this.factors[i].describe(slot, out, at);
    }
  }

  /** Writes the event that `describe` wrote at `start`. */
  writeTerm(features: Float64Array, start: number, term: Term): void {
    for (let i = 0, at = start; i < this.factors.length; at += this.specs[i++].featureCount) {
      this.factors[i].writeTerm(features, at, term);
    }
  }

  /** To be called when the factors' radii have changed behind this model's back. */
  gatherRadii(): void {
    for (const [i, { radii }] of this.factors.entries()) this.radii.set(radii, this.specs[i].offset);
  }

  private sharedChanged(): void {
    this.logSingle.fill(0);
    for (const { logSingle } of this.factors) addTo(this.logSingle, logSingle);
    this.gatherRadii();
  }

  private joinPlaces(position: Float64Array): void {
    const { places, specs } = this;
    for (let i = 0; i < places.length; i++) {
      for (let d = 0; d < places[i].length; d++) position[specs[i].axes[d]] = places[i][d];
    }
  }
}

/** The Gaussian model with a simpler covariance family. Its events are stored as ever, so likelihoods are unchanged. */

import type { Random } from "../../../math/random.ts";
import { packedLength } from "../../../math/triangular.ts";
import { type Box, drawUniform, isGeographic, sphereOf } from "../../../process/axes.ts";
import type { PointTree } from "../../../process/point-tree.ts";
import type { CentreLaw } from "../centres.ts";
import type { GaussianDataset } from "../dataset.ts";
import type { GaussianEvents } from "../events.ts";
import { GaussianModel, type ModelClass } from "../model.ts";
import { PlanarModel } from "../planar.ts";
import type { Space } from "../space.ts";
import { onGlobe } from "../spherical.ts";
import { ShapeChoice } from "./choice.ts";
import type { CovarianceFamily, CovarianceLaw } from "./family.ts";
import { IsotropicFamily, SharedIsotropicFamily } from "./round.ts";
import { SharedFamily } from "./shared.ts";

/** Where a slot's summary holds the predictive's log density at the mean, the spread, and the mean. */
const LOG_PEAK = 0;
const SPREAD = 1;
const MEAN = 2;

function createFamily(
  { dataset: { covariance, domain }, space, stretches }: GaussianModel,
  random: Random,
): CovarianceFamily {
  if (covariance.type === "shared") return new SharedFamily(covariance, space, domain.axes, random, stretches);
  if (covariance.type === "isotropic") return new IsotropicFamily(covariance, space, random, stretches);
  return new SharedIsotropicFamily(covariance, space, random, stretches);
}

/** Keeps a model's geometry and events, and hands its marginals and shared parameters to a family. */
function withFamily(Base: ModelClass): ModelClass {
  return class extends Base {
    private readonly family: CovarianceFamily;
    /** With this, the family holds only while the clusters are round, and otherwise the base model does. */
    private readonly choice: ShapeChoice | undefined;
    private readonly centre: Float64Array;
    private readonly scatter: Float64Array;

    constructor(
      dataset: GaussianDataset,
      random: Random,
      tree: PointTree,
      makeEvents?: (space: Space) => GaussianEvents,
    ) {
      super(dataset, random, tree, makeEvents);
      const { covariance } = dataset;
      if (covariance.type === "auto") {
        const round = new IsotropicFamily(covariance, this.space, random, this.stretches);
        this.choice = new ShapeChoice(this.prior, round, this.space);
      }
      this.family = this.choice?.round ?? createFamily(this, random);
      this.centre = new Float64Array(this.space.dimensions);
      this.scatter = new Float64Array(packedLength(this.space.dimensions));
      this.familyChanged();
    }

    override get isRound(): boolean {
      return this.choice?.isRound ?? super.isRound;
    }

    override get hasOwnMatrices(): boolean {
      return this.choice?.isRound === false;
    }

    override logPredictive(slot: number, point: number): number {
      if (this.hasOwnMatrices) return super.logPredictive(slot, point);
      const at = this.summaryOf(slot);
      const coordinates = this.arrayOf(point);
      const start = this.startOf(point);
      const { vector, summaries, family } = this;
      const size = this.moments.size(slot);
      for (let d = 0; d < vector.length; d++) vector[d] = coordinates[start + d] - summaries[at + MEAN + d];
      const added = (family.square(vector) * size) / (size + 1) / this.stretches.squareOf(slot);
      return summaries[at + LOG_PEAK] - family.logDecay(size + 1, summaries[at + SPREAD], added);
    }

    override logMarginal(slot: number): number {
      if (this.hasOwnMatrices) return super.logMarginal(slot);
      const at = this.summaryOf(slot);
      const size = this.moments.size(slot);
      return this.family.logMarginal(size, this.summaries[at + SPREAD]) - (size - 1) * this.logStretchedVolume(slot);
    }

    override drawParameters(slot: number, random: Random): void {
      if (this.hasOwnMatrices) {
        super.drawParameters(slot, random);
        return;
      }
      const at = this.summaryOf(slot);
      const size = this.moments.size(slot);
      this.drawStretched(slot, size, this.summaries[at + SPREAD], random);
      this.events.set(slot, this.whitening, this.summaries, at + MEAN, 1 / Math.sqrt(size), random);
    }

    override drawFromPrior(slot: number, random: Random, box: Box, pattern?: number): void {
      if (this.hasOwnMatrices) {
        super.drawFromPrior(slot, random, box, pattern);
        return;
      }
      const { axes } = this.dataset.domain;
      this.stretches.place(slot, pattern);
      this.drawStretched(slot, 1, 0, random);
      drawUniform(box, axes, random, this.centre);
      this.space.embed(this.centre, this.vector, 0);
      this.events.set(slot, this.whitening, this.vector, 0, 0, random);
    }

    override updateGiven(
      sizes: Int32Array,
      matrices: Float64Array,
      count: number,
      random: Random,
      logFactor?: () => number,
    ): void {
      (this.choice ?? this.family).update({ count, sizes, matrices }, random, logFactor);
      this.familyChanged();
    }

    override covarianceLaw(): CovarianceLaw {
      return this.hasOwnMatrices ? this.prior : this.family.law();
    }

    override widen(shift: number): void {
      (this.choice ?? this.family).widen(shift);
      this.familyChanged();
    }

    override saveShared(): Float64Array {
      return (this.choice ?? this.family).save();
    }

    override loadShared(values: Float64Array): void {
      (this.choice ?? this.family).load(values);
      this.familyChanged();
    }

    override logSharedPrior(): number {
      return (this.choice ?? this.family).logPrior();
    }

    override scalars(): Record<string, number> {
      if (this.choice) return { ...super.scalars(), elliptic: Number(this.hasOwnMatrices) };
      const { width, ...others } = this.family.scalars();
      const name = this.space.radius > 0 ? `width_${sphereOf(this.dataset.domain.axes[0]).unit}` : "width";
      return width === undefined ? others : { [name]: width, ...others };
    }

    protected override get learnsShared(): boolean {
      return true;
    }

    protected override centreLaw(): CentreLaw {
      return this.family.centreLaw?.() ?? super.centreLaw();
    }

    override logMarginalGiven(size: number, scatter: Float64Array): number {
      if (this.hasOwnMatrices) return super.logMarginalGiven(size, scatter);
      return this.family.logMarginal(size, this.family.spread(scatter, 0));
    }

    override drawWhiteningGiven(size: number, scatter: Float64Array, random: Random, out: Float64Array): void {
      if (this.hasOwnMatrices) {
        super.drawWhiteningGiven(size, scatter, random, out);
        return;
      }
      this.family.drawWhitening(size, this.family.spread(scatter, 0), random, out);
    }

    protected override summarise(slot: number, at: number): void {
      if (this.hasOwnMatrices) {
        super.summarise(slot, at);
        return;
      }
      const { summaries, family, moments } = this;
      const size = moments.size(slot);
      moments.writeMean(slot, summaries, at + MEAN);
      this.writeScatter(slot, this.scatter, 0);
      const spread = family.spread(this.scatter, 0) / this.stretches.squareOf(slot);
      summaries[at + SPREAD] = spread;
      summaries[at + LOG_PEAK] =
        family.logMarginal(size + 1, spread) - family.logMarginal(size, spread) - this.logStretchedVolume(slot);
    }

    private logStretchedVolume(slot: number): number {
      return this.space.dimensions * this.stretches.logOf(slot);
    }

    private drawStretched(slot: number, size: number, spread: number, random: Random): void {
      const { whitening } = this;
      const stretch = Math.sqrt(this.stretches.squareOf(slot));
      this.family.drawWhitening(size, spread, random, whitening);
      for (let i = 0; i < whitening.length; i++) whitening[i] /= stretch;
    }

    private familyChanged(): void {
      if (this.hasOwnMatrices) {
        this.priorChanged();
        return;
      }
      const { dimensions, width, units } = this.space;
      for (let d = 0; d < width; d++) {
        const axis = Math.min(d, dimensions - 1);
        this.radii[d] = ((Math.sqrt(dimensions) + 1.5) * this.family.width(axis)) / units[axis];
      }
      this.isCurrent.fill(0);
    }
  };
}

const GeneralFamilyModel = withFamily(GaussianModel);
const PlanarFamilyModel = withFamily(PlanarModel);
const SphericalFamilyModel = onGlobe(GeneralFamilyModel);

export function createFamilyModel(dataset: GaussianDataset, random: Random, tree: PointTree): GaussianModel {
  const { axes } = dataset.domain;
  if (isGeographic(axes)) return new SphericalFamilyModel(dataset, random, tree);
  return axes.length === 2
    ? new PlanarFamilyModel(dataset, random, tree)
    : new GeneralFamilyModel(dataset, random, tree);
}

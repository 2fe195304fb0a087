/** Gaussian clusters for the sweep that stays on the device, flat or on the globe. */
import either from "../../../../shaders/parallel/models/covariances/either.wgsl?raw";
import scaled from "../../../../shaders/parallel/models/covariances/scaled.wgsl?raw";
import wishart from "../../../../shaders/parallel/models/covariances/wishart.wgsl?raw";
import flat from "../../../../shaders/parallel/models/flat.wgsl?raw";
import gaussian from "../../../../shaders/parallel/models/gaussian.wgsl?raw";
import globe from "../../../../shaders/parallel/models/globe.wgsl?raw";
import { Random } from "../../../math/random.ts";
import { factorise, invert, logDiagonal, packedIndex, packedLength } from "../../../math/triangular.ts";
import type { ParallelFactor } from "../../../parts/kernel/factor.ts";
import { omoriParallel } from "../../../parts/kernel/omori/parallel.ts";
import { ProductModel } from "../../../parts/kernel/product.ts";
import type { Allocate, Records } from "../../../process/model-shader.ts";
import {
  FARTHEST_STEP,
  type FeatureMoments,
  type Grid,
  type LastingEvents,
  NO_LASTING,
  NO_NOTES,
  type Notes,
  type ParallelModel,
  type ParallelSupport,
  readPlace,
  type Scales,
} from "../../../process/parallel-model.ts";
import type { Partition } from "../../../process/partition.ts";
import type { PointValues } from "../../../process/point-values.ts";
import { DEPTH } from "../centres.ts";
import type { GaussianDataset } from "../dataset.ts";
import type { GaussianModel } from "../model.ts";
import { TailedModel } from "../tails/model.ts";
import { ParallelTails } from "../tails/parallel.ts";
import { FeatureRestorer } from "./features.ts";
import { GAUSSIAN_SPECIMENS, withFactor } from "./specimens.ts";

/** The grid reaches this many times as far as the points, the window or ten stated widths do, for margins and centres. */
const GRID_ROOM = 4;

function gridOf({ tree: { bounds, dimensions }, space }: GaussianModel, { covariance }: GaussianDataset): Grid {
  const origin = Float64Array.from({ length: dimensions }, (_, d) => (bounds[2 * d] + bounds[2 * d + 1]) / 2);
  const extent = Math.max(1, ...origin.map((_, d) => bounds[2 * d + 1] - bounds[2 * d]));
  const likeness = covariance.dof === undefined ? 1 : covariance.dof - space.dimensions + 1;
  const widest = Math.sqrt(Math.max(0, ...(covariance.scale ?? [])) / likeness);
  return { origin, step: (GRID_ROOM * Math.max(extent, 10 * widest)) / FARTHEST_STEP };
}

/** Gives each of a shader's functions an ending, so that two with the same functions can stand together. */
function withEnding(source: string, ending: string): string {
  const names = Array.from(source.matchAll(/^fn (\w+)/gm), ([, name]) => name);
  return source.replace(new RegExp(`\\b(${names.join("|")})\\(`, "g"), `$1${ending}(`);
}

function covarianceSource({ covariance: { type } }: GaussianDataset): string {
  if (type === "auto") return [withEnding(wishart, "Wishart"), withEnding(scaled, "Scaled"), either].join("\n");
  return type === "full" ? wishart : scaled;
}

class ParallelGaussians implements ParallelModel {
  readonly source: string;
  readonly grid: Grid;
  readonly featureCount: number;
  readonly sharedWords = 0;
  readonly readsClusters = true;
  readonly notes: Notes = NO_NOTES;
  readonly lasting: LastingEvents = NO_LASTING;
  readonly memberSteps = 28;
  private readonly features: FeatureRestorer;
  private readonly place: Float64Array;
  private readonly matrix: Float64Array;
  /** Setting an event with no spread takes nothing from this. */
  private readonly idle: Random = new Random();

  constructor(
    private readonly model: GaussianModel,
    private readonly dataset: GaussianDataset,
    private readonly logSingle: PointValues = model.logSingle,
  ) {
    const { width, dimensions, radius } = model.space;
    this.grid = gridOf(model, dataset);
    const covariance = covarianceSource(dataset);
    this.source = [`const DIMENSIONS = ${dimensions}u;`, gaussian, covariance, radius > 0 ? globe : flat].join("\n");
    this.featureCount = width + packedLength(dimensions);
    this.features = new FeatureRestorer(model.space, this.grid.step);
    this.place = new Float64Array(this.grid.origin.length);
    this.matrix = new Float64Array(packedLength(dimensions));
  }

  /** A row is written where it was measured, wherever its molecule has moved the model's copy. */
  writePoint(point: number, out: Float64Array): void {
    const coordinates = point < this.dataset.count ? this.dataset.positions : this.model.arrayOf(point);
    for (let d = 0, start = this.model.startOf(point); d < this.model.space.width; d++) out[d] = coordinates[start + d];
  }

  pack(allocate: Allocate): Scales {
    const { logSingle } = this;
    const { space } = this.model;
    const prior = this.model.covarianceLaw();
    const { dimensions, width, radius } = space;
    const { step, origin } = this.grid;
    const root = Float64Array.from(prior.scale);
    factorise(root, 0, dimensions);
    const halfLogDeterminant = logDiagonal(root, 0, dimensions);
    invert(root, 0, dimensions);
    const record = allocate("model", 1);
    const set = (field: string, ...values: number[]): void => record.floats.set(values, record.offsetOf(field));
    for (let i = 0, at = record.offsetOf("whitening"); i < dimensions; i++) {
      for (let j = 0; j <= i; j++) record.floats[at + 4 * i + j] = root[packedIndex(i, j)] * step;
    }
    set("dof", prior.dof);
    set("likeness", prior.likeness);
    set("logSingle", logSingle[0]);
    record.words[record.offsetOf("isRound")] = Number(this.model.isRound);
    if (radius > 0) {
      set("middle", origin[0] / radius, origin[1] / radius, origin[2] / radius);
      set("radius", radius / step);
      set("depth", DEPTH);
    }
    const shrink = Math.sqrt(Math.min(1, prior.likeness));
    const widthOf = (axis: number): number => Math.sqrt(prior.scale[packedIndex(axis, axis)] / prior.likeness);
    return {
      logVolume: halfLogDeterminant + (dimensions / 2) * Math.log((2 * Math.PI) / prior.dof) + space.logUnitVolume,
      widths: Array.from({ length: width }, (_, d) => (shrink * widthOf(Math.max(0, d - width + dimensions))) / step),
      logOwnFactors: this.model.stretches.logs,
      leastStretch: Math.exp(this.model.stretches.logLeast),
      logSingleShifts: [0, 0],
      logMostMark: 0,
      logMarkOdds: [-logSingle[0], -logSingle[0]],
    };
  }

  loadEvents(events: Records, count: number, slots?: Int32Array): void {
    const { grid, place, matrix } = this;
    const [centre, whitening] = [events.offsetOf("centre"), events.offsetOf("theta.whitening")];
    for (let k = 0, at = 0; k < count; k++, at += events.stride) {
      readPlace(grid, events.integers, at + centre, place);
      for (let i = 0; i < matrix.length; i++) matrix[i] = events.floats[at + whitening + i] / grid.step;
      this.model.events.set(slots ? slots[k] : k, matrix, place, 0, 0, this.idle);
    }
  }

  /** The moments are taken about the mean, so their first sums are 0. */
  loadClusters(clusters: Records, count: number, slots?: Int32Array): void {
    const { values, stride } = this.model.moments;
    const { origin, step } = this.grid;
    const { floats, integers } = clusters;
    const { width } = this.model.space;
    const triangle = packedLength(width);
    const [pattern, size, from, mean, scatter] = ["pattern", "size", "origin", "stats.mean", "stats.scatter"].map(
      (name) => clusters.offsetOf(name),
    );
    for (let k = 0, at = 0; k < count; k++, at += clusters.stride) {
      const slot = slots ? slots[k] : k;
      const to = slot * stride;
      this.model.stretches.place(slot, integers[at + pattern]);
      values[to] = integers[at + size];
      for (let d = 0; d < width; d++) {
        values[to + 1 + d] = origin[d] + step * (integers[at + from + d] + floats[at + mean + d]);
        values[to + 1 + width + d] = 0;
      }
      for (let i = 0; i < triangle; i++) values[to + 1 + 2 * width + i] = floats[at + scatter + i] * step * step;
    }
    this.model.forgetSummaries();
  }

  updateShared(partition: Partition, _totals: Uint32Array, random: Random): void {
    this.model.updateShared(partition, random);
  }

  restoreFeatures(reference: Float64Array, device: FeatureMoments, out: FeatureMoments): void {
    this.features.restore(reference, device, out);
  }
}

function openPlaces(model: unknown, dataset: GaussianDataset): ParallelModel {
  if (!(model instanceof TailedModel)) return new ParallelGaussians(model as GaussianModel, dataset);
  return new ParallelTails(new ParallelGaussians(model.base, dataset, model.logSingle), model);
}

const FACTORS: readonly ParallelFactor[] = [omoriParallel];

export const gaussianParallel: ParallelSupport<GaussianDataset> = {
  specimens: [...GAUSSIAN_SPECIMENS, ...FACTORS.map(withFactor)],
  open(model, dataset) {
    if (!(model instanceof ProductModel)) return openPlaces(model, dataset);
    const second = FACTORS.find(({ kind }) => kind === dataset.factors[1]?.kind);
    if (!second) throw new Error("The parallel sampler does not cover this kernel. Use --sampler conditional.");
    return second.open(openPlaces(model.factors[0], dataset), model);
  },
};

/**
 * A cluster's kernel is a product of factors. Each has some of the axes, and given the event they are independent.
 *
 * A factor sees only its own axes: its domain, the positions that it reads and writes in the data's units, its reach
 * and its features. Only the dataset's `positions` hold every factor's coordinates, side by side, and all read them there.
 */
import type { Columns, Table } from "../../data/table.ts";
import type { Random } from "../../math/random.ts";
import type { Axis } from "../../process/axes.ts";
import type { ClusterModel, GaussianForm, Marginals } from "../../process/cluster-model.ts";
import type { Dataset, Observation, Reasons, Selection } from "../../process/dataset.ts";
import type { ModelCheck } from "../../process/model-check.ts";
import type { FittedClusters } from "../../process/model-definition.ts";
import type { ModelShader } from "../../process/model-shader.ts";
import type { Names, Term } from "../../process/outputs.ts";
import type { ParallelModel } from "../../process/parallel-model.ts";
import type { PointTree } from "../../process/point-tree.ts";
import type { ProductModel } from "./product.ts";

/** Plain data. */
export interface FactorSpec {
  /** The name of its `FactorKind`, which may add fields of its own. */
  readonly kind: string;
  /** Which of the whole domain's axes it has. */
  readonly axes: readonly number[];
  /** Its coordinates in a point's position: `width` of them, from `offset` on. */
  readonly offset: number;
  readonly width: number;
  readonly featureCount: number;
  /** What it adds to a point's cost in a sweep, where a point in the plane costs 1. */
  readonly cost: number;
  /** True if its clusters start at once on its first coordinate, so that the first point of each may have set off the rest. */
  readonly hasOnset?: boolean;
  /** How much a length on its axes counts when the points are cut into tiles, if not 1. Its events reach 1 / this as far. */
  readonly tileScale?: number;
}

export interface KernelDataset extends Dataset {
  readonly factors: readonly FactorSpec[];
}

/** The number of coordinates in a point's position. */
export function widthOf({ factors }: KernelDataset): number {
  return factors.reduce((total, { width }) => total + width, 0);
}

type Statistics = "reserve" | "clear" | "add" | "remove" | "renumber" | "setImputed";
type Draws = "drawParameters" | "drawFromPrior" | "drawOffspring" | "locate" | "describe";
type Densities = "logSingle" | "logLikelihood" | "logLikelihoods" | "reach" | "radii";
type Shared = "varying" | "updateShared" | "saveShared" | "loadShared" | "logSharedPrior" | "scalars";

/** One chain's factor. What it has in common with a model means the same, and `logPredictive` may be a guess. */
export interface KernelFactor
  extends Pick<ClusterModel, Statistics | Draws | Densities | Shared>,
    Pick<Marginals, "logPredictive" | "logMarginal"> {
  /** Its source may use no arrays but `points` and `events`. */
  readonly shader: ModelShader;
  /** Its part of a `GaussianForm`, as of the events last drawn. If any factor has none, the CPU does without SIMD. */
  readonly form: Partial<GaussianForm>;
  /** The true log marginal less `logMarginal`. */
  logExcess(slot: number): number;
  /** A bound on log p(x | θ) - logSingle(x) over the points. */
  logPeak(slot: number): number;
  /** Writes into `term`, on the axes that its spec names, the event that `describe` wrote at `start`. */
  writeTerm(features: Float64Array, start: number, term: Term): void;
}

/** A factor's share of a fit: the dataset on its own axes, and the clusters with its own features. */
export interface FactorFit<Spec = FactorSpec, Data = KernelDataset> {
  readonly spec: Spec;
  readonly dataset: Data;
  readonly fitted: FittedClusters;
}

/** A kind of factor, from settings to results. */
export interface FactorKind<Settings = object, Spec extends FactorSpec = FactorSpec, Data = KernelDataset> {
  readonly name: string;
  /** Whether its terms have a profile in place of a Gaussian's shape. A kernel may have one such factor. */
  readonly isProfiled: boolean;
  isWanted(settings: Settings): boolean;
  /** The settings that name any further columns which it needs. */
  select(table: Table, settings: Settings, remarks: Reasons): Partial<Settings>;
  /** Whether it takes an axis that no later kind has taken. */
  takes(axis: Axis, settings: Settings): boolean;
  /** The dataset that it would have alone on its axes. */
  prepare(selection: Selection, observation: Observation, settings: Settings): Data;
  create(spec: Spec, dataset: Data, tree: PointTree, random: Random): KernelFactor;
  /** Its columns of `events.csv`. */
  tabulate(fit: FactorFit<Spec, Data>, table: Table): Columns;
  /** Pairs of clusters, numbered from 0, that belong to one group. With replicates, `patterns` has each point's. */
  link(fit: FactorFit<Spec, Data>, table: Table, patterns: Int32Array | undefined): [number, number][];
  names(settings: Settings): Partial<Names>;
  check(fit: FactorFit<Spec, Data>, settings: Settings): ModelCheck[];
}

/** A kind of factor that the parallel sampler's device covers, where it has one axis and follows the first factor. */
export interface ParallelFactor {
  readonly kind: string;
  /** What to add to the settings of a specimen, whose window gains an axis from 0 to 1. */
  readonly specimen: { readonly name: string; readonly settings: object };
  open(first: ParallelModel, model: ProductModel): ParallelModel;
}

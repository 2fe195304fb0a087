/** A model from table to results. A new model is one folder that exports one of these. */

import { tabulate } from "../data/cells.ts";
import type { Columns, Table } from "../data/table.ts";
import type { Random } from "../math/random.ts";
import type { ClusterModel } from "./cluster-model.ts";
import type { Dataset, Observation, Reasons, Selection } from "./dataset.ts";
import type { ModelCheck } from "./model-check.ts";
import type { ModelOutputs } from "./outputs.ts";
import type { ParallelSupport } from "./parallel-model.ts";
import type { Parameters, PosteriorDraw } from "./parameters.ts";
import type { ProcessSettings } from "./settings.ts";
import type { Sources } from "./sources.ts";

export type { Parameters, PosteriorDraw };

/** A cluster of the point estimate, with the posterior mean and spread of its log weight and then of its description. */
export interface ClusterSummary {
  readonly size: number;
  readonly mean: Float64Array;
  readonly sd: Float64Array;
}

export interface FittedClusters {
  /** Cluster k is `clusters[k - 1]`. */
  readonly clusters: readonly ClusterSummary[];
  /** For each fitted point, in the dataset's order: its cluster, or 0, and how probable that is. */
  readonly labels: Int32Array;
  readonly probability: Float32Array;
  /** The whole draws of each chain. */
  readonly draws: readonly (readonly PosteriorDraw[])[];
  /** If the chain samples sources: each point's head in the last draw of the first chain. */
  readonly heads?: Int32Array;
}

/** Where a chain starts. What is left out starts as usual. */
export interface Start extends Partial<Parameters> {
  readonly labels?: Int32Array;
}

/** Where a chain stands. */
export interface Position extends Parameters {
  readonly labels: Int32Array;
  /** What `Sources.save` wrote. */
  readonly sources?: Float64Array;
}

/**
 * Runs one stage of a search and checkpoints its result, which must be plain data. A resumed search gets the result back
 * without the work, so the work may change nothing but the search's random stream.
 */
export type Stage = <Value>(work: () => Value | Promise<Value>) => Promise<Value>;

/** Data in which the model should find nothing, to tell its clusters from chance. */
export interface Shuffler<Settings, Data> {
  /**
   * The fitted points as a table, with the settings that fit it. Without `random` they are left as they are. `labels`
   * are their clusters in the fit's estimate.
   */
  shuffle(
    dataset: Data,
    settings: Settings,
    tables: Record<string, Columns>,
    random: Random | undefined,
    labels: Int32Array,
  ): { columns: Columns; settings: Settings };
  /** The log-likelihood without clusters, which no shuffle changes. */
  baseline(dataset: Data): number;
}

/** Runs a short annealed chain on any dataset of the model, and returns its last state with its score. */
export type Pilot<Data> = (
  dataset: Data,
  start: Start,
  sweeps: number,
) => Promise<Position & { logLikelihood: number }>;

/** Groups a dataset's points into sources on a device, in so many sweeps with no clusters. Undefined if it fails. */
export type SourcePilot = (sweeps: number) => Promise<Pick<Position, "labels" | "sources" | "shared"> | undefined>;

export const SAMPLER_NAMES = ["collapsed", "conditional", "rjmcmc", "parallel"] as const;
export type SamplerName = (typeof SAMPLER_NAMES)[number];

/** What a model adds to the results. */
export interface Tabulation {
  /** Its columns of `events.csv`. */
  readonly events: Columns;
  /** Any further tables, by file name without `.csv`. */
  readonly tables?: Record<string, Columns>;
  /** Pairs of clusters, numbered from 0, that belong to one group whether or not they touch. A live draw never asks. */
  readonly links?: () => readonly (readonly [number, number])[];
}

/** Whether the points of each cluster come in an order, or merely together. */
export interface OrderTest {
  /** Further columns of `events.csv`. */
  readonly events: Columns;
  /** The number of clusters that are ordered at the `FALSE_DISCOVERY_RATE`, if points can have an order. */
  readonly ordered: number | undefined;
  readonly checks: readonly ModelCheck[];
}

export interface Alignment {
  readonly draws: FittedClusters["draws"];
  /** The matching change to a chain's per-cluster means and variances, if they need one. */
  readonly alignFeatures?: (chain: number, means: Float64Array, variances: Float64Array) => void;
}

/** How a dataset is to be sampled, where the settings do not say. */
export interface ModelPlan {
  /** What a point costs in a sweep, where one in the plane costs 1. The default chains are shorter by this factor. */
  readonly sweepCost: number;
  /**
   * Default counts for each chain, where the general ones do not suit. `shortWarmup` is enough tuning for a fit that
   * can lengthen its warm-up afterwards. `mostRounds` limits the default budget, as a multiple of the usual length.
   */
  readonly lengths: Partial<Record<"warmup" | "shortWarmup" | "samples" | "thin" | "maxSweeps" | "mostRounds", number>>;
  /** Whether a large chain may be cut into slabs for several threads, each of which then has a model of its own. */
  readonly sweepsInSlabs: boolean;
  /** For clusters that start at once: the coordinate of the positions by which one point of each is the first. */
  readonly firstBy: number | undefined;
  /** An event with fewer observed points than this is no cluster, and they are reported as background. */
  readonly leastSize: number;
  /** Likewise whether the event that `describe` wrote at `start` counts as a cluster. Undefined if all do. */
  readonly isCluster: ((features: Float64Array, start: number) => boolean) | undefined;
}

export const USUAL_PLAN: ModelPlan = {
  sweepCost: 1,
  lengths: {},
  sweepsInSlabs: false,
  firstBy: undefined,
  leastSize: 1,
  isCluster: undefined,
};

export interface ModelDefinition<
  Settings = object,
  Chosen extends Selection = Selection,
  Data extends Dataset = Dataset,
> {
  readonly name: string;
  /** Whether the table and settings clearly call for this model. */
  recognises(table: Table, settings: Settings): boolean;
  /** Takes the model's columns, and returns the settings that name them. */
  select(table: Table, settings: Settings, remarks: Reasons): { selection: Chosen; settings: Settings };
  /** Builds the dataset, and returns the settings that it filled in. Fitting again with them must change nothing. */
  prepare(
    selection: Chosen,
    observation: Observation,
    settings: Settings & ProcessSettings,
    remarks: Reasons,
  ): { dataset: Data; settings: Settings & ProcessSettings };
  /** A model for one chain. Its shared parameters start from a guess that `random` may scatter. */
  create(dataset: Data, random: Random): ClusterModel;
  /** The sources of one chain's model, if the chain is to group the points into any. */
  createSources(dataset: Data, model: ClusterModel): Sources | undefined;
  /** The sampler that mixes best for the time spent, by a fixed rule. */
  preferredSampler(dataset: Data): SamplerName;
  plan(dataset: Data): ModelPlan;
  /** Present if the parallel sampler covers the model. */
  readonly parallel?: ParallelSupport<Data>;
  /** Looks for a good start among short runs, for a posterior with many modes. */
  explore(dataset: Data, pilot: Pilot<Data>, random: Random, stage?: Stage, onDevice?: SourcePilot): Promise<Start>;
  /**
   * Removes what the posterior leaves free, such as the order of types, before chains are averaged. The draws
   * that it is given stay as they are.
   */
  align(dataset: Data, draws: FittedClusters["draws"]): Alignment;
  /**
   * With repeats: for each row of the table, a number below the row count that the rows of one source share, or -1 for
   * a row that stands alone. A row that the dataset does not hold takes the label of a fitted row of its source.
   */
  sources(dataset: Data, fitted: FittedClusters, table: Table): Int32Array | undefined;
  tabulate(dataset: Data, fitted: FittedClusters, table: Table, remarks: Reasons): Tabulation;
  /** The model's own checks of a fit against its data. They take time in proportion to the points. */
  check(dataset: Data, fitted: FittedClusters, settings: Settings & ProcessSettings): ModelCheck[];
  /** Unlike `tabulate`, it is too slow to run on every draw. */
  testOrder(dataset: Data, fitted: FittedClusters): OrderTest;
  readonly shuffleControl?: Shuffler<Settings, Data>;
  readonly outputs: ModelOutputs<Settings, Data>;
  /** Draws a data set, with its true `cluster` column. */
  simulate(settings: Settings & ProcessSettings, random: Random): Columns;
}

/** What a model does that has no sources, no order among a cluster's points, and nothing to align. */
export const PLAIN_STEPS: Pick<ModelDefinition, "createSources" | "sources" | "align" | "testOrder"> = {
  createSources: () => undefined,
  sources: () => undefined,
  align: (_, draws) => ({ draws }),
  testOrder: () => ({ events: {}, ordered: undefined, checks: [] }),
};

/** The standard normal's 95% quantile. */
export const Z_95 = 1.6448536269514722;

/** Columns `name`, `name_q05` and `name_q95` for one feature, from its mean and spread on the scale that `show` undoes. */
export function intervalColumns(
  name: string,
  clusters: readonly ClusterSummary[],
  feature: number,
  show: (values: Float64Array) => Columns[string] = (values) => values,
): Columns {
  const at = (z: number): Columns[string] =>
    show(tabulate(clusters.length, (k) => clusters[k].mean[feature] + z * clusters[k].sd[feature]));
  return { [name]: at(0), [`${name}_q05`]: at(-Z_95), [`${name}_q95`]: at(Z_95) };
}

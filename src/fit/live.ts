/** One chain that its caller advances a sweep at a time and can look at in between: the basis of a live view. */
import type { BackendName, BackendPool } from "../backends/open.ts";
import { applyParameters, parametersOf } from "../chain/assemble.ts";
import { Chain } from "../chain/chain.ts";
import { scalarsOf } from "../chain/recorder.ts";
import type { TableInput } from "../data/build-table.ts";
import { InputError } from "../data/errors.ts";
import type { Categories, Columns } from "../data/table.ts";
import { indices } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import { inRange, ownCoordinates, shownBox, sitesOf } from "../predict/site.ts";
import type { Config } from "../problem/config.ts";
import { type FullConfig, type Problem, prepareProblem } from "../problem/problem.ts";
import { samplerOn } from "../problem/sampler.ts";
import { sweepCount } from "../problem/schedule.ts";
import type { Axis, Box } from "../process/axes.ts";
import type { Reasons } from "../process/dataset.ts";
import type { ClusterSummary, SamplerName } from "../process/model-definition.ts";
import { labelsOfRows } from "../process/sources.ts";
import { postable } from "../results/postable.ts";
import { inOwnWindows } from "../results/replicates.ts";
import { type FitResult, sortByRows, summarise } from "../results/result.ts";
import { pointsOfRows } from "../results/rows.ts";
import { chainsOf, openBackendFor } from "./chains.ts";

/** From this size on, reading a device after every sweep costs more than the sweep. */
const LEAST_LAZY_POINTS = 100_000;

/** The data as the model reads them, with one entry for each row of the table. */
export interface LivePoints {
  readonly axes: readonly Axis[];
  /** The window's range on each axis. */
  readonly box: Box;
  /** Dates are days since 1970. Longitudes lie within `box`, which may pass 180. */
  readonly coordinates: readonly Float64Array[];
  /** Each row's neuron or author. */
  readonly marks: Categories | undefined;
  /** Each row's replicate, or -1, and their windows. `box` then holds them all. */
  readonly replicates?: {
    readonly labels: readonly string[];
    readonly ofRow: Int32Array;
    readonly boxes: readonly Box[];
  };
}

/** The chain's present state. */
export interface LiveDraw {
  /** In the table's order: clusters from 1, largest first; 0 is background and -1 a row that is not fitted. */
  readonly labels: Int32Array;
  /** Cluster k has `sizes[k - 1]` rows. */
  readonly sizes: Int32Array;
  /** One row for each cluster: the model's columns of `events.csv`, drawn given the labels. */
  readonly events: Columns;
  /** The model's further tables, such as `templates`. */
  readonly tables: Record<string, Columns>;
  /** The rates and the model's shared parameters, named as in `trace.csv`. */
  readonly scalars: Record<string, number>;
}

const NO_SEARCH = "The chain began without the usual search for a start, so a fit with this config has other draws.";
/** Keeps the stream for `draw` apart from those of chains and simulations. */
const VIEWING_STREAM = -2;

/**
 * With the same settings it makes the same draws as the first chain of `fit`, however often it is looked at.
 * Await each `start` and `step` before the next call.
 */
export class LiveChain {
  /** The time spent in `start` and `step`. */
  readonly seconds = { warmup: 0, sampling: 0 };
  private readonly problem: Problem;
  private readonly random: Random;
  private backends: BackendPool | undefined;
  private chain: Chain | undefined;

  /** Guesses what the settings leave open and prepares the data, or throws an `InputError`. Nothing is sampled yet. */
  constructor(data: TableInput, config: Config = {}) {
    this.problem = prepareProblem(data, { ...config, chains: 1 });
    this.random = new Random(this.config.seed, VIEWING_STREAM);
  }

  /** The full settings, which name the model and the columns that were guessed. */
  get config(): FullConfig {
    return this.problem.config;
  }

  /** What was assumed and what may be wrong, as the command line says it. */
  get remarks(): Reasons {
    return this.problem.remarks;
  }

  get backend(): { name: BackendName; adapter: string | null } {
    const { backends, chain } = this.started();
    return chain.hasLeftGpu ? { name: "cpu", adapter: null } : { name: backends.name, adapter: backends.adapter };
  }

  /** The sampler that runs, which under `auto` depends on the backend. */
  get sampler(): SamplerName {
    return samplerOn(this.started().backends.name, this.problem);
  }

  get sweeps(): number {
    return this.chain?.sweeps ?? 0;
  }

  /** The draws kept since warm-up ended. Stepping on past `config.samples` keeps more. */
  get keptDraws(): number {
    return Math.max(0, Math.floor((this.sweeps - this.config.warmup) / this.config.thin));
  }

  /** The present number of clusters, at far less cost than `draw`. */
  get clusterCount(): number {
    return this.started().chain.clusterCount;
  }

  points(): LivePoints {
    const { problem } = this;
    const { axes, replicates } = problem.dataset.domain;
    const boxes = sitesOf(problem).map(({ domain }) => domain.box);
    const box = shownBox(problem);
    return {
      axes,
      box,
      coordinates: ownCoordinates(problem).map((values, d) => inRange(values, axes[d], box[d])),
      marks: problem.selection.marks,
      replicates: replicates && { labels: replicates.labels, ofRow: replicates.ofRow, boxes },
    };
  }

  /** Opens the backend and searches for a good start, which can take seconds. Without `search` all is background. */
  async start({ search = true }: { search?: boolean } = {}): Promise<void> {
    if (this.backends) throw new Error("The chain has been started already.");
    const { problem } = this;
    this.backends = await openBackendFor(chainsOf(problem), problem.remarks);
    if (!search) problem.remarks.notes.push(NO_SEARCH);
    const definition = search ? problem.definition : { ...problem.definition, explore: async () => ({}) };
    const before = performance.now();
    this.chain = await Chain.start(definition, problem, 0, this.backends);
    this.seconds.warmup += (performance.now() - before) / 1000;
  }

  /**
   * Does one sweep. On a GPU the labels stay there unless `read` is true, and `draw` and `result` then need `read()` first.
   * It is true by default, except for large data with `sampler: "parallel"` stated, whose last sweep alone is read.
   */
  async step({ read }: { read?: boolean } = {}): Promise<void> {
    const { chain } = this.started();
    const phase = chain.isWarmingUp ? "warmup" : "sampling";
    const before = performance.now();
    const sweeps = chain.sweeps + 1;
    await chain.step();
    const { config, dataset } = this.problem;
    const isLazy = config.sampler === "parallel" && dataset.count >= LEAST_LAZY_POINTS;
    if (read ?? (!isLazy || chain.sweeps === sweepCount(config))) await chain.fetch();
    await this.catchUp(sweeps);
    this.seconds[phase] += (performance.now() - before) / 1000;
  }

  /** Brings the labels back from a GPU, for `draw` and `result`. It does nothing if they are here already. */
  async read(): Promise<void> {
    const { chain } = this.started();
    const { sweeps } = chain;
    await chain.fetch();
    await this.catchUp(sweeps);
  }

  draw(): LiveDraw {
    const { problem } = this;
    const { definition, dataset, table } = problem;
    const { state } = this.current();
    const sizes = state.partition.fittedSizes();
    const { leastSize } = definition.plan(dataset);
    const slots = indices(sizes.length)
      .filter((slot) => sizes[slot] >= leastSize)
      .sort((a, b) => sizes[b] - sizes[a]);
    const width = 1 + state.model.featureCount;
    const features = new Float64Array(slots.length * width);
    const numbers = new Int32Array(sizes.length);
    const sd = new Float64Array(width);
    // The next sweep draws every event afresh, unless a model's events outlast a sweep. Those are put back.
    const lasting = state.model.renumber && parametersOf(state);
    const clusters = Array.from(slots, (slot, k): ClusterSummary => {
      state.drawEvent(slot, state.partition.sizes[slot], this.random);
      features[k * width] = state.logWeights[slot];
      state.model.describe(slot, features, k * width + 1);
      numbers[slot] = k + 1;
      return { size: sizes[slot], mean: features.subarray(k * width, (k + 1) * width), sd };
    });
    if (lasting) {
      applyParameters(state, lasting);
      state.partition.rebuild();
    }
    const fitted = this.slotsOfPoints().map((slot) => (slot < 0 ? 0 : numbers[slot]));
    const draws = [[{ ...parametersOf(state), events: features }]];
    const heads = state.sources?.heads;
    const one = { clusters, labels: fitted, probability: new Float32Array(fitted.length).fill(1), draws, heads };
    const points = pointsOfRows(problem, definition.sources(dataset, one, table));
    sortByRows(one, points);
    const labels = points.map((point) => (point < 0 ? -1 : one.labels[point]));
    const rows = new Int32Array(clusters.length);
    for (const label of labels) if (label > 0) rows[label - 1]++;
    const { events, tables = {} } = definition.tabulate(dataset, one, table, {
      decisions: [],
      notes: [],
      warnings: [],
    });
    const counted = heads ? fitted.filter((_, point) => heads[point] === point) : fitted;
    const share = counted.filter((label) => label === 0).length / counted.length;
    return {
      labels,
      sizes: rows,
      events: inOwnWindows({ problem, estimate: one }, events),
      tables,
      scalars: { clusters: slots.length, ...scalarsOf(state, share) },
    };
  }

  /** The result of a fit of one chain, from the draws kept so far. The chain can go on afterwards. */
  result(): FitResult {
    const { problem, keptDraws } = this;
    if (keptDraws === 0) throw new InputError("No draw has been kept yet: the chain is still warming up.");
    const { name, adapter } = this.backend;
    const seconds = { read: 0, ...this.seconds, total: this.seconds.warmup + this.seconds.sampling };
    const soFar = { ...problem, config: { ...problem.config, samples: keptDraws, sampler: this.sampler } };
    return postable(summarise(soFar, [this.current().record()], { backend: name, adapter, seconds }));
  }

  /** Frees the backend, with its device if it has one. */
  async close(): Promise<void> {
    this.chain?.dispose();
    this.chain = undefined;
    await this.backends?.close();
  }

  /** Does again the sweeps that a failed GPU has lost. */
  private async catchUp(sweeps: number): Promise<void> {
    const { chain } = this.started();
    while (chain.sweeps < sweeps) await chain.step();
  }

  private started(): { chain: Chain; backends: BackendPool } {
    const { chain, backends } = this;
    if (!chain || !backends) throw new Error("The chain has not been started, or has been closed.");
    return { chain, backends };
  }

  private current(): Chain {
    const { chain } = this.started();
    if (chain.isBehind) throw new Error("The labels are on the GPU. Await read() first.");
    chain.unpack();
    return chain;
  }

  /** Each fitted point's slot. A repeat has that of its molecule or burst. */
  private slotsOfPoints(): Int32Array {
    const { state } = this.current();
    const { sources, partition } = state;
    const { count } = this.problem.dataset;
    if (sources) return labelsOfRows(sources, partition.labels, new Int32Array(count));
    // The labels have moved since the repeats were drawn. A sweep draws those afresh too, before it uses them.
    state.drawRepeats(this.random);
    return state.emission.inherit(partition.labels).slice(0, count);
  }
}

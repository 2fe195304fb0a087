/** One Markov chain, from its start through warm-up to its kept draws. */

import { CpuBackend } from "../backends/cpu/backend.ts";
import { GpuFailure } from "../backends/gpu/device.ts";
import type { BackendPool } from "../backends/open.ts";
import { filtered } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import { withPatterns } from "../migrations/replicates.ts";
import type { ProposalRates } from "../moves/cluster-moves.ts";
import { keptApart, startingLabels } from "../moves/initialise.ts";
import { type Kernel, moveBackground, type SweepOptions, sweep } from "../moves/sweep.ts";
import { warmupOptions } from "../moves/warmup.ts";
import type { Imputed } from "../parts/exposure/imputer.ts";
import type { Job } from "../problem/problem.ts";
import { samplerOn } from "../problem/sampler.ts";
import { sweepCount, temperatureAt } from "../problem/schedule.ts";
import type { Dataset } from "../process/dataset.ts";
import type { ModelDefinition, Pilot, Position, SourcePilot, Start } from "../process/model-definition.ts";
import type { State } from "../process/state.ts";
import { applyParameters, createKernel, createState, parametersOf } from "./assemble.ts";
import type { ParallelDriver, ParallelSnapshot } from "./parallel/driver.ts";
import { type ChainRecord, Recorder } from "./recorder.ts";
import { type SlabHelper, SlabSweep, slabCountFor } from "./slabs/sweep.ts";

/** Plain data from which a chain goes on exactly as if it had never stopped. */
export interface ChainSnapshot extends Position {
  readonly sweeps: number;
  readonly random: Int32Array;
  readonly proposalRates: ProposalRates;
  readonly usesSlabs: boolean;
  readonly imputed?: Imputed;
  readonly parallel?: ParallelSnapshot;
  readonly record: ChainRecord;
}

/** Without a record, the chain goes on with none of its draws kept. */
type Resumable = Omit<ChainSnapshot, "record"> & { readonly record?: ChainRecord };

/** A chain in slabs is swept whole this often, so that a cluster too wide for any slab still moves. */
const SWEEPS_BETWEEN_WHOLE = 50;

/** What a chain is built from, besides its start. */
interface Parts {
  readonly definition: ModelDefinition;
  readonly job: Job;
  readonly backends: BackendPool;
  readonly slabSweep: SlabSweep | undefined;
}

function partsOf(definition: ModelDefinition, job: Job, backends: BackendPool, helpers: readonly SlabHelper[]): Parts {
  const slabs = backends.name === "cpu" ? slabCountFor(definition, job) : 0;
  return {
    definition,
    job: { dataset: job.dataset, config: { ...job.config, sampler: samplerOn(backends.name, job) } },
    backends,
    slabSweep: slabs > 0 ? new SlabSweep(definition, job, slabs, helpers) : undefined,
  };
}

export class Chain {
  /** Sweeps done so far. */
  sweeps = 0;
  /** Whether the sweeps are cut into slabs. Warm-up settles it. */
  private usesSlabs = false;
  private recorder: Recorder | undefined;
  /** Opened at the first sweep, if the labels are to stay on the device. */
  private parallel: ParallelDriver | undefined;
  private parallelSaved: ParallelSnapshot | undefined;
  /** The chain when the device was last read, from which the CPU goes on if the device fails. */
  private lastRead: ChainSnapshot | undefined;
  private hasLeftDevice = false;

  private constructor(
    private readonly definition: ModelDefinition,
    private readonly job: Job,
    readonly state: State,
    readonly kernel: Kernel,
    private readonly random: Random,
    private readonly slabSweep: SlabSweep | undefined,
    /** Present while the sweeps run on a device. */
    private device: BackendPool | undefined,
  ) {}

  /** Chain number `index` (from 0) of a job. Its draws depend on the seed and the index alone. */
  static async start(
    definition: ModelDefinition,
    job: Job,
    index: number,
    backends: BackendPool,
    helpers: readonly SlabHelper[] = [],
  ): Promise<Chain> {
    const random = new Random(job.config.seed, index);
    const parts = partsOf(definition, job, backends, helpers);
    const pilot: Pilot<Dataset> = (dataset, start, sweeps) =>
      Chain.pilot(parts, dataset, start, sweeps, new Random(random.bits()));
    const gpu = parts.job.config.sampler === "parallel" ? backends.gpu : undefined;
    const onDevice: SourcePilot | undefined =
      gpu &&
      (async (sweeps) => (await import("./parallel/group.ts")).groupSources(gpu, definition, job, sweeps, random));
    const start =
      job.config.init === "random"
        ? undefined
        : await definition.explore(job.dataset, pilot, random, undefined, onDevice);
    return Chain.from(parts, start ?? {}, random);
  }

  static async restore(
    definition: ModelDefinition,
    job: Job,
    saved: Resumable,
    backends: BackendPool,
    helpers: readonly SlabHelper[] = [],
  ): Promise<Chain> {
    const chain = await Chain.from(partsOf(definition, job, backends, helpers), saved, new Random());
    chain.resume(saved);
    return chain;
  }

  private static async from(
    parts: Parts,
    start: Start & Pick<ChainSnapshot, "imputed" | "sources">,
    random: Random,
  ): Promise<Chain> {
    const { job } = parts;
    const state = createState(parts.definition, job, random);
    const backend = await parts.backends.create(state.model);
    const device = job.config.sampler === "parallel" && parts.backends.gpu ? parts.backends : undefined;
    const kernel = createKernel(job, state, device ? new CpuBackend() : backend);
    const chain = new Chain(
      parts.definition,
      job,
      state,
      kernel,
      random,
      kernel.imputer ? undefined : parts.slabSweep,
      device,
    );
    chain.place(start);
    return chain;
  }

  private static async pilot(
    parts: Parts,
    dataset: Dataset,
    start: Start,
    warmup: number,
    random: Random,
  ): ReturnType<Pilot<Dataset>> {
    const { definition, job } = parts;
    const isParallel = job.config.sampler === "parallel" && parts.backends.gpu;
    const sampler = isParallel ? job.config.sampler : definition.preferredSampler(dataset);
    const config = { ...job.config, warmup, annealing: undefined, sampler };
    const slabSweep = dataset.positions === job.dataset.positions ? parts.slabSweep : undefined;
    const chain = await Chain.from({ ...parts, job: { dataset, config }, slabSweep }, start, random);
    while (chain.isWarmingUp) await chain.step();
    let logLikelihood = await chain.onDevice((parallel) => parallel.run(random, { sweeps: warmup, scores: true }));
    await chain.sync();
    while (chain.isWarmingUp) await chain.step();
    if (!chain.device || logLikelihood === undefined) logLikelihood = await chain.sweep({}, () => {});
    chain.dispose();
    chain.state.partition.dropImputed();
    return { ...chain.position(), logLikelihood };
  }

  get isWarmingUp(): boolean {
    return this.sweeps < this.job.config.warmup;
  }

  get isDone(): boolean {
    return this.sweeps >= sweepCount(this.job.config);
  }

  /** The present number of clusters that have enough observed points to count. */
  get clusterCount(): number {
    const { leastSize } = this.definition.plan(this.job.dataset);
    return filtered(this.state.partition.fittedSizes(), (size) => size >= leastSize).length;
  }

  /** Each scalar's value in each kept draw so far. */
  get trace(): Readonly<Record<string, readonly number[]>> {
    return this.recorder?.trace ?? {};
  }

  get isOnDevice(): boolean {
    return this.parallel !== undefined;
  }

  /** Whether a GPU has failed this chain. `sweeps` may then have gone back, to when the device was last read. */
  get hasLeftGpu(): boolean {
    return this.hasLeftDevice || this.kernel.backend.hasLeftGpu === true;
  }

  /** Whether `state`, `record` and `snapshot` lag behind a device, until `sync`. */
  get isBehind(): boolean {
    return this.parallel?.isAhead ?? false;
  }

  /** To be awaited after a step and before `state`, `record` or `snapshot` is read. */
  async sync(): Promise<void> {
    await this.fetch();
    this.unpack();
  }

  /** The half of `sync` that waits. The other half, which takes most of the host's time, may then be left out. */
  async fetch(): Promise<void> {
    if (this.parallel) await this.onDevice((parallel) => parallel.fetch());
  }

  unpack(): void {
    if (this.parallel?.unpack(this.recorder))
      this.lastRead = this.snapshot(this.parallel.leavesTallyAlone(this.recorder));
  }

  /** Does one sweep, and keeps its draw if it is due. */
  async step(): Promise<void> {
    const { state, kernel, sweeps, random, isWarmingUp } = this;
    const { config, dataset } = this.job;
    const temperature = temperatureAt(sweeps, config.warmup, config, state.prior.rates.weightShape);
    if (temperature !== state.prior.temperature) {
      state.prior.temperature = temperature;
      if (!this.parallel) state.refreshFloor();
    }
    const hasManyScales = state.model.marginals?.guides?.draft.hasManyScales === true;
    const options = isWarmingUp ? warmupOptions(sweeps, config.warmup, config, dataset.count, hasManyScales) : {};
    const recorder =
      !isWarmingUp && (sweeps + 1 - config.warmup) % config.thin === 0 ? this.ensureRecorder() : undefined;
    if (this.device) {
      await this.onDevice((parallel) => parallel.run(random, { ...options, sweeps, recorder }, this.recorder));
      if (!this.device) return this.step();
    } else if (recorder) {
      recorder.setLogLikelihood(await this.sweep({}, () => recorder.add(state, kernel.imputer?.heldOutCount)));
    } else await this.sweep(options);
    this.sweeps++;
  }

  /** A copy of what has been kept so far. */
  record(isBorrowed: boolean = false): ChainRecord {
    return this.ensureRecorder().snapshot(isBorrowed);
  }

  /** A borrowed snapshot shares the chain's largest arrays, so it is good only until the next sweep. */
  snapshot(isBorrowed: boolean = false): ChainSnapshot {
    const { sweeps, random, kernel, usesSlabs } = this;
    const parallel = this.parallel ? this.parallel.save() : this.parallelSaved;
    return {
      ...this.position(),
      sweeps,
      random: random.words.slice(),
      proposalRates: { ...kernel.proposalRates },
      usesSlabs,
      imputed: kernel.imputer?.save(),
      ...(parallel && { parallel }),
      record: this.record(isBorrowed),
    };
  }

  dispose(): void {
    this.kernel.backend.dispose();
    this.parallel?.dispose();
  }

  private place(start: Start & Pick<ChainSnapshot, "imputed" | "sources">): void {
    const { state, kernel, job, random } = this;
    applyParameters(state, start);
    if (start.imputed) kernel.imputer?.load(state, withPatterns(start.imputed, job.dataset.domain));
    if (start.sources) state.sources?.load(start.sources);
    state.partition.load(keptApart(state, start.labels ?? startingLabels(state, job.config.init ?? "anneal", random)));
  }

  private resume(saved: Resumable): void {
    this.sweeps = saved.sweeps;
    this.usesSlabs = saved.usesSlabs;
    this.random.words.set(saved.random);
    this.kernel.proposalRates = { ...saved.proposalRates };
    this.parallelSaved = this.device && saved.parallel;
    this.recorder = new Recorder(this.definition, this.job, this.state.model.featureCount, saved.record);
  }

  /** If the device fails, whatever it did since it was last read is lost, and the chain goes on from there on the CPU. */
  private async onDevice<Value>(work: (parallel: ParallelDriver) => Promise<Value>): Promise<Value | undefined> {
    const { device } = this;
    if (!device?.gpu) return undefined;
    try {
      if (!this.parallel) {
        this.lastRead = this.snapshot(!this.recorder?.countedDraws || this.parallelSaved?.identities !== undefined);
        // Fits on the CPU never load the shaders or their parser.
        const { ParallelDriver } = await import("./parallel/driver.ts");
        this.parallel = await ParallelDriver.open(device.gpu, this.definition, this.job, this.state, this.kernel);
        this.parallel.load(this.random, this.recorder, this.parallelSaved);
      }
      return await work(this.parallel);
    } catch (error) {
      if (!(error instanceof GpuFailure && device.onFailure && this.lastRead)) throw error;
      device.onFailure(error);
      this.parallel?.dispose();
      this.parallel = this.device = undefined;
      this.place(this.lastRead);
      this.resume(this.lastRead);
      this.lastRead = undefined;
      this.hasLeftDevice = true;
      return undefined;
    }
  }

  /** With `observe`, returns the log-likelihood of the draw that it saw. */
  private async sweep(options: SweepOptions, observe?: () => void): Promise<number> {
    const { state, kernel, random, slabSweep } = this;
    if (slabSweep && (this.isWarmingUp || this.usesSlabs) && (this.sweeps + 1) % SWEEPS_BETWEEN_WHOLE !== 0) {
      let cut = slabSweep.cut(state, random);
      if (this.isWarmingUp) this.usesSlabs = slabSweep.suits(cut);
      if (this.usesSlabs && state.background.move) {
        moveBackground(state, random, options);
        cut = slabSweep.cut(state, random);
      }
      if (this.usesSlabs) return slabSweep.run(state, cut, kernel.proposalRates, random, { ...options, observe });
    }
    return sweep(state, kernel, random, { ...options, observe });
  }

  private position(): Position {
    const { partition, model, sources } = this.state;
    const position = { ...parametersOf(this.state), labels: partition.labels.slice(0, partition.pointCount) };
    if (!sources) return position;
    const values = new Float64Array(model.tree.count * sources.stride);
    sources.save(values);
    return { ...position, sources: values };
  }

  private ensureRecorder(): Recorder {
    this.recorder ??= new Recorder(this.definition, this.job, this.state.model.featureCount);
    return this.recorder;
  }
}

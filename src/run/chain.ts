/** One Markov chain, from its start through warm-up to its kept draws. */
import type { BackendPool } from "../backends/open.ts";
import { Random } from "../math/random.ts";
import type { ProposalRates } from "../moves/cluster-moves.ts";
import type { Imputed } from "../moves/impute.ts";
import { startingLabels } from "../moves/initialise.ts";
import { type Kernel, sweep } from "../moves/sweep.ts";
import type { Dataset } from "../process/dataset.ts";
import type { ModelDefinition, Pilot, Start } from "../process/model-definition.ts";
import { logPosteriorDensity } from "../process/posterior-density.ts";
import type { State } from "../process/state.ts";
import { createKernel, createState, ownJob } from "./assemble.ts";
import type { Job } from "./problem.ts";
import { type ChainRecord, parametersOf, Recorder } from "./recorder.ts";
import { sweepCount, temperatureAt, warmupOptions } from "./schedule.ts";

/** Plain data from which a chain goes on exactly as if it had never stopped. */
export interface ChainSnapshot extends Required<Start> {
  readonly sweeps: number;
  readonly random: Int32Array;
  readonly proposalRates: ProposalRates;
  readonly imputed?: Imputed;
  readonly record: ChainRecord;
}

function applyStart(state: State, start: Start): void {
  if (start.rates) state.prior.rates = { ...start.rates };
  if (start.background) state.background.load(start.background);
  if (start.shared) state.model.loadShared(start.shared);
  state.refreshFloor();
}

export class Chain {
  /** Sweeps done so far. */
  sweeps = 0;
  private recorder: Recorder | undefined;

  private constructor(
    private readonly job: Job,
    readonly state: State,
    readonly kernel: Kernel,
    private readonly random: Random,
  ) {}

  /** Chain number `index` (from 0) of a job. Its draws depend on the seed and the index alone. */
  static async start(definition: ModelDefinition, job: Job, index: number, backends: BackendPool): Promise<Chain> {
    const random = new Random(job.config.seed, index);
    const pilot: Pilot<Dataset> = async (dataset, start, sweeps) => {
      const config = {
        ...job.config,
        warmup: sweeps,
        annealing: undefined,
        sampler: definition.preferredSampler(dataset),
      };
      const chain = await Chain.from(definition, { dataset, config }, start, new Random(random.bits()), backends);
      while (chain.sweeps < sweeps) await chain.step();
      let logLikelihood = 0;
      const observe = (_: State, value: number): void => {
        logLikelihood = value;
      };
      await sweep(chain.state, chain.kernel, chain.random, { observe });
      chain.dispose();
      chain.state.partition.dropImputed();
      return { ...chain.position(), logLikelihood, logPosterior: logPosteriorDensity(chain.state) };
    };
    const explores = definition.explore && job.config.init !== "random";
    const start = explores ? await definition.explore?.(job.dataset, pilot, random) : undefined;
    return Chain.from(definition, job, start ?? {}, random, backends);
  }

  static async restore(
    definition: ModelDefinition,
    job: Job,
    saved: ChainSnapshot,
    backends: BackendPool,
  ): Promise<Chain> {
    const chain = await Chain.from(definition, job, saved, new Random(), backends);
    chain.sweeps = saved.sweeps;
    chain.random.words.set(saved.random);
    Object.assign(chain.kernel.proposalRates, saved.proposalRates);
    chain.recorder = new Recorder(job, chain.state.model.featureCount, saved.record);
    return chain;
  }

  private static async from(
    definition: ModelDefinition,
    shared: Job,
    start: Start & Pick<ChainSnapshot, "imputed">,
    random: Random,
    backends: BackendPool,
  ): Promise<Chain> {
    const job = ownJob(shared);
    const state = createState(definition, job, random);
    const kernel = createKernel(job, state, await backends.create(state.model));
    applyStart(state, start);
    if (start.imputed) kernel.imputer?.load(state, start.imputed);
    state.partition.load(start.labels ?? startingLabels(state, job.config.init ?? "anneal", random));
    return new Chain(job, state, kernel, random);
  }

  get isWarmingUp(): boolean {
    return this.sweeps < this.job.config.warmup;
  }

  get isDone(): boolean {
    return this.sweeps >= sweepCount(this.job.config);
  }

  /** Does one sweep. */
  async step(): Promise<void> {
    const { state, kernel, random, sweeps } = this;
    const { config, dataset } = this.job;
    const temperature = temperatureAt(sweeps, config.warmup, config, state.prior.rates.weightShape);
    if (temperature !== state.prior.temperature) {
      state.prior.temperature = temperature;
      state.refreshFloor();
    }
    if (this.isWarmingUp)
      await sweep(state, kernel, random, warmupOptions(sweeps, config.warmup, config, dataset.count));
    else if ((sweeps + 1 - config.warmup) % config.thin !== 0) await sweep(state, kernel, random);
    else await sweep(state, kernel, random, { observe: (_, logLikelihood) => this.observe(logLikelihood) });
    this.sweeps++;
  }

  /** A copy of what has been kept so far. */
  record(): ChainRecord {
    return this.ensureRecorder().snapshot();
  }

  snapshot(): ChainSnapshot {
    const { sweeps, random, kernel } = this;
    const proposalRates = { ...kernel.proposalRates };
    return {
      ...this.position(),
      sweeps,
      random: random.words.slice(),
      proposalRates,
      imputed: kernel.imputer?.save(),
      record: this.record(),
    };
  }

  dispose(): void {
    this.kernel.backend.dispose();
  }

  private position(): Required<Start> {
    const { labels, pointCount } = this.state.partition;
    return { ...parametersOf(this.state), labels: labels.slice(0, pointCount) };
  }

  private observe(logLikelihood: number): void {
    this.ensureRecorder().add(this.state, { logLikelihood }, this.kernel.imputer?.heldOutCount);
  }

  private ensureRecorder(): Recorder {
    this.recorder ??= new Recorder(this.job, this.state.model.featureCount);
    return this.recorder;
  }
}

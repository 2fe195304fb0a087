/**
 * The host's part of a sweep that stays on the device: it imputes, records and draws the hyperparameters.
 *
 * Between two readings the host's partition is an outline, with the clusters' sizes and the imputed points alone, and
 * whatever the model and the background keep for each point is stale.
 */
import { type Gpu, GpuFailure } from "../../backends/gpu/device.ts";
import type { Outcome } from "../../backends/gpu/parallel/outcome.ts";
import { type Carried, ParallelSweep } from "../../backends/gpu/parallel/sweep.ts";
import {
  type Identities,
  MOST_COUNTED_DRAWS,
  ParallelTally,
  type RawTally,
} from "../../backends/gpu/parallel/tally.ts";
import type { Random } from "../../math/random.ts";
import type { Effort } from "../../moves/cluster-moves.ts";
import { planRounds } from "../../moves/parallel/plan.ts";
import { updateOwnRates, updateOwnShapes, updateSharedRates } from "../../moves/pooling.ts";
import { type Kernel, observedMass, type SweepOptions } from "../../moves/sweep.ts";
import type { Job } from "../../problem/problem.ts";
import type { ModelDefinition } from "../../process/model-definition.ts";
import type { Records } from "../../process/model-shader.ts";
import type { ParallelModel } from "../../process/parallel-model.ts";
import type { State } from "../../process/state.ts";
import type { Recorder } from "../recorder.ts";
import { eventsOf, inheritIdentities, tallyOf } from "./features.ts";
import { HostMoves, type Needs } from "./host-moves.ts";

/** Plain data: what a chain needs, besides its labels and its record, to go on on a device bit for bit. */
export interface ParallelSnapshot {
  readonly carried: Carried;
  readonly needs: Needs;
  /** Present if the device has counted the record's draws. */
  readonly identities?: Identities;
}

export interface ParallelOptions {
  /** The sweeps done before this one. */
  readonly sweeps: number;
  readonly holdsParameters?: boolean;
  /** In warm-up: what the host may spend on cluster moves. */
  readonly effort?: Effort;
  /** Keeps the draw. */
  readonly recorder?: Recorder;
  /** Asks for the log-likelihood of a draw that is not kept. */
  readonly scores?: boolean;
}

/** The more clusters, the less one sweep moves their shared parameters: those are drawn once for every so many points. */
const SHARED_DRAWS = { points: 300_000, mostSweepsBetween: 4 };

export class ParallelDriver {
  /** Whether the device has moved on since it was last read. */
  isAhead = false;
  private readonly hostMoves: HostMoves;
  private tally: ParallelTally | undefined;
  private fetched: { labels: Int32Array; carried: Carried; tally?: RawTally } | undefined;
  private saved: Omit<ParallelSnapshot, "needs"> | undefined;
  /** The numbers that the last `unpack` gave the device's identities. */
  private numbers: Int32Array | undefined;
  /** For each of the host's clusters, as last loaded or unpacked: the device's own number for its identity. */
  private ownIdentities: Int32Array = new Int32Array(0);
  /** Labels for the recorder, of which only the range that it wants is filled. */
  private labels: Int32Array = new Int32Array(0);

  private constructor(
    readonly sweep: ParallelSweep,
    private readonly model: ParallelModel,
    private readonly job: Job,
    private readonly state: State,
    private readonly kernel: Kernel,
  ) {
    this.hostMoves = new HostMoves(state, kernel, job);
  }

  static async open(
    gpu: Gpu,
    definition: ModelDefinition,
    job: Job,
    state: State,
    kernel: Kernel,
  ): Promise<ParallelDriver> {
    const model = definition.parallel?.open(state.model, job.dataset);
    if (!model) throw new Error(`The ${definition.name} model has no sweep for the device.`);
    const sweep = await ParallelSweep.open(gpu, model, state, kernel.imputer !== undefined);
    return new ParallelDriver(sweep, model, job, state, kernel);
  }

  /** Hands the host's partition to the device. */
  load(random: Random, recorder?: Recorder, saved?: ParallelSnapshot): void {
    const identities = saved?.identities?.drawCount === recorder?.countedDraws ? saved?.identities : undefined;
    const carried = saved && {
      ...saved.carried,
      identities: identities ? saved.carried.identities : new Int32Array(0),
    };
    this.sweep.load(random, carried);
    if (carried) this.ownIdentities = carried.identities;
    if (saved) this.hostMoves.needs = saved.needs;
    this.saved = carried && { carried, identities };
    if (!recorder || !identities) return;
    this.tally = this.openTally();
    this.tally.load(recorder.snapshot(true).tally, identities);
  }

  /** Returns the draw's log-likelihood if it is kept or scored. `last` has the draws so far, kept now or not. */
  async run(
    random: Random,
    { sweeps, holdsParameters, effort, recorder, scores }: ParallelOptions,
    last?: Recorder,
  ): Promise<number> {
    const { state, kernel, model } = this;
    const { config, dataset } = this.job;
    if (this.hostMoves.areDue(sweeps)) await this.moveOnHost(random, sweeps, { effort, holdsParameters }, last);
    const tally = recorder && (await this.tallyFor(recorder));
    const isWarmingUp = sweeps < config.warmup;
    const between = Math.min(SHARED_DRAWS.mostSweepsBetween, Math.ceil(dataset.count / SHARED_DRAWS.points));
    const drawsShared =
      !holdsParameters && (model.sharedWords > 0 || sweeps % between === 0 || (isWarmingUp && sweeps < 24));
    const describes = recorder !== undefined && (!tally || recorder.keepsNextWhole);
    const range = recorder && (tally ? recorder.labelRange : ([0, dataset.count] as const));
    const imputes = kernel.imputer !== undefined;
    const pace = {
      haste: isWarmingUp ? Math.max(0, 3 - (sweeps >> 1)) : 0,
      isWide: !this.sweep.program.gpu.isSoftware,
    };
    const needsBorder = kernel.imputer?.needsOnlyBorder(state) === true;
    const needsAll = imputes && !needsBorder;
    const { lasts } = model.lasting;
    this.isAhead = true;
    this.fetched = undefined;
    const outcome = await this.sweep.run(
      {
        rounds: planRounds(state, config, random, pace),
        scores: recorder !== undefined || scores === true,
        tally,
        reads: {
          clusters: model.readsClusters && (drawsShared || needsAll || lasts),
          events: needsAll || lasts || state.variation !== undefined,
          border: needsBorder,
          descriptions: describes,
          labels: range,
        },
      },
      random,
    );
    const { sizes, border } = outcome;
    if (outcome.flaw && !isWarmingUp) throw new GpuFailure(outcome.flaw);
    let [largest, backgroundCount] = [0, dataset.count];
    for (let slot = 0; slot < sizes.length; slot++) {
      backgroundCount -= sizes[slot];
      if (sizes[slot] > largest) largest = sizes[slot];
    }
    if (isWarmingUp) this.hostMoves.hear(sweeps, 2 * largest > this.sweep.mostMembers, outcome.abandonedShare);
    state.partition.outline(sizes, backgroundCount - state.emission.parallel.hear(outcome.emitted));
    if (outcome.clusters) model.loadClusters(outcome.clusters, sizes.length);
    const { imputer, exposureMoves } = kernel;
    const isScored = recorder !== undefined || scores === true;
    if (needsAll) this.refresh();
    if (outcome.events) this.loadEvents(outcome.events, sizes.length);
    if (border) {
      model.loadClusters(border.clusters, border.slots.length, border.slots);
      this.loadEvents(border.events, border.slots.length, border.slots);
    }
    // Under a map the draw is kept before its weights and effects move, and only its masks need imputing for that.
    if (!exposureMoves || (isScored && (dataset.domain.masks || dataset.domain.patches)))
      imputer?.impute(state, random, false, border?.slots.sort());
    const mass = observedMass(state, sizes.length) + outcome.weight;
    const logLikelihood =
      outcome.logIntensity + (exposureMoves && isScored ? exposureMoves.logLikelihoodBesides(random) : -mass);
    if (range) {
      if (this.labels.length === 0) this.labels = new Int32Array(dataset.count);
      this.labels.set(outcome.labels.integers, range[0]);
    }
    recorder?.addFromDevice(state, {
      sizes,
      backgroundShare: (backgroundCount - outcome.inherited) / (state.sources?.count ?? dataset.count),
      logLikelihood,
      heldOutMass: kernel.imputer?.heldOutCount ?? 0,
      isCounted: tally !== undefined,
      labels: this.labels,
      events: describes ? eventsOf(model, state.model.featureCount, outcome.descriptions, sizes.length) : undefined,
    });
    exposureMoves?.moveWeights(random, holdsParameters === true);
    if (exposureMoves) imputer?.impute(state, random, false);
    if (!holdsParameters) this.updateParameters(outcome, drawsShared, random);
    if (!holdsParameters) await this.sweep.sources?.updateShared(random);
    if (lasts) this.sweep.loadLasting(outcome.events);
    if (imputes) this.sweep.loadImputed();
    return logLikelihood;
  }

  /** Reads the labels and the counters, which `unpack` then puts in place. */
  async fetch(): Promise<void> {
    if (!this.isAhead) return;
    const isCounted = this.tally && this.tally.drawCount !== this.saved?.identities?.drawCount;
    this.fetched = {
      ...(await this.sweep.fetch()),
      tally: isCounted ? await this.tally?.fetch(this.sweep.reader) : undefined,
    };
    this.isAhead = false;
  }

  /** Makes the host's state and `recorder` whole, if the device has been read since its last sweep. Says if it did. */
  unpack(recorder: Recorder | undefined): boolean {
    if (!this.fetched) return false;
    const { labels, carried, tally } = this.fetched;
    const { state, model } = this;
    const { partition } = state;
    this.fetched = undefined;
    let identities = this.tally && this.saved?.identities;
    if (tally && this.tally) {
      const unpacked = this.tally.unpack(tally);
      recorder?.takeTally(tallyOf(model, state.model.featureCount, unpacked.counters, unpacked.identities));
      this.numbers = unpacked.numbers;
      identities = unpacked.identities;
    }
    this.sweep.sources?.unpack();
    recorder?.takeHeads(state);
    this.refresh();
    model.lasting.reclaim(partition.slotCount);
    partition.labels.set(labels);
    partition.rebuild();
    const width = model.grid.origin.length;
    const renumbered = { centres: carried.centres.slice(), identities: carried.identities.slice() };
    this.ownIdentities = new Int32Array(carried.identities.length);
    for (let point = 0, next = 0; next < carried.identities.length; point++) {
      if (partition.labels[point] !== next) continue;
      const identity = carried.identities[labels[point]];
      this.ownIdentities[next] = identity;
      renumbered.identities[next] = identity < 0 ? -1 : (this.numbers?.[identity] ?? identity);
      for (let d = 0; d < width; d++) renumbered.centres[next * width + d] = carried.centres[labels[point] * width + d];
      next++;
    }
    this.saved = { carried: { ...carried, ...renumbered }, identities };
    return true;
  }

  /** Whether the device will count the next draws, so that the host's tally may be borrowed for good. */
  leavesTallyAlone(recorder: Recorder | undefined): boolean {
    return this.tally ? this.tally.drawCount < MOST_COUNTED_DRAWS : !recorder?.countedDraws;
  }

  /** As of the last `unpack`. A chain that has done no sweep has nothing to save. */
  save(): ParallelSnapshot | undefined {
    return this.saved && { ...this.saved, needs: this.hostMoves.needs };
  }

  dispose(): void {
    this.sweep.dispose();
  }

  private openTally(): ParallelTally {
    const { model, job, sweep } = this;
    return new ParallelTally(sweep.program, job.dataset.count, model.grid.origin.length, 2 + model.featureCount);
  }

  /** The host counts in the device's place if it has counted earlier draws, if some events are dull, or if the device's counters are full. */
  private async tallyFor(recorder: Recorder): Promise<ParallelTally | undefined> {
    if (!this.tally && recorder.countedDraws === 0 && !recorder.hasDullEvents) this.tally = this.openTally();
    if (this.tally?.drawCount === MOST_COUNTED_DRAWS) {
      await this.fetch();
      this.unpack(recorder);
      this.tally = undefined;
    }
    return this.tally;
  }

  private async moveOnHost(
    random: Random,
    sweeps: number,
    options: SweepOptions,
    recorder: Recorder | undefined,
  ): Promise<void> {
    const { partition } = this.state;
    await this.fetch();
    if (!this.unpack(recorder)) {
      this.refresh();
      partition.rebuild();
    }
    this.kernel.imputer?.unseen.release();
    const before = this.tally && partition.labels.slice(0, this.job.dataset.count);
    await this.hostMoves.run(random, sweeps, options);
    this.sweep.load(random, undefined, before && inheritIdentities(before, this.ownIdentities, partition));
  }

  private loadEvents(events: Records, count: number, slots?: Int32Array): void {
    const { state } = this;
    this.model.loadEvents(events, count, slots);
    const [logWeight, pattern] = [events.offsetOf("logWeight"), events.offsetOf("pattern")];
    for (let k = 0; k < count; k++) {
      const slot = slots ? slots[k] : k;
      state.setLogWeight(slot, events.floats[k * events.stride + logWeight]);
      state.setHome(slot, events.integers[k * events.stride + pattern]);
    }
  }

  private updateParameters({ shared, nodeCounts, phaseCounts }: Outcome, drawsShared: boolean, random: Random): void {
    const { state } = this;
    const { partition, background } = state;
    const { imputer } = this.kernel;
    imputer?.dropOuterEvents();
    updateSharedRates(state, random, imputer?.outer?.exposure);
    const { field } = background;
    if (field) field.updateFromCounts(nodeCounts, phaseCounts, partition, random);
    else background.update(partition, random);
    updateOwnRates(state, random);
    if (drawsShared && imputer?.outer) imputer.outer.updateShared(random);
    else if (drawsShared) this.model.updateShared(partition, shared, random);
    if (drawsShared && !this.model.lasting.spoilsStatistics) updateOwnShapes(state, random);
  }

  /** Brings what is kept for each point up to date with the parameters. */
  private refresh(): void {
    const { background, model } = this.state;
    background.load(background.save());
    model.loadShared(model.saveShared());
    this.state.refreshFloor();
  }
}

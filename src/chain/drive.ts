/** Takes one chain to its end, from its start or from where it was saved, and saves it on the way. */
import type { BackendName, BackendPool } from "../backends/open.ts";
import type { Job } from "../problem/problem.ts";
import { sweepCount, tuningOf } from "../problem/schedule.ts";
import type { Remarks } from "../process/dataset.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import { type FinishedStage, withSavedSearch } from "../process/search-stages.ts";
import { Chain, type ChainSnapshot } from "./chain.ts";
import type { ChainRecord } from "./recorder.ts";
import type { SlabHelper } from "./slabs/sweep.ts";

export type Phase = "warmup" | "sampling";

/** Where a chain ran and for how long, with what the backend had to say. */
export interface ChainFacts {
  readonly backend: BackendName;
  readonly adapter: string | null;
  readonly remarks: Remarks;
  readonly seconds: Record<Phase, number>;
}

export interface SavedChain extends ChainFacts {
  readonly snapshot: ChainSnapshot;
}

/** A chain that was still searching for its start. */
export interface SavedSearch {
  readonly stages: readonly FinishedStage[];
}

/** A chain at the end of its job, from which a longer job can go on. */
export interface FinishedChain extends SavedChain {
  readonly record: ChainRecord;
  /** If the time ran out first: the sweeps of its job that it had done. It is then no more than a look at that chain. */
  readonly stoppedAt?: number;
}

export interface ChainStore {
  /** The least time between two saves. */
  readonly seconds: number;
  load(): SavedChain | SavedSearch | undefined;
  save(chain: SavedChain | SavedSearch): void;
}

/** One chain's progress. */
export interface Step {
  readonly phase: Phase;
  readonly sweeps: number;
  readonly clusters: number;
}

export interface Drive {
  readonly definition: ModelDefinition;
  readonly job: Job;
  readonly index: number;
  readonly backends: BackendPool;
  /** Those that the backends were opened with, and add to if a device is lost. */
  readonly remarks: Remarks;
  readonly store?: ChainStore;
  /** Where the chain is, if there is no store to say so. */
  readonly from?: SavedChain;
  /** Other threads that take slabs of a large chain. */
  readonly helpers?: readonly SlabHelper[];
  /** Aborting saves the chain after the current sweep, and then throws the signal's reason. */
  readonly signal?: AbortSignal;
  /** After this long the chain is saved, and ends with the draws that it has. */
  readonly maxSeconds?: number;
  onStep(step: Step): void;
}

/** Timers and messages, an abort among them, get a turn this often. */
const MILLISECONDS_BETWEEN_TURNS = 50;
/** Saving takes at most this share of the time, however large the chain or slow the disk. */
const MOST_SHARE_SAVING = 0.04;

/** A chain whose time has run out goes on until it has this many draws to show. */
const LEAST_DRAWS = 2;

function takeTurn(): Promise<void> {
  return new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(() => resolve()));
}

/** The search for a start runs many short chains, each with a backend of its own: it can be stopped between two. */
function interruptible(backends: BackendPool, signal: AbortSignal | undefined): BackendPool {
  const create: BackendPool["create"] = async (...parts) => {
    await takeTurn();
    signal?.throwIfAborted();
    return backends.create(...parts);
  };
  return Object.create(backends, { create: { value: create } });
}

/** Says when a save is due. */
class SaveTimer {
  private next: number;

  constructor(private readonly store: ChainStore | undefined) {
    this.next = performance.now() + 1000 * (store?.seconds ?? Infinity);
  }

  get isDue(): boolean {
    return performance.now() >= this.next;
  }

  async save(content: () => Promise<SavedChain | SavedSearch>): Promise<void> {
    if (!this.store) return;
    const started = performance.now();
    this.store.save(await content());
    this.next = started + Math.max(1000 * this.store.seconds, (performance.now() - started) / MOST_SHARE_SAVING);
  }
}

/** The job as the chain itself sees it: it keeps draws as soon as tuning ends. */
function chainJobOf({ job: { dataset, config } }: Drive): Job {
  return { dataset, config: { ...config, warmup: tuningOf(config) } };
}

async function startChain(drive: Drive, timer: SaveTimer, stages: FinishedStage[]): Promise<Chain> {
  const { index, backends, store, signal, helpers } = drive;
  const save = (): Promise<void> => timer.save(async () => ({ stages }));
  const onStage = async (): Promise<void> => {
    if (timer.isDue) await save();
    await takeTurn();
    signal?.throwIfAborted();
  };
  const definition = store ? withSavedSearch(drive.definition, stages, onStage) : drive.definition;
  try {
    return await Chain.start(definition, chainJobOf(drive), index, interruptible(backends, signal), helpers);
  } catch (error) {
    if (signal?.aborted && stages.length > 0) await save();
    throw error;
  }
}

/** Kept apart from the loop so that the saved copy can be freed once the chain is built. */
async function openChain(
  drive: Drive,
  timer: SaveTimer,
): Promise<{ chain: Chain; seconds: Record<Phase, number>; warnings: string[] }> {
  const { definition, backends, store, helpers } = drive;
  const saved = store?.load() ?? drive.from;
  if (!saved || "stages" in saved) {
    const chain = await startChain(drive, timer, [...(saved?.stages ?? [])]);
    return { chain, seconds: { warmup: 0, sampling: 0 }, warnings: [] };
  }
  const warnings = [...saved.remarks.warnings];
  if (saved.backend !== backends.name) {
    warnings.push(
      `Sampling began on ${saved.backend} and went on on ${backends.name}: the posterior is the same, the draws are not.`,
    );
  }
  return {
    chain: await Chain.restore(definition, chainJobOf(drive), saved.snapshot, backends, helpers),
    seconds: { ...saved.seconds },
    warnings,
  };
}

/** The same chain, which must have been read, with nothing kept. */
async function withoutDraws(chain: Chain, drive: Drive): Promise<Chain> {
  const snapshot = { ...chain.snapshot(true), record: undefined };
  chain.dispose();
  return Chain.restore(drive.definition, chainJobOf(drive), snapshot, drive.backends, drive.helpers);
}

/** A chain that leaves a GPU comes back at once, short of its end and as one of `cpu`, to be driven on there. */
export async function driveChain(drive: Drive): Promise<FinishedChain> {
  const { backends, remarks, store, signal } = drive;
  const { config } = drive.job;
  const timer = new SaveTimer(store);
  let before = performance.now();
  const deadline = before + 1000 * (drive.maxSeconds ?? Infinity);
  const { chain: opened, seconds, warnings } = await openChain(drive, timer);
  let chain = opened;
  const current = async (): Promise<SavedChain> => {
    await chain.sync();
    return {
      backend: chain.hasLeftGpu ? "cpu" : backends.name,
      adapter: chain.hasLeftGpu ? null : backends.adapter,
      remarks: { notes: remarks.notes, warnings: [...new Set([...warnings, ...remarks.warnings])] },
      seconds,
      snapshot: chain.snapshot(true),
    };
  };
  const phaseNow = (): Phase => (chain.sweeps < config.warmup ? "warmup" : "sampling");
  let nextTurn = before + MILLISECONDS_BETWEEN_TURNS;
  const runTo = async (end: number): Promise<void> => {
    while (chain.sweeps < end && !chain.hasLeftGpu && performance.now() < deadline) {
      if (signal?.aborted || timer.isDue) await timer.save(current);
      signal?.throwIfAborted();
      const phase = phaseNow();
      await chain.step();
      const now = performance.now();
      seconds[phase] += (now - before) / 1000;
      before = now;
      // Only a kept draw has its events at hand, and can leave out those that are too wide to be clusters.
      drive.onStep({ phase, sweeps: chain.sweeps, clusters: chain.trace.clusters?.at(-1) ?? chain.clusterCount });
      if (now < nextTurn) continue;
      await takeTurn();
      nextTurn = performance.now() + MILLISECONDS_BETWEEN_TURNS;
    }
  };
  try {
    if (tuningOf(config) < config.warmup && chain.sweeps <= config.warmup) {
      await runTo(config.warmup);
      await chain.sync();
      if (chain.sweeps === config.warmup && !chain.hasLeftGpu) chain = await withoutDraws(chain, drive);
    }
    await runTo(sweepCount(config));
    const saved = await current();
    if (chain.hasLeftGpu) drive.onStep({ phase: phaseNow(), sweeps: chain.sweeps, clusters: chain.clusterCount });
    store?.save(saved);
    const stoppedAt = chain.sweeps;
    if (stoppedAt >= sweepCount(config) || chain.hasLeftGpu) return { ...saved, record: saved.snapshot.record };

    // The results need draws, so a chain that is still tuning gives way to a copy that has stopped. None of this is
    // saved, and so the clock never changes what a resumed chain draws.
    const keptFrom = stoppedAt < config.warmup ? Math.min(stoppedAt, tuningOf(config)) : config.warmup;
    if (stoppedAt < tuningOf(config)) {
      chain = await withoutDraws(chain, { ...drive, job: { ...drive.job, config: { ...config, warmup: stoppedAt } } });
    }
    while (chain.sweeps < keptFrom + LEAST_DRAWS * config.thin) await chain.step();
    const shown = await current();
    return { ...shown, record: shown.snapshot.record, stoppedAt };
  } finally {
    chain.dispose();
  }
}

/** Runs a list of independent chains: those of one fit, or of every fold of a cross-validation. */
import { type BackendName, type BackendPool, hostPool, openBackend } from "../backends/open.ts";
import { type ChainFacts, type Drive, driveChain, type FinishedChain, type Phase, type Step } from "../chain/drive.ts";
import type { ChainRecord } from "../chain/recorder.ts";
import { sum } from "../math/arrays.ts";
import type { Problem } from "../problem/problem.ts";
import { workloadOf } from "../problem/sampler.ts";
import { type Lengths, sweepCount } from "../problem/schedule.ts";
import { expectUnseen } from "../problem/unseen.ts";
import type { Remarks } from "../process/dataset.ts";
import type { Cut } from "../results/verdicts/advice.ts";
import { withProblemLengths } from "./plan.ts";
import { Relief } from "./relief.ts";
import { mostSweepsOf, reviewRound, ruleOn, type StoppingRule } from "./rounds.ts";

/** Chain number `index`, from 0, of a problem. */
export interface ChainTask {
  readonly problem: Problem;
  readonly index: number;
}

export interface Progress {
  readonly phase: Phase;
  /** Sweeps done and to do, over all chains. While a fit samples until precise, the total is a forecast. */
  readonly sweeps: number;
  readonly totalSweeps: number;
  /** The number of clusters in the chain that moved last. */
  readonly clusters: number;
  /** While a fit samples until precise: the effective draws that it aims at, and those that its last round ended with. */
  readonly targetEss?: number;
  readonly ess?: number;
}

export interface RunOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** Aborting makes the call reject with the signal's reason. */
  readonly signal?: AbortSignal;
  /** @internal What runs the chains. By default this thread does, or worker threads under Node. */
  readonly runChains?: ChainRunner;
}

export interface FinishedChains extends ChainFacts {
  /** In the order of the tasks. */
  readonly records: ChainRecord[];
  /** The sweeps that each has done. */
  readonly sweeps: number[];
  /** Of those that the clock stopped: how far they had come. */
  readonly stoppedAt: number[];
  /** Present if the time ran out. */
  readonly cut?: Cut;
  /** The limit on their sweeps, if their adapter has raised it. */
  readonly maxSweeps?: number;
}

export interface RunnerOptions extends RunOptions {
  /** For the chains of one fit: they go on in rounds until this is met. */
  readonly rule?: StoppingRule;
  /** Hears of each further round before it starts. */
  readonly onRound?: (lengths: Lengths) => void;
  /** When the chains must end, by `performance.now()`. */
  readonly deadline?: number;
}

/** All tasks of one call share the first one's `backend` and `threads` settings. */
export type ChainRunner = (tasks: readonly ChainTask[], options: RunnerOptions) => Promise<FinishedChains>;

/** With two chains in flight, the device works for one while the host works for the other. */
const CHAINS_SHARING_A_DEVICE = 2;

export function chainsOf(problem: Problem): ChainTask[] {
  return Array.from({ length: problem.config.chains }, (_, index) => ({ problem, index }));
}

export function openBackendFor([{ problem }]: readonly ChainTask[], remarks: Remarks): Promise<BackendPool> {
  return openBackend(problem.config.backend ?? "auto", workloadOf(problem), remarks);
}

/** How many chains one thread keeps going at once. */
export function lanesOn(backend: BackendName): number {
  return backend === "gpu" ? CHAINS_SHARING_A_DEVICE : 1;
}

/** The deadline of a call or a command that began at `started`. */
export function deadlineOf(started: number, maxSeconds: number | undefined): number | undefined {
  return maxSeconds === undefined ? undefined : started + 1000 * maxSeconds;
}

/** The share of the time that is left for the first of so many waiting chains, of which `lanes` run at once. */
export function secondsForChain(deadline: number | undefined, waiting: number, lanes: number): number | undefined {
  return deadline === undefined ? undefined : (deadline - performance.now()) / 1000 / Math.ceil(waiting / lanes);
}

/** Adds up the chains' progress, and shares the time that passes among the phases. */
export class ProgressMeter {
  readonly seconds: Record<Phase, number> = { warmup: 0, sampling: 0 };
  private readonly onProgress: RunOptions["onProgress"];
  private progress: Progress;
  private last = performance.now();

  /** `done` is each task's sweeps so far, and is kept up to date. */
  constructor(
    tasks: readonly ChainTask[],
    { onProgress, rule }: RunnerOptions,
    private readonly done: number[] = tasks.map(() => 0),
  ) {
    this.onProgress = onProgress;
    this.progress = { phase: "warmup", sweeps: sum(done), totalSweeps: 0, clusters: 0 };
    const isOpen = rule && mostSweepsOf(rule) > sweepCount(tasks[0].problem.config);
    this.expect(tasks, isOpen ? { targetEss: rule.ess } : {});
  }

  /** Until it is known that no round will follow, the total has one sweep more than the tasks. */
  expect(tasks: readonly ChainTask[], precision: Pick<Progress, "ess" | "targetEss">): void {
    const planned = sum(tasks.map(({ problem }) => sweepCount(problem.config)));
    this.progress = { ...this.progress, ...precision, totalSweeps: planned + (precision.targetEss ? 1 : 0) };
  }

  step(position: number, { phase, sweeps, clusters }: Step): void {
    const now = performance.now();
    this.seconds[phase] += (now - this.last) / 1000;
    this.last = now;
    this.progress = { ...this.progress, phase, clusters, sweeps: this.progress.sweeps + sweeps - this.done[position] };
    this.done[position] = sweeps;
    this.onProgress?.(this.progress);
  }

  /** Reports that the last round has ended. */
  end(ess: number): void {
    const { phase, sweeps, totalSweeps } = this.progress;
    if (phase === "sampling" && sweeps < totalSweeps) this.onProgress?.({ ...this.progress, ess, totalSweeps: sweeps });
  }
}

/**
 * Calls `runRound`, which takes the chains to the end of their tasks, and calls it again with longer tasks for as long
 * as the rule asks for more.
 */
export async function inRounds<Task extends ChainTask>(
  first: readonly Task[],
  { rule, onRound, deadline = Infinity }: RunnerOptions,
  meter: ProgressMeter,
  runRound: (tasks: readonly Task[]) => Promise<FinishedChains>,
): Promise<FinishedChains> {
  const lengthened = (lengths: Lengths): Task[] =>
    first.map((task) => ({ ...task, problem: withProblemLengths(task.problem, lengths) }));
  // An async function keeps its variables while it waits, and here they would hold the whole round before.
  const finish = async (tasks: readonly Task[]): Promise<FinishedChains | Task[]> => {
    const finished = await runRound(tasks);
    const own = rule && ruleOn(finished.adapter, rule);
    const chains = own === rule ? finished : { ...finished, maxSweeps: own?.maxSweeps };
    const { config } = tasks[0].problem;
    const reached = Math.min(...chains.stoppedAt);
    const cutShort = (lengths: Lengths): FinishedChains => {
      const sweepsLeft = sweepCount({ ...config, ...lengths }) - Math.min(reached, sweepCount(config));
      return { ...chains, cut: { sweepsLeft, isWarm: reached >= config.warmup } };
    };
    if (reached < Infinity) return cutShort(config);
    if (!own) return chains;
    const { ess, next } = reviewRound(own, config, chains.records);
    if (!next) {
      meter.end(ess);
      return chains;
    }
    if (performance.now() >= deadline) return cutShort(next.forecast);
    onRound?.(next.round);
    meter.expect(lengthened(next.forecast), { ess, targetEss: own.ess });
    return lengthened(next.round);
  };
  let outcome = await finish(first);
  while (Array.isArray(outcome)) outcome = await finish(outcome);
  return outcome;
}

/**
 * Calls `run` for each item, at most `lanes` at once. A failure or `signal` aborts the signal that `run` gets, and the
 * cause is thrown when every lane has stopped.
 */
export async function inLanes<Item>(
  items: readonly Item[],
  lanes: number,
  signal: AbortSignal | undefined,
  run: (item: Item, lane: number, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  signal?.throwIfAborted();
  const stop = new AbortController();
  const forward = (): void => stop.abort(signal?.reason);
  const failures: unknown[] = [];
  let next = 0;
  const work = async (_: unknown, lane: number): Promise<void> => {
    try {
      while (next < items.length && !stop.signal.aborted) await run(items[next++], lane, stop.signal);
    } catch (error) {
      if (error !== stop.signal.reason) failures.push(error);
      stop.abort(error);
    }
  };
  signal?.addEventListener("abort", forward);
  await Promise.all(Array.from({ length: lanes }, work));
  signal?.removeEventListener("abort", forward);
  if (failures.length > 0) throw failures[0];
  stop.signal.throwIfAborted();
}

/** A chain that an earlier release began has only the later draws of any scalar that was added since. */
function withSharedScalars(records: readonly ChainRecord[]): ChainRecord[] {
  const isWhole = ([name]: [string, unknown]): boolean =>
    records.every(({ trace }) => trace[name]?.length === trace.clusters.length);
  return records.map((record) => ({
    ...record,
    trace: Object.fromEntries(Object.entries(record.trace).filter(isWhole)),
  }));
}

export function gatherChains(chains: readonly FinishedChain[], seconds: Record<Phase, number>): FinishedChains {
  const all = (kind: keyof Remarks): string[] => [...new Set(chains.flatMap(({ remarks }) => remarks[kind]))];
  // A fit is of a GPU only if every chain ended there.
  const { backend, adapter } = chains.find((chain) => chain.backend !== "gpu") ?? chains[0];
  const remarks = { notes: all("notes"), warnings: all("warnings") };
  return {
    records: withSharedScalars(chains.map(({ record }) => record)),
    sweeps: chains.map(({ snapshot }) => snapshot.sweeps),
    stoppedAt: chains.flatMap(({ stoppedAt }) => stoppedAt ?? []),
    backend,
    adapter,
    remarks,
    seconds,
  };
}

/** What takes each chain to the end of a round, and how many it can take at once. */
export interface Driver {
  lanesOn(backend: BackendName): number;
  drive(drive: Drive, lane: number): Promise<FinishedChain>;
}

/** Runs the chains, by default in the calling thread. */
export async function runChainsHere(
  tasks: readonly ChainTask[],
  options: RunnerOptions,
  driver: Driver = { lanesOn, drive: driveChain },
): Promise<FinishedChains> {
  for (const { problem } of tasks) expectUnseen(problem);
  const remarks: Remarks = { notes: [], warnings: [] };
  const pool = await openBackendFor(tasks, remarks);
  const relief = new Relief(pool);
  const meter = new ProgressMeter(tasks, options);
  const chains: FinishedChain[] = [];
  try {
    return await inRounds(tasks, options, meter, async (round) => {
      await inLanes([...round.keys()], driver.lanesOn(pool.name), options.signal, async (position, lane, signal) => {
        const { problem: job, index } = round[position];
        const onStep = (step: Step): void => meter.step(position, step);
        do {
          const [{ definition }, from] = [job, chains[position]];
          const backends = relief.takes(position) ? hostPool("cpu") : pool;
          const maxSeconds = secondsForChain(options.deadline, round.length - position, driver.lanesOn(pool.name));
          const drive = { definition, job, index, backends, remarks, from, maxSeconds, signal, onStep };
          chains[position] = await driver.drive(drive, lane);
          relief.hear(position, chains[position]);
        } while (chains[position].snapshot.sweeps < sweepCount(job.config) && chains[position].stoppedAt === undefined);
      });
      return gatherChains(chains, meter.seconds);
    });
  } finally {
    await pool.close();
  }
}

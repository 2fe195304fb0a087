/** Runs chains under Node: on as many threads as pay and fit in memory, and with checkpoints if they are asked for. */
import { availableParallelism } from "node:os";
import { type BackendPool, hostPool } from "../backends/open.ts";
import { type Drive, driveChain, type FinishedChain, type Phase, type Step } from "../chain/drive.ts";
import { InputError } from "../data/errors.ts";
import {
  type ChainTask,
  type FinishedChains,
  gatherChains,
  inLanes,
  inRounds,
  lanesOn,
  openBackendFor,
  ProgressMeter,
  type RunnerOptions,
  secondsForChain,
} from "../fit/chains.ts";
import { withProblemLengths } from "../fit/plan.ts";
import { Relief } from "../fit/relief.ts";
import { sum } from "../math/arrays.ts";
import { chooseModel } from "../models/index.ts";
import { workloadOf } from "../problem/sampler.ts";
import { sweepCount } from "../problem/schedule.ts";
import type { Remarks } from "../process/dataset.ts";
import { ChainThread, findWorker, inProcess, onThread, shareArrays } from "./chain-thread.ts";
import { type CheckpointFile, loadChain, openStore } from "./checkpoint.ts";
import { collectGarbage, type MemoryPlan, planMemory } from "./memory.ts";
import { withSlabThreads } from "./slab-threads.ts";

export interface SavedTask extends ChainTask {
  readonly checkpoint?: CheckpointFile;
}

export interface NodeRunOptions extends RunnerOptions {
  /** The most bytes to use, if that is less than the machine allows. */
  readonly memory?: number;
  /** Hears what the backend has to say, before the chains start. */
  readonly onRemarks?: (remarks: Remarks) => void;
}

/** How far a task had come before this run. */
export interface EarlierWork {
  readonly sweeps: number;
  /** Its share of the time that had passed. */
  readonly seconds: Record<Phase, number>;
  readonly finished?: FinishedChain;
}

/** Below this many point updates, starting threads and compiling the code in each takes longer than they save. */
const LEAST_THREADED_WORK = 1e6;
/** Easy data end within this many, so the rounds up to there start no thread unless threads are asked for. */
const MOST_UNTHREADED_ROUNDS = 2e6;
/** A sweep's fixed cost, counted in points. */
const SWEEP_OVERHEAD = 100;

/** Reads and checks a task's checkpoint. */
export function earlierWork({ problem, checkpoint }: SavedTask): EarlierWork {
  const stored = checkpoint && loadChain(checkpoint);
  if (!stored || "stages" in stored) return { sweeps: 0, seconds: { warmup: 0, sampling: 0 } };
  const { snapshot, lanes, ...facts } = stored;
  const { sweeps, record } = snapshot;
  if (sweeps > sweepCount(problem.config)) {
    const kept = Math.ceil((sweeps - problem.config.warmup) / problem.config.thin);
    throw new InputError(`${checkpoint.path} already has ${kept} draws, so the chain cannot be shorter.`);
  }
  const seconds = { warmup: facts.seconds.warmup / lanes, sampling: facts.seconds.sampling / lanes };
  return {
    sweeps,
    seconds,
    finished: sweeps === sweepCount(problem.config) ? { ...facts, snapshot, record } : undefined,
  };
}

function takeFinished(task: SavedTask): FinishedChain {
  const { finished } = earlierWork(task);
  if (finished) return finished;
  throw new InputError(
    `${task.checkpoint?.path} was removed or replaced during the run. Resuming runs its chain again.`,
  );
}

export function totalSeconds(parts: readonly { seconds: Record<Phase, number> }[]): Record<Phase, number> {
  const total = (phase: Phase): number => sum(parts.map(({ seconds }) => seconds[phase]));
  return { warmup: total("warmup"), sampling: total("sampling") };
}

/** A model of the user's own is code, which cannot be sent to another thread. */
function usefulThreads(tasks: readonly ChainTask[], done: readonly number[], maxSweeps: number = 0): number {
  const isBuiltIn = tasks.every(
    ({ problem: { definition } }) => chooseModel({ model: definition.name }) === definition,
  );
  const work = tasks.map(({ problem: { config, dataset } }, position) => {
    return (Math.max(maxSweeps, sweepCount(config)) - done[position]) * (dataset.count + SWEEP_OVERHEAD);
  });
  if (!isBuiltIn || sum(work) < LEAST_THREADED_WORK) return 1;
  return tasks[0].problem.config.threads ?? availableParallelism();
}

function isShortRound(tasks: readonly ChainTask[]): boolean {
  const { definition, dataset, config } = tasks[0].problem;
  const work =
    tasks.length * sweepCount(config) * (dataset.count + SWEEP_OVERHEAD) * definition.plan(dataset).sweepCost;
  return config.threads === undefined && work <= MOST_UNTHREADED_ROUNDS;
}

/** Saved draws are the one thing that later rounds add much of. */
function atTheirLargest(tasks: readonly ChainTask[], { rule }: RunnerOptions): readonly ChainTask[] {
  const { warmup, thin, saveDraws } = tasks[0].problem.config;
  if (!rule || !saveDraws) return tasks;
  const lengths = { warmup, samples: Math.floor((rule.maxSweeps - warmup) / thin) };
  return tasks.map((task) => ({ ...task, problem: withProblemLengths(task.problem, lengths) }));
}

/** The backend and the threads that run the waiting chains. They last through all rounds, to keep their compiled code. */
interface Crew {
  readonly backends: BackendPool;
  readonly remarks: Remarks;
  /** The chains that run at once, each on its own thread if there are `threads`. */
  readonly lanes: number;
  readonly threads: readonly ChainThread[];
  /** The further threads that each may start for its slabs. */
  readonly spareThreads: number;
  readonly memory: MemoryPlan;
}

function hireCrew(backends: BackendPool, remarks: Remarks, waiting: number, threads: number, memory: MemoryPlan): Crew {
  const backend = backends.name;
  const [link, room] = backend === "gpu" ? [inProcess, memory.processes] : [onThread, memory.lanes];
  const workers = Math.min(waiting, room, threads);
  const worker = workers > 1 ? findWorker() : undefined;
  // Each process opens the device for itself, and an idle one would keep a core busy.
  if (worker) backends.gpu?.close();
  const lanes = worker ? workers : Math.min(waiting, memory.lanes, lanesOn(backend));
  return {
    backends,
    remarks,
    memory,
    lanes,
    threads: worker ? Array.from({ length: lanes }, () => new ChainThread(link(worker))) : [],
    spareThreads: backend === "cpu" ? Math.min(Math.floor(threads / lanes) - 1, memory.helpers(lanes)) : 0,
  };
}

function runTask(
  { problem, index, checkpoint }: SavedTask,
  { backends, remarks, lanes, threads, spareThreads }: Crew,
  {
    lane,
    from,
    maxSeconds,
    signal,
    onStep,
  }: { lane: number; signal: AbortSignal } & Pick<Drive, "from" | "maxSeconds" | "onStep">,
): Promise<FinishedChain> {
  const { definition, dataset, config } = problem;
  const common = { job: { dataset, config }, index, remarks, from, maxSeconds };
  if (!backends.gpu && (threads.length > 0 || spareThreads > 0)) shareArrays(dataset);
  if (threads.length > 0) {
    const where = { backend: backends.gpu ? (config.backend ?? "auto") : backends.name, workload: workloadOf(problem) };
    const order = { ...common, ...where, model: definition.name, checkpoint, lanes, spareThreads };
    return threads[lane].run(order, signal, onStep);
  }
  return withSlabThreads(definition, common.job, spareThreads, (helpers) => {
    const store = checkpoint && openStore(checkpoint, lanes);
    return driveChain({ ...common, definition, backends, store, helpers, signal, onStep });
  });
}

/** `earlier` is what `earlierWork` says of each task, for a caller that has asked already. */
export async function runChainsInNode(
  tasks: readonly SavedTask[],
  options: NodeRunOptions,
  earlier: readonly EarlierWork[] = tasks.map(earlierWork),
): Promise<FinishedChains> {
  const chains = earlier.map(({ finished }) => finished);
  const done = earlier.map(({ sweeps }) => sweeps);
  const meter = new ProgressMeter(tasks, options, done);
  const remarks: Remarks = { notes: [], warnings: [] };
  const waitingOf = (round: readonly SavedTask[]): number[] =>
    [...round.keys()].filter(
      (position) =>
        done[position] < sweepCount(round[position].problem.config) && chains[position]?.stoppedAt === undefined,
    );
  const hire = (backends: BackendPool, round: readonly SavedTask[], memory: MemoryPlan): Crew => {
    // A software adapter keeps every core busy by itself.
    const isCrowded = backends.gpu?.isSoftware && round[0].problem.config.threads === undefined;
    const threads =
      isCrowded || (options.rule && isShortRound(round)) ? 1 : usefulThreads(round, done, options.rule?.maxSweeps);
    const most = options.rule ? round.length : waitingOf(round).length;
    return hireCrew(backends, remarks, most, threads, memory);
  };
  /** The crew of the backend that was asked for, and one of `cpu` for the chains that leave a GPU. */
  const crews: Crew[] = [];
  let relief: Relief;
  const openFirstCrew = async (round: readonly SavedTask[]): Promise<void> => {
    // Planning may refuse the fit, and no device should be open by then.
    const memory = planMemory(atTheirLargest(round, options), options.memory);
    const backends = await openBackendFor(round, remarks);
    crews.push(hire(backends, round, memory));
    relief = new Relief(backends);
    options.onRemarks?.(remarks);
  };
  const runWaiting = async (round: readonly SavedTask[], crew: Crew): Promise<void> => {
    const waiting = waitingOf(round);
    await inLanes(waiting, crew.lanes, options.signal, async (position, lane, signal) => {
      if (crew === crews[0] && relief.takes(position)) return;
      const { checkpoint } = round[position];
      if (checkpoint) chains[position] = undefined;
      collectGarbage(round);
      const onStep = (step: Step): void => meter.step(position, step);
      const maxSeconds = secondsForChain(options.deadline, waiting.length - waiting.indexOf(position), crew.lanes);
      const chain = await runTask(round[position], crew, { lane, from: chains[position], maxSeconds, signal, onStep });
      relief.hear(position, chain);
      // While others take their turn, a chain that is on disk need not be in memory too.
      if (!checkpoint || waiting.length <= crew.lanes || chain.stoppedAt !== undefined) chains[position] = chain;
    });
    collectGarbage(round);
  };
  try {
    return await inRounds(tasks, options, meter, async (round) => {
      if (waitingOf(round).length > 0) {
        if (crews.length === 0) await openFirstCrew(round);
        else if (crews[0].threads.length === 0) crews[0] = hire(crews[0].backends, round, crews[0].memory);
        await runWaiting(round, crews[0]);
      }
      if (waitingOf(round).length > 0) {
        crews[1] ??= hire(hostPool("cpu"), round, crews[0].memory);
        await runWaiting(round, crews[1]);
      }
      const finished = round.map((task, position) => chains[position] ?? takeFinished(task));
      return gatherChains(finished, totalSeconds([...earlier, meter]));
    });
  } finally {
    await Promise.all(crews.flatMap(({ backends, threads }) => [backends, ...threads]).map((each) => each.close()));
  }
}

/** Estimates the memory that chains need, and finds how many of them the machine can hold at once. */
import { freemem, totalmem } from "node:os";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { InputError } from "../data/errors.ts";
import { budgetReading } from "../data/limits.ts";
import type { ChainTask } from "../fit/chains.ts";
import { sum } from "../math/arrays.ts";
import { describeUnseen, expectUnseen, type Unseen } from "../problem/unseen.ts";

/** Bytes a point, from the growth of the heap in fits of a million points. */
const PER_POINT = {
  /** A running chain beyond what it leaves: labels and lists, twice if it is swept in slabs, and clusters' statistics. */
  running: 55,
  /** More of the same for each coordinate. */
  runningAxis: 8,
  /** A thread that helps a chain with its slabs. */
  helper: 24,
  /** A finished chain's tally and whole draws. */
  finished: 32,
  /** The point estimate and the report. */
  result: 40,
};
/** What a chain holds for an event or a point that is not in the data, with the room that its arrays keep for growth. */
const PER_UNSEEN = { event: 700, point: 100 };
const BYTES_A_THREAD = 50e6;
/** What a process adds to that: Node and a GPU's driver, and its own copies of the data and of the chain's record. */
const PER_PROCESS = { bytes: 300e6, point: 100 };
/** A kept draw's scalars, in the chain, its checkpoint and the summaries. */
const BYTES_A_DRAW = 600;
/** Unless threads are asked for, those that run at once take no more than these bytes or this share of the machine's. */
const USUAL_MOST_RUNNING = { bytes: 1.3e9, share: 1 / 20 };
/** From this size on, what one stage leaves behind matters to the peak of the next. */
const LEAST_POINTS_TO_COLLECT = 500_000;

export interface MemoryNeeds {
  /** What is held to the end: this process as it is, every chain's record, and the results. */
  readonly kept: number;
  /** The part of `kept` that is saved draws. */
  readonly draws: number;
  /** What each running chain adds. */
  readonly running: number;
  /** What is not in the data, of the chain that has most. Its bytes are a part of `running`. */
  readonly unseen: Unseen & { readonly bytes: number };
  /** What each thread that helps a chain adds. */
  readonly helper: number;
}

export function memoryNeeds(tasks: readonly ChainTask[]): MemoryNeeds {
  const needs = tasks.map(({ problem: { dataset, config } }) => {
    const pairs = (config.coOccupancy?.length ?? 0) ** 2;
    return {
      draws: config.saveDraws ? 4 * dataset.count * config.samples : 0,
      finished: PER_POINT.finished * dataset.count + BYTES_A_DRAW * config.samples + 2 * pairs,
      running: (PER_POINT.running + PER_POINT.runningAxis * dataset.domain.axes.length) * dataset.count + 2 * pairs,
      helper: PER_POINT.helper * dataset.count,
      result: PER_POINT.result * dataset.count + 8 * pairs,
    };
  });
  const most = (key: "running" | "helper" | "result"): number =>
    needs.reduce((most, need) => Math.max(most, need[key]), 0);
  const [unseen] = [...new Set(tasks.map(({ problem }) => problem))]
    .map(expectUnseen)
    .map((each) => ({ ...each, bytes: PER_UNSEEN.event * each.events + PER_UNSEEN.point * each.points }))
    .sort((a, b) => b.bytes - a.bytes);
  const draws = sum(needs.map((need) => need.draws));
  const kept = process.memoryUsage.rss() + draws + sum(needs.map((need) => need.finished)) + most("result");
  const running = BYTES_A_THREAD + most("running") + unseen.bytes;
  return { kept, draws, running, unseen, helper: BYTES_A_THREAD + most("helper") };
}

/**
 * The bytes that a container or a Slurm job allows. Node reads only the process's own control group, while Slurm limits
 * one further up, so the job's share is taken from its environment, in MB.
 */
export function grantedMemory(environment: NodeJS.ProcessEnv = process.env): number {
  const { SLURM_MEM_PER_NODE: perNode, SLURM_MEM_PER_CPU: perCpu, SLURM_CPUS_ON_NODE: cpus } = environment;
  const job = 2 ** 20 * (Number(perNode) || Number(perCpu) * Number(cpus));
  return Math.min(process.constrainedMemory() || Infinity, job || Infinity);
}

function showBytes(bytes: number): string {
  return bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(bytes < 1e11 ? 1 : 0)} GB`;
}

function limitOf(allowed: number): number {
  return Math.min(allowed, totalmem(), grantedMemory());
}

/** From now on this process refuses a table that it could not hold, as soon as that shows. */
export function limitReading(allowed: number = Infinity): void {
  const limit = limitOf(allowed);
  const atStart = process.memoryUsage.rss();
  const refuse = (bytes: number, where: string): never => {
    throw new InputError(
      `${where}: reading this needs an estimated ${showBytes(bytes)} of memory or more, and the limit here is ` +
        `${showBytes(limit)}. Allow more memory, or use a file with fewer rows or columns.`,
    );
  };
  budgetReading({
    foresee: (bytes, where) => atStart + bytes > limit && refuse(atStart + bytes, where),
    measure: (where) => process.memoryUsage.rss() > limit && refuse(process.memoryUsage.rss(), where),
  });
}

function adviceOn({ kept, draws, running, unseen }: MemoryNeeds): string {
  if (unseen.bytes > Math.max(draws, 0.2 * (kept + running))) return `${describeUnseen(unseen)}. ${unseen.advice}`;
  return draws > 0.2 * kept
    ? `Saved draws take ${showBytes(draws)} of it: leave out --save-draws, or keep fewer with --samples and --thin.`
    : "Use fewer --chains, --samples or points, or a machine with more memory.";
}

export interface MemoryPlan {
  /** The most chains that may run at once. */
  readonly lanes: number;
  /** The same if each has a process of its own. */
  readonly processes: number;
  /** The most threads that may help each of so many chains. */
  helpers(lanes: number): number;
}

/** Refuses chains of which not even one at a time would fit. `allowed` is the user's own limit, in bytes. */
export function planMemory(tasks: readonly ChainTask[], allowed: number = Infinity): MemoryPlan {
  collectGarbage(tasks);
  const needs = memoryNeeds(tasks);
  const { kept, running, helper } = needs;
  const limit = limitOf(allowed);
  if (kept + running > limit) {
    const advice = adviceOn(needs);
    throw new InputError(
      `This needs an estimated ${showBytes(kept + running)} of memory, and the limit here is ${showBytes(limit)}. ${advice}`,
    );
  }
  // Outside Linux, the memory that counts as free leaves out caches that would make way.
  const free = process.platform === "linux" ? freemem() + process.memoryUsage.rss() : Infinity;
  const usual = Math.max(USUAL_MOST_RUNNING.bytes, USUAL_MOST_RUNNING.share * limit);
  const isAsked = tasks[0].problem.config.threads !== undefined;
  const room = Math.min(Math.min(limit, free) - kept, isAsked ? Infinity : usual);
  return {
    lanes: Math.max(1, Math.floor(room / running)),
    processes: Math.floor(room / (running + PER_PROCESS.bytes + PER_PROCESS.point * tasks[0].problem.dataset.count)),
    helpers: (lanes) => Math.max(0, Math.floor((room / lanes - running) / helper)),
  };
}

/** Frees the arrays that a large fit is done with. Left to itself, V8 does so only after the next ones are allocated. */
export function collectGarbage(tasks: readonly ChainTask[]): void {
  if (tasks[0].problem.dataset.count < LEAST_POINTS_TO_COLLECT) return;
  setFlagsFromString("--expose-gc");
  // The second collection only waits for the first to free its arrays.
  runInNewContext("gc(); gc({ type: 'minor' })");
  setFlagsFromString("--no-expose-gc");
}

/** Estimates the memory that chains need, and finds how many of them the machine can hold at once. */
import { readFileSync } from "node:fs";
import { freemem, totalmem } from "node:os";
import { join } from "node:path/posix";
import { InputError } from "../../data/errors.ts";
import { sum } from "../../math/arrays.ts";
import type { ChainTask } from "../chains.ts";

/** Bytes a point, from the peaks that bench/scale.ts measures. */
const PER_POINT = {
  /** A running chain: labels and lists, the clusters' statistics, the tally and its copy for a checkpoint. */
  running: 60,
  /** More of the same for each coordinate. */
  runningAxis: 6,
  /** A finished chain's tally, labels and clusters. */
  finished: 28,
  /** The point estimate. */
  result: 40,
};
const BYTES_A_THREAD = 60e6;
/** A kept draw's scalars, in the chain, its checkpoint and the summaries. */
const BYTES_A_DRAW = 600;
/** Unless more threads are asked for, the chains that run at once take no more than this together. */
const USUAL_MOST_RUNNING_BYTES = 1.2e9;

export interface MemoryNeeds {
  /** What is held to the end: this process as it is, every chain's record, and the results. */
  readonly kept: number;
  /** The part of `kept` that is saved draws. */
  readonly draws: number;
  /** What each running chain adds. */
  readonly running: number;
}

export function memoryNeeds(tasks: readonly ChainTask[]): MemoryNeeds {
  const needs = tasks.map(({ problem: { dataset, config } }) => {
    const pairs = (config.coOccupancy?.length ?? 0) ** 2;
    return {
      draws: config.saveDraws ? 4 * dataset.count * config.samples : 0,
      finished: PER_POINT.finished * dataset.count + BYTES_A_DRAW * config.samples + 2 * pairs,
      running: (PER_POINT.running + PER_POINT.runningAxis * dataset.domain.axes.length) * dataset.count + 2 * pairs,
      result: PER_POINT.result * dataset.count + 8 * pairs,
    };
  });
  const most = (key: "running" | "result"): number => needs.reduce((most, need) => Math.max(most, need[key]), 0);
  const draws = sum(needs.map((need) => need.draws));
  const kept = process.memoryUsage.rss() + draws + sum(needs.map((need) => need.finished)) + most("result");
  return { kept, draws, running: BYTES_A_THREAD + most("running") };
}

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** The lowest limit on this process's control group or any above it, as containers and Slurm jobs have. */
export function controlGroupLimit(root: string = "/"): number {
  let limit = Infinity;
  for (const [, controllers, group] of readOrEmpty(join(root, "proc/self/cgroup")).matchAll(/^\d+:(.*?):(.*)$/gm)) {
    if (controllers !== "" && !controllers.split(",").includes("memory")) continue;
    const [mount, file] = controllers === "" ? ["", "memory.max"] : ["memory", "memory.limit_in_bytes"];
    for (let parts = group.split("/"); parts.length > 0; parts = parts.slice(0, -1)) {
      limit = Math.min(limit, Number(readOrEmpty(join(root, "sys/fs/cgroup", mount, ...parts, file))) || Infinity);
    }
  }
  return limit;
}

function showBytes(bytes: number): string {
  return bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(bytes < 1e11 ? 1 : 0)} GB`;
}

/** How many chains may run at once. Refuses them if not even one can. `allowed` is the user's own limit, in bytes. */
export function lanesInMemory(tasks: readonly ChainTask[], allowed: number = Infinity): number {
  const { kept, draws, running } = memoryNeeds(tasks);
  const limit = Math.min(allowed, totalmem(), controlGroupLimit());
  if (kept + running > limit) {
    const advice =
      draws > 0.2 * kept
        ? `Saved draws take ${showBytes(draws)} of it: leave out --save-draws, or keep fewer with --samples and --thin.`
        : "Use fewer --chains, --samples or points, or a machine with more memory.";
    throw new InputError(
      `This needs an estimated ${showBytes(kept + running)} of memory, and the limit here is ${showBytes(limit)}. ${advice}`,
    );
  }
  // Outside Linux, the memory that counts as free leaves out caches that would make way.
  const free = process.platform === "linux" ? freemem() + process.memoryUsage.rss() : Infinity;
  const room = Math.min(limit, free) - kept;
  const wanted = tasks[0].problem.config.threads === undefined ? USUAL_MOST_RUNNING_BYTES : Infinity;
  return Math.max(1, Math.floor(Math.min(room, wanted) / running));
}

/** The commands that work in a folder as functions, which print nothing and leave the process's signals alone. */

import { type TableInput, tableFrom } from "../data/build-table.ts";
import type { RunOptions } from "../fit/chains.ts";
import { type Config, parseConfig } from "../problem/config.ts";
import type { FitResult } from "../results/result.ts";
import { CHECKPOINT_SECONDS, type Findings, type Listener } from "./study.ts";

export interface MergeOptions extends RunOptions {
  /** Where the input is now, if it has moved. */
  readonly data?: string;
  /** False leaves out `report.html`. */
  readonly report?: boolean;
  /** Replace earlier results in the folder. */
  readonly force?: boolean;
}

export type ResumeOptions = Omit<MergeOptions, "force">;
export type ResumeConfig = Pick<
  Config,
  "samples" | "chains" | "warmup" | "ess" | "maxSweeps" | "maxSeconds" | "threads" | "backend" | "adapter"
>;

function listenerOf({ onProgress }: RunOptions): Listener {
  const ignore = (): void => {};
  return {
    note: ignore,
    warn: ignore,
    remarks: ignore,
    print: ignore,
    forecast: ignore,
    conclude: ignore,
    progress: onProgress ?? ignore,
  };
}

export interface KeepOptions extends Omit<MergeOptions, "data"> {
  /** A folder for the results, the checkpoints and a copy of the data, so that `resume` can go on there. */
  readonly out?: string;
}

/** Fits as `neyman fit` does. */
export async function fitInFolder(
  data: TableInput,
  config: Config,
  out: string,
  options: KeepOptions,
): Promise<FitResult> {
  const { report, force, signal = new AbortController().signal } = options;
  const notes: string[] = [];
  const settings = parseConfig(config, "Settings", notes);
  const table = tableFrom(data, "data", settings);
  const [{ startRun }, { fitStudy }] = await Promise.all([import("./run.ts"), import("./studies.ts")]);
  const results: FitResult[] = [];
  const conclude = (findings: Findings): void => void ("fit" in findings && results.push(findings.fit));
  const flags = { out, report, force, signal, checkpointSeconds: CHECKPOINT_SECONDS };
  await startRun(fitStudy, table, { settings, notes }, flags, { ...listenerOf(options), conclude });
  return results[0];
}

/** Continues the run that was begun in `folder`, or extends a finished fit. */
export async function resume(folder: string, config: ResumeConfig = {}, options: ResumeOptions = {}): Promise<void> {
  const { data, report = true, signal = new AbortController().signal } = options;
  const { samples, chains, warmup, ess, maxSweeps, maxSeconds, threads, backend, adapter } = config;
  const settings = parseConfig({ samples, chains, warmup, ess, maxSweeps, maxSeconds, threads, backend, adapter });
  await (await import("./resume.ts")).resumeRun(folder, settings, { data, report, signal }, listenerOf(options));
}

/** Pools the chains or folds that the commands ran in `folders`, and writes the results to `out`. */
export async function merge(folders: readonly string[], out: string, options: MergeOptions = {}): Promise<void> {
  const { data, report = true, force, signal } = options;
  await (await import("./merge.ts")).mergeRuns(folders, { out, data, report, force, signal }, listenerOf(options));
}

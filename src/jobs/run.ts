/** A run of chains in a folder, from its plan to its files. */
import { join } from "node:path";
import { InputError } from "../data/errors.ts";
import type { Table } from "../data/table.ts";
import { deadlineOf, type FinishedChains, type RunOptions } from "../fit/chains.ts";
import type { StoppingRule } from "../fit/rounds.ts";
import type { Config } from "../problem/config.ts";
import { sweepCount } from "../problem/schedule.ts";
import { addFile, checkClashes, checkFolder, publish, removeParts, startCheckpoint } from "./folder.ts";
import { writeJob } from "./job-array.ts";
import { checkStillLocked, withLock } from "./lock.ts";
import { collectGarbage } from "./memory.ts";
import { JOB_SCRIPT, REPORT } from "./ownership/names.ts";
import { type RunData, readInputs } from "./run-inputs.ts";
import { type EarlierWork, type NodeRunOptions, runChainsInNode, type SavedTask } from "./runner.ts";
import { type SavedRun, savedParts, savedTasks, saveManifest, THIS_RELEASE } from "./saved-run.ts";
import { Interruption, untilSignal } from "./signals.ts";
import { shellWord } from "./slurm.ts";
import type { Listener, Outcome, Request, RunFlags, SittingFlags, Study } from "./study.ts";

/** For chains that have no checkpoint. */
export function runOptions(terminal: Listener, { memory, signal }: SittingFlags): RunOptions {
  return {
    signal,
    onProgress: terminal.progress,
    runChains: (tasks, options) => runChainsInNode(tasks, { ...options, memory }),
  };
}

/** For the short fits that come before or after a run's own chains. `getRun` is called when the first starts. */
export function savedOptions(getRun: () => SavedRun, terminal: Listener, flags: SittingFlags): RunOptions {
  return { runChains: (tasks) => runSaved(getRun(), savedParts(getRun(), tasks), terminal, flags) };
}

/** Runs the tasks until they end, or until a signal has them saved. With a rule, each new round is saved in the run. */
export async function runSaved(
  run: SavedRun,
  tasks: readonly SavedTask[],
  terminal: Listener,
  { memory, signal }: SittingFlags,
  { rule, earlier, deadline }: { rule?: StoppingRule; earlier?: readonly EarlierWork[]; deadline?: number } = {},
): Promise<FinishedChains> {
  const options: NodeRunOptions = {
    memory,
    rule,
    deadline,
    onProgress: terminal.progress,
    onRemarks: (remarks) => terminal.remarks(remarks),
    onRound: (round) => saveManifest({ ...run, manifest: { ...run.manifest, round } }),
  };
  const work = (signal: AbortSignal): Promise<FinishedChains> =>
    runChainsInNode(tasks, { ...options, signal }, earlier);
  const hear = (name: string): Interruption => {
    terminal.note("Stopping after this sweep, to save the chains.");
    const onward = `neyman resume ${shellWord(run.folder)}`;
    return new Interruption(`Stopped by ${name}. The work so far is saved; continue with: ${onward}`);
  };
  try {
    return await (signal ? work(signal) : untilSignal(hear, work));
  } catch (error) {
    throw withWayOn(error, run.folder);
  }
}

function withWayOn(error: unknown, folder: string): unknown {
  if (error instanceof Error && error.name === "DiskError") {
    error.message += ` What was saved before is intact. Make room, then run: neyman resume ${shellWord(folder)}`;
  }
  return error;
}

/** The names of a plan's files with those that are added to them. */
export function namesWith(
  names: readonly string[],
  { report, slurm }: { report?: boolean; slurm?: boolean },
): string[] {
  return [...names, ...(report ? [REPORT] : []), ...(slurm ? [JOB_SCRIPT] : [])];
}

/**
 * Writes and prints an outcome. `run` is the one whose checkpoint is in `folder`, if any, and `resumable` are the
 * folders whose chains can go on.
 */
export async function deliver(
  outcome: Outcome,
  folder: string,
  terminal: Listener,
  { wantsReport, run, resumable = [folder] }: { wantsReport: boolean; run?: SavedRun; resumable?: readonly string[] },
): Promise<void> {
  checkStillLocked(folder);
  try {
    publish(folder, outcome.files, run?.checkpoint, run?.manifest.slurm ? [JOB_SCRIPT] : []);
  } catch (error) {
    throw run ? withWayOn(error, folder) : error;
  }
  if (run) removeParts(folder);
  terminal.conclude(outcome.findings);
  const { remarks } = outcome;
  terminal.remarks({ ...remarks, warnings: remarks.warnings.map((warning) => withFolders(warning, resumable)) });
  if ("fit" in outcome.findings) {
    const { summary, config } = outcome.findings.fit;
    const pace = (summary.seconds.warmup + summary.seconds.sampling) / sweepCount(config);
    if (summary.verdicts?.furtherSweeps) terminal.forecast(pace * summary.verdicts.furtherSweeps);
  }
  let ending = `The results are in ${folder}.`;
  try {
    if (wantsReport) {
      const page = await outcome.report();
      addFile(folder, { name: REPORT, chunks: () => [page] });
      ending = `The results are in ${folder}; open ${join(folder, REPORT)} to see them.`;
    }
  } catch (error) {
    terminal.warn(`The results are complete, but the report could not be made. ${(error as Error).message}`);
  }
  terminal.print(ending);
}

/** The results name no folder, as they may be moved, but on the terminal their advice can be typed as it stands. */
function withFolders(warning: string, folders: readonly string[]): string {
  return warning.replace(/neyman resume (?:DIR|PART)( --.*|)$/, (_, flags) =>
    folders.map((folder) => `neyman resume ${shellWord(folder)}${flags}`).join(" && "),
  );
}

/** The request with what the study has first to find out, if anything. `sitting` holds for this work only. */
export async function settle<Asked extends Request>(
  study: Study,
  table: Table,
  request: Asked,
  options: RunOptions,
  sitting: Config = {},
): Promise<Asked> {
  const found = await study.settle?.(table, { ...request, settings: { ...request.settings, ...sitting } }, options);
  if (!found) return request;
  const settings = { ...request.settings, ...found.settings };
  return { ...request, settings, notes: [...request.notes, ...found.notes], details: found.details };
}

/** Folds are compared at equal lengths, and a job array's tasks are merged only when they are finished. */
export function checkClock(
  maxSeconds: number | undefined,
  { command }: Pick<Study, "command">,
  isArray: boolean,
): void {
  if (maxSeconds === undefined || (command === "fit" && !isArray)) return;
  const other = isArray
    ? "a job array. Give sbatch a --time instead"
    : "a cross-validation, whose folds have fixed lengths";
  throw new InputError(`"maxSeconds" cannot go with ${other}.`);
}

/** Bad data or settings leave nothing behind. */
export function startRun(
  study: Study,
  data: RunData,
  given: Request,
  flags: RunFlags,
  terminal: Listener,
): Promise<void> {
  return withLock(flags.out, () => startLocked(study, data, given, flags, terminal));
}

async function startLocked(
  study: Study,
  data: RunData,
  given: Request,
  flags: RunFlags,
  terminal: Listener,
): Promise<void> {
  const started = performance.now();
  const { out: folder, report = true, slurm = false, checkpointSeconds } = flags;
  // The budget by the clock is for this sitting alone.
  const { maxSeconds, ...settings } = given.settings;
  checkClock(maxSeconds, study, slurm);
  if (slurm) study.checkSettled?.(given);
  checkFolder(folder, flags);
  const input = await readInputs(data, settings);
  const asked = { ...given, settings: { ...settings, ...input.settings } };
  let begun: { run: SavedRun; undo(): void } | undefined;
  const save = (request: Request): SavedRun => {
    if (!begun) {
      const { checkpoint, undo } = startCheckpoint(folder);
      const facts = { command: study.command, input: input.keep(checkpoint), report, slurm, checkpointSeconds };
      begun = { run: { folder, checkpoint, manifest: { ...THIS_RELEASE, ...facts, ...request } }, undo };
    }
    begun.run = { ...begun.run, manifest: { ...begun.run.manifest, ...request } };
    saveManifest(begun.run);
    return begun.run;
  };
  const inputs = [...("columns" in data ? [] : data), ...(flags.settingFiles ?? [])];
  const check = (names: readonly string[]): void =>
    void checkClashes(folder, { names: namesWith(names, { report, slurm }), inputs });
  try {
    const foreseen = study.foresee?.(input.table, asked);
    if (foreseen) check(foreseen);
    const options = savedOptions(() => begun?.run ?? save(asked), terminal, flags);
    const request = await settle(study, input.table, asked, options);
    const plan = study.plan(input.table, request);
    if (!foreseen) check(plan.fileNames);
    terminal.remarks(plan.remarks);
    const run = save({ ...request, specs: plan.specs });
    if (slurm) return await writeJob(run, plan, terminal);
    const read = (performance.now() - started) / 1000;
    const deadline = deadlineOf(started, maxSeconds);
    const outcome = await runSaved(run, savedTasks(run, plan.tasks), terminal, flags, {
      rule: plan.rule,
      deadline,
    }).then((chains) => plan.finish(chains, read, options));
    collectGarbage(plan.tasks);
    await deliver(outcome, folder, terminal, { wantsReport: report, run });
  } catch (error) {
    if (error instanceof InputError) begun?.undo();
    throw error;
  }
}

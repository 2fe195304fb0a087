/** Continues an interrupted run, extends a finished one, or runs one task of a job array. */

import { InputError } from "../data/errors.ts";
import { deadlineOf, gatherChains } from "../fit/chains.ts";
import { reviewRound } from "../fit/rounds.ts";
import type { Config } from "../problem/config.ts";
import { checkWritable } from "./disk.ts";
import { extended } from "./extend.ts";
import { checkClashes } from "./folder.ts";
import { writeJob } from "./job-array.ts";
import { withLock } from "./lock.ts";
import { planMemory } from "./memory.ts";
import { checkClock, deliver, namesWith, runSaved, savedOptions, settle } from "./run.ts";
import { placesOf, withPlace } from "./run-inputs.ts";
import { type EarlierWork, earlierWork } from "./runner.ts";
import { openRun, type SavedRun, savedTasks, saveManifest } from "./saved-run.ts";
import { openPlanner } from "./studies.ts";
import type { Listener, Plan, SittingFlags } from "./study.ts";

export interface ResumeFlags extends SittingFlags {
  readonly data?: string;
  readonly task?: string;
  readonly slurm?: boolean;
  readonly report: boolean;
}

function withSettings(run: SavedRun, changes: Config): SavedRun {
  return { ...run, manifest: { ...run.manifest, settings: { ...run.manifest.settings, ...changes } } };
}

/**
 * The run with the round that a job array should do next. Each round costs a wait in the queue, so one that follows a
 * finished round goes all the way to the forecast.
 */
function withNextRound(run: SavedRun, { rule, tasks }: Plan, earlier: readonly EarlierWork[]): SavedRun {
  const finished = earlier.flatMap((work) => work.finished ?? []);
  if (!rule || finished.length < tasks.length) return run;
  const { records } = gatherChains(finished, earlier[0].seconds);
  const { next } = reviewRound(rule, tasks[0].problem.config, records);
  return next ? { ...run, manifest: { ...run.manifest, round: next.forecast } } : run;
}

async function runTask(run: SavedRun, plan: Plan, terminal: Listener, flags: ResumeFlags): Promise<void> {
  const task = savedTasks(run, plan.tasks)[Number(flags.task) - 1];
  if (!task)
    throw new InputError(`--task is ${flags.task}, but the tasks of ${run.folder} are 1 to ${plan.tasks.length}.`);
  const earlier = earlierWork(task);
  terminal.note(`Task ${flags.task} of ${plan.tasks.length} starts at sweep ${earlier.sweeps}.`);
  terminal.remarks((await runSaved(run, [task], terminal, flags, { earlier: [earlier] })).remarks);
  terminal.note(`Task ${flags.task} is finished.`);
}

/** The tasks of a job array each lock their own chain alone. */
export async function resumeRun(
  folder: string,
  settings: Config,
  flags: ResumeFlags,
  terminal: Listener,
): Promise<void> {
  // What is no run is refused as such, before a lock is put in it.
  openRun(folder);
  const part = flags.task === undefined ? undefined : `task-${Math.trunc(Number(flags.task))}`;
  await withLock(folder, () => resumeLocked(folder, settings, flags, terminal), part);
}

async function resumeLocked(folder: string, given: Config, flags: ResumeFlags, terminal: Listener): Promise<void> {
  const started = performance.now();
  const { maxSeconds, ...settings } = given;
  const { threads, backend, adapter, ...extension } = settings;
  const sitting = Object.fromEntries(Object.entries(settings).filter(([key]) => !(key in extension)));
  const isExtension = Object.keys(extension).length > 0;
  if (flags.task !== undefined && (isExtension || flags.slurm)) {
    throw new InputError("--task runs one chain as it was planned, so it cannot go with --slurm or with new lengths.");
  }
  let run = openRun(folder);
  const opened = run;
  checkClock(maxSeconds, run.manifest, flags.slurm === true || flags.task !== undefined);
  checkWritable(run.checkpoint);
  const planner = await openPlanner(run, terminal, flags.data);
  const options = savedOptions(() => opened, terminal, flags);
  if (flags.slurm || flags.task !== undefined) planner.study.checkSettled?.(run.manifest);
  const wantsReport = flags.report && run.manifest.report;
  const inputs = placesOf(run.manifest.input, run.checkpoint, flags.data);
  const check = (names: readonly string[]): void => {
    const all = namesWith(names, { report: wantsReport, slurm: flags.slurm });
    checkClashes(folder, { names: all, inputs, checkpoint: opened.checkpoint });
  };
  const foreseen = planner.study.foresee?.(planner.table, run.manifest);
  if (foreseen) check(foreseen);
  const manifest = await settle(planner.study, planner.table, run.manifest, options, sitting);
  if (manifest !== run.manifest) {
    run = { ...run, manifest: { ...manifest, specs: planner.plan({ ...run, manifest }).specs } };
    saveManifest(run);
  }
  if (isExtension) run = extended(run, planner.plan(run), extension);
  const plan = planner.plan(withSettings(run, sitting));
  if (flags.task !== undefined) return runTask(run, plan, terminal, flags);
  if (!foreseen) check(plan.fileNames);

  const tasks = savedTasks(run, plan.tasks);
  const earlier = tasks.map(earlierWork);
  if (flags.data !== undefined) {
    run = { ...run, manifest: { ...run.manifest, input: withPlace(run.manifest.input, flags.data) } };
  }
  if (flags.slurm) {
    const next = withNextRound(run, plan, earlier);
    return writeJob(next, next === run ? plan : planner.plan(withSettings(next, sitting)), terminal);
  }
  if (isExtension) planMemory(tasks, flags.memory);
  if (isExtension || flags.data !== undefined) saveManifest(run);
  const sweeps = earlier.map((work) => work.sweeps).join(", ");
  const isFinished = earlier.every((work) => work.finished) && withNextRound(run, plan, earlier) === run;
  terminal.note(isFinished ? "Every chain is finished already." : `The chains go on from sweeps ${sweeps}.`);
  const read = (performance.now() - started) / 1000;
  const deadline = deadlineOf(started, maxSeconds);
  const chains = await runSaved(run, tasks, terminal, flags, { rule: plan.rule, earlier, deadline });
  const outcome = await plan.finish(chains, read, options);
  await deliver(outcome, folder, terminal, { wantsReport, run });
}

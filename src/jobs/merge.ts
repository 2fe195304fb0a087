/** Pools chains or folds that ran apart. */

import { realpathSync } from "node:fs";
import { basename, join } from "node:path";
import type { FinishedChain } from "../chain/drive.ts";
import { InputError } from "../data/errors.ts";
import { type FinishedChains, gatherChains } from "../fit/chains.ts";
import { asFinished } from "../fit/fit.ts";
import { reviewRound } from "../fit/rounds.ts";
import { sweepCount } from "../problem/schedule.ts";
import { fingerprintOf } from "../results/archive.ts";
import { savedSettings } from "../results/files.ts";
import type { CheckpointFile } from "./checkpoint.ts";
import { readWhole, writeWhole } from "./disk.ts";
import { checkClashes, checkFolder, startCheckpoint } from "./folder.ts";
import { withLock } from "./lock.ts";
import { deliver, namesWith, runOptions, runSaved, savedOptions } from "./run.ts";
import { movedRecord, placesOf, withPlace } from "./run-inputs.ts";
import { type EarlierWork, earlierWork, runChainsInNode, totalSeconds } from "./runner.ts";
import { openRun, type SavedRun, savedTasks, saveManifest } from "./saved-run.ts";
import { shellWord } from "./slurm.ts";
import { openPlanner } from "./studies.ts";
import type { Listener, Plan, SittingFlags } from "./study.ts";

export interface MergeFlags extends SittingFlags {
  readonly out: string;
  readonly force?: boolean;
  readonly data?: string;
  readonly report: boolean;
}

/** A chain that some run has planned, with the folder in which it was finished or else the first that planned it. */
interface Slot {
  readonly seed: number;
  readonly position: number;
  readonly folder: string;
  readonly work: EarlierWork;
  readonly checkpoint?: CheckpointFile;
}

/** Everything that must agree for chains to be pooled, by a name for messages. */
function termsOf({ manifest }: SavedRun, { tasks }: Plan, hasRule: boolean): Record<string, unknown> {
  const { config, dataset } = tasks[0].problem;
  const free = manifest.command === "fit" ? ["seed", "chains", "backend", "adapter"] : ["backend", "adapter"];
  // Fits that sample until precise end at different lengths.
  if (hasRule) free.push("warmup", "tuning", "samples", "ess", "maxSweeps");
  const settings = Object.entries(savedSettings(config)).filter(([key]) => !free.includes(key));
  const grid = manifest.command === "fit" ? undefined : manifest.details;
  return { ...Object.fromEntries(settings), grid, "fitted rows": fingerprintOf(dataset.rows) };
}

function refuseMismatch(runs: readonly SavedRun[], terms: readonly Record<string, unknown>[]): void {
  const shown = (key: string): string[] => terms.map((of) => JSON.stringify(of[key]) ?? "not set");
  const key = terms.flatMap(Object.keys).find((key) => new Set(shown(key)).size > 1);
  if (!key) return;
  const values = shown(key).map(
    (text, i) => `${text.length > 60 ? `${text.slice(0, 60)}…` : text} in ${runs[i].folder}`,
  );
  throw new InputError(`Runs with different settings cannot be merged: "${key}" is ${values.join(" and ")}.`);
}

function addSlots(slots: Map<string, Slot>, run: SavedRun, plan: Plan): void {
  const { seed } = plan.tasks[0].problem.config;
  for (const [position, task] of savedTasks(run, plan.tasks).entries()) {
    const key = `${seed} ${position}`;
    const [known, work] = [slots.get(key), earlierWork(task)];
    if (known?.work.finished && work.finished) {
      throw new InputError(
        `${known.folder} and ${run.folder} both hold chain ${position + 1} of seed ${seed}, so its draws would count ` +
          "twice. Give each fit its own --seed.",
      );
    }
    if (!known || work.finished)
      slots.set(key, { seed, position, folder: run.folder, work, checkpoint: task.checkpoint });
  }
}

function refuseUnfinished(slots: readonly Slot[]): void {
  const folder = slots.find(({ work }) => !work.finished)?.folder;
  if (folder === undefined) return;
  const tasks = slots
    .filter((slot) => slot.folder === folder && !slot.work.finished)
    .map(({ position }) => position + 1);
  throw new InputError(
    `${folder} has unfinished tasks: ${tasks.join(",")}. Wait for them, submit them again, or run them here with: ` +
      `neyman resume ${shellWord(folder)}`,
  );
}

/**
 * A job array's tasks cannot wait for each other, so they run one round. If they are the chains of one fit and its
 * budget is no more than the usual, which only small data have, the other rounds run here.
 */
function canGoOn({ rule, tasks }: Plan, seeds: readonly number[], chains: readonly FinishedChain[]): boolean {
  const sweeps = sweepCount(tasks[0].problem.config);
  const isOneRound = chains.length === tasks.length && chains.every(({ snapshot }) => snapshot.sweeps === sweeps);
  return Boolean(rule?.isBrief) && seeds.length === 1 && isOneRound;
}

function wantsRound({ rule, tasks }: Plan, chains: FinishedChains): boolean {
  return Boolean(rule && reviewRound(rule, asFinished(tasks[0].problem, chains).config, chains.records).next);
}

/** `run` is the one whose checkpoint may be written to, if any. */
function goOn(
  { rule, tasks }: Plan,
  earlier: readonly EarlierWork[],
  run: SavedRun | undefined,
  terminal: Listener,
  flags: SittingFlags,
): Promise<FinishedChains> {
  if (run) return runSaved(run, savedTasks(run, tasks), terminal, flags, { rule, earlier });
  const { memory, signal } = flags;
  return runChainsInNode(tasks, { rule, memory, signal, onProgress: terminal.progress }, earlier);
}

/** If the chains are those of `first` alone, they are copied to `out`, so that the merged fit can be resumed there. */
function gatherRun(first: SavedRun, { tasks }: Plan, slots: readonly Slot[], flags: MergeFlags): SavedRun | undefined {
  const planned = savedTasks(first, tasks);
  const isPlanned = ({ position, checkpoint, work }: Slot): boolean =>
    checkpoint?.identity === planned[position]?.checkpoint?.identity &&
    work.sweeps === sweepCount(tasks[0].problem.config);
  if (first.manifest.command !== "fit" || slots.length !== tasks.length || !slots.every(isPlanned)) return undefined;
  const { checkpoint } = startCheckpoint(flags.out);
  const known = flags.data === undefined ? first.manifest.input : withPlace(first.manifest.input, flags.data);
  const input = movedRecord(known, first.checkpoint, checkpoint);
  const run = { folder: flags.out, checkpoint, manifest: { ...first.manifest, input, slurm: false } };
  saveManifest(run);
  for (const { path } of slots.flatMap((slot) => slot.checkpoint ?? [])) {
    writeWhole(join(checkpoint, basename(path)), [readWhole(path)]);
  }
  return run;
}

export async function mergeRuns(folders: readonly string[], flags: MergeFlags, terminal: Listener): Promise<void> {
  if (folders.length === 0) throw new InputError("There are no folders to merge.");
  await withLock(flags.out, () => mergeLocked(folders, flags, terminal));
}

async function mergeLocked(folders: readonly string[], flags: MergeFlags, terminal: Listener): Promise<void> {
  const started = performance.now();
  const runs = folders.map(openRun);
  const [first] = runs;
  const isInPlace = folders.some((folder) => realpathSync(folder) === realpathSync(flags.out));
  if (isInPlace && runs.length > 1)
    throw new InputError(`${flags.out} is one of the runs to merge. Choose another --out.`);
  if (!isInPlace) checkFolder(flags.out, flags);
  for (const { folder, manifest } of runs) {
    const both = `${first.folder} and ${folder} cannot be merged`;
    if (manifest.command !== first.manifest.command) throw new InputError(`${both}: one is a fit and one a cv.`);
    if (manifest.input.sha256 !== first.manifest.input.sha256) throw new InputError(`${both}: their data differ.`);
  }
  const { plan: planOf } = await openPlanner(first, terminal, flags.data);
  const early = runs.find(({ manifest }) => manifest.command === "fit" && manifest.settings.types === "auto");
  if (early)
    throw new InputError(
      `${early.folder} has not begun its chains. Go on with: neyman resume ${shellWord(early.folder)}`,
    );
  const plan = planOf(first);
  const slots = new Map<string, Slot>();
  for (const run of runs) {
    const own = run === first ? plan : planOf(run);
    const hasRule = (plan.rule ?? own.rule) !== undefined;
    refuseMismatch([first, run], [termsOf(first, plan, hasRule), termsOf(run, own, hasRule)]);
    addSlots(slots, run, own);
  }
  const ordered = [...slots.values()];
  refuseUnfinished(ordered);
  const works = ordered.map(({ work }) => work);
  const seeds = [...new Set(ordered.map(({ seed }) => seed))];
  const inPlace = isInPlace ? openRun(flags.out) : undefined;
  const wantsReport = flags.report && first.manifest.report;
  checkClashes(flags.out, {
    names: namesWith(plan.fileNames, { report: wantsReport }),
    inputs: runs.flatMap(({ manifest, checkpoint }) => placesOf(manifest.input, checkpoint, flags.data)),
    checkpoint: inPlace?.checkpoint,
  });
  const run = inPlace ?? gatherRun(first, plan, ordered, flags);
  const read = (performance.now() - started) / 1000;
  const finished = works.flatMap(({ finished }) => finished ?? []);
  const chains = canGoOn(plan, seeds, finished)
    ? await goOn(plan, works, run, terminal, flags)
    : gatherChains(finished, totalSeconds(works));
  if (seeds.length > 1) {
    chains.remarks.notes.push(`Merged from fits with the seeds ${seeds.join(", ")}, so config.json gives other draws.`);
  }
  const options = run ? savedOptions(() => run, terminal, flags) : runOptions(terminal, flags);
  const outcome = await plan.finish(chains, read, options, run ? "resume" : "merge");
  await deliver(outcome, flags.out, terminal, { wantsReport, run, resumable: run ? [flags.out] : folders });
  if (seeds.length === 1 && wantsRound(plan, chains)) {
    terminal.print(
      `The fit needs another round. Write its job array with:\n  neyman resume ${shellWord(first.folder)} --slurm`,
    );
  }
}

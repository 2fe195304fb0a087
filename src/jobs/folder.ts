/**
 * Puts results in a folder without harming what is there.
 *
 * New files are written aside and moved in only when all are on disk. A file is replaced or removed only with proof
 * that a run wrote it as it is. Whoever calls these functions holds the folder's lock.
 */
import { createHash, type Hash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../data/errors.ts";
import { type ResultFile, resultFiles } from "../results/files.ts";
import type { FitResult } from "../results/result.ts";
import { onDisk, rename, writeChunks } from "./disk.ts";
import { isLockFile, lockFolder } from "./lock.ts";
import { isCheckpointFile, removeCheckpoint } from "./ownership/checkpoint.ts";
import { refuseForeign, refuseForeignCheckpoint, refuseOwnInputs } from "./ownership/clashes.ts";
import { namesIn } from "./ownership/inspect.ts";
import { type Entry, ownFiles, writeLedger } from "./ownership/ledger.ts";
import { CHECKPOINT, CONFIG, CV, MANIFEST, NEXT_CHECKPOINT, SUMMARY } from "./ownership/names.ts";

const STAGE = ".neyman-stage-";
/** What a process that was killed may have been writing. */
const ABANDONED = /^\.neyman-(stage-[a-zA-Z\d]{6}|files\.\d+\.partial)$/;

/** The checkpoint folder of the latest run that was started in `folder`. */
export function checkpointOf(folder: string): string | undefined {
  return [NEXT_CHECKPOINT, CHECKPOINT]
    .map((name) => join(folder, name))
    .find((path) => existsSync(join(path, MANIFEST)));
}

export function hasResults(folder: string): boolean {
  return [SUMMARY, CV].some((name) => existsSync(join(folder, name)));
}

/** Refuses to begin anew in a folder that holds anything, unless `force` is given. */
export function checkFolder(folder: string, { force }: { force?: boolean } = {}): void {
  // A run that was killed before it had saved its settings has left nothing worth keeping.
  const isTrace = (name: string): boolean =>
    [CHECKPOINT, NEXT_CHECKPOINT, ".DS_Store"].includes(name) || isLockFile(name);
  if (force || (namesIn(folder).every(isTrace) && !checkpointOf(folder))) return;
  const advice =
    checkpointOf(folder) && !hasResults(folder)
      ? `holds an unfinished run. Continue it with "neyman resume", choose another --out,`
      : "already exists and is not empty. Choose another --out,";
  throw new InputError(`${folder} ${advice} or pass --force to replace the results in it.`);
}

/** What a run will do to its folder. */
export interface Intent {
  /** The files that it may write. */
  readonly names: readonly string[];
  /** The paths of the files that it reads. */
  readonly inputs?: readonly string[];
  /** Its own checkpoint, if it has one there. */
  readonly checkpoint?: string;
}

/** The checkpoint folders that must be gone for `checkpoint` to be the only one, under its usual name. */
function inWayOf(folder: string, checkpoint: string | undefined): string[] {
  const [usual, next] = [CHECKPOINT, NEXT_CHECKPOINT].map((name) => join(folder, name));
  return checkpoint === usual ? [] : [usual, next].filter((path) => path !== checkpoint);
}

/** Refuses, before any long work, a run whose results could not be put in place. It returns the folder's own files. */
export function checkClashes(folder: string, { names, inputs = [], checkpoint }: Intent): Entry[] {
  const own = ownFiles(folder);
  for (const path of inWayOf(folder, checkpoint)) refuseForeignCheckpoint(path, inputs);
  refuseForeign(folder, names, own);
  // Repeating a fit from its own settings loses nothing, as the new results state them again.
  refuseOwnInputs(folder, names.includes(CONFIG) ? own.filter(({ name }) => name !== CONFIG) : own, inputs);
  return own;
}

/**
 * Makes an empty checkpoint folder for a new run, beside that of any run that it will replace. `undo` takes it away
 * again, unless a chain has been saved in it.
 */
export function startCheckpoint(folder: string): { checkpoint: string; undo(): void } {
  const isReplacing = hasResults(folder) || existsSync(join(folder, CHECKPOINT, MANIFEST));
  const checkpoint = join(folder, isReplacing ? NEXT_CHECKPOINT : CHECKPOINT);
  onDisk("write", checkpoint, () => {
    for (const stale of [join(folder, NEXT_CHECKPOINT), checkpoint]) removeCheckpoint(stale);
    mkdirSync(checkpoint, { recursive: true });
  });
  const undo = (): void => {
    if (!namesIn(checkpoint).some((name) => name.endsWith(".bin"))) removeCheckpoint(checkpoint);
  };
  return { checkpoint, undo };
}

/** Removes the checkpoints of the short fits that came before and after a run's own chains. */
export function removeParts(folder: string): void {
  const checkpoint = join(folder, CHECKPOINT);
  const parts = namesIn(checkpoint).filter((name) => name.startsWith("part-") && isCheckpointFile(checkpoint, name));
  for (const name of parts) rmSync(join(checkpoint, name), { force: true });
}

function* hashing(chunks: Iterable<string | Uint8Array>, hash: Hash): Generator<Uint8Array> {
  for (const chunk of chunks) {
    const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    hash.update(bytes);
    yield bytes;
  }
}

/** Writes the files aside, and then has `settle` call `moveIn` when their places are ready. */
function staged(
  folder: string,
  files: readonly ResultFile[],
  settle: (entries: Entry[], moveIn: () => void) => void,
): void {
  onDisk("write", folder, () => {
    const abandoned = namesIn(folder).filter((name) => ABANDONED.test(name));
    for (const name of abandoned) rmSync(join(folder, name), { recursive: true, force: true });
    const stage = mkdtempSync(join(folder, STAGE));
    try {
      const entries = files.map(({ name, chunks }) => {
        const hash = createHash("sha256");
        onDisk("write", join(folder, name), () => writeChunks(join(stage, name), hashing(chunks(), hash)));
        return { name, digest: hash.digest("hex") };
      });
      settle(entries, () => {
        for (const { name } of files) rename(join(stage, name), join(folder, name));
      });
    } finally {
      rmSync(stage, { recursive: true, force: true });
    }
  });
}

/** Adds one file to the results, or replaces it. */
export function addFile(folder: string, file: ResultFile): void {
  staged(folder, [file], (added, moveIn) => {
    const own = ownFiles(folder);
    refuseForeign(folder, [file.name], own);
    writeLedger(folder, [...own, ...added]);
    moveIn();
    writeLedger(folder, [...own.filter(({ name }) => name !== file.name), ...added]);
  });
}

/**
 * Replaces the results in `folder` with `files`, of which the last marks them as complete. `checkpoint` is the one
 * that they come from; any other is removed with the old results, of which only the files in `kept` stay.
 */
export function publish(
  folder: string,
  files: readonly ResultFile[],
  checkpoint?: string,
  kept: readonly string[] = [],
): void {
  const names = files.map(({ name }) => name);
  staged(folder, files, (added, moveIn) => {
    const own = checkClashes(folder, { names, checkpoint });
    const staying = own.filter(({ name }) => kept.includes(name));
    // Until the end the ledger holds both, so that whatever a kill leaves is still known to be ours.
    writeLedger(folder, [...own, ...added]);
    const stale = own.filter(({ name }) => !kept.includes(name) && (!names.includes(name) || name === names.at(-1)));
    for (const { name } of stale) rmSync(join(folder, name), { force: true });
    moveIn();
    const [usual, next] = [join(folder, CHECKPOINT), join(folder, NEXT_CHECKPOINT)];
    for (const path of [usual, next]) if (path !== checkpoint) removeCheckpoint(path);
    if (checkpoint === next) rename(next, usual);
    writeLedger(folder, [...staying, ...added]);
  });
}

/** Writes the files of `resultFiles` to a new or empty folder. With `force`, they replace earlier results. */
export function writeResults(result: FitResult, folder: string, options: { force?: boolean } = {}): void {
  const release = lockFolder(folder);
  try {
    checkFolder(folder, options);
    publish(folder, resultFiles(result));
  } finally {
    release();
  }
}

/** Refuses to write where that would cost a file of the user's, an input, or a part of some run's results. */
import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../data/errors.ts";
import { checkWritable, onDisk } from "../disk.ts";
import { foreignInCheckpoint, isCheckpointFile } from "./checkpoint.ts";
import { entryAt, namesIn } from "./inspect.ts";
import { type Entry, isLedger, ownFiles, recordedFiles } from "./ledger.ts";
import { LEDGER } from "./names.ts";

/** Whether two paths lead to one file, by whatever links or spelling. */
function isSameFile(a: string, b: string): boolean {
  try {
    return realpathSync.native(a) === realpathSync.native(b);
  } catch {
    return false;
  }
}

function refuseInput(path: string, inputs: readonly string[]): void {
  const input = inputs.find((input) => isSameFile(input, path));
  if (input) throw new InputError(`The results would replace their own input, ${input}. Choose another --out.`);
}

function inTheWay(path: string, cause: string = "neyman did not write it"): InputError {
  return new InputError(`${path} is in the way, and ${cause}. Move it, or choose another --out.`);
}

/** Throws unless each of `names` is free or one of the folder's `own` files. */
export function refuseForeign(folder: string, names: readonly string[], own: readonly Entry[]): void {
  const ledger = join(folder, LEDGER);
  if (entryAt(ledger) && !isLedger(ledger)) throw inTheWay(ledger);
  const foreign = names.find((name) => entryAt(join(folder, name)) && !own.some((entry) => entry.name === name));
  if (!foreign) return;
  const wasOurs = recordedFiles(folder).some(({ name }) => name === foreign);
  throw inTheWay(join(folder, foreign), wasOurs ? "is not as neyman wrote it" : undefined);
}

/** Throws if one of the folder's `own` files, which new results will replace or remove, is among the `inputs`. */
export function refuseOwnInputs(folder: string, own: readonly Entry[], inputs: readonly string[]): void {
  for (const { name } of own) refuseInput(join(folder, name), inputs);
}

/** Throws unless the whole checkpoint folder may be removed. */
export function refuseForeignCheckpoint(checkpoint: string, inputs: readonly string[] = []): void {
  const foreign = foreignInCheckpoint(checkpoint);
  if (foreign) throw inTheWay(foreign);
  for (const name of namesIn(checkpoint)) refuseInput(join(checkpoint, name), inputs);
}

function isPartOfRun(path: string): boolean {
  const [folder, name] = [dirname(path), basename(path)];
  if (name === LEDGER || isCheckpointFile(folder, name)) return true;
  const recorded = recordedFiles(folder);
  return (recorded.length > 0 ? recorded : ownFiles(folder)).some((entry) => entry.name === name);
}

/** Refuses, before any long work, an output file that is in the way or could not be written. */
export function checkOutputFile(path: string, force: boolean = false, inputs: readonly string[] = []): void {
  const entry = onDisk("write", path, () => statSync(path, { throwIfNoEntry: false }));
  if (entry?.isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder. Name a file.`);
  if (entry?.isFile() && entry.size > 0) {
    refuseInput(path, inputs);
    if (isPartOfRun(realpathSync.native(path))) {
      throw new InputError(`${path} belongs to the results of a run, which need it. Choose another --out.`);
    }
    if (!force) throw new InputError(`${path} already exists. Choose another --out, or pass --force to replace it.`);
  }
  if (!entry || entry.isFile()) checkWritable(dirname(path));
}

/** Tells what a run wrote in a checkpoint folder from what someone else put there. */
import { rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isArchiveStart } from "../../results/archive.ts";
import { beginningOf, chunksOf, digestOf, entryAt, jsonOf, namesIn } from "./inspect.ts";
import { isLedger } from "./ledger.ts";
import { INPUT_COPY, LEDGER_COPY, MANIFEST } from "./names.ts";

const CHAIN = /^(chain-\d+|part-\w+)\.bin$/;
/** What a killed process, whose number it bears, was writing. */
const PARTIAL = /^(run\.json|input|results\.sha256|chain-\d+\.bin|part-\w+\.bin)\.\d+\.partial$/;

export function isCheckpointFile(checkpoint: string, name: string): boolean {
  const path = join(checkpoint, name);
  if (!entryAt(path)?.isFile()) return false;
  if (CHAIN.test(name)) return isArchiveStart(beginningOf(path));
  if (name === MANIFEST) return ["formatVersion", "command", "input", "settings"].every((key) => key in jsonOf(path));
  if (name === INPUT_COPY) return Object(jsonOf(join(checkpoint, MANIFEST)).input).sha256 === digestOf(chunksOf(path));
  return name === LEDGER_COPY ? isLedger(path) : PARTIAL.test(name);
}

/** The path of something that would keep the checkpoint folder from being removed, if there is any. */
export function foreignInCheckpoint(checkpoint: string): string | undefined {
  const entry = entryAt(checkpoint);
  if (entry && !entry.isDirectory()) return checkpoint;
  const name = namesIn(checkpoint).find((name) => !isCheckpointFile(checkpoint, name));
  return name && join(checkpoint, name);
}

/** Removes a run's files, and their folder unless it holds others. */
export function removeCheckpoint(checkpoint: string): void {
  if (!entryAt(checkpoint)?.isDirectory()) return;
  const own = namesIn(checkpoint).filter((name) => isCheckpointFile(checkpoint, name));
  // The copy needs the manifest as its proof. Without the manifest, a folder that is half removed is never taken for a run.
  const first = [INPUT_COPY, MANIFEST].filter((name) => own.includes(name));
  for (const name of [...first, ...own]) rmSync(join(checkpoint, name), { force: true });
  if (namesIn(checkpoint).length === 0) rmdirSync(checkpoint);
}

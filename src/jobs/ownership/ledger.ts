/** The digests of the files that were written in a results folder. A file is ours only while it still has its digest. */
import { join } from "node:path";
import { writeWhole } from "../disk.ts";
import { chunksOf, digestOf, entryAt, textOf } from "./inspect.ts";
import { CHECKPOINT, JOB_SCRIPT, LEDGER, LEDGER_COPY, MANIFEST, REPORT } from "./names.ts";
import { recogniseFiles } from "./recognise.ts";

export interface Entry {
  readonly name: string;
  readonly digest: string;
}

/** A line as `sha256sum` writes it. */
const LINE = /^([0-9a-f]{64}) {2}([^/\\]+)$/;

function linesOf(path: string): string[] {
  return textOf(path).split("\n").slice(0, -1);
}

/** None unless the whole file is a ledger. */
function entriesIn(path: string): Entry[] {
  const matches = linesOf(path).map((line) => LINE.exec(line));
  return matches.every((match) => match !== null) ? matches.map(([, digest, name]) => ({ name, digest })) : [];
}

/** Formats 1 and 2 have a list of names in the ledger's place, which says nothing of who wrote what is there now. */
export function isLedger(path: string): boolean {
  const lines = linesOf(path);
  const isList = lines.every((line) => /^[\w-]+\.\w+$/.test(line));
  return entriesIn(path).length > 0 || (isList && [REPORT, JOB_SCRIPT].some((name) => lines.includes(name)));
}

/** What was written in `folder`, whatever has become of it since. */
export function recordedFiles(folder: string): Entry[] {
  return [join(folder, LEDGER), join(folder, CHECKPOINT, LEDGER_COPY)].flatMap(entriesIn);
}

/** The files in `folder` that are as a run wrote them. */
export function ownFiles(folder: string): Entry[] {
  const present = (name: string): Entry => ({ name, digest: digestOf(chunksOf(join(folder, name))) });
  const recorded = recordedFiles(folder);
  if (recorded.length === 0) return recogniseFiles(folder).map(present);
  return [...new Set(recorded.map(({ name }) => name))]
    .filter((name) => entryAt(join(folder, name))?.isFile())
    .map(present)
    .filter(({ name, digest }) => recorded.some((entry) => entry.name === name && entry.digest === digest));
}

export function writeLedger(folder: string, entries: readonly Entry[]): void {
  const lines = [...new Set(entries.map(({ name, digest }) => `${digest}  ${name}\n`))];
  writeWhole(join(folder, LEDGER), lines);
  const copy = join(folder, CHECKPOINT, LEDGER_COPY);
  if (entryAt(join(folder, CHECKPOINT, MANIFEST)) && (!entryAt(copy) || isLedger(copy))) writeWhole(copy, lines);
}

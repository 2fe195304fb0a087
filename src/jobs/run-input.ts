/** The data of a run that can be resumed: where they are, and proof that they are still the same. */
import { createHash } from "node:crypto";
import { createReadStream, existsSync, realpathSync, statSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { z } from "zod";
import { InputError } from "../data/errors.ts";
import { limits } from "../data/limits.ts";
import { type PlainTable, plainTable, reviveTable } from "../data/plain-table.ts";
import type { Table } from "../data/table.ts";
import { csvChunks } from "../io/csv.ts";
import { readPath } from "../io/node/read-path.ts";
import type { ReadOptions } from "../io/read-options.ts";
import { readTable } from "../io/read-table.ts";
import { isArchiveStart, packArchive, unpackArchive } from "../results/archive.ts";
import { onDisk, readWhole, writeWhole } from "./disk.ts";
import { beginningOf } from "./ownership/inspect.ts";
import { INPUT_COPY } from "./ownership/names.ts";

export const inputSchema = z.object({
  name: z.string(),
  sha256: z.string(),
  /** From the checkpoint folder, and from the root: one or the other survives most moves. */
  paths: z.array(z.string()).min(1),
});
export type InputRecord = z.infer<typeof inputSchema>;

export interface Input {
  readonly table: Table;
  /** Notes the input's place, and puts a copy in the checkpoint folder if it cannot be read twice. */
  keep(checkpoint: string): InputRecord;
}

async function digestOf(chunks: AsyncIterable<Uint8Array> | Iterable<string | Uint8Array>): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

function streamOf(path: string): AsyncIterable<Uint8Array> {
  return createReadStream(path, { highWaterMark: 1 << 18 });
}

/** A folder, or a recording of which little is read, is known by its table instead of its bytes. */
function isKnownByBytes(path: string): boolean {
  const entry = statSync(path);
  return entry.isFile() && entry.size <= limits.fileBytes && basename(path) !== "params.py";
}

function isPipe(path: string): boolean {
  const entry = onDisk("read", path, () => statSync(path, { throwIfNoEntry: false }));
  return entry !== undefined && !entry.isFile() && !entry.isDirectory();
}

async function readPiped(source: AsyncIterable<Uint8Array>, name: string, options: ReadOptions): Promise<Input> {
  const chunks: Uint8Array[] = [];
  async function* copying(): AsyncGenerator<Uint8Array> {
    for await (const chunk of source) {
      chunks.push(new Uint8Array(chunk));
      yield chunk;
    }
  }
  const table = await readTable(copying(), name, options);
  return withCopy(table, chunks);
}

async function withCopy(table: Table, chunks: Uint8Array[]): Promise<Input> {
  const sha256 = await digestOf(chunks);
  const keep = (checkpoint: string): InputRecord => {
    writeWhole(join(checkpoint, INPUT_COPY), chunks.splice(0));
    return { name: table.name, sha256, paths: [INPUT_COPY] };
  };
  return { table, keep };
}

/** For a table that comes from no file. The run gets it as a later sitting will, from its copy. */
export function holdInput(table: Table): Promise<Input> {
  const plain = plainTable(table);
  return withCopy(reviveTable(plain), packArchive(plain));
}

function readCopy(path: string, name: string, options: ReadOptions): Table | Promise<Table> {
  if (!isArchiveStart(beginningOf(path))) return readTable(streamOf(path), name, options);
  return reviveTable(unpackArchive<PlainTable>(readWhole(path), path, "Fit anew."));
}

function isStandardInput(path: string): boolean {
  return path === "-" || path === "/dev/stdin";
}

/** Whether the input can be read only once. */
export function isStream(path: string): boolean {
  return isStandardInput(path) || isPipe(path);
}

/** `-` is standard input. */
export async function readInput(path: string, options: ReadOptions): Promise<Input> {
  if (isStandardInput(path)) return readPiped(process.stdin, "standard input", options);
  if (isPipe(path)) return readPiped(streamOf(path), basename(path), options);
  const table = await readPath(path, options);
  const sha256 = await digestOf(isKnownByBytes(path) ? streamOf(path) : csvChunks({}, table));
  const keep = (checkpoint: string): InputRecord => {
    const whole = resolve(path);
    return { name: table.name, sha256, paths: [relative(realpathSync(checkpoint), whole), whole] };
  };
  return { table, keep };
}

/** Reads a run's data again, from where they were or from `moved`, and refuses them if they have changed. */
export async function rereadInput(
  { name, sha256, paths }: InputRecord,
  checkpoint: string,
  options: ReadOptions,
  moved?: string,
): Promise<Table> {
  const places = moved === undefined ? paths.map((path) => resolve(realpathSync(checkpoint), path)) : [moved];
  const present = [...new Set(places)].filter((path) => existsSync(path));
  for (const path of present) {
    const isBytes = isKnownByBytes(path);
    if (isBytes && (await digestOf(streamOf(path))) !== sha256) continue;
    const isCopy = paths[0] === INPUT_COPY;
    const table = isCopy ? await readCopy(path, name, options) : await readPath(path, options);
    if (isBytes || (await digestOf(csvChunks({}, table))) === sha256) return { ...table, name };
  }
  throw new InputError(
    present.length > 0
      ? `The input data, ${present[0]}, have changed since the run began. Give the original with --data, or fit anew.`
      : `The input data are no longer at ${places.at(-1)}. Say where they are with --data.`,
  );
}

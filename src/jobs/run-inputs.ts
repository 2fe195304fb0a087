/** The data of a run as one file or as several, which are then replicates. */
import { createHash } from "node:crypto";
import { existsSync, realpathSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { z } from "zod";
import { InputError } from "../data/errors.ts";
import { checkReplicateOfFiles, stackFiles } from "../data/stack-tables.ts";
import type { Table } from "../data/table.ts";
import { readingSettings } from "../models/index.ts";
import type { Config } from "../problem/config.ts";
import { readWhole, writeWhole } from "./disk.ts";
import { INPUT_COPY } from "./ownership/names.ts";
import { holdInput, inputSchema, isStream, readInput, rereadInput } from "./run-input.ts";

/** Several files have no paths of their own, and a digest of all their digests and labels. */
export const inputsSchema = z.union([
  inputSchema,
  z.object({ sha256: z.string(), files: z.array(inputSchema.extend({ label: z.string() })).min(2) }),
]);
export type InputsRecord = z.infer<typeof inputsSchema>;

export interface Inputs {
  readonly table: Table;
  /** What the choice of files adds to the settings. */
  readonly settings: Config;
  keep(checkpoint: string): InputsRecord;
}

/** The files' names, with as many of their folders as it takes to tell them all apart. */
function labelsOf(paths: readonly string[]): string[] {
  const parts = paths.map((path) => resolve(path).split(sep));
  for (let depth = 1; ; depth++) {
    const labels = parts.map((part) => part.slice(-depth).join("/"));
    if (new Set(labels).size === labels.length) return labels;
  }
}

function checkSeveral(paths: readonly string[]): void {
  const missing = paths.slice(1).find((path) => !isStream(path) && !existsSync(path));
  if (missing) {
    throw new InputError(
      `Cannot read ${missing}: no such file or folder. A list takes commas, as in --coords x,y, and a name with ` +
        'spaces takes quotes, as in "my data.csv".',
    );
  }
  const stream = paths.find(isStream);
  if (stream) throw new InputError(`Several inputs must be files, and ${stream} is a pipe. Save it to a file first.`);
  const places = paths.map((path) => (existsSync(path) ? realpathSync(path) : path));
  const twice = paths.find((_, i) => places.indexOf(places[i]) < i);
  if (twice) throw new InputError(`${twice} is given twice, so its points would count twice.`);
}

/** The paths of files, or a table in memory. */
export type RunData = readonly string[] | Table;

export async function readInputs(paths: RunData, settings: Config): Promise<Inputs> {
  if ("columns" in paths) return { ...(await holdInput(paths)), settings: {} };
  if (paths.length === 1) return { ...(await readInput(paths[0], readingSettings(settings))), settings: {} };
  checkSeveral(paths);
  const inputs = [];
  for (const path of paths) inputs.push(await readInput(path, readingSettings(settings)));
  const labels = labelsOf(paths);
  const keeps = inputs.map(({ keep }) => keep);
  const { table, column } = stackFiles(
    inputs.map(({ table }) => table),
    labels,
    settings,
  );
  checkReplicateOfFiles(settings.replicate, column);
  const keep = (checkpoint: string): InputsRecord => {
    const files = keeps.map((keep, i) => ({ ...keep(checkpoint), label: labels[i] }));
    const digests = JSON.stringify(files.map(({ label, sha256 }) => [label, sha256]));
    return { sha256: createHash("sha256").update(digests).digest("hex"), files };
  };
  return { table, settings: { replicate: column }, keep };
}

/** The record with one more place to look in: the moved file, or the folder of several. */
export function withPlace(record: InputsRecord, moved: string): InputsRecord {
  const added = (paths: readonly string[], path: string): string[] => [...new Set([...paths, resolve(path)])];
  if (!("files" in record)) return { ...record, paths: added(record.paths, moved) };
  return {
    ...record,
    files: record.files.map((file) => ({ ...file, paths: added(file.paths, join(moved, file.label)) })),
  };
}

/** The record for a checkpoint elsewhere, to which any copy of the data is copied in turn. */
export function movedRecord(record: InputsRecord, from: string, to: string): InputsRecord {
  const moved = <Each extends { paths: string[] }>(each: Each): Each => {
    if (each.paths[0] === INPUT_COPY) {
      writeWhole(join(to, INPUT_COPY), [readWhole(join(from, INPUT_COPY))]);
      return each;
    }
    const places = each.paths.map((path) => resolve(realpathSync(from), path));
    return { ...each, paths: [...new Set([relative(realpathSync(to), places[0]), ...places])] };
  };
  return "files" in record ? { ...record, files: record.files.map(moved) } : moved(record);
}

/** Wherever a run's data may lie. */
export function placesOf(record: InputsRecord, checkpoint: string, moved?: string): string[] {
  const placed = moved === undefined ? record : withPlace(record, moved);
  const paths = ("files" in placed ? placed.files : [placed]).flatMap(({ paths }) => paths);
  return paths.map((path) => resolve(realpathSync(checkpoint), path));
}

/** Reads a run's data again, and refuses them if they have changed. For several files, `moved` is their folder. */
export async function rereadInputs(
  record: InputsRecord,
  checkpoint: string,
  settings: Config,
  moved?: string,
): Promise<Table> {
  if (!("files" in record)) return rereadInput(record, checkpoint, readingSettings(settings), moved);
  if (moved !== undefined && !statSync(moved, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(
      `The run has several input files, so --data must be the folder that holds ${record.files[0].label}.`,
    );
  }
  const tables: Table[] = [];
  for (const file of record.files) {
    tables.push(await rereadInput(file, checkpoint, readingSettings(settings), moved && join(moved, file.label)));
  }
  const labels = record.files.map(({ label }) => label);
  return stackFiles(tables, labels, settings).table;
}

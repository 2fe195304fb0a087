/** A run's checkpoint folder: `run.json`, which says what was asked for, and a file for each chain. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { version } from "../../package.json";
import { InputError } from "../data/errors.ts";
import { specSchema } from "../decide/spec.ts";
import type { ChainTask } from "../fit/chains.ts";
import { parseJsonConfig } from "../io/json-config.ts";
import { extent } from "../math/arrays.ts";
import { isKnownByTileOrder } from "../migrations/runs.ts";
import { type Config, parseConfig } from "../problem/config.ts";
import { tuningOf } from "../problem/schedule.ts";
import { checkFormatVersion, fingerprintOf } from "../results/archive.ts";
import { jsonFile, savedSettings } from "../results/files.ts";
import { FORMAT_VERSION } from "../results/format.ts";
import { readWhole, writeWhole } from "./disk.ts";
import { checkpointOf, hasResults } from "./folder.ts";
import { MANIFEST } from "./ownership/names.ts";
import { inputsSchema } from "./run-inputs.ts";
import type { SavedTask } from "./runner.ts";

const manifestSchema = z.object({
  formatVersion: z.number(),
  /** The release that began the run. */
  version: z.string(),
  command: z.enum(["fit", "cv"]),
  input: inputsSchema,
  /** As the user gave them. */
  settings: z.custom<Config>(),
  /** What was decided for them, once the chains are planned. */
  specs: z.array(specSchema).optional(),
  /** What was said of the settings when they were first read. */
  notes: z.array(z.string()),
  /** What else the command was told, such as a grid. */
  details: z.unknown().optional(),
  /** The lengths of the latest round that a fit has begun, if it samples until precise and has passed its first. */
  round: z.object({ warmup: z.int().min(0), samples: z.int().min(1) }).optional(),
  report: z.boolean(),
  slurm: z.boolean(),
  checkpointSeconds: z.number().min(0),
});
export type Manifest = z.infer<typeof manifestSchema>;

export interface SavedRun {
  /** The results folder, and the checkpoint folder in it. */
  readonly folder: string;
  readonly checkpoint: string;
  readonly manifest: Manifest;
}

/** What may change from one sitting to the next. Tuning and thinning may not, but count as they were filled in. */
const FREE_SETTINGS = [
  "samples",
  "ess",
  "maxSweeps",
  "chains",
  "threads",
  "backend",
  "adapter",
  "warmup",
  "tuning",
  "thin",
];

export const THIS_RELEASE = { formatVersion: FORMAT_VERSION, version };

export function saveManifest({ checkpoint, manifest }: SavedRun): void {
  writeWhole(join(checkpoint, MANIFEST), jsonFile(MANIFEST, manifest).chunks());
}

export function openRun(folder: string): SavedRun {
  const checkpoint = checkpointOf(folder);
  if (!checkpoint) {
    if (!existsSync(folder)) throw new InputError(`Cannot read ${folder}: no such folder.`);
    const cause = hasResults(folder)
      ? "its results were merged, or its checkpoint was deleted"
      : "no run has begun there";
    throw new InputError(`${folder} has no checkpoint: ${cause}.`);
  }
  const path = join(checkpoint, MANIFEST);
  const name = `The checkpoint ${path}`;
  const content = parseJsonConfig(readWhole(path), name);
  checkFormatVersion(Number(Object(content).formatVersion) || 0, name);
  const { data: manifest, error } = manifestSchema.safeParse(content);
  if (!manifest) throw new InputError(`${name} is damaged: "${error.issues[0].path.join(".")}" is missing or wrong.`);
  return { folder, checkpoint, manifest: { ...manifest, settings: parseConfig(manifest.settings, name) } };
}

function sortedRows(rows: Int32Array): Int32Array {
  const counts = new Int32Array(Math.max(0, extent(rows)[1] + 1));
  for (let i = 0; i < rows.length; i++) counts[rows[i]]++;
  const sorted = new Int32Array(rows.length);
  for (let row = 0, at = 0; row < counts.length; row++)
    for (let left = counts[row]; left > 0; left--) sorted[at++] = row;
  return sorted;
}

/** The tasks with their checkpoint files. */
export function savedTasks({ checkpoint, manifest }: SavedRun, tasks: readonly ChainTask[]): SavedTask[] {
  const isFixed = ([key]: [string, unknown]): boolean => !FREE_SETTINGS.includes(key);
  const settings = Object.entries(manifest.settings).filter(isFixed);
  settings.sort(([a], [b]) => (a < b ? -1 : 1));
  const known = new Map<Int32Array, { sorted: Int32Array; order: string }>();
  return tasks.map(({ problem, index }, position) => {
    const { seed, thin } = problem.config;
    const { rows } = problem.dataset;
    const { sorted, order } = known.get(rows) ?? { sorted: sortedRows(rows), order: fingerprintOf(rows) };
    known.set(rows, { sorted, order });
    const own = isKnownByTileOrder(manifest.formatVersion) ? rows : [sorted, JSON.stringify(problem.spec.settings)];
    const chain = [position, index, seed, tuningOf(problem.config), thin, own];
    const identity = fingerprintOf([manifest.input.sha256, settings, manifest.details, chain]);
    const path = join(checkpoint, `chain-${position + 1}.bin`);
    return {
      problem,
      index,
      checkpoint: { path, identity, order, seconds: manifest.checkpointSeconds },
    };
  });
}

/** Further tasks of a run, such as shuffles, with checkpoint files that are named after all that decides their draws. */
export function savedParts({ checkpoint, manifest }: SavedRun, tasks: readonly ChainTask[]): SavedTask[] {
  return tasks.map(({ problem, index }) => {
    const { backend, adapter, ...settings } = savedSettings(problem.config);
    const identity = fingerprintOf([manifest.input.sha256, settings, index, problem.dataset.rows]);
    const path = join(checkpoint, `part-${identity}.bin`);
    return { problem, index, checkpoint: { path, identity, order: identity, seconds: manifest.checkpointSeconds } };
  });
}

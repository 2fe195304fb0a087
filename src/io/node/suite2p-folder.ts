/** Reads a Suite2p folder: that of one plane, that which holds the planes, or the one above. */
import { createReadStream, existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { TableParts } from "../../data/assemble-table.ts";
import { InputError } from "../../data/errors.ts";
import { ByteStream } from "../byte-stream.ts";
import type { FrameClock } from "../matrix/activity.ts";
import type { DenseMatrix } from "../matrix/matrix.ts";
import { type Plane, suite2pParts } from "../matrix/suite2p.ts";
import { parseNpyMatrix } from "../npy.ts";
import { pickledNumber } from "../pickled-number.ts";
import type { ReadOptions } from "../read-options.ts";

/** Newer releases save their settings under the first name. */
const SETTINGS_FILES = ["settings.npy", "ops.npy"];

/** The folders with deconvolved activity. `combined` repeats the planes, and misses later changes to their cells. */
export function findPlanes(folder: string): string[] {
  const hasActivity = (path: string): boolean => existsSync(join(path, "spks.npy"));
  if (hasActivity(folder)) return [folder];
  const inner = existsSync(join(folder, "suite2p")) ? join(folder, "suite2p") : folder;
  const numbers = readdirSync(inner).flatMap((entry) => /^plane(\d+)$/.exec(entry)?.[1] ?? []);
  const planes = numbers.sort((a, b) => Number(a) - Number(b)).map((number) => join(inner, `plane${number}`));
  return planes.some(hasActivity)
    ? planes.filter(hasActivity)
    : [inner, join(inner, "combined")].filter(hasActivity).slice(0, 1);
}

function readBytes(path: string): Promise<Uint8Array> {
  return new ByteStream(createReadStream(path, { highWaterMark: 1 << 20 }), path).gather("fileBytes");
}

async function readMatrix(path: string): Promise<DenseMatrix> {
  return parseNpyMatrix(await readBytes(path), path);
}

/** Suite2p's `fs` is the frames a second of each plane. */
async function readClock(folder: string): Promise<FrameClock | undefined> {
  for (const path of SETTINGS_FILES.map((file) => join(folder, file)).filter(existsSync)) {
    const rate = pickledNumber(await readBytes(path), "fs");
    if (rate === undefined) continue;
    if (rate > 1e-6 && rate < 1e6) return { rate, source: `"fs" in ${basename(path)}` };
    throw new InputError(`${path} gives ${rate} frames a second (fs). Pass the right number with --sample-rate.`);
  }
  return undefined;
}

export async function readSuite2p(folders: readonly string[], name: string, options: ReadOptions): Promise<TableParts> {
  const planes: Plane[] = [];
  for (const folder of folders) {
    const cells = join(folder, "iscell.npy");
    planes.push({
      prefix: folders.length > 1 ? `${basename(folder)}_` : "",
      spks: await readMatrix(join(folder, "spks.npy")),
      iscell: existsSync(cells) ? await readMatrix(cells) : undefined,
    });
  }
  return suite2pParts(planes, options.sampleRate ? undefined : await readClock(folders[0]), name, options);
}

/** Reads a table from a file, a Kilosort or Suite2p folder, or standard input. */
import { createReadStream, existsSync } from "node:fs";
import { mkdtemp, open, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { assembleTable, type TableParts } from "../../data/assemble-table.ts";
import { InputError } from "../../data/errors.ts";
import { checkLimit } from "../../data/limits.ts";
import type { Table } from "../../data/table.ts";
import { mayHoldSpikes } from "../matrix/layout.ts";
import type { ReadOptions } from "../read-options.ts";
import { HDF5_HEAD_BYTES, isHdf5, readTable } from "../read-table.ts";

const fileFaults: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EBUSY: "another program has it open",
  EISDIR: "a folder stands where a file should",
  ELOOP: "its links form a loop",
  ENAMETOOLONG: "the name is too long",
};

async function isHdf5File(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    return isHdf5((await file.read(new Uint8Array(HDF5_HEAD_BYTES), 0, HDF5_HEAD_BYTES, 0)).buffer);
  } finally {
    await file.close();
  }
}

/** Recordings can be far larger than memory. Only a file compressed with LZF needs the temporary folder. */
async function readHdf5InPlace(path: string, name: string, options: ReadOptions): Promise<TableParts> {
  const [{ readHdf5Path }, hdf5] = await Promise.all([import("../hdf5/read-hdf5.ts"), import("h5wasm/node")]);
  const scratch = await mkdtemp(join(tmpdir(), "neyman-")).catch(() => undefined);
  try {
    return await readHdf5Path(hdf5, resolve(path), name, scratch, options);
  } finally {
    if (scratch) await rm(scratch, { recursive: true, force: true });
  }
}

async function readFolder(path: string, name: string, options: ReadOptions): Promise<TableParts> {
  if (existsSync(join(path, "spike_times.npy")))
    return (await import("./kilosort.ts")).readKilosort(path, options.sampleRate);
  const { findPlanes, readSuite2p } = await import("./suite2p-folder.ts");
  const planes = findPlanes(path);
  if (planes.length > 0) return readSuite2p(planes, name, options);
  throw new InputError(
    `${path} is a folder without spike_times.npy or spks.npy. Give a data file, or a Kilosort, Phy or Suite2p folder.`,
  );
}

async function readEntry(path: string, options: ReadOptions): Promise<Table> {
  const entry = await stat(path);
  const name = basename(resolve(path));
  if (entry.isDirectory()) return assembleTable(name, await readFolder(path, name, options), options);
  const isSuite2p = name === "spks.npy" && existsSync(join(dirname(path), "iscell.npy")) && mayHoldSpikes(options);
  if (isSuite2p) return assembleTable(name, await readFolder(dirname(path), name, options), options);
  if (name === "params.py") return readEntry(dirname(path), options);
  if (entry.isFile() && (await isHdf5File(path)))
    return assembleTable(name, await readHdf5InPlace(path, name, options), options);
  checkLimit("fileBytes", entry.size, name);
  return readTable(createReadStream(path, { highWaterMark: 1 << 18 }), name, options);
}

/** Calls `read`, and explains why the file could not be opened if it fails for that. */
export async function blamePath<Result>(
  path: string,
  read: (path: string) => Promise<Result>,
  hint = "",
): Promise<Result> {
  try {
    return await read(path);
  } catch (error) {
    const { code = "", path: faulty = path } = error as NodeJS.ErrnoException;
    if (!(code in fileFaults)) throw error;
    throw new InputError(`Cannot read ${faulty}: ${fileFaults[code]}.${hint}`, { cause: error });
  }
}

/** `-` is standard input. */
export async function readPath(path: string, options: ReadOptions = {}): Promise<Table> {
  if (path === "-") return readTable(process.stdin, "standard input", options);
  const hint = /^https?:/.test(path) ? " Download it first, or pipe it in and give - as the file." : "";
  return blamePath(path, () => readEntry(path, options), hint);
}

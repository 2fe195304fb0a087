/** Reads and writes whole files, so that a crash or a full disk never leaves half of one in place of a good one. */
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "../data/errors.ts";

/** A fault of the machine, not of the input or the program. Its message says all that there is to say. */
class DiskError extends Error {
  override readonly name: string = "DiskError";
}

type Chunks = Iterable<string | Uint8Array>;

/** Node reads and writes under 2 GB in one call. */
const MOST_BYTES_A_CALL = 1 << 30;

const USER_FAULTS: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a file stands where a folder should",
  EEXIST: "a file stands where a folder should",
  EISDIR: "a folder stands where a file should",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the disk is read-only",
  ELOOP: "its links form a loop",
  ENAMETOOLONG: "the name is too long",
};
const DISK_FAULTS: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  EIO: "the disk reports a fault",
};

/** Runs `action`, and puts what the file system may throw into plain words. */
export function onDisk<Value>(verb: "read" | "write", path: string, action: () => Value): Value {
  try {
    return action();
  } catch (cause) {
    const { code = "" } = cause as NodeJS.ErrnoException;
    if (code in USER_FAULTS) throw new InputError(`Cannot ${verb} ${path}: ${USER_FAULTS[code]}.`, { cause });
    if (code in DISK_FAULTS) throw new DiskError(`Cannot ${verb} ${path}: ${DISK_FAULTS[code]}.`, { cause });
    throw cause;
  }
}

/** The bytes have a buffer of their own, which can be handed to another thread. Pipes can be read too. */
export function readWhole(path: string): Uint8Array {
  return onDisk("read", path, () => {
    const file = openSync(path, "r");
    try {
      let bytes = new Uint8Array(fstatSync(file).size + 8);
      for (let length = 0; ; ) {
        const count = readSync(file, bytes, length, Math.min(MOST_BYTES_A_CALL, bytes.length - length), null);
        if (count === 0) return bytes.subarray(0, length);
        length += count;
        if (length < bytes.length) continue;
        const larger = new Uint8Array(2 * length);
        larger.set(bytes);
        bytes = larger;
      }
    } finally {
      closeSync(file);
    }
  });
}

/** Writes straight to `path`, and returns once the disk has the bytes. */
export function writeChunks(path: string, chunks: Chunks): void {
  const file = openSync(path, "w");
  try {
    for (const chunk of chunks) {
      const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
      for (let at = 0; at < bytes.length; )
        at += writeSync(file, bytes, at, Math.min(MOST_BYTES_A_CALL, bytes.length - at));
    }
    if (fstatSync(file).isFile()) fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** On Windows, a virus scanner or an indexer holds a new file for a moment, and until then it cannot be renamed. */
const PASSING_FAULTS = ["EPERM", "EACCES", "EBUSY"];
/** The pauses double up to this, and so add up to two seconds. */
const LONGEST_PAUSE_MILLISECONDS = 1024;

/** Blocks the thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export function rename(from: string, to: string): void {
  for (let wait = 1; ; wait *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      if (!PASSING_FAULTS.includes(code) || wait > LONGEST_PAUSE_MILLISECONDS) throw error;
      pause(wait);
    }
  }
}

/** Afterwards the file has either all of its new content or, if this throws or is killed, all of its old. */
export function writeWhole(path: string, chunks: Chunks): void {
  onDisk("write", path, () => {
    const entry = statSync(path, { throwIfNoEntry: false });
    // Renaming would replace a device or a pipe, such as /dev/stdout, instead of writing to it.
    if (entry && !entry.isFile()) return writeChunks(path, chunks);
    const target = entry ? realpathSync(path) : path;
    const partial = `${target}.${process.pid}.partial`;
    mkdirSync(dirname(target), { recursive: true });
    try {
      writeChunks(partial, chunks);
      rename(partial, target);
    } finally {
      rmSync(partial, { force: true });
    }
  });
}

/** Refuses a folder that could not be made or written to, without making it. */
export function checkWritable(folder: string): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) throw new InputError(`Cannot write ${folder}: ${nearest} is not a folder.`);
  onDisk("write", folder, () => accessSync(nearest, constants.W_OK | constants.X_OK));
}

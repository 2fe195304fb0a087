/**
 * Keeps two processes from writing one results folder.
 *
 * Each first leaves a file that names it, and then looks for the files of others, so two can never both miss each other.
 * A file counts only while its process lives. On this machine the system says so. Of another machine or container
 * nothing can be asked, so each process rewrites its file every second, and one that has stopped doing so is gone.
 */
import { createHash, randomBytes, randomInt } from "node:crypto";
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { InputError } from "../data/errors.ts";
import { checkWritable, onDisk, pause } from "./disk.ts";
import { namesIn, textOf } from "./ownership/inspect.ts";

const WHOLE = "all";
/** The part that is held, the machine, the folder's path, the process, its start, and what makes the name unique. */
const LOCK_FILE = /^\.neyman-lock\.([\w-]+)\.([0-9a-f]{8})\.([0-9a-f]{8})\.(\d+)\.(\d+)\.[0-9a-f]{8}$/;
const MILLISECONDS = { beat: 1000, silence: 20_000, look: 100, mostBackOff: 60 };
const ATTEMPTS = 4;

/** It has a thread of its own, because the main one may be busy for minutes. */
const HEARTBEAT = `
Promise.all([import("node:fs"), import("node:worker_threads")]).then(([fs, { workerData: { path, text, beat } }]) =>
  setInterval(() => fs.writeFile(path, text, { flag: "r+" }, () => {}), beat),
);`;

interface Holder {
  readonly name: string;
  readonly part: string;
  readonly machine: string;
  readonly place: string;
  readonly pid: number;
  readonly start: string;
}

export function isLockFile(name: string): boolean {
  return LOCK_FILE.test(name);
}

function holdersOf(folder: string): Holder[] {
  return namesIn(folder).flatMap((name) => {
    const [, part, machine, place, pid, start] = LOCK_FILE.exec(name) ?? [];
    return part ? [{ name, part, machine, place, pid: Number(pid), start }] : [];
  });
}

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function shortDigest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 8);
}

/** Stands for all that must be the same for a process's number to mean the same process. */
function thisMachine(): string {
  const boot = attempt(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  return shortDigest([hostname(), boot, attempt(() => readlinkSync("/proc/self/ns/pid"))].join());
}

/** When a living process started, which tells it from a later one with its number, or "0" if the system does not say. */
function startOf(pid: number): string | undefined {
  const status = attempt(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  if (status) {
    const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
    // A zombie has ended, though its parent has yet to hear of it.
    return fields[0] === "Z" ? undefined : fields[19];
  }
  try {
    process.kill(pid, 0);
    return "0";
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM" ? "0" : undefined;
  }
}

/** By the disk's own clock. Opening the file makes a network file system ask its server. */
function lastBeat(path: string): number | undefined {
  return attempt(() => {
    const file = openSync(path, "r");
    try {
      return fstatSync(file).mtimeMs;
    } finally {
      closeSync(file);
    }
  });
}

function isAlive(folder: string, other: Holder, self: Holder): boolean {
  if (other.machine === self.machine) {
    if (![other.start, "0"].includes(startOf(other.pid) ?? "")) return false;
    // Under another path, the file may have come with a copy of the folder.
    if (other.place === self.place) return true;
  }
  const path = join(folder, other.name);
  const [seen, now] = [lastBeat(path), lastBeat(join(folder, self.name))];
  if (seen === undefined) return false;
  const age = Math.max(0, (now ?? seen) - seen);
  for (let silence = age; silence < MILLISECONDS.silence; silence += MILLISECONDS.look) {
    pause(MILLISECONDS.look);
    const beat = lastBeat(path);
    if (beat !== seen) return beat !== undefined;
  }
  return false;
}

/** A living holder whose part overlaps, if there is one. The files of dead ones are removed. */
function findRival(folder: string, self: Holder): Holder | undefined {
  for (const other of holdersOf(folder)) {
    const overlaps = other.part === self.part || [other.part, self.part].includes(WHOLE);
    if (other.name === self.name || !overlaps) continue;
    if (isAlive(folder, other, self)) return other;
    attempt(() => rmSync(join(folder, other.name)));
  }
  return undefined;
}

function inUse(folder: string, { name, part, pid }: Holder): InputError {
  const host = textOf(join(folder, name)).trim();
  const who = `${part === WHOLE ? "" : `${part.replace("-", " ")}, `}process ${pid}${host && ` on ${host}`}`;
  return new InputError(`${folder} is in use by another run of neyman (${who}). Wait for it to end, or stop it.`);
}

/** Removes `folder` and those above it as far as `top`, while they are empty. */
function removeEmpty(folder: string, top: string): void {
  attempt(() => {
    for (let path = resolve(folder); path.length >= top.length; path = dirname(path)) rmdirSync(path);
  });
}

/**
 * Locks `folder`, or refuses it if another process has. Those that each name another `part`, such as "task-3", share
 * it. The folder is made if need be; the function that is returned unlocks it, and removes it again if it stayed empty.
 */
export function lockFolder(folder: string, part: string = WHOLE): () => void {
  if (folder === "") throw new InputError("--out needs the name of a folder.");
  checkWritable(folder);
  const made = onDisk("write", folder, () => mkdirSync(resolve(folder), { recursive: true }));
  const { pid } = process;
  const [machine, place, start] = [thisMachine(), shortDigest(realpathSync.native(folder)), startOf(pid) ?? "0"];
  const name = [".neyman-lock", part, machine, place, pid, start, randomBytes(4).toString("hex")].join(".");
  const [path, text] = [resolve(folder, name), `${hostname()}\n`];
  const leave = (): void => {
    attempt(() => rmSync(path));
    if (made) removeEmpty(dirname(path), made);
  };
  try {
    for (let attempts = 1; ; attempts++) {
      onDisk("write", folder, () => writeFileSync(path, text));
      const rival = findRival(folder, { name, part, machine, place, pid, start });
      if (!rival) break;
      if (attempts === ATTEMPTS || rival.machine !== machine) throw inUse(folder, rival);
      // Two that came at the same moment have seen each other. Both step back, and one is then first.
      rmSync(path);
      pause(randomInt(MILLISECONDS.mostBackOff));
    }
  } catch (error) {
    leave();
    throw error;
  }
  const heart = new Worker(HEARTBEAT, {
    eval: true,
    execArgv: [],
    workerData: { path, text, beat: MILLISECONDS.beat },
  });
  heart.unref();
  return () => {
    void heart.terminate();
    leave();
  };
}

/** Runs `work` under the lock of `lockFolder`. */
export async function withLock<Value>(folder: string, work: () => Promise<Value>, part?: string): Promise<Value> {
  const release = lockFolder(folder, part);
  try {
    return await work();
  } finally {
    release();
  }
}

/** Throws if this process has lost its lock, as when the folder was deleted and another run may have begun there. */
export function checkStillLocked(folder: string): void {
  const machine = thisMachine();
  if (holdersOf(folder).some((holder) => holder.machine === machine && holder.pid === process.pid)) return;
  throw new InputError(`${folder} was moved, removed or taken over during the run, so no results were written to it.`);
}

/** Dawn prints warnings while it probes adapters, most of them harmless, and has no switch for them. */
import { randomUUID } from "node:crypto";
import { closeSync, constants, fstatSync, openSync, readFileSync, readSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const STANDARD_ERROR = 2;
const MOST_BYTES_HEARD = 4096;
const { O_APPEND, O_NOCTTY, O_NONBLOCK, O_WRONLY } = constants;

/**
 * Node cannot duplicate a descriptor, but opening its name does so on macOS. On Linux that opens the same terminal, pipe
 * or file anew, which is as good unless it is a file with a position of its own. A socket cannot be opened at all.
 */
function openAgain(descriptor: number): number | undefined {
  try {
    if (process.platform === "darwin") return openSync(`/dev/fd/${descriptor}`, O_WRONLY);
    const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${descriptor}`, "utf8"))?.[1] ?? "0";
    const appends = Number.parseInt(flags, 8) & O_APPEND;
    if (fstatSync(descriptor).isFile() && !appends) return undefined;
    const name = `/proc/self/fd/${descriptor}`;
    // A pipe that has lost its reader fails this first try, where the second would wait for ever.
    closeSync(openSync(name, O_WRONLY | O_NOCTTY | O_NONBLOCK));
    return openSync(name, O_WRONLY | O_NOCTTY | appends);
  } catch {
    return undefined;
  }
}

/** A file without a name, or nothing where none can be written. */
function openSink(): number {
  const path = join(tmpdir(), `neyman-${randomUUID()}`);
  let sink: number;
  try {
    sink = openSync(path, "wx+");
  } catch {
    return openSync("/dev/null", "r+");
  }
  unlinkSync(path);
  return sink;
}

/** Runs `action` with standard error diverted, where that can be undone, and tells `hear` what it printed there. */
export function quietly<T>(action: () => T, hear: (printed: string) => void): T {
  const kept = openAgain(STANDARD_ERROR);
  if (kept === undefined) return action();
  // A file that is opened takes the lowest free descriptor.
  closeSync(STANDARD_ERROR);
  const sink = openSink();
  const printed = Buffer.alloc(MOST_BYTES_HEARD);
  try {
    const value = action();
    hear(printed.toString("utf8", 0, readSync(sink, printed, 0, printed.length, 0)));
    return value;
  } finally {
    closeSync(sink);
    if (openAgain(kept) === undefined) openSync("/dev/null", "w");
    closeSync(kept);
  }
}

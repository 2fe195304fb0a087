/** A worker that runs chains, as the thread that started it sees it. */
import { fork } from "node:child_process";
import type { EventEmitter } from "node:events";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import type { FinishedChain, Step } from "../chain/drive.ts";
import { InputError } from "../data/errors.ts";
import type { Dataset } from "../process/dataset.ts";
import { GROUP_SIGNALS, type Order, type Reply, type Request, visitArrays, withOwnArrays } from "./worker-protocol.ts";

/** Smaller arrays are cheaper to copy than to share. */
const LEAST_SHARED_BYTES = 1 << 16;
/** The parent may hear of a signal to the group later than of a process that it has ended. */
const MILLISECONDS_TO_HEAR = 200;

/** The built worker, beside this file. There is none where another bundler has taken the library in. */
export function findWorker(): string | undefined {
  const path = import.meta.url?.startsWith("file:") && join(dirname(fileURLToPath(import.meta.url)), "chain-worker.js");
  return path && existsSync(path) ? path : undefined;
}

/** Moves the dataset's large arrays into memory that all threads see, in place, so that there is one copy in all. */
export function shareArrays(dataset: Dataset): void {
  visitArrays(dataset, (array, owner, key) => {
    if (array.byteLength < LEAST_SHARED_BYTES || array.buffer instanceof SharedArrayBuffer) return;
    const buffer = new SharedArrayBuffer(array.byteLength);
    new Uint8Array(buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    Reflect.set(owner, key, Reflect.construct(array.constructor, [buffer]));
  });
}

interface Link {
  readonly events: EventEmitter;
  send(request: Request): void;
  read(reply: Reply): Reply;
  end(): Promise<unknown>;
}

/** Flags for the main script, such as --input-type, would stop a worker from loading. */
const NO_FLAGS = { execArgv: [] };

export function onThread(path: string): Link {
  const worker = new Worker(path, NO_FLAGS);
  return {
    events: worker,
    send: (request) => worker.postMessage(request),
    read: (reply) => reply,
    end: () => worker.terminate(),
  };
}

/** For a chain on a GPU. Threads cannot share a device, nor open their own: that takes over variables and standard error. */
export function inProcess(path: string): Link {
  const child = fork(path, [], {
    ...NO_FLAGS,
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  // A message fails only if the process is ending. Its exit says why, and is told again if it came between two orders.
  const afterSending = (error: Error | null): void => {
    if (error && (child.exitCode ?? child.signalCode) !== null) child.emit("exit", child.exitCode, child.signalCode);
  };
  return {
    events: child,
    send: (request) => child.send(request, afterSending),
    read: withOwnArrays,
    end: async () => child.kill("SIGKILL"),
  };
}

export class ChainThread {
  constructor(private readonly link: Link) {}

  /** Aborting has the chain saved after its current sweep, and rejects with the signal's reason. */
  run(order: Order, signal: AbortSignal, onStep: (step: Step) => void): Promise<FinishedChain> {
    const { events, send, read } = this.link;
    const stop = (): void => send("stop");
    return new Promise<FinishedChain>((resolve, reject) => {
      const hear = (reply: Reply): void => {
        if (reply.kind === "step") onStep(reply.step);
        else if (reply.kind === "finished") resolve(reply.chain);
        else if (reply.kind === "stopped") reject(signal.reason);
        else if (reply.name === "InputError") reject(new InputError(reply.message));
        else reject(Object.assign(new Error(reply.message), { name: reply.name, stack: reply.stack }));
      };
      events.on("message", (reply: Reply) => {
        try {
          hear(read(reply));
        } catch (error) {
          reject(error);
        }
      });
      events.on("error", reject);
      events.on("exit", (code, name) => {
        const error = new Error(`A chain's worker ended early, with status ${code ?? name}.`);
        // A process that is still starting cannot yet ignore a signal to its whole group, and has nothing to save.
        if (GROUP_SIGNALS.includes(name)) setTimeout(() => reject(signal.reason ?? error), MILLISECONDS_TO_HEAR);
        else reject(error);
      });
      send(order);
      signal.addEventListener("abort", stop);
    }).finally(() => {
      signal.removeEventListener("abort", stop);
      for (const event of ["message", "error", "exit"]) events.removeAllListeners(event);
    });
  }

  async close(): Promise<void> {
    await this.link.end();
  }
}

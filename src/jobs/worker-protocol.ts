/** What a chain's worker is told, and what it answers. */

import type { BackendName, Workload } from "../backends/open.ts";
import type { FinishedChain, SavedChain, Step } from "../chain/drive.ts";
import type { Job } from "../problem/problem.ts";
import type { Remarks } from "../process/dataset.ts";
import type { CheckpointFile } from "./checkpoint.ts";

/** What a terminal or a scheduler sends to a worker's process as well as to its parent. */
export const GROUP_SIGNALS: readonly string[] = ["SIGINT", "SIGTERM", "SIGHUP"];

export interface Order {
  readonly model: string;
  readonly job: Job;
  readonly index: number;
  /** As the user chose it if it is a GPU, since that says what its failure means. */
  readonly backend: BackendName | "auto";
  readonly workload: Workload;
  readonly remarks: Remarks;
  readonly checkpoint: CheckpointFile | undefined;
  /** Where the chain is, if it has no checkpoint. */
  readonly from: SavedChain | undefined;
  readonly lanes: number;
  readonly maxSeconds: number | undefined;
  /** The threads that this chain may start for its slabs. */
  readonly spareThreads: number;
}

export type Request = Order | "stop";

export type Reply =
  | { readonly kind: "step"; readonly step: Step }
  | { readonly kind: "finished"; readonly chain: FinishedChain }
  | { readonly kind: "stopped" }
  | { readonly kind: "failed"; readonly name: string; readonly message: string; readonly stack: string | undefined };

/** Calls `visit` for each typed array in plain data, with the object and key under which it stands. */
export function visitArrays(value: unknown, visit: (array: ArrayBufferView, owner: object, key: string) => void): void {
  if (typeof value !== "object" || value === null) return;
  if (Array.isArray(value) && typeof value[0] !== "object") return;
  for (const [key, item] of Object.entries(value)) {
    if (ArrayBuffer.isView(item)) visit(item, value, key);
    else visitArrays(item, visit);
  }
}

/** The arrays in a message between processes arrive as views of one buffer. This gives each its own, in place. */
export function withOwnArrays<Message>(message: Message): Message {
  const copies = new Map<ArrayBufferView, unknown>();
  visitArrays(message, (array, owner, key) => {
    if (!copies.has(array)) copies.set(array, Reflect.construct(array.constructor, [array]));
    Reflect.set(owner, key, copies.get(array));
  });
  return message;
}

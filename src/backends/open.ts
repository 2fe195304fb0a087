/** Chooses and opens a backend. */
import { InputError } from "../data/errors.ts";
import type { Backend } from "../process/backend.ts";
import type { ClusterModel } from "../process/cluster-model.ts";
import type { Remarks } from "../process/dataset.ts";
import { CpuBackend } from "./cpu/backend.ts";
import { ReferenceBackend } from "./reference/backend.ts";

export type BackendName = "reference" | "cpu" | "gpu";

/** What the chains of one fit share: on the GPU, the device. */
export interface BackendPool {
  readonly name: BackendName;
  readonly adapter: string | null;
  /** A backend for one chain. */
  create(model: ClusterModel): Promise<Backend>;
  close(): Promise<void>;
}

/** What `auto` decides by. */
export interface Workload {
  readonly pointCount: number;
  /** False when the sampler or the model has no use for a GPU. */
  readonly suitsGpu: boolean;
}

export async function openBackend(
  choice: BackendName | "auto",
  _workload: Workload,
  _remarks: Remarks,
): Promise<BackendPool> {
  if (choice === "gpu") throw new InputError("No WebGPU adapter was found.");
  const name = choice === "auto" ? "cpu" : choice;
  return {
    name,
    adapter: null,
    create: async () => (name === "cpu" ? new CpuBackend() : new ReferenceBackend()),
    close: async () => {},
  };
}

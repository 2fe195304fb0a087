/** Chooses and opens a backend. */
import { InputError } from "../data/errors.ts";
import type { Backend } from "../process/backend.ts";
import type { ClusterModel } from "../process/cluster-model.ts";
import type { Remarks } from "../process/dataset.ts";
import { CpuBackend } from "./cpu/backend.ts";
import { adapterAdvice, openGpu } from "./gpu/adapters.ts";
import type { Gpu, GpuFailure } from "./gpu/device.ts";
import { ReferenceBackend } from "./reference/backend.ts";

export type BackendName = "reference" | "cpu" | "gpu";

/** What the chains of one fit share: on the GPU, the device. */
export interface BackendPool {
  readonly name: BackendName;
  readonly adapter: string | null;
  /** @internal The device, with its counters of time and bytes. */
  readonly gpu?: Gpu;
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

/** Below this a round trip to the device saves less than chains on several threads do. */
export const LEAST_GPU_POINTS = 100_000;

function hostPool(name: "reference" | "cpu"): BackendPool {
  return {
    name,
    adapter: null,
    create: async () => (name === "cpu" ? new CpuBackend() : new ReferenceBackend()),
    close: async () => {},
  };
}

function addOnce(remarks: string[], remark: string): void {
  if (!remarks.includes(remark)) remarks.push(remark);
}

async function gpuPool(gpu: Gpu, isRequired: boolean, remarks: Remarks): Promise<BackendPool> {
  // Fits on the CPU never load the shader parser.
  const { GpuBackend } = await import("./gpu/backend.ts");
  const onFailure = ({ message }: GpuFailure): void =>
    addOnce(
      remarks.warnings,
      `The GPU could not go on (${message}), so the fit continued on the CPU. The results are as valid, but the ` +
        "same seed may not repeat them.",
    );
  const pool = {
    name: "gpu" as BackendName,
    adapter: gpu.name as string | null,
    gpu,
    async create({ shader, tree }: ClusterModel): Promise<Backend> {
      if (shader) return new GpuBackend(gpu, shader, tree.count, onFailure);
      if (isRequired) throw new InputError("This model has no shader, so it cannot run on a GPU. Use --backend cpu.");
      addOnce(remarks.notes, "This model has no shader, so it ran on the CPU after all.");
      pool.name = "cpu";
      pool.adapter = null;
      return new CpuBackend();
    },
    close: async () => gpu.close(),
  };
  return pool;
}

/** `auto` takes a hardware GPU for large data that suits one, and the CPU otherwise. It never times anything. */
export async function openBackend(
  choice: BackendName | "auto",
  { pointCount, suitsGpu }: Workload,
  remarks: Remarks,
): Promise<BackendPool> {
  if (choice === "cpu" || choice === "reference") return hostPool(choice);
  if (choice === "gpu") {
    const gpu = await openGpu();
    if (gpu) return gpuPool(gpu, true, remarks);
    throw new InputError(`No WebGPU adapter was found. ${adapterAdvice()} Or use --backend cpu.`);
  }
  const isLarge = pointCount >= LEAST_GPU_POINTS;
  const gpu = suitsGpu && isLarge ? await openGpu(false) : undefined;
  if (gpu) {
    addOnce(remarks.notes, `Backend: gpu, on ${gpu.name}.`);
    return gpuPool(gpu, false, remarks);
  }
  let reason = "no hardware GPU was found";
  if (!suitsGpu) reason = "this sampler or model gains nothing from a GPU";
  else if (!isLarge) reason = `a GPU is used from ${LEAST_GPU_POINTS.toLocaleString("en")} points`;
  addOnce(remarks.notes, `Backend: cpu (${reason}).`);
  return hostPool("cpu");
}

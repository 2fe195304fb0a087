/** Chooses and opens a backend. */
import { InputError } from "../data/errors.ts";
import type { Backend } from "../process/backend.ts";
import type { ClusterModel } from "../process/cluster-model.ts";
import type { Remarks } from "../process/dataset.ts";
import { CpuBackend } from "./cpu/backend.ts";
import { adapterAdvice, openGpu } from "./gpu/adapters.ts";
import { type Gpu, type GpuFailure, ShaderFailure } from "./gpu/device.ts";
import { ReferenceBackend } from "./reference/backend.ts";

export type BackendName = "reference" | "cpu" | "gpu";

/** What the chains of one fit share: on the GPU, the device. */
export interface BackendPool {
  readonly name: BackendName;
  readonly adapter: string | null;
  /** @internal The device, with its counters of time and bytes. */
  readonly gpu?: Gpu;
  /** @internal Hears that the device failed, and returns if the chain is to go on with the CPU. */
  readonly onFailure?: (failure: GpuFailure) => void;
  /** A backend for one chain. */
  create(model: ClusterModel): Promise<Backend>;
  close(): Promise<void>;
}

/** What `auto` decides by. */
export interface Workload {
  readonly pointCount: number;
  /** Whether the sweep would stay on the device. */
  readonly suitsGpu: boolean;
  /** The adapter that the user asked for. */
  readonly adapter?: string;
  /** What to tell the user if a GPU is used. */
  readonly noteOnGpu?: string;
}

/** Below this, opening the device and compiling its kernels take about as long as it saves over four threads. */
export const LEAST_GPU_POINTS = 20_000;

/** The most bytes a point in one binding of the sweep that stays on the device. */
const BINDING_BYTES_PER_POINT = 12;

class GpuError extends Error {
  override readonly name: string = "GpuError";
}

export function hostPool(name: "reference" | "cpu"): BackendPool {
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

export async function gpuPool(gpu: Gpu, isRequired: boolean, remarks: Remarks): Promise<BackendPool> {
  // Fits on the CPU never load the shader parser.
  const { GpuBackend } = await import("./gpu/backend.ts");
  const onFailure = (failure: GpuFailure): void => {
    if (isRequired && failure instanceof ShaderFailure) {
      throw new GpuError(
        `The fit cannot run on ${gpu.name}: ${failure.message}\nUse --backend cpu, or another --adapter.`,
      );
    }
    addOnce(
      remarks.warnings,
      `The GPU, ${gpu.name}, could not go on (${failure.message}), so the fit continued on the CPU. The results are ` +
        "as valid, but the same seed may not repeat them.",
    );
  };
  const pool = {
    name: "gpu" as BackendName,
    adapter: gpu.name as string | null,
    gpu,
    onFailure,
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

/** A hardware GPU that the work suits, or the reason that there is none. */
async function gpuWorthUsing({ pointCount, suitsGpu, adapter }: Workload, remarks: Remarks): Promise<Gpu | string> {
  if (!suitsGpu) return "a GPU pays only under the parallel sampler, which this fit does not use";
  if (pointCount < LEAST_GPU_POINTS) return `a GPU is used from ${LEAST_GPU_POINTS.toLocaleString("en")} points`;
  const gpu = await openGpu(false, adapter, remarks);
  if (!gpu) return "no hardware GPU was found";
  if (!(BINDING_BYTES_PER_POINT * pointCount > gpu.limits.bindingBytes)) return gpu;
  gpu.close();
  return `${gpu.name} cannot hold so many points`;
}

/** `auto` takes a hardware GPU for large data that suits one, and the CPU otherwise. It never times anything. */
export async function openBackend(
  choice: BackendName | "auto",
  workload: Workload,
  remarks: Remarks,
): Promise<BackendPool> {
  if (choice === "cpu" || choice === "reference") return hostPool(choice);
  if (choice === "gpu") {
    const gpu = await openGpu(true, workload.adapter, remarks);
    if (!gpu) throw new InputError(`No WebGPU adapter was found. ${adapterAdvice()} Or use --backend cpu.`);
    if (workload.noteOnGpu) addOnce(remarks.notes, workload.noteOnGpu);
    return gpuPool(gpu, true, remarks);
  }
  const found = await gpuWorthUsing(workload, remarks);
  addOnce(remarks.notes, typeof found === "string" ? `Backend: cpu (${found}).` : `Backend: gpu, on ${found.name}.`);
  return typeof found === "string" ? hostPool("cpu") : gpuPool(found, false, remarks);
}

import type { Remarks } from "../../process/dataset.ts";
import { Gpu, UNNAMED } from "./device.ts";

/** Where adapters come from: the browser by default, and Dawn in Node. */
export interface AdapterSource {
  /**
   * Adapters, best first, each looked for only when it is asked for. Software ones may be left out unless wanted.
   * `wanted` is the user's choice, for a source that offers one.
   */
  adapters(wantsSoftware: boolean, wanted?: string, remarks?: Remarks): AsyncIterable<GPUAdapter>;
  /** What the user can do when there is none. */
  advice(): string;
}

const browser: AdapterSource = {
  async *adapters(): AsyncIterable<GPUAdapter> {
    const options = { powerPreference: "high-performance", featureLevel: "compatibility" } as const;
    const adapter = await globalThis.navigator?.gpu?.requestAdapter(options).catch(() => null);
    if (adapter) yield adapter;
  },
  advice: () => "Use a browser with WebGPU turned on, on a page served over HTTPS or from localhost.",
};

let source: AdapterSource = browser;

export function setAdapterSource(chosen: AdapterSource): void {
  source = chosen;
}

export function adapterAdvice(): string {
  return source.advice();
}

/** llvmpipe does not call itself a fallback adapter, so software is known by name too. */
export const SOFTWARE_NAMES: RegExp = /llvmpipe|lavapipe|softpipe|swiftshader|basic.render|\bwarp\b/i;

export function isSoftware({ info }: GPUAdapter): boolean {
  return info.isFallbackAdapter || SOFTWARE_NAMES.test(`${info.architecture} ${info.device} ${info.description}`);
}

/** Whether a fit that names this adapter is known to have had a real GPU. */
export function namesHardware(adapter: string | null): boolean {
  return adapter !== null && adapter !== UNNAMED && !SOFTWARE_NAMES.test(adapter);
}

function nameOf({ info }: GPUAdapter): string {
  const name = info.device || [info.vendor, info.architecture].join(" ");
  return name.replace(/[-\s]+/g, " ").trim() || UNNAMED;
}

/** Opens a device on each adapter in turn, passing over those that refuse. The caller closes them. */
export async function* openGpus(wantsSoftware: boolean, wanted?: string, remarks?: Remarks): AsyncIterable<Gpu> {
  for await (const adapter of source.adapters(wantsSoftware, wanted, remarks)) {
    if (isSoftware(adapter) && !wantsSoftware) continue;
    const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
    const requiredLimits = { maxStorageBufferBindingSize, maxBufferSize };
    const device = await adapter.requestDevice({ requiredLimits }).catch(({ message }: Error) => {
      remarks?.notes.push(`The adapter ${nameOf(adapter)} gave no device: ${message.trim()}`);
    });
    if (device) yield new Gpu(device, nameOf(adapter), isSoftware(adapter));
  }
}

/** A device on the best adapter, if there is any. */
export async function openGpu(
  wantsSoftware: boolean = true,
  wanted?: string,
  remarks?: Remarks,
): Promise<Gpu | undefined> {
  for await (const gpu of openGpus(wantsSoftware, wanted, remarks)) return gpu;
  return undefined;
}

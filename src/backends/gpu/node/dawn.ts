/** Adapters in Node, from the optional `webgpu` package (Dawn): hardware first, then llvmpipe, then SwiftShader. */
import { closeSync, existsSync, openSync, readlinkSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { isatty } from "node:tty";
import { InputError } from "../../../data/errors.ts";
import { isSoftware, setAdapterSource } from "../adapters.ts";

type Dawn = typeof import("webgpu");

/** Set it to one of the kinds below, or to `none`. */
export const ADAPTER_VARIABLE = "NEYMAN_ADAPTER";

/** Linux reaches a GPU through one of these. Without them there is no need to load Dawn to look for one. */
const DEVICE_FILES = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"];
const BROWSER_FOLDERS = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
];
const SWIFTSHADER_DRIVER = "vk_swiftshader_icd.json";
/** Linux's flag to keep a library loaded after it is closed. */
const RTLD_NODELETE = 0x1000;
const STANDARD_ERROR = 2;

/** Dawn crashes if an instance is collected before its devices, so they are kept for good. */
const instances: Map<string, GPU> = new Map();
let loadFailure: string | undefined;

async function loadDawn(): Promise<Dawn | undefined> {
  try {
    return await import("webgpu");
  } catch (error) {
    loadFailure = (error as Error).message.split("\n")[0];
    return undefined;
  }
}

/** The name of the terminal on standard error, if there is one and it can be opened again. */
function errorTerminal(): string | undefined {
  if (!isatty(STANDARD_ERROR)) return undefined;
  try {
    const name = readlinkSync(`/proc/self/fd/${STANDARD_ERROR}`);
    closeSync(openSync(name, "w"));
    return name;
  } catch {
    return undefined;
  }
}

/**
 * Dawn prints harmless warnings while it probes, and has no switch for them. Node cannot duplicate a descriptor, so
 * they can be hidden only from a Linux terminal, which can be opened again by name.
 */
function quietly<T>(action: () => T): T {
  const terminal = errorTerminal();
  if (!terminal) return action();
  // A file that is opened takes the lowest free descriptor.
  closeSync(STANDARD_ERROR);
  const sink = openSync("/dev/null", "w");
  try {
    return action();
  } finally {
    closeSync(sink);
    openSync(terminal, "w");
  }
}

/** Drivers read their variables while Dawn probes, which it does before `requestAdapter` returns. */
async function request(
  flags: string[],
  options: GPURequestAdapterOptions,
  variables: Record<string, string> = {},
): Promise<GPUAdapter | null> {
  const dawn = await loadDawn();
  if (!dawn) return null;
  const before = Object.keys(variables).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, variables);
  try {
    const instance = instances.get(flags.join()) ?? dawn.create(flags);
    instances.set(flags.join(), instance);
    return quietly(() => instance.requestAdapter(options)).catch(() => null);
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

async function hardware(): Promise<GPUAdapter | null> {
  if (process.platform === "linux" && !DEVICE_FILES.some((file) => existsSync(file))) return null;
  const adapter = await request([], { powerPreference: "high-performance" });
  if (adapter && !isSoftware(adapter)) return adapter;
  const older = await openGl({});
  return older && !isSoftware(older) ? older : null;
}

async function openGl(variables: Record<string, string>): Promise<GPUAdapter | null> {
  if (process.platform !== "linux") return null;
  const options = { featureLevel: "compatibility" };
  return request(["backend=opengles"], options, { EGL_PLATFORM: "surfaceless", ...variables });
}

async function llvmpipe(): Promise<GPUAdapter | null> {
  const adapter = await openGl({ LIBGL_ALWAYS_SOFTWARE: "1" });
  return adapter && isSoftware(adapter) ? adapter : null;
}

async function swiftshader(): Promise<GPUAdapter | null> {
  const folder = BROWSER_FOLDERS.find((each) => existsSync(join(each, SWIFTSHADER_DRIVER)));
  if (!folder) return null;
  try {
    // The system may have no Vulkan loader. Dawn finds the browser's by name once it is in memory.
    process.dlopen({ exports: {} }, join(folder, "libvulkan.so.1"), constants.dlopen.RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // Node always objects that it is no addon, by which time it is loaded.
  }
  const driver = join(folder, SWIFTSHADER_DRIVER);
  return request(["backend=vulkan"], {}, { VK_ICD_FILENAMES: driver, VK_DRIVER_FILES: driver });
}

const KINDS: Record<string, () => Promise<GPUAdapter | null>> = { hardware, llvmpipe, swiftshader };

async function* adapters(wantsSoftware: boolean): AsyncIterable<GPUAdapter> {
  const forced = process.env[ADAPTER_VARIABLE] || undefined;
  const allowed = [...Object.keys(KINDS), "none"];
  if (forced && !allowed.includes(forced)) {
    throw new InputError(`${ADAPTER_VARIABLE} is "${forced}". It must be one of: ${allowed.join(", ")}.`);
  }
  let isFound = false;
  for (const [kind, find] of Object.entries(KINDS)) {
    if ((forced && kind !== forced) || (kind !== "hardware" && !wantsSoftware)) continue;
    const adapter = await find();
    isFound ||= adapter !== null;
    if (adapter) yield adapter;
  }
  // Windows has a software adapter of its own, and a recent Linux may have lavapipe.
  const other = wantsSoftware && !forced && !isFound ? await request([], {}) : null;
  if (other) yield other;
}

function advice(): string {
  if (loadFailure) return `The optional package "webgpu" did not load (${loadFailure}). Try: npm install webgpu`;
  const forced = process.env[ADAPTER_VARIABLE];
  const restriction = forced ? `${ADAPTER_VARIABLE}=${forced} restricts the search. ` : "";
  return (
    `${restriction}Install your GPU's driver, or a software adapter. On Debian or Ubuntu, llvmpipe comes with ` +
    '"apt install libegl1 libegl-mesa0 libgles2 libgl1-mesa-dri", and SwiftShader with Chromium or Chrome.'
  );
}

/** Makes the `gpu` backend look for adapters through Dawn, which is loaded only when one is wanted. */
export function useDawn(): void {
  setAdapterSource({ adapters, advice });
}

/** Adapters in Node, from the optional `webgpu` package (Dawn): hardware first, then llvmpipe, then SwiftShader. */
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { InputError } from "../../../data/errors.ts";
import type { Remarks } from "../../../process/dataset.ts";
import { isSoftware, setAdapterSource } from "../adapters.ts";
import { allotmentOf, isRationed } from "./allotment.ts";
import { bestHardware, hardwareAt, listHardware, mayHaveHardware, placeOf } from "./hardware.ts";
import { failureToLoad, OPEN_GL, probeComplaints, request } from "./request.ts";

/** Set it to one of the kinds below, or to `none`. */
export const ADAPTER_VARIABLE = "NEYMAN_ADAPTER";

const BROWSER_FOLDERS = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
];
const SWIFTSHADER_DRIVER = "vk_swiftshader_icd.json";
/** Linux's flag to keep a library loaded after it is closed. */
const RTLD_NODELETE = 0x1000;
/** Dawn opens `libvulkan.so.1` and `libEGL.so` by those very names, and Debian has the second in `libegl-dev`. */
const INSTALL =
  "A GPU needs its driver and, on Linux, the Vulkan loader. On Debian or Ubuntu the loader comes with " +
  '"apt install libvulkan1", the software adapter llvmpipe with ' +
  '"apt install libegl1 libegl-dev libegl-mesa0 libgles2 libgl1-mesa-dri", and SwiftShader with Chromium or Chrome.';
const ONLY_SOFTWARE =
  "No hardware GPU can be used, so a software adapter imitates one on the processor. That is meant for tests, " +
  "and --backend cpu for fits.";

/** The GPU with this number, from 1, or with these words in its name. */
async function named(wanted: string): Promise<GPUAdapter | null> {
  const listing = await listHardware();
  const place = placeOf(wanted, listing.names);
  if (place >= 0) return hardwareAt(place, listing);
  if (failureToLoad()) return null;
  const choices = [...Object.keys(KINDS), ...listing.names.map((each, i) => `${i + 1} (${each})`)];
  throw new InputError(`--adapter is "${wanted}", which names no adapter here. Choose from: ${choices.join(", ")}.`);
}

async function isHardwareAllowed(isInsisted: boolean, remarks: Remarks | undefined): Promise<boolean> {
  if (!isRationed(process.env)) return true;
  const listing = await listHardware();
  const { isAllowed, remark } = allotmentOf(process.env, listing, isInsisted);
  if (remark && listing.count > 0) remarks?.[isAllowed ? "warnings" : "notes"].push(remark);
  return isAllowed;
}

async function llvmpipe(): Promise<GPUAdapter | null> {
  if (process.platform !== "linux") return null;
  const adapter = await request({ ...OPEN_GL, variables: { ...OPEN_GL.variables, LIBGL_ALWAYS_SOFTWARE: "1" } });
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
  const variables = { VK_ICD_FILENAMES: driver, VK_DRIVER_FILES: driver };
  return request({ flags: ["backend=vulkan"], options: {}, variables });
}

const KINDS: Record<string, () => Promise<GPUAdapter | null>> = { hardware: bestHardware, llvmpipe, swiftshader };

async function* adapters(wantsSoftware: boolean, wanted?: string, remarks?: Remarks): AsyncIterable<GPUAdapter> {
  const allowed = [...Object.keys(KINDS), "none"];
  if (wanted && !allowed.includes(wanted)) {
    const adapter = await named(wanted);
    if (adapter) yield adapter;
    return;
  }
  const forced = wanted || process.env[ADAPTER_VARIABLE] || undefined;
  if (forced && !allowed.includes(forced)) {
    throw new InputError(`${ADAPTER_VARIABLE} is "${forced}". It must be one of: ${allowed.join(", ")}.`);
  }
  let isFound = false;
  let isBarred = false;
  for (const [kind, find] of Object.entries(KINDS)) {
    if ((forced && kind !== forced) || (kind !== "hardware" && !wantsSoftware)) continue;
    if (kind === "hardware") isBarred = !(await isHardwareAllowed(wantsSoftware, remarks));
    const adapter = kind === "hardware" && isBarred ? null : await find();
    if (adapter && !forced && !isFound && isSoftware(adapter)) remarks?.notes.push(ONLY_SOFTWARE);
    isFound ||= adapter !== null;
    if (adapter) yield adapter;
  }
  // Windows has a software adapter of its own, and a recent Linux may have lavapipe.
  const other = wantsSoftware && !forced && !isFound ? await request({ flags: [], options: {} }) : null;
  if (other && isSoftware(other)) remarks?.notes.push(ONLY_SOFTWARE);
  if (other && (!isBarred || isSoftware(other))) yield other;
}

function advice(): string {
  const forced = process.env[ADAPTER_VARIABLE];
  const sentences = [
    forced && `${ADAPTER_VARIABLE}=${forced} restricts the search.`,
    !mayHaveHardware() && "This system shows no GPU under /dev.",
    ...probeComplaints().map((complaint) => `While probing: "${complaint}".`),
    INSTALL,
  ];
  return failureToLoad() ?? sentences.filter(Boolean).join(" ");
}

/** Makes the `gpu` backend look for adapters through Dawn, which is loaded only when one is wanted. */
export function useDawn(): void {
  setAdapterSource({ adapters, advice });
}

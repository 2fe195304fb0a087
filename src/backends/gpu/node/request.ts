/** Asks Dawn, the optional `webgpu` package, for an adapter, and keeps what went wrong. */
import { explainLoadFailure } from "./load-failure.ts";
import { quietly } from "./quiet.ts";

type Dawn = typeof import("webgpu");

export interface Request {
  readonly flags: readonly string[];
  readonly options: GPURequestAdapterOptions;
  /** Drivers read these while Dawn probes, which it does before `requestAdapter` returns. */
  readonly variables?: Readonly<Record<string, string>>;
}

export const OPEN_GL = {
  flags: ["backend=opengles"],
  options: { featureLevel: "compatibility" },
  variables: { EGL_PLATFORM: "surfaceless" },
} as const satisfies Request;

/** Dawn's remarks on limits, and the places in its own source. */
const HARMLESS = /artificially reduced|^\s*at |^\s*$/;

/** Dawn crashes if an instance is collected before its devices, so they are kept for good. */
const instances: Map<string, GPU> = new Map();
const complaints: Set<string> = new Set();
let loadFailure: string | undefined;

/** Why Dawn did not load, if it did not. */
export function failureToLoad(): string | undefined {
  return loadFailure;
}

/** What Dawn and the drivers have printed while they probed, such as the name of a library that is missing. */
export function probeComplaints(): string[] {
  return [...complaints];
}

function keepComplaints(printed: string): void {
  for (const line of printed.split("\n"))
    if (!HARMLESS.test(line)) complaints.add(line.trim().replace(/^Warning: /, ""));
}

async function loadDawn(): Promise<Dawn | undefined> {
  try {
    return await import("webgpu");
  } catch (error) {
    loadFailure = explainLoadFailure((error as Error).message, process.platform);
    return undefined;
  }
}

export async function request(
  { flags, options, variables = {} }: Request,
  onRefusal: (message: string) => void = () => {},
): Promise<GPUAdapter | null> {
  const dawn = await loadDawn();
  if (!dawn) return null;
  const before = Object.keys(variables).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, variables);
  try {
    const instance = instances.get(flags.join()) ?? dawn.create([...flags]);
    instances.set(flags.join(), instance);
    return quietly(() => instance.requestAdapter(options), keepComplaints).catch(({ message }: Error) => {
      onRefusal(message);
      return null;
    });
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

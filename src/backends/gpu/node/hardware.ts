/**
 * The hardware GPUs that Dawn can reach. It sorts them with the discrete ones first for high performance, and else the
 * integrated ones. It then takes the first whose name contains the text of its flag `adapter=`.
 */
import { existsSync } from "node:fs";
import { InputError } from "../../../data/errors.ts";
import { isSoftware, SOFTWARE_NAMES } from "../adapters.ts";
import type { Sight } from "./allotment.ts";
import { OPEN_GL, type Request, request } from "./request.ts";

/** Linux reaches a GPU through one of these. Without them there is no need to load Dawn to look for one. */
const DEVICE_FILES = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"];

const DISCRETE_FIRST: Request = { flags: [], options: { powerPreference: "high-performance" } };
const INTEGRATED_FIRST: Request = { flags: [], options: { powerPreference: "low-power" } };

export interface Listing extends Sight {
  /** In the order of their numbers. */
  readonly names: readonly string[];
}

export function mayHaveHardware(): boolean {
  return process.platform !== "linux" || DEVICE_FILES.some((file) => existsSync(file));
}

function withName(route: Request, name: string): Request {
  return { ...route, flags: [...route.flags, `adapter=${name}`] };
}

/** Dawn lists its adapters when it is asked for one that it does not have. */
async function namesOn(route: Request): Promise<string[]> {
  let listing = "";
  if (mayHaveHardware()) await request(withName(route, "(none)"), (message) => (listing = message));
  const listed = [...listing.matchAll(/backend: '(\w+)', name: '(.*)'/g)].filter(
    ([, , name]) => !SOFTWARE_NAMES.test(name),
  );
  return listed.filter(([, backend]) => backend === listed[0][1] && backend !== "null").map(([, , name]) => name);
}

export async function listHardware(): Promise<Listing> {
  const names = await namesOn(INTEGRATED_FIRST);
  if (names.length === 0) {
    const older = process.platform === "linux" ? await namesOn(OPEN_GL) : [];
    return { names: older, count: older.length, integrated: 0, isThroughOpenGl: older.length > 0 };
  }
  const [best] = await namesOn(DISCRETE_FIRST);
  return { names, count: names.length, integrated: Math.max(0, names.indexOf(best)), isThroughOpenGl: false };
}

export async function bestHardware(): Promise<GPUAdapter | null> {
  if (!mayHaveHardware()) return null;
  for (const route of process.platform === "linux" ? [DISCRETE_FIRST, OPEN_GL] : [DISCRETE_FIRST]) {
    const adapter = await request(route);
    if (adapter && !isSoftware(adapter)) return adapter;
  }
  return null;
}

/** A name as WebGPU reports it, which is without case or punctuation, with a space on either side of each word. */
function wordsOf(name: string): string {
  return ` ${name.toLowerCase()} `.replace(/[^a-z\d]+/g, " ");
}

/** The place of the GPU with this number, from 1, or else of the name that fits best; -1 if there is none. */
export function placeOf(wanted: string, names: readonly string[]): number {
  const isNumber = /^\d+$/.test(wanted);
  if (isNumber && names[Number(wanted) - 1]) return Number(wanted) - 1;
  const words = wordsOf(wanted);
  if (words === " ") return -1;
  const fits: ((name: string) => boolean)[] = [
    (name) => name === words,
    (name) => name.endsWith(words),
    (name) => name.includes(words),
    (name) => !isNumber && name.includes(words.trim()),
  ];
  return fits.map((isFit) => names.map(wordsOf).findIndex(isFit)).find((place) => place >= 0) ?? -1;
}

/** The very GPU at a place in the listing, and never another that Dawn would give for its name. */
export async function hardwareAt(place: number, { names, isThroughOpenGl }: Listing): Promise<GPUAdapter> {
  const name = names[place];
  if (names.indexOf(name) !== place) {
    throw new InputError(
      `--adapter ${place + 1} cannot be told apart from an earlier ${name}: WebGPU knows GPUs by model alone.`,
    );
  }
  for (const route of isThroughOpenGl ? [OPEN_GL] : [INTEGRATED_FIRST, DISCRETE_FIRST]) {
    const adapter = await request(withName(route, name));
    if (adapter && wordsOf(adapter.info.device) === wordsOf(name)) return adapter;
  }
  const rival = names.find((other) => other !== name && other.includes(name));
  const cause = rival ? `it takes the ${rival}, whose name contains that one` : "it no longer offers it";
  throw new InputError(`Dawn cannot be made to use the ${name}: ${cause}. Choose another --adapter.`);
}

/** The settings of a fit: one schema for the library, config files and flags. */
import { closest, distance } from "fastest-levenshtein";
import { z } from "zod";
import { InputError } from "../data/errors.ts";
import { readOptionsShape } from "../io/read-options.ts";
import { FOREIGN_SETTINGS, modelShape } from "../models/index.ts";
import { rjmcmcShape } from "../moves/rjmcmc/settings.ts";
import { backgroundShape } from "../process/backgrounds/settings.ts";
import { mapsShape, packMaps } from "../process/maps/settings.ts";
import { SAMPLER_NAMES } from "../process/model-definition.ts";
import { poolingShape } from "../process/pooling/settings.ts";
import { regionShape } from "../process/regions/settings.ts";
import { repeatsShape } from "../process/repeats.ts";
import { processShape } from "../process/settings.ts";

const count = z.int().min(0).max(1e9);
const MOST_COMPARED_POINTS = 5000;

const runShape = {
  sampler: z
    .enum(["auto", ...SAMPLER_NAMES])
    .optional()
    .describe("How points are assigned to clusters; all give the same posterior"),
  backend: z
    .enum(["auto", "gpu", "cpu", "reference"])
    .optional()
    .describe("Where the fit runs; reference only checks the others"),
  adapter: z.string().min(1).optional().describe("The WebGPU adapter to use: its kind, its number or part of its name"),
  chains: count.min(1).max(1024).optional().describe("The number of chains; 4 by default, or 2 above 200,000 points"),
  warmup: count.optional().describe("Sweeps to throw away at the start of each chain"),
  tuning: count.optional().describe("The first sweeps of warm-up, which anneal and tune; by default all of them"),
  samples: count.min(1).optional().describe("Draws kept from each chain; by default as many as ess needs"),
  ess: count.min(1).optional().describe("The effective sample size to aim at, unless samples is given; 100 by default"),
  maxSweeps: count
    .min(2)
    .optional()
    .describe("The limit on each chain's sweeps, warm-up included, unless samples is given"),
  maxSeconds: z.number().positive().optional().describe("Stop sampling after about this long; resume can go on"),
  thin: count
    .min(1)
    .optional()
    .describe("Sweeps for each kept draw; by default from the data's size, or 1 with samples"),
  seed: z.int().optional().describe("The same seed, version and backend give the same draws; 1 by default"),
  threads: count.min(1).max(1024).optional().describe("The most threads to use; results do not depend on it"),
  init: z.enum(["anneal", "random"]).optional().describe("Start from a search (the default) or from random labels"),
  annealing: z
    .strictObject({
      temperature: z.number().min(1).optional(),
      sweeps: count.optional(),
      stages: count.min(1).optional(),
    })
    .optional()
    .describe("The first factor on the weights' variance, and how it falls to 1"),
  splitMergeMoves: count.optional().describe("Split-merge proposals a sweep; by default set in warm-up"),
  raiseMoves: count.optional().describe("Proposals a sweep to raise or dissolve a cluster; by default set in warm-up"),
  saveDraws: z.boolean().optional().describe("Keep every draw's labels"),
  coOccupancy: z
    .array(count.min(1))
    .max(MOST_COMPARED_POINTS)
    .optional()
    .describe("Rows, from 1, whose chances of sharing a cluster are wanted"),
};

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe("Where an editor finds this schema"),
  ...modelShape,
  ...regionShape,
  ...poolingShape,
  ...processShape,
  ...repeatsShape,
  ...backgroundShape,
  ...mapsShape,
  ...runShape,
  ...rjmcmcShape,
  ...readOptionsShape,
});

/** Every key is optional: what is left out is scaled to the data and learned. */
export type Config = z.infer<typeof configSchema>;

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Every key that the schema allows at a path. */
function keysAt(schema: z.core.$ZodType, path: readonly PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  const inner = schema.shape[String(path[0])];
  return path.length === 0 ? Object.keys(schema.shape) : inner ? keysAt(inner, path.slice(1)) : [];
}

function explain(issue: z.core.$ZodIssue, input: unknown, outer: readonly PropertyKey[] = []): string {
  const path = [...outer, ...issue.path];
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    const known = [...keysAt(configSchema, path), ...(path.length === 0 ? Object.keys(FOREIGN_SETTINGS.shape) : [])];
    const nearest = closest(key, known);
    const hint =
      distance(key, nearest) <= key.length * 0.7 ? `Did you mean "${nearest}"?` : `The nearest is "${nearest}".`;
    return `unknown key "${[...path, key].join(".")}". ${hint}`;
  }
  if (issue.code === "invalid_union") {
    // The alternative that the value comes closest to is one of the right type, if there is such a one.
    const fitting = issue.errors.find(([first]) => !(first.code === "invalid_type" && first.path.length === 0));
    const [first] = fitting ?? issue.errors[0] ?? [];
    if (first) return explain(fitting?.find(({ code }) => code === "unrecognized_keys") ?? first, input, path);
  }
  const value = path.reduce<unknown>((parent, key) => Object(parent)[key], input);
  const shown = typeof value === "number" ? String(value) : (JSON.stringify(value)?.slice(0, 80) ?? "missing");
  const cause = issue.message.replace(/^(Invalid \w+|Too \w+): /, "");
  return path.length === 0 ? "the settings must be a JSON object." : `"${path.join(".")}" is ${shown}: ${cause}.`;
}

/**
 * Checks settings from `source`, which names them in the message of an `InputError`. PPSeq.jl's keys are translated,
 * and what the user should know of that is added to `notes`.
 */
export function parseConfig(given: unknown, source: string = "Settings", notes: string[] = []): Config {
  const { settings: input, notes: translationNotes } = FOREIGN_SETTINGS.translate(given, source);
  notes.push(...translationNotes);
  const result = configSchema.safeParse(input);
  if (!result.success) throw new InputError(`${source}: ${explain(result.error.issues[0], input)}`);
  return Object.fromEntries(Object.entries(packMaps(result.data)).filter(([, value]) => value !== undefined));
}

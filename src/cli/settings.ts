/** A flag for every config key, and the settings that flags and a config file add up to. */
import { dirname } from "node:path";
import { type Command, Option } from "commander";
import { z } from "zod";
import { InputError } from "../data/errors.ts";
import { parseJsonConfig } from "../io/json-config.ts";
import { readOptionsShape } from "../io/read-options.ts";
import { readWhole } from "../jobs/disk.ts";
import { MODELS, modelShape } from "../models/index.ts";
import { type Config, configSchema, flagOf, parseConfig } from "../problem/config.ts";
import { backgroundShape } from "../process/backgrounds/settings.ts";
import { mapsShape, takesMaps } from "../process/maps/settings.ts";
import { poolingShape } from "../process/pooling/settings.ts";
import { regionShape } from "../process/regions/settings.ts";
import { repeatsShape } from "../process/repeats.ts";
import { processShape } from "../process/settings.ts";
import { ConfigFileError, inFlagWords } from "./flag-words.ts";
import { alternativesOf, inlineFiles, readFlagValue } from "./setting-values.ts";

const SCHEMAS: Readonly<Record<string, z.ZodType>> = configSchema.shape;
const KEYS = Object.keys(SCHEMAS).filter((key) => key !== "$schema");

/** The headings of the help, each with its keys. A key goes under the first that has it, or else is about sampling. */
const GROUPS: Record<string, object | undefined> = {
  "Model:": { model: modelShape.model, time: modelShape.time, ...repeatsShape },
  ...Object.fromEntries(MODELS.toReversed().map(({ title, shape }) => [`${title}:`, shape])),
  "Observed region:": regionShape,
  "Replicates and conditions:": poolingShape,
  "Maps:": mapsShape,
  'Priors (a number fixes a rate; \'{"shape":2,"rate":1}\' is a gamma prior):': { ...processShape, ...backgroundShape },
  "Sampling:": undefined,
  "Reading the data:": readOptionsShape,
};

function headingOf(key: string): string {
  return Object.entries(GROUPS).find(([, shape]) => shape && key in shape)?.[0] ?? "Sampling:";
}

function placeholderOf(schema: z.core.$ZodType): string {
  if (schema instanceof z.ZodNumber) return "n";
  if (schema instanceof z.ZodArray) {
    if (schema.element instanceof z.ZodTuple) return "ranges";
    return schema.element instanceof z.ZodObject || schema.element instanceof z.ZodRecord ? "json" : "list";
  }
  if (schema instanceof z.ZodTuple) return "range";
  if (schema instanceof z.ZodLiteral) return String(schema.value);
  return schema instanceof z.ZodString || schema instanceof z.ZodEnum ? "name" : "json";
}

function optionsOf(key: string): Option[] {
  const flag = flagOf(key);
  const alternatives = alternativesOf(SCHEMAS[key]);
  const valued = alternatives.filter((schema) => !(schema instanceof z.ZodBoolean));
  const choices = valued.flatMap((schema) => (schema instanceof z.ZodEnum ? schema.options : []));
  const about = (SCHEMAS[key].description ?? "").replace(/^./, (letter) => letter.toUpperCase());
  const description = choices.length > 0 ? `${about} (${choices.join(" | ")})` : about;
  const placeholder = takesMaps(SCHEMAS[key]) ? "files" : [...new Set(valued.map(placeholderOf))].join("|");
  if (valued.length === alternatives.length) return [new Option(`${flag} <${placeholder}>`, description)];
  const positive = new Option(placeholder ? `${flag} [${placeholder}]` : flag, description);
  return [positive, new Option(`--no-${flag.slice(2)}`).hideHelp()];
}

/** Adds `--config` and a flag for each key, except those that the command already has. Others than `isShown` still work. */
export function addSettings(
  command: Command,
  isShown: (key: string, heading: string) => boolean = () => true,
): Command {
  command.option("--config <file>", "Settings as JSON, with the flags' names in camelCase; flags override it");
  const keys = KEYS.filter((key) => !command.options.some(({ long }) => long === flagOf(key)));
  for (const heading of Object.keys(GROUPS)) {
    for (const key of keys.filter((key) => headingOf(key) === heading)) {
      for (const option of optionsOf(key)) {
        command.addOption(option.helpGroup(heading).hideHelp(option.hidden || !isShown(key, heading)));
      }
    }
  }
  return command;
}

/** Reads a config file, with the files that it names read into it. */
async function readConfig(path: string, notes: string[]): Promise<Config> {
  const content = parseJsonConfig(readWhole(path), path);
  const inlined = await inlineFiles(content, configSchema, dirname(path));
  try {
    return parseConfig(inlined, path, notes);
  } catch (error) {
    throw error instanceof InputError ? new ConfigFileError(error.message) : error;
  }
}

/** One setting from the text of its flag, checked. */
export async function readSetting(key: string, text: string | boolean): Promise<Config> {
  const isText = typeof text === "string" && KEYS.includes(key);
  const flag = flagOf(key);
  const value = isText ? await readFlagValue(text, SCHEMAS[key], flag) : text;
  try {
    return parseConfig({ [key]: value }, flag);
  } catch (error) {
    const isAboutKey = error instanceof InputError && error.message.startsWith(`${flag}: "${key}`);
    throw isAboutKey ? new InputError(inFlagWords(error.message.slice(flag.length + 2))) : error;
  }
}

/** The settings of a command that `addSettings` was given. What the user should know of them is added to `notes`. */
export async function readSettings(command: Command, notes: string[] = []): Promise<Config> {
  const flags = command.opts<Record<string, string | boolean | undefined>>();
  const config = typeof flags.config === "string" ? await readConfig(flags.config, notes) : {};
  for (const key of KEYS) if (flags[key] !== undefined) Object.assign(config, await readSetting(key, flags[key]));
  return config;
}

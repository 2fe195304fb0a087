/** Finds the files that a command was told to read, so that it never writes over one. */
import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { parseJsonConfig } from "../io/json-config.ts";
import { readWhole } from "../jobs/disk.ts";

/** Every text within a value, and every item of a text that is a list. */
function textsIn(value: unknown): string[] {
  if (typeof value === "string") return [value, ...value.split(/[,="]/)];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** Whatever exists under a name that a flag other than `--out`, or the config file, gives. */
export function namedFiles(command: Command): string[] {
  const { out: _, ...flags } = command.opts();
  const paths = textsIn(flags);
  // A pipe cannot be read twice.
  if (flags.config && statSync(flags.config, { throwIfNoEntry: false })?.isFile()) {
    const texts = new Set(textsIn(parseJsonConfig(readWhole(flags.config), flags.config)));
    for (const text of texts) paths.push(resolve(dirname(flags.config), text));
  }
  return [...new Set(paths)].filter((path) => existsSync(path));
}

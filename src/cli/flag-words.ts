/** The library's messages name config keys. On the command line they name the flag to type instead. */
import type { Decision } from "../data/decision.ts";
import { InputError } from "../data/errors.ts";
import { configSchema, flagOf } from "../problem/config.ts";

/** A fault in a config file, which is mended at its key. */
export class ConfigFileError extends InputError {}

const QUOTED_KEY = /"([a-z][A-Za-z]*)((?:\.[a-z][A-Za-z]*)*)"(?:: (true|false|-?\d+(?:\.\d+)?|"[\w-]+"|\{[^\n']*\}))?/g;
/** A plain word in quotes could be the name of a column, so it counts as a key only where a setting would stand. */
const BEFORE_KEY =
  /(?:^|\. |\b(?:with|either|state|raise|lower|see|set|give|add|use|takes|when|word of|them in)\s|--[a-z-]+,? (?:or|and) )$/i;
const BEFORE_COLUMN = /\b(?:column|columns are|mean|value in|coordinate|axis|key|holds) $/;

function asTyped(key: string, path: string, value: string | undefined): string {
  const flag = flagOf(key);
  if (value === undefined) return path ? `"${path.slice(1)}" in ${flag}` : flag;
  if (path)
    return `${flag} '${path
      .slice(1)
      .split(".")
      .reduceRight((inner, name) => `{"${name}": ${inner}}`, value)}'`;
  if (value === "true") return flag;
  if (value === "false") return `--no-${flag.slice(2)}`;
  return `${flag} ${value.startsWith("{") ? `'${value}'` : value.replaceAll('"', "")}`;
}

/** `set "outside": "drop"` becomes `pass --outside drop`, and `"holdOut.share"` becomes `"share" in --hold-out`. */
export function inFlagWords(message: string): string {
  let text = "";
  let end = 0;
  for (const { 0: whole, 1: key, 2: path, 3: value, index } of message.matchAll(QUOTED_KEY)) {
    if (!Object.hasOwn(configSchema.shape, key)) continue;
    const before = text + message.slice(end, index);
    const isUnlikeColumn = /[A-Z]/.test(key) || path !== "" || value !== undefined;
    const isKey = isUnlikeColumn ? !BEFORE_COLUMN.test(before) && !/", $/.test(before) : BEFORE_KEY.test(before);
    if (!isKey) continue;
    text = before.replace(/\bset $/, "pass ").replace(/\bSet $/, "Pass ") + asTyped(key, path, value);
    end = index + whole.length;
  }
  return text + message.slice(end);
}

export function describeDecision({ evidence, override }: Decision): string {
  const flags = Object.entries(override).map(([key, value]) =>
    asTyped(key, "", value === null ? undefined : JSON.stringify(value)),
  );
  return `${evidence} To choose otherwise, give ${flags.join(", or ")}.`;
}

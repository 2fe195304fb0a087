/** Turns the text of a flag, or a path in a config file, into the value that a setting's schema wants. */
import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import type { z } from "zod";
import { InputError } from "../data/errors.ts";
import type { Column } from "../data/table.ts";
import { decodeText } from "../io/encoding.ts";
import { parseJsonConfig } from "../io/json-config.ts";
import { readPath } from "../io/node/read-path.ts";
import { readWhole } from "../run/node/disk.ts";

const NUMBER = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const DATE = String.raw`\d{4}-\d\d(?:-\d\d)?(?:[T ]\d\d(?::\d\d(?::\d\d(?:\.\d+)?)?)?(?:Z|[+-]\d\d:?\d\d)?)?`;
const IS_NUMBER = new RegExp(`^${NUMBER}$`, "i");
const RANGE = new RegExp(`^(${DATE}|${NUMBER}) *: *(${DATE}|${NUMBER})$`, "i");
const FILE_NAME = /\.(json|jsonc|geojson|csv|tsv|txt|parquet|xlsx|npy)(\.gz)?$/i;
/** The longest run of whole numbers that `1:50` may stand for. */
const LONGEST_RUN = 100_000;

function numberOrText(text: string): number | string {
  return IS_NUMBER.test(text) ? Number(text) : text;
}

/** `a:b,c:d` as pairs, if that is what the items are. */
function rangesOf(items: readonly string[]): (number | string)[][] | undefined {
  const matches = items.flatMap((item) => [RANGE.exec(item)?.slice(1).map(numberOrText) ?? []]);
  return matches.every((pair) => pair.length === 2) ? matches : undefined;
}

/** Numbers, with `3:6` standing for 3, 4, 5 and 6. */
function numbersOf(items: readonly string[]): (number | string)[] {
  return items.flatMap((item) => {
    const [first, last] = /^\d+:\d+$/.test(item) ? item.split(":").map(Number) : [];
    if (!(first <= last && last - first < LONGEST_RUN)) return [numberOrText(item)];
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

function valuesOf(column: Column, rowCount: number): (number | string)[] {
  const cells = Array.from({ length: rowCount }, (_, row) => column.original(row).trim());
  return column.kind === "number" ? cells.map(numberOrText) : cells;
}

/** What a file could be meant as, the likeliest first. */
async function readingsOfFile(path: string, schema: z.ZodType): Promise<unknown[]> {
  if (/\.(geo)?jsonc?$/i.test(path)) return [parseJsonConfig(readWhole(path), path)];
  if (schema.safeParse(["word", "list"]).success) {
    const text = decodeText(readWhole(path), path);
    return [text.split(/[\s,]+/).filter((word) => word !== "")];
  }
  const { columns, rowCount } = await readPath(path);
  const lists = columns.map((column) => [column.key, valuesOf(column, rowCount)] as const);
  const records = Array.from({ length: rowCount }, (_, row) =>
    Object.fromEntries(lists.map(([key, values]) => [key, values[row]])),
  );
  return [Object.fromEntries(lists), records, records.map(Object.values)];
}

/** If none fits, the one that is at least of the right type makes for the most helpful message. */
function bestOf(readings: readonly unknown[], schema: z.ZodType): unknown {
  const isMistyped = (issue: z.core.$ZodIssue): boolean =>
    issue.path.length === 0 &&
    (issue.code === "invalid_union"
      ? issue.errors.every((issues) => issues.some(isMistyped))
      : issue.code === "invalid_type");
  const faults = readings.map((reading) => schema.safeParse(reading).error?.issues ?? []);
  const exact = faults.findIndex((issues) => issues.length === 0);
  return readings[
    exact >= 0
      ? exact
      : Math.max(
          0,
          faults.findIndex((issues) => !issues.some(isMistyped)),
        )
  ];
}

/** The content of the file that `value` names, for a setting that takes no such text. Any other value is left as it is. */
export async function inlineFile(value: unknown, schema: z.ZodType, folder: string): Promise<unknown> {
  if (typeof value !== "string" || schema.safeParse(value).success) return value;
  const path = isAbsolute(value) ? value : join(folder, value);
  const takesContent = [[], {}].some((empty) => bestOf([undefined, empty], schema.nonoptional()) === empty);
  const isFile = FILE_NAME.test(value) || (value !== "" && existsSync(path));
  return takesContent && isFile ? bestOf(await readingsOfFile(path, schema), schema) : value;
}

/** The value that the text after `flag` stands for: a number, a word, a list, ranges, JSON, or a file's content. */
export async function readFlagValue(text: string, schema: z.ZodType, flag: string): Promise<unknown> {
  if (schema.safeParse(text).success) return text;
  if (/^\s*[[{]/.test(text)) return parseJsonConfig(text, flag);
  const items = text.split(",").map((item) => item.trim());
  const ranges = rangesOf(items);
  const lists = [...(ranges ? [ranges] : []), numbersOf(items), items];
  const truth = /^(true|false)$/.test(text) ? [text === "true"] : [];
  const value = bestOf([...truth, numberOrText(text.trim()), ...lists], schema);
  if (schema.safeParse(value).success && !FILE_NAME.test(text)) return value;
  const content = await inlineFile(text, schema, ".");
  if (content !== text) return content;
  if (!ranges && schema.safeParse([[0, 1]]).success && !schema.safeParse(1).success) {
    throw new InputError(`${flag} ${text}: expected ranges such as 0:1,-5:5 or 2020-01-01:2020-06-30, or a file.`);
  }
  return value;
}

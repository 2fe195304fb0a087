/** Turns the text of a flag, or a path in a config file, into the value that a setting's schema wants. */
import { createReadStream, existsSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import { z } from "zod";
import { InputError } from "../data/errors.ts";
import { isRecord } from "../data/records.ts";
import type { Column } from "../data/table.ts";
import { decodeText } from "../io/encoding.ts";
import { parseJsonConfig } from "../io/json-config.ts";
import { blamePath, readPath } from "../io/node/read-path.ts";
import { readWhole } from "../jobs/disk.ts";
import { takesMaps } from "../process/maps/settings.ts";
import { polygonOfTable } from "../process/regions/vertex-table.ts";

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
  // As numbers, the neurons 007 and 1.10 would be 7 and 1.1.
  const losesName = (cell: string): boolean => column.key === "neuron" && String(numberOrText(cell)) !== cell;
  return column.kind === "number" && !cells.some(losesName) ? cells.map(numberOrText) : cells;
}

/** What a file could be meant as, the likeliest first. */
async function readingsOfFile(path: string, schema: z.ZodType): Promise<unknown[]> {
  if (/\.(geo)?jsonc?$/i.test(path)) return [parseJsonConfig(readWhole(path), path)];
  if (schema.safeParse(["word", "list"]).success) {
    const text = decodeText(readWhole(path), path);
    return [text.split(/[\s,]+/).filter((word) => word !== "")];
  }
  const table = await readPath(path);
  const polygon = schema.safeParse({ type: "MultiPolygon" }).success && polygonOfTable(table);
  if (polygon) return [polygon];
  const { columns, rowCount } = table;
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

/** The types that a schema allows, with unions spelled out. */
export function alternativesOf(schema: z.core.$ZodType): z.core.$ZodType[] {
  if (schema instanceof z.ZodOptional) return alternativesOf(schema.unwrap());
  return schema instanceof z.ZodUnion ? schema.options.flatMap(alternativesOf) : [schema];
}

/** Whether a setting can be a list or an object, which a file could hold. */
function takesContent(schema: z.ZodType): boolean {
  return alternativesOf(schema).some(({ _zod }) => ["array", "tuple", "object", "record"].includes(_zod.def.type));
}

function namesFile(text: string, schema: z.ZodType, path: string): boolean {
  if (text === "" || !takesContent(schema)) return false;
  // Where both text and content are allowed, text is a file's name if it looks like one, or if there is such a file.
  if (schema.safeParse(text).success) {
    const takesAnyText = alternativesOf(schema).some((type) => type instanceof z.ZodString);
    return takesAnyText && (/[./\\]/.test(text) || existsSync(path));
  }
  return FILE_NAME.test(text) || existsSync(path);
}

/** Text names one file, or several with commas between them. */
async function inlineMaps(value: unknown, folder: string): Promise<unknown> {
  if (typeof value !== "string" && !Array.isArray(value)) return value;
  const pathOf = (text: string): string => (isAbsolute(text) ? text : join(folder, text));
  const { readMap } = await import("../process/maps/read-map.ts");
  const maps: unknown[] = [];
  for (const item of [value].flat()) {
    if (typeof item !== "string") {
      maps.push(item);
      continue;
    }
    for (const name of existsSync(pathOf(item)) ? [item] : item.split(",").map((part) => part.trim())) {
      if (name === "") throw new InputError(`The list of maps ${JSON.stringify(item)} lacks a file's name.`);
      maps.push(...(await blamePath(pathOf(name), (path) => readMap(createReadStream(path), basename(path)))));
    }
  }
  return maps;
}

/** The value with each file that it names, at any depth of objects, replaced by its content. Paths start at `folder`. */
export async function inlineFiles(value: unknown, schema: z.ZodType, folder: string): Promise<unknown> {
  if (takesMaps(schema)) return inlineMaps(value, folder);
  if (typeof value === "string") {
    const path = isAbsolute(value) ? value : join(folder, value);
    return namesFile(value, schema, path) ? bestOf(await readingsOfFile(path, schema), schema) : value;
  }
  if (!isRecord(value)) return value;
  const shapes = alternativesOf(schema).flatMap((type) => (type instanceof z.ZodObject ? [type.shape] : []));
  const entries: [string, unknown][] = [];
  for (const [key, item] of Object.entries(value)) {
    const inner = shapes.find((shape) => Object.hasOwn(shape, key))?.[key];
    entries.push([key, inner ? await inlineFiles(item, inner, folder) : item]);
  }
  return Object.fromEntries(entries);
}

/** The value that the text after `flag` stands for: a number, a word, a list, ranges, JSON, or a file's content. */
export async function readFlagValue(text: string, schema: z.ZodType, flag: string): Promise<unknown> {
  if (takesContent(schema) && /^\s*[[{]/.test(text)) return inlineFiles(parseJsonConfig(text, flag), schema, ".");
  if (schema.safeParse(text).success) return inlineFiles(text, schema, ".");
  const items = text.split(",").map((item) => item.trim());
  const ranges = rangesOf(items);
  const meant = ranges ? [ranges, numbersOf(items), ranges.flat()] : [numbersOf(items)];
  const lists = takesContent(schema) ? [...meant, items] : [];
  const truth = /^(true|false)$/.test(text) ? [text === "true"] : [];
  const value = bestOf([...truth, numberOrText(text.trim()), ...lists], schema);
  const isPath = FILE_NAME.test(text) || text.includes("/");
  if (schema.safeParse(value).success && !isPath) return value;
  if (namesFile(text, schema, text)) return inlineFiles(text, schema, ".");
  if (!ranges && schema.safeParse([[0, 1]]).success && !schema.safeParse(1).success) {
    throw new InputError(`${flag} ${text}: expected ranges such as 0:1,-5:5 or 2020-01-01:2020-06-30, or a file.`);
  }
  return value;
}

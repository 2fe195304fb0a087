/** Finds the column that a user means. */
import { distance } from "fastest-levenshtein";
import { foldName, splitName } from "./column-names.ts";
import { InputError } from "./errors.ts";
import type { Column, Table } from "./table.ts";

function withoutSeparators(key: string): string {
  return key.replace(/[\s_.-]/g, "");
}

function listNames(columns: readonly Column[]): string {
  const names = columns.slice(0, 30).map((column) => `"${column.name}"`);
  return names.join(", ") + (columns.length > names.length ? ` and ${columns.length - names.length} more` : "");
}

function notFound(table: Table, name: string): InputError {
  const start = `${table.name} has no column "${name}".`;
  if (!table.hasHeader) {
    return new InputError(`${start} It has no header, so give a column number from 1 to ${table.columns.length}.`);
  }
  const { key } = splitName(name);
  const nearest = table.columns.reduce((a, b) => (distance(key, b.key) < distance(key, a.key) ? b : a));
  const isNear =
    distance(key, nearest.key) <= Math.max(key.length, nearest.key.length) / 2 || nearest.key.startsWith(key);
  const hint = isNear ? ` Did you mean "${nearest.name}"?` : "";
  return new InputError(`${start}${hint} Its columns are ${listNames(table.columns)}.`);
}

/** By name in any letter case, with or without its unit; by the end of a dotted path; or by number, from 1. */
export function findColumn(table: Table, name: string): Column {
  const folded = foldName(name);
  const { key, unit } = splitName(folded);
  const tests: ((column: Column, position: number) => boolean)[] = [
    (column) => column.name === name.trim(),
    (column) => foldName(column.name) === folded,
    (column) => column.key === key && (!unit || !column.unit || foldName(column.unit) === unit),
    (column) => withoutSeparators(column.key) === withoutSeparators(folded),
    (column) => column.key.endsWith(`.${folded}`) || `properties.${column.key}` === folded,
    (_, position) => String(position + 1) === folded,
  ];
  for (const test of tests) {
    const matches = table.columns.filter(test);
    if (matches.length === 1) return matches[0];
    if (matches.length > 1) {
      throw new InputError(`${table.name}: "${name}" could be any of ${listNames(matches)}. Give the full name.`);
    }
  }
  throw notFound(table, name);
}

/** The column with the earliest of these keys, ignoring separators; failing that, a nested field with one. */
export function guessColumn(table: Table, usualKeys: readonly string[]): Column | undefined {
  for (const part of [(key: string) => key, (key: string) => key.slice(key.lastIndexOf(".") + 1)]) {
    for (const usual of usualKeys.map((key) => withoutSeparators(foldName(key)))) {
      const match =
        table.columns.find((column) => withoutSeparators(part(foldName(column.name))) === usual) ??
        table.columns.find((column) => withoutSeparators(part(column.key)) === usual);
      if (match) return match;
    }
  }
  return undefined;
}

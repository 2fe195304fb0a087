/** The first rows of a delimited file as text, from which its layout is told. */
import { isDate } from "../data/parse-date.ts";
import { isNumber } from "../data/parse-number.ts";
import { RowScanner } from "./row-scanner.ts";

export interface SampledRow {
  readonly number: number;
  readonly cells: readonly string[];
  readonly isComment: boolean;
}

/** The start of a file, and how many of its rows the user or a `sep=` line rules out. */
export interface FileHead {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly isWhole: boolean;
  readonly skipRows: number;
}

/** Spreadsheets' errors, such as `#N/A` and `#DIV/0!`, are values. */
export const commentMark = /^(#(?!N\/A$|[A-Z/0]+[!?]$)|%|\/\/|```)+\s*/;

const sampleSize = 400;

export function isValue(text: string): boolean {
  return isNumber(text) || isDate(text);
}

/** Empty rows are left out. */
export function sampleRows(head: FileHead, delimiter: string): SampledRow[] {
  const rows: SampledRow[] = [];
  let wanted = sampleSize;
  const scanner = new RowScanner(head.name, delimiter, (row) => {
    if (row.rowNumber <= head.skipRows) return;
    const cells = Array.from({ length: row.fieldCount }, (_, index) => row.field(index).trim());
    if (!cells.some(Boolean)) return;
    const isComment = commentMark.test(cells[0]) && row.bytes[row.starts[0] - 1] !== '"'.charCodeAt(0);
    rows.push({ number: row.rowNumber, cells, isComment });
    if (!isComment && --wanted === 0) row.stop();
  });
  scanner.push(head.bytes);
  if (head.isWhole) scanner.finish();
  return rows;
}

/** The commonest number of cells; among equals, the larger. */
export function usualWidth(rows: readonly SampledRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** The rows most likely to be data: the later half of those with the usual width. */
export function laterRows(rows: readonly SampledRow[], width: number): SampledRow[] {
  const regular = rows.filter(({ cells }) => cells.length === width);
  return regular.slice(Math.floor(regular.length / 2));
}

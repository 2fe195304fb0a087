/** How a column's values are stored. Readers fill these, and column.ts gives them their meaning. */
import type { DecimalMark } from "./parse-number.ts";

export interface Cells {
  readonly length: number;
  /** Set when the source itself says what the values are. */
  readonly kind?: "number" | "date" | "text";
  text(row: number): string;
  /**
   * The numbers that are quick to tell (milliseconds, if `kind` is "date"), with NaN where the caller must read the
   * text. The array may be the source's own, in which case those texts are missing values.
   */
  quickValues?(mark: DecimalMark): Float64Array;
  /** As a column's, for `text`. */
  copyDecimal?(row: number, out: Uint8Array, at: number): number;
}

/** Wraps numbers without copying them. */
export function numberCells(values: ArrayLike<number>): Cells {
  return {
    length: values.length,
    kind: "number",
    text: (row) => (Number.isNaN(values[row]) ? "" : String(values[row])),
    quickValues: () => (values instanceof Float64Array ? values : new Float64Array(values)),
  };
}

/** Wraps milliseconds since 1970 UTC. */
export function dateCells(times: Float64Array): Cells {
  return {
    length: times.length,
    kind: "date",
    text: (row) => (Number.isNaN(times[row]) ? "" : cellText(new Date(times[row]))),
    quickValues: () => times,
  };
}

export function tabulate(length: number, valueAt: (row: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = valueAt(row);
  return values;
}

/** Any JavaScript value as a cell's text. A list of plain values, such as words, is joined with spaces. */
export function cellText(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "";
  if (typeof value !== "object") return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "Invalid Date" : value.toISOString();
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value.join(" ");
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
}

/** Wraps an array of any values without copying it. */
export function arrayCells(values: ArrayLike<unknown>): Cells {
  const isBig = values instanceof BigInt64Array || values instanceof BigUint64Array;
  if (ArrayBuffer.isView(values) && !isBig) return numberCells(values as ArrayLike<number>);
  return {
    length: values.length,
    text: (row) => cellText(values[row]),
    quickValues: () =>
      tabulate(values.length, (row) => {
        const value = values[row];
        return typeof value === "number" || typeof value === "bigint" ? Number(value) : Number.NaN;
      }),
  };
}

export function quickValues(cells: Cells, mark: DecimalMark): Float64Array {
  return cells.quickValues?.(mark) ?? new Float64Array(cells.length).fill(Number.NaN);
}

export function selectCells(cells: Cells, rows: Int32Array): Cells {
  return {
    length: rows.length,
    kind: cells.kind,
    text: (row) => cells.text(rows[row]),
    quickValues(mark) {
      const all = quickValues(cells, mark);
      return tabulate(rows.length, (row) => all[rows[row]]);
    },
  };
}

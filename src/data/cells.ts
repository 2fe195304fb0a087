/** How a column's values are stored. Readers fill these, and column.ts gives them their meaning. */
import type { DecimalMark } from "./parse-number.ts";

export interface Cells {
  readonly length: number;
  /** Set when the source itself says what the values are. */
  readonly kind?: "number" | "date" | "text";
  /** All the values, when they are already doubles. NaN is missing. */
  readonly values?: Float64Array;
  text(row: number): string;
  /** The cell's number when that is quick to tell; otherwise NaN, and the caller reads the text. */
  number(row: number, mark: DecimalMark): number;
  /** Likewise for a date, in milliseconds. */
  time?(row: number): number;
}

/** Wraps numbers without copying them. */
export function numberCells(values: ArrayLike<number>): Cells {
  return {
    length: values.length,
    kind: "number",
    values: values instanceof Float64Array ? values : undefined,
    text: (row) => (Number.isNaN(values[row]) ? "" : String(values[row])),
    number: (row) => values[row],
  };
}

/** Wraps milliseconds since 1970 UTC. */
export function dateCells(times: Float64Array): Cells {
  return {
    length: times.length,
    kind: "date",
    text: (row) => (Number.isNaN(times[row]) ? "" : cellText(new Date(times[row]))),
    number: () => Number.NaN,
    time: (row) => times[row],
  };
}

/** Cells whose text is computed on demand. */
export function computedCells(length: number, text: (row: number) => string): Cells {
  return { length, text, number: () => Number.NaN };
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
    number(row) {
      const value = values[row];
      return typeof value === "number" || typeof value === "bigint" ? Number(value) : Number.NaN;
    },
  };
}

export function selectCells(cells: Cells, rows: Int32Array): Cells {
  return {
    length: rows.length,
    kind: cells.kind,
    text: (row) => cells.text(rows[row]),
    number: (row, mark) => cells.number(rows[row], mark),
    time: (row) => cells.time?.(rows[row]) ?? Number.NaN,
  };
}

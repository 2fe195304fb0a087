/** The sizes past which input is refused. */
import { InputError } from "./errors.ts";

const megabyte = 2 ** 20;

export const limits = {
  rows: 100_000_000,
  columns: 50_000,
  cells: 500_000_000,
  mapCells: 10_000_000,
  lineBytes: 16 * megabyte,
  /** One event of QuakeML, with all its picks. */
  eventBytes: 64 * megabyte,
  /** After decompression. */
  fileBytes: 4000 * megabyte,
  /** JSON and workbooks are parsed whole, as strings, which JavaScript engines cap near 512 MB. */
  wholeFileBytes: 500 * megabyte,
  /** HDF5 is read by WebAssembly, which addresses 2 GB. */
  hdf5MemoryBytes: 2000 * megabyte,
  /** The library copies an array within that memory. */
  hdf5ArrayBytes: 1500 * megabyte,
} as const;

const nouns: Record<keyof typeof limits, string> = {
  rows: "rows",
  columns: "columns",
  cells: "cells (rows times columns)",
  mapCells: "cells in a map. Crop it to the study area, or make its cells larger",
  lineBytes: "in one row (is a closing quote missing?)",
  eventBytes: "in one event",
  fileBytes: "unpacked",
  wholeFileBytes: "unpacked for this format (CSV, JSON Lines and Parquet files can be larger)",
  hdf5MemoryBytes: "for an HDF5 file that is packed, piped or opened in a browser",
  hdf5ArrayBytes: "for one array of a -v7.3 file",
};

/** Each function throws if the memory will not do. */
export interface ReadingBudget {
  /** Hears the least that a table will take in all. */
  foresee(bytes: number, where: string): void;
  /** Is called as the bytes come in, to look at what has been taken. */
  measure(where: string): void;
}

/** The least memory for a row with its results, for a cell, and for a byte of a file that is held whole. */
const LEAST_BYTES: { row: number; cell: number } & Partial<Record<keyof typeof limits, number>> = {
  row: 50,
  cell: 4,
  wholeFileBytes: 8,
  hdf5MemoryBytes: 3,
  hdf5ArrayBytes: 2,
};

let budget: ReadingBudget | undefined;

/** Memory belongs to the whole process, so one budget holds for every reader in it. */
export function budgetReading(given: ReadingBudget | undefined): void {
  budget = given;
}

/** Refuses an `amount` over the limit. `where` names the file, and the row if there is one. */
export function checkLimit(limit: keyof typeof limits, amount: number, where: string): void {
  const most = limits[limit];
  if (amount <= most) {
    if (limit === "fileBytes") budget?.measure(where);
    budget?.foresee((LEAST_BYTES[limit] ?? 0) * amount, where);
    return;
  }
  const size = limit.endsWith("Bytes") ? `${most / megabyte} MB` : most.toLocaleString("en-US");
  throw new InputError(`${where}: over the limit of ${size} ${nouns[limit]}.`);
}

/** For readers to call as a table grows. */
export function checkTableSize(rows: number, columns: number, where: string): void {
  if (rows <= limits.rows && columns <= limits.columns && rows * columns <= limits.cells) {
    budget?.foresee(rows * (LEAST_BYTES.row + LEAST_BYTES.cell * columns), where);
    return;
  }
  checkLimit("rows", rows, where);
  checkLimit("columns", columns, where);
  checkLimit("cells", rows * columns, where);
}

/** The cells of a map, from their numbers along its axes. */
export function countCells(cells: readonly number[], where: string): number {
  const count = cells.reduce((a, b) => a * b, 1);
  checkLimit("mapCells", count, `${where}, with ${cells.join(" x ")} cells`);
  return count;
}

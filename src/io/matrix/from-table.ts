/** Finds a matrix of neurons by frames in a table that was read from text, a workbook or the like. */
import type { TableParts } from "../../data/assemble-table.ts";
import { InputError } from "../../data/errors.ts";
import type { Column, Table } from "../../data/table.ts";
import { indices } from "../../math/arrays.ts";
import type { ReadOptions } from "../read-options.ts";
import { findLayout, mayHoldSpikes } from "./layout.ts";
import { denseMatrix } from "./matrix.ts";
import { type MatrixFacts, spikesOfMatrix } from "./read-matrix.ts";

const CLOCK_NAME = /^(t|time|times|timestamps?|seconds)$/;
const COUNTER_NAME = /^(frames?|index)$/;
/** Such as `cell_3`, `C003` and R's `V3`, or pandas' bare numbers. */
const NUMBERED = /^(c|cell|roi|neuron|unit|n|mean|v|var|column)?[\s_.#(]*\d+\)?$/i;
const PROBED_ROWS = 200;

/** NaN for a cell that is missing. One that holds no number is NaN too, and its error is added to `faults`. */
function valuesOf(column: Column, { rowCount }: Table, faults: InputError[]): Float64Array {
  const values = new Float64Array(rowCount).fill(Number.NaN);
  try {
    const rows = indices(rowCount).filter((row) => column.text(row) !== "");
    const known = (rows.length === rowCount ? column : column.select(rows)).numbers();
    for (const [at, row] of rows.entries()) values[row] = known[at];
    return values;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    faults.push(error);
    return values.map((_, row) => Number(column.text(row) || Number.NaN));
  }
}

/** Spares an ordinary table the reading of all its columns. */
function hasBlanks(columns: readonly Column[], { rowCount }: Table): boolean {
  const isBlank = (text: string): boolean => Number(text) === 0 || Number(text) === -1;
  const rows = Array.from({ length: PROBED_ROWS }, (_, at) => Math.floor((at * rowCount) / PROBED_ROWS));
  const blank = columns.filter((column) => rows.some((row) => isBlank(column.text(row))));
  return blank.length >= Math.min(columns.length / 2, 10);
}

/** Undefined if the table is one of points. Unasked, only columns that are numbered and not named count as a matrix. */
export function spikesOfTable(table: Table, options: ReadOptions): TableParts | undefined {
  // A reader may have turned its own matrix into the two columns of spikes already.
  if (!mayHoldSpikes(options) || (table.columns.length === 2 && table.columns[0].key === "neuron")) return undefined;
  const clock = table.columns.find(({ key, kind }) => CLOCK_NAME.test(key) && kind === "number");
  const names = table.columns[0].kind === "text" ? table.columns[0] : undefined;
  const columns = table.columns.filter(
    (column) => column !== clock && column !== names && !COUNTER_NAME.test(column.key),
  );
  const isStated = options.matrix !== undefined;
  if (!isStated && !(columns.every(({ name }) => NUMBERED.test(name)) && hasBlanks(columns, table))) return undefined;
  const faults: InputError[] = [];
  const values = columns.map((column) => valuesOf(column, table, faults));
  const matrix = denseMatrix(table.rowCount, columns.length, (row, column) => values[column][row]);
  const side = clock && ("columns" as const);
  // In a table of points, a bad cell matters only if its column is fitted.
  if (!findLayout(matrix, table.name, options, side)) return undefined;
  if (faults.length > 0) throw faults[0];
  const facts: MatrixFacts = {
    side,
    clock: clock && { times: clock.numbers(), source: `"${clock.name}"` },
    label: (line, side) =>
      (side === "rows" ? names?.text(line) : table.hasHeader && columns[line].name) || String(line + 1),
  };
  const parts = spikesOfMatrix(matrix, facts, table.name, options);
  return (
    parts && {
      ...parts,
      notes: [...table.notes, ...(parts.notes ?? [])],
      decisions: [...(table.decisions ?? []), ...(parts.decisions ?? [])],
    }
  );
}

/** Finds a matrix of neurons by frames in a table that was read from text, a workbook or the like. */
import type { TableParts } from "../../data/assemble-table.ts";
import { tabulate } from "../../data/cells.ts";
import { MissingValueError } from "../../data/column.ts";
import { InputError } from "../../data/errors.ts";
import type { Column, Table } from "../../data/table.ts";
import type { ReadOptions } from "../read-options.ts";
import { mayHoldSpikes } from "./layout.ts";
import { denseMatrix } from "./matrix.ts";
import { spikesOfMatrix } from "./read-matrix.ts";

const CLOCK_NAME = /^(t|time|times|timestamps?|seconds)$/;
const COUNTER_NAME = /^(frames?|index)$/;
/** Such as `cell_3`, `C003` and R's `V3`, or pandas' bare numbers. */
const NUMBERED = /^(c|cell|roi|neuron|unit|n|mean|v|var|column)?[\s_.#(]*\d+\)?$/i;
const PROBED_ROWS = 200;

function valuesOf(column: Column, { rowCount }: Table): Float64Array {
  try {
    return column.numbers();
  } catch (error) {
    if (!(error instanceof MissingValueError)) throw error;
    const rows = Int32Array.from({ length: rowCount }, (_, row) => row).filter((row) => column.text(row) !== "");
    const [known, values] = [column.select(rows).numbers(), tabulate(rowCount, () => Number.NaN)];
    for (const [at, row] of rows.entries()) values[row] = known[at];
    return values;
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
  if (!mayHoldSpikes(options) || table.columns.some(({ key }) => key === "neuron" && table.columns.length === 2))
    return undefined;
  const clock = table.columns.find(({ key }) => CLOCK_NAME.test(key));
  const names = table.columns[0].kind === "text" && table.columns[0] !== clock ? table.columns[0] : undefined;
  const columns = table.columns.filter(
    (column) => column !== clock && column !== names && !COUNTER_NAME.test(column.key),
  );
  const isStated = options.matrix !== undefined;
  if (!isStated && !(columns.every(({ name }) => NUMBERED.test(name)) && hasBlanks(columns, table))) return undefined;
  let [values, times]: [Float64Array[], Float64Array | undefined] = [[], undefined];
  try {
    values = columns.map((column) => valuesOf(column, table));
    times = clock?.numbers();
  } catch (error) {
    if (isStated || !(error instanceof InputError)) throw error;
    return undefined;
  }
  const facts = {
    side: clock ? ("columns" as const) : undefined,
    clock: clock && { times, source: `"${clock.name}"` },
    label: (line: number, side: string): string =>
      (side === "rows" ? names?.text(line) : table.hasHeader && columns[line].name) || String(line + 1),
  };
  const matrix = denseMatrix(table.rowCount, columns.length, (row, column) => values[column][row]);
  const parts = spikesOfMatrix(matrix, facts, table.name, options);
  return (
    parts && {
      ...parts,
      notes: [...table.notes, ...(parts.notes ?? [])],
      decisions: [...(table.decisions ?? []), ...(parts.decisions ?? [])],
    }
  );
}

/** Tables with some of another table's rows. Messages still name each row's place in the file. */

import { filtered, indices } from "../math/arrays.ts";
import { InputError } from "./errors.ts";
import type { Column, Table } from "./table.ts";

export function selectRows(table: Table, rows: Int32Array): Table {
  return {
    ...table,
    rowCount: rows.length,
    columns: table.columns.map((column) => column.select(rows)),
    locate: (row) => table.locate(rows[row]),
  };
}

/** Leaves out the rows that lack a value in any of `columns`, and counts them in a note. Find columns anew in the result. */
export function dropIncompleteRows(table: Table, columns: readonly Column[]): Table {
  const isIncomplete = new Uint8Array(table.rowCount);
  const names = new Set<string>();
  for (const column of columns) {
    for (let row = 0; row < table.rowCount; row++) {
      if (column.text(row) !== "") continue;
      isIncomplete[row] = 1;
      names.add(`"${column.name}"`);
    }
  }
  if (names.size === 0) return table;
  const rows = filtered(indices(table.rowCount), (row) => !isIncomplete[row]);
  const cause = `a missing value in ${[...names].join(" or ")}`;
  if (rows.length === 0) throw new InputError(`${table.name}: every row has ${cause}.`);
  const first = table.locate(isIncomplete.indexOf(1));
  const note = `Dropped ${table.rowCount - rows.length} of ${table.rowCount} rows for ${cause} (the first is ${first}).`;
  return { ...selectRows(table, rows), notes: [...table.notes, note] };
}

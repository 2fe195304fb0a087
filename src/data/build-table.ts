/** Makes a table of data that are already in memory. */
import { assembleTable, type TableParts } from "./assemble-table.ts";
import { arrayCells } from "./cells.ts";
import type { CellOptions } from "./column.ts";
import { InputError } from "./errors.ts";
import { isRecord, RecordColumns } from "./records.ts";
import type { Table } from "./table.ts";

/** A table, arrays by column name, an array of records, or an array of rows such as `[x, y]`. */
export type TableInput =
  Table | Readonly<Record<string, ArrayLike<unknown>>> | readonly object[] | readonly ArrayLike<unknown>[];

function isTable(input: unknown): input is Table {
  return isRecord(input) && typeof input.locate === "function";
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

function partsOfLists(rows: readonly unknown[], width: number, name: string): TableParts {
  const odd = rows.findIndex((row) => !isList(row) || row.length !== width);
  if (odd >= 0)
    throw new InputError(`${name}, row ${odd + 1}: expected a list of ${width} values, as in the first row.`);
  const lists = rows as readonly ArrayLike<unknown>[];
  const columns = Array.from({ length: width }, (_, position) => ({
    name: "",
    cells: arrayCells(lists.map((row) => row[position])),
  }));
  return { columns, hasHeader: false };
}

function partsOfRows(rows: readonly unknown[], name: string): TableParts {
  if (isList(rows[0])) return partsOfLists(rows, rows[0].length, name);
  if (typeof rows[0] === "number") return { columns: [{ name: "", cells: arrayCells(rows) }], hasHeader: false };
  const records = new RecordColumns(name);
  for (const [row, record] of rows.entries()) {
    if (!isRecord(record)) throw new InputError(`${name}, row ${row + 1}: expected a record such as {"x": 1, "y": 2}.`);
    records.add(record);
  }
  return { columns: records.finish() };
}

/** The columns in an array of rows or an object of arrays. */
export function partsOf(input: unknown, name: string): TableParts {
  if (Array.isArray(input)) return partsOfRows(input, name);
  if (!isRecord(input)) throw new InputError(`${name} must be an array of records or an object of arrays.`);
  const columns = Object.entries(input).map(([key, values]) => {
    if (!isList(values)) throw new InputError(`${name}: "${key}" must be an array with one value for each row.`);
    return { name: key, cells: arrayCells(values) };
  });
  return { columns };
}

/** Columns given as arrays are not copied, so they must not change while the table is in use. */
export function tableFrom(input: TableInput, name = "data", options: CellOptions = {}): Table {
  if (typeof input === "string")
    throw new InputError(`${name} is text. Read a file first, with readPath or readTable.`);
  return isTable(input) ? input : assembleTable(name, partsOf(input, name), options);
}

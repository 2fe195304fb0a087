/** Joins the tables of several files into one. */
import type { Cells } from "./cells.ts";
import { CellColumn, type CellOptions, type ColumnContext } from "./column.ts";
import { InputError } from "./errors.ts";
import { checkTableSize } from "./limits.ts";
import type { Column, Table } from "./table.ts";

function matchingColumns(tables: readonly Table[]): Column[][] {
  const [first] = tables;
  const namesake = (table: Table, name: string, other: Table): Column => {
    const column = table.columns.find((column) => column.name === name);
    if (column) return column;
    throw new InputError(
      `${table.name} has no column "${name}", which ${other.name} has. The files must have the same.`,
    );
  };
  for (const table of tables) for (const { name } of table.columns) namesake(first, name, table);
  return first.columns.map(({ name }) => tables.map((table) => namesake(table, name, first)));
}

/** NaN where a part has a bad cell, so that the whole column finds it again and says so itself. */
function joinedNumbers(parts: readonly Column[], starts: readonly number[], length: number): Float64Array {
  const values = new Float64Array(length).fill(Number.NaN);
  for (const [part, column] of parts.entries()) {
    try {
      values.set(column.numbers(), starts[part]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return values;
}

/** One table below the other, with a further `column` that holds each one's label. Columns are matched by name. */
export function stackTables(
  tables: readonly Table[],
  column: string,
  labels: readonly string[],
  options: CellOptions = {},
): Table {
  const name =
    tables.length > 2
      ? `${tables[0].name} and ${tables.length - 1} more files`
      : tables.map(({ name }) => name).join(" and ");
  const starts: number[] = [];
  let length = 0;
  for (const { rowCount } of tables) {
    starts.push(length);
    length += rowCount;
  }
  const matched = matchingColumns(tables);
  checkTableSize(length, matched.length + 1, name);
  const partOf = new Int32Array(length);
  for (const [part, start] of starts.entries()) partOf.fill(part, start, starts[part + 1]);

  const context: ColumnContext = {
    // Numbers whose decimal mark is known come with a point.
    options: { ...options, decimal: options.decimal && "." },
    locate: (row) => tables[partOf[row]].locate(row - starts[partOf[row]]),
    tableMark: () => undefined,
  };
  const columns = matched.map((parts) => {
    const cells: Cells = {
      length,
      text: (row) => parts[partOf[row]].original(row - starts[partOf[row]]),
      quickValues: () => joinedNumbers(parts, starts, length),
    };
    return new CellColumn(parts[0].name, cells, context);
  });
  columns.push(new CellColumn(column, { length, kind: "text", text: (row) => labels[partOf[row]] }, context));
  const coverages = new Map(
    tables.flatMap(({ coverage }, part) => (coverage ? [[labels[part], coverage] as const] : [])),
  );
  return {
    name,
    rowCount: length,
    columns,
    hasHeader: tables.every(({ hasHeader }) => hasHeader),
    decisions: [
      ...new Map(tables.flatMap(({ decisions = [] }) => decisions).map((one) => [one.evidence, one])).values(),
    ],
    notes: [...new Set(tables.flatMap(({ notes }) => notes))],
    coverages: coverages.size > 0 ? coverages : undefined,
    locate: context.locate,
  };
}

const FILE_COLUMN = "file";

/** Several files as one table, with the name of the new column that tells them apart. */
export function stackFiles(
  tables: readonly Table[],
  labels: readonly string[],
  options: CellOptions,
): { table: Table; column: string } {
  const taken = tables[0].columns.map(({ name }) => name.toLowerCase());
  let column = FILE_COLUMN;
  for (let copy = 1; taken.includes(column); copy++) column = `${FILE_COLUMN}_${copy}`;
  return { table: stackTables(tables, column, labels, options), column };
}

export function checkReplicateOfFiles(replicate: string | undefined, column: string): void {
  if (replicate === undefined || replicate === column) return;
  throw new InputError(
    `Each of several files is one replicate, so --replicate ${replicate} cannot go with them. To tell ` +
      "replicates apart by that column, join the files into one.",
  );
}

/** A table as plain data, which can be posted to another thread or stored, and read there just as it was. */
import { type Cells, numberCells, quickValues } from "./cells.ts";
import { CellColumn, type CellOptions } from "./column.ts";
import type { DecimalMark } from "./parse-number.ts";
import type { Column, Coverage, Table } from "./table.ts";

interface PlainColumn {
  readonly name: string;
  readonly kind?: Cells["kind"];
  /** Absent if each is just its number. */
  readonly texts?: readonly string[];
  /** Present if the source itself holds numbers or dates. */
  readonly values?: Float64Array;
  readonly options?: CellOptions;
  readonly tableMark?: DecimalMark;
}

/** A map may have become a list of its entries. */
export type PlainTable = Omit<Table, "columns" | "locate"> & { readonly columns: readonly PlainColumn[] };

function plainColumn(column: Column, length: number): PlainColumn {
  const { name } = column;
  if (!(column instanceof CellColumn)) return { name, texts: Array.from({ length }, (_, row) => column.original(row)) };
  const { cells, context } = column;
  const { kind } = cells;
  const values = kind === "number" || kind === "date" ? quickValues(cells, ".") : undefined;
  const spelled = values && numberCells(values);
  const isSpelled = kind === "number" && values?.every((_, row) => cells.text(row) === spelled?.text(row));
  const texts = isSpelled ? undefined : Array.from({ length }, (_, row) => cells.text(row));
  // The context may hold a fit's whole settings, which are no part of its data.
  const { decimal, dateOrder, epochUnit, readerVersion } = context.options;
  const options = { decimal, dateOrder, epochUnit, readerVersion } satisfies Record<keyof CellOptions, unknown>;
  return { name, kind, texts, values, options, tableMark: context.tableMark() };
}

export function plainTable({ columns, locate: _, ...facts }: Table): PlainTable {
  return { ...facts, columns: columns.map((column) => plainColumn(column, facts.rowCount)) };
}

function withMap(coverage: Coverage): Coverage {
  return { ...coverage, observed: new Map(coverage.observed) };
}

/** Its messages count the rows from 1, wherever they stood in a file. */
export function reviveTable({ columns, coverage, coverages, ...facts }: PlainTable): Table {
  const locate = (row: number): string => `${facts.name}, row ${row + 1}`;
  const revive = ({ name, kind, texts, values, options = {}, tableMark }: PlainColumn): Column => {
    const cells: Cells = texts
      ? { length: texts.length, kind, text: (row) => texts[row], quickValues: values && (() => values) }
      : numberCells(values ?? []);
    return new CellColumn(name, cells, { options, locate, tableMark: () => tableMark });
  };
  return {
    ...facts,
    columns: columns.map(revive),
    coverage: coverage && withMap(coverage),
    coverages: coverages && new Map(Array.from(coverages, ([label, each]) => [label, withMap(each)])),
    locate,
  };
}

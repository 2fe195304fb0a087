/** The last step of every reader: turns named cells into a table with tidy, distinct column names. */
import type { Cells } from "./cells.ts";
import { CellColumn, type CellOptions, type ColumnContext, sampleCells } from "./column.ts";
import { claimName } from "./column-names.ts";
import type { Decision } from "./decision.ts";
import { InputError } from "./errors.ts";
import { checkTableSize } from "./limits.ts";
import { isDate } from "./parse-date.ts";
import { type DecimalMark, evidentMark, isNumber } from "./parse-number.ts";
import type { Coverage, Table } from "./table.ts";

export interface NamedCells {
  /** Empty when the source gives none. */
  readonly name: string;
  readonly cells: Cells;
}

/** What a reader found. */
export interface TableParts {
  readonly columns: readonly NamedCells[];
  /** True unless given. */
  readonly hasHeader?: boolean;
  readonly notes?: readonly string[];
  readonly decisions?: readonly Decision[];
  readonly coverage?: Coverage;
  /** Where a row stands in its file; `row 1` and so on unless given. */
  readonly place?: (row: number) => string;
  /** The decimal mark to assume for `1,234` when no cell of the table tells. */
  readonly likelyMark?: DecimalMark;
}

/** What R, readr and pandas call the column of row names. */
const indexName = /^(|Unnamed: 0|\.\.\.1|__index_level_0__)$/;

function everyCell(cells: Cells, test: (text: string, row: number) => boolean): boolean {
  for (let row = 0; row < cells.length; row++) if (!test(cells.text(row), row)) return false;
  return true;
}

/**
 * Leaves out nameless empty columns and row counters. Other row names are kept as text, so that none is guessed to be a
 * coordinate; dates and fractions under no name are data.
 */
function tidyColumns(parts: TableParts, notes: string[]): NamedCells[] {
  const isFilled = ({ name, cells }: NamedCells): boolean => name.trim() !== "" || !everyCell(cells, (text) => !text);
  // Without a header, columns go by their numbers, which must not shift.
  if (parts.hasHeader === false) return parts.columns.slice(0, Math.max(1, parts.columns.findLastIndex(isFilled) + 1));
  const filled = parts.columns.filter(isFilled);
  return filled.flatMap(({ name, cells }, position) => {
    const isIndex = indexName.test(name.trim()) && (position === 0 || name.trim() !== "");
    if (!isIndex || sampleCells(cells).some((text) => isNumber(text) && /[.,]\d*[1-9]/.test(text)))
      return [{ name, cells }];
    const first = cells.text(0) === "0" ? 0 : 1;
    if (filled.length > 1 && everyCell(cells, (text, row) => text === String(first + row))) {
      notes.push("Left out the unnamed column that numbers the rows.");
      return [];
    }
    if (isDate(cells.text(0))) return [{ name: "row_name", cells }];
    const asText: Cells = {
      length: cells.length,
      kind: "text",
      text: (row) => cells.text(row),
    };
    return [{ name: "row_name", cells: asText }];
  });
}

function markOfTable(columns: readonly NamedCells[], likely: DecimalMark | undefined): DecimalMark | undefined {
  const samples = columns.map(({ cells }) => (cells.kind ? [] : sampleCells(cells)));
  const numbers = samples.filter((sample) => sample.every(isNumber)).flat();
  return evidentMark(numbers) ?? (numbers.some((text) => text.includes(",")) ? likely : undefined);
}

export function assembleTable(name: string, parts: TableParts, options: CellOptions = {}): Table {
  const rowCount = parts.columns[0]?.cells.length ?? 0;
  const uneven = parts.columns.find(({ cells }) => cells.length !== rowCount);
  if (uneven) {
    throw new InputError(
      `${name}: column "${uneven.name}" has ${uneven.cells.length} values, but "${parts.columns[0].name}" has ${rowCount}.`,
    );
  }
  if (rowCount === 0) throw new InputError(`${name} has no rows of data.`);
  checkTableSize(rowCount, parts.columns.length, name);

  const notes = [...(parts.notes ?? [])];
  const kept = tidyColumns(parts, notes);
  const { place = (row: number): string => `row ${row + 1}` } = parts;
  let found: { mark: DecimalMark | undefined } | undefined;
  const context: ColumnContext = {
    options,
    locate: (row) => `${name}, ${place(row)}`,
    tableMark() {
      found ??= { mark: markOfTable(kept, parts.likelyMark) };
      return found.mark;
    },
  };
  const taken = new Set<string>();
  const columns = kept.map((column, position) => {
    const given = column.name.trim() || `column${position + 1}`;
    const distinct = claimName(given, taken);
    if (distinct !== given) notes.push(`The name "${given}" is repeated, so column ${position + 1} is "${distinct}".`);
    return new CellColumn(distinct, column.cells, context);
  });
  const { hasHeader = true, decisions, coverage } = parts;
  return { name, rowCount, columns, hasHeader, notes, decisions, coverage, locate: context.locate };
}

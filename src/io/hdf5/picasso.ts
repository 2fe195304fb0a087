/** Reads the table of localisations that Picasso saves. */
import type * as H5 from "h5wasm";
import type { TableParts } from "../../data/assemble-table.ts";
import { arrayCells } from "../../data/cells.ts";
import { checkTableSize } from "../../data/limits.ts";

/** The library makes an array of every record, so a large table is read in parts. */
const rowsAtOnce = 1 << 15;
const [integerClass, floatClass] = [0, 1];

/** Picasso marks its files with a format from 1.0 on, and raises the first number when a meaning such as a unit changes. */
function unitsNote(format: unknown): string {
  if (format === undefined) return "It gives x and y in camera pixels, and any z in nm.";
  if (Number.parseInt(String(format), 10) === 1) return "It gives every length in nm.";
  return `Its format, ${String(format).slice(0, 20)}, is newer than 1, which gives every length in nm. Check its units.`;
}

/** `format` is the file's attribute `picasso_format`. */
export function localisationParts(locs: H5.Dataset, name: string, format: unknown): TableParts {
  const members = locs.metadata.compound_type?.members ?? [];
  const rowCount = locs.shape?.[0] ?? 0;
  checkTableSize(rowCount, members.length, name);
  const values = members.map(({ type, size }): Record<number, unknown> & ArrayLike<unknown> => {
    if (type === floatClass && size === 4) return new Float32Array(rowCount);
    return type === floatClass || type === integerClass ? new Float64Array(rowCount) : new Array(rowCount);
  });
  for (let first = 0; first < rowCount; first += rowsAtOnce) {
    const records = locs.slice([[first, Math.min(rowCount, first + rowsAtOnce)]]) as unknown[][];
    for (const [field, column] of values.entries()) {
      const isNumber = ArrayBuffer.isView(column);
      for (let row = 0; row < records.length; row++) {
        column[first + row] = isNumber ? Number(records[row][field]) : records[row][field];
      }
    }
  }
  return {
    columns: members.map((member, field) => ({ name: member.name, cells: arrayCells(values[field]) })),
    notes: [`Read Picasso's table of localisations. ${unitsNote(format)}`],
  };
}

/** A spreadsheet's row of totals, which would otherwise be fitted as a point far from all others. */
import { InputError } from "../data/errors.ts";
import type { Column, Table } from "../data/table.ts";

const LABEL = /^(grand )?(total|sum)s?:?$/i;
/** The total may have been rounded for display. */
const TOLERANCE = 1e-3;

function endsInItsSum(column: Column, last: number): boolean {
  const valueAt = (row: number): number => Number(column.text(row).replace(",", ".")) || 0;
  let sum = 0;
  for (let row = 0; row < last; row++) sum += valueAt(row);
  return Math.abs(valueAt(last) - sum) < TOLERANCE * Math.abs(sum);
}

/** Refuses a table whose last row is labelled as a total and holds the sum of a column. */
export function refuseTotalRow(table: Table): void {
  const last = table.rowCount - 1;
  if (last < 2 || !table.columns.some((column) => LABEL.test(column.text(last)))) return;
  const summed = table.columns.find((column) => column.kind === "number" && endsInItsSum(column, last));
  if (summed) throw new InputError(`${table.locate(last)} is the total of "${summed.name}", not data. Remove the row.`);
}

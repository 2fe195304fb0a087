/** Entries for the account of a fit's rows. */
import type { Table } from "../../data/table.ts";
import type { LeftOut } from "../../process/dataset.ts";

/** One entry for `rows`, which are in order, or none if there are none. */
export function leaveOut(table: Table, rows: ArrayLike<number>, reason: string): LeftOut[] {
  return rows.length === 0 ? [] : [{ reason, count: rows.length, first: table.locate(rows[0]) }];
}

export function countRows(count: number): string {
  return count === 1 ? "1 row" : `${count} rows`;
}

/** Finds the column of times that a user names, with its other half if the date and the time of day lie apart. */
import { findColumn } from "./find-column.ts";
import { withItsClock, withItsDate } from "./joined-time.ts";
import { type ReaderSettings, readsAsOf } from "./reader-version.ts";
import type { Column, Table } from "./table.ts";

/** A date that is listed among the coordinates is taken as it stands. What was done is added to `notes`. */
export function findTime(
  table: Table,
  name: string,
  settings: ReaderSettings & { coords?: readonly string[] },
  notes: string[],
): Column {
  const column = withItsDate(table, findColumn(table, name));
  const isListed = settings.coords?.some((listed) => findColumn(table, listed) === column);
  return readsAsOf(2, settings) && !isListed ? withItsClock(table, column, notes) : column;
}

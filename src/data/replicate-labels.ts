/** Which replicate each row is in. */
import { categorise } from "./categories.ts";
import { findColumn } from "./find-column.ts";
import type { Categories, Table } from "./table.ts";

/** Labels such as `treated/cell 1`. */
export function crossed(conditions: Categories, { labels, codes }: Categories): Categories {
  return categorise(codes.length, (row) => `${conditions.labels[conditions.codes[row]]}/${labels[codes[row]]}`);
}

/**
 * People number their cells from 1 in each condition. So if a name is found in two conditions, every replicate is named
 * by its condition too, and `isCrossed` is true.
 */
export function replicateLabels(
  table: Table,
  { replicate, condition }: { readonly replicate: string; readonly condition?: string },
): Categories & { readonly isCrossed: boolean } {
  const own = findColumn(table, replicate).categories();
  if (condition === undefined) return { ...own, isCrossed: false };
  const conditions = findColumn(table, condition).categories();
  const found = new Int32Array(own.labels.length);
  for (let row = 0; row < table.rowCount; row++) found[own.codes[row]] = conditions.codes[row];
  if (own.codes.every((code, row) => found[code] === conditions.codes[row])) return { ...own, isCrossed: false };
  return { ...crossed(conditions, own), isCrossed: true };
}

/** Accounts for every row that was read. */

import { sum } from "../math/arrays.ts";
import { FILTERED } from "../problem/row-account.ts";
import type { RowAccount } from "../process/dataset.ts";
import type { Evidence } from "./evidence.ts";
import { labelledCount } from "./rows.ts";

/** The problem's account, in which repeats that the model set aside now count as fitted if they got a label. */
export function accountForRows({ problem: { rowAccount, selection, dataset }, points }: Evidence): RowAccount {
  const { read } = rowAccount;
  const fitted = labelledCount(points);
  const heldOut = dataset.rows.length - dataset.count;
  if (fitted === rowAccount.fitted && heldOut === rowAccount.heldOut) return rowAccount;
  const { filterReason: reason = FILTERED } = selection;
  const others = rowAccount.leftOut.filter((entry) => entry.reason !== reason);
  const count = read - fitted - heldOut - sum(others.map((entry) => entry.count));
  return { read, fitted, heldOut, leftOut: count > 0 ? [...others, { reason, count }] : others };
}

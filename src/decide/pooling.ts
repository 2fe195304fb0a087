/** Settles what the replicates share, and which condition each is in. */
import { tidyLabel } from "../data/categories.ts";
import { InputError } from "../data/errors.ts";
import { findColumn } from "../data/find-column.ts";
import type { Table } from "../data/table.ts";
import type { Reasons, Replicates } from "../process/dataset.ts";
import type { Pooling, PoolingSettings } from "../process/pooling/settings.ts";

type Settings = PoolingSettings & { readonly replicate?: string };

const MOST_CONDITIONS = 50;
const MOST_LISTED = 8;

function listed(names: readonly string[]): string {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
  return `${names
    .slice(0, MOST_LISTED)
    .map((name) => `"${name}"`)
    .join(", ")}${more}`;
}

/** Without a column of replicates, each condition is one. */
export function replicatesOfConditions({ replicate, condition, reference }: Settings): Settings {
  if (reference !== undefined && condition === undefined) {
    throw new InputError('"reference" names a condition, so it needs the column that holds them: give --condition.');
  }
  return replicate === undefined && condition !== undefined ? { replicate: condition } : {};
}

function readConditions(table: Table, { labels, ofRow }: Replicates, name: string, reference?: string): Pooling {
  const column = findColumn(table, name);
  const categories = column.categories();
  const names = new Array<string>(labels.length);
  const found = new Set<string>();
  for (let row = 0; row < table.rowCount; row++) {
    if (ofRow[row] < 0 || names[ofRow[row]] !== undefined) continue;
    names[ofRow[row]] = categories.labels[categories.codes[row]];
    found.add(names[ofRow[row]]);
  }
  const all = [...found];
  if (all.length < 2) {
    throw new InputError(
      `${table.name}: "${column.name}" is ${listed(all)} in every row, so there is nothing to compare.`,
    );
  }
  if (all.length > MOST_CONDITIONS) {
    throw new InputError(
      `${table.name}: "${column.name}" has ${all.length} different values, and the limit is ${MOST_CONDITIONS} conditions.`,
    );
  }
  const first = reference === undefined ? all[0] : [reference, tidyLabel(reference)].find((each) => found.has(each));
  if (first === undefined) {
    throw new InputError(
      `${table.name}: the reference is "${reference}", but "${column.name}" holds only ${listed(all)}.`,
    );
  }
  const conditions = [first, ...all.filter((each) => each !== first)];
  return { conditions, conditionOf: Int32Array.from(names, (each) => conditions.indexOf(each)) };
}

/** The conditions that have one replicate. */
export function loneConditions({ conditions, conditionOf }: Pooling): string[] {
  return conditions.filter((_, c) => conditionOf.indexOf(c) === conditionOf.lastIndexOf(c));
}

export function planPooling(
  table: Table,
  replicates: Replicates | undefined,
  { pooling, condition, reference }: Settings,
  remarks: Reasons,
): { plan?: Pooling; settings: PoolingSettings } {
  if (!replicates || pooling === "complete") return { settings: {} };
  if (condition === undefined) {
    if (replicates.labels.length < 2) return { settings: {} };
    if (pooling === undefined) {
      remarks.decisions.push({
        key: "pooling",
        value: "partial",
        evidence: "Replicates differ, so each has its own rates, size and width, drawn around those of them all.",
        override: { pooling: "complete" },
      });
    }
    const plan = { conditions: [""], conditionOf: new Int32Array(replicates.labels.length) };
    return { plan, settings: { pooling: "partial" } };
  }
  const plan = readConditions(table, replicates, condition, reference?.toString());
  const [first] = plan.conditions;
  if (reference === undefined) {
    const evidence = `The other conditions are compared with "${first}", the first in the file.`;
    remarks.decisions.push({ key: "reference", value: first, evidence, override: { reference: null } });
  }
  const lone = loneConditions(plan);
  if (lone.length > 0) {
    remarks.warnings.push(
      `${listed(lone)} ${lone.length > 1 ? "each have" : "has"} only one replicate, so a comparison cannot tell the treatment ` +
        "from the replicate. Its interval rests on an assumption of how much such replicates differ.",
    );
  }
  return { plan, settings: { pooling: "partial", condition: findColumn(table, condition).name, reference: first } };
}

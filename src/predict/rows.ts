/** Reads where new rows lie, from the columns that the fit used. */
import { foldName } from "../data/column-names.ts";
import { InputError } from "../data/errors.ts";
import { findColumn } from "../data/find-column.ts";
import { crossed } from "../data/replicate-labels.ts";
import type { Table } from "../data/table.ts";
import type { Problem } from "../problem/problem.ts";
import { readAxis } from "../process/axes.ts";
import { listReplicates, type Site, siteOf, sitesOf } from "./site.ts";

/** Columns are found by name, or else taken in order. */
export function coordinatesOfRows(problem: Problem, table: Table): Float64Array[] {
  const { axes } = problem.dataset.domain;
  const isByOrder = !(table.hasHeader && problem.table.hasHeader) && table.columns.length === axes.length;
  return axes.map(
    ({ name, kind }, d) => readAxis(isByOrder ? table.columns[d] : findColumn(table, name), kind === "date")[1],
  );
}

/** Each row's site: the one that is named, or else that of its replicate in the fit's column. */
export function sitesOfRows(
  problem: Problem,
  table: Table,
  replicate: string | number | undefined,
): (row: number) => Site {
  const { replicates } = problem.dataset.domain;
  if (!replicates || replicate !== undefined) {
    const site = siteOf(problem, replicate);
    return () => site;
  }
  const column = table.columns.find(({ name }) => foldName(name) === foldName(replicates.column));
  if (!column) {
    throw new InputError(
      `${table.name} has no column "${replicates.column}" to say which replicate each point is in. ` +
        `Add it, or choose one for all with --replicate: ${listReplicates(replicates)}.`,
    );
  }
  const known = new Map(sitesOf(problem).map((site) => [site.replicate, site]));
  const own = column.categories();
  const { condition } = problem.config;
  const conditions = condition && table.columns.find(({ name }) => foldName(name) === foldName(condition));
  const { labels, codes } =
    conditions && !own.labels.every((label) => known.has(label)) ? crossed(conditions.categories(), own) : own;
  const sites = labels.map((label, code) => {
    const site = known.get(label);
    if (site) return site;
    throw new InputError(
      `${table.locate(codes.indexOf(code))}: the fit has no replicate "${label}", only ${listReplicates(replicates)}.`,
    );
  });
  return (row) => sites[codes[row]];
}

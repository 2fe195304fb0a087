/** The posterior mean intensity at the rows of a table. */
import { type TableInput, tableFrom } from "../../data/build-table.ts";
import { foldName } from "../../data/column-names.ts";
import { InputError } from "../../data/errors.ts";
import { findColumn } from "../../data/find-column.ts";
import type { Table } from "../../data/table.ts";
import type { Problem } from "../../problem/problem.ts";
import { readAxis } from "../../process/axes.ts";
import { listReplicates, type Site, siteOf, sitesOf } from "../site.ts";
import { type Fitted, problemOf } from "../stored-fit.ts";
import { type IntensityOptions, intensityWithin } from "./mean.ts";

/** Each row's site: the one that is named, or else that of its replicate in the fit's column. */
function sitesOfRows(problem: Problem, table: Table, replicate: IntensityOptions["replicate"]): (row: number) => Site {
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
  const { labels, codes } = column.categories();
  const known = new Map(sitesOf(problem).map((site) => [site.replicate, site]));
  const sites = labels.map((label, code) => {
    const site = known.get(label);
    if (site) return site;
    throw new InputError(
      `${table.locate(codes.indexOf(code))}: the fit has no replicate "${label}", only ${listReplicates(replicates)}.`,
    );
  });
  return (row) => sites[codes[row]];
}

/**
 * The posterior mean intensity at each row of `points`, in points per unit volume (km² on the globe, days for dates),
 * summed over neurons or authors. With repeats it is that of sources. It is NaN outside the window.
 * Columns are found by name, or else taken in order.
 */
export async function predictIntensity(
  fit: Fitted,
  points: TableInput,
  options: IntensityOptions = {},
): Promise<Float64Array> {
  const problem = problemOf(fit);
  const { domain } = problem.dataset;
  const table = tableFrom(points, "points");
  const isByOrder = !(table.hasHeader && problem.table.hasHeader) && table.columns.length === domain.axes.length;
  const coordinates = domain.axes.map(
    ({ name, kind }, d) => readAxis(isByOrder ? table.columns[d] : findColumn(table, name), kind === "date")[1],
  );
  const places = { kept: domain.axes.map((_, d) => d), coordinates };
  return intensityWithin(fit, problem, places, sitesOfRows(problem, table, options.replicate), options);
}

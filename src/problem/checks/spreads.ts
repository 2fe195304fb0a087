/** How widely each cluster's own points are spread. */
import { wrapLongitude } from "../../process/axes.ts";
import type { Problem } from "../problem.ts";
import type { Checked } from "./check.ts";

/** By label, the sum of the values over the cluster's points. The background's, at 0, is left out. */
export function totalsOf(
  { clusters, labels }: Checked,
  count: number,
  values: Float64Array | Float32Array,
): Float64Array {
  const totals = new Float64Array(clusters.length + 1);
  for (let point = 0; point < count; point++) if (labels[point] > 0) totals[labels[point]] += values[point];
  return totals;
}

/** By label: the size, and on each axis the standard deviation as a share of the window's side. */
export function spreadsOf(
  { selection, dataset }: Problem,
  fitted: Checked,
): { sizes: Float64Array; widths: Float64Array[] } {
  const { domain, rows, count } = dataset;
  const box = domain.patternBox ?? domain.box;
  const terms = new Float64Array(count).fill(1);
  const sizes = totalsOf(fitted, count, terms);
  const widths = domain.axes.map(({ kind }, d) => {
    const west = domain.box[d][0] - 1e-9;
    const values = selection.coordinates[d];
    for (let point = 0; point < count; point++) {
      if (fitted.labels[point] === 0) continue;
      terms[point] = kind === "longitude" ? wrapLongitude(values[rows[point]], west) : values[rows[point]];
    }
    const centres = totalsOf(fitted, count, terms).map((total, k) => total / sizes[k]);
    for (let point = 0; point < count; point++) terms[point] = (terms[point] - centres[fitted.labels[point]]) ** 2;
    const squares = totalsOf(fitted, count, terms);
    return squares.map((square, k) => Math.sqrt(square / sizes[k]) / (box[d][1] - box[d][0]));
  });
  return { sizes, widths };
}

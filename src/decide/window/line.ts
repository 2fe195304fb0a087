/** Notices points that lie on one line, and so have fewer dimensions than coordinates. */
import { mean, quantileOfSorted } from "../../math/arrays.ts";
import type { Selection } from "../../process/dataset.ts";
import { valuesOf } from "../../process/regions/box.ts";
import { distinctValues } from "./strays.ts";

const ROWS = { least: 10, most: 2000 };
/** The most scatter across a line, for unit standard deviations. It must also be below the spacing along the line. */
const MOST_SCATTER = 0.03;

function standardised(values: Float64Array): Float64Array | undefined {
  if (values.every((value) => value === values[0])) return undefined;
  const centre = mean(values);
  const spread = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  return values.map((value) => (value - centre) / spread);
}

/** Two tight clusters are nearly on a line too, but each is wide for the spacing of its points. */
function areOnLine(first: Float64Array, second: Float64Array): boolean {
  const scatter = Math.sqrt(Math.max(0, 1 - mean(first.map((value, i) => value * second[i])) ** 2));
  if (scatter > MOST_SCATTER) return false;
  const along = distinctValues(first);
  const steps = along.subarray(1).map((value, i) => value - along[i]);
  return scatter <= Math.max(1e-6, quantileOfSorted(steps.sort(), 0.5));
}

export function lineWarning({ axes, coordinates }: Selection, rows: Int32Array): string | undefined {
  if (axes.length < 2 || rows.length < ROWS.least) return undefined;
  const stride = Math.ceil(rows.length / ROWS.most);
  const sample = rows.filter((_, i) => i % stride === 0);
  const values = axes.map((axis, d) => standardised(valuesOf(coordinates[d], sample, axis)));
  const advice = (left: number): string =>
    `The clusters found in ${axes.length} dimensions then mean little: fit along the line, with ` +
    `--coords ${axes.flatMap(({ name }, d) => (d === left ? [] : name)).join(",")}.`;
  for (const [d, own] of values.entries()) {
    const { name } = axes[d];
    if (!own && values.some(Boolean) && rows.every((row) => coordinates[d][row] === coordinates[d][rows[0]])) {
      return `The points lie on one ${axes.length === 2 ? "line" : "plane"}: ${name} is the same in every row. ${advice(d)}`;
    }
    const partner = values.findIndex((other, e) => e < d && own && other && areOnLine(other, own));
    if (partner >= 0) return `The points lie on one line: ${name} follows from ${axes[partner].name}. ${advice(d)}`;
  }
  return undefined;
}

/** The posterior mean intensity at the rows of a table. */
import { type TableInput, tableFrom } from "../../data/build-table.ts";
import { coordinatesOfRows, sitesOfRows } from "../rows.ts";
import { type Fitted, problemOf } from "../stored-fit.ts";
import { type IntensityOptions, intensityWithin } from "./mean.ts";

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
  const coordinates = coordinatesOfRows(problem, table);
  const places = { kept: domain.axes.map((_, d) => d), coordinates };
  return intensityWithin(fit, problem, places, sitesOfRows(problem, table, options.replicate), options);
}

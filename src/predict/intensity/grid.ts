/** The posterior mean intensity on a grid: its axes, its cells and their values. */
import { InputError } from "../../data/errors.ts";
import { type Axis, type Box, isGeographic, RADIANS_PER_DEGREE } from "../../process/axes.ts";
import { siteOf } from "../site.ts";
import { checkCount, type Fitted, problemOf } from "../stored-fit.ts";
import { type IntensityOptions, intensityWithin, keptWindow } from "./mean.ts";

export interface GridOptions extends IntensityOptions {
  /** Cells along each axis. One number is for the longest axis, and gives square cells where the axes have one unit. */
  readonly cells?: number | readonly number[];
  /** The names of the grid's axes; by default the first two. The intensity is integrated over the others. */
  readonly axes?: readonly string[];
}

export interface IntensityGrid {
  readonly axes: readonly Axis[];
  readonly box: Box;
  readonly cells: readonly number[];
  /** The cells' centres along each axis. */
  readonly centres: readonly Float64Array[];
  /** Points per unit volume, smoothed to the cells' size; NaN outside the window. The first axis runs fastest. */
  readonly values: Float64Array;
}

const USUAL_CELLS = [0, 1024, 128, 32];
const MOST_CELLS = 2 ** 24;

function keptAxes(names: readonly string[] | undefined, axes: readonly Axis[]): number[] {
  const known = axes.map(({ name }) => name);
  const unknown = names?.find((name) => !known.includes(name));
  if (unknown !== undefined || names?.length === 0) {
    throw new InputError(`The fit has no coordinate "${unknown ?? ""}". Its coordinates are ${known.join(", ")}.`);
  }
  const kept = known.flatMap((name, d) => ((names ? names.includes(name) : d < 2) ? [d] : []));
  if (kept.length >= USUAL_CELLS.length) throw new InputError("A grid has at most three axes.");
  if (isGeographic(axes) && kept.includes(0) !== kept.includes(1)) {
    throw new InputError(`A grid takes both ${known[0]} and ${known[1]}, or neither.`);
  }
  return kept;
}

function cellCounts(cells: GridOptions["cells"], axes: readonly Axis[], box: Box): number[] {
  for (const count of [cells ?? []].flat()) checkCount("cells", count, MOST_CELLS);
  if (typeof cells === "object") {
    if (cells.length === axes.length) return [...cells];
    throw new InputError(
      `"cells" needs one number for each of the grid's axes: ${axes.map(({ name }) => name).join(", ")}.`,
    );
  }
  const longest = cells ?? USUAL_CELLS[axes.length];
  const parallel = isGeographic(axes) ? Math.cos(((box[1][0] + box[1][1]) / 2) * RADIANS_PER_DEGREE) : 1;
  const lengths = box.map(([low, high], d) => (high - low) * (d === 0 ? parallel : 1));
  const units = axes.map(({ kind, unit }) => (kind === "longitude" || kind === "latitude" ? "km" : `${kind} ${unit}`));
  return lengths.map((length, d) => {
    const share = length / Math.max(...lengths.filter((_, other) => units[other] === units[d]));
    // Lengths this unlike are most likely in different units.
    return share < 1 / 20 ? longest : Math.ceil(longest * share - 1e-9);
  });
}

/** The posterior mean intensity on a grid over the window. */
export async function intensityGrid(fit: Fitted, options: GridOptions = {}): Promise<IntensityGrid> {
  const problem = problemOf(fit);
  const kept = keptAxes(options.axes, problem.dataset.domain.axes);
  const site = siteOf(problem, options.replicate);
  const { axes, box } = keptWindow(site.domain, kept);
  const cells = cellCounts(options.cells, axes, box);
  const total = cells.reduce((a, b) => a * b);
  if (total > MOST_CELLS) throw new InputError(`The grid has ${cells.join(" x ")} cells; the limit is ${MOST_CELLS}.`);
  const lengths = box.map(([low, high], d) => (high - low) / cells[d]);
  const centres = cells.map((count, d) =>
    Float64Array.from({ length: count }, (_, i) => box[d][0] + (i + 0.5) * lengths[d]),
  );
  const places = { kept, lengths, coordinates: gridCoordinates(centres) };
  return {
    axes,
    box,
    cells,
    centres,
    values: await intensityWithin(fit, problem, places, () => site, options),
  };
}

/** The coordinates of every cell, in the order of a grid's values. */
export function gridCoordinates(centres: readonly Float64Array[]): Float64Array[] {
  const strides = centres.map((_, d) => centres.slice(0, d).reduce((count, { length }) => count * length, 1));
  const total = centres.reduce((count, { length }) => count * length, 1);
  return centres.map((along, d) =>
    new Float64Array(total).map((_, cell) => along[Math.floor(cell / strides[d]) % along.length]),
  );
}

/** Refuses a map that does not lie under the points, and points out one that may be misread. */
import { InputError } from "../data/errors.ts";
import type { Table } from "../data/table.ts";
import { concatenated } from "../math/arrays.ts";
import { type Axis, type Box, showCoordinate } from "../process/axes.ts";
import type { Observation, Reasons, Selection } from "../process/dataset.ts";
import { distinctValues } from "../process/maps/categories.ts";
import { cellFinder, type Raster, spannedAxes } from "../process/maps/raster.ts";
import { type MapSettings, rastersOf } from "../process/maps/settings.ts";
import { extentOf } from "../process/regions/box.ts";

/** So many points, all in one cell of a map that has many, are in other units than it. */
const MANY = 20;
/** A covariate with so few values, all whole, may hold codes. With two, that makes no difference. */
const FEW_CODES = 20;
const USUAL_MARKS = [-9999, -32768, -99999];

function showExtent(box: Box, axes: readonly Axis[]): string {
  const ranges = axes.map((axis, i) => {
    // Edges are sums, whose last digits are noise.
    const decimals = Math.max(0, Math.min(100, 5 - Math.floor(Math.log10(box[i][1] - box[i][0]))));
    return `${axis.name} ${box[i].map((bound) => showCoordinate(Number(bound.toFixed(decimals)) + 0, axis)).join(" to ")}`;
  });
  return ranges.join(", ");
}

function checkCover(map: Raster, { axes, coordinates }: Selection, rows: Int32Array, table: Table): void {
  const spanned = spannedAxes(map, axes);
  const own = spanned.map((d) => axes[d]);
  const refuse = (fault: string, advice: string): never => {
    const points = extentOf(
      spanned.map((d) => coordinates[d]),
      own,
      rows,
    );
    throw new InputError(
      `The map ${map.name} ${fault}. It spans ${showExtent(map.window, own)}, and the points span ${showExtent(points, own)}. ${advice}`,
    );
  };
  const otherCoordinates = "Are they in the same coordinates and units?";
  const isOffGlobe = own.some(({ kind }, i) => {
    const [low, high] = map.window[i];
    const cell = (high - low) / map.cells[i];
    return kind === "latitude" ? Math.max(-low, high) > 90 + cell : kind === "longitude" && high - low > 360 + 2 * cell;
  });
  if (isOffGlobe) refuse("is not in degrees", "Project the map or the points, so that they match.");

  const find = cellFinder(map, axes);
  const position = new Float64Array(axes.length);
  const cells = rows.map((row) => {
    for (const d of spanned) position[d] = coordinates[d][row];
    return find(position);
  });
  const outside = rows.filter((_, point) => cells[point] < 0).sort();
  if (outside.length > rows.length / 2)
    refuse(`misses ${outside.length} of the ${rows.length} points`, otherCoordinates);
  if (outside.length > 0) {
    refuse(
      `misses ${outside.length} of the ${rows.length} points (first: ${table.locate(outside[0])})`,
      'Give a larger map, or a window inside this one with "outside": "drop".',
    );
  }
  if (rows.length >= MANY && map.values.length >= MANY && cells.every((cell) => cell === cells[0])) {
    refuse("has every point in one of its cells", otherCoordinates);
  }
}

/** `selection` has the data's own coordinates, before any replicate is shifted. */
export function checkMaps(
  settings: MapSettings,
  selection: Selection,
  { rows, heldOutRows }: Observation,
  table: Table,
  remarks: Reasons,
): void {
  const { exposure, covariates } = rastersOf(settings, selection.axes);
  for (const map of exposure ? [exposure, ...covariates] : covariates) {
    checkCover(map, selection, concatenated(Int32Array, [rows, heldOutRows]), table);
  }
  for (const map of covariates.filter(({ categories }) => !categories)) {
    const mark = USUAL_MARKS.find((value) => map.values.includes(value));
    if (mark) {
      remarks.warnings.push(
        `The map ${map.name} holds ${mark}, which was read as a number. If it means no data, mark those cells as missing.`,
      );
    }
    const codes = distinctValues(map, FEW_CODES) ?? [];
    if (codes.length > 2 && codes.every(Number.isInteger)) {
      remarks.notes.push(
        `The map ${map.name} has only ${codes.length} whole values, which were read as amounts. ` +
          `If they are codes of categories, give --categorical ${map.name}.`,
      );
    }
  }
}

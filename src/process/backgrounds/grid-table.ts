/** Reads a background grid from a table with one row for each cell: the coordinates of its centre, then its value. */
import { tableFrom } from "../../data/build-table.ts";
import { InputError } from "../../data/errors.ts";
import type { Table } from "../../data/table.ts";
import { showCoordinate } from "../axes.ts";
import { readCentres } from "../maps/cell-table.ts";
import type { BackgroundOptions, GridSettings } from "./settings.ts";

function nest(values: Float64Array, counts: readonly number[]): unknown[] {
  if (counts.length === 1) return Array.from(values);
  const length = values.length / counts[0];
  return Array.from({ length: counts[0] }, (_, i) =>
    nest(values.subarray(i * length, (i + 1) * length), counts.slice(1)),
  );
}

/** A cell without a row is zero. */
function gridFromTable(table: Table): GridSettings {
  const coordinates = table.columns.slice(0, -1).filter(({ name }) => name !== "");
  if (coordinates.length === 0) {
    throw new InputError(`${table.name}: a grid needs columns for the cells' centres, and then one for their values.`);
  }
  const { rulers, cellCount, cellOfRow } = readCentres(table, coordinates);
  const values = new Float64Array(cellCount);
  table.columns[table.columns.length - 1].numbers().forEach((value, row) => {
    if (value < 0) throw new InputError(`${table.locate(row)}: the grid's value is ${value}; it must be at least 0.`);
    values[cellOfRow[row]] = value;
  });
  return {
    axes: coordinates.every(({ name }) => /^column\d+$/.test(name)) ? undefined : coordinates.map(({ name }) => name),
    window: rulers.map(({ axis, edges }) => [showCoordinate(edges[0], axis), showCoordinate(edges[1], axis)]),
    values: nest(
      values,
      rulers.map(({ count }) => count),
    ),
  };
}

/** Either form of the setting as nested values. */
export function nestedGrid(grid: NonNullable<BackgroundOptions["grid"]>): GridSettings {
  if ("values" in grid && Object.keys(grid).every((key) => ["axes", "window", "values"].includes(key)))
    return grid as GridSettings;
  return gridFromTable(tableFrom(grid as Record<string, unknown[]>, "background.grid"));
}

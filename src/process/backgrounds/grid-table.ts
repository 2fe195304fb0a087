/** Reads a background grid from a table with one row for each cell: the coordinates of its centre, then its value. */
import { tableFrom } from "../../data/build-table.ts";
import { InputError } from "../../data/errors.ts";
import type { Column, Table } from "../../data/table.ts";
import { readAxis, showCoordinate } from "../axes.ts";
import type { BackgroundOptions, GridSettings } from "./settings.ts";

const MOST_CELLS = 10_000_000;
/** A centre may miss its place by this share of a cell, as rounded coordinates do. */
const TOLERANCE = 0.05;

function readRuler(
  table: Table,
  column: Column,
): { count: number; indices: Float64Array; edges: [number | string, number | string] } {
  const [axis, values] = readAxis(column);
  const distinct = Float64Array.from(new Set(values)).sort();
  if (distinct.length < 2) throw new InputError(`${table.name}: a grid needs two or more cells along ${column.name}.`);
  const gaps = distinct.subarray(1).map((value, i) => value - distinct[i]);
  const least = gaps.reduce((a, b) => Math.min(a, b));
  const count = 1 + gaps.reduce((total, gap) => total + Math.round(gap / least), 0);
  const step = (distinct[gaps.length] - distinct[0]) / (count - 1);
  const places = values.map((value) => (value - distinct[0]) / step);
  const odd = places.findIndex((place) => Math.abs(place - Math.round(place)) > TOLERANCE);
  if (odd >= 0) {
    throw new InputError(
      `${table.locate(odd)}: ${column.name} is ${column.text(odd)}, but a grid's cells must be evenly spaced.`,
    );
  }
  const edge = (place: number): number | string => showCoordinate(distinct[0] + place * step, axis);
  return { count, indices: places.map(Math.round), edges: [edge(-0.5), edge(count - 0.5)] };
}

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
  const rulers = coordinates.map((column) => readRuler(table, column));
  const counts = rulers.map(({ count }) => count);
  const cellCount = counts.reduce((a, b) => a * b);
  if (cellCount > MOST_CELLS) {
    throw new InputError(`${table.name}: the grid has ${counts.join(" x ")} cells; the limit is ${MOST_CELLS} in all.`);
  }
  const values = new Float64Array(cellCount).fill(-1);
  table.columns[table.columns.length - 1].numbers().forEach((value, row) => {
    const cell = rulers.reduce((index, { count, indices }) => index * count + indices[row], 0);
    if (value < 0) throw new InputError(`${table.locate(row)}: the grid's value is ${value}; it must be at least 0.`);
    if (values[cell] >= 0) throw new InputError(`${table.locate(row)}: this cell of the grid already has a value.`);
    values[cell] = value;
  });
  return {
    axes: coordinates.every(({ name }) => /^column\d+$/.test(name)) ? undefined : coordinates.map(({ name }) => name),
    window: rulers.map(({ edges }) => edges),
    values: nest(
      values.map((value) => Math.max(0, value)),
      counts,
    ),
  };
}

/** Either form of the setting as nested values. */
export function nestedGrid(grid: NonNullable<BackgroundOptions["grid"]>): GridSettings {
  if ("values" in grid && Object.keys(grid).every((key) => ["axes", "window", "values"].includes(key)))
    return grid as GridSettings;
  return gridFromTable(tableFrom(grid as Record<string, unknown[]>, "background.grid"));
}

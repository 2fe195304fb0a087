/** Reads maps from a table with one row for each cell: the coordinates of its centre, and a column for each map. */
import { tableFrom } from "../../data/build-table.ts";
import { categoriseNames, tidyLabel } from "../../data/categories.ts";
import { InputError } from "../../data/errors.ts";
import { countCells } from "../../data/limits.ts";
import type { Column, Table } from "../../data/table.ts";
import { unpackNumbers } from "../../io/maps/packed.ts";
import { indices } from "../../math/arrays.ts";
import { type Axis, readAxis } from "../axes.ts";
import { eastAndNorth, matchAxes, type Raster } from "./raster.ts";
import type { TableMap } from "./settings.ts";

/** A centre may miss its place by this share of a cell, as rounded coordinates do. */
const TOLERANCE = 0.05;

interface Ruler {
  readonly axis: Axis;
  readonly count: number;
  readonly indices: Float64Array;
  readonly edges: [number, number];
}

function readRuler(table: Table, column: Column): Ruler {
  const [axis, values] = readAxis(column);
  const sorted = Float64Array.from(new Set(values)).sort();
  // Arithmetic can give one centre several last digits.
  const noise = 1e-12 * Math.max(-sorted[0], sorted[sorted.length - 1]);
  const distinct = sorted.filter((value, i) => i === 0 || value - sorted[i - 1] > noise);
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
  const edge = (place: number): number => distinct[0] + place * step;
  return { axis, count, indices: places.map(Math.round), edges: [edge(-0.5), edge(count - 0.5)] };
}

/** The grid on which a table's rows lie, and each row's cell. */
export function readCentres(
  table: Table,
  coordinates: readonly Column[],
): { rulers: Ruler[]; cellCount: number; cellOfRow: Int32Array } {
  const rulers = coordinates.map((column) => readRuler(table, column));
  const cellCount = countCells(
    rulers.map(({ count }) => count),
    table.name,
  );
  const isTaken = new Uint8Array(cellCount);
  const cellOfRow = Int32Array.from({ length: table.rowCount }, (_, row) => {
    const cell = rulers.reduce((index, { count, indices }) => index * count + indices[row], 0);
    if (isTaken[cell]++) throw new InputError(`${table.locate(row)}: this cell of the grid already has a value.`);
    return cell;
  });
  return { rulers, cellCount, cellOfRow };
}

export function presentRows(column: Column, rowCount: number): Int32Array {
  return indices(rowCount).filter((row) => column.text(row) !== "");
}

/** Each coordinate's column, with its axis. A table that names none of the data's axes must start with them. */
function coordinatesOf(columns: readonly Column[], axes: readonly Axis[]): Map<Column, string> {
  const places = matchAxes(
    columns.map(({ name }) => name),
    axes,
  );
  const named = axes.flatMap(({ name }, d) => (places[d] < 0 ? [] : [[columns[places[d]], name] as const]));
  if (named.length > 0) return new Map(named);
  const first = (columns.length > 2 && eastAndNorth(axes)) || axes.slice(0, 2).map(({ name }) => name);
  return new Map(first.slice(0, columns.length - 1).map((name, at) => [columns[at], name]));
}

/** A map for each column that is no coordinate. A cell without a row, or without a value, has no data. */
export function rastersOfColumns(lists: TableMap["columns"], name: string, axes: readonly Axis[]): Raster[] {
  const unpacked = Object.entries(lists).map(([key, list]) => [
    key,
    typeof list === "string" ? unpackNumbers(list, name) : list,
  ]);
  const locate = (row: number): string => `${name}, row ${row + 1} of its cells`;
  const table = { ...tableFrom(Object.fromEntries(unpacked), name), locate };
  const columns = table.columns.filter((column) => column.name !== "");
  const coordinates = coordinatesOf(columns, axes);
  if (coordinates.size === 0 || coordinates.size === columns.length) {
    throw new InputError(`${name}: a map needs columns for the cells' centres, and another for their values.`);
  }
  for (const column of coordinates.keys()) {
    const gap = indices(table.rowCount).find((row) => column.text(row) === "");
    if (gap !== undefined) throw new InputError(`${locate(gap)}: the cell's ${column.name} is missing.`);
  }
  const { rulers, cellCount, cellOfRow } = readCentres(table, [...coordinates.keys()]);
  const frame = {
    axes: [...coordinates.values()],
    window: rulers.map(({ edges }) => edges),
    cells: rulers.map(({ count }) => count),
  };
  const others = columns.filter((column) => !coordinates.has(column));
  if (others.length > 1) countCells([...frame.cells, others.length], name);
  return others.map((column) => {
    const rows = presentRows(column, table.rowCount);
    if (rows.length === 0) throw new InputError(`${name}: the column "${column.name}" has no values.`);
    const present = column.select(rows);
    const categories =
      column.kind === "number" ? undefined : categoriseNames(rows.length, (i) => tidyLabel(present.text(i)));
    const values = new Float64Array(cellCount).fill(Number.NaN);
    (categories?.codes ?? present.numbers()).forEach((value, i) => {
      values[cellOfRow[rows[i]]] = value;
    });
    return { name: column.name, ...frame, values, categories: categories?.labels };
  });
}

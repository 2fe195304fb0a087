/** Reads maps from a table with one row for each cell: the coordinates of its centre, and a column for each map. */
import { InputError } from "../../data/errors.ts";
import type { Column, Table } from "../../data/table.ts";
import { type Axis, readAxis } from "../axes.ts";
import { countCells, findAxis, type Raster } from "./raster.ts";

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

/** The columns that are named as the data's axes are. A table that names none must start with them. */
export function rastersOfTable(table: Table, axes: readonly Axis[]): Raster[] {
  const columns = table.columns.filter(({ name }) => name !== "");
  const named = columns.filter(({ name }) => findAxis(name, axes) >= 0);
  const coordinates = named.length > 0 ? named : columns.slice(0, Math.min(axes.length, 2, columns.length - 1));
  if (coordinates.length === 0 || coordinates.length === columns.length) {
    throw new InputError(`${table.name}: a map needs columns for the cells' centres, and another for their values.`);
  }
  const { rulers, cellCount, cellOfRow } = readCentres(table, coordinates);
  const frame = {
    axes: named.length > 0 ? named.map(({ name }) => name) : undefined,
    window: rulers.map(({ edges }) => edges),
    cells: rulers.map(({ count }) => count),
  };
  return columns
    .filter((column) => !coordinates.includes(column))
    .map((column) => {
      const rows = cellOfRow.map((_, row) => row).filter((row) => column.text(row) !== "");
      const present = column.select(rows);
      const categories = column.kind === "text" ? present.categories() : undefined;
      const values = new Float64Array(cellCount).fill(Number.NaN);
      (categories?.codes ?? present.numbers()).forEach((value, i) => {
        values[cellOfRow[rows[i]]] = value;
      });
      return { name: column.name, ...frame, values, categories: categories?.labels };
    });
}

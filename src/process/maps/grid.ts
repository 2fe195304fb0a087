/** Reads a map from nested or packed values. */
import { categorise } from "../../data/categories.ts";
import { InputError } from "../../data/errors.ts";
import { countCells } from "../../data/limits.ts";
import { unpackNumbers } from "../../io/maps/packed.ts";
import type { Axis } from "../axes.ts";
import { readBox } from "../regions/box.ts";
import { eastAndNorth, type Raster, spannedAxes } from "./raster.ts";
import type { GridMap } from "./settings.ts";

/** Nested lists as one, with the length at each level. */
export function flatten(values: unknown[], name: string): { cells: number[]; list: unknown[] } {
  const cells: number[] = [];
  let list: unknown[] = [values];
  while (Array.isArray(list[0])) {
    const { length } = list[0];
    if (length === 0 || list.some((inner) => !Array.isArray(inner) || inner.length !== length)) {
      throw new InputError(`The values of the map ${name} must be nested lists of equal lengths.`);
    }
    cells.push(length);
    countCells(cells, `The map ${name}`);
    list = list.flat();
  }
  return { cells, list };
}

function readValues({ values, cells }: GridMap, name: string): Pick<Raster, "cells" | "values" | "categories"> {
  if (typeof values === "string") return { cells: cells ?? [], values: unpackNumbers(values, name) };
  const { list, ...nested } = flatten(values, name);
  const kind = typeof list.find((value) => value !== null) === "string" ? "string" : "number";
  const odd = list.findIndex((value) => value !== null && typeof value !== kind);
  if (odd >= 0) {
    throw new InputError(
      `The map ${name} holds ${JSON.stringify(list[odd])}. Its values must be all numbers or all names, with null for no data.`,
    );
  }
  const shape = { cells: cells ?? nested.cells };
  if (kind === "number") return { ...shape, values: Float64Array.from(list, (value) => Number(value ?? Number.NaN)) };
  const names = list.filter((value) => value !== null);
  const { labels, codes } = categorise(names.length, (at) => String(names[at]));
  let next = 0;
  const coded = Float64Array.from(list, (value) => (value === null ? Number.NaN : codes[next++]));
  return { ...shape, values: coded, categories: labels };
}

export function rasterOfGrid(grid: GridMap, name: string, axes: readonly Axis[]): Raster {
  const content = readValues(grid, name);
  const { cells, values } = content;
  if (cells.length === 0 || countCells(cells, `The map ${name}`) !== values.length) {
    throw new InputError(`The map ${name} has ${values.length} values, which its "cells" must count along each axis.`);
  }
  if (values.some((value) => Math.abs(value) === Infinity)) throw new InputError(`The map ${name} holds infinity.`);
  const names = grid.axes ?? (cells.length === 2 ? eastAndNorth(axes) : undefined);
  const own = spannedAxes({ name, axes: names, cells }, axes).map((d) => axes[d]);
  // The edges are not held to the globe: cells centred on a pole reach beyond it.
  const plain = own.map((axis): Axis => ({ ...axis, kind: axis.kind === "date" ? "date" : "number" }));
  const bounds = grid.window.map(([low, high], i) =>
    own[i]?.kind === "longitude" && Number(high) < Number(low) ? [low, Number(high) + 360] : [low, high],
  );
  return { name, axes: own.map((axis) => axis.name), window: readBox(bounds, plain, `The map ${name}`), ...content };
}

/** A map of values on a regular grid, and how it lies on the data's axes. */
import { splitName } from "../../data/column-names.ts";
import { axisReadings } from "../../data/coordinates/axis-names.ts";
import { InputError } from "../../data/errors.ts";
import { type Axis, wrapLongitude } from "../axes.ts";

/** Plain data. */
export interface Raster {
  readonly name: string;
  /** The data's coordinates that it spans; by default the first. Along any other it is even. */
  readonly axes?: readonly string[];
  /** The outer edges along each of its axes, in the data's units: degrees on the globe, days since 1970 for dates. */
  readonly window: readonly (readonly [number, number])[];
  readonly cells: readonly number[];
  /** The last axis runs fastest, and every axis ascends. NaN is a cell without data. */
  readonly values: Float64Array;
  /** If present, the values are indices into these. */
  readonly categories?: readonly string[];
}

/** A position this share of a cell outside a map is on its border. */
const ROUNDING = 1e-6;

/** The direction that a name such as `X [m]`, `easting` or `lon` plainly stands for. */
function directionOf(name: string): "east" | "north" | undefined {
  const plain = axisReadings({ name, unit: undefined }).find(({ qualifier }) => !/other|unknown/.test(qualifier));
  if (!plain || plain.axis === "z") return undefined;
  return ["x", "east", "longitude"].includes(plain.axis) ? "east" : "north";
}

function findDirection(direction: string | undefined, axes: readonly Axis[]): number {
  const ofAxis = ({ name, kind }: Axis): string | undefined =>
    directionOf(kind === "longitude" || kind === "latitude" ? kind : name);
  return direction ? axes.findIndex((axis) => ofAxis(axis) === direction) : -1;
}

/** The names of the data's axes that run east and north, as those of a raster file do, if their names tell. */
export function eastAndNorth(axes: readonly Axis[]): string[] | undefined {
  const found = ["east", "north"].map((direction) => findDirection(direction, axes));
  return found.includes(-1) ? undefined : found.map((d) => axes[d].name);
}

/** For each axis, the place of the name that means it, or -1: its own in any case or unit, or else `lon` for `x`. */
export function matchAxes(names: readonly string[], axes: readonly Axis[]): number[] {
  const tests: ((name: string, d: number) => boolean)[] = [
    (name, d) => name === axes[d].name,
    (name, d) => splitName(name).key === splitName(axes[d].name).key,
    (name, d) => findDirection(directionOf(name), axes) === d,
  ];
  const places = axes.map(() => -1);
  for (const test of tests) {
    places.forEach((place, d) => {
      if (place < 0) places[d] = names.findIndex((name, at) => !places.includes(at) && test(name, d));
    });
  }
  return places;
}

/** For each of a map's axes, its place among the data's. */
export function spannedAxes(map: Pick<Raster, "name" | "axes" | "cells">, axes: readonly Axis[]): number[] {
  const places = map.axes ? matchAxes(map.axes, axes) : axes.map((_, d) => d);
  const spanned = (map.axes ?? map.cells).map((_, i) => places.indexOf(i));
  if (!spanned.includes(-1) && spanned.length === map.cells.length) return spanned;
  const own = map.axes ? `the axes ${map.axes.join(", ")}` : `${map.cells.length} axes`;
  const names = axes.map(({ name }) => name).join(", ");
  throw new InputError(`The map ${map.name} has ${own}, but the data's coordinates are ${names}.`);
}

/** Gives the index of the cell under a position on all the data's axes, or -1 outside the map. */
export function cellFinder(map: Raster, axes: readonly Axis[]): (position: ArrayLike<number>) => number {
  const spanned = spannedAxes(map, axes);
  return (position) => cellUnder(position, map, spanned, axes);
}

/** The same for a grid whose own axes are known to be the `spanned` ones. */
export function cellUnder(
  position: ArrayLike<number>,
  { window, cells }: Pick<Raster, "window" | "cells">,
  spanned: readonly number[],
  axes: readonly Axis[],
): number {
  let index = 0;
  for (let i = 0; i < spanned.length; i++) {
    const low = window[i][0];
    const step = (window[i][1] - low) / cells[i];
    const value = position[spanned[i]];
    const isLongitude = axes[spanned[i]].kind === "longitude";
    const place = ((isLongitude ? wrapLongitude(value, low - ROUNDING * step) : value) - low) / step;
    if (!(place > -2 * ROUNDING && place < cells[i] + ROUNDING)) return -1;
    index = index * cells[i] + Math.max(0, Math.min(cells[i] - 1, Math.floor(place)));
  }
  return index;
}

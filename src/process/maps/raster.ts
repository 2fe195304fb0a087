/** A map of values on a regular grid, and how it lies on the data's axes. */
import { InputError } from "../../data/errors.ts";
import type { Axis } from "../axes.ts";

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

const MOST_CELLS = 10_000_000;

export function countCells(cells: readonly number[], source: string): number {
  const count = cells.reduce((a, b) => a * b, 1);
  if (count <= MOST_CELLS) return count;
  throw new InputError(
    `${source} has ${cells.join(" x ")} cells, and the limit is ${MOST_CELLS.toLocaleString("en")} in all. ` +
      "Crop it to the study area, or make its cells larger.",
  );
}

/** The place of the axis with a name, whatever its case or unit, or -1. */
export function findAxis(name: string, axes: readonly Axis[]): number {
  const plain = (text: string): string => text.toLowerCase().replace(/\s*[[(].*/, "");
  return axes.findIndex((axis) => plain(axis.name) === plain(name));
}

/** For each of a map's axes, its place among the data's. */
export function spannedAxes(map: Pick<Raster, "name" | "axes" | "cells">, axes: readonly Axis[]): number[] {
  const spanned = map.axes?.map((name) => findAxis(name, axes)) ?? map.cells.map((_, d) => (d < axes.length ? d : -1));
  if (!spanned.includes(-1) && new Set(spanned).size === map.cells.length) return spanned;
  const own = map.axes ? `the axes ${map.axes.join(", ")}` : `${map.cells.length} axes`;
  const names = axes.map(({ name }) => name).join(", ");
  throw new InputError(`The map ${map.name} has ${own}, but the data's coordinates are ${names}.`);
}

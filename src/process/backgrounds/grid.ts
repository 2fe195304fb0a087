/** A user's map of the background, cut to the window. */

import { InputError } from "../../data/errors.ts";
import { cumulativeSums, extent, sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { type Axis, type Box, drawUniform, showCoordinate, wrapLongitude } from "../axes.ts";
import { cellUnder } from "../maps/raster.ts";
import { readBox } from "../regions/box.ts";
import { atShare, drawFromCumulative, evenScale } from "./lattice.ts";
import type { GridSettings } from "./settings.ts";
import type { Sheets } from "./sheets.ts";

/** Plain data. */
export interface Grid {
  /** The dataset's axes that the grid spans. Along any other the background is even. */
  readonly axes: readonly number[];
  readonly window: Box;
  readonly cells: readonly number[];
  /** The last axis runs fastest. */
  readonly values: Float64Array;
}

function findAxis(name: string, axes: readonly Axis[]): number {
  const plain = (text: string): string => text.toLowerCase().replace(/\s*[[(].*/, "");
  const found = axes.findIndex((axis) => plain(axis.name) === plain(name));
  if (found >= 0) return found;
  const names = axes.map((axis) => axis.name).join(", ");
  throw new InputError(`"background.grid" has an axis "${name}", but the data's coordinates are ${names}.`);
}

export function readGrid({ axes: names, window, values }: GridSettings, box: Box, axes: readonly Axis[]): Grid {
  const cells: number[] = [];
  let level: unknown[] = [values];
  while (Array.isArray(level[0])) {
    const { length } = level[0];
    if (length === 0 || level.some((list) => !Array.isArray(list) || list.length !== length)) {
      throw new InputError('"background.grid.values" must be nested lists of equal lengths.');
    }
    cells.push(length);
    level = level.flat();
  }
  const bad = level.findIndex((value) => typeof value !== "number" || !(value >= 0 && value < Infinity));
  if (bad >= 0) {
    throw new InputError(`"background.grid" holds ${String(level[bad])}; its values must be numbers of at least 0.`);
  }
  const spanned = names?.map((name) => findAxis(name, axes)) ?? cells.map((_, d) => d).slice(0, axes.length);
  if (
    new Set(spanned).size !== cells.length ||
    spanned.length !== cells.length ||
    (window ?? cells).length !== cells.length
  ) {
    throw new InputError(
      `"background.grid" has ${cells.length} levels of values, and needs a coordinate and a range for each of them.`,
    );
  }
  const own = spanned.map((d) => axes[d]);
  // Cells centred on a pole reach beyond it, so latitudes are read as plain numbers.
  const plain = own.map((axis): Axis => (axis.kind === "latitude" ? { ...axis, kind: "number" } : axis));
  const edges = window ? readBox(window, plain) : spanned.map((d) => box[d]);
  return { axes: spanned, window: edges, cells, values: Float64Array.from(level as number[]) };
}

export function describeExtent(grid: Grid, axes: readonly Axis[]): string {
  const show = (d: number, i: number): string =>
    `${axes[d].name} ${grid.window[i].map((bound) => showCoordinate(bound, axes[d])).join(" to ")}`;
  return grid.axes.map(show).join(", ");
}

/** The part of a grid that lies in one box. */
class GridInBox {
  /** The share of the box that the grid reaches, and the mean of its values over the box. */
  readonly coverage: number;
  readonly mean: number;
  /** For each axis and cell: its ranges in the box, of which the date line can make two, and their volumes. */
  private readonly overlaps: { ranges: [number, number][]; shares: number[] }[][];
  private readonly cumulative: Float64Array;

  constructor(
    private readonly grid: Grid,
    private readonly box: Box,
    private readonly axes: readonly Axis[],
  ) {
    this.overlaps = grid.axes.map((d, i) => {
      const length = ([low, high]: Box[number]): number => evenScale(high, axes[d]) - evenScale(low, axes[d]);
      const step = (grid.window[i][1] - grid.window[i][0]) / grid.cells[i];
      return Array.from({ length: grid.cells[i] }, (_, cell) => {
        const low = grid.window[i][0] + cell * step;
        const turned = wrapLongitude(low, box[d][0]);
        const ranges = (axes[d].kind === "longitude" ? [turned, turned - 360] : [low])
          .map((from): [number, number] => [Math.max(from, box[d][0]), Math.min(from + step, box[d][1])])
          .filter(([from, to]) => from < to);
        return { ranges, shares: ranges.map((range) => length(range) / length(box[d])) };
      });
    });
    const shares = this.overlaps.map((cells) => cells.map((cell) => sum(cell.shares)));
    this.coverage = shares.reduce((product, along) => product * sum(along), 1);
    let total = 0;
    this.cumulative = grid.values.map((value, index) => {
      let mass = value;
      for (let i = grid.cells.length - 1, rest = index; i >= 0; rest = Math.floor(rest / grid.cells[i--])) {
        mass *= shares[i][rest % grid.cells[i]];
      }
      total += mass;
      return total;
    });
    this.mean = total;
  }

  /** The index of a position's cell, or -1 outside the grid. */
  cellAt(position: Float64Array): number {
    return cellUnder(position, this.grid, this.grid.axes, this.axes);
  }

  draw(random: Random, position: Float64Array): void {
    const { axes, cells } = this.grid;
    drawUniform(this.box, this.axes, random, position);
    let rest = drawFromCumulative(this.cumulative, random);
    for (let i = axes.length - 1; i >= 0; rest = Math.floor(rest / cells[i--])) {
      const { ranges, shares } = this.overlaps[i][rest % cells[i]];
      position[axes[i]] = atShare(random.uniform(), ranges[random.categorical(shares)], this.axes[axes[i]]);
    }
  }
}

/** A grid as a shape on the sheets: zero where it does not reach, and with mean one. Positions are as the model sees them. */
export class MapOnSheets {
  /** The share of the sheets that the grid reaches, and the mean of its values over them. */
  readonly coverage: number;
  readonly mean: number;
  /** A bound on the shape. */
  readonly highest: number;
  private readonly parts: readonly GridInBox[];
  private readonly cumulative: Float64Array;

  constructor(
    private readonly grid: Grid,
    private readonly sheets: Sheets,
  ) {
    const known = new Map<string, GridInBox>();
    this.parts = sheets.boxes.map((box) => {
      const part = known.get(box.join()) ?? new GridInBox(grid, box, sheets.axes);
      known.set(box.join(), part);
      return part;
    });
    this.coverage = sum(sheets.shares.map((share, sheet) => share * this.parts[sheet].coverage));
    this.cumulative = cumulativeSums(sheets.shares.map((share, sheet) => share * this.parts[sheet].mean));
    this.mean = this.cumulative[this.parts.length - 1];
    this.highest = extent(grid.values)[1] / this.mean;
  }

  /** The index of a position's cell, or -1 outside the grid. */
  cellAt(position: Float64Array, pattern: number): number {
    return this.parts[this.sheets.locate(position, pattern)].cellAt(this.sheets.position);
  }

  heightAt(position: Float64Array, pattern: number): number {
    const cell = this.cellAt(position, pattern);
    return cell < 0 ? 0 : this.grid.values[cell] / this.mean;
  }

  /** Returns the position's pattern. */
  draw(random: Random, position: Float64Array): number {
    const sheet = this.parts.length > 1 ? drawFromCumulative(this.cumulative, random) : 0;
    this.parts[sheet].draw(random, position);
    return this.sheets.toModel(position, sheet);
  }
}

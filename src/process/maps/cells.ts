/** One lattice on which all of a fit's maps are constant, cut to the windows. */
import { InputError } from "../../data/errors.ts";
import { countCells } from "../../data/limits.ts";
import { sum } from "../../math/arrays.ts";
import { type Axis, type Box, wrapLongitude } from "../axes.ts";
import { evenScale } from "../backgrounds/lattice.ts";
import { volumeWithin, type Window } from "../regions/window.ts";
import { type Raster, spannedAxes } from "./raster.ts";

/** Plain data. Cells are numbered with the last axis running fastest. */
export interface Cells {
  /** The data's axes that some map spans. */
  readonly axes: readonly number[];
  readonly edges: readonly Float64Array[];
}

/** Edges this share of a cell apart are one. */
const ROUNDING = 1e-4;

function edgesAlong(rasters: readonly Raster[], axes: readonly Axis[], d: number, [low, high]: Box[number]): number[] {
  const all: number[] = [];
  let least = high - low;
  for (const raster of rasters) {
    const i = spannedAxes(raster, axes).indexOf(d);
    if (i < 0) continue;
    const step = (raster.window[i][1] - raster.window[i][0]) / raster.cells[i];
    least = Math.min(least, step);
    for (let k = 0; k <= raster.cells[i]; k++) {
      const edge = raster.window[i][0] + k * step;
      all.push(axes[d].kind === "longitude" ? wrapLongitude(edge, low) : edge);
    }
  }
  if (all.length === 0) return [];
  const edges = [low];
  for (const edge of all.sort((a, b) => a - b)) {
    if (Math.min(edge - edges[edges.length - 1], high - edge) > ROUNDING * least) edges.push(edge);
  }
  return [...edges, high];
}

export function layCells(rasters: readonly Raster[], axes: readonly Axis[], box: Box): Cells {
  const edges = axes.map((_, d) => Float64Array.from(edgesAlong(rasters, axes, d, box[d])));
  const spanned = axes.flatMap((_, d) => (edges[d].length > 0 ? [d] : []));
  countCells(
    spanned.map((d) => edges[d].length - 1),
    "The lattice that the maps make together",
  );
  return { axes: spanned, edges: spanned.map((d) => edges[d]) };
}

/** A raster's value in each cell: NaN where it has none, or does not reach. */
export function valuesOn(cells: Cells, raster: Raster, axes: readonly Axis[]): Float64Array {
  const spanned = spannedAxes(raster, axes);
  let places = Float64Array.of(0);
  cells.edges.forEach((edges, a) => {
    const i = spanned.indexOf(cells.axes[a]);
    const steps = edges.subarray(1).map((high, k) => {
      if (i < 0) return 0;
      const [from, to] = raster.window[i];
      const middle = (edges[k] + high) / 2;
      const value = axes[spanned[i]].kind === "longitude" ? wrapLongitude(middle, from) : middle;
      const stride = raster.cells.slice(i + 1).reduce((a, b) => a * b, 1);
      return value >= from && value < to ? stride * Math.floor((raster.cells[i] * (value - from)) / (to - from)) : NaN;
    });
    const { length } = steps;
    const outer = places;
    places = new Float64Array(outer.length * length).map(
      (_, at) => outer[Math.floor(at / length)] + steps[at % length],
    );
  });
  if (places.every(Number.isNaN)) throw new InputError(`The map ${raster.name} misses the window.`);
  return places.map((place) => (Number.isNaN(place) ? place : raster.values[place]));
}

/** Calls `visit` for each cell that meets a window, with the volume that they share. */
export function visitCells(
  { axes, edges }: Cells,
  window: Window,
  visit: (cell: number, volume: number) => void,
): void {
  const length = (a: number, from: number, to: number): number =>
    evenScale(edges[a][to], window.axes[axes[a]]) - evenScale(edges[a][from], window.axes[axes[a]]);
  const spread = (block: Box, a: number, cell: number, volume: number): void => {
    if (a === axes.length) return void visit(cell, volume);
    const density = volume / length(a, ...block[a]);
    for (let k = block[a][0]; k < block[a][1]; k++) {
      spread(block, a + 1, cell * (edges[a].length - 1) + k, density * length(a, k, k + 1));
    }
  };
  // Only the blocks that the window's outline crosses are halved.
  const measure = (block: Box): void => {
    const box = [...window.box];
    for (const [a, [from, to]] of block.entries()) box[axes[a]] = [edges[a][from], edges[a][to]];
    const volume = volumeWithin(window, box);
    const share = volume / volumeWithin({ axes: window.axes, box });
    if (!(share > 1e-12)) return;
    const counts = block.map(([from, to]) => to - from);
    const a = counts.indexOf(Math.max(...counts));
    if (share > 1 - 1e-12 || counts[a] === 1) return void spread(block, 0, 0, volume);
    const middle = block[a][0] + (counts[a] >> 1);
    measure(block.with(a, [block[a][0], middle]));
    measure(block.with(a, [middle, block[a][1]]));
  };
  measure(edges.map(({ length }) => [0, length - 1]));
}

export class CellFinder {
  /** For each axis: where its edges start in `edges`, its number of cells, and the data's axis. */
  private readonly layout: Int32Array;
  private readonly edges: Float64Array;
  private readonly densities: Float64Array;
  private readonly west: number | undefined;

  constructor({ axes, edges }: Cells, isOnGlobe: boolean) {
    const starts = edges.map((_, a) => sum(edges.slice(0, a).map(({ length }) => length)));
    this.layout = Int32Array.from(edges.flatMap(({ length }, a) => [starts[a], length - 1, axes[a]]));
    this.edges = Float64Array.from(edges.flatMap((along) => Array.from(along)));
    this.densities = Float64Array.from(edges, (along) => (along.length - 1) / (along[along.length - 1] - along[0]));
    this.west = isOnGlobe && axes[0] === 0 ? (edges[0][0] + edges[0][edges[0].length - 1]) / 2 - 180 : undefined;
  }

  /** The cell of `position` less `shift`. Beyond the lattice it is the nearest. */
  cellAt(position: Float64Array, shift: Float64Array): number {
    const { layout, edges, densities, west } = this;
    let cell = 0;
    for (let a = 0; a < densities.length; a++) {
      const start = layout[3 * a];
      const count = layout[3 * a + 1];
      let value = position[layout[3 * a + 2]] - shift[layout[3 * a + 2]];
      if (a === 0 && west !== undefined) value = wrapLongitude(value, west);
      const guess = (value - edges[start]) * densities[a];
      let k = guess > 0 ? (guess < count ? guess | 0 : count - 1) : 0;
      while (k > 0 && value < edges[start + k]) k--;
      while (k < count - 1 && value >= edges[start + k + 1]) k++;
      cell = cell * count + k;
    }
    return cell;
  }
}

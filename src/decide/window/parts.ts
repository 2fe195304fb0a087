/**
 * Finds the separate plots of a map, and the tight groups that lie far from them.
 *
 * The rows are cut along wide, empty bands. Clusters without a background leave such bands too, so a piece is a plot
 * only if it has points all over its box, and either clusters of its own or points right into its corners.
 */
import { concatenated, extent, filtered, indices, mean, picked, quantileOfSorted, sum } from "../../math/arrays.ts";
import { type Box, isGeographic, RADIANS_PER_DEGREE } from "../../process/axes.ts";
import type { Selection } from "../../process/dataset.ts";
import { valuesOf } from "../../process/regions/box.ts";
import { boundsOf, type Polygon, type Vertex } from "../../process/regions/polygon.ts";
import { findOutline } from "./outline.ts";

/** A plot has so many rows, and points in this share of a grid of so many cells along each side of its box. */
const PLOT = { rows: 40, cells: 4, filled: 0.75 };
/** A plot's corners, outside the largest ellipse in its box, hold 21% of even points. A Gaussian cluster's hold about 4%. */
const LEAST_IN_CORNERS = 0.15;
/** Points whose entropy is this far below that of a Gaussian cluster, beyond three standard errors, are clustered. */
const STRUCTURE = { nats: 0.45, points: 400, neighbour: 3 };
/** A band between plots is this share of the larger piece's narrower side and of its length, and so many spacings of either. */
const BAND = { side: 0.25, length: 0.05, spacings: 25, cells: 32 };
/** A tight group has so many rows at different places, and spans at most this share of a plot's side. */
const GROUP = { rows: 5, side: 0.25 };
/** A group is dense at so many times the median density of a plot's cells, which hold so many rows on average. */
const DENSE = { times: 3, rowsInCell: 8 };
/** Beyond so many cuts in a row, or with a smaller share of the rows in plots, the pieces are clusters. */
const MOST_CUTS = 12;
const LEAST_IN_PLOTS = 0.75;
const BINS = 256;

/** The first two coordinates of some rows, in one unit of length. A piece lists places in these arrays. */
type Plane = readonly [Float64Array, Float64Array];

function planeOf({ axes, coordinates }: Selection, rows: Int32Array): { plane: Plane; parallel: number } {
  const [xs, ys] = [0, 1].map((d) => valuesOf(coordinates[d], rows, axes[d]));
  const parallel = isGeographic(axes) ? Math.cos(mean(ys) * RADIANS_PER_DEGREE) : 1;
  return { plane: [parallel === 1 ? xs : xs.map((x) => x * parallel), ys], parallel };
}

function boxOf(plane: Plane, piece: Int32Array): Box {
  return plane.map((values) => extent(picked(values, piece)));
}

function sidesOf(plane: Plane, piece: Int32Array): number[] {
  return boxOf(plane, piece).map(([low, high]) => high - low);
}

/** The widest stretch of an axis that holds none of the values, if it spans a bin, and the length of its shorter side. */
function widestBand(values: Float64Array): { start: number; width: number; side: number } {
  const [low, high] = extent(values);
  const [firsts, lasts] = [Infinity, -Infinity].map((none) => new Float64Array(BINS + 1).fill(none));
  for (let i = 0; i < values.length; i++) {
    const bin = Math.floor((BINS * (values[i] - low)) / (high - low));
    if (values[i] < firsts[bin]) firsts[bin] = values[i];
    if (values[i] > lasts[bin]) lasts[bin] = values[i];
  }
  let [widest, start] = [{ start: low, width: 0, side: 0 }, low];
  firsts.forEach((first, bin) => {
    if (first === Infinity) return;
    if (first - start > widest.width)
      widest = { start, width: first - start, side: Math.min(start - low, high - first) };
    start = lasts[bin];
  });
  return widest;
}

/** The mean gap along an axis between a piece's places. Rows in one cell of a fine grid are one place, as a cluster's are. */
function spacingOf(plane: Plane, piece: Int32Array, axis: number): number {
  const box = boxOf(plane, piece);
  const step = (i: number, d: number): number =>
    Math.floor((BAND.cells * (plane[d][i] - box[d][0])) / (box[d][1] - box[d][0] || 1));
  const isFilled = new Uint8Array((BAND.cells + 1) ** 2);
  for (const i of piece) isFilled[step(i, 0) * (BAND.cells + 1) + step(i, 1)] = 1;
  return (box[axis][1] - box[axis][0]) / sum(isFilled);
}

/** The two sides of the widest band, the larger first, if it is wider than `least` says, which is at least `share` of one side's length. */
function cut(
  plane: Plane,
  piece: Int32Array,
  least: (halves: Int32Array[], axis: number) => number,
  share: number = 0,
): Int32Array[] | undefined {
  const bands = plane.map((values) => widestBand(picked(values, piece)));
  const axis = bands[0].width >= bands[1].width ? 0 : 1;
  const { start, width, side } = bands[axis];
  if (width <= share * side) return undefined;
  const halves = [true, false].map((isLow) => filtered(piece, (i) => plane[axis][i] <= start === isLow));
  halves.sort((a, b) => b.length - a.length);
  return width > least(halves, axis) ? halves : undefined;
}

/** Compares the points' entropy, by Kozachenko and Leonenko's estimate, with that of one Gaussian cluster. */
function isClustered([xs, ys]: Float64Array[]): boolean {
  const { nats, points, neighbour } = STRUCTURE;
  const sample = indices(xs.length).filter((i) => (i * Math.SQRT2) % 1 < points / xs.length);
  const [x0, y0] = [mean(xs), mean(ys)];
  const moment = (p: number, q: number): number => mean(xs.map((x, i) => (x - x0) ** p * (ys[i] - y0) ** q));
  const gaussian = Math.log(2 * Math.PI * Math.E * Math.sqrt(moment(2, 0) * moment(0, 2) - moment(1, 1) ** 2));
  const logAreas = Float64Array.from(sample, (i) => {
    const squares = Float64Array.from(sample, (j) => (xs[i] - xs[j]) ** 2 + (ys[i] - ys[j]) ** 2);
    return Math.log(Math.PI * squares.filter((square) => square > 0).sort()[neighbour - 1]);
  });
  const entropy = mean(logAreas) + Math.log(sample.length / (neighbour - 0.5));
  return gaussian - entropy > nats + 3 / Math.sqrt(sample.length);
}

function isPlot(plane: Plane, piece: Int32Array): boolean {
  if (piece.length < PLOT.rows) return false;
  const [xs, ys] = boxOf(plane, piece).map(([low, high], d) =>
    picked(plane[d], piece).map((value) => (value - low) / (high - low)),
  );
  const step = (share: number): number => Math.min(PLOT.cells - 1, Math.floor(PLOT.cells * share));
  const cells = new Set(xs.map((x, i) => step(x) * PLOT.cells + step(ys[i])));
  if (cells.size < PLOT.filled * PLOT.cells ** 2) return false;
  const corners = [0, 0, 0, 0];
  xs.forEach((x, i) => {
    if (Math.hypot(x - 0.5, ys[i] - 0.5) > 0.5) corners[2 * Number(x > 0.5) + Number(ys[i] > 0.5)]++;
  });
  return (sum(corners) >= LEAST_IN_CORNERS * xs.length && !corners.includes(0)) || isClustered([xs, ys]);
}

/** The pieces that bands wider than `width` leave. */
function piecesOf(plane: Plane, piece: Int32Array, width: number, cuts: number = 0): Int32Array[] {
  const halves = cuts < MOST_CUTS ? cut(plane, piece, () => width) : undefined;
  return halves?.flatMap((half) => piecesOf(plane, half, width, cuts + 1)) ?? (piece.length > 0 ? [piece] : []);
}

/** Rows that share a coordinate are a code for a missing value, and no group. */
function isTight(plane: Plane, piece: Int32Array, side: number): boolean {
  const distinct = Math.min(...plane.map((values) => new Set(picked(values, piece)).size));
  return distinct >= Math.max(GROUP.rows, piece.length / 4) && Math.max(...sidesOf(plane, piece)) <= GROUP.side * side;
}

function areaOf(plane: Plane, piece: Int32Array): number {
  const [width, height] = sidesOf(plane, piece);
  // n even points span (n - 1) / (n + 1) of each side.
  return width * height * ((piece.length + 1) / (piece.length - 1)) ** 2;
}

/** The median density of a plot's cells, which is about that of its background. */
function usualDensity(plane: Plane, plot: Int32Array): number {
  const box = boxOf(plane, plot);
  const along = Math.ceil(Math.sqrt(plot.length / DENSE.rowsInCell));
  const step = (i: number, d: number): number =>
    Math.min(along - 1, Math.floor((along * (plane[d][i] - box[d][0])) / (box[d][1] - box[d][0])));
  const counts = new Float64Array(along ** 2);
  for (const i of plot) counts[step(i, 0) * along + step(i, 1)]++;
  return (quantileOfSorted(counts.sort(), 0.5) * counts.length) / areaOf(plane, plot);
}

interface Parts {
  readonly plots: Int32Array[];
  readonly groups: Int32Array[];
}

/** The plots with the rest of the piece as tight groups, if it is so. */
function withGroups(plane: Plane, piece: Int32Array, plots: Int32Array[]): Parts | undefined {
  const inPlots = sum(plots.map(({ length }) => length));
  if (inPlots < LEAST_IN_PLOTS * piece.length) return undefined;
  if (inPlots === piece.length) return { plots, groups: [] };
  const isTaken = new Uint8Array(plane[0].length);
  for (const plot of plots) for (const i of plot) isTaken[i] = 1;
  const side = Math.min(...plots.flatMap((plot) => sidesOf(plane, plot)));
  const rest = piece.filter((i) => !isTaken[i]);
  const groups = piecesOf(plane, rest, GROUP.side * side);
  return groups.every((group) => isTight(plane, group, side)) ? { plots, groups } : undefined;
}

function plotsIn(plane: Plane, piece: Int32Array, cuts: number): Int32Array[] {
  if (piece.length < PLOT.rows) return [];
  const leastBand = ([larger, smaller]: Int32Array[], axis: number): number => {
    const sides = sidesOf(plane, larger);
    const spacing = Math.max(
      spacingOf(plane, larger, axis),
      smaller.length < PLOT.rows ? 0 : spacingOf(plane, smaller, axis),
    );
    return Math.max(BAND.side * Math.min(...sides), BAND.length * sides[axis], BAND.spacings * spacing);
  };
  const halves = cuts < MOST_CUTS && cut(plane, piece, leastBand, BAND.length);
  // What is not cut at all is one plot whatever it holds.
  if (!halves && cuts === 0) return [piece];
  const inner = halves ? halves.flatMap((half) => plotsIn(plane, half, cuts + 1)) : [];
  return withGroups(plane, piece, inner) || !isPlot(plane, piece) ? inner : [piece];
}

/** Of the `strays` from a `bulk` of rows, those that form tight groups. They must be far on the map alone. */
export function remoteGroups(selection: Selection, bulk: Int32Array, strays: Int32Array): Int32Array[] {
  const others = selection.coordinates.slice(2).map((values) => ({ values, range: extent(picked(values, bulk)) }));
  const far = strays.filter((row) =>
    others.every(({ values, range }) => values[row] >= range[0] && values[row] <= range[1]),
  );
  if (far.length < GROUP.rows) return [];
  const rows = concatenated(Int32Array, [far, bulk]);
  const { plane } = planeOf(selection, rows);
  const places = indices(rows.length);
  const side = Math.min(...sidesOf(plane, places.subarray(far.length)));
  return piecesOf(plane, places.subarray(0, far.length), GROUP.side * side)
    .filter((piece) => isTight(plane, piece, side))
    .map((piece) => piece.map((i) => rows[i]));
}

/**
 * A window of several parts around `bulk` and its `remote` groups, unless there is but one. `dense` has the parts of
 * the groups that are denser than the plots. Any other may be a small plot itself.
 */
export function findParts(
  selection: Selection,
  bulk: Int32Array,
  remote: readonly Int32Array[],
  hasHoles: boolean,
): { polygon: Polygon; plots: number; groups: number; dense: Box[] } | undefined {
  const rows = concatenated(Int32Array, [bulk, ...remote]);
  const places = indices(rows.length);
  let end = 0;
  const [main, ...given] = [bulk, ...remote].map((own) => {
    end += own.length;
    return places.subarray(end - own.length, end);
  });
  const { plane, parallel } = planeOf(selection, rows);
  const found = hasHoles ? undefined : withGroups(plane, main, plotsIn(plane, main, 0));
  const [plots, groups] = [found?.plots ?? [main], [...(found?.groups ?? []), ...given]];
  if (plots.length + groups.length < 2) return undefined;

  const mostY = isGeographic(selection.axes) ? 90 : Infinity;
  const framed = (piece: Int32Array, share: number): Polygon[number] => {
    const [xs, ys] = boxOf(plane, piece).map(([low, high]) => [
      low - share * (high - low),
      high + share * (high - low),
    ]);
    const corner = (i: number, j: number): Vertex => [xs[i] / parallel, Math.max(-mostY, Math.min(mostY, ys[j]))];
    return [[corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1), corner(0, 0)]];
  };
  const outlineOf = (plot: Int32Array): Polygon | undefined =>
    findOutline(
      selection,
      plot.map((i) => rows[i]),
      hasHoles,
    )?.polygon;
  // A group has room around it, so that it stands out in its part as a cluster.
  const polygon = [
    ...plots.flatMap((plot) => outlineOf(plot) ?? [framed(plot, 1 / (plot.length - 1))]),
    ...groups.map((group) => framed(group, 0.5)),
  ];
  const least = DENSE.times * mean(plots.map((plot) => usualDensity(plane, plot)));
  const dense = groups
    .filter((group) => group.length > least * areaOf(plane, group))
    .map((group) => boundsOf(framed(group, 0.5)[0]));
  return { polygon, plots: plots.length, groups: groups.length, dense };
}

/**
 * Tells a change in density across the window from clusters, before any fit.
 *
 * The window is cut into cells of about one point each, and only whether a cell is occupied counts, so a cluster weighs
 * little. The shares of occupied cells in a few dozen blocks are then regressed on low powers of their places. Clusters
 * make the blocks scatter more than chance would, and the test for a trend takes that scatter as its yardstick.
 */
import { extent, sum } from "../../math/arrays.ts";
import { normalCdf } from "../../math/special.ts";
import { type Box, isGeographic, wrapLongitude } from "../../process/axes.ts";
import type { Domain, Selection } from "../../process/dataset.ts";
import { volumeWithin, windowTest, windowVolume } from "../../process/regions/window.ts";

export interface Trend {
  /** The chance of so clear a trend if clusters and background were spread evenly. */
  readonly pValue: number;
  /** The blocks' variance about the trend, as a multiple of that of points without clusters. */
  readonly scatter: number;
  /** The highest density of the trend over its lowest. */
  readonly ratio: number;
  /** True if it is far from a plain slope, as a few wide clusters would be. */
  readonly isCurved: boolean;
}

interface Regression extends Omit<Trend, "isCurved"> {
  /** The sum of squares that it explains, beyond what chance would. */
  readonly explained: number;
}

interface Block {
  /** From -1 to 1 on each axis. */
  readonly place: number[];
  readonly cells: number;
  /** The arcsine of the root of the occupied share, whose variance is 1 / (4 cells) at any density. */
  readonly angle: number;
}

const POINTS = { least: 150, most: 40_000 };
/** Blocks along each axis, by the number of axes. A block has at least so many cells. */
const BLOCKS = { along: [0, 24, 7, 4], leastCells: 6 };
export const MOST_TREND_AXES: number = BLOCKS.along.length - 1;
const MOST_DEGREE = 3;
/** A trend is a plain slope if a plane explains this share of what any of the polynomials does. */
const SLOPE_SHARE = 0.85;
const LEAST_FREEDOM = 8;
/** This share of each side is left out, since clusters that spill over a plot's border stretch a default window. */
const RIM = 0.06;

export function withoutRim(box: Box): Box {
  return box.map(([low, high]) => [low + RIM * (high - low), high - RIM * (high - low)]);
}

/** The upper tail of Fisher's F, by Paulson's approximation. With infinite `residual` it is that of χ² / `freedom`. */
export function tailOfF(ratio: number, freedom: number, residual: number): number {
  const [a, b, root] = [2 / (9 * freedom), 2 / (9 * residual), Math.cbrt(ratio)];
  return normalCdf(-((1 - b) * root - (1 - a)) / Math.sqrt(b * root * root + a));
}

function thinned(rows: Int32Array, share: number): Int32Array {
  return share >= 1 ? rows : rows.filter((row) => (row * Math.SQRT2) % 1 < share);
}

/** The separate points among thinned rows. In finer cells, the repeats of clustered points would drown a trend. */
function pointsAmong({ rowsPerPoint = 1 }: Selection, rows: Int32Array, all: Int32Array): number {
  return Math.min(rows.length, all.length / rowsPerPoint);
}

/** The blocks of `box`, `along` to an axis and each `side` cells wide. Only cells that lie wholly in the window count. */
function surveyBlocks(
  { coordinates }: Selection,
  rows: Int32Array,
  domain: Domain,
  box: Box,
  along: number,
  side: number,
): Block[] {
  const steps = along * side;
  const onGlobe = isGeographic(domain.axes);
  const isOccupied = new Uint8Array(steps ** box.length);
  for (const row of rows) {
    let cell = 0;
    for (let d = 0; d < box.length && cell >= 0; d++) {
      const value = d === 0 && onGlobe ? wrapLongitude(coordinates[0][row], box[0][0]) : coordinates[d][row];
      const step = Math.floor((steps * (value - box[d][0])) / (box[d][1] - box[d][0]));
      cell = step >= 0 && step < steps ? cell * steps + step : -1;
    }
    if (cell >= 0) isOccupied[cell] = 1;
  }
  const contains = windowTest(domain);
  const position = new Float64Array(box.length);
  const isInside = (at: number[]): boolean => {
    for (let corner = 0; corner < 1 << box.length; corner++) {
      for (let d = 0; d < box.length; d++)
        position[d] = box[d][0] + ((at[d] + ((corner >> d) & 1)) / steps) * (box[d][1] - box[d][0]);
      if (!contains(position)) return false;
    }
    return true;
  };
  const digits = (index: number, base: number): number[] =>
    box.map((_, d) => Math.floor(index / base ** (box.length - 1 - d)) % base);
  const [cells, occupied] = [0, 0].map(() => new Float64Array(along ** box.length));
  isOccupied.forEach((isFull, cell) => {
    const at = digits(cell, steps);
    if (domain.gaps && !isInside(at)) return;
    const block = at.reduce((index, step) => index * along + Math.floor(step / side), 0);
    cells[block]++;
    occupied[block] += isFull;
  });
  return Array.from(cells, (count, block) => ({
    place: digits(block, along).map((step) => (2 * step) / (along - 1) - 1),
    cells: count,
    angle: Math.asin(Math.sqrt((occupied[block] + 3 / 8) / (count + 3 / 4))),
  })).filter((block) => block.cells >= Math.min(BLOCKS.leastCells, side ** box.length));
}

/** Every list of `count` exponents that add up to `degree`. */
function exponents(count: number, degree: number): number[][] {
  if (count === 1) return [[degree]];
  return Array.from({ length: degree + 1 }, (_, first) =>
    exponents(count - 1, degree - first).map((rest) => [first, ...rest]),
  ).flat();
}

function densityOf(angle: number): number {
  return -2 * Math.log(Math.cos(Math.min(1.5, Math.max(0.05, angle))));
}

function trendOf(blocks: readonly Block[], fitted: readonly number[], terms: number): Regression {
  const squares = (about: (i: number) => number): number =>
    sum(blocks.map(({ cells, angle }, i) => 4 * cells * (angle - about(i)) ** 2));
  const mean = sum(blocks.map(({ cells, angle }) => cells * angle)) / sum(blocks.map(({ cells }) => cells));
  const left = squares((i) => fitted[i]);
  const freedom = blocks.length - terms;
  const scatter = left / freedom;
  const [lowest, highest] = extent(fitted);
  const [gain, yardstick] = [Math.max(0, squares(() => mean) - left), Math.max(1, scatter)];
  const pValue = tailOfF(gain / (terms - 1) / yardstick, terms - 1, freedom);
  return { pValue, scatter, ratio: densityOf(highest) / densityOf(lowest), explained: gain - (terms - 1) * yardstick };
}

/** The weighted least-squares polynomials of each degree, built up by Gram-Schmidt. */
function polynomialTrends(blocks: readonly Block[]): Regression[] {
  const dot = (a: number[], b: number[]): number => sum(blocks.map(({ cells }, i) => cells * a[i] * b[i]));
  const angles = blocks.map(({ angle }) => angle);
  const basis: number[][] = [];
  const trends: Regression[] = [];
  for (let degree = 0; degree <= MOST_DEGREE; degree++) {
    for (const powers of exponents(blocks[0].place.length, degree)) {
      let term = blocks.map(({ place }) => place.reduce((product, value, d) => product * value ** powers[d], 1));
      for (const earlier of basis) {
        const overlap = dot(term, earlier);
        term = term.map((value, i) => value - overlap * earlier[i]);
      }
      const length = Math.sqrt(dot(term, term));
      if (length > 1e-6) basis.push(term.map((value) => value / length));
    }
    if (basis.length < 2 || blocks.length - basis.length < LEAST_FREEDOM) continue;
    const weights = basis.map((term) => dot(term, angles));
    const fitted = blocks.map((_, i) => sum(basis.map((term, j) => weights[j] * term[i])));
    trends.push(trendOf(blocks, fitted, basis.length));
  }
  return trends;
}

function trendInWindow(selection: Selection, all: Int32Array, domain: Domain): Trend | undefined {
  const dimensions = domain.axes.length;
  const rows = thinned(all, POINTS.most / all.length);
  const box = withoutRim(domain.box);
  const cells =
    (pointsAmong(selection, rows, all) * volumeWithin({ ...domain, gaps: undefined }, box)) / volumeWithin(domain);
  const steps = Math.min(cells, 10 * POINTS.most) ** (1 / dimensions);
  const along = Math.min(BLOCKS.along[dimensions], Math.floor(steps / BLOCKS.leastCells ** (1 / dimensions)));
  const blocks = along > 2 ? surveyBlocks(selection, rows, domain, box, along, Math.ceil(steps / along)) : [];
  const trends = blocks.length > 0 ? polynomialTrends(blocks) : [];
  if (trends.length === 0) return undefined;
  const clearest = trends.reduce((best, next) => (next.pValue < best.pValue ? next : best));
  const scatter = Math.min(...trends.map((trend) => trend.scatter));
  const isCurved = trends.length < 2 || trends.some(({ explained }) => trends[0].explained < SLOPE_SHARE * explained);
  return { ratio: clearest.ratio, scatter, isCurved, pValue: Math.min(1, trends.length * clearest.pValue) };
}

/** The trend is here one density for each replicate. */
function trendOverReplicates(selection: Selection, all: Int32Array, domain: Domain): Trend | undefined {
  const { patterns: regions = [], ofRow = [] } = domain.replicates ?? {};
  const dimensions = domain.axes.length;
  const rows = thinned(all, POINTS.most / all.length);
  const volume = windowVolume(domain);
  const lists = regions.map((): number[] => []);
  for (const row of rows) lists[ofRow[row]].push(row);
  const along = dimensions === 1 ? 6 : dimensions === 2 ? 3 : 2;
  const groups = regions
    .map((region, k) => {
      const box = withoutRim(region.box);
      const wanted = (pointsAmong(selection, rows, all) * volumeWithin({ ...region, gaps: undefined }, box)) / volume;
      const side = Math.ceil(Math.min(wanted, POINTS.most) ** (1 / dimensions) / along);
      // Cells come in whole numbers, so the chance of an empty one is scaled to a size that all replicates share.
      const scale = (along * side) ** dimensions / wanted;
      return surveyBlocks(selection, Int32Array.from(lists[k]), region, box, along, side).map((block) => ({
        ...block,
        angle: Math.acos(Math.cos(block.angle) ** scale),
      }));
    })
    .filter(({ length }) => length > 0);
  const blocks = groups.flat();
  if (groups.length < 2 || blocks.length - groups.length < LEAST_FREEDOM) return undefined;
  const fitted = groups.flatMap((own) => {
    const mean = sum(own.map(({ cells, angle }) => cells * angle)) / sum(own.map(({ cells }) => cells));
    return own.map(() => mean);
  });
  return { ...trendOf(blocks, fitted, groups.length), isCurved: false };
}

/** Undefined where the data cannot show a trend, or its test does not apply. */
export function findTrend(selection: Selection, rows: Int32Array, domain: Domain): Trend | undefined {
  if (!selection.isSpatial || domain.masks || domain.axes.length > MOST_TREND_AXES || rows.length < POINTS.least)
    return undefined;
  return (domain.replicates ? trendOverReplicates : trendInWindow)(selection, rows, domain);
}

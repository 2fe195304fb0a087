/** Sorts points into the order of the tree's tiles. */
import { concatenated, extent, indices } from "../math/arrays.ts";
import type { Observation } from "./dataset.ts";
import { TILE_SIZE } from "./point-tree.ts";

/** Sorting goes on inside a tile, down to runs this long, so that consecutive points mostly share a cluster. */
const SORTED_RUN = 4;

/** The rows being sorted, where each came from, and room for two lists of them. */
interface Sorting {
  readonly rows: Float64Array;
  readonly width: number;
  readonly order: Int32Array;
  readonly highs: Int32Array;
  readonly lows: Int32Array;
}

/**
 * Moves the row of rank `nth` along `axis` into place, with smaller rows before it (Hoare's selection). The rows at which
 * its two scans would stop are listed first, which takes no branch that a processor could guess wrong.
 */
function select(
  { rows, width, order, highs, lows }: Sorting,
  axis: number,
  low: number,
  high: number,
  nth: number,
): void {
  while (low < high) {
    const a = rows[low * width + axis];
    const b = rows[nth * width + axis];
    const c = rows[high * width + axis];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    let highCount = 0;
    let lowCount = 1;
    lows[0] = low - 1;
    for (let i = low, at = low * width + axis; i <= high; i++, at += width) {
      highs[highCount] = lows[lowCount] = i;
      highCount += +(rows[at] >= pivot);
      lowCount += +(rows[at] <= pivot);
    }
    highs[highCount] = high + 1;
    let k = 0;
    let i = low;
    let j = high;
    for (; highs[k] <= lows[lowCount - 1 - k]; k++) {
      i = highs[k];
      j = lows[lowCount - 1 - k];
      for (let d = 0; d < width; d++) {
        const value = rows[i * width + d];
        rows[i * width + d] = rows[j * width + d];
        rows[j * width + d] = value;
      }
      const index = order[i];
      order[i] = order[j];
      order[j] = index;
    }
    const above = i === j ? i + 1 : Math.min(highs[k], j);
    const below = i === j ? i - 1 : Math.max(lows[lowCount - 1 - k], i);
    if (below < nth) low = above;
    if (nth < above) high = below;
  }
}

/**
 * Sorts the first `count` rows of `positions` (row-major, on axes that `scales` make comparable) into tile order, in place.
 * Returns where each sorted row came from.
 */
function sortIntoTiles(positions: Float64Array, scales: readonly number[], count: number): Int32Array {
  const dimensions = scales.length;
  const order = indices(count);
  const [highs, lows] = [new Int32Array(count + 1), new Int32Array(count + 1)];
  const sorting = { rows: positions, width: dimensions, order, highs, lows };
  const split = (first: number, end: number): void => {
    const last = Math.min(count, end) - 1;
    if (last - first < SORTED_RUN) return;
    const stride = Math.max(1, (last - first) >> 8);
    let widestAxis = 0;
    let widest = -1;
    for (let axis = 0; axis < dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = first; i <= last; i += stride) {
        const value = positions[i * dimensions + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      // The margin keeps a tie from being broken by rounding, which would change with the data's units.
      if (scales[axis] * (high - low) > widest * (1 + 1e-6)) {
        widest = scales[axis] * (high - low);
        widestAxis = axis;
      }
    }
    const unit = end - first > TILE_SIZE ? TILE_SIZE : 1;
    const middle = unit * (((first + end) / unit) >> 1);
    if (middle <= last) select(sorting, widestAxis, first, last, middle);
    split(first, middle);
    split(middle, end);
  };
  split(0, TILE_SIZE * Math.ceil(count / TILE_SIZE));
  return order;
}

/** A copy in which each pattern lies far beyond the last on the first axis, so that sorting divides them first. */
function drawnApart(positions: Float64Array, dimensions: number, patternOf: (point: number) => number): Float64Array {
  const extents = Array.from({ length: dimensions }, (_, d) =>
    extent(positions.filter((_, at) => at % dimensions === d)),
  );
  const pitch = 3 * Math.max(...extents.map(([low, high]) => high - low)) || 1;
  return positions.map((value, at) => (at % dimensions === 0 ? value + pitch * patternOf(at / dimensions) : value));
}

/**
 * The rows in the order that a dataset holds them, with their positions: the fitted rows sorted into tiles, then the
 * held-out ones. `place` writes a row's position at `start`. Tiles are longer along a coordinate with a smaller scale.
 */
export function arrangeRows(
  { rows, heldOutRows, domain }: Pick<Observation, "rows" | "heldOutRows"> & Partial<Observation>,
  dimensions: number,
  place: (row: number, positions: Float64Array, start: number) => void,
  scales: readonly number[] = Array(dimensions).fill(1),
): { count: number; rows: Int32Array; positions: Float64Array } {
  const arranged = concatenated(Int32Array, [rows, heldOutRows]);
  const positions = new Float64Array(arranged.length * dimensions);
  for (let i = 0; i < arranged.length; i++) place(arranged[i], positions, i * dimensions);
  const replicates = domain?.replicates;
  const apart =
    replicates && !replicates.strips && drawnApart(positions, dimensions, (point) => replicates.ofRow[arranged[point]]);
  const order = sortIntoTiles(apart || positions, scales, rows.length);
  for (let i = 0; i < order.length; i++) arranged[i] = rows[order[i]];
  for (let i = 0; apart && i < order.length; i++) place(arranged[i], positions, i * dimensions);
  return { count: rows.length, rows: arranged, positions };
}

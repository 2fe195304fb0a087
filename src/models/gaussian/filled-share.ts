/**
 * How much of its bounding box a pattern fills.
 *
 * Without a stated window, the box is the data's extent. A round field of view, or a few clusters that spill over the
 * true border, leave parts of it empty. A background that is uniform on the whole box then fits so badly that the
 * posterior would rather tile the real field with clusters. So the background is given the filled part alone.
 */
import { indices, mean, sum } from "../../math/arrays.ts";
import type { Box } from "../../process/axes.ts";

/** Data without background fill little of their box, and their background must stay spread out all the same. */
const LEAST_SHARE = 0.6;
/** Clumps fill their box unless they fall short of it by this many standard errors. */
const CLEAR_SHORTFALL = 3;

/** The number of strips across each other axis. Fewer than three tell nothing. */
function stripsAcross(dimensions: number, count: number): number {
  return Math.floor((Math.sqrt(count) / 4) ** (1 / (dimensions - 1)));
}

function stripOf(positions: Float64Array, dimensions: number, point: number, axis: number, side: number): number {
  let index = 0;
  for (let d = 0; d < dimensions; d++) {
    if (d !== axis) index = index * side + Math.min(side - 1, Math.floor(positions[point * dimensions + d] * side));
  }
  return index;
}

/** The mean extent along `axis` of the points in each of a grid of strips. */
function meanStripLength(positions: Float64Array, dimensions: number, count: number, axis: number): number {
  const side = stripsAcross(dimensions, count);
  if (side < 3) return 1;
  const strips = Array.from({ length: side ** (dimensions - 1) }, () => ({ low: 1, high: 0, count: 0 }));
  for (let point = 0; point < count; point++) {
    const strip = strips[stripOf(positions, dimensions, point, axis, side)];
    strip.low = Math.min(strip.low, positions[point * dimensions + axis]);
    strip.high = Math.max(strip.high, positions[point * dimensions + axis]);
    strip.count++;
  }
  // n uniform points span (n - 1) / (n + 1) of their interval on average.
  const lengths = strips.map(({ low, high, count }) => (count < 2 ? 0 : ((high - low) * (count + 1)) / (count - 1)));
  return lengths.reduce((total, length) => total + Math.min(1, length), 0) / strips.length;
}

/**
 * The share that the rows of molecules fill. They come in clumps, and so stop further short of an edge than as many
 * separate points would. In any stationary pattern, a strip's two ends together are as long as the gap around a random
 * place in it, on average. The count of molecules is very sensitive to a share that is too low, which makes every further
 * one cheaper, so a shortfall that may be chance is none.
 */
function shareOfClumps(positions: Float64Array, dimensions: number, count: number): number {
  const side = stripsAcross(dimensions, count);
  if (side < 3) return 1;
  const lengths = [...indices(dimensions)].flatMap((axis) => {
    const strips = Array.from({ length: side ** (dimensions - 1) }, (): number[] => []);
    for (let point = 0; point < count; point++)
      strips[stripOf(positions, dimensions, point, axis, side)].push(positions[point * dimensions + axis]);
    return strips.map((values) => {
      const sorted = Float64Array.from(values).sort();
      const gaps = sorted.subarray(1).map((value, i) => value - sorted[i]);
      const span = sum(gaps);
      return span > 0 ? span + sum(gaps.map((gap) => gap * gap)) / span : 0;
    });
  });
  const share = mean(lengths);
  const error = Math.sqrt(mean(lengths.map((length) => (length - share) ** 2)) / lengths.length);
  return 1 - share > CLEAR_SHORTFALL * error ? share : 1;
}

/**
 * The share that the points fill, unless it is `stated`, and a box of that volume. Nothing unless `box` is their extent
 * in two or three dimensions. `positions` run from 0 to 1 across `box`.
 */
export function filledPart(
  box: Box,
  positions: Float64Array,
  count: number,
  stated: number | undefined,
  areClumped: boolean,
): { filledShare: number; filledBox: Box } | undefined {
  const dimensions = box.length;
  if (dimensions < 2 || dimensions > 3) return undefined;
  const touches = (axis: number, bound: number): boolean => {
    for (let at = axis; at < positions.length; at += dimensions) if (positions[at] === bound) return true;
    return false;
  };
  if (!box.every((_, axis) => touches(axis, 0) && touches(axis, 1))) return undefined;
  const lengthOn = (axis: number): number => meanStripLength(positions, dimensions, count, axis);
  const estimate = (): number =>
    areClumped
      ? shareOfClumps(positions, dimensions, count)
      : box.reduce((total, _, axis) => total + lengthOn(axis), 0) / dimensions;
  const filledShare = stated ?? Math.max(LEAST_SHARE, estimate());
  const inset = (1 - filledShare ** (1 / dimensions)) / 2;
  return {
    filledShare,
    filledBox: box.map(([low, high]) => [low + inset * (high - low), high - inset * (high - low)]),
  };
}

/**
 * How much of its bounding box a pattern fills.
 *
 * Without a stated window, the box is the data's extent. A round field of view, or a few clusters that spill over the
 * true border, leave parts of it empty. A background that is uniform on the whole box then fits so badly that the
 * posterior would rather tile the real field with clusters. So the background is given the filled part alone.
 */
import type { Box } from "../../process/axes.ts";

/** Data without background fill little of their box, and their background must stay spread out all the same. */
const LEAST_SHARE = 0.6;

/** The mean extent along `axis` of the points in each of a grid of strips. */
function meanStripLength(positions: Float64Array, dimensions: number, count: number, axis: number): number {
  const side = Math.floor((Math.sqrt(count) / 4) ** (1 / (dimensions - 1)));
  if (side < 3) return 1;
  const strips = Array.from({ length: side ** (dimensions - 1) }, () => ({ low: 1, high: 0, count: 0 }));
  for (let point = 0; point < count; point++) {
    let index = 0;
    for (let d = 0; d < dimensions; d++) {
      if (d !== axis) index = index * side + Math.min(side - 1, Math.floor(positions[point * dimensions + d] * side));
    }
    const strip = strips[index];
    strip.low = Math.min(strip.low, positions[point * dimensions + axis]);
    strip.high = Math.max(strip.high, positions[point * dimensions + axis]);
    strip.count++;
  }
  // n uniform points span (n - 1) / (n + 1) of their interval on average.
  const lengths = strips.map(({ low, high, count }) => (count < 2 ? 0 : ((high - low) * (count + 1)) / (count - 1)));
  return lengths.reduce((total, length) => total + Math.min(1, length), 0) / strips.length;
}

/**
 * The share that the points fill, unless it is `stated`, and a box of that volume. Nothing unless `box` is their extent
 * in two or three dimensions. `positions` run from 0 to 1 across `box`.
 */
export function filledPart(
  box: Box,
  positions: Float64Array,
  count: number,
  stated?: number,
): { filledShare: number; filledBox: Box } | undefined {
  const dimensions = box.length;
  if (dimensions < 2 || dimensions > 3) return undefined;
  const touches = (axis: number, bound: number): boolean =>
    positions.some((x, i) => x === bound && i % dimensions === axis);
  if (!box.every((_, axis) => touches(axis, 0) && touches(axis, 1))) return undefined;
  const lengthOn = (axis: number): number => meanStripLength(positions, dimensions, count, axis);
  const filledShare =
    stated ?? Math.max(LEAST_SHARE, box.reduce((total, _, axis) => total + lengthOn(axis), 0) / dimensions);
  const inset = (1 - filledShare ** (1 / dimensions)) / 2;
  return {
    filledShare,
    filledBox: box.map(([low, high]) => [low + inset * (high - low), high - inset * (high - low)]),
  };
}

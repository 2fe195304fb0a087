/** The outline of a rectangular plot that does not lie along the axes. */
import { extent } from "../../math/arrays.ts";
import type { Ring, Vertex } from "../../process/regions/polygon.ts";

/** The points' convex hull fills at least this share of a rectangle; it would fill π / 4 of that around an ellipse. */
const LEAST_FILL = 0.86;
/** Each side is cut into pieces, of which this share has a point within this share of the rectangle's depth. */
const SUPPORT = { pieces: 8, share: 0.75, depth: 0.2 };

export function ringArea(ring: Ring): number {
  const [x0, y0] = ring[0];
  let twice = 0;
  for (let i = 2; i < ring.length; i++) {
    twice += (ring[i - 1][0] - x0) * (ring[i][1] - y0) - (ring[i][0] - x0) * (ring[i - 1][1] - y0);
  }
  return twice / 2;
}

/** Coordinates along a direction, and across it. */
function turned(xs: Float64Array, ys: Float64Array, angle: number): Float64Array[] {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [xs.map((x, i) => cos * x + sin * ys[i]), xs.map((x, i) => cos * ys[i] - sin * x)];
}

function isSupported(coordinates: Float64Array[], ranges: [number, number][]): boolean {
  const { pieces, share, depth } = SUPPORT;
  const isNear = new Uint8Array(4 * pieces);
  const shareOf = (d: number, i: number): number => (coordinates[d][i] - ranges[d][0]) / (ranges[d][1] - ranges[d][0]);
  for (let i = 0; i < coordinates[0].length; i++) {
    for (let d = 0; d < 2; d++) {
      const side = shareOf(d, i) < depth ? 0 : shareOf(d, i) > 1 - depth ? 1 : -1;
      if (side >= 0) isNear[(2 * d + side) * pieces + Math.min(pieces - 1, Math.floor(pieces * shareOf(1 - d, i)))] = 1;
    }
  }
  return isNear.reduce((a, b) => a + b) >= share * isNear.length;
}

/** The smallest rectangle around the points, if they reach all along its sides. `hull` is their convex hull. */
export function enclosingRectangle(xs: Float64Array, ys: Float64Array, hull: Ring): Ring | undefined {
  const [hullXs, hullYs] = [0, 1].map((d) => Float64Array.from(hull, (vertex) => vertex[d]));
  // One side of the smallest rectangle lies along an edge of the hull.
  const { angle, ranges, area } = hull
    .slice(1)
    .map(([x, y], i) => {
      const angle = Math.atan2(y - hullYs[i], x - hullXs[i]);
      const ranges = turned(hullXs, hullYs, angle).map(extent);
      return { angle, ranges, area: ranges.reduce((product, [low, high]) => product * (high - low), 1) };
    })
    .reduce((best, next) => (next.area < best.area ? next : best));
  if (Math.abs(ringArea(hull)) < LEAST_FILL * area || !isSupported(turned(xs, ys, angle), ranges)) return undefined;
  // n uniform values stop short of each end of their range by 1 / (n - 1) of their extent, on average.
  const [along, across] = ranges.map(([low, high]) => [
    low - (high - low) / (xs.length - 1),
    high + (high - low) / (xs.length - 1),
  ]);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const corner = (i: number, j: number): Vertex => [cos * along[i] - sin * across[j], sin * along[i] + cos * across[j]];
  return [corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1), corner(0, 0)];
}

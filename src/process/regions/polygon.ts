/** Areas of polygons and the test for lying in one. Edges are straight in the coordinates, as in GeoJSON. */
import { type Axis, type Box, isGeographic, RADIANS_PER_DEGREE, sphereOf } from "../axes.ts";
import { Bands } from "./bands.ts";

export type Vertex = [number, number];
/** Closed: the last vertex repeats the first. */
export type Ring = Vertex[];
/** Parts that do not overlap, each an anticlockwise outline followed by its clockwise holes. */
export type Polygon = Ring[][];
type Edge = readonly [Vertex, Vertex];

/** A point this close to an edge, as a share of the polygon's size, lies on it. */
const ON_EDGE = 1e-9;

function edgesOf(ring: Ring): Edge[] {
  return ring.slice(1).map((vertex, i) => [ring[i], vertex]);
}

function bandsOf(edges: readonly Edge[], slack: number): Bands {
  return new Bands(edges.map(([a, b]) => [Math.min(a[1], b[1]) - slack, Math.max(a[1], b[1]) + slack]));
}

export function boundsOf(vertices: readonly Vertex[]): [number, number][] {
  return [0, 1].map((d) => [
    vertices.reduce((low, vertex) => Math.min(low, vertex[d]), Infinity),
    vertices.reduce((high, vertex) => Math.max(high, vertex[d]), -Infinity),
  ]);
}

/** Positive if (x, y) is to the left of the edge. */
function side([a, b]: Edge, x: number, y: number): number {
  return (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
}

/** A place where a ring crosses itself, if there is one. */
export function findCrossing(ring: Ring): Vertex | undefined {
  const edges = edgesOf(ring);
  for (const band of bandsOf(edges, 0).members) {
    const sorted = band.map((i) => edges[i]).sort(([a, b], [c, d]) => Math.min(a[0], b[0]) - Math.min(c[0], d[0]));
    for (const [i, edge] of sorted.entries()) {
      const right = Math.max(edge[0][0], edge[1][0]);
      for (let j = i + 1; j < sorted.length; j++) {
        const [c, d] = sorted[j];
        if (Math.min(c[0], d[0]) > right) break;
        const [from, to] = [side(edge, ...c), side(edge, ...d)];
        if (!(from * to < 0 && side(sorted[j], ...edge[0]) * side(sorted[j], ...edge[1]) < 0)) continue;
        const share = from / (from - to);
        return [c[0] + share * (d[0] - c[0]), c[1] + share * (d[1] - c[1])];
      }
    }
  }
  return undefined;
}

/** The mean height above `base` of a straight edge. On the globe heights are sines of latitudes, which keeps areas. */
function meanHeight(from: number, to: number, base: number, onGlobe: boolean): number {
  if (!onGlobe) return (from - base + (to - base)) / 2;
  const half = ((to - from) / 2) * RADIANS_PER_DEGREE;
  const mean = Math.sin(((from + to) / 2) * RADIANS_PER_DEGREE) * (half === 0 ? 1 : Math.sin(half) / half);
  return mean - Math.sin(base * RADIANS_PER_DEGREE);
}

/** The area of a polygon within the first two ranges of a box: that of its rings pressed into the box. */
export function areaWithin(polygon: Polygon, box: Box, axes: readonly Axis[]): number {
  const onGlobe = isGeographic(axes);
  let area = 0;
  for (const ring of polygon.flat()) {
    for (const [a, b] of edgesOf(ring)) {
      const at = (share: number, d: number): number =>
        Math.min(box[d][1], Math.max(box[d][0], a[d] + share * (b[d] - a[d])));
      if (at(0, 0) === at(1, 0)) continue;
      const crossings = [0, 1].flatMap((d) => box[d].map((bound) => (bound - a[d]) / (b[d] - a[d])));
      const shares = [0, ...crossings.filter((share) => share > 0 && share < 1).sort((s, t) => s - t), 1];
      for (let i = 1; i < shares.length; i++) {
        const height = meanHeight(at(shares[i - 1], 1), at(shares[i], 1), box[1][0], onGlobe);
        area -= (at(shares[i], 0) - at(shares[i - 1], 0)) * height;
      }
    }
  }
  return Math.max(0, area) * (onGlobe ? RADIANS_PER_DEGREE * sphereOf(axes[0]).radius ** 2 : 1);
}

/** The test for lying in a polygon or on its boundary. */
export function polygonTest(polygon: Polygon): (x: number, y: number) => boolean {
  const edges = polygon.flat().flatMap(edgesOf);
  const [slackX, slackY] = boundsOf(polygon.flat(2)).map(([low, high]) => ON_EDGE * (high - low));
  const bands = bandsOf(edges, slackY);
  const ends = Float64Array.from(edges.flat(2));
  return (x, y) => {
    const near = bands.near(y);
    let isInside = false;
    for (let i = 0; i < near.length; i++) {
      const x0 = ends[4 * near[i]] - x;
      const y0 = ends[4 * near[i] + 1] - y;
      const x1 = ends[4 * near[i] + 2] - x;
      const y1 = ends[4 * near[i] + 3] - y;
      if (Math.min(y0, y1) > slackY || Math.max(y0, y1) < -slackY || Math.max(x0, x1) < -slackX) continue;
      const cross = x0 * y1 - x1 * y0;
      const isOnLine = Math.abs(cross) <= slackX * Math.abs(y1 - y0) + slackY * Math.abs(x1 - x0);
      if (isOnLine && Math.min(x0, x1) <= slackX) return true;
      if (y0 > 0 !== y1 > 0 && cross > 0 === y1 > y0) isInside = !isInside;
    }
    return isInside;
  };
}

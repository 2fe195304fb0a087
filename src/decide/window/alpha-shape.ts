/**
 * The outline of an irregular plot: the points' Delaunay triangles, less those whose empty circumcircles are too large
 * to be chance at the density of the background (an alpha shape).
 *
 * Clusters without any background leave such voids too. So the shape counts as an outline only if it is nearly all one
 * piece, is wide for the spacing of its points, and is filled evenly up to its edge, where a cluster would thin out.
 */
import type Delaunator from "delaunator";
import clipping from "polygon-clipping";
import { firstAbove, indices, sum } from "../../math/arrays.ts";
import type { Polygon, Ring, Vertex } from "../../process/regions/polygon.ts";
import { ringArea } from "./rectangle.ts";

/** At unit density, the circle of the triangle over a random place has a Ga(3, 1) area, with this median. */
const MEDIAN_CIRCLE = 2.674;
/** A circle is a void if it is larger than the logarithm of the number of triangles by this much, at unit density. */
const MARGIN = 8;
/** The ratio of the circles' 90% quantile to their median is 2 for an even density, and larger where it thins out. */
const MOST_SPREAD = 3;
/** The shares of the hull that are first taken to be plot. The smaller ones serve plots that are mostly voids. */
const STARTING_SHARES = [1, 0.4, 0.1];
/** The background has at least so many points, and at most this share of them lie on the outline. */
const WIDE = { points: 100, outlineShare: 0.35 };
/** Pieces other than the largest hold at most this share of the points, unless the shape is this share of the hull. */
const WHOLE = { otherShare: 0.01, hullShare: 0.75 };
/** On average the plot's true edge lies this many spacings beyond the outermost points. */
const SHORTFALL = 0.45;

/** The triangles in order of their circles' areas, with the running total of their own areas. */
interface Triangles {
  readonly order: Int32Array;
  readonly circles: Float64Array;
  readonly covered: Float64Array;
}

function measure({ triangles, coords }: Delaunator<Float64Array>): Triangles {
  const areas = new Float64Array(triangles.length / 3);
  const circles = areas.map((_, t) => {
    const [a, b, c] = [2 * triangles[3 * t], 2 * triangles[3 * t + 1], 2 * triangles[3 * t + 2]];
    const [bx, by, cx, cy] = [
      coords[b] - coords[a],
      coords[b + 1] - coords[a + 1],
      coords[c] - coords[a],
      coords[c + 1] - coords[a + 1],
    ];
    areas[t] = Math.abs(bx * cy - by * cx) / 2;
    const squares = (bx ** 2 + by ** 2) * (cx ** 2 + cy ** 2) * ((bx - cx) ** 2 + (by - cy) ** 2);
    return areas[t] > 0 ? (Math.PI * squares) / (16 * areas[t] ** 2) : Number.MAX_VALUE;
  });
  const order = indices(areas.length).sort((s, t) => circles[s] - circles[t]);
  let total = 0;
  const covered = Float64Array.from(order, (t) => (total += areas[t]));
  return { order, circles: Float64Array.from(order, (t) => circles[t]), covered };
}

/** The background's density and the number of triangles that are no voids, each worked out from the other in turn. */
function settle({ circles, covered }: Triangles, share: number): { density: number; kept: number; spread: number } {
  let area = share * covered[covered.length - 1];
  const quantile = (p: number): number =>
    circles[Math.min(circles.length - 1, firstAbove(covered, 0, covered.length, p * area))];
  for (let round = 0; ; round++) {
    const density = MEDIAN_CIRCLE / quantile(0.5);
    const kept = firstAbove(circles, 0, circles.length, (Math.log(circles.length) + MARGIN) / density);
    if (covered[kept - 1] === area || round === 30) return { density, kept, spread: quantile(0.9) / quantile(0.5) };
    area = covered[kept - 1];
  }
}

/** The loops of points that bound the kept triangles. Outlines run clockwise, and holes anticlockwise. */
function boundaryLoops({ triangles, halfedges }: Delaunator<Float64Array>, isKept: Uint8Array): number[][] {
  const isBoundary = (edge: number): boolean => halfedges[edge] < 0 || !isKept[Math.floor(halfedges[edge] / 3)];
  const following = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
  const isWalked = new Uint8Array(halfedges.length);
  const loops: number[][] = [];
  for (let start = 0; start < halfedges.length; start++) {
    if (!isKept[Math.floor(start / 3)] || !isBoundary(start) || isWalked[start]) continue;
    const loop: number[] = [];
    for (let edge = start; !isWalked[edge]; ) {
      isWalked[edge] = 1;
      loop.push(triangles[edge]);
      edge = following(edge);
      while (!isBoundary(edge)) edge = following(halfedges[edge]);
    }
    loops.push([...loop, loop[0]]);
  }
  return loops;
}

/** The convex shape that a diamond of half-diagonal `reach` sweeps out from one place to another. */
function stroke([ax, ay]: Vertex, [bx, by]: Vertex, reach: number): Ring[] {
  const length = Math.hypot(bx - ax, by - ay);
  const [dx, dy] = length > 0 ? [((bx - ax) * reach) / length, ((by - ay) * reach) / length] : [reach, 0];
  const ring: Ring = [
    [ax - dx, ay - dy],
    [ax + dy, ay - dx],
    [bx + dy, by - dx],
    [bx + dx, by + dy],
    [bx - dy, by + dx],
    [ax - dy, ay + dx],
  ];
  return [[...ring, ring[0]]];
}

/** The outline, if the points clearly show one. Away from the edge the mesh has one of every `thinning` points. */
export function alphaShape(mesh: Delaunator<Float64Array>, thinning: number): Polygon | undefined {
  const triangles = measure(mesh);
  const { order, covered } = triangles;
  const count = mesh.coords.length / 2;
  const vertexAt = (point: number): Vertex => [mesh.coords[2 * point], mesh.coords[2 * point + 1]];
  for (const share of STARTING_SHARES) {
    const { density, kept, spread } = settle(triangles, share);
    const area = covered[kept - 1];
    if (spread > MOST_SPREAD || density * area < WIDE.points) continue;
    const isKept = new Uint8Array(order.length);
    const isInside = new Uint8Array(count);
    for (const t of order.subarray(0, kept)) {
      isKept[t] = 1;
      for (let i = 3 * t; i < 3 * t + 3; i++) isInside[mesh.triangles[i]] = 1;
    }
    // A point at the very place of another is in no triangle.
    const alone = [...new Set(mesh.triangles.filter((point) => !isInside[point]))].map(vertexAt);
    const rings = boundaryLoops(mesh, isKept).map((loop) => loop.map(vertexAt));
    const outlines = rings.filter((ring) => ringArea(ring) < 0);
    const pieces = outlines.map((ring) => -ringArea(ring));
    const isWhole =
      Math.max(...pieces) >= (1 - WHOLE.otherShare) * sum(pieces) ||
      area >= WHOLE.hullShare * covered[covered.length - 1];
    const isWide = sum(rings.map(({ length }) => length - 1)) <= WIDE.outlineShare * density * area;
    if (!isWhole || !isWide || alone.length > Math.max(2, WHOLE.otherShare * density * area)) continue;
    const reach = SHORTFALL / Math.sqrt(density * thinning);
    const [first, ...others] = rings.map((ring) => [ring]);
    const strokes = rings.flatMap((ring) => ring.slice(1).map((vertex, i) => stroke(ring[i], vertex, reach)));
    try {
      return clipping.union(
        clipping.xor(first, ...others),
        ...strokes,
        ...alone.map((at) => stroke(at, at, 2 * reach)),
      );
    } catch {
      return undefined;
    }
  }
  return undefined;
}

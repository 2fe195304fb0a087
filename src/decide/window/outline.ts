/** The outline of a slanted or irregular plot on the first two axes, where the points clearly show one. */
import Delaunator from "delaunator";
import { extent, indices, mean, sum } from "../../math/arrays.ts";
import { isGeographic, RADIANS_PER_DEGREE } from "../../process/axes.ts";
import type { Selection } from "../../process/dataset.ts";
import { valuesOf } from "../../process/regions/box.ts";
import { findCrossing, type Polygon, polygonTest, type Vertex } from "../../process/regions/polygon.ts";
import { alphaShape } from "./alpha-shape.ts";
import { enclosingRectangle, ringArea } from "./rectangle.ts";

const LEAST_POINTS = 50;
/** A shape takes the place of a simpler one only if it has at most this share of its area. */
const MOST_AREA = 0.92;
/** Beyond these spans, longitude and latitude are too far from a plane. */
const REGIONAL = { longitudes: 60, latitude: 80 };
/** Large data are first counted on a grid with about so many points in a cell. */
const GRID = { points: 200, leastSide: 50, mostSide: 256 };
/** Large data are triangulated in full only near empty cells, and elsewhere from a sample of this size. */
const MOST_TRIANGULATED = 30_000;
/** If more points than both of these are near empty cells, the voids lie between clusters and not around a plot. */
const MOST_NEAR_EDGE = { points: 150_000, share: 0.25 };

export interface Outline {
  readonly polygon: Polygon;
  /** Its share of the points' bounding box. */
  readonly share: number;
}

function areaOf(polygon: Polygon): number {
  return sum(polygon.flat().map(ringArea));
}

/** The share of a grid's cells that hold no point, and for each point whether its cell is on the border or beside one. */
function surveyGrid(
  xs: Float64Array,
  ys: Float64Array,
): { emptyShare: number; isNearEdge: (point: number) => boolean } {
  const side = Math.min(GRID.mostSide, Math.max(GRID.leastSide, Math.ceil(Math.sqrt(xs.length / GRID.points))));
  const [[left, right], [bottom, top]] = [extent(xs), extent(ys)];
  const along = (share: number): number => 1 + Math.min(side - 1, Math.floor(side * share));
  const cellOf = (i: number): number =>
    along((xs[i] - left) / (right - left)) * (side + 2) + along((ys[i] - bottom) / (top - bottom));
  const isFilled = new Uint8Array((side + 2) ** 2);
  for (let i = 0; i < xs.length; i++) isFilled[cellOf(i)] = 1;
  const around = [-1, 0, 1].flatMap((i) => [-1, 0, 1].map((j) => i * (side + 2) + j));
  const isEdge = isFilled.map((_, cell) => Number(around.some((step) => !isFilled[cell + step])));
  return { emptyShare: 1 - sum(isFilled) / side ** 2, isNearEdge: (point) => isEdge[cellOf(point)] === 1 };
}

/** A linear map under which the points are uncorrelated with unit variances, so that no plot is thin, and its inverse. */
function whitening(
  xs: Float64Array,
  ys: Float64Array,
): Record<"forward" | "back", (x: number, y: number) => Vertex> | undefined {
  const [x0, y0] = [mean(xs), mean(ys)];
  let [xx, xy, yy] = [0, 0, 0];
  for (let i = 0; i < xs.length; i++) {
    xx += (xs[i] - x0) ** 2 / xs.length;
    xy += ((xs[i] - x0) * (ys[i] - y0)) / xs.length;
    yy += (ys[i] - y0) ** 2 / xs.length;
  }
  const [width, slope, height] = [Math.sqrt(xx), xy / xx, Math.sqrt(yy - xy ** 2 / xx)];
  if (!(height > 1e-3 * Math.sqrt(yy))) return undefined;
  return {
    forward: (x, y) => [(x - x0) / width, (y - y0 - slope * (x - x0)) / height],
    back: (u, v) => [x0 + u * width, y0 + v * height + slope * u * width],
  };
}

/** With `isConvex`, voids among the points are taken to mean nothing. */
export function findOutline(
  { axes, coordinates }: Selection,
  rows: Int32Array,
  isConvex: boolean,
): Outline | undefined {
  if (rows.length < LEAST_POINTS) return undefined;
  const [given, ys] = [0, 1].map((d) => valuesOf(coordinates[d], rows, axes[d]));
  const [[left, right], [bottom, top]] = [extent(given), extent(ys)];
  const onGlobe = isGeographic(axes);
  if (onGlobe && (right - left > REGIONAL.longitudes || Math.max(top, -bottom) > REGIONAL.latitude)) return undefined;
  const parallel = onGlobe ? Math.cos(((bottom + top) / 2) * RADIANS_PER_DEGREE) : 1;
  const xs = given.map((x) => x * parallel);
  const map = whitening(xs, ys);
  if (!map) return undefined;
  const { emptyShare, isNearEdge } = surveyGrid(xs, ys);
  if (rows.length > MOST_TRIANGULATED && emptyShare < (1 - MOST_AREA) / 2) return undefined;
  const points = indices(rows.length).filter(
    (i) => isNearEdge(i) || (i * Math.SQRT2) % 1 < MOST_TRIANGULATED / rows.length,
  );
  if (points.length > Math.max(MOST_NEAR_EDGE.points, MOST_NEAR_EDGE.share * rows.length)) return undefined;
  const coords = new Float64Array(2 * points.length);
  points.forEach((point, i) => void coords.set(map.forward(xs[point], ys[point]), 2 * i));
  const mesh = new Delaunator(coords);

  const hull = [...mesh.hull, mesh.hull[0]].map((i): Vertex => [xs[points[i]], ys[points[i]]]);
  const rectangle = enclosingRectangle(xs, ys, hull);
  const shape = isConvex
    ? undefined
    : alphaShape(mesh, Math.max(1, rows.length / MOST_TRIANGULATED))?.map((rings) =>
        rings.map((ring) => ring.map(([u, v]) => map.back(u, v))),
      );
  const boxArea = (right - left) * parallel * (top - bottom);
  let best: Outline | undefined;
  for (const candidate of [rectangle && [[rectangle]], shape]) {
    if (!candidate || areaOf(candidate) > MOST_AREA * (best?.share ?? 1) * boxArea) continue;
    const polygon = candidate.map((rings) => rings.map((ring) => ring.map(([x, y]): Vertex => [x / parallel, y])));
    const contains = polygonTest(polygon);
    const isSound = given.every((x, i) => contains(x, ys[i])) && !polygon.flat().some(findCrossing);
    if (isSound) best = { polygon, share: areaOf(candidate) / boxArea };
  }
  return best;
}

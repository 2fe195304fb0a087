/** Reads a window's polygon from GeoJSON. */
import clipping from "polygon-clipping";
import { InputError } from "../../data/errors.ts";
import { wrapLongitude } from "../axes.ts";
import { boundsOf, findCrossing, type Polygon, type Ring, type Vertex } from "./polygon.ts";

/** An edge that spans more degrees of longitude than this, yet not the whole globe, goes the short way round. */
const LONGEST_EDGE = 270;

function listAt(value: unknown, key: string): unknown[] {
  const list: unknown = Object(value)[key];
  if (!Array.isArray(list)) throw new InputError(`The window's ${Object(value).type} has no list of "${key}".`);
  return list;
}

/** The coordinates of each polygon. Points and lines, which often label a map, are passed over. */
function collect(value: unknown): unknown[] {
  switch (Object(value).type) {
    case "FeatureCollection":
      return listAt(value, "features").flatMap(collect);
    case "GeometryCollection":
      return listAt(value, "geometries").flatMap(collect);
    case "Feature":
      return collect(Object(value).geometry);
    case "MultiPolygon":
      return listAt(value, "coordinates");
    case "Polygon":
      return [listAt(value, "coordinates")];
    default:
      return [];
  }
}

function isVertex(value: unknown): value is Vertex {
  return Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);
}

function readRing(value: unknown, name: string, onGlobe: boolean): Ring {
  if (!Array.isArray(value) || value.length < 3 || !value.every(isVertex)) {
    throw new InputError(`${name} must be a list of three or more [x, y] pairs of numbers.`);
  }
  const vertices = [...value, value[0]];
  let turn = 0;
  const ring = vertices.map(([x, y], i): Vertex => {
    const step = i > 0 ? x - vertices[i - 1][0] : 0;
    if (onGlobe && Math.abs(step) > LONGEST_EDGE && Math.abs(step) < 360) turn -= 360 * Math.sign(step);
    return [x + turn, y];
  });
  if (onGlobe && ring.some(([x, y]) => Math.abs(y) > 90 || Math.abs(x) > 540)) {
    throw new InputError(`${name} goes beyond the globe. Its vertices must be [longitude, latitude] in degrees.`);
  }
  if (turn !== 0)
    throw new InputError(`${name} circles a pole. Draw it from longitude -180 to 180 and along the pole.`);
  const crossing = findCrossing(ring);
  if (crossing) {
    throw new InputError(`${name} crosses itself at (${crossing.map((x) => Number(x.toPrecision(7))).join(", ")}).`);
  }
  return ring;
}

function shift(ring: Ring, degrees: number): Ring {
  return ring.map(([x, y]) => [x + degrees, y]);
}

/** Moves rings by whole turns of the globe so that together they span the fewest degrees. */
function gather(parts: Polygon): Polygon {
  const spans = parts.map(([outline]) => boundsOf(outline)[0]);
  const sorted = spans.map(([low, high]) => [wrapLongitude(low), high - low]).sort(([a], [b]) => a - b);
  let east = sorted.reduce((most, [low, width]) => Math.max(most, low + width - 360), -Infinity);
  let [west, widestGap] = [sorted[0][0], -Infinity];
  for (const [low, width] of sorted) {
    if (low - east > widestGap) [west, widestGap] = [low, low - east];
    east = Math.max(east, low + width);
  }
  const turnsTo = (low: number, from: number): number => 360 * Math.ceil((from - 1e-9 - low) / 360);
  return parts.map((rings, p) => {
    const outlineWest = spans[p][0] + turnsTo(spans[p][0], west);
    return rings.map((ring) => shift(ring, turnsTo(boundsOf(ring)[0][0], outlineWest)));
  });
}

/** The union of all polygons in a GeoJSON object. Rings may run either way round, and need not be closed. */
export function readPolygon(geoJson: unknown, onGlobe: boolean): Polygon {
  const parts = collect(geoJson).map((rings, p) => {
    const name = `polygon ${p + 1} of the window`;
    if (!Array.isArray(rings) || rings.length === 0) throw new InputError(`There is no ring in ${name}.`);
    return rings.map((ring, r) => readRing(ring, `${r === 0 ? "The outline" : `Hole ${r}`} of ${name}`, onGlobe));
  });
  if (parts.length === 0) throw new InputError("The window's GeoJSON holds no Polygon or MultiPolygon.");
  let union: Polygon;
  try {
    union = clipping.union(onGlobe ? gather(parts) : parts);
  } catch (cause) {
    throw new InputError("The window's polygons could not be joined. Simplify them or round their vertices.", {
      cause,
    });
  }
  if (union.length === 0) throw new InputError("The window's polygon has no area.");
  return union;
}

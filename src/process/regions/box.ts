/** Boxes from the settings and from the data. */
import { InputError } from "../../data/errors.ts";
import { picked } from "../../math/arrays.ts";
import { type Axis, type Box, MILLISECONDS_PER_DAY, RADIANS_PER_DEGREE, wrapLongitude } from "../axes.ts";

function readBound(bound: number | string, axis: Axis, owner: string): number {
  if (typeof bound === "number") return bound;
  const time = Date.parse(/T[\d:.]+$/.test(bound) ? `${bound}Z` : bound);
  if (axis.kind !== "date" || !/^\d{4}-/.test(bound) || Number.isNaN(time)) {
    const wanted = axis.kind === "date" ? "an ISO date such as 2020-01-31" : "a number";
    throw new InputError(`${owner}'s bound "${bound}" for ${axis.name} must be ${wanted}.`);
  }
  return time / MILLISECONDS_PER_DAY;
}

/** A range as the user wrote it. Longitudes run east from the first bound, so 170:-170 crosses the date line. */
export function readRange(
  bounds: readonly (number | string)[],
  axis: Axis,
  owner: string = "The window",
): [number, number] {
  const low = readBound(bounds[0], axis, owner);
  let high = readBound(bounds[1], axis, owner);
  if (axis.kind === "longitude" && high < low) high += 360;
  const isOnEarth =
    axis.kind === "latitude" ? low >= -90 && high <= 90 : axis.kind !== "longitude" || high - low <= 360;
  if (!(low < high) || !isOnEarth) {
    const cause = isOnEarth ? "is empty: its first bound must be below its second" : "goes beyond the globe";
    throw new InputError(`${owner}'s range ${bounds.join(":")} for ${axis.name} ${cause}.`);
  }
  return [low, high];
}

/** A box as the user wrote it. `owner` names it in messages. */
export function readBox(
  bounds: readonly (readonly (number | string)[])[],
  axes: readonly Axis[],
  owner: string = "The window",
): Box {
  if (bounds.length !== axes.length) {
    const names = axes.map((axis) => axis.name).join(", ");
    throw new InputError(`${owner} has ${bounds.length} ranges, but needs one for each coordinate: ${names}.`);
  }
  return axes.map((axis, d) => readRange(bounds[d], axis, owner));
}

/** A length for each axis, from a setting that may give one for all. */
export function readLengths(lengths: number | number[], axes: readonly Axis[], key: string): number[] {
  if (typeof lengths === "number") return axes.map(() => lengths);
  if (lengths.length === axes.length) return lengths;
  const names = axes.map((axis) => axis.name).join(", ");
  throw new InputError(`"${key}" has ${lengths.length} lengths, but needs one for each coordinate: ${names}.`);
}

/** What two boxes share, unless it has no volume. */
export function intersect(a: Box, b: Box): Box | undefined {
  const shared: Box = a.map(([low, high], d) => [Math.max(low, b[d][0]), Math.min(high, b[d][1])]);
  return shared.every(([low, high]) => low < high) ? shared : undefined;
}

/** The shortest arc that holds every longitude. */
function shortestArc(longitudes: Float64Array): [number, number] {
  const sorted = longitudes.map((longitude) => wrapLongitude(longitude)).sort();
  let arc: [number, number] = [sorted[0], sorted[sorted.length - 1]];
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i - 1] + 360 - sorted[i] < arc[1] - arc[0]) arc = [sorted[i], sorted[i - 1] + 360];
  }
  return arc;
}

/** The smallest box that holds the rows. An axis on which they do not vary gets a width of one unit. */
export function extentOf(coordinates: readonly Float64Array[], axes: readonly Axis[], rows: Int32Array): Box {
  return axes.map((axis, d) => {
    const values = coordinates[d];
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < rows.length; i++) {
      low = Math.min(low, values[rows[i]]);
      high = Math.max(high, values[rows[i]]);
    }
    if (axis.kind === "longitude") [low, high] = shortestArc(picked(values, rows));
    if (low < high) return [low, high];
    if (axis.kind === "latitude") return [Math.max(-90, low - 0.5), Math.min(90, low + 0.5)];
    const half = Math.max(0.5, Math.abs(low) * 1e-9);
    return [low - half, high + half];
  });
}

/** Whether a coordinate lies in a range of its axis, bounds included. */
export function isWithin(value: number, [low, high]: Box[number], axis: Axis): boolean {
  // Wrapping rounds, and must not push a point on a bound over it.
  if (axis.kind === "longitude") return wrapLongitude(value, low - 1e-9) <= high + 1e-9;
  return value >= low && value <= high;
}

/** The rows' values on an axis. Longitudes are taken within half a turn of their mean direction. */
export function valuesOf(column: Float64Array, rows: Int32Array, axis: Axis): Float64Array {
  const values = picked(column, rows);
  if (axis.kind !== "longitude") return values;
  let [east, north] = [0, 0];
  for (let i = 0; i < values.length; i += 1 + (values.length >> 12)) {
    east += Math.cos(values[i] * RADIANS_PER_DEGREE);
    north += Math.sin(values[i] * RADIANS_PER_DEGREE);
  }
  const west = Math.atan2(north, east) / RADIANS_PER_DEGREE - 180;
  return values.map((longitude) => wrapLongitude(longitude, west));
}

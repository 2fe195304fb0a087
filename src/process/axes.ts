/** Coordinate axes and boxes on them, in the data's units. */
import type { Column } from "../data/table.ts";

export const EARTH_RADIUS_KM = 6371.0088;
export const RADIANS_PER_DEGREE: number = Math.PI / 180;
export const MILLISECONDS_PER_DAY = 86_400_000;

/**
 * A `date` axis counts days since 1970. Geographic data have `longitude` and `latitude` as their first two axes, in
 * degrees, while their lengths are in km and their areas in km². On the sky those two are right ascension and
 * declination, and lengths are degrees of arc.
 */
export interface Axis {
  readonly name: string;
  readonly kind: "number" | "date" | "longitude" | "latitude";
  readonly unit?: string;
  readonly isSky?: boolean;
}

/** Whether an axis holds dates, or is the column that is named as the `time`. */
export function isTimeAxis({ name, kind }: Axis, time: string | undefined): boolean {
  return kind === "date" || name === time;
}

/** The sphere on which a longitude and a latitude lie. */
export interface Sphere {
  /** In its unit of length, as is the length of a degree of arc. */
  readonly radius: number;
  readonly degree: number;
  readonly unit: string;
  /** Results give longitudes from this one eastwards. */
  readonly west: number;
}

const EARTH: Sphere = { radius: EARTH_RADIUS_KM, degree: EARTH_RADIUS_KM * RADIANS_PER_DEGREE, unit: "km", west: -180 };
const SKY: Sphere = { radius: 1 / RADIANS_PER_DEGREE, degree: 1, unit: "deg", west: 0 };

export function sphereOf({ isSky }: Pick<Axis, "isSky">): Sphere {
  return isSky ? SKY : EARTH;
}

/** What the columns of results call a length along an axis. */
export function lengthName(axis: Axis): string {
  if (axis.kind !== "longitude" && axis.kind !== "latitude") return axis.name;
  return `${axis.kind === "longitude" ? "east" : "north"}_${sphereOf(axis).unit}`;
}

/** A low and a high bound for each axis. Across the date line the high longitude is above 180. */
export type Box = readonly (readonly [number, number])[];

export function isGeographic(axes: readonly Axis[]): boolean {
  return axes[0].kind === "longitude";
}

export function isOnEarth(axes: readonly Axis[]): boolean {
  return isGeographic(axes) && !axes[0].isSky;
}

export function volumeOf(box: Box, axes: readonly Axis[]): number {
  return box.reduce((volume, [low, high], d) => {
    const { radius } = sphereOf(axes[d]);
    if (axes[d].kind === "longitude") return volume * (high - low) * RADIANS_PER_DEGREE * radius;
    if (axes[d].kind !== "latitude") return volume * (high - low);
    return volume * (Math.sin(high * RADIANS_PER_DEGREE) - Math.sin(low * RADIANS_PER_DEGREE)) * radius;
  }, 1);
}

/** Fills `position` with a point that is uniform on the box (by area, on the sphere). */
export function drawUniform(
  box: Box,
  axes: readonly Axis[],
  random: { uniform(): number },
  position: Float64Array,
): void {
  for (let d = 0; d < box.length; d++) {
    const low = box[d][0];
    const high = box[d][1];
    if (axes[d].kind === "latitude") {
      const bottom = Math.sin(low * RADIANS_PER_DEGREE);
      const top = Math.sin(high * RADIANS_PER_DEGREE);
      position[d] = Math.asin(bottom + random.uniform() * (top - bottom)) / RADIANS_PER_DEGREE;
    } else {
      position[d] = low + random.uniform() * (high - low);
    }
  }
}

/** The longitude of the same meridian that lies in [west, west + 360). */
export function wrapLongitude(longitude: number, west: number = -180): number {
  return longitude - 360 * Math.floor((longitude - west) / 360);
}

/** A column as an axis with its coordinates: days for dates, and the numbers themselves otherwise. */
export function readAxis(column: Column, isDate: boolean = column.kind === "date"): [Axis, Float64Array] {
  if (!isDate) return [{ name: column.name, kind: "number", unit: column.unit }, column.numbers()];
  return [{ name: column.name, kind: "date", unit: "days" }, column.times().map((time) => time / MILLISECONDS_PER_DAY)];
}

/** A coordinate as results show it: an ISO date on a date axis. */
export function showCoordinate(value: number, axis: Axis): number | string {
  return axis.kind === "date" ? new Date(Math.round(value * MILLISECONDS_PER_DAY)).toISOString() : value;
}

/** A result column of coordinates on an axis. */
export function showCoordinates(values: Float64Array, axis: Axis): Float64Array | string[] {
  return axis.kind === "date" ? Array.from(values, (value) => String(showCoordinate(value, axis))) : values;
}

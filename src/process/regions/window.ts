/** The window: a box, of which a polygon on the first two axes and intervals on the time axis may keep only a part. */
import { InputError } from "../../data/errors.ts";
import { sum } from "../../math/arrays.ts";
import { type Axis, type Box, isGeographic, volumeOf, wrapLongitude } from "../axes.ts";
import { type Domain, type Gaps, patternsOf } from "../dataset.ts";
import { Bands } from "./bands.ts";
import { intersect, readRange } from "./box.ts";
import { readPolygon } from "./geojson.ts";
import { areaWithin, boundsOf, polygonTest } from "./polygon.ts";
import type { Ranges, WindowSetting } from "./settings.ts";

export type Window = Pick<Domain, "axes" | "box" | "gaps">;

interface WindowParts {
  readonly polygon?: unknown;
  readonly intervals?: Ranges;
  readonly ranges?: Ranges;
}

function partsOf(setting: WindowSetting, dimensions: number): WindowParts {
  if (Array.isArray(setting)) return dimensions === 1 ? { intervals: setting } : { ranges: setting };
  return "type" in setting ? { polygon: setting } : setting;
}

/** Sorts intervals, and joins those that touch or overlap. */
export function joinIntervals(intervals: [number, number][]): [number, number][] {
  const joined: [number, number][] = [];
  for (const [low, high] of intervals.sort(([a], [b]) => a - b)) {
    const last = joined.at(-1);
    if (last && low <= last[1]) last[1] = Math.max(last[1], high);
    else joined.push([low, high]);
  }
  return joined;
}

/** A window as the user wrote it. `extent` gives the ranges that a polygon or intervals leave unsaid. */
export function readWindow(setting: WindowSetting, axes: readonly Axis[], extent?: () => Box): Window {
  const parts = partsOf(setting, axes.length);
  const box = new Array<Box[number] | undefined>(axes.length).fill(undefined);
  const gaps: { -readonly [Key in keyof Gaps]: Gaps[Key] } = {};
  if (parts.polygon) {
    if (axes.length < 2) throw new InputError(`A polygon needs two coordinates, but there is only ${axes[0].name}.`);
    gaps.polygon = readPolygon(parts.polygon, isGeographic(axes));
    box.splice(0, 2, ...boundsOf(gaps.polygon.flat(2)));
  }
  if (parts.intervals) {
    const date = axes.findIndex(({ kind }) => kind === "date");
    const axis = date >= 0 ? date : axes.length - 1;
    if (box[axis] || axes[axis].kind === "latitude") throw new InputError("The window's intervals need a time axis.");
    const ranges = joinIntervals(parts.intervals.map((range) => readRange(range, axes[axis])));
    box[axis] = [ranges[0][0], ranges[ranges.length - 1][1]];
    if (ranges.length > 1) gaps.intervals = { axis, ranges };
  }
  const unsaid = axes.flatMap((_, d) => (box[d] ? [] : [d]));
  const fallback = parts.ranges || unsaid.length === 0 ? undefined : extent?.();
  if (!fallback && (parts.ranges?.length ?? 0) !== unsaid.length) {
    const names = unsaid.map((d) => axes[d].name).join(", ") || "none is left";
    throw new InputError(
      `The window has ${parts.ranges?.length ?? 0} ranges, but needs one for each coordinate: ${names}.`,
    );
  }
  unsaid.forEach((d, i) => {
    box[d] = parts.ranges ? readRange(parts.ranges[i], axes[d]) : fallback?.[d];
  });
  return { axes, box: box as Box, gaps: gaps.polygon || gaps.intervals ? gaps : undefined };
}

/** The number of coordinates that a window implies, where there are no data to tell. */
export function windowDimensions(setting: WindowSetting): number {
  const { polygon, intervals, ranges } = partsOf(setting, 0);
  return (polygon ? 2 : 0) + (intervals ? 1 : 0) + (ranges?.length ?? 0);
}

/** The volume of the part of a window that lies in a box. */
export function volumeWithin({ axes, box, gaps }: Window, within: Box = box): number {
  const shared = intersect(box, within);
  if (!shared) return 0;
  let volume = volumeOf(shared, axes);
  if (gaps?.polygon) {
    volume *= areaWithin(gaps.polygon, shared, axes) / volumeOf(shared.slice(0, 2), axes);
  }
  if (gaps?.intervals) {
    const [start, end] = shared[gaps.intervals.axis];
    let length = 0;
    for (const [low, high] of gaps.intervals.ranges) length += Math.max(0, Math.min(high, end) - Math.max(low, start));
    volume *= length / (end - start);
  }
  return volume;
}

/** The volume of all the patterns' windows together. */
export function windowVolume(domain: Domain): number {
  return sum(patternsOf(domain).map((pattern) => volumeWithin(pattern)));
}

/** Wrapping rounds, and must not push a longitude on a bound over it. */
const WRAPPING_SLACK = 1e-9;

/** The test for lying in the window of one pattern or on its boundary. Masks play no part. */
export class WindowTest {
  /** The position last tested, if it was inside, with its longitude in the turn of the globe that the box is in. */
  readonly position: Float64Array;
  private readonly bounds: Float64Array;
  private readonly onGlobe: boolean;
  private readonly isInPolygon: ((x: number, y: number) => boolean) | undefined;
  private readonly intervals: Gaps["intervals"];
  private readonly bands: Bands;

  constructor({ axes, box, gaps }: Window) {
    this.position = new Float64Array(axes.length);
    this.bounds = Float64Array.from(box.flat());
    this.onGlobe = isGeographic(axes);
    this.isInPolygon = gaps?.polygon && polygonTest(gaps.polygon);
    this.intervals = gaps?.intervals;
    this.bands = new Bands(this.intervals?.ranges ?? []);
  }

  contains(given: Float64Array): boolean {
    const { position, bounds } = this;
    for (let d = 0; d < position.length; d++) {
      const value = d === 0 && this.onGlobe ? this.wrap(given[0]) : given[d];
      if (!(value >= bounds[2 * d] && value <= bounds[2 * d + 1])) return false;
      position[d] = value;
    }
    if (this.isInPolygon !== undefined && !this.isInPolygon(position[0], position[1])) return false;
    return this.intervals === undefined || this.isInIntervals(position[this.intervals.axis], this.intervals.ranges);
  }

  private wrap(given: number): number {
    const west = this.bounds[0];
    const east = this.bounds[1];
    const longitude = wrapLongitude(given, west - WRAPPING_SLACK);
    return longitude > east + WRAPPING_SLACK ? longitude : Math.min(east, Math.max(west, longitude));
  }

  private isInIntervals(time: number, ranges: Box): boolean {
    const near = this.bands.near(time);
    for (let i = 0; i < near.length; i++) if (time >= ranges[near[i]][0] && time <= ranges[near[i]][1]) return true;
    return false;
  }
}

/** Whether a position in the data's units lies in a window or on its boundary. */
export function windowTest(window: Window): (position: Float64Array) => boolean {
  const test = new WindowTest(window);
  return (position) => test.contains(position);
}

/** Points on one or two axes, with their clusters' ellipses, on a plane or a map. */
import { Random } from "../../math/random.ts";
import { type Axis, RADIANS_PER_DEGREE, sphereOf } from "../../process/axes.ts";
import { BACKGROUND, COLOURS, INK, MUTED, PALETTE } from "./colours.ts";
import { axisLabel, padded, type Range, showPlace } from "./format.ts";
import type { PlotAxis } from "./frame.ts";
import { type Dots, type Layer, nearestPoint, type Outline } from "./layers.ts";
import type { Key } from "./legend.ts";
import type { View } from "./view.ts";
import type { Scene } from "./zoom-plot.ts";

/** Closed lines, each as x, y, x, y and so on. */
export type Rings = readonly (readonly number[])[];

/** The ground that points or an intensity are shown on. Longitudes must lie within their range, even beyond 180. */
export interface Ground {
  /** One or two. */
  readonly axes: readonly Axis[];
  readonly ranges: readonly Range[];
  /** From `loadLand`; it is drawn only under longitude and latitude. */
  readonly land?: Rings;
  /** The window's outline. */
  readonly outline?: Rings;
  /** The most pixels inside the axes. */
  readonly height?: number;
}

/** A Gaussian on the shown axes. Along longitude and latitude its standard deviations are in the sphere's unit. */
export interface Ellipse {
  readonly centre: readonly number[];
  readonly sd: readonly number[];
  readonly correlation: number;
  /** A place in `PALETTE`. */
  readonly colour: number;
}

export interface Scatter extends Ground {
  /** The points along each axis. */
  readonly coordinates: readonly ArrayLike<number>[];
  /** Each point's place in the palette, as from `pointColours`. */
  readonly colours: Uint8Array;
  readonly palette?: readonly string[];
  readonly legend?: readonly Key[];
  /** The most important first: of very many, only the first in view are drawn. */
  readonly ellipses?: readonly Ellipse[];
  /** What to say of a point that is pointed at, above its coordinates. */
  describe?(point: number): string[];
}

export const CLUSTER_KEYS: readonly Key[] = [
  { label: "clusters", colours: COLOURS.slice(0, 4) },
  { label: "background", colours: [BACKGROUND] },
];

const MOST_ELLIPSES = 1500;
/** In a view narrower than this many degrees, the coarse coast would mislead. */
const LEAST_LAND_DEGREES = 5;
/** Axes in one unit get one scale, unless their ranges differ by more than this factor. */
const MOST_ELONGATION = 8;

function parallelLength(latitude: number): number {
  return Math.max(0.1, Math.cos(Math.min(90, Math.abs(latitude)) * RADIANS_PER_DEGREE));
}

function isMap({ axes }: Ground): boolean {
  return axes[0].kind === "longitude" && axes[1]?.kind === "latitude";
}

export function plotAxis(axis: Axis, range: Range, margin: number = 0.015): PlotAxis {
  return { label: axisLabel(axis), kind: axis.kind, isSky: axis.isSky, range: padded(range, margin) };
}

/** The axes, height and aspect of a scene. A map is true to scale at the latitude in the middle of the view. */
export function groundFrame(ground: Ground): Pick<Scene, "x" | "y" | "height" | "aspect" | "yRange"> {
  const { axes, ranges, height = 660 } = ground;
  const [x, y] = axes.map((axis, d) => plotAxis(axis, ranges[d]));
  if (!y)
    return { x, y: { label: "", kind: "blank", range: [0, 1] }, height: Math.min(height, 180), yRange: () => [0, 1] };
  if (isMap(ground)) return { x, y, height, aspect: parallelLength };
  const elongation = (x.range[1] - x.range[0]) / (y.range[1] - y.range[0]);
  const isAlike = axes.every(({ kind, unit }) => kind === "number" && unit === axes[0].unit);
  const isTrue = isAlike && Math.max(elongation, 1 / elongation) < MOST_ELONGATION;
  return isTrue ? { x, y, height, aspect: () => 1 } : { x, y, height: Math.min(height, 480) };
}

function ringsPath(rings: Rings, view: View, shifts: readonly number[]): string {
  let path = "";
  for (const shift of shifts) {
    for (const ring of rings) {
      const across = ring.filter((_, i) => i % 2 === 0).map((x) => view.across(x + shift));
      if (across.every((place) => place < 0) || across.every((place) => place > view.width)) continue;
      path += `M${across.map((place, i) => `${place.toFixed(1)} ${view.down(ring[2 * i + 1]).toFixed(1)}`).join("L")}Z`;
    }
  }
  return path;
}

/** The land and the window's outline. Over a picture, the land is not filled. */
export function groundLayers(ground: Ground, view: View, isFilled: boolean): Outline[] {
  const { land, outline } = ground;
  const shifts = isMap(ground) ? [-360, 0, 360] : [0];
  const layers: Outline[] = [];
  if (land && isMap(ground) && view.x[1] - view.x[0] > LEAST_LAND_DEGREES) {
    const look = isFilled ? { fill: "#f4f3ef", stroke: "#dddbd3" } : { stroke: "#1f293355" };
    layers.push({ kind: "outline", path: ringsPath(land, view, shifts), width: 0.7, ...look });
  }
  if (outline) layers.push({ kind: "outline", path: ringsPath(outline, view, shifts), stroke: MUTED });
  return layers;
}

/** The contour at two standard deviations, or on one axis a bar of that reach; empty if too small or out of view. */
function ellipsePath({ centre, sd, correlation, colour }: Ellipse, axes: readonly Axis[], view: View): string {
  const [wide, tall = 0] = axes.map(({ kind }, d) => {
    const latitude = centre[axes.findIndex((axis) => axis.kind === "latitude")] ?? 0;
    const { degree } = sphereOf(axes[d]);
    const unit = kind === "longitude" ? degree * parallelLength(latitude) : kind === "latitude" ? degree : 1;
    return ((2 * sd[d]) / unit) * (d === 0 ? view.xScale : -view.yScale);
  });
  const across = view.across(centre[0]);
  const down = axes.length > 1 ? view.down(centre[1]) : view.height - 3 * colour - 2;
  const isInView = across + wide > 0 && across - wide < view.width && down + tall > 0 && down - tall < view.height;
  if (!isInView || !(Math.max(wide, tall) > 3)) return "";
  if (axes.length === 1) return `M${across - wide} ${down}h${2 * wide}`;
  const covariance = -correlation * wide * tall;
  const [mean, half] = [(wide ** 2 + tall ** 2) / 2, (wide ** 2 - tall ** 2) / 2];
  const [major, minor] = [1, -1].map((sign) => Math.sqrt(Math.max(0.01, mean + sign * Math.hypot(half, covariance))));
  const angle = Math.atan2(covariance, half) / 2;
  const end = (sign: number): string =>
    `${(across + sign * major * Math.cos(angle)).toFixed(2)} ${(down + sign * major * Math.sin(angle)).toFixed(2)}`;
  // Radii rounded down are scaled up to reach both ends exactly; rounded up, they would flatten the arcs.
  const arc = `A${(0.99 * major).toFixed(2)} ${(0.99 * minor).toFixed(2)} ${(angle / RADIANS_PER_DEGREE).toFixed(2)} 0 0 `;
  return `M${end(1)}${arc}${end(-1)}${arc}${end(1)}Z`;
}

function ellipseLayers({ ellipses = [], axes }: Scatter, view: View): Outline[] {
  const paths = PALETTE.map(() => "");
  for (let k = 0, drawn = 0; k < ellipses.length && drawn < MOST_ELLIPSES; k++) {
    const path = ellipsePath(ellipses[k], axes, view);
    paths[ellipses[k].colour] += path;
    if (path) drawn++;
  }
  const width = axes.length > 1 ? 1 : 2;
  return paths.map((path, colour) => ({ kind: "outline", path, stroke: colour > 0 ? PALETTE[colour] : INK, width }));
}

/** Heights that scatter the points of one axis, and are the same at every draw. */
function jitter(count: number): Float32Array {
  const random = new Random();
  return new Float32Array(count).map(() => 0.2 + 0.74 * random.uniform());
}

export function scatterScene(scatter: Scatter): Scene {
  const { axes, coordinates, colours, palette = PALETTE, legend = CLUSTER_KEYS } = scatter;
  const [x, y = jitter(x.length)] = coordinates;
  const dots: Dots = { kind: "dots", x, y, colours, palette };
  return {
    ...groundFrame(scatter),
    legend,
    layers: (view): Layer[] => [...groundLayers(scatter, view, true), dots, ...ellipseLayers(scatter, view)],
    tip(view, across, down, reach) {
      const point = nearestPoint(dots, view, across, down, reach);
      if (point < 0) return undefined;
      const pixels = [1 / view.xScale, -1 / view.yScale];
      const places = axes.map((axis, d) => `${axis.name}: ${showPlace(coordinates[d][point], axis, pixels[d] / 4)}`);
      return { x: x[point], y: y[point], lines: [...(scatter.describe?.(point) ?? []), ...places] };
    },
  };
}

/**
 * The numbers that describe a Gaussian event, and the columns of `events.csv` made from their posterior.
 *
 * In order: the centre; the log standard deviation along each axis; the correlations (1,0), (2,0), (2,1) and so on; and
 * on the globe the longitude again, counted from the opposite meridian, so that one of the two has no seam nearby.
 */
import type { Columns } from "../../data/table.ts";
import { packedIndex, packedLength } from "../../math/triangular.ts";
import {
  type Axis,
  isGeographic,
  lengthName,
  RADIANS_PER_DEGREE,
  showCoordinates,
  sphereOf,
  wrapLongitude,
} from "../../process/axes.ts";
import type { Domain } from "../../process/dataset.ts";
import { type ClusterSummary, intervalColumns } from "../../process/model-definition.ts";
import type { Term } from "../../process/outputs.ts";
import type { GaussianEvents } from "./events.ts";
import type { Space } from "./space.ts";

export function featureCountOf(axes: readonly Axis[]): number {
  return axes.length + packedLength(axes.length) + (isGeographic(axes) ? 1 : 0);
}

export function describeEvent(
  events: Pick<GaussianEvents, "covariance">,
  slot: number,
  centre: Float64Array,
  space: Space,
  out: Float64Array,
  start: number,
): void {
  const { dimensions, units } = space;
  const widths = start + dimensions;
  let at = widths + dimensions;
  for (let i = 0; i < dimensions; i++) {
    out[start + i] = centre[i];
    out[widths + i] = Math.sqrt(events.covariance(slot, i, i));
    for (let j = 0; j < i; j++) out[at++] = events.covariance(slot, i, j) / (out[widths + i] * out[widths + j]);
  }
  for (let i = 0; i < dimensions; i++) out[widths + i] = Math.log(out[widths + i] * units[i]);
  if (space.radius === 0) return;
  out[start] = wrapLongitude(centre[0]);
  out[at] = wrapLongitude(centre[0], 0);
}

/** Whether the event that `describeEvent` wrote at `start` is no wider than `width` on any of these axes. */
export function isNarrow(
  features: Float64Array,
  start: number,
  dimensions: number,
  { width, axes }: { readonly width: number; readonly axes: readonly number[] },
): boolean {
  return axes.every((d) => features[start + dimensions + d] <= Math.log(width));
}

/** A heavy-tailed event that is further than this many of its widths outside the window only sends strays into it. */
const CORE_WIDTHS = 3;

/** Whether the core of the event that `describeEvent` wrote at `start` meets the domain's box. */
export function reachesWindow(features: Float64Array, start: number, { axes, box }: Domain): boolean {
  return axes.every((axis, d) => {
    const [low, high] = box[d];
    let width = Math.exp(features[start + axes.length + d]);
    let centre = features[start + d];
    if (d < 2 && isGeographic(axes)) width /= sphereOf(axis).degree;
    if (axis.kind === "longitude") {
      width /= Math.cos(features[start + 1] * RADIANS_PER_DEGREE);
      centre = wrapLongitude(centre, (low + high) / 2 - 180);
    }
    return centre > low - CORE_WIDTHS * width && centre < high + CORE_WIDTHS * width;
  });
}

/** Writes on these axes of a term the event that `describeEvent` wrote at `start`. */
export function readEvent(features: Float64Array, start: number, axes: readonly number[], term: Term): void {
  const widths = start + axes.length;
  for (let i = 0, at = widths + axes.length; i < axes.length; i++) {
    term.centre[axes[i]] = features[start + i];
    for (let j = 0; j <= i; j++) {
      const scale = Math.exp(features[widths + i] + features[widths + j]);
      term.covariance[packedIndex(axes[i], axes[j])] = scale * (j < i ? features[at++] : 1);
    }
  }
}

/** The summary with its longitude taken from whichever copy varies less, and counted from `west`. */
function withSteadyLongitude(cluster: ClusterSummary, west: number): ClusterSummary {
  const last = cluster.mean.length - 1;
  const steady = cluster.sd[1] <= cluster.sd[last] ? 1 : last;
  return {
    ...cluster,
    mean: cluster.mean.with(1, wrapLongitude(cluster.mean[steady], west)),
    sd: cluster.sd.with(1, cluster.sd[steady]),
  };
}

export function eventColumns(axes: readonly Axis[], summaries: readonly ClusterSummary[]): Columns {
  const { west } = sphereOf(axes[0]);
  const clusters = isGeographic(axes) ? summaries.map((one) => withSteadyLongitude(one, west)) : summaries;
  const meanOf = (feature: number): Float64Array => Float64Array.from(clusters, ({ mean }) => mean[1 + feature]);
  const names = axes.map(lengthName);
  const columns: Columns = {};
  axes.forEach((axis, d) => {
    Object.assign(
      columns,
      intervalColumns(axis.name, clusters, 1 + d, (values) => showCoordinates(values, axis)),
    );
  });
  names.forEach((name, d) => {
    columns[`sd_${name}`] = meanOf(axes.length + d).map(Math.exp);
  });
  let feature = 2 * axes.length;
  for (let i = 1; i < axes.length; i++) {
    for (let j = 0; j < i; j++) columns[`correlation_${names[j]}_${names[i]}`] = meanOf(feature++);
  }
  return columns;
}

/** Each cluster's length on the first two axes: four standard deviations along the direction in which it is longest. */
export function extentsOf({ length }: readonly Axis[], clusters: readonly ClusterSummary[]): Float64Array {
  return Float64Array.from(clusters, ({ mean }) => {
    const across = Math.exp(2 * mean[1 + length]);
    if (length === 1) return 4 * Math.sqrt(across);
    const along = Math.exp(2 * mean[2 + length]);
    const covariance = mean[1 + 2 * length] * Math.sqrt(across * along);
    return 4 * Math.sqrt((across + along) / 2 + Math.hypot((across - along) / 2, covariance));
  });
}

/** What a fit says of each replicate. */
import type { Columns } from "../data/table.ts";
import { quantileOfSorted } from "../math/arrays.ts";
import { type Axis, MILLISECONDS_PER_DAY, showCoordinates, wrapLongitude } from "../process/axes.ts";
import type { Replicates } from "../process/dataset.ts";
import type { FittedClusters } from "../process/model-definition.ts";
import { volumeWithin } from "../process/regions/window.ts";
import { ownValues } from "./contrasts.ts";
import type { Evidence } from "./evidence.ts";

type Labelled = Pick<Evidence, "problem"> & { readonly estimate: Pick<FittedClusters, "labels" | "clusters"> };

/** The replicate of each cluster of the estimate. */
function replicatesOfClusters({ problem: { dataset }, estimate }: Labelled, { ofRow }: Replicates): Int32Array {
  const ofCluster = new Int32Array(estimate.clusters.length);
  for (let point = 0; point < dataset.count; point++) {
    if (estimate.labels[point] > 0) ofCluster[estimate.labels[point] - 1] = ofRow[dataset.rows[point]];
  }
  return ofCluster;
}

/** The content of `replicates.csv`, if the fit has replicates. Its first column, `replicate`, holds their names. */
export function replicateTable(evidence: Evidence): Columns | undefined {
  const { table, dataset } = evidence.problem;
  const { replicates, axes } = dataset.domain;
  if (!replicates) return undefined;
  const { labels, ofRow, regions } = replicates;
  const { pooling } = dataset;
  const [points, clustered, background] = [0, 0, 0].map(() => new Float64Array(labels.length));
  const { cluster, backgroundProbability } = evidence.points;
  const sizes = labels.map(() => new Map<number, number>());
  for (let row = 0; row < table.rowCount; row++) {
    if (Number.isNaN(cluster[row])) continue;
    const k = ofRow[row];
    points[k]++;
    background[k] += backgroundProbability[row];
    if (cluster[row] === 0) continue;
    clustered[k]++;
    sizes[k].set(cluster[row], (sizes[k].get(cluster[row]) ?? 0) + 1);
  }
  const volumes = Float64Array.from(regions, (region) => volumeWithin(region));
  const observed = Float64Array.from(regions, ({ observedVolume }) => observedVolume);
  const bounds = axes.flatMap((axis, d) =>
    ["min", "max"].map((end, side) => [
      `${axis.name}_${end}`,
      showCoordinates(
        Float64Array.from(regions, ({ box }) => box[d][side]),
        axis,
      ),
    ]),
  );
  return {
    replicate: labels,
    ...(pooling &&
      pooling.conditions.length > 1 && { condition: Array.from(pooling.conditionOf, (c) => pooling.conditions[c]) }),
    points,
    clusters: sizes.map(({ size }) => size),
    clustered_points: clustered,
    median_size: sizes.map((own) =>
      own.size > 0 ? quantileOfSorted(Float64Array.from(own.values()).sort(), 0.5) : Number.NaN,
    ),
    background_share: background.map((count, k) => count / points[k]),
    volume: volumes,
    cluster_rate: volumes.map((volume, k) => sizes[k].size / volume),
    background_rate: background.map((count, k) => count / observed[k]),
    ...ownValues(evidence),
    ...Object.fromEntries(bounds),
  };
}

function shiftedBack(values: Columns[string], axis: Axis, shifts: Float64Array): Columns[string] {
  const own = shifts.map((shift, k) => {
    const value = values[k];
    return (typeof value === "string" ? Date.parse(value) / MILLISECONDS_PER_DAY : value) - shift;
  });
  return showCoordinates(axis.kind === "longitude" ? own.map((longitude) => wrapLongitude(longitude)) : own, axis);
}

/**
 * The model's columns of `events.csv`, with each cluster's replicate and its centre in that replicate's window. A model
 * names a position after its axis, or `time`, `start` and `end` if it has only one, or `onset`.
 */
export function inOwnWindows(evidence: Labelled, events: Columns): Columns {
  const { replicates, axes } = evidence.problem.dataset.domain;
  if (!replicates) return events;
  const ofCluster = replicatesOfClusters(evidence, replicates);
  const columns: Columns = { replicate: Array.from(ofCluster, (k) => replicates.labels[k]) };
  for (const [name, values] of Object.entries(events)) {
    const stem = name.replace(/_q(05|95)$/, "");
    const isTime = (["time", "start", "end"].includes(stem) && axes.length === 1) || stem === "onset";
    const d = isTime ? axes.length - 1 : axes.findIndex((axis) => axis.name === stem);
    columns[name] =
      d < 0
        ? values
        : shiftedBack(
            values,
            axes[d],
            Float64Array.from(ofCluster, (k) => replicates.shifts[k][d]),
          );
  }
  return columns;
}

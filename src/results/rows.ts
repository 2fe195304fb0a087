/** Carries what is known of the fitted points over to the rows of the table. */

import { extent } from "../math/arrays.ts";
import type { Problem } from "../problem/problem.ts";

/** The point estimate, in the table's order. Every column is NaN for a row that was not fitted. */
export interface RowLabels {
  /** 0 for the background. */
  readonly cluster: Float32Array;
  readonly probability: Float32Array;
  readonly backgroundProbability: Float32Array;
  /** Clusters that touch share a group, counted from 1, largest first; 0 for the background. Format 1 has none. */
  readonly group?: Float32Array;
  /** With repeats: the row's molecule, burst or text, counted from 1 in order of first appearance. */
  readonly source?: Float64Array;
  /** With Omori clusters: the probability that the row is background or the first of its cluster. */
  readonly independentProbability?: Float32Array;
}

/** The columns of `points.csv` that follow the input's, by their names in a result, in order. */
export const ROW_COLUMNS: Readonly<Record<keyof RowLabels, string>> = {
  cluster: "cluster",
  probability: "probability",
  backgroundProbability: "background_probability",
  group: "group",
  source: "source",
  independentProbability: "independent_probability",
};

export function labelledCount({ cluster }: RowLabels): number {
  let count = 0;
  for (let row = 0; row < cluster.length; row++) if (cluster[row] >= 0) count++;
  return count;
}

/**
 * For each row, the fitted point whose label it takes, or -1. That is its own point or, for a row that the dataset does
 * not hold, one of the same source.
 */
export function pointsOfRows({ table, dataset }: Problem, sources: Int32Array | undefined): Int32Array {
  const points = new Int32Array(table.rowCount).fill(-1);
  if (sources) {
    const pointOfSource = new Int32Array(Math.max(0, extent(sources)[1]) + 1).fill(-1);
    for (let point = 0; point < dataset.count; point++) {
      if (sources[dataset.rows[point]] >= 0) pointOfSource[sources[dataset.rows[point]]] = point;
    }
    for (let row = 0; row < points.length; row++) if (sources[row] >= 0) points[row] = pointOfSource[sources[row]];
  }
  for (let point = 0; point < dataset.rows.length; point++) {
    points[dataset.rows[point]] = point < dataset.count ? point : -1;
  }
  return points;
}

export function inTableOrder(pointOfRow: Int32Array, values: ArrayLike<number>): Float32Array {
  const ordered = new Float32Array(pointOfRow.length);
  for (let row = 0; row < ordered.length; row++) {
    ordered[row] = pointOfRow[row] < 0 ? Number.NaN : values[pointOfRow[row]];
  }
  return ordered;
}

/** A labelled row that has no source is one by itself. */
export function numberSources(pointOfRow: Int32Array, sources: Int32Array): Float64Array {
  const numbers = new Int32Array(Math.max(0, extent(sources)[1]) + 1);
  const numbered = new Float64Array(sources.length).fill(Number.NaN);
  for (let row = 0, count = 0; row < sources.length; row++) {
    if (pointOfRow[row] < 0) continue;
    if (sources[row] >= 0) numbers[sources[row]] ||= ++count;
    numbered[row] = sources[row] >= 0 ? numbers[sources[row]] : ++count;
  }
  return numbered;
}

/** The rows and the sources that bear each label, from 0. A source whose rows differ counts where its first row is. */
export function sizesOf({ cluster, source }: RowLabels, clusters: number): { rows: number[]; sources?: number[] } {
  const rows = new Array<number>(clusters + 1).fill(0);
  const sources = source && rows.slice();
  for (let row = 0, seen = 0; row < cluster.length; row++) {
    if (!(cluster[row] >= 0)) continue;
    rows[cluster[row]]++;
    if (!sources || source[row] <= seen) continue;
    seen = source[row];
    sources[cluster[row]]++;
  }
  return { rows, sources };
}

/** The group of each label, from 0, given each label's rows. Groups are numbered from the one with the most rows. */
export function numberGroups(clusters: readonly { group: number }[], rows: readonly number[]): number[] {
  const totals = new Map<number, number>();
  for (const [k, { group }] of clusters.entries()) totals.set(group, (totals.get(group) ?? 0) + rows[k + 1]);
  const numbers = new Map([...totals].sort((a, b) => b[1] - a[1]).map(([group], rank) => [group, rank + 1]));
  return [0, ...clusters.map(({ group }) => numbers.get(group) ?? 0)];
}

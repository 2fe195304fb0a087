/** Chooses the points that a report shows, and reads result columns. */

import type { Column, Columns } from "../../data/table.ts";
import { filtered, indices, picked } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { inRange, shownBox } from "../../predict/site.ts";
import { type Box, MILLISECONDS_PER_DAY } from "../../process/axes.ts";
import { namesOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { showNumber, showShare } from "../plots/format.ts";
import { CERTAIN, type ShownPoints } from "./types.ts";

/** What the points may take of a page of 10 MB, before base 64 adds a third. */
const POINT_BYTES = 3.6e6;

/** Each point takes a row, a label, a probability and four bytes for each of its `numbers` and for any replicate. */
export function mostPoints({ problem }: FitResult, numbers: number): number {
  return 1000 * Math.floor(POINT_BYTES / (9 + 4 * numbers + (problem.dataset.domain.replicates ? 4 : 0)) / 1000);
}

export function quotedColumn({ problem, table }: FitResult): Column | undefined {
  const quoted = namesOf(problem).quotedColumn;
  return table.columns.find(({ name }) => name === quoted);
}

/** The rows that have a label, repeats included. */
export function fittedRows({ points: { cluster } }: FitResult): Int32Array {
  return filtered(indices(cluster.length), (row) => cluster[row] >= 0);
}

/** At most `most` of the rows, at random and the same every time. If any are left out, `omissions` gets a sentence. */
export function sampleRows(rows: Int32Array, most: number, noun: string, omissions: string[]): Int32Array {
  if (rows.length <= most) return rows;
  omissions.push(
    `The plots are thinned to a random ${showNumber(most)} of the ${showNumber(rows.length)} ${noun}s ` +
      `(${showShare(most / rows.length)}); points.csv has them all.`,
  );
  const random = new Random();
  let wanted = most;
  return filtered(rows, (_, i) => {
    const isKept = random.uniform() * (rows.length - i) < wanted;
    if (isKept) wanted--;
    return isKept;
  });
}

/** A probability that was read back from a file has lost digits, and must not fall on the other side of a step. */
export function storedProbability(probability: number): number {
  return Math.round(CERTAIN * Math.round(probability * 1e4) * 1e-4 + 1e-6);
}

/** `coordinates` has a value for each row of the table. */
export function shownPoints(
  { summary, points, problem }: FitResult,
  rows: Int32Array,
  coordinates: readonly Float64Array[],
  box: Box = shownBox(problem),
): ShownPoints {
  const { axes, replicates } = problem.dataset.domain;
  return {
    axes,
    box,
    fitted: summary.points,
    rows,
    coordinates: axes.map((axis, d) => inRange(picked(coordinates[d], rows), axis, box[d])),
    replicates: replicates && rows.map((row) => replicates.ofRow[row]),
    labels: new Int32Array(picked(points.cluster, rows)),
    probability: new Uint8Array(picked(points.probability, rows).map(storedProbability)),
  };
}

/** A result column as numbers, dates being days since 1970. */
export function numbersOf(columns: Columns, name: string): Float64Array {
  const cells: ArrayLike<number | string> = columns[name] ?? [];
  return Float64Array.from(cells, (cell) =>
    typeof cell === "string" ? Date.parse(cell) / MILLISECONDS_PER_DAY : cell,
  );
}

export function textsOf(columns: Columns, name: string): string[] {
  const cells: ArrayLike<number | string> = columns[name] ?? [];
  return Array.from(cells, String);
}

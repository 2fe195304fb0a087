/** Sorts the fitted rows and the new ones by their pattern and mark. */
import { findColumn } from "../../data/find-column.ts";
import type { Categories, Table } from "../../data/table.ts";
import type { Problem } from "../../problem/problem.ts";
import { namesOf } from "../../process/outputs.ts";
import { windowTest } from "../../process/regions/window.ts";
import { coordinatesOfRows, sitesOfRows } from "../rows.ts";
import type { Site } from "../site.ts";
import type { Members } from "./cohort.ts";

interface Gathered {
  readonly coordinates: number[][];
  readonly labels: number[];
  readonly rows: number[];
}

/** Each row's place among `known`, or -1. Without marks, all rows have the same. */
function marksOf(given: Categories | undefined, known: readonly string[]): (row: number) => number {
  if (!given || known.length === 0) return () => 0;
  const places = new Map(known.map((label, place) => [label, place]));
  const marks = given.labels.map((label) => places.get(label) ?? -1);
  return (row) => marks[given.codes[row]];
}

export interface Pattern {
  readonly site: Site;
  readonly byMark: ReadonlyMap<number, Members>;
}

/** The patterns that have new rows. Those outside the window, or with a mark that is not among `marks`, are in none. */
export function gatherMembers(
  problem: Problem,
  labels: ArrayLike<number>,
  table: Table,
  { marks, replicate }: { readonly marks: readonly string[]; readonly replicate?: string | number },
): Pattern[] {
  const { selection, dataset } = problem;
  const { axes, replicates } = dataset.domain;
  const patterns = new Map<
    number,
    { site: Site; contains: (at: Float64Array) => boolean; byMark: Map<number, Gathered> }
  >();
  const listOf = (byMark: Map<number, Gathered>, mark: number): Gathered => {
    const list = byMark.get(mark) ?? { coordinates: axes.map(() => []), labels: [], rows: [] };
    byMark.set(mark, list);
    return list;
  };
  const siteOfRow = sitesOfRows(problem, table, replicate);
  for (let row = 0; row < table.rowCount; row++) {
    const site = siteOfRow(row);
    if (!patterns.has(site.pattern))
      patterns.set(site.pattern, { site, contains: windowTest(site.domain), byMark: new Map() });
  }

  const fittedMark = marksOf(selection.marks, marks);
  for (let row = 0; row < labels.length; row++) {
    const pattern = patterns.get(replicates?.ofRow[row] ?? 0);
    if (!pattern || !(labels[row] >= 0) || fittedMark(row) < 0) continue;
    const list = listOf(pattern.byMark, fittedMark(row));
    for (let d = 0; d < axes.length; d++) list.coordinates[d].push(selection.coordinates[d][row]);
    list.labels.push(labels[row]);
  }

  const { markColumn } = namesOf(problem);
  const newMark = marksOf(
    marks.length > 0 && markColumn ? findColumn(table, markColumn).categories() : undefined,
    marks,
  );
  const coordinates = coordinatesOfRows(problem, table);
  const position = new Float64Array(axes.length);
  for (let row = 0; row < table.rowCount; row++) {
    const pattern = patterns.get(siteOfRow(row).pattern);
    for (let d = 0; d < axes.length; d++) position[d] = coordinates[d][row];
    if (!pattern?.contains(position) || newMark(row) < 0) continue;
    const list = listOf(pattern.byMark, newMark(row));
    for (let d = 0; d < axes.length; d++) list.coordinates[d].push(position[d] + pattern.site.shift[d]);
    list.rows.push(row);
  }
  const packed = (list: Gathered): Members => ({
    ...list,
    coordinates: list.coordinates.map((values) => Float64Array.from(values)),
  });
  return Array.from(patterns.values(), ({ site, byMark }) => ({
    site,
    byMark: new Map(Array.from(byMark, ([mark, list]) => [mark, packed(list)])),
  }));
}

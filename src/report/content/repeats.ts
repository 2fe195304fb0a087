/** What a report shows of repeats: how many rows a source has, and the sources that have most. */
import { indices } from "../../math/arrays.ts";
import { ownCoordinates, shownBox } from "../../predict/site.ts";
import { nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { shorten, showNumber, showPlace } from "../plots/format.ts";
import { quotedColumn } from "./points.ts";
import { resultTable } from "./tables.ts";
import type { RepeatContent } from "./types.ts";

const MOST_ROWS = 50;
const EXCERPT_LENGTH = 48;

/** The headings and cells that say where a row is, or what it says. */
function describer(result: FitResult): [head: string[], cells: (row: number) => string[]] {
  const { definition, config, selection, dataset } = result.problem;
  const { marks } = selection;
  const coordinates = ownCoordinates(result.problem);
  const box = shownBox(result.problem);
  const axes = dataset.domain.axes.slice(0, 3);
  const quoted = quotedColumn(result);
  const markName = definition.outputs.names(config).markColumn ?? "mark";
  return [
    [...(marks ? [markName] : []), ...axes.map(({ name }) => name), ...(quoted ? [quoted.name] : [])],
    (row) => [
      ...(marks ? [shorten(marks.labels[marks.codes[row]], 30)] : []),
      ...axes.map((axis, d) => showPlace(coordinates[d][row], axis, (box[d][1] - box[d][0]) / 1e4)),
      ...(quoted ? [shorten(quoted.text(row).trim(), EXCERPT_LENGTH)] : []),
    ],
  ];
}

/** Undefined if no row repeats another. */
export function repeatContent(result: FitResult): RepeatContent | undefined {
  const { source, cluster } = result.points;
  const count = result.summary.estimate.sources;
  if (!source || !count || count === result.summary.points) return undefined;
  const sizes = new Int32Array(count);
  const firstRows = new Int32Array(count);
  for (let row = 0; row < source.length; row++) {
    if (source[row] > 0 && sizes[source[row] - 1]++ === 0) firstRows[source[row] - 1] = row;
  }
  const frequencies = new Map<number, number>();
  for (const size of sizes) frequencies.set(size, (frequencies.get(size) ?? 0) + 1);
  const repeated = indices(count).filter((k) => sizes[k] > 1);
  repeated.sort((a, b) => sizes[b] - sizes[a] || a - b);
  const nouns = nounsOf(result.problem);
  const [head, describe] = describer(result);
  const rows = Array.from(repeated.subarray(0, MOST_ROWS), (k) => [
    String(k + 1),
    showNumber(sizes[k]),
    cluster[firstRows[k]] > 0 ? String(cluster[firstRows[k]]) : "background",
    showNumber(firstRows[k] + 1),
    ...describe(firstRows[k]),
  ]);
  return {
    count,
    repeated: repeated.length,
    sizes: [...frequencies].sort(([a], [b]) => a - b),
    bursts: result.tables.bursts && resultTable(result.tables.bursts),
    table: {
      head: ["source", `${nouns.point}s`, nouns.cluster, "first row", ...head],
      rows,
      rowCount: repeated.length,
    },
  };
}

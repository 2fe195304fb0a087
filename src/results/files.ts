/** The files of a results folder, as names and pieces of content, for a disk or a browser's download alike. */

import { findColumn } from "../data/find-column.ts";
import { parseNumber } from "../data/parse-number.ts";
import { selectRows } from "../data/select-rows.ts";
import type { Columns } from "../data/table.ts";
import { csvChunks } from "../io/csv.ts";
import { indices } from "../math/arrays.ts";
import { configSchema } from "../problem/config.ts";
import type { Problem } from "../problem/problem.ts";
import { type Axis, isOnEarth } from "../process/axes.ts";
import { packArchive } from "./archive.ts";
import { geoJsonChunks } from "./geojson.ts";
import { reviveResult } from "./postable.ts";
import type { FitResult } from "./result.ts";
import { ROW_COLUMNS, type RowLabels } from "./rows.ts";

export interface ResultFile {
  readonly name: string;
  /** The content, made only as it is asked for. Text is to be written as UTF-8. */
  chunks(): Iterable<string | Uint8Array>;
}

/** The content of `posterior.bin`: what a later report or prediction needs besides the points and the JSON files. */
export interface StoredPosterior extends Pick<FitResult, "events" | "trace" | "tables" | "wholeDraws"> {
  /** The input's columns, some of which `points.csv` may have had to rename. */
  readonly columnNames: readonly string[];
  /** The columns that follow them. Format 1 does not list its three. */
  readonly labelNames?: readonly (keyof RowLabels)[];
  readonly rowCount: number;
  readonly hasHeader: boolean;
  readonly hasCoOccupancy: boolean;
}

export function jsonFile(name: string, value: unknown): ResultFile {
  return { name, chunks: () => [`${JSON.stringify(value, null, 2)}\n`] };
}

/** In the schema's order, whichever were given, and without the keys that have no bearing on the draws. */
export function savedSettings(config: object): Record<string, unknown> {
  const keys = Object.keys(configSchema.shape).filter((key) => !["threads", "maxSeconds", "$schema"].includes(key));
  return Object.fromEntries(keys.flatMap((key) => (key in config ? [[key, Reflect.get(config, key)]] : [])));
}

function* drawChunks(result: FitResult): Generator<string> {
  const STEP = 1 << 14;
  const { rowCount } = result.table;
  yield "chain,draw";
  for (let first = 0; first < rowCount; first += STEP) {
    yield Array.from({ length: Math.min(STEP, rowCount - first) }, (_, i) => `,point${first + i + 1}`).join("");
  }
  for (const { chain, draw, labels } of result.draws()) {
    yield `\n${chain},${draw}`;
    for (let first = 0; first < rowCount; first += STEP) {
      yield `,${labels.subarray(first, first + STEP).join(",")}`.replaceAll("-1", "");
    }
  }
  yield "\n";
}

function* coOccupancyChunks({ rows, matrix }: NonNullable<FitResult["coOccupancy"]>): Generator<string> {
  yield `${["row", ...rows].join(",")}\n`;
  for (const [i, row] of rows.entries()) yield `${row},${matrix[i].map((p) => Math.round(p * 1e6) / 1e6).join(",")}\n`;
}

function geoJsonFiles({ summary, table, events }: FitResult, points: Columns): ResultFile[] {
  const ofPoints = ({ name }: Axis): ((row: number) => number) => {
    const column = findColumn(table, name);
    return (row) => {
      const text = column.original(row).trim();
      return parseNumber(text, text.includes(",") ? "," : ".");
    };
  };
  const ofEvents = ({ name }: Axis): ((row: number) => number) => {
    return (row) => Number(events[name]?.[row]);
  };
  const [longitude, latitude] = summary.axes;
  return [
    {
      name: "points.geojson",
      chunks: () => geoJsonChunks(ofPoints(longitude), ofPoints(latitude), points, table.columns),
    },
    { name: "events.geojson", chunks: () => geoJsonChunks(ofEvents(longitude), ofEvents(latitude), events) },
  ];
}

/** The rows that are more likely independent than not, with their probabilities. */
function declusteredFile({ table }: FitResult, probabilities: Float32Array): ResultFile {
  const rows = indices(table.rowCount).filter((row) => probabilities[row] > 0.5);
  const columns = { [ROW_COLUMNS.independentProbability]: Float32Array.from(rows, (row) => probabilities[row]) };
  return { name: "declustered.csv", chunks: () => csvChunks(columns, selectRows(table, rows)) };
}

/** Every name that `resultFiles` may give for a fit of this problem. */
export function resultNames({ definition, dataset, config }: Problem): string[] {
  const tables = [
    ...["points", "events", "trace", ...definition.outputs.tableNames],
    ...(dataset.domain.replicates ? ["replicates"] : []),
    ...(config.condition === undefined ? [] : ["contrasts"]),
    ...(definition.plan(dataset).firstBy === undefined ? [] : ["declustered"]),
    ...(config.saveDraws ? ["draws"] : []),
    ...(config.coOccupancy ? ["co-occupancy"] : []),
  ];
  const maps = isOnEarth(dataset.domain.axes) ? ["points.geojson", "events.geojson"] : [];
  return [...tables.map((name) => `${name}.csv`), ...maps, "posterior.bin", "config.json", "summary.json"];
}

/** Every result file but the report. `summary.json` comes last, so that a folder that has it is complete. */
export function resultFiles(given: FitResult): ResultFile[] {
  const result = reviveResult(given);
  const { summary, config, table, events, trace, tables, wholeDraws, coOccupancy } = result;
  const labelNames = (Object.keys(ROW_COLUMNS) as (keyof RowLabels)[]).filter((name) => result.points[name]);
  const points = Object.fromEntries(labelNames.map((name) => [ROW_COLUMNS[name], result.points[name] ?? []]));
  const stored: StoredPosterior = {
    events,
    trace,
    tables,
    wholeDraws,
    columnNames: table.columns.map(({ name }) => name),
    labelNames,
    rowCount: table.rowCount,
    hasHeader: table.hasHeader,
    hasCoOccupancy: coOccupancy !== undefined,
  };
  return [
    { name: "points.csv", chunks: () => csvChunks(points, table) },
    ...Object.entries({ events, trace, ...tables }).map(([name, columns]) => ({
      name: `${name}.csv`,
      chunks: () => csvChunks(columns),
    })),
    ...(result.points.independentProbability ? [declusteredFile(result, result.points.independentProbability)] : []),
    ...(config.saveDraws ? [{ name: "draws.csv", chunks: () => drawChunks(result) }] : []),
    ...(coOccupancy ? [{ name: "co-occupancy.csv", chunks: () => coOccupancyChunks(coOccupancy) }] : []),
    ...(isOnEarth(summary.axes) ? geoJsonFiles(result, points) : []),
    { name: "posterior.bin", chunks: () => packArchive(stored) },
    jsonFile("config.json", savedSettings(config)),
    jsonFile("summary.json", summary),
  ];
}

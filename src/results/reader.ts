/** Makes a fit's result again from its files. */

import { tableFrom } from "../data/build-table.ts";
import { InputError } from "../data/errors.ts";
import type { Column, Table } from "../data/table.ts";
import { parseJsonConfig } from "../io/json-config.ts";
import { readTable } from "../io/read-table.ts";
import { FORMAT_ONE_LABELS } from "../migrations/runs.ts";
import { settingsOfFormat } from "../migrations/settings.ts";
import { parseConfig } from "../problem/config.ts";
import { type FullConfig, type Problem, prepareProblem } from "../problem/problem.ts";
import { checkFormatVersion, unpackArchive } from "./archive.ts";
import type { StoredPosterior } from "./files.ts";
import type { FitResult } from "./result.ts";
import type { Summary } from "./summary.ts";

/** Where the files of one result are kept. Each function throws an `InputError` for a missing file. */
export interface ResultSource {
  /** A file's name for messages. */
  describe(name: string): string;
  bytes(name: string): Uint8Array;
  /** For a file that may be large. */
  stream(name: string): AsyncIterable<Uint8Array>;
}

/** The apostrophe that keeps a spreadsheet from running text as a formula. */
const FORMULA_GUARD = /^'(?=\s*[=+\-@]|[\t\r])/;

/** The cells of each line after the header, of a file that holds only numbers. An empty cell is -1. */
function* numberRows(bytes: Uint8Array): Generator<number[]> {
  const decoder = new TextDecoder();
  for (let start = bytes.indexOf(10) + 1, end = bytes.indexOf(10, start); end >= 0; end = bytes.indexOf(10, start)) {
    const cells = decoder.decode(bytes.subarray(start, end)).split(",");
    yield cells.map((cell) => (cell === "" ? -1 : Number(cell)));
    start = end + 1;
  }
}

async function readPoints(
  source: ResultSource,
  { columnNames, labelNames = FORMAT_ONE_LABELS, rowCount, hasHeader }: StoredPosterior,
  config: FullConfig,
): Promise<{ table: Table; points: FitResult["points"] }> {
  // Numbers whose decimal mark was known were written with a point.
  const options = {
    dateOrder: config.dateOrder,
    epochUnit: config.epochUnit,
    readerVersion: config.readerVersion,
    decimal: config.decimal && ("." as const),
  };
  const name = source.describe("points.csv");
  const layout = { delimiter: ",", header: "yes", encoding: "utf-8", skipRows: 0, quotes: "yes" } as const;
  const read = await readTable(source.stream("points.csv"), name, {
    ...options,
    ...layout,
    matrix: "no",
    rejected: "keep",
  });
  if (read.rowCount !== rowCount || read.columns.length < columnNames.length + labelNames.length) {
    throw new InputError(`${name} has been changed: it should have ${rowCount} rows and all the columns of the fit.`);
  }
  const asInput = (original: string, position: number): Column => {
    const column = read.columns[position];
    if (column.name === original && column.kind !== "text") return column;
    const cells = Array.from({ length: rowCount }, (_, row) => column.original(row).replace(FORMULA_GUARD, ""));
    return tableFrom({ [original]: cells }, name, options).columns[0];
  };
  const labels = labelNames.map((label, position) => {
    const column = read.columns[columnNames.length + position];
    const values = new (label === "source" ? Float64Array : Float32Array)(rowCount);
    for (let row = 0; row < rowCount; row++) values[row] = Number.parseFloat(column.original(row));
    return [label, values];
  });
  return {
    table: { ...read, columns: columnNames.map(asInput), hasHeader, notes: [], decisions: [] },
    points: Object.fromEntries(labels),
  };
}

export async function readResults(source: ResultSource): Promise<FitResult> {
  const readJson = (name: string): unknown => parseJsonConfig(source.bytes(name), source.describe(name));
  const summary = readJson("summary.json") as Summary;
  if (typeof summary?.formatVersion !== "number") {
    throw new InputError(`${source.describe("summary.json")} is not the summary of a fit.`);
  }
  checkFormatVersion(summary.formatVersion, source.describe("summary.json"));
  const saved = parseConfig(readJson("config.json"), source.describe("config.json")) as FullConfig;
  const config = settingsOfFormat(summary.formatVersion, saved);
  const stored = unpackArchive<StoredPosterior>(
    source.bytes("posterior.bin"),
    source.describe("posterior.bin"),
    "Resuming the fit writes it again.",
  );
  const { table, points } = await readPoints(source, stored, config);
  const pairs = stored.hasCoOccupancy ? [...numberRows(source.bytes("co-occupancy.csv"))] : undefined;
  const input = { ...table, name: summary.source };
  let problem: Problem | undefined;
  return {
    summary,
    config,
    table: input,
    get problem(): Problem {
      problem ??= prepareProblem(input, config);
      return problem;
    },
    points,
    events: stored.events,
    trace: stored.trace,
    tables: stored.tables,
    wholeDraws: stored.wholeDraws,
    coOccupancy: pairs && {
      rows: pairs.map(([row]) => row),
      matrix: pairs.map((cells) => Float64Array.from(cells.slice(1))),
    },
    *draws() {
      for (const cells of config.saveDraws ? numberRows(source.bytes("draws.csv")) : []) {
        yield { chain: cells[0], draw: cells[1], labels: Int32Array.from(cells.slice(2)) };
      }
    },
  };
}

/** The data sets that several parts fit. A release reads a file with its own reader. */
import { resolve } from "node:path";
import { findColumn } from "../../src/data/find-column.ts";
import { Random } from "../../src/math/random.ts";
import { type Config, readPath, type TableInput } from "../../src/node.ts";
import { paperProcess } from "./paper-process.ts";
import type { Library } from "./release.ts";
import { sharedData } from "./shared.ts";

type Load = (release: Pick<Library, "readPath">) => Promise<TableInput>;

export const PRESS_COLUMNS: Config = { time: "date", author: "member", text: ["title", "lead"] };

function shared(...parts: string[]): Load {
  return (release) => release.readPath(sharedData(...parts));
}

/** The month's quakes in and around California: all, or some that are evenly spaced in time. */
async function californiaQuakes(count?: number): Promise<TableInput> {
  const table = await readPath(sharedData("quakes-usgs-month", "all_month.csv"));
  const [longitude, latitude] = ["longitude", "latitude"].map((name) => findColumn(table, name).numbers());
  const rows = [...longitude.keys()].filter(
    (row) => longitude[row] >= -125 && longitude[row] <= -114 && latitude[row] >= 32 && latitude[row] <= 42,
  );
  const kept = count ? Array.from({ length: count }, (_, i) => rows[Math.floor((i * rows.length) / count)]) : rows;
  return { longitude: kept.map((row) => longitude[row]), latitude: kept.map((row) => latitude[row]) };
}

/** A random half of the trees. */
async function halfOfBei(): Promise<TableInput> {
  const table = await readPath(sharedData("trees", "bei.csv"));
  const [x, y] = ["x", "y"].map((name) => findColumn(table, name).numbers());
  const random = new Random(1);
  const rows = [...x.keys()].filter(() => random.uniform() < 0.5);
  return { x: rows.map((row) => x[row]), y: rows.map((row) => y[row]) };
}

export const DATA_SETS = {
  week: (release) => release.readPath(resolve("node_modules", "vega-datasets", "data", "earthquakes.json")),
  redwoodfull: shared("trees", "redwoodfull.csv"),
  bei: shared("trees", "bei.csv"),
  "bei-half": halfOfBei,
  california: () => californiaQuakes(),
  "california-1800": () => californiaQuakes(1800),
  songbird: shared("songbird-hvc", "songbird_spikes.txt"),
  simulated: async () => paperProcess(12_000).points,
  month: shared("quakes-usgs-month", "all_month.csv"),
  rat: shared("rat-linear-track", "spikes.csv"),
  press: shared("congress-press", "2013-q1.csv"),
} satisfies Record<string, Load>;

export type DataSetName = keyof typeof DATA_SETS;

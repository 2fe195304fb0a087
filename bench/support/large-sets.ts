/** The large fits by which the device is judged. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvChunks } from "../../src/io/csv.ts";
import { type Columns, type Config, simulate } from "../../src/node.ts";
import { POINTS_PER_AREA, paperProcess } from "./paper-process.ts";
import { sharedData } from "./shared.ts";

export interface LargeSet {
  readonly file: string;
  readonly settings: Config;
  readonly truth?: Int32Array;
}

/** The default molecule has this many rows. */
const ROWS_A_MOLECULE = 4;
const SPIKES_A_SECOND = 130;

function squareOf(points: number): [number, number][] {
  return Array(2).fill([0, Math.sqrt(points / POINTS_PER_AREA)]);
}

function written(folder: string, columns: Columns): string {
  const file = join(folder, "data.csv");
  writeFileSync(file, [...csvChunks(columns)].join(""));
  return file;
}

function paperSet(folder: string, count: number, settings: Config): LargeSet {
  const { points, truth } = paperProcess(count);
  return { file: written(folder, points), settings, truth };
}

/** A simulated set has about `count` rows, and is written into the folder. */
export const LARGE_SETS = {
  points: (folder, count) => paperSet(folder, count, {}),
  window: (folder, count) => paperSet(folder, count, { window: squareOf(count) }),
  molecules(folder, count): LargeSet {
    const { x, y, frame, uncertainty, cluster } = simulate({
      repeats: "on",
      window: squareOf(count / ROWS_A_MOLECULE),
    });
    return { file: written(folder, { x, y, frame, uncertainty }), settings: {}, truth: cluster as Int32Array };
  },
  spikes(folder, count): LargeSet {
    const rates = { eventRate: 1, backgroundRate: 90, duration: count / SPIKES_A_SECOND };
    const { neuron, time, cluster } = simulate({ model: "sequences", types: 2, ...rates });
    return { file: written(folder, { neuron, time }), settings: { types: 2 }, truth: cluster as Int32Array };
  },
  accidents: (): LargeSet => ({ file: sharedData("road-accidents", "britain.csv.gz"), settings: {} }),
  quakes: (): LargeSet => ({
    file: sharedData("quakes-socal", "2009-2010.csv.gz"),
    settings: { time: "time", timeShape: "omori" },
  }),
} satisfies Record<string, (folder: string, count: number) => LargeSet>;

/** Writes the settings into the folder, for the command line. */
export function flagsOf(folder: string, settings: Config): string[] {
  writeFileSync(join(folder, "settings.json"), JSON.stringify(settings));
  return ["--config", "settings.json"];
}

/** `neyman fit`: fits a file and writes a results folder. */
import type { Command } from "commander";
import { fitStudy } from "../jobs/studies.ts";
import { MODELS } from "../models/index.ts";
import { addRunFlags, runStudy } from "./runs.ts";
import { addSettings } from "./settings.ts";

/** Keys that only a simulation reads. */
const NOT_FOR_FITS = MODELS.flatMap(({ simulationKeys }) => simulationKeys);

const EXAMPLES = `
Examples:
  neyman fit points.csv --out fit
  neyman fit quakes.csv --out fit --coords longitude,latitude --time time
  neyman fit spikes.csv --out fit --types 3
  neyman fit points.csv --out fit --window -1:1,0:4 --background-rate 0

A list takes commas. In place of ranges, a list or JSON, a flag also takes the name of a file.`;

export function addFitCommand(program: Command): void {
  const command = program
    .command("fit")
    .description("Find the clusters in a table of points, spikes or documents")
    .argument(
      "<data...>",
      "CSV, TSV, JSON, GeoJSON, Parquet, .npy, .xlsx, MATLAB, QuakeML, Picasso HDF5, NWB, a Kilosort or Suite2p folder, or - for standard input; several are replicates",
    )
    .addHelpText("after", EXAMPLES)
    .action((paths: string[]): Promise<void> => runStudy(fitStudy, paths, command));
  addSettings(addRunFlags(command), (key) => !NOT_FOR_FITS.includes(key));
}

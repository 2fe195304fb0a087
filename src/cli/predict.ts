/** `neyman predict`: the intensity, new rows' clusters, a check of Ripley's L or a new data set, from a results folder. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../data/errors.ts";
import type { Columns, Table } from "../data/table.ts";
import { csvChunks } from "../io/csv.ts";
import { readPath } from "../io/node/read-path.ts";
import { writeWhole } from "../jobs/disk.ts";
import { dataOf, openResults } from "../jobs/open-results.ts";
import { checkOutputFile } from "../jobs/ownership/clashes.ts";
import { readingSettings } from "../models/index.ts";
import type { Fitted, IntensityOptions } from "../predict/index.ts";
import { showCoordinates, wrapLongitude } from "../process/axes.ts";
import { nounsOf } from "../process/outputs.ts";
import type { FitResult } from "../results/result.ts";
import { ROW_COLUMNS } from "../results/rows.ts";
import { showWhole } from "../results/verdicts/words.ts";
import { namedFiles } from "./named-files.ts";
import { printChunks, Terminal } from "./terminal.ts";

interface Flags extends IntensityOptions {
  readonly out: string;
  readonly at?: string;
  readonly labels?: boolean;
  readonly cells?: number[];
  readonly axes?: string[];
  readonly ripley?: boolean;
  readonly replicates?: number;
  readonly points?: number;
  readonly simulate?: boolean;
  readonly seed?: number;
  readonly force?: boolean;
  readonly quiet?: boolean;
}

interface Output {
  readonly columns: Columns;
  readonly input?: Table;
  /** What was written, in words. */
  readonly content: string;
}

function wholeNumber(text: string): number {
  if (!/^-?\d{1,15}$/.test(text.trim())) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

/** A matrix becomes events as the fit's own did. No row is left out, since the output has one for each. */
async function readRows({ config }: Fitted, path: string, terminal: Terminal): Promise<Table> {
  const { model, matrix, activityThreshold, sampleRate } = config;
  const input = await readPath(path, {
    ...readingSettings({ model, matrix, activityThreshold, sampleRate }),
    rejected: "keep",
  });
  for (const { evidence } of input.decisions ?? []) terminal.note(evidence);
  for (const note of input.notes) terminal.note(note);
  return input;
}

async function atPoints(fit: Fitted, path: string, flags: Flags, terminal: Terminal): Promise<Output> {
  const { predictIntensity } = await import("../predict/index.ts");
  const input = await readRows(fit, path, terminal);
  const intensity = await predictIntensity(fit, input, flags);
  const outside = intensity.filter(Number.isNaN).length;
  if (outside > 0) terminal.warn(`${showWhole(outside)} of the points are outside the window, and have no intensity.`);
  return { columns: { intensity }, input, content: `the intensity at ${showWhole(intensity.length)} points` };
}

async function labelled(fit: FitResult, path: string | undefined, flags: Flags, terminal: Terminal): Promise<Output> {
  if (path === undefined) throw new InputError("--labels needs the new rows: name their file with --at.");
  const { predictLabels } = await import("../predict/index.ts");
  const input = await readRows(fit, path, terminal);
  const labels = predictLabels(fit, input, flags);
  const unknown = labels.cluster.filter(Number.isNaN).length;
  if (unknown > 0) {
    const cause = `outside the window${fit.problem.selection.marks ? ", or of a neuron that the fit lacks" : ""}`;
    terminal.warn(`${showWhole(unknown)} of the rows are ${cause}, and have no label.`);
  }
  const columns = Object.entries(labels).map(([key, values]) => [ROW_COLUMNS[key as keyof typeof labels], values]);
  return { columns: Object.fromEntries(columns), input, content: `the labels of ${showWhole(input.rowCount)} rows` };
}

async function onGrid(fit: Fitted, flags: Flags): Promise<Output> {
  const { gridCoordinates, intensityGrid } = await import("../predict/intensity/grid.ts");
  const grid = await intensityGrid(fit, { ...flags, cells: flags.cells?.length === 1 ? flags.cells[0] : flags.cells });
  const columns: Columns = {};
  gridCoordinates(grid.centres).forEach((values, d) => {
    const axis = grid.axes[d];
    const name = axis.name === "intensity" ? "intensity_input" : axis.name;
    columns[name] = showCoordinates(
      axis.kind === "longitude" ? values.map((value) => wrapLongitude(value)) : values,
      axis,
    );
  });
  return {
    columns: { ...columns, intensity: grid.values },
    content: `the intensity on ${grid.cells.join(" x ")} cells`,
  };
}

async function predict(fit: FitResult, flags: Flags, terminal: Terminal): Promise<Output> {
  if (flags.labels) return labelled(fit, flags.at, flags, terminal);
  if (flags.at !== undefined) return atPoints(fit, flags.at, flags, terminal);
  const { checkRipley, simulateFromFit } = await import("../predict/index.ts");
  if (flags.simulate) {
    const columns = simulateFromFit(fit, flags);
    return { columns, content: `${showWhole(columns.cluster.length)} simulated points` };
  }
  if (!flags.ripley) return onGrid(fit, flags);
  const { radii, observed, low, median, high, pValue, replicates, notes } = checkRipley(fit, flags);
  for (const note of notes) terminal.note(note);
  terminal.note(`Posterior predictive p-value: ${pValue.toPrecision(2)}, from ${showWhole(replicates)} replicates.`);
  return { columns: { radius: radii, observed, low, median, high }, content: "Ripley's L with its 95% envelope" };
}

async function run(folder: string, flags: Flags, command: Command): Promise<void> {
  if (flags.out !== "-") checkOutputFile(flags.out, flags.force, [...namedFiles(command), ...dataOf(folder)]);
  const terminal = new Terminal(flags.quiet);
  const fit = await openResults(folder);
  const { columns, input, content } = await predict(fit, flags, terminal);
  if (fit.points.source && !flags.ripley && !(flags.simulate && columns.source)) {
    const { source } = nounsOf(fit.problem);
    terminal.note(
      `The fit has repeats, so this ${flags.labels ? `takes each row for a new ${source}` : `counts ${source}s, not rows`}.`,
    );
  }
  if (flags.out === "-") return printChunks(csvChunks(columns, input));
  writeWhole(flags.out, csvChunks(columns, input));
  terminal.note(`Wrote ${content} to ${flags.out}.`);
}

export function addPredictCommand(program: Command): void {
  const ofIntensity = (flags: string, description: string): Option =>
    new Option(flags, description).conflicts(["ripley", "simulate"]);
  const ofCheck = (flags: string, description: string): Option =>
    new Option(flags, description).argParser(wholeNumber).implies({ ripley: true }).conflicts("simulate");
  program
    .command("predict")
    .description(
      "From a fit: the intensity on a grid or at points, new rows' clusters, a check of Ripley's L, or a new data set",
    )
    .argument("<dir>", "The results folder of a fit")
    .requiredOption("--out <file>", "The CSV file to write; - for standard output")
    .addOption(
      ofIntensity("--at <file>", "Give the intensity at these points, not on a grid").conflicts(["cells", "axes"]),
    )
    .addOption(
      ofIntensity("--labels", "With --at: give each row's cluster in place of its intensity").conflicts([
        "part",
        "backend",
      ]),
    )
    .addOption(
      ofIntensity("--cells <n,...>", "Cells along the longest axis, or along each").argParser((text) =>
        text.split(",").map(wholeNumber),
      ),
    )
    .addOption(
      ofIntensity("--axes <names>", "The grid's axes; by default the first two").argParser((text) => text.split(",")),
    )
    .addOption(
      new Option("--replicate <name>", "For a fit with replicates: the one that is meant").conflicts("simulate"),
    )
    .addOption(ofIntensity("--part <part>", "Only one part of the intensity").choices(["background", "clusters"]))
    .addOption(ofIntensity("--draws <n>", "The most draws to average over").argParser(wholeNumber))
    .addOption(ofIntensity("--backend <name>", "Where the intensity is computed").choices(["auto", "gpu", "cpu"]))
    .addOption(
      new Option("--ripley", "Check Ripley's L against data sets simulated from the fit").conflicts("simulate"),
    )
    .addOption(ofCheck("--replicates <n>", "The simulated data sets of the check"))
    .addOption(ofCheck("--points <n>", "The most points of each pattern in the check"))
    .option("--simulate", "Draw a new data set from the fit, with its true cluster column")
    .option("--seed <n>", "For --simulate and --ripley", wholeNumber)
    .option("--force", "Replace the file if it exists")
    .option("--quiet", "Print nothing but errors and warnings")
    .action(run);
}

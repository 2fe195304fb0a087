/** `neyman simulate`: draws a data set. */
import type { Command } from "commander";
import { csvChunks } from "../io/csv.ts";
import { writeWhole } from "../jobs/disk.ts";
import { checkOutputFile } from "../jobs/ownership/clashes.ts";
import { simulate } from "../problem/simulate.ts";
import { showWhole } from "../results/verdicts/words.ts";
import { namedFiles } from "./named-files.ts";
import { addSettings, readSettings } from "./settings.ts";
import { printChunks, Terminal } from "./terminal.ts";

async function run(flags: { out: string; force?: boolean; quiet?: boolean }, command: Command): Promise<void> {
  const terminal = new Terminal(flags.quiet);
  const notes: string[] = [];
  const config = await readSettings(command, notes);
  terminal.remarks({ notes, warnings: [] });
  if (flags.out === "-") return printChunks(csvChunks(simulate(config)));
  checkOutputFile(flags.out, flags.force, namedFiles(command));
  const columns = simulate(config);
  writeWhole(flags.out, csvChunks(columns));
  const labels = new Set<unknown>();
  for (let row = 0; row < columns.cluster.length; row++) labels.add(columns.cluster[row]);
  labels.delete(0);
  const [points, clusters] = [columns.cluster.length, labels.size].map(showWhole);
  terminal.note(`Wrote ${points} points with ${clusters} clusters to ${flags.out}.`);
}

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("Draw a data set, with its true cluster column")
    .requiredOption("--out <file>", "The CSV file to write; - for standard output")
    .option("--force", "Replace the file if it exists")
    .option("--quiet", "Print nothing but errors")
    .action(run);
  addSettings(command, (key, heading) => key === "seed" || !/^(Sampling|Reading)/.test(heading));
}

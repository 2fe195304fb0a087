/** `neyman merge`: pools chains or folds that ran apart. */
import type { Command } from "commander";
import { type MergeFlags, mergeRuns } from "../jobs/merge.ts";
import { addSittingFlags } from "./runs.ts";
import { Terminal } from "./terminal.ts";

export function addMergeCommand(program: Command): void {
  const command = program
    .command("merge")
    .description("Combine a job array's tasks, or fits with different seeds")
    .argument("<folders...>", "Results folders, with their checkpoints")
    .requiredOption("--out <folder>", "The folder for the results; a single run may name its own")
    .option("--force", "Replace earlier results in that folder, once the new ones are ready")
    .option("--data <file>", "Where the input is now, if it has moved")
    .option("--no-report", "Do not write report.html")
    .action((folders: string[], flags: MergeFlags) => mergeRuns(folders, flags, new Terminal(flags.quiet)));
  addSittingFlags(command);
}

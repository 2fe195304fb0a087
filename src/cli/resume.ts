/** `neyman resume`: continues an interrupted run, extends a finished one, or runs one task of a job array. */
import type { Command } from "commander";
import { type ResumeFlags, resumeRun } from "../jobs/resume.ts";
import { addSittingFlags } from "./runs.ts";
import { readSettings } from "./settings.ts";
import { Terminal } from "./terminal.ts";

export function addResumeCommand(program: Command): void {
  const command: Command = program
    .command("resume")
    .description("Continue an interrupted fit or cv, or extend a finished fit")
    .argument("<folder>", "The results folder")
    .option("--max-sweeps <n>", "Go on until precise, for at most this many sweeps of each chain in all")
    .option("--max-seconds <n>", "Stop sampling after about this long, with the results so far")
    .option("--ess <n>", "Go on until every scalar has this many effective draws")
    .option("--warmup <n>", "Drop the draws so far, and warm up until this sweep")
    .option("--samples <n>", "Extend each chain to this many kept draws in all")
    .option("--chains <n>", "Add chains, up to this many in all")
    .option("--threads <n>", "The most threads to use")
    .option("--backend <name>", "Go on with another backend, whose draws will differ")
    .option("--adapter <name>", "The WebGPU adapter to use: its kind, its number or part of its name")
    .option("--data <file>", "Where the input is now, if it has moved; for several files, their folder")
    .option("--slurm", "Write a Slurm job array for the rest of the work")
    .option("--task <n>", "Run only this chain, without results, as a job array does")
    .option("--no-report", "Do not write report.html")
    .action(async (folder: string, flags: ResumeFlags): Promise<void> => {
      await resumeRun(folder, await readSettings(command), flags, new Terminal(flags.quiet));
    });
  addSittingFlags(command);
}

import { type Command, InvalidArgumentError } from "commander";
import { limitReading } from "../jobs/memory.ts";
import { startRun } from "../jobs/run.ts";
import { outliveTerminal } from "../jobs/signals.ts";
import { CHECKPOINT_SECONDS, type RunFlags, type Study } from "../jobs/study.ts";
import { namedFiles } from "./named-files.ts";
import { readSettings } from "./settings.ts";
import { Terminal } from "./terminal.ts";

function readSeconds(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) < Infinity) return Number(text);
  throw new InvalidArgumentError("Expected a number of seconds.");
}

function readSize(text: string): number {
  const [, amount, prefix] = /^(\d+\.?\d*) ?([MGT])B?$/i.exec(text) ?? [];
  if (!(Number(amount) > 0)) throw new InvalidArgumentError("Expected a size such as 800M or 16G.");
  return Number(amount) * 1000 ** (2 + "MGT".indexOf(prefix.toUpperCase()));
}

export function addSittingFlags(command: Command): Command {
  return command
    .hook("preAction", outliveTerminal)
    .hook("preAction", () => limitReading(command.opts().memory))
    .option("--memory <size>", "Plan for at most this much memory, such as 8G", readSize)
    .option("--quiet", "Print nothing but warnings and errors");
}

/** The flags that `runStudy` reads. */
export function addRunFlags(command: Command): Command {
  command
    .requiredOption("--out <folder>", "The folder for the results")
    .option("--force", "Replace earlier results in that folder, once the new ones are ready")
    .option("--no-report", "Do not write report.html")
    .option("--slurm", "Write a Slurm job array that runs the chains, instead of running them here")
    .option(
      "--checkpoint-seconds <n>",
      "The least time between a chain's checkpoints",
      readSeconds,
      CHECKPOINT_SECONDS,
    );
  return addSittingFlags(command);
}

/** `command` has the flags of `addRunFlags` and `addSettings`. */
export async function runStudy(
  study: Study,
  paths: string | readonly string[],
  command: Command,
  details?: unknown,
): Promise<void> {
  const flags = command.opts<RunFlags>();
  const notes: string[] = [];
  const settings = await readSettings(command, notes);
  const terminal = new Terminal(flags.quiet);
  const { ess, maxSweeps, samples } = command.opts();
  if ((ess ?? maxSweeps) !== undefined) {
    if (study.command === "cv")
      terminal.warn("The folds have fixed lengths, so --ess and --max-sweeps have no effect.");
    else if (samples !== undefined) terminal.note("--samples fixes the length, whatever --ess and --max-sweeps say.");
    // Flags override a config file, and that of a result states the length at which its fit ended.
    else delete settings.samples;
  }
  await startRun(
    study,
    [paths].flat(),
    { settings, notes, details },
    { ...flags, settingFiles: namedFiles(command) },
    terminal,
  );
}

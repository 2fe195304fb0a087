/** `neyman fit`: fits a file and writes a results folder. */
import type { Command } from "commander";
import { readPath } from "../io/node/read-path.ts";
import { resultFiles } from "../run/files.ts";
import { fit } from "../run/fit.ts";
import { checkFolder, publish } from "../run/node/folder.ts";
import { addSettings, readSettings } from "./settings.ts";
import { describeFit } from "./summary.ts";
import { Terminal } from "./terminal.ts";

export function addFitCommand(program: Command): void {
  const command = program
    .command("fit")
    .argument("<data>")
    .requiredOption("--out <folder>")
    .option("--force")
    .option("--quiet")
    .option("--no-report")
    .action(async (input: string, flags: { out: string; force?: boolean; quiet?: boolean }) => {
      const config = await readSettings(command);
      const terminal = new Terminal(flags.quiet);
      checkFolder(flags.out, { force: flags.force, input });
      const result = await fit(await readPath(input, config), config, { onProgress: terminal.progress });
      publish(flags.out, resultFiles(result));
      terminal.print(describeFit(result));
      terminal.remarks(result.summary);
    });
  addSettings(command);
}

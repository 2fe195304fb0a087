/** `neyman report`: writes a results folder's report again. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../data/errors.ts";
import type { CvResult } from "../fit/cv/cv.ts";
import { parseJsonConfig } from "../io/json-config.ts";
import { readWhole } from "../jobs/disk.ts";
import { addFile } from "../jobs/folder.ts";
import { withLock } from "../jobs/lock.ts";
import { openResults } from "../jobs/open-results.ts";
import { CV, REPORT } from "../jobs/ownership/names.ts";
import { renderCvReport, renderReport } from "../report/render.ts";
import { checkFormatVersion } from "../results/archive.ts";
import { Terminal } from "./terminal.ts";

interface Flags {
  readonly cv?: string;
  readonly quiet?: boolean;
}

/** `place` is the file, or its folder. */
function readCv(place: string): CvResult {
  const path = existsSync(join(place, CV)) ? join(place, CV) : place;
  const cv = parseJsonConfig(readWhole(path), path) as CvResult | null;
  const isWhole =
    typeof cv?.formatVersion === "number" &&
    [cv.rows, cv.notes, cv.warnings].every(Array.isArray) &&
    cv.rows.length > 0 &&
    cv.rows.every((row) => typeof row?.name === "string");
  if (!isWhole) throw new InputError(`${path} is not the result of "neyman cv".`);
  checkFormatVersion(cv.formatVersion, path);
  return cv;
}

async function writeReport(folder: string, flags: Flags): Promise<void> {
  const hasCv = existsSync(join(folder, CV));
  const cv = flags.cv !== undefined || hasCv ? readCv(flags.cv ?? folder) : undefined;
  const isCvAlone = cv && hasCv && !existsSync(join(folder, "points.csv"));
  const page = isCvAlone ? await renderCvReport(cv) : await renderReport(await openResults(folder), { cv });
  addFile(folder, { name: REPORT, chunks: () => [page] });
  new Terminal(flags.quiet).print(`Wrote ${join(folder, REPORT)}.`);
}

export function addReportCommand(program: Command): void {
  program
    .command("report")
    .description("Write report.html again, from a folder of results")
    .argument("<folder>", "The results of fit or cv")
    .option("--cv <path>", "Also show this cross-validation: its cv.json or its folder")
    .option("--quiet", "Print nothing but errors")
    .action((folder: string, flags: Flags) => {
      if (!existsSync(folder)) throw new InputError(`Cannot read ${folder}: no such folder.`);
      // The tasks of a job array write no results, so they may go on meanwhile.
      return withLock(folder, () => writeReport(folder, flags), "report");
    });
}

/**
 * Knows results by their content, in a folder that has no digests of them: one of format 1 or 2, or a partial copy.
 *
 * `posterior.bin` proves itself by its checksum, and most tables follow from it byte for byte. Any other file must have
 * the very layout and size that the fit gave it, and must not have been written long after the fit.
 */
import { join } from "node:path";
import { InputError } from "../../data/errors.ts";
import { csvChunks } from "../../io/csv.ts";
import { isArchiveStart, unpackArchive } from "../../results/archive.ts";
import { jsonFile, type StoredPosterior } from "../../results/files.ts";
import { ROW_COLUMNS } from "../../results/rows.ts";
import { readWhole } from "../disk.ts";
import { beginningOf, chunksOf, digestOf, entryAt, jsonOf, textOf } from "./inspect.ts";
import { CONFIG, CV, JOB_SCRIPT, POSTERIOR, REPORT, SUMMARY } from "./names.ts";

type Test = (path: string) => boolean;

/** A fit, or a copy of it, puts all its files in place within this time. */
const MOST_MILLISECONDS_APART = 60_000;
const [LINE_END, QUOTE] = Buffer.from('\n"');

const PAGE_START = /^<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n<meta http-equiv="Content-Sec/;
const PAGE_FOOTER = /<\/main>\n<footer>Made by neyman-scott [^<]*<cite>[^<]*<\/cite>\.<\/footer>\n<script /;
const GEOJSON_START =
  /^\{"type":"FeatureCollection","features":\[\n(\]\}\n$|\{"type":"Feature","geometry":.*"cluster":)/;
/** People add their cluster's options to the script, and it is then their own. */
const RELEASED_SCRIPT = new RegExp(
  [
    "^#!/bin/sh",
    "#SBATCH --job-name=neyman-(fit|cv)",
    "#SBATCH --array=1-\\d+",
    "#SBATCH --ntasks=1",
    "#SBATCH --cpus-per-task=1(\n#SBATCH --mem=\\d+M)?",
    "#SBATCH --requeue",
    "#SBATCH --output=neyman-%A_%a.log",
    "#SBATCH --open-mode=append\n",
    "# Give your .*\n# A task .*",
    "exec .* resume .*\n  --task .*\n$",
  ].join("\n"),
);

/** In CSV, a line may end within quotes and its row go on. */
function countLines(path: string, isCsv: boolean): number {
  let [lines, isQuoted] = [0, false];
  for (const chunk of chunksOf(path)) {
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] === LINE_END && !isQuoted) lines++;
      else if (chunk[at] === QUOTE && isCsv) isQuoted = !isQuoted;
    }
  }
  return lines;
}

function isJsonWith(...keys: string[]): Test {
  return (path) => {
    const content = jsonOf(path);
    return keys.every((key) => key in content) && digestOf(jsonFile("", content).chunks()) === digestOf(chunksOf(path));
  };
}

function isPage(path: string): boolean {
  return PAGE_START.test(beginningOf(path)) && PAGE_FOOTER.test(textOf(path)) && textOf(path).endsWith("</html>\n");
}

function storedIn(path: string): StoredPosterior | undefined {
  if (!isArchiveStart(beginningOf(path))) return undefined;
  try {
    const stored = unpackArchive<StoredPosterior>(readWhole(path), path, "");
    return stored.wholeDraws ? stored : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function testsOfFit(folder: string): Record<string, Test> {
  const stored = storedIn(join(folder, POSTERIOR));
  if (!stored) return {};
  const { events, trace, tables, rowCount, labelNames, hasCoOccupancy } = stored;
  const written = entryAt(join(folder, POSTERIOR))?.mtimeMs ?? 0;
  const isTimely: Test = (path) => (entryAt(path)?.mtimeMs ?? 0) <= written + MOST_MILLISECONDS_APART;
  const headerOf = (path: string): string => beginningOf(path).split("\n", 1)[0];
  const labels = labelNames?.map((name) => ROW_COLUMNS[name]) ?? ["cluster", "probability", "background_probability"];
  const isGeoJson = (features: number): Test => {
    return (path) => GEOJSON_START.test(beginningOf(path)) && countLines(path, false) === features + 2;
  };
  const byLayout: Record<string, Test> = {
    [SUMMARY]: isJsonWith("formatVersion", "model", "sampler", "posterior"),
    [CONFIG]: isJsonWith("sampler", "backend", "chains", "warmup", "samples", "thin", "seed"),
    "points.csv": (path) =>
      beginningOf(path).includes(`,${labels.join(",")}\n`) && countLines(path, true) === rowCount + 1,
    "draws.csv": (path) =>
      headerOf(path).startsWith("chain,draw,point1") && countLines(path, true) === trace.draw.length + 1,
    "co-occupancy.csv": (path) =>
      hasCoOccupancy &&
      /^row(,\d+)*$/.test(headerOf(path)) &&
      countLines(path, true) === headerOf(path).split(",").length,
    "points.geojson": isGeoJson(rowCount),
    "events.geojson": isGeoJson(events.cluster.length),
  };
  const tests: Record<string, Test> = { [POSTERIOR]: () => true };
  for (const [name, test] of Object.entries(byLayout)) tests[name] = (path) => isTimely(path) && test(path);
  for (const [name, columns] of Object.entries({ events, trace, ...tables })) {
    tests[`${name}.csv`] = (path) => digestOf(chunksOf(path)) === digestOf(csvChunks(columns));
  }
  return tests;
}

/** The names of the files in `folder` that a run wrote. */
export function recogniseFiles(folder: string): string[] {
  const tests: Record<string, Test> = {
    [REPORT]: isPage,
    [JOB_SCRIPT]: (path) => RELEASED_SCRIPT.test(textOf(path)),
    [CV]: isJsonWith("formatVersion", "best", "rows", "notes", "warnings"),
    ...testsOfFit(folder),
  };
  const isOurs = (path: string, test: Test): boolean => Boolean(entryAt(path)?.isFile()) && test(path);
  return Object.entries(tests).flatMap(([name, test]) => (isOurs(join(folder, name), test) ? [name] : []));
}

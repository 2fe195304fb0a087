// Reads and compares results folders.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";

export function readJson(...parts) {
  return JSON.parse(readFileSync(join(...parts), "utf8"));
}

/** The rows of a CSV file, as records of text. */
export function readCsv(...parts) {
  return Papa.parse(readFileSync(join(...parts), "utf8"), { header: true, skipEmptyLines: true }).data;
}

function digest(path) {
  return createHash("sha1").update(readFileSync(path)).digest("hex");
}

/** A digest of every file under a folder, by name. */
export function everyFile(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, digest(join(folder, name))]));
}

/** What must be the same in two runs of one fit: every file outside the checkpoint, but for the timings. */
export function resultsIn(folder) {
  const { seconds: _, ...summary } = readJson(folder, "summary.json");
  const files = Object.entries(everyFile(folder)).filter(
    ([name]) => !/^(checkpoint|job\.sh|\.neyman-files$)/.test(name),
  );
  return { ...Object.fromEntries(files), "summary.json": summary };
}

/** The evidence of all the decisions of a summary or of remarks, as one text. */
export function evidenceOf({ decisions }) {
  return decisions.map(({ evidence }) => evidence).join(" ");
}

// Reads each path that standard input lists, asks for all that a model might, and prints what came of it and its cost.
import { readFileSync, writeSync } from "node:fs";
import { basename } from "node:path";
import { InputError } from "../../src/data/errors.ts";
import { parseJsonConfig } from "../../src/io/json-config.ts";
import { readPath } from "../../src/io/node/read-path.ts";
import { selectCoordinates } from "../../src/models/gaussian/columns.ts";
import { parseConfig } from "../../src/problem/config.ts";
import { polygonOfTable } from "../../src/process/regions/vertex-table.ts";

function orRefused(work) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

async function readAll(path) {
  if (path.endsWith(".config")) return void parseConfig(parseJsonConfig(readFileSync(path), path));
  const table = await readPath(path);
  if (path.endsWith(".window")) return void polygonOfTable(table);
  for (const column of table.columns) {
    for (const way of ["numbers", "times", "categories"]) orRefused(() => column[way]());
    column.original(table.rowCount - 1);
  }
  for (const time of [undefined, "time"])
    orRefused(() => selectCoordinates(table, { time }, { notes: [], warnings: [], decisions: [] }));
}

for (const path of JSON.parse(readFileSync(0, "utf8"))) {
  const [started, peak] = [process.cpuUsage(), process.resourceUsage().maxRSS];
  const outcome = await readAll(path).then(
    () => "table",
    (error) => (error instanceof InputError ? "InputError" : String(error?.stack ?? error)),
  );
  const seconds = process.cpuUsage(started).user / 1e6;
  const { maxRSS } = process.resourceUsage();
  writeSync(
    1,
    `${JSON.stringify({ name: basename(path), outcome, seconds, megabytes: maxRSS > peak ? maxRSS / 1024 : 0 })}\n`,
  );
}

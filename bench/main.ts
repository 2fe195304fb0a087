/**
 * The headline table: `npm run bench`, or `npm run bench -- sweep fit` for some of its parts. `gpu` is the machine's
 * hardware GPU if it has one, and otherwise a software adapter.
 */
import { availableParallelism, cpus } from "node:os";
import { showTable } from "../src/cli/summary.ts";
import { defaultFitRows, millionRows } from "./headline/fits.ts";
import { sweepRows } from "./headline/sweep.ts";

const PARTS: Record<string, () => Promise<string[][]>> = {
  sweep: sweepRows,
  fit: defaultFitRows,
  million: millionRows,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const rows = [["", "measured", "target"]];
for (const name of names) {
  if (!PARTS[name]) throw new Error(`There is no part "${name}"; the parts are ${Object.keys(PARTS).join(", ")}.`);
  console.error(`Measuring: ${name}`);
  rows.push(...(await PARTS[name]()).map(([label, value = "", target = ""]) => [label, value, target]));
}
console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`);
console.log(showTable(rows, (column) => column !== 1));

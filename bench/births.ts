/**
 * Compares rjmcmc's two kinds of birth on the paper's process, with the same number of proposals.
 * Usage: node scripts/run.js bench/births.ts
 */
import { printTable, show } from "./paper/figure.ts";
import { mixingOf, runChains } from "./paper/race.ts";
import { drawData, PAPER_PROCESS } from "./paper/setup.ts";

const SEEDS = [1, 2, 3, 4, 5, 6];
const SECONDS = 1.5;
const KINDS = ["data", "prior"] as const;

const rows: unknown[][] = [];
for (const seed of SEEDS) {
  const { points } = drawData(PAPER_PROCESS, seed);
  const row: unknown[] = [seed];
  for (const births of KINDS) {
    const runs = await runChains(points, { ...PAPER_PROCESS, sampler: "rjmcmc", init: "random", births }, SECONDS);
    row.push(show(mixingOf(runs, SECONDS).essPerSecond, 1));
  }
  rows.push(row);
}
printTable("ESS a second of the number of clusters", ["Data set", ...KINDS], rows);

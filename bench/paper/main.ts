/**
 * Reruns the paper's synthetic experiments, prints the tables of docs/paper.md and draws its plots.
 * Usage: npm run bench:paper -- [samplers] [priors] [dimensions] [limit] [--scale 60] [--out DIR]
 * `--scale` multiplies the CPU time of every chain; at 60 the samplers get the paper's two minutes.
 */
import { mkdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { compareDimensions } from "./dimensions.ts";
import { type Figure, writeFigure } from "./figure.ts";
import { drawLimit } from "./limit.ts";
import { comparePriors } from "./priors.ts";
import { compareSamplers } from "./samplers.ts";

const EXPERIMENTS: Record<string, (scale: number) => Figure | Promise<Figure>> = {
  samplers: compareSamplers,
  priors: comparePriors,
  dimensions: compareDimensions,
  limit: drawLimit,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: "string", default: "1" }, out: { type: "string", default: "docs/images" } },
});
const scale = Number(values.scale);
if (!(scale > 0)) throw new Error(`--scale must be a positive number, not "${values.scale}".`);
const unknown = positionals.find((name) => !Object.hasOwn(EXPERIMENTS, name));
if (unknown)
  throw new Error(`There is no experiment "${unknown}". Choose among ${Object.keys(EXPERIMENTS).join(", ")}.`);
mkdirSync(values.out, { recursive: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(EXPERIMENTS)) {
  writeFigure(values.out, await EXPERIMENTS[name](scale));
}

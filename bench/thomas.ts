/**
 * Estimates of a Thomas process against spatstat's `kppm`: root mean square errors on the simulations of
 * bench/edges.ts, and both side by side on the redwood seedlings. It needs Rscript with spatstat.
 *
 *     node scripts/run.js bench/thomas.ts [simulations]
 */
import { execFileSync } from "node:child_process";
import { type Config, fit } from "../src/index.ts";
import { readPath } from "../src/io/node/read-path.ts";
import { mean } from "../src/math/arrays.ts";
import { EDGE_TRUTH, edgeSimulation } from "./edges-simulation.ts";
import { sharedData } from "./support/shared.ts";

type Pattern = { x: ArrayLike<number>; y: ArrayLike<number> };
type Square = [number, number][];

const SIMULATIONS = Number(process.argv[2] ?? 200);
const NAMES = ["eventRate", "meanWeight", "width"] as const;
const METHODS = { mincon: "kppm, minimum contrast", palm: "kppm, Palm likelihood" };
const THOMAS: Config = {
  threads: 1,
  covariance: { type: "shared-isotropic" },
  backgroundRate: 0,
  weightShape: 1000,
  backend: "cpu",
};

/** For each pattern: the event rate, the mean size and the width. */
function kppm(patterns: readonly Pattern[], window: Square, method: string): number[][] {
  const script = `
    suppressMessages(library(spatstat))
    points <- read.csv("stdin", header = FALSE)
    for (own in split(points, points[[1]])) {
      pattern <- ppp(own[[2]], own[[3]], c(${window[0]}), c(${window[1]}))
      model <- suppressWarnings(kppm(pattern ~ 1, "Thomas", method = "${method}"))
      cat(model$clustpar[["kappa"]], model$mu, model$clustpar[["scale"]], "\\n")
    }`;
  const input = patterns.flatMap(({ x, y }, index) => Array.from(x, (_, i) => `${index},${x[i]},${y[i]}\n`)).join("");
  const output = execFileSync("Rscript", ["-e", script.replaceAll("\n", ";").replace(/^;|(?<=\{);/g, "")], {
    input,
    encoding: "utf8",
  });
  return output
    .trim()
    .split("\n")
    .map((line) => line.trim().split(" ").map(Number));
}

function printRow(cells: readonly string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

/** The root mean square of the relative errors, with its standard error, and their median size. */
function showErrors(estimates: readonly number[], truth: number): string {
  const squares = estimates.map((estimate) => (estimate / truth - 1) ** 2);
  const meanSquare = mean(squares);
  const error = Math.sqrt(mean(squares.map((square) => (square - meanSquare) ** 2)) / squares.length / meanSquare) / 2;
  const median = Math.sqrt(squares.toSorted((a, b) => a - b)[squares.length >> 1]);
  return `${(100 * Math.sqrt(meanSquare)).toFixed(1)} ± ${(100 * error).toFixed(1)}% (${(100 * median).toFixed(1)}%)`;
}

async function compareOnSimulations(): Promise<void> {
  const window: Square = [
    [0, 1],
    [0, 1],
  ];
  const patterns = Array.from({ length: SIMULATIONS }, (_, index) => edgeSimulation(index + 1).data);
  const ours: number[][] = [];
  for (const [index, pattern] of patterns.entries()) {
    const { summary } = await fit(pattern, {
      ...THOMAS,
      window,
      chains: 1,
      warmup: 200,
      samples: 500,
      thin: 1,
      seed: index + 1,
    });
    ours.push(NAMES.map((name) => Number(summary.posterior[name].mean)));
  }
  const report = (label: string, estimates: number[][]): void =>
    printRow([
      label,
      ...NAMES.map((name, i) =>
        showErrors(
          estimates.map((row) => row[i]),
          EDGE_TRUTH[name],
        ),
      ),
    ]);
  printRow([`${SIMULATIONS} simulations: root mean square (median) error`, ...NAMES]);
  report("posterior mean", ours);
  for (const [method, label] of Object.entries(METHODS)) report(label, kppm(patterns, window, method));
}

async function compareOnRedwood(): Promise<void> {
  const window: Square = [
    [0, 1],
    [-1, 0],
  ];
  const [x, y] = (await readPath(sharedData("trees", "redwood.csv"))).columns.map((column) => column.numbers());
  const { posterior } = (await fit({ x, y }, { ...THOMAS, window })).summary;
  const show = (value: number | null): string => Number(value).toPrecision(3);
  printRow(["redwood", ...NAMES]);
  printRow([
    "posterior mean (90% interval)",
    ...NAMES.map((name) => posterior[name]).map(({ mean, q05, q95 }) => `${show(mean)} (${show(q05)} to ${show(q95)})`),
  ]);
  for (const [method, label] of Object.entries(METHODS))
    printRow([label, ...kppm([{ x, y }], window, method)[0].map(show)]);
}

if (SIMULATIONS > 0) await compareOnSimulations();
await compareOnRedwood();

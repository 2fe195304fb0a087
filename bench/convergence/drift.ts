import { summariseDraws } from "../../src/analysis/diagnostics.ts";
import { driftOf } from "../../src/analysis/drift.ts";
import { chainsOf, runChainsHere } from "../../src/fit/chains.ts";
import { simulate } from "../../src/node.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { DEFAULT_ESS } from "../../src/problem/schedule.ts";
import { decisiveScalars, shortfallOf } from "../../src/results/convergence.ts";
import * as option from "../support/options.ts";
import { startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";

const WINDOW: [number, number][] = [
  [0, 0.4],
  [0, 1],
];
const LONG = { warmup: 400, samples: 1000, thin: 2 };
const STRETCHES = [125, 250, 1000];

/** Chains that are long past their start cannot drift, so every alarm is false. */
export default definePart({
  about: "How often a stretch of a well warmed fit is taken to drift, in any of its scalars",
  options: { seeds: option.seeds(30), first: option.first },
  async run({ seeds, first }) {
    const stretches: { length: number; isPrecise: boolean; drifts: boolean }[] = [];
    for (let seed = first; seed < first + seeds; seed++) {
      const { x, y } = simulate({ window: WINDOW, seed });
      const problem = prepareProblem({ x, y }, { ...LONG, seed, backend: "cpu" });
      const traces = (await runChainsHere(chainsOf(problem), {})).records.map(({ trace }) => trace);
      for (const length of STRETCHES) {
        for (let start = 0; start < LONG.samples; start += length) {
          const cut = (name: string): number[][] => traces.map((trace) => trace[name].slice(start, start + length));
          const scalars = decisiveScalars(traces).map(cut);
          const isPrecise = scalars.every((chains) => shortfallOf(summariseDraws(chains), DEFAULT_ESS) <= 1);
          stretches.push({ length, isPrecise, drifts: scalars.some(driftOf) });
        }
      }
    }
    const row = startTable(`${seeds} data sets`, ["draws a chain", "precise", "stretches", "taken to drift"]);
    for (const length of STRETCHES) {
      for (const isPrecise of [true, false]) {
        const some = stretches.filter((stretch) => stretch.length === length && stretch.isPrecise === isPrecise);
        row(length, isPrecise ? "yes" : "no", some.length, some.filter(({ drifts }) => drifts).length);
      }
    }
  },
});

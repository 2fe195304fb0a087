/** Whether a fit comes out the same on cpu and on the device. */
import { mean } from "../../src/math/arrays.ts";
import { type Config, type FitResult, fit, renderReport, type Table } from "../../src/node.ts";
import { timed } from "./clock.ts";
import { check, show, startTable, whereOf } from "./output.ts";

/** In standard errors, which come from the spread between chains. */
const MOST_GAP = 3;

interface Comparison {
  readonly scalars: readonly string[];
  /** A word that both reports must have. */
  readonly reported: string;
  /** Further columns of the table. */
  readonly scores?: Readonly<Record<string, (result: FitResult) => string>>;
}

export async function compareBackends(data: Table, config: Config, comparison: Comparison): Promise<void> {
  const { scalars, reported, scores = {} } = comparison;
  const columns = ["backend", "sampler", ...scalars, ...Object.keys(scores), "processor seconds"];
  const row = startTable("Means, with the standard deviation between chains", columns);
  const fits: { middle: number; variance: number }[][] = [];
  for (const backend of ["cpu", "gpu"] as const) {
    const [result, seconds] = await timed(() => fit(data, { ...config, backend }));
    const { summary, trace } = result;
    const chains = [...new Set(trace.chain as number[])];
    const spreads = scalars.map((name) => {
      const means = chains.map((chain) => mean((trace[name] as number[]).filter((_, i) => trace.chain[i] === chain)));
      const middle = mean(means);
      return { middle, variance: mean(means.map((own) => (own - middle) ** 2)) / (means.length - 1) };
    });
    const cells = spreads.map(
      ({ middle, variance }) => `${middle.toPrecision(5)} (${Math.sqrt(variance * chains.length).toPrecision(2)})`,
    );
    const scored = Object.values(scores).map((score) => score(result));
    row(whereOf(summary), summary.sampler, ...cells, ...scored, show(seconds, 0));
    check(summary.backend === backend, `the fit on ${backend} ended on ${summary.backend}`);
    check((await renderReport(result)).includes(reported), `the report on ${backend} does not say "${reported}"`);
    fits.push(spreads);
  }
  scalars.forEach((name, i) => {
    const [cpu, gpu] = fits.map((spreads) => spreads[i]);
    const gap = Math.abs(cpu.middle - gpu.middle) / Math.sqrt(cpu.variance + gpu.variance);
    check(gap < MOST_GAP, `${name} differs by ${show(gap, 1)} standard errors`);
  });
}

import { mean } from "../../src/math/arrays.ts";
import { type Config, fit, readPath, renderReport } from "../../src/node.ts";
import { timed } from "../support/clock.ts";
import * as option from "../support/options.ts";
import { check, show, startTable, whereOf } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { scoreLaps } from "../support/sequences.ts";
import { sharedData } from "../support/shared.ts";

const SETTINGS: Config = { types: 2, maxWarp: 2, timeRange: [4425, 5380], threads: 1 };
const LENGTHS: Config = { chains: 4, warmup: 300, samples: 300, thin: 1 };
const SCALARS = ["clusters", "sources", "backgroundShare", "sequenceLength", "responseWidth", "logLikelihood"];
/** In standard errors, which come from the spread between chains. */
const MOST_GAP = 3;

export default definePart({
  about: "Whether a rat's sequences and bursts come out the same on cpu and on the device",
  options: { config: option.config },
  async run({ config }) {
    const [spikes, laps] = await Promise.all(
      ["spikes.csv", "laps.csv"].map((file) => readPath(sharedData("rat-linear-track", file))),
    );
    const columns = ["backend", "sampler", ...SCALARS, "laps right", "processor seconds"];
    const row = startTable("Means, with the standard deviation between chains", columns);
    const fits: { middle: number; variance: number }[][] = [];
    for (const backend of ["cpu", "gpu"] as const) {
      const [result, seconds] = await timed(() => fit(spikes, { ...SETTINGS, ...LENGTHS, ...config, backend }));
      const { summary, trace } = result;
      const chains = [...new Set(trace.chain as number[])];
      const spreads = SCALARS.map((name) => {
        const means = chains.map((chain) => mean((trace[name] as number[]).filter((_, i) => trace.chain[i] === chain)));
        const middle = mean(means);
        return { middle, variance: mean(means.map((own) => (own - middle) ** 2)) / (means.length - 1) };
      });
      const score = scoreLaps(result, laps);
      const cells = spreads.map(
        ({ middle, variance }) => `${middle.toPrecision(5)} (${Math.sqrt(variance * chains.length).toPrecision(2)})`,
      );
      row(whereOf(summary), summary.sampler, ...cells, `${score.right} of ${score.laps}`, show(seconds, 0));
      check(summary.backend === backend, `the fit on ${backend} ended on ${summary.backend}`);
      check((await renderReport(result)).includes("burst"), `the report on ${backend} shows no bursts`);
      fits.push(spreads);
    }
    SCALARS.forEach((name, i) => {
      const [cpu, gpu] = fits.map((spreads) => spreads[i]);
      const gap = Math.abs(cpu.middle - gpu.middle) / Math.sqrt(cpu.variance + gpu.variance);
      check(gap < MOST_GAP, `${name} differs by ${show(gap, 1)} standard errors`);
    });
  },
});

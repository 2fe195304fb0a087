import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { type Config, fit, simulate } from "../../src/node.ts";
import { sweepCount } from "../../src/problem/schedule.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { unitWindow } from "../support/paper-setup.ts";
import { definePart } from "../support/part.ts";

const PRIORS = {
  eventRate: { shape: 4, rate: 0.3 },
  backgroundRate: { shape: 4, rate: 0.1 },
  weightRate: { shape: 8, rate: 12 },
};
const KNOWN: Config = {
  window: unitWindow(2),
  weightShape: 3,
  covariance: { dof: 10, scale: 0.005 },
};
const FIXED = { warmup: 300, samples: 600 };

/** The rates come from their priors, so a 90% interval should hold the truth 90% of the time. */
export default definePart({
  about: "How often 90% intervals hold the truth under the stopping rule, and at fixed lengths",
  options: { datasets: option.number(200, "how many data sets"), first: option.first },
  async run({ datasets, first }) {
    const random = new Random(1);
    const covered: Record<string, Record<string, number[]>> = { fixed: {}, rule: {} };
    const sweeps: number[] = [];
    for (let seed = 1; seed < first + datasets; seed++) {
      const rates = Object.fromEntries(
        Object.entries(PRIORS).map(([name, { shape, rate }]) => [name, random.gamma(shape, rate)]),
      );
      // A seed has the same rates wherever the run begins.
      if (seed < first) continue;
      const { x, y, cluster } = simulate({ ...KNOWN, ...rates, seed });
      const truth = { ...rates, clusters: new Set([0, ...(cluster as Int32Array)]).size - 1 };
      const config: Config = { ...KNOWN, ...PRIORS, seed, threads: 1 };
      const results = {
        fixed: await fit({ x, y }, { ...config, ...FIXED }),
        rule: await fit({ x, y }, config),
      };
      sweeps.push(sweepCount(results.rule.config));
      for (const [arm, { summary }] of Object.entries(results)) {
        for (const [name, value] of Object.entries(truth)) {
          const { q05, q95 } = summary.posterior[name];
          covered[arm][name] ??= [];
          covered[arm][name].push(Number(Number(q05) <= value && value <= Number(q95)));
        }
      }
    }

    const row = startTable(
      `${sweeps.length} data sets; the rule ran ${Math.min(...sweeps)} to ${Math.max(...sweeps)} sweeps, ${show(mean(sweeps), 0)} on average`,
      ["scalar", "covered at fixed lengths", "under the rule", "error of the difference"],
    );
    for (const name of Object.keys(covered.fixed)) {
      const [fixed, rule] = [covered.fixed[name], covered.rule[name]];
      const error = Math.sqrt(mean(fixed.map((hit, i) => (hit - rule[i]) ** 2)) / fixed.length);
      row(name, show(mean(fixed), 3), show(mean(rule), 3), show(error, 3));
    }
  },
});

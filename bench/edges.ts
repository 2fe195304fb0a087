/**
 * How often 90% intervals cover the truth where clusters are a tenth of the window wide, with edges corrected and
 * ignored. Unless settings are given, it fits a Thomas process with the default priors.
 *
 *     node scripts/run.js bench/edges.ts [simulations] [settings as JSON]
 */
import { type Config, fit } from "../src/index.ts";
import { mean } from "../src/math/arrays.ts";
import { EDGE_TRUTH, edgeSimulation } from "./edges-simulation.ts";

const SIMULATIONS = Number(process.argv[2] ?? 200);
const THOMAS: Config = { covariance: { type: "shared-isotropic" }, backgroundRate: 0, weightShape: 1000 };
const SETTINGS: Config = {
  window: [
    [0, 1],
    [0, 1],
  ],
  chains: 1,
  warmup: 150,
  samples: 1500,
  backend: "cpu",
  ...(process.argv[3] ? JSON.parse(process.argv[3]) : THOMAS),
};

for (const edges of SETTINGS.edges ? [SETTINGS.edges] : (["correct", "ignore"] as const)) {
  const posteriors = [];
  for (let seed = 1; seed <= SIMULATIONS; seed++) {
    posteriors.push((await fit(edgeSimulation(seed).data, { ...SETTINGS, edges, seed })).summary.posterior);
  }
  for (const [name, truth] of Object.entries(EDGE_TRUTH)) {
    const summaries = posteriors.map((posterior) => posterior[name] ?? posterior[`${name}_x`]);
    const coverage = mean(summaries.map(({ q05, q95 }) => Number(Number(q05) <= truth && truth <= Number(q95))));
    const errors = summaries.map((summary) => Number(summary.mean) / truth - 1);
    const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
    console.log(
      `${edges}, ${name}: covered in ${percent(coverage)}, bias ${percent(mean(errors))}, root mean square error ` +
        `${percent(Math.sqrt(mean(errors.map((error) => error ** 2))))}, ` +
        `${mean(summaries.map(({ essBulk }) => Number(essBulk))).toFixed(0)} effective draws`,
    );
  }
}

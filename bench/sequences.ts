/**
 * The long checks of the sequence model.
 * Usage: node scripts/run.js bench/sequences.ts exact|songbird|simulated|varied|rat [--seeds N] [--config JSON]
 */
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { adjustedRandIndex } from "../src/analysis/agreement.ts";
import { readPath } from "../src/io/node/read-path.ts";
import { type Config, type FitResult, fit, simulate } from "../src/node.ts";
import { hideOrder, PAPER_PRIORS, scoreLaps, scoreSongbird } from "./support/sequences.ts";
import { sharedData } from "./support/shared.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: "string" }, config: { type: "string", default: "{}" } },
});
const extra: Config = { threads: 1, ...JSON.parse(values.config) };

/** A mean weight, and the rates of sequences and of background spikes. */
function rates(weight: number, eventRate: number, backgroundRate: number, weightShape: number = 10): Config {
  return { weightShape, weightRate: weightShape / weight, eventRate, backgroundRate };
}

const VARIED: Record<string, Config> = {
  "20 neurons, in ms": { types: 1, neurons: 20, sequenceLength: 150, duration: 2e5, ...rates(17, 2e-4, 0.01) },
  "six types": { types: 6, neurons: 200, sequenceLength: 0.2, duration: 200, ...rates(40, 1, 90) },
  "the same neurons in three orders": {
    types: 3,
    neurons: 30,
    sequenceLength: 1,
    duration: 300,
    neuronConcentration: 20,
    ...rates(30, 0.3, 21),
  },
  "500 neurons": { types: 2, neurons: 500, sequenceLength: 0.1, duration: 100, ...rates(40, 1, 200) },
  overlapping: { types: 3, neurons: 100, sequenceLength: 2, duration: 100, ...rates(50, 1, 100) },
  "warped and reversed": { types: 2, neurons: 60, duration: 150, maxWarp: 2.5, warps: 11, reverse: true },
  "rare, in an hour": { types: 2, neurons: 50, sequenceLength: 0.1, duration: 3600, ...rates(25, 0.02, 30) },
  "ten spikes each": {
    types: 3,
    neurons: 60,
    sequenceLength: 0.3,
    duration: 400,
    widthScale: 0.02,
    ...rates(10, 0.3, 7, 3),
  },
};

let lastUsage = process.cpuUsage();

function report(label: string, { summary }: FitResult, findings: string): void {
  const { user, system } = process.cpuUsage(lastUsage);
  lastUsage = process.cpuUsage();
  const { mean, q05, q95, rhat } = summary.posterior.clusters;
  const count = `${mean?.toFixed(1)} sequences (${q05} to ${q95}, R-hat ${rhat?.toFixed(2)})`;
  console.log(`${label}: ${findings}; ${count}; ${((user + system) / 1e6).toFixed(0)} s of CPU`);
}

/** Runs `check` on each seed, and fails if fewer than `share` of them pass. */
async function overSeeds(usual: number, share: number, check: (seed: number) => Promise<boolean>): Promise<void> {
  const seeds = Number(values.seeds ?? usual);
  let passed = 0;
  for (let seed = 1; seed <= seeds; seed++) passed += Number(await check(seed));
  console.log(`${passed} of ${seeds} seeds pass.`);
  if (passed < share * seeds) process.exitCode = 1;
}

async function recovers(label: string, simulation: Config): Promise<boolean> {
  const { neuron, time, cluster } = simulate(simulation);
  const { types, maxWarp, warps, reverse, seed } = simulation;
  const result = await fit({ neuron, time }, { types, maxWarp, warps, reverse, seed, ...extra });
  const truth = cluster as Int32Array;
  const count = new Set(truth).size - 1;
  const index = adjustedRandIndex(truth, result.points.cluster);
  report(label, result, `${truth.length} spikes, ARI ${index.toFixed(3)}, truly ${count}`);
  return index >= 0.9 && Math.abs(result.summary.estimate.clusters / count - 1) <= 0.1;
}

const CHECKS: Record<string, () => Promise<void>> = {
  async exact() {
    const path = (file: string): string => sharedData("..", "exact", "sequences", file);
    const [config, exact] = ["config.json", "posterior.json"].map((file) =>
      JSON.parse(readFileSync(path(file), "utf8")),
    );
    const { columns } = await readPath(path(config.templates));
    const templates = Object.fromEntries(columns.map((column) => [column.name, [...column.numbers()]]));
    for (const sampler of ["collapsed", "conditional", "rjmcmc"]) {
      const run = { templates, sampler, chains: 1, warmup: 200, samples: 40_000, saveDraws: true };
      const result = await fit(await readPath(path("data.csv")), { ...config, ...run, ...extra });
      const draws = Array.from(result.draws(), ({ labels }) => labels);
      const gap = (probability: number, holds: (labels: Int32Array) => boolean): number =>
        Math.abs(draws.filter(holds).length / draws.length - probability);
      const largest = Math.max(
        ...exact.clusters.map((p: number, k: number) => gap(p, (labels) => Math.max(...labels) === k)),
        ...exact.background.map((p: number, i: number) => gap(p, (labels) => labels[i] === 0)),
        ...exact.sameCluster.flatMap((row: number[], i: number) =>
          row.map((p, j) => gap(p, (z) => z[i] > 0 && z[i] === z[j])),
        ),
      );
      report(
        `${sampler} on ${result.summary.adapter ?? result.summary.backend}`,
        result,
        `largest gap ${largest.toFixed(4)}`,
      );
      if (largest >= 0.025) process.exitCode = 1;
    }
  },

  async songbird() {
    const table = await readPath(sharedData("songbird-hvc", "songbird_spikes.txt"));
    for (const [label, priors] of Object.entries({ defaults: {}, "the paper's priors": PAPER_PRIORS })) {
      await overSeeds(10, 0.9, async (seed) => {
        const { data, trueIds } = hideOrder(table, seed);
        const result = await fit(data, { types: 2, seed, ...priors, ...extra });
        const { purities, orders, isRecovered } = scoreSongbird(result, trueIds);
        const [purity, order] = [purities, orders].map((pair) => pair.map((value) => value.toFixed(2)).join(" and "));
        report(`${label}, seed ${seed}`, result, `purity ${purity}, order ${order}`);
        return isRecovered;
      });
    }
  },

  simulated: () => overSeeds(5, 1, (seed) => recovers(`seed ${seed}`, { types: 3, seed })),

  async varied() {
    for (const [label, simulation] of Object.entries(VARIED)) await recovers(label, simulation);
  },

  async rat() {
    const [spikes, laps] = await Promise.all(
      ["spikes.csv", "laps.csv"].map((file) => readPath(sharedData("rat-linear-track", file))),
    );
    await overSeeds(3, 1, async (seed) => {
      const result = await fit(spikes, { types: 2, maxWarp: 2, timeRange: [4425, 5380], seed, ...extra });
      const score = scoreLaps(result, laps);
      report(`seed ${seed}`, result, `length ${result.config.sequenceLength} s, ${score.right} of ${score.laps} laps`);
      return score.right >= 0.8 * score.laps;
    });
  },
};

if (!Object.hasOwn(CHECKS, positionals[0])) throw new Error(`Name a check: ${Object.keys(CHECKS).join(", ")}.`);
await CHECKS[positionals[0]]();

// Chains and states for tests of single moves, and the outside check against the exact posteriors in ../shared.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { openBackend } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { fit } from "../../src/fit/fit.ts";
import { readPath } from "../../src/io/node/read-path.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { indicators } from "./enumerate.ts";
import { sharedPath } from "./shared-data.ts";

/** A chain at its start, with `labels()` giving its partition in the order of the data's rows. `pool` is a backend to share. */
export async function startChain(data, config, model, pool) {
  const problem = prepareProblem(data, { warmup: 0, samples: 1, thin: 1e9, ...config }, model);
  const workload = { pointCount: problem.dataset.count, suitsGpu: true };
  const backends = pool ?? (await openBackend(config.backend ?? "cpu", workload, problem.remarks));
  const chain = await Chain.start(problem.definition, problem, 0, backends);
  const labels = () => {
    const ordered = new Int32Array(problem.dataset.count);
    for (let point = 0; point < ordered.length; point++)
      ordered[problem.dataset.rows[point]] = chain.state.partition.labels[point];
    return ordered;
  };
  return { problem, backends, chain, state: chain.state, kernel: chain.kernel, labels };
}

/** Sweeps until the chain has done so many, and reads it. */
export async function runTo(chain, sweeps) {
  while (chain.sweeps < sweeps) await chain.step();
  await chain.sync();
  return chain;
}

/** Fits a case of ../shared/exact and expects every probability within 0.025. `adjust` may change the config. */
export async function expectSharedCase(context, name, settings, adjust = (config) => config) {
  const read = (file) => JSON.parse(readFileSync(sharedPath(context, "exact", name, file), "utf8"));
  const posterior = read("posterior.json");
  const table = await readPath(sharedPath(context, "exact", name, "data.csv"));
  const config = {
    ...read("config.json"),
    chains: 1,
    warmup: 500,
    samples: 40_000,
    saveDraws: true,
    seed: 1,
    ...settings,
  };
  const result = await fit(table, await adjust(config));
  const exact = [...posterior.clusters, ...posterior.background, ...posterior.sameCluster.flat()];
  const means = new Float64Array(exact.length);
  for (const { labels } of result.draws()) {
    const values = indicators(labels.map((label) => label - 1));
    for (let i = 0; i < values.length; i++) means[i] += values[i] / (config.samples * config.chains);
  }
  const gap = Math.max(...exact.map((probability, i) => Math.abs(means[i] - probability)));
  expect(gap).toBeLessThan(0.025);
  return gap;
}

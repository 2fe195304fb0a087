/**
 * The rjmcmc sampler against the exact posteriors in ../shared/exact, on any backend. On a GPU that
 * takes too many round trips for a test. Usage: node scripts/run.js bench/exact-jumps.ts [--backend gpu] [--samples N]
 */
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { readPath } from "../src/io/node/read-path.ts";
import { fit } from "../src/node.ts";
import { sharedData } from "./support/shared.ts";

const TOLERANCE = 0.025;
const CASES = ["gaussian-2d", "gaussian-2d-background", "gaussian-3d-learned-rates"];

interface Exact {
  clusters: number[];
  background: number[];
  sameCluster: number[][];
}

function largestGap(exact: Exact, draws: readonly Int32Array[]): number {
  const gap = (probability: number, holds: (labels: Int32Array) => boolean): number =>
    Math.abs(draws.filter(holds).length / draws.length - probability);
  return Math.max(
    ...exact.clusters.map((p, k) => gap(p, (labels) => Math.max(...labels) === k)),
    ...exact.background.map((p, i) => gap(p, (labels) => labels[i] === 0)),
    ...exact.sameCluster.flatMap((row, i) => row.map((p, j) => gap(p, (z) => z[i] > 0 && z[i] === z[j]))),
  );
}

const { values } = parseArgs({
  options: { backend: { type: "string", default: "gpu" }, samples: { type: "string", default: "10000" } },
});
for (const name of CASES) {
  const path = (file: string): string => sharedData("..", "exact", name, file);
  const [config, exact] = ["config.json", "posterior.json"].map((file) => JSON.parse(readFileSync(path(file), "utf8")));
  for (const batchSize of [1, 256]) {
    const run = { backend: values.backend, chains: 1, warmup: 200, samples: Number(values.samples), saveDraws: true };
    const result = await fit(await readPath(path("data.csv")), { ...config, ...run, sampler: "rjmcmc", batchSize });
    const gap = largestGap(
      exact,
      Array.from(result.draws(), ({ labels }) => labels),
    );
    const { adapter, backend, seconds } = result.summary;
    console.log(
      `${name}, batch size ${batchSize}, ${adapter ?? backend}: largest gap ${gap.toFixed(4)} in ${seconds.total.toFixed(0)} s`,
    );
    if (gap >= TOLERANCE) process.exitCode = 1;
  }
}

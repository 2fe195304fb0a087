/** Simulated data and sweep timings for the benchmarks. */
import { openBackend } from "../../src/backends/open.ts";
import type { Columns } from "../../src/data/table.ts";
import { type Config, simulate } from "../../src/node.ts";
import { Chain } from "../../src/run/chain.ts";
import { prepareProblem } from "../../src/run/problem.ts";

/** The paper's two-dimensional process with background rate 200 has this many points a unit of area. */
const DENSITY = 800;

/** About `count` points of that process, and their true clusters. */
export function paperProcess(
  count: number,
  seed: number = 1,
): { points: Columns; truth: ArrayLike<number>; clusters: number } {
  const side = Math.sqrt(count / DENSITY);
  const { cluster, ...points } = simulate({
    window: [
      [0, side],
      [0, side],
    ],
    seed,
  });
  const truth = cluster as Int32Array;
  return { points, truth, clusters: truth.reduce((most, label) => Math.max(most, label), 0) };
}

/**
 * Warms a chain up on the CPU, and returns a function that times whole sweeps from that state on any backend: the
 * median in seconds, with the adapter's name.
 */
export async function sweepTimer(
  points: Columns,
  config: Config = {},
): Promise<
  (backend: "reference" | "cpu" | "gpu", sweeps: number) => Promise<{ seconds: number; adapter: string | null }>
> {
  const problem = prepareProblem(points, { warmup: 60, samples: 1, thin: 1e9, ...config });
  const workload = { pointCount: problem.dataset.count, suitsGpu: true };
  const warm = await Chain.start(problem.definition, problem, 0, await openBackend("cpu", workload, problem.remarks));
  while (warm.isWarmingUp) await warm.step();
  const saved = warm.snapshot();
  return async (backend, sweeps) => {
    const backends = await openBackend(backend, workload, problem.remarks);
    const chain = await Chain.restore(problem.definition, problem, saved, backends);
    const times: number[] = [];
    while (times.length < sweeps) {
      const started = performance.now();
      await chain.step();
      times.push((performance.now() - started) / 1000);
    }
    chain.dispose();
    await backends.close();
    return { seconds: times.sort((a, b) => a - b)[(sweeps - 1) >> 1], adapter: backends.adapter };
  };
}

/**
 * A whole `gpu` sweep against a one-thread `cpu` sweep on the paper's process, and where the GPU sweep's time goes.
 * Usage: bench/gpu.ts [points] [sweeps]
 */
import { useDawn } from "../src/backends/gpu/node/dawn.ts";
import { type BackendPool, openBackend } from "../src/backends/open.ts";
import { quantileOfSorted } from "../src/math/arrays.ts";
import { Chain } from "../src/run/chain.ts";
import { prepareProblem } from "../src/run/problem.ts";
import { simulate } from "../src/run/simulate.ts";

const [points = 1e6, sweeps = 12] = process.argv.slice(2).map(Number);
/** 20 events of 30 points, and 200 background points. */
const POINTS_PER_AREA = 800;
/** Warm-up, in which the numbers of split-merge and whole-cluster proposals settle as they do in a fit. */
const WARMUP = 30;

const side = Math.sqrt(points / POINTS_PER_AREA);
const { cluster, ...columns } = simulate({
  window: [
    [0, side],
    [0, side],
  ],
});
const problem = prepareProblem(columns, {
  sampler: "conditional",
  init: "random",
  warmup: WARMUP,
  samples: 1,
  thin: 1e9,
});
const { count, rows } = problem.dataset;

/** Milliseconds and bytes of one sweep. */
type Cost = Record<"sweep" | "draws" | "device" | "up" | "down", number>;

/** Does one sweep, and says what it cost. */
async function timed(chain: Chain, { gpu }: BackendPool): Promise<Cost> {
  const { backend } = chain.kernel;
  const drawParents = backend.drawParents;
  let draws = 0;
  backend.drawParents = async (...given) => {
    const started = performance.now();
    const result = await drawParents.apply(backend, given);
    draws += performance.now() - started;
    return result;
  };
  const before = { ...gpu?.counters };
  const started = performance.now();
  await chain.step();
  const sweep = performance.now() - started;
  backend.drawParents = drawParents;
  const change = (key: keyof typeof before): number => (gpu?.counters[key] ?? 0) - (before[key] ?? 0);
  return { sweep, draws, device: 1000 * change("deviceSeconds"), up: change("bytesUp"), down: change("bytesDown") };
}

function medians(costs: readonly Cost[]): Cost {
  const median = (key: keyof Cost): number =>
    quantileOfSorted(Float64Array.from(costs, (cost) => cost[key]).sort(), 0.5);
  return {
    sweep: median("sweep"),
    draws: median("draws"),
    device: median("device"),
    up: median("up"),
    down: median("down"),
  };
}

useDawn();
const workload = { pointCount: count, suitsGpu: true };
const cpuPool = await openBackend("cpu", workload, problem.remarks);
const gpuPool = await openBackend("gpu", workload, problem.remarks);
try {
  const onCpu = await Chain.start(problem.definition, problem, 0, cpuPool);
  onCpu.state.partition.load(Int32Array.from(rows, (row) => Number(cluster[row]) - 1));
  while (onCpu.isWarmingUp) await onCpu.step();
  const copy = (): Promise<Chain> => Chain.restore(problem.definition, problem, onCpu.snapshot(), gpuPool);
  const [onGpu, second] = [await copy(), await copy()];
  await Promise.all([onGpu.step(), second.step()]);

  // The backends take turns, so that a change in the machine's load falls on both.
  const cpuCosts: Cost[] = [];
  const gpuCosts: Cost[] = [];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    cpuCosts.push(await timed(onCpu, cpuPool));
    gpuCosts.push(await timed(onGpu, gpuPool));
  }
  const started = performance.now();
  await Promise.all(
    [onGpu, second].map(async (chain) => {
      for (let sweep = 0; sweep < sweeps; sweep++) await chain.step();
    }),
  );
  const overlapped = (performance.now() - started) / (2 * sweeps);

  const [cpu, gpu] = [medians(cpuCosts), medians(gpuCosts)];
  const host = gpu.sweep - gpu.device;
  const show = (value: number, digits: number = 1): number => Number(value.toFixed(digits));
  console.log(
    `${count} points, ${onCpu.state.partition.clusterCount} clusters, on ${gpuPool.adapter}; medians of ${sweeps} sweeps`,
  );
  console.table({
    "cpu sweep, ms": show(cpu.sweep),
    "  its parent draws": show(cpu.draws),
    "gpu sweep, ms": show(gpu.sweep),
    "  on the device": show(gpu.device),
    "  host: lists, packing": show(gpu.draws - gpu.device),
    "  host: the other moves": show(gpu.sweep - gpu.draws),
    "gpu sweep with two chains overlapped, ms": show(overlapped),
    "bytes up a point": show(gpu.up / count),
    "bytes down a point": show(gpu.down / count),
    "speed-up of the parent draws": show(cpu.draws / gpu.draws, 2),
    "speed-up of a sweep (target 1.5)": show(cpu.sweep / gpu.sweep, 2),
    "speed-up with two chains overlapped": show(cpu.sweep / overlapped, 2),
    "host work over the cpu sweep (target 0.2)": show(host / cpu.sweep, 2),
  });
  for (const warning of problem.remarks.warnings) console.warn(warning);
} finally {
  await gpuPool.close();
}

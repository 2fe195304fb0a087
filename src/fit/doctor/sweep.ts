/** Judges the sweep that stays on the device by its plain form, and times it beside the CPU's usual sweep. */
import { adjustedRandIndex } from "../../analysis/agreement.ts";
import { estimateClusters } from "../../analysis/estimate/estimate.ts";
import type { Gpu } from "../../backends/gpu/device.ts";
import { ParallelSweep } from "../../backends/gpu/parallel/sweep.ts";
import { type BackendPool, gpuPool, hostPool } from "../../backends/open.ts";
import type { Chain } from "../../chain/chain.ts";
import { mean, quantileOfSorted } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { planRounds } from "../../moves/parallel/plan.ts";
import { drawEvents, moveSources } from "../../moves/sweep.ts";
import type { SamplerName } from "../../process/model-definition.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { chainAtTruth, type SimulatedProblem } from "./specimen.ts";

export interface SweepAgreement {
  /** How far the partitions of the two forms differ, in standard errors. */
  readonly deviations: number;
  /** Between the two fits: the gap in log-likelihood for each point, and in their estimates' adjusted Rand indices. */
  readonly logLikelihoodGap: number;
  readonly estimateGap: number;
}

export const SWEEP_TOLERANCE: SweepAgreement = { deviations: 4.5, logLikelihoodGap: 0.03, estimateGap: 0.03 };

export interface SweepTimes {
  /** Medians, in milliseconds, of a sweep whose draw is kept. */
  readonly cpu: number;
  readonly gpu: number;
  /** The part of `gpu` outside submits and waits. */
  readonly host: number;
  readonly dispatches: number;
  readonly roundTrips: number;
  /** Each kernel's milliseconds when it is awaited by itself. */
  readonly kernels: ReadonlyMap<string, number>;
}

/** Runs of this many points are far larger than a cluster, so their partitions are all but independent. */
const BLOCK = 256;
const COMPARED_SWEEPS = 24;
/** Enough draws for the counters to be cleaned up once. */
const KEPT_DRAWS = 48;
const TIMED_SWEEPS = 7;

/** Adds to each block's number of clusters, of background points, of points in clusters of under ten, and of repeats. */
function addCensus(labels: Int32Array, count: number, sign: number, totals: readonly Float64Array[]): void {
  const sizes = new Int32Array(count);
  for (let point = 0; point < count; point++) if (labels[point] >= 0) sizes[labels[point]]++;
  for (let point = 0; point < count; point++) {
    const [block, size] = [Math.floor(point / BLOCK), labels[point] < 0 ? 0 : sizes[labels[point]]];
    totals[size > 0 ? 0 : labels[point] === BACKGROUND ? 1 : 3][block] += sign / (size || 1);
    if (size > 0 && size < 10) totals[2][block] += sign;
  }
}

/**
 * A joint-distribution test. The true labels are a draw from the posterior given the parameters, so a sweep that keeps
 * the posterior changes no count on average, and `others` may be the truth itself or another such sweep.
 */
export async function deviationsOnDevice(
  gpu: Gpu,
  problem: SimulatedProblem,
  others: (chain: Chain) => Promise<Int32Array>,
): Promise<number> {
  const { definition, dataset } = problem;
  const [own, other] = [await chainAtTruth(problem, hostPool("cpu")), await chainAtTruth(problem, hostPool("cpu"))];
  const model = definition.parallel?.open(own.state.model, dataset);
  if (!model) throw new Error(`The ${definition.name} model has no sweep for the device.`);
  const device = await ParallelSweep.open(gpu, model, own.state, false);
  const totals = [0, 1, 2, 3].map(() => new Float64Array(Math.ceil(dataset.count / BLOCK)));
  const random = new Random(2);
  try {
    device.load(random);
    for (let sweep = 0; sweep < COMPARED_SWEEPS; sweep++) {
      const order = { rounds: planRounds(own.state, {}, random), scores: false };
      const { labels } = await device.run({ ...order, reads: { labels: [0, dataset.count] } }, random);
      addCensus(labels.integers, dataset.count, 1, totals);
      addCensus(await others(other), dataset.count, -1, totals);
    }
  } finally {
    device.dispose();
  }
  const scoreOf = (gaps: Float64Array, middle: number = mean(gaps)): number =>
    Math.abs(middle) / Math.sqrt(mean(gaps.map((gap) => (gap - middle) ** 2)) / (gaps.length - 1) || 1);
  return Math.max(...totals.map((gaps) => scoreOf(gaps)));
}

function chainOn(problem: SimulatedProblem, sampler: SamplerName, backends: BackendPool): Promise<Chain> {
  const dataset = { ...problem.dataset, autoSampler: undefined };
  return chainAtTruth({ ...problem, dataset, config: { ...problem.config, sampler } }, backends);
}

async function shortFit(problem: SimulatedProblem, backends: BackendPool): Promise<[number, number]> {
  const chain = await chainOn(problem, "parallel", backends);
  try {
    for (let draw = 0; draw < KEPT_DRAWS; draw++) await chain.step();
    await chain.sync();
    const { trace, tally } = chain.record(true);
    const index = adjustedRandIndex(estimateClusters([tally]).labels, problem.truth);
    return [mean(trace.logLikelihood) / problem.dataset.count, index];
  } finally {
    chain.dispose();
  }
}

/** The device with no fall-back, so that a failure is thrown. */
async function strictPool(gpu: Gpu): Promise<BackendPool> {
  return { ...(await gpuPool(gpu, true, { notes: [], warnings: [] })), onFailure: undefined };
}

export async function compareSweeps(gpu: Gpu, problem: SimulatedProblem): Promise<SweepAgreement> {
  const random = new Random(3);
  const plain = { ...problem, config: { ...problem.config, sampler: "parallel" as const } };
  const deviations = await deviationsOnDevice(gpu, plain, async ({ state, kernel }) => {
    moveSources(state, random);
    drawEvents(state, random);
    await kernel.sampler.assign(state, random, kernel.backend, undefined);
    state.partition.rebuild();
    return state.partition.labels;
  });
  const [onCpu, onGpu] = [await shortFit(problem, hostPool("cpu")), await shortFit(problem, await strictPool(gpu))];
  return { deviations, logLikelihoodGap: Math.abs(onCpu[0] - onGpu[0]), estimateGap: Math.abs(onCpu[1] - onGpu[1]) };
}

export async function timeSweeps(gpu: Gpu, problem: SimulatedProblem): Promise<SweepTimes> {
  const onCpu = await chainOn(problem, "conditional", hostPool("cpu"));
  const onGpu = await chainOn(problem, "parallel", await strictPool(gpu));
  const rows: Omit<SweepTimes, "kernels">[] = [];
  const kernels = new Map<string, number>();
  try {
    // The two take turns, so that a change in the machine's load falls on both. The first turn compiles.
    for (let sweep = 0; sweep <= TIMED_SWEEPS; sweep++) {
      const [before, started] = [{ ...gpu.counters }, performance.now()];
      await onCpu.step();
      const between = performance.now();
      await onGpu.step();
      const own = performance.now() - between;
      const gained = (name: keyof Gpu["counters"]): number => gpu.counters[name] - before[name];
      const host = own - 1000 * gained("deviceSeconds");
      rows.push({
        cpu: between - started,
        gpu: own,
        host,
        dispatches: gained("dispatches"),
        roundTrips: gained("roundTrips"),
      });
    }
    gpu.timings = kernels;
    for (let sweep = 0; sweep < TIMED_SWEEPS; sweep++) await onGpu.step();
  } finally {
    gpu.timings = undefined;
    onGpu.dispose();
  }
  const median = (name: keyof (typeof rows)[0]): number =>
    quantileOfSorted(Float64Array.from(rows.slice(1), (row) => row[name]).sort(), 0.5);
  return {
    cpu: median("cpu"),
    gpu: median("gpu"),
    host: median("host"),
    dispatches: median("dispatches"),
    roundTrips: median("roundTrips"),
    kernels: new Map([...kernels].map(([name, seconds]) => [name, (1000 * seconds) / TIMED_SWEEPS])),
  };
}

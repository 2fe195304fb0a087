/** Fits a model to a table. */
import { openBackend } from "../backends/open.ts";
import type { TableInput } from "../data/build-table.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import { Chain } from "./chain.ts";
import type { Config } from "./config.ts";
import { prepareProblem } from "./problem.ts";
import type { ChainRecord } from "./recorder.ts";
import { type FitResult, summarise } from "./result.ts";
import { sweepCount } from "./schedule.ts";

export interface Progress {
  readonly phase: "warmup" | "sampling";
  /** Sweeps done and to do, over all chains. */
  readonly sweeps: number;
  readonly totalSweeps: number;
  /** The number of clusters in the chain that moved last. */
  readonly clusters: number;
}

export interface FitOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** Aborting makes `fit` reject with the signal's reason. */
  readonly signal?: AbortSignal;
  /** A cluster model of your own, in place of `config.model`. */
  readonly model?: ModelDefinition;
}

/** Timers and messages, an abort among them, get a turn this often. */
const MILLISECONDS_BETWEEN_TURNS = 50;

export async function fit(data: TableInput, config: Config = {}, options: FitOptions = {}): Promise<FitResult> {
  const started = performance.now();
  const problem = prepareProblem(data, config, options.model);
  const { definition, dataset, remarks } = problem;
  const workload = { pointCount: dataset.count, suitsGpu: problem.config.sampler !== "collapsed" };
  const backends = await openBackend(problem.config.backend ?? "auto", workload, remarks);
  const seconds = { read: (performance.now() - started) / 1000, warmup: 0, sampling: 0, total: 0 };
  const totalSweeps = problem.config.chains * sweepCount(problem.config);
  const records: ChainRecord[] = [];
  let sweeps = 0;
  let lastTurn = performance.now();
  try {
    for (let index = 0; index < problem.config.chains; index++) {
      let before = performance.now();
      const chain = await Chain.start(definition, problem, index, backends);
      while (!chain.isDone) {
        options.signal?.throwIfAborted();
        const phase = chain.isWarmingUp ? "warmup" : "sampling";
        await chain.step();
        const now = performance.now();
        seconds[phase] += (now - before) / 1000;
        before = now;
        options.onProgress?.({ phase, sweeps: ++sweeps, totalSweeps, clusters: chain.state.partition.clusterCount });
        if (now - lastTurn < MILLISECONDS_BETWEEN_TURNS) continue;
        await new Promise((resolve) => setTimeout(resolve));
        lastTurn = performance.now();
      }
      records.push(chain.record());
      chain.dispose();
    }
  } finally {
    await backends.close();
  }
  const result = summarise(problem, records, { backend: backends.name, adapter: backends.adapter, seconds });
  seconds.total = (performance.now() - started) / 1000;
  return result;
}

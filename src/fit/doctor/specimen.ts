/** Simulated data in their true clusters, on which the kernels are tried. */
import type { BackendPool } from "../../backends/open.ts";
import { Chain } from "../../chain/chain.ts";
import { Random } from "../../math/random.ts";
import { drawEvents, updateParameters } from "../../moves/sweep.ts";
import type { Config } from "../../problem/config.ts";
import { type Problem, prepareProblem } from "../../problem/problem.ts";
import { simulate } from "../../problem/simulate.ts";
import { BACKGROUND } from "../../process/partition.ts";

export interface SimulatedProblem extends Problem {
  /** Each fitted point's true cluster, or -1. */
  readonly truth: Int32Array;
  /** The same as a chain holds it, with each row that repeats an earlier one in the background. */
  readonly trueSources: Int32Array;
}

const SETTLING_ROUNDS = 10;

export function simulateProblem(simulation: Config, fit: Config): SimulatedProblem {
  const { cluster, source, ...columns } = simulate(simulation);
  const problem = prepareProblem(columns, { ...fit, init: "random", warmup: 0, samples: 1, thin: 1 });
  const { rows } = problem.dataset;
  const truth = rows.map((row) => Number(cluster[row]) - 1);
  const firstRows = new Map<unknown, number>();
  for (let row = (source?.length ?? 0) - 1; row >= 0; row--) firstRows.set(source[row], row);
  const isRepeat = (row: number): boolean => source && firstRows.get(source[row]) !== row;
  return { ...problem, truth, trueSources: truth.map((label, point) => (isRepeat(rows[point]) ? BACKGROUND : label)) };
}

/** A chain at the true labels, with parameters and events drawn for them. They are the same on every backend. */
export async function chainAtTruth(problem: SimulatedProblem, backends: BackendPool): Promise<Chain> {
  const chain = await Chain.start(problem.definition, problem, 0, backends);
  const random = new Random(1);
  chain.state.partition.load(problem.trueSources);
  for (let round = 0; round < SETTLING_ROUNDS; round++) updateParameters(chain.state, random);
  drawEvents(chain.state, random);
  return chain;
}

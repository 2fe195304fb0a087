/** Simulated data in their true clusters, on which the kernels are tried. */
import type { BackendPool } from "../../backends/open.ts";
import { applyParameters, createState, parametersOf } from "../../chain/assemble.ts";
import { Chain } from "../../chain/chain.ts";
import { Random } from "../../math/random.ts";
import { drawEvents, moveSources, updateParameters } from "../../moves/sweep.ts";
import type { Config } from "../../problem/config.ts";
import { type Problem, prepareProblem } from "../../problem/problem.ts";
import { simulate } from "../../problem/simulate.ts";
import { BACKGROUND } from "../../process/partition.ts";
import type { Sources } from "../../process/sources.ts";
import type { State } from "../../process/state.ts";

export interface SimulatedProblem extends Problem {
  /** Each fitted point's true cluster, or -1. */
  readonly truth: Int32Array;
  /** The same as a chain holds it, with each row that repeats an earlier one in the background. */
  readonly trueSources: Int32Array;
  /** If a chain samples sources: a grouping of the rows that suits those labels, which then exclude the repeats. */
  readonly sources?: Float64Array;
  /** A draw given those labels. */
  readonly parameters: ReturnType<typeof parametersOf>;
}

/** Templates of spikes need this many rounds. Chains that were still climbing would differ by their speeds alone. */
const SETTLING = { rounds: 100, mostPoints: 5e6 };

const GROUPING_ROUNDS = 30;

/** A simulation does not say where its sources lie, so a state that samples them finds them. Returns what they save. */
function group(state: State, sources: Sources, labels: Int32Array, random: Random): Float64Array {
  state.partition.load(labels);
  for (let round = 0; round < GROUPING_ROUNDS; round++) {
    moveSources(state, random);
    updateParameters(state, random);
  }
  labels.set(state.partition.labels);
  const values = new Float64Array(labels.length * sources.stride);
  sources.save(values);
  return values;
}

function settle(state: State, labels: Int32Array, rounds: number, random: Random): void {
  for (let round = 0; round < rounds; round++) {
    state.partition.load(labels);
    updateParameters(state, random);
  }
}

export function simulateProblem(simulation: Config, fit: Config): SimulatedProblem {
  const { cluster, source, ...columns } = simulate(simulation);
  const problem = prepareProblem(columns, { ...fit, init: "random", warmup: 0, samples: 1, thin: 1 });
  const { rows } = problem.dataset;
  const truth = rows.map((row) => Number(cluster[row]) - 1);
  const firstRows = new Map<unknown, number>();
  for (let row = (source?.length ?? 0) - 1; row >= 0; row--) firstRows.set(source[row], row);
  const isRepeat = (row: number): boolean => source && firstRows.get(source[row]) !== row;
  const trueSources = truth.map((label, point) => (isRepeat(rows[point]) ? BACKGROUND : label));
  const random = new Random(problem.config.seed);
  const state = createState(problem.definition, problem, random);
  const sources = state.sources && group(state, state.sources, trueSources, random);
  settle(state, trueSources, Math.min(SETTLING.rounds, SETTLING.mostPoints / rows.length), random);
  return { ...problem, truth, trueSources, sources, parameters: parametersOf(state) };
}

/** A chain at the true labels, with parameters and events drawn for them. They are the same on every backend. */
export async function chainAtTruth(problem: SimulatedProblem, backends: BackendPool): Promise<Chain> {
  const chain = await Chain.start(problem.definition, problem, 0, backends);
  const random = new Random(1);
  applyParameters(chain.state, problem.parameters);
  if (problem.sources) chain.state.sources?.load(problem.sources);
  settle(chain.state, problem.trueSources, 1, random);
  drawEvents(chain.state, random);
  return chain;
}

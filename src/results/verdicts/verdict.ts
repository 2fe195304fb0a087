/** How far the answers of a fit can be trusted, as `summary.json` has it. */

export interface Verdict {
  /**
   * `settled`: the chains agree, have enough draws and do not drift. `rough`: the value holds to within the spread, but its interval
   * may be off. `unsettled`: the chains give different answers, or this one is still moving.
   */
  readonly status: "settled" | "rough" | "unsettled";
  /** One or two sentences, with the spread between chains in the answer's own units. */
  readonly text: string;
  /**
   * For a scalar: the highest of `chainMeans` less the lowest. For the labels: the number of points that the chains
   * dispute. For the intensity: its relative standard deviation between chains. Null if it cannot be measured.
   */
  readonly spread: number | null;
  /** For a scalar: its mean in each chain, or in each half of an only chain. */
  readonly chainMeans?: readonly number[];
}

export interface Verdicts {
  readonly count: Verdict;
  readonly labels: Verdict;
  readonly intensity: Verdict;
  /** Every other scalar that is not fixed, by its name in the trace. */
  readonly parameters: Readonly<Record<string, Verdict>>;
  /** What to do next, if anything is not settled. `DIR` stands for the results folder. */
  readonly advice?: string;
  /** If the advice is to run longer: the most sweeps that this adds to each chain. */
  readonly furtherSweeps?: number;
  /** Those of the fit's warnings that repeat these verdicts. */
  readonly warnings: readonly string[];
}

/** The status of an answer whose spread is good up to one limit and bearable up to another. */
export function statusOf(spread: number, limits: { settled: number; rough: number }): Verdict["status"] {
  if (spread <= limits.settled) return "settled";
  return spread <= limits.rough ? "rough" : "unsettled";
}

/** The content of `summary.json`. */
import type { ScalarSummary } from "../analysis/diagnostics.ts";
import type { HeldOutScore } from "../analysis/held-out/score.ts";
import type { BackendName } from "../backends/open.ts";
import type { Decision } from "../data/decision.ts";
import type { Axis } from "../process/axes.ts";
import type { RowAccount } from "../process/dataset.ts";
import type { ModelCheck } from "../process/model-check.ts";
import type { SamplerName } from "../process/model-definition.ts";
import type { Verdicts } from "./verdicts.ts";

export interface Seconds {
  read: number;
  warmup: number;
  sampling: number;
  total: number;
}

/** One short fit of the shuffle control. */
export interface ShuffleScore {
  /** The log-likelihood for each spike, above that of neurons that fire at their mean rates. */
  gain: number;
  sequences: number;
}

export interface ShuffleControl {
  observed: ShuffleScore;
  shuffled: ShuffleScore[];
  /** The share of all these fits, the recording's included, that gain at least as much as the recording's. */
  pValue: number;
}

/** The counts of the point estimate. */
export interface EstimateCounts {
  clusters: number;
  /** Of clusters that touch. Format 1 has none. */
  groups?: number;
  /** Of sequences whose neurons fire in order, at a false discovery rate of 5%. Formats 1 and 2 have none. */
  ordered?: number;
  backgroundPoints: number;
  /** With repeats: the molecules, bursts or distinct texts, and how many of them are background. */
  sources?: number;
  backgroundSources?: number;
}

export interface Summary {
  formatVersion: number;
  model: string;
  sampler: SamplerName;
  backend: BackendName;
  adapter: string | null;
  /** The name of the data's file. */
  source: string;
  /** The number of rows that the fit labels, repeats included. */
  points: number;
  /** What became of every row that was read. Format 1 lacks this, `verdicts` and `checks`. */
  rows?: RowAccount;
  axes: readonly Axis[];
  estimate: EstimateCounts;
  /** With `holdOut` or `masks`: how well the fit predicts the points that it did not see. */
  heldOut?: HeldOutScore;
  /** With `shuffles`: how the recording compares with shuffled spikes. */
  shuffleControl?: ShuffleControl;
  seconds: Seconds;
  /** Every guess, with its evidence and its override. Formats 1 and 2 have them as `notes`. */
  decisions?: Decision[];
  notes: string[];
  warnings: string[];
  /** How far the chains have settled each answer. */
  verdicts?: Verdicts;
  /** Whether the model suits the data. */
  checks?: ModelCheck[];
  posterior: Record<string, ScalarSummary>;
}

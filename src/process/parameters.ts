/** The parameters of a model as plain data. */
import type { Rates } from "./partition-prior.ts";

/** The hyperparameters at one moment. */
export interface Parameters {
  readonly rates: Rates;
  readonly background: Float64Array;
  readonly shared: Float64Array;
}

/** One of the few draws that are kept whole, for templates and predictions. */
export interface PosteriorDraw extends Parameters {
  /** For each occupied cluster: its log weight, then what `describe` wrote. */
  readonly events: Float64Array;
  /** With replicates: where each pattern's part of `events` starts, and where the last ends. */
  readonly patternStarts?: Int32Array;
}

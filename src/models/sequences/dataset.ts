/** The sequence model's dataset: the spikes, the priors, and the time scale. */
import type { Dataset } from "../../process/dataset.ts";
import type { TemplateValues } from "./fixed-templates.ts";
import type { PopulationDataset } from "./population/plan.ts";
import type { WarpGrid } from "./warps.ts";

export type Range = readonly [number, number];

/**
 * Widths are σ² ~ Inv-χ²(`widthPseudoCount`, `widthScale`²) and offsets N(0, σ² / `offsetPseudoCount`). A range is a
 * log-uniform prior, and fixes the value if its ends are equal.
 */
export interface TemplatePrior {
  readonly typeConcentration: number;
  readonly backgroundConcentration: number;
  readonly neuronConcentration: Range;
  readonly widthScale: Range;
  readonly offsetPseudoCount: Range;
  readonly widthPseudoCount: number;
  /** No offset or width is larger. It is finite only where `widthScale` and `offsetPseudoCount` are fixed. */
  readonly limit: number;
}

/** What is known before the time scale is. */
export interface Recording extends Dataset {
  /** `positions` are times since this one, so that times far from zero lose nothing. */
  readonly origin: number;
  /** Each point's neuron. */
  readonly neurons: Int32Array;
  readonly neuronLabels: readonly string[];
  readonly typeLabels: readonly string[];
  readonly warps: WarpGrid;
  /** The step of the clock, if spike times are rounded. */
  readonly resolution: number;
  /** Whether population bursts are a kind of their own. */
  readonly hasPopulationBursts: boolean;
}

/** The lags within neurons. Arrays over points cover the fitted and the held-out ones. */
export interface BurstIntervals {
  /** The upper edges of the bins of lags. */
  readonly edges: Float64Array;
  /** The spike that each could follow, and the bin of its lag; -1 if there is none. */
  readonly previous: Int32Array;
  readonly bins: Int8Array;
  /** For each neuron and, within it, each bin: the observed time spent at that lag, and the held-out time. */
  readonly exposures: Float64Array;
  readonly heldOutExposures: Float64Array;
  /** For each neuron, whether it fires so fast that its chance lags could hide the others' bursts. */
  readonly isFast?: readonly boolean[];
}

export interface SequenceDataset extends Recording, PopulationDataset {
  /** Present if a burst is one source. */
  readonly bursts?: BurstIntervals;
  /** True if the prior all but rules out sequences, so that no start need be sought. */
  readonly expectsNone?: boolean;
  readonly prior: TemplatePrior;
  readonly fixed: TemplateValues | undefined;
  /** Roughly how long the longest type of sequence lasts. Fixed templates have no need of it. */
  readonly sequenceLength: number;
}

/** All that a report's viewer is given: plain data, already thinned to what a page can hold. */
import type { ScalarSummary } from "../../analysis/diagnostics.ts";
import type { CvRow } from "../../fit/cv/cv.ts";
import type { IntensityGrid, RipleyCheck } from "../../predict/index.ts";
import type { Axis, Box } from "../../process/axes.ts";
import type { ModelCheck } from "../../process/model-check.ts";
import type { Nouns } from "../../process/outputs.ts";
import type { ShuffleControl } from "../../results/summary.ts";
import type { DecayDraws } from "../plots/decay.ts";
import type { Shares } from "../plots/posterior.ts";
import type { Response } from "../plots/raster.ts";
import type { Rings } from "../plots/scatter.ts";
import type { ShownVerdict } from "./verdicts.ts";

/** A probability is stored as a whole number up to this. */
export const CERTAIN = 250;

/** A map is drawn in this many steps. The step itself stands for no data. */
export const MAP_LEVELS = 255;

/** An estimate with its 90% interval. */
export type Interval = readonly [value: number, low: number, high: number];

/** The fitted points that are shown. */
export interface ShownPoints {
  readonly axes: readonly Axis[];
  readonly box: Box;
  /** How many points the fit has. */
  readonly fitted: number;
  /** Rows of the table, counted from 0. */
  readonly rows: Int32Array;
  readonly coordinates: readonly Float64Array[];
  /** Each point's replicate, if there are any. `box` then holds all their windows. */
  readonly replicates?: Int32Array;
  /** The replicate that these points are, in words, once the viewer has picked them out. */
  readonly subject?: string;
  readonly labels: Int32Array;
  readonly probability: Uint8Array;
}

/** Why a panel is missing. */
export interface Absent {
  readonly cause: string;
}

/** An exposure or a covariate, on one or two of the data's axes. */
export interface ShownMap {
  readonly name: string;
  readonly axes: readonly number[];
  readonly box: Box;
  readonly cells: readonly number[];
  /** With the first axis fastest: each cell's step between the `ends`, or its place among the `categories`. */
  readonly levels: Uint8Array;
  readonly ends: readonly [number, number];
  readonly categories?: readonly string[];
  /** True if the map has further axes. */
  readonly isSlice: boolean;
  /** A covariate's, in sentences. */
  readonly effects?: readonly string[];
}

export interface SpatialContent {
  readonly kind: "scatter";
  readonly points: ShownPoints;
  /** If sources are sampled: each of them, at the mean of its points. */
  readonly sources?: ShownPoints;
  /** The largest clusters. Each array has one entry for each axis, or for each pair in the order (1,0), (2,0), (2,1). */
  readonly clusters: {
    readonly sizes: Int32Array;
    /** Empty for a result of format 1. */
    readonly groups: Int32Array;
    readonly centres: readonly Float64Array[];
    /** Empty along an axis on which clusters are not Gaussian. */
    readonly sds: readonly Float32Array[];
    readonly correlations: readonly Float32Array[];
  };
  /** The axis of time, and for the largest clusters when each began and, if known, its largest magnitude. */
  readonly onsets?: {
    readonly axis: number;
    readonly times: Float64Array;
    readonly magnitudes: Float64Array;
    readonly decay: DecayDraws;
  };
  readonly maps?: readonly ShownMap[];
  readonly land?: Rings;
  readonly outline?: Rings;
  readonly intensity:
    | (Omit<IntensityGrid, "values" | "centres"> & { readonly values: Float32Array; readonly noun: string })
    | Absent;
  readonly ripley: RipleyCheck | Absent;
}

export interface ShownResponse extends Response {
  readonly amplitudes: Interval;
  readonly offsets: Interval;
}

export interface SpikeContent {
  readonly kind: "raster";
  readonly points: ShownPoints;
  readonly neurons: Int32Array;
  readonly neuronNames: readonly string[];
  readonly typeNames: readonly string[];
  readonly responses: readonly ShownResponse[];
  /** For cluster k at k - 1. */
  readonly sequences: { readonly times: Float64Array; readonly types: Uint8Array };
  /** Spikes in order of their cluster's time, and the matrix row by row. */
  readonly coOccupancy?:
    | {
        readonly times: Float64Array;
        readonly labels: Int32Array;
        readonly replicates?: Int32Array;
        readonly matrix: Uint8Array;
      }
    | Absent;
}

export interface DocumentEvent {
  readonly label: number;
  readonly size: number;
  /** With repeats: its distinct texts. */
  readonly sources?: number;
  readonly time: number;
  readonly words: readonly string[];
  readonly authors: string;
  readonly authorCount: number;
  readonly isBulk: boolean;
  readonly typical: readonly { readonly row: number; readonly text: string }[];
}

export interface DocumentContent {
  readonly kind: "timeline";
  readonly points: ShownPoints;
  /** Largest first. */
  readonly events: readonly DocumentEvent[];
}

export interface TextTable {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** How many rows there are, if these are only the first. */
  readonly rowCount?: number;
  /** The columns for which there was no room. */
  readonly omitted?: readonly string[];
}

export interface Scalar extends ScalarSummary {
  readonly name: string;
  readonly verdict: ShownVerdict | undefined;
  /** Every `stride`-th draw of each chain that is shown; none if the scalar never changes. */
  readonly traces: readonly Float64Array[];
}

/** A table of clusters or groups, with the number of each row's. */
export interface NumberedTable extends TextTable {
  readonly numbers: readonly number[];
}

/** The largest clusters and groups, of a fit or of one replicate. */
export interface Lists {
  /** Rows of `events.csv`. */
  readonly clusters?: NumberedTable;
  /** The groups that hold several clusters. */
  readonly groups?: NumberedTable;
}

export interface RepeatContent {
  /** The number of sources, and of those that have several rows. */
  readonly count: number;
  readonly repeated: number;
  /** How many sources have each number of rows, in order. */
  readonly sizes: readonly (readonly [rows: number, sources: number])[];
  /** With bursts: how long each neuron's are. */
  readonly bursts?: TextTable;
  /** The sources with most rows. */
  readonly table: TextTable;
}

export interface ShownReplicate extends Partial<Pick<SpatialContent, "outline" | "intensity">> {
  readonly name: string;
  readonly box: Box;
  readonly lists: Lists;
}

export interface ReplicateContent {
  readonly column: string;
  /** The first rows of `replicates.csv`, and the same replicates' windows. */
  readonly table: TextTable;
  readonly shown: readonly ShownReplicate[];
  /** For cluster k at k - 1. */
  readonly ofCluster: Int32Array;
}

/** One quantity in each replicate, with its 90% interval. */
export interface OwnValues {
  readonly name: string;
  readonly values: Float64Array;
  readonly lows: Float64Array;
  readonly highs: Float64Array;
}

export interface ConditionContent {
  /** The reference comes first. */
  readonly names: readonly string[];
  readonly ofReplicate: Int32Array;
  readonly quantities: readonly OwnValues[];
  readonly sentences: readonly string[];
}

export interface FitContent extends Lists {
  readonly model: SpatialContent | SpikeContent | DocumentContent;
  readonly nouns: Nouns;
  readonly clusterCount: number;
  readonly types?: TextTable;
  readonly repeats?: RepeatContent;
  readonly replicates?: ReplicateContent;
  readonly conditions?: ConditionContent;
  readonly checks: readonly ModelCheck[];
  readonly shuffleControl?: ShuffleControl;
  /** The posterior of the number of clusters and, if they are sampled, of sources. */
  readonly counts: Shares;
  readonly sourceCounts?: Shares;
  readonly scalars: readonly Scalar[];
  readonly stride: number;
  readonly settings: TextTable;
}

export interface ComparedRow extends CvRow {
  /** The shortfall from the highest score that chance could explain. */
  readonly margin: number;
  readonly standing: "highest" | "tie" | "lower";
}

export interface CvContent {
  readonly rows: readonly ComparedRow[];
  readonly best: number;
  readonly folds: number;
  /** A margin is this many standard errors. */
  readonly factor: number;
}

export interface ReportContent {
  readonly fit?: FitContent;
  readonly cv?: CvContent;
  /** The evidence for each guess. */
  readonly decisions: readonly string[];
  readonly notes: readonly string[];
}

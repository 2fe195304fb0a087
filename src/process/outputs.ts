/** What a model tells predictions, the report and the demo about itself. */
import type { Columns } from "../data/table.ts";
import type { Random } from "../math/random.ts";
import { packedLength } from "../math/triangular.ts";
import type { PosteriorDraw } from "./parameters.ts";
import type { SimulatedPoints } from "./simulate.ts";

/** A weighted Gaussian in the data's units. On the globe its packed covariance is in km, east and north. */
export interface Term {
  logWeight: number;
  readonly centre: Float64Array;
  readonly covariance: Float64Array;
  /** Along one axis a term may have any shape, independent of the others. Its centre and covariance there only sum it up. */
  profile?: {
    readonly axis: number;
    density(at: number): number;
    share(low: number, high: number): number;
  };
}

export function emptyTerm(dimensions: number): Term {
  return { logWeight: 0, centre: new Float64Array(dimensions), covariance: new Float64Array(packedLength(dimensions)) };
}

/** A model's events as terms. Marks, such as neurons and words, are summed over. */
export interface TermSource {
  /** Whether the terms have profiles. */
  readonly isProfiled?: boolean;
  /** At least the number of terms. */
  count(draw: PosteriorDraw): number;
  /** It may yield one object again and again. */
  terms(draw: PosteriorDraw): Iterable<Term>;
}

/** In the singular; each takes an s in the plural. */
export interface Nouns {
  readonly cluster: string;
  readonly point: string;
  /** What several rows may repeat. */
  readonly source: string;
}

/**
 * How a fit is drawn. Each view reads its own columns of `events.csv`: `scatter` one for each axis, and `sd_` and
 * `correlation_` columns if there are any, and an `onset` with a `largest_magnitude` for a second plot; `raster` has `time` and `type`, with the tables `types` and `templates`; and
 * `timeline` has `time`, `top_words`, `top_authors` and `typical_rows`.
 */
export type ViewName = "scatter" | "raster" | "timeline";

export interface ModelOutputs<Settings, Data> {
  readonly view: ViewName;
  readonly nouns: Nouns;
  /** The further tables that a fit may have, so that their files are known before it runs. */
  readonly tableNames?: readonly string[];
  /** Better words, under some settings. */
  specialNouns?(settings: Settings): Partial<Nouns> | undefined;
  /** Without them a fit has no intensity map. */
  terms?(dataset: Data): TermSource;
  /** The name of the column of neurons or authors. */
  markColumn?(settings: Settings): string | undefined;
  /** The column of the input from which the report quotes. */
  quotedColumn?(dataset: Data): string | undefined;
  /** The columns of `events.csv` that the report's table leaves out. */
  minorColumns?(settings: Settings): RegExp | undefined;
  /**
   * Grows simulated sources into the rows that would be recorded of them, as far as those are seen, with the place of each
   * row's source among the given ones. Without it, or if it returns nothing, a simulated row is a source.
   */
  drawRepeats?(
    dataset: Data,
    draw: PosteriorDraw,
    sources: SimulatedPoints,
    isSeen: (position: Float64Array, mark: number) => boolean,
    random: Random,
  ): (SimulatedPoints & { readonly sources: Int32Array }) | undefined;
  /** Whatever else points that were simulated from a draw carry, such as words. */
  drawColumns?(
    dataset: Data,
    settings: Settings,
    draw: PosteriorDraw,
    points: SimulatedPoints,
    random: Random,
  ): Columns;
}

const PLAIN_OUTPUTS: ModelOutputs<unknown, unknown> = {
  view: "scatter",
  nouns: { cluster: "cluster", point: "point", source: "source" },
};

/** A model that says nothing of itself is drawn as points. */
export function outputsOf<Settings, Data>(definition: {
  readonly outputs?: ModelOutputs<Settings, Data>;
}): ModelOutputs<Settings, Data> {
  return definition.outputs ?? PLAIN_OUTPUTS;
}

export function nounsOf<Settings, Data>({
  definition,
  config,
}: {
  readonly definition: { readonly outputs?: ModelOutputs<Settings, Data> };
  readonly config: Settings;
}): Nouns {
  const outputs = outputsOf(definition);
  return { ...outputs.nouns, ...outputs.specialNouns?.(config) };
}

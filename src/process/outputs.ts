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
  /** Present if the event is Student's, with the covariance as its scale. A `TermSource` gives it as several terms. */
  tailDof?: number;
  /** If an event has several terms, as for each mark: the term's mark, and the event's place in its draw. */
  part?: { mark: number; event: number };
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
  /** If an event has a term for each mark: those. Otherwise `UNMARKED`. */
  readonly marks: {
    readonly labels: readonly string[];
    /** Each mark's probability in the background, and in an event of which nothing is known. */
    sharesIn(draw: PosteriorDraw): { readonly background: Float64Array; readonly fresh: Float64Array };
  };
  /** What else decides a row's cluster, if the terms leave something out: "words". */
  readonly omits?: string;
  /** At least the number of terms. */
  count(draw: PosteriorDraw): number;
  /** It may yield one object again and again. */
  terms(draw: PosteriorDraw): Iterable<Term>;
}

export const UNMARKED: TermSource["marks"] = {
  labels: [],
  sharesIn: () => ({ background: Float64Array.of(1), fresh: Float64Array.of(1) }),
};

/** In the singular; each takes an s in the plural. */
export interface Nouns {
  readonly cluster: string;
  readonly point: string;
  /** What several rows may repeat. */
  readonly source: string;
}

/**
 * How a fit is drawn. Each view reads its own columns of `events.csv`: `scatter` one for each axis, and `sd_` and
 * `correlation_` columns if there are any; `raster` has `time` and `type`, with the tables `types` and `templates`; and
 * `timeline` has `time`, `top_words`, `top_authors` and `typical_rows`.
 */
export type ViewName = "scatter" | "raster" | "timeline";

/** What a model's things are called under some settings. */
export interface Names {
  readonly nouns: Nouns;
  /** The columns of the input that hold neurons or authors, and from which the report quotes, if there are any. */
  readonly markColumn?: string;
  readonly quotedColumn?: string;
  /** The columns of `events.csv` that the report's table leaves out. */
  readonly minorColumns?: RegExp;
  /** True if the `sd_` columns are the widths of cores, beyond which clusters have heavy tails. */
  readonly hasCores?: boolean;
  /** What the report calls the model, if not by its name. */
  readonly title?: string;
  /** Where clusters fade as (c + lag)^-p from an `onset` in `events.csv`: the scalars, or the settings, that are p and c. */
  readonly decay?: { readonly exponent: string; readonly delay: string };
}

/** Simulated rows. With repeats, `sources` has the place of each row's source. `columns` are what else they carry. */
export type SimulatedRows = SimulatedPoints & { readonly sources?: Int32Array; readonly columns?: Columns };

/** What is known when simulated sources are turned into rows. */
export interface Occasion<Settings, Data> {
  readonly dataset: Data;
  readonly settings: Settings;
  readonly draw: PosteriorDraw;
  isSeen(position: Float64Array, mark: number): boolean;
}

export interface ModelOutputs<Settings, Data> {
  readonly view: ViewName;
  /** The names of the tables that a fit may write besides the usual ones. */
  readonly tableNames: readonly string[];
  names(settings: Settings): Names;
  /** The points whose co-occupancy a fit follows unless other rows are asked for. */
  comparedPoints(dataset: Data): number[];
  /** Without them a fit has no intensity map. */
  terms(dataset: Data): TermSource | undefined;
  /** Turns simulated sources into the rows that would be recorded of them, as far as those are seen. */
  drawRows(sources: SimulatedPoints, recording: Occasion<Settings, Data>, random: Random): SimulatedRows;
}

export const POINT_NOUNS: Nouns = { cluster: "cluster", point: "point", source: "source" };

/** Of a model whose rows are points and no more. */
export const POINT_OUTPUTS: ModelOutputs<unknown, unknown> = {
  view: "scatter",
  tableNames: [],
  names: () => ({ nouns: POINT_NOUNS }),
  comparedPoints: () => [],
  terms: () => undefined,
  drawRows: (sources) => sources,
};

interface Named<Settings> {
  readonly definition: { readonly outputs: Pick<ModelOutputs<Settings, never>, "names"> };
  readonly config: Settings;
}

export function namesOf<Settings>({ definition, config }: Named<Settings>): Names {
  return definition.outputs.names(config);
}

export function nounsOf<Settings>(problem: Named<Settings>): Nouns {
  return namesOf(problem).nouns;
}

/** The data on their way from a table to a model. All of it is plain data, which can be sent to a worker. */
import type { Decision } from "../data/decision.ts";
import type { Categories } from "../data/table.ts";
import type { Axis, Box } from "./axes.ts";
import type { HeadPlan } from "./heads.ts";
import type { MapPlan } from "./maps/plan.ts";
import type { Pooling } from "./pooling/settings.ts";
import type { Polygon } from "./regions/polygon.ts";

/** The columns that a model took from a table. Arrays have one entry for each row of the table. */
export interface Selection {
  readonly axes: readonly Axis[];
  readonly coordinates: readonly Float64Array[];
  /** For each axis that has them: the standard deviations of known errors, in its unit of length. */
  readonly errors?: readonly (Float64Array | undefined)[];
  /** Each row's neuron or author. */
  readonly marks?: Categories;
  /** The rows that pass the model's filters, if it has any. */
  readonly rows?: Int32Array;
  /** Why the other rows are left out, as a `LeftOut` says it: "lie outside the time range". */
  readonly filterReason?: string;
  /** How far a default window reaches beyond the outermost rows on each axis: half a cell, if values are rounded. */
  readonly padding?: readonly number[];
  /** True if the rows are places and no more, whose density may have a trend and whose window may have an outline. */
  readonly isSpatial?: boolean;
  /** If rows repeat about a place, as those of a molecule do: roughly how many count as one point. */
  readonly rowsPerPoint?: number;
  /** For places with times: the axis of time, along which the background is even unless the user says otherwise. */
  readonly timeAxis?: number;
}

/** Rows that were read but not fitted, all for one reason. */
export interface LeftOut {
  /** Completes "left out because they": "lie outside the window". */
  readonly reason: string;
  readonly count: number;
  /** Where the first of them stands in its file. */
  readonly first?: string;
  /** For strays: the first rows of `points.csv`, counted from 1. */
  readonly rows?: readonly number[];
}

/** `read` is the sum of the rest. */
export interface RowAccount {
  readonly read: number;
  /** The rows that have a label, repeats included. */
  readonly fitted: number;
  readonly heldOut: number;
  readonly leftOut: readonly LeftOut[];
}

/** A window with its unobserved parts. */
export type Regions = Pick<Domain, "axes" | "box" | "gaps" | "masks" | "patches">;

/** Pattern k has the stretch of an axis that starts at `low + k * pitch`. */
export interface Strips {
  readonly axis: number;
  readonly low: number;
  readonly pitch: number;
  /** True if one lattice of the background runs across all the strips, in place of one for each. */
  readonly sharesLattice: boolean;
}

/** Independent patterns that share their parameters. The model sees a position in the data plus its pattern's shift. */
export interface Replicates {
  readonly column: string;
  readonly labels: readonly string[];
  /** Each table row's replicate, or -1 if the model's filters leave that replicate no row. */
  readonly ofRow: Int32Array;
  /** Each replicate's domain: in the data's coordinates, and as the model sees it. */
  readonly regions: readonly Domain[];
  readonly patterns: readonly Domain[];
  readonly shifts: readonly (readonly number[])[];
  /** Present if the patterns lie one after another. Otherwise their coordinates overlap. */
  readonly strips?: Strips;
}

/** What a window keeps of its bounding box. */
export interface Gaps {
  /** On the first two axes. */
  readonly polygon?: Polygon;
  /** In order, and apart from each other. */
  readonly intervals?: { readonly axis: number; readonly ranges: Box };
}

/** A box that is unobserved for the marks with these codes, or for all. It holds its low bounds but not its high ones. */
export interface Mask {
  readonly box: Box;
  readonly marks?: readonly number[];
  /** True if its points are neither fitted nor scored. */
  readonly isHidden?: boolean;
}

/** A lattice of patches for each mark, of which one fold is held out. */
export interface Patches {
  /** The lattice starts at this box's low corner. */
  readonly box: Box;
  readonly lengths: readonly number[];
  readonly share: number;
  /** From 1. */
  readonly fold: number;
  readonly seed: number;
  /** Present if the patches are counted from zero on each axis, so that no window has a say in which are held out. */
  readonly anchor?: { readonly onGlobe: boolean; readonly zero?: readonly number[] };
}

/** Where points could have been seen. */
export interface Domain {
  readonly axes: readonly Axis[];
  /** The bounding box of the window. The background lives on it. */
  readonly box: Box;
  /** Where a simulation's events lie: `box`, with any stated margin. */
  readonly parentBox: Box;
  /** With replicates, `box` is around them all. This one is as large as any of them, and sets their scale. */
  readonly patternBox?: Box;
  /** In the part of a domain on some of its axes, which has no `replicates`: each pattern's box, unless they lie in strips. */
  readonly ownBoxes?: readonly Box[];
  readonly replicates?: Replicates;
  /** The volume that is observed and not held out, averaged over the marks. */
  readonly observedVolume: number;
  readonly gaps?: Gaps;
  /** Present if edges are corrected. Margins that are not stated are measured, and are capped for heavy tails. */
  readonly correction?: { readonly margins?: readonly number[]; readonly isCapped?: boolean };
  /** The masks' points are the held-out ones, unless there are patches: then they are neither fitted nor scored. */
  readonly masks?: readonly Mask[];
  readonly patches?: Patches;
  /** The log-likelihood of the held-out positions and marks under a homogeneous Poisson process for each mark. */
  readonly poissonScore?: number;
}

/** Each pattern's own domain, in the coordinates that the model sees. */
export function patternsOf(domain: Domain): readonly Domain[] {
  return domain.replicates?.patterns ?? [domain];
}

/** With replicates: the pattern of each fitted and held-out point. */
export function patternsOfPoints({
  domain: { replicates },
  rows,
}: Pick<Dataset, "domain" | "rows">): Int32Array | undefined {
  return replicates && rows.map((row) => replicates.ofRow[row]);
}

/** The rows to fit and the rows to score. Nothing that is learned may look at the held-out ones. */
export interface Observation {
  readonly domain: Domain;
  readonly rows: Int32Array;
  readonly heldOutRows: Int32Array;
  /** The rows of the selection that are neither. */
  readonly leftOut?: readonly LeftOut[];
  /** On the first two axes: the parts of a default window that hold a dense group far from the rest. */
  readonly remote?: readonly Box[];
}

/** Stretches of time that hold one fixed event each. */
export interface Periods {
  /** Period i runs from `edges[i]` up to `edges[i + 1]`. */
  readonly edges: Float64Array;
  readonly ofPoint: Int32Array;
}

/** Events that compete with the clusters, and whose points count as background. */
export interface DullKind {
  /** The axes along which they make the background uneven. */
  readonly unevenAxes: readonly number[];
  /** Present if clusters start where the background is. */
  readonly heads?: HeadPlan;
}

/** What a model needs to run. Each model adds its own fields. */
export interface Dataset {
  readonly domain: Domain;
  /** The number of fitted points. */
  readonly count: number;
  /** The table row of each point: the fitted ones in tile order, then the held-out ones. */
  readonly rows: Int32Array;
  /** The same points' positions for the spatial index, row-major. */
  readonly positions: Float64Array;
  /** A guess at the mean cluster size, where sampling starts. */
  readonly startingSize: number;
  /** Whether the chain groups the points into sources. */
  readonly samplesSources?: boolean;
  /** Whether the events reach so far that the draws of parents should give them `Cutoffs`. */
  readonly needsCutoffs?: boolean;
  /** Present if the sampler was left to `auto`: what keeps a GPU from taking `parallel`, if anything. */
  readonly autoSampler?: { readonly obstacle?: string };
  /** Present if each replicate has rates, a size and a width of its own. */
  readonly pooling?: Pooling;
  readonly dullKind?: DullKind;
  /** Present for the baseline with fixed events. */
  readonly periods?: Periods;
  /** For each held-out point, the log probability of its further marks, such as words, at their overall frequencies. */
  readonly heldOutBaseline?: Float64Array;
  /** If the points fill only part of an unstated window: a box of that volume, for a uniform background. */
  readonly filledBox?: Box;
  /** Present with an exposure or covariates: their plan, and the sort of cell of each fitted and held-out point. */
  readonly maps?: MapPlan & { readonly sortOfPoint: Int32Array };
}

/** What the user should be told: notes say what was assumed, warnings what may be wrong. */
export interface Remarks {
  readonly notes: string[];
  readonly warnings: string[];
}

/** Remarks on the way from a table to a dataset, where every guess is made. */
export interface Reasons extends Remarks {
  readonly decisions: Decision[];
}

/** Each pattern's box, where there are replicates in frames of their own. */
export function ownBoxesOf({ replicates, ownBoxes }: Domain): readonly Box[] | undefined {
  return replicates && !replicates.strips ? replicates.patterns.map(({ box }) => box) : ownBoxes;
}

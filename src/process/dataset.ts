/** The data on their way from a table to a model. All of it is plain data, which can be sent to a worker. */
import type { Categories } from "../data/table.ts";
import type { Axis, Box } from "./axes.ts";

/** The columns that a model took from a table. Arrays have one entry for each row of the table. */
export interface Selection {
  readonly axes: readonly Axis[];
  readonly coordinates: readonly Float64Array[];
  /** Each row's neuron or author. */
  readonly marks?: Categories;
  /** The rows that pass the model's filters, if it has any. */
  readonly rows?: Int32Array;
}

/** Where points could have been seen. */
export interface Domain {
  readonly axes: readonly Axis[];
  /** The bounding box of the window. The background lives on it. */
  readonly box: Box;
  /** Where events lie: `box`, with a margin if edges are corrected. */
  readonly parentBox: Box;
  /** The volume that is observed and not held out. */
  readonly observedVolume: number;
}

/** The rows to fit and the rows to score. Nothing that is learned may look at the held-out ones. */
export interface Observation {
  readonly domain: Domain;
  readonly rows: Int32Array;
  readonly heldOutRows: Int32Array;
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
}

/** What the user should be told: notes say what was assumed, warnings what may be wrong. */
export interface Remarks {
  readonly notes: string[];
  readonly warnings: string[];
}

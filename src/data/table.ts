/** The table that every reader returns and every model reads. */
import type { Decision } from "./decision.ts";

/** The distinct values of a column, and each row's place among them. */
export interface Categories {
  readonly labels: readonly string[];
  readonly codes: Int32Array;
}

export interface Column {
  /** The name as the file has it, trimmed: `X [nm]`. */
  readonly name: string;
  /** The name in lower case without its unit: `x`. */
  readonly key: string;
  /** The unit given in the name: `nm`. */
  readonly unit: string | undefined;
  /** What most of the cells hold. A few bad cells do not change it; they are reported when the values are asked for. */
  readonly kind: "number" | "date" | "text";
  /** One cell as text; empty when the value is missing. */
  text(row: number): string;
  /** Finite numbers, or an `InputError` that names the file, row and cause. Callers must not change the array. */
  numbers(): Float64Array;
  /** Milliseconds since 1970 UTC, from dates or epoch numbers, or an `InputError` as for `numbers`. */
  times(): Float64Array;
  /** Labels in natural order (2 before 10), `1.0` and `1` being one label, or an `InputError` for a missing one. */
  categories(): Categories;
  /** One cell for copying to a result file: like `text`, but a missing value keeps its spelling, such as `NA`. */
  original(row: number): string;
  /** Copies `original` into `out` if that is a plain decimal of at most 32 bytes, and returns its end, or else -1. */
  copyDecimal?(row: number, out: Uint8Array, at: number): number;
  /** The same column with only these rows. */
  select(rows: Int32Array): Column;
}

export type Interval = readonly [start: number, stop: number];

/** When a recording was running, on the scale of its times. Each list is in order, and its intervals lie apart. */
export interface Coverage {
  /** By the label of the neuron. A neuron that is not listed was observed throughout. */
  readonly observed: ReadonlyMap<string, readonly Interval[]>;
  /** Times that count for no neuron. Spikes in them are still rows of the table. */
  readonly invalid: readonly Interval[];
}

export interface Table {
  /** The file name, for messages. */
  readonly name: string;
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** False when the file had no header and the columns are named `column1`, `column2` and so on. */
  readonly hasHeader: boolean;
  /** What the reader assumed or skipped, in words for the user. */
  readonly notes: readonly string[];
  /** What the reader guessed, where a setting could have told it. */
  readonly decisions?: readonly Decision[];
  /** Present if the file says when it was recording. */
  readonly coverage?: Coverage;
  /** The same for a table of several files, by each file's label. */
  readonly coverages?: ReadonlyMap<string, Coverage>;
  /** Where a row stands, for messages: `points.csv, row 12`. */
  locate(row: number): string;
}

/** Columns of equal length by name: how results and simulated data are held. */
export type Columns = Record<string, ArrayLike<number> | readonly string[]>;

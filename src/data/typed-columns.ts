/** The types of result columns, by their names. Any column that is not named here may hold numbers or text. */
import type { Columns } from "./table.ts";

export type NumberColumn = readonly number[] | Float64Array | Float32Array | Int32Array;

type Numbers<Name extends string> = { readonly [Key in Name]: NumberColumn };
type WithIntervals<Name extends string> = Name | `${Name}_${"q05" | "q95"}`;
/** A time is not among them, as dates come back as text. */
type Place = "x" | "y" | "z" | "longitude" | "latitude";

export type TraceColumns = Record<string, NumberColumn>;

/** Those of one model or axis are absent from another's. */
export type EventColumns = Columns &
  Numbers<"cluster" | "size" | "sources" | "support" | "group" | "author_count" | "largest_magnitude" | "largest_row"> &
  Numbers<"foreshocks" | "duration" | "half_time" | "extent"> &
  Numbers<"neurons" | "order_p" | "order_q"> &
  Numbers<WithIntervals<"weight" | "warp" | Place>> &
  Numbers<`sd_${string}` | `correlation_${string}` | `${string}_probability`>;

export type TableColumns = Columns &
  Numbers<WithIntervals<"weight" | "offset" | "width" | "amplitude" | "probability" | "sequences">>;

export type SimulatedColumns = Columns & Numbers<"cluster" | "source" | Place>;

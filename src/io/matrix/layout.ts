/** Tells a matrix of neurons by frames, or of padded spike times, from a table of points. */
import { InputError } from "../../data/errors.ts";
import { checkLimit } from "../../data/limits.ts";
import { readsAsOf } from "../../data/reader-version.ts";
import type { ReadOptions } from "../read-options.ts";
import { paddedTimes } from "./events.ts";
import { extentOf, type Matrix, type Side } from "./matrix.ts";

export interface Layout {
  /** The side that has a neuron in each line. */
  readonly side: Side;
  readonly holds: "activity" | "times";
}

const LEAST = { neurons: 3, frames: 50 };
/** Deconvolved activity is zero in most frames. No coordinate is zero in this share of the rows. */
const RESTING_SHARE = 0.25;
const MOST_RESTLESS_NEURONS = 0.05;

export function mayHoldSpikes(options: ReadOptions): boolean {
  return options.matrix === undefined ? readsAsOf(3, options) : options.matrix !== "no";
}

function holdsPaddedTimes(matrix: Matrix, side: Side): boolean {
  const lengths = new Set<number>();
  for (const trace of matrix.traces(side)) {
    const times = paddedTimes(trace);
    if (!times) return false;
    lengths.add(times.length);
  }
  return lengths.size > 1 && [...lengths].some((length) => length > extentOf(matrix, side)[1] / 2);
}

function holdsActivity(matrix: Matrix, side: Side): boolean {
  const [count, length] = extentOf(matrix, side);
  let [restless, unseen] = [0, 0];
  for (const { values } of matrix.traces(side)) {
    if (values.length <= (1 - RESTING_SHARE) * length) continue;
    if (Array.prototype.every.call(values, Number.isNaN)) unseen++;
    else if (++restless > MOST_RESTLESS_NEURONS * count) return false;
  }
  return 2 * unseen < count;
}

/** Undefined for a matrix that is a plain table. `known` is the side of the neurons, if the format fixes it. */
export function findLayout(matrix: Matrix, name: string, options: ReadOptions, known?: Side): Layout | undefined {
  if (!mayHoldSpikes(options)) return undefined;
  const stated = options.matrix === "no" ? undefined : options.matrix;
  const side = stated ?? known ?? (matrix.height <= matrix.width ? "rows" : "columns");
  const [count, length] = extentOf(matrix, side);
  if (!stated && (count < LEAST.neurons || length < LEAST.frames)) return undefined;
  checkLimit("columns", count, `${name}, as neurons`);
  if (length >= LEAST.frames && holdsPaddedTimes(matrix, side)) return { side, holds: "times" };
  if (stated) return { side, holds: "activity" };
  if (!holdsActivity(matrix, side)) return undefined;
  if (known || length >= 2 * count) return { side, holds: "activity" };
  throw new InputError(
    `${name} looks like the activity of neurons by frames, but at ${matrix.height} by ${matrix.width} either side could be ` +
      "the neurons. Pass --matrix rows if each row is a neuron, --matrix columns if each column is, or --matrix no for a plain table.",
  );
}

/** What a raster file holds. */
import { InputError } from "../../data/errors.ts";

export interface Bands {
  /** The outer edges, and the numbers of cells, along x and y. */
  readonly window: [number, number][];
  readonly cells: [number, number];
  /** In `values`, y runs fastest, both axes ascend, and NaN is no data. */
  readonly bands: readonly { readonly name?: string; readonly values: Float64Array }[];
}

/** Programs round the least 32-bit number, their usual mark of no data, in many ways. */
const HUGE = 3.4e38;

export function isNoData(value: number, mark: number): boolean {
  return value === mark || !(Math.abs(value) < HUGE);
}

/** The edges of `count` cells from the edge `start`, in ascending order. */
export function edgesOf(start: number, step: number, count: number, name: string): [number, number] {
  const end = start + count * step;
  if (Number.isFinite(end) && start !== end) return start < end ? [start, end] : [end, start];
  throw new InputError(`${name}: cells of size ${step} from ${start} make no map.`);
}

/** Reads when the units of an NWB file were being recorded. */
import type * as H5 from "h5wasm";
import { InputError } from "../../data/errors.ts";
import type { Coverage, Interval } from "../../data/table.ts";
import { valuesAt } from "./datasets.ts";

/** In order, with those that touch joined and those of no length left out. */
function joined(intervals: Interval[], where: string): Interval[] {
  const wrong = intervals.find(([start, stop]) => !(start <= stop));
  if (wrong) throw new InputError(`${where} holds ${wrong[0]} to ${wrong[1]}, which is no stretch of time.`);
  const apart: [number, number][] = [];
  for (const [start, stop] of intervals.sort((a, b) => a[0] - b[0])) {
    const last = apart.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], stop);
    else if (start < stop) apart.push([start, stop]);
  }
  return apart;
}

function observedIntervals(
  file: H5.File,
  table: string,
  name: string,
  neurons: readonly string[],
): Coverage["observed"] {
  const observed = new Map<string, Interval[]>();
  const bounds = valuesAt(file, `${table}/obs_intervals`, name, 2);
  if (!bounds?.length) return observed;
  const ends = Array.from(valuesAt(file, `${table}/obs_intervals_index`, name) ?? [], Number);
  const isOrdered = ends.every((end, unit) => end >= (ends[unit - 1] ?? 0));
  if (ends.length !== neurons.length || !isOrdered || 2 * (ends.at(-1) ?? 0) !== bounds.length) {
    throw new InputError(`${name} is damaged: obs_intervals_index does not match the units and their intervals.`);
  }
  for (const [unit, end] of ends.entries()) {
    const own: Interval[] = [];
    for (let at = ends[unit - 1] ?? 0; at < end; at++) own.push([Number(bounds[2 * at]), Number(bounds[2 * at + 1])]);
    const intervals = joined(own, `${name}: obs_intervals of unit ${neurons[unit]}`);
    if (intervals.length > 0) observed.set(neurons[unit], intervals);
  }
  return observed;
}

function invalidIntervals(file: H5.File, name: string): Interval[] {
  const [starts, stops] = ["start_time", "stop_time"].map(
    (key) => valuesAt(file, `intervals/invalid_times/${key}`, name) ?? [],
  );
  if (starts.length !== stops.length) {
    throw new InputError(`${name} is damaged: invalid_times has ${starts.length} starts and ${stops.length} stops.`);
  }
  const intervals = Array.from(starts, (start, at): Interval => [Number(start), Number(stops[at])]);
  return joined(intervals, `${name}: invalid_times`);
}

/** `table` is the path of the units table, and `neurons` are its units' labels, in order. */
export function readCoverage(
  file: H5.File,
  table: string,
  name: string,
  neurons: readonly string[],
): Coverage | undefined {
  const coverage = { observed: observedIntervals(file, table, name, neurons), invalid: invalidIntervals(file, name) };
  return coverage.observed.size + coverage.invalid.length > 0 ? coverage : undefined;
}

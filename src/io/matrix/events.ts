/** The ways in which one neuron's line of a matrix becomes events. Each gives their places, counted in frames. */
import type { Trace } from "./matrix.ts";

/** Whole numbers above this are taken for amplitudes, since no neuron fires so often in one bin. */
const MOST_IN_A_BIN = 100;

export function holdsCounts({ values }: Trace): boolean {
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (!Number.isNaN(value) && !(Number.isInteger(value) && value >= 0 && value <= MOST_IN_A_BIN)) return false;
  }
  return true;
}

/** The spikes of a bin are spread evenly over it, because spikes at one instant would pass for a burst. */
export function* countedEvents({ places, values }: Trace): Generator<number> {
  for (let at = 0; at < places.length; at++) {
    for (let spike = 0; spike < values[at]; spike++) yield places[at] + spike / values[at];
  }
}

/** The median plus so many standard deviations, of all `length` frames but the missing ones. */
function thresholdOf({ values }: Trace, length: number, deviations: number): number {
  const known = Float64Array.from(values).filter(Number.isFinite);
  const zeros = length - values.length;
  const count = known.length + zeros;
  const mean = known.reduce((total, value) => total + value, 0) / count;
  const squares = known.reduce((total, value) => total + (value - mean) ** 2, zeros * mean ** 2);
  const median = zeros > count / 2 ? 0 : (known.sort()[Math.floor(count / 2) - zeros] ?? 0);
  return Math.max(0, median + deviations * Math.sqrt(squares / count));
}

/** One event for each run of frames above the threshold, at its highest frame. */
export function* peakEvents(trace: Trace, length: number, deviations: number): Generator<number> {
  const { places, values } = trace;
  const threshold = thresholdOf(trace, length, deviations);
  let peak = -1;
  for (let at = 0; at < places.length; at++) {
    if (!(values[at] > threshold)) continue;
    if (peak < 0 || values[at] > values[peak]) peak = at;
    if (values[at + 1] > threshold && places[at + 1] === places[at] + 1) continue;
    yield places[peak];
    peak = -1;
  }
}

/** The times, if the line is a list of rising times that zeros, NaN or -1 fill up to its length. */
export function paddedTimes({ places, values }: Trace): number[] | undefined {
  const isPadding = (value: number): boolean => Number.isNaN(value) || value === -1;
  const times: number[] = [];
  let at = 0;
  for (; at < values.length && places[at] === at && !isPadding(values[at]); at++) {
    if (at > 0 && values[at] <= values[at - 1]) return undefined;
    times.push(values[at]);
  }
  for (; at < values.length; at++) if (!isPadding(values[at])) return undefined;
  return times;
}

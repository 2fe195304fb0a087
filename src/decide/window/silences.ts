/**
 * Finds the stretches of time in which nothing was recorded: between trials, or while an instrument was off.
 *
 * The short waits between rows take in the longer ones, one at a time, for as long as chance could have given the next.
 * A rate that falls gradually is followed all the way down; only waits beyond a break are silences. The times between
 * them must then look like recordings, which start and stop at their full rate, and not like clusters.
 */
import { sum } from "../../math/arrays.ts";
import { Bands } from "../../process/regions/bands.ts";
import { distinctValues } from "./strays.ts";

/** A wait is beyond chance if its logarithm of survival is this far below that of the longest wait expected. */
const MARGIN = 8;
/** Silences that take less of the time than this do no harm. */
const LEAST_SHARE = 0.02;
/** The rate over so many rows beside a silence is at least this share of the mean rate, over all silences together. */
const EDGE = { rows: 15, leastRate: 0.6 };

/** In a recording, marks explain at most this share of the variance of the places in a stretch. */
const MOST_ORDER = 0.12;

export interface StretchSizes {
  /** The least mean number of times in a stretch. */
  readonly least: number;
  /** With this many, a stretch is no cluster whatever its edges look like. */
  readonly sure: number;
}

/** The longest wait that is no silence, and the mean of those that are none. */
function usualWaits(waits: Float64Array, mostSilences: number): { longest: number; mean: number } {
  const sorted = waits.toSorted();
  const limit = Math.log(sorted.length) + MARGIN;
  let [count, total, squares] = [0, 0, 0];
  // Σ w² / 2 Σ w is the mean wait of a Poisson process, and follows the slowest times of any other.
  while (
    count < sorted.length &&
    (count < sorted.length - mostSilences || sorted[count] <= (limit * squares) / total / 2)
  ) {
    total += sorted[count];
    squares += sorted[count++] ** 2;
  }
  return { longest: sorted[count - 1], mean: total / count };
}

/** The stretches that were recorded, each `padding` longer at both ends, or undefined if there is no silence. */
export function recordedStretches(
  times: Float64Array,
  sizes: StretchSizes,
  padding: number,
): [number, number][] | undefined {
  const sorted = distinctValues(times);
  const last = sorted.length - 1;
  const mostSilences = Math.min(Math.floor(times.length / sizes.least) - 1, Math.floor(last / EDGE.rows) - 1);
  if (mostSilences < 1) return undefined;
  const waits = sorted.subarray(1).map((time, i) => time - sorted[i]);
  const span = sorted[last] - sorted[0];
  const { longest, mean } = usualWaits(waits, mostSilences);
  const reach = Math.max(padding, mean);
  const stretches: [number, number][] = [[sorted[0] - padding, sorted[last] + padding]];
  let silent = 0;
  let beside = 0;
  waits.forEach((wait, i) => {
    if (wait <= longest) return;
    silent += wait;
    for (let j = Math.max(0, i - EDGE.rows); j <= Math.min(last - 1, i + EDGE.rows); j++) {
      beside += waits[j] <= longest ? waits[j] : mean;
    }
    stretches[stretches.length - 1][1] = sorted[i] + reach;
    stretches.push([sorted[i + 1] - reach, sorted[last] + padding]);
  });
  const hasSharpEdges = (stretches.length - 1) * (2 * EDGE.rows + 1) * mean >= EDGE.leastRate * beside;
  const areRecordings = hasSharpEdges || times.length >= sizes.sure * stretches.length;
  return silent >= LEAST_SHARE * span && areRecordings ? stretches : undefined;
}

/**
 * Whether a row's mark tells where in its stretch it lies, as it does if each stretch is one sequence and there is no
 * background. `codes` are the marks of `times`.
 */
export function areOrdered(
  stretches: readonly [number, number][],
  times: Float64Array,
  codes: Int32Array,
  markCount: number,
): boolean {
  const bands = new Bands(stretches);
  const [counts, totals] = [0, 0].map(() => new Float64Array(markCount));
  let squares = 0;
  times.forEach((time, i) => {
    const [start, stop] = stretches[bands.near(time).find((k) => time <= stretches[k][1]) ?? 0];
    const place = (time - start) / (stop - start) - 0.5;
    counts[codes[i]]++;
    totals[codes[i]] += place;
    squares += place * place;
  });
  const between = sum(totals.map((total, mark) => total ** 2 / Math.max(1, counts[mark])));
  return between / squares - counts.filter(Boolean).length / times.length > MOST_ORDER;
}

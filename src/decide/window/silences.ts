/**
 * Finds the stretches of time in which nothing was recorded: between trials, or while an instrument was off.
 *
 * The short waits between rows take in the longer ones, one at a time, for as long as chance could have given the next.
 * A rate that falls gradually is followed all the way down; only waits beyond a break are silences. The times between
 * them must then look like recordings, which start and stop at their full rate, and not like clusters.
 */
import { quantileOfSorted, sum } from "../../math/arrays.ts";
import { Bands } from "../../process/regions/bands.ts";
import { distinctValues } from "./strays.ts";

/** A wait is beyond chance if its logarithm of survival is this far below that of the longest wait expected. */
const MARGIN = 8;
/** Silences that take less of the time than this do no harm. */
const LEAST_SHARE = 0.02;
/** The rate over so many rows beside a silence is at least this share of the mean rate, over all silences together. */
const EDGE = { rows: 15, leastRate: 0.6 };

/**
 * There are at least so many short trials, of so many rows on average. Values are alike if their lower quartile is this
 * share of the upper. The variance of even places in a trial is 0.083, and that of a bell's about 0.05.
 */
const TRIALS = { least: 10, rows: 8, alike: 0.75, briefPause: 0.3, leastSpread: 0.07 };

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

interface Silences {
  /** Each is `padding` longer at both ends. */
  readonly stretches: [number, number][];
  readonly haveSharpEdges: boolean;
}

/** Undefined if there is no silence to speak of. */
function findSilences(sorted: Float64Array, mostSilences: number, padding: number): Silences | undefined {
  const last = sorted.length - 1;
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
  const haveSharpEdges = (stretches.length - 1) * (2 * EDGE.rows + 1) * mean >= EDGE.leastRate * beside;
  return silent >= LEAST_SHARE * span ? { stretches, haveSharpEdges } : undefined;
}

/** The stretches that were recorded, or undefined if there is no silence. */
export function recordedStretches(
  times: Float64Array,
  sizes: StretchSizes,
  padding: number,
): [number, number][] | undefined {
  const sorted = distinctValues(times);
  const most = Math.min(Math.floor(times.length / sizes.least), Math.floor((sorted.length - 1) / EDGE.rows)) - 1;
  const found = findSilences(sorted, most, padding);
  return found && (found.haveSharpEdges || times.length >= sizes.sure * found.stretches.length)
    ? found.stretches
    : undefined;
}

/**
 * Trials with no more rows than a cluster has. They keep to a timetable, as clusters do not: the pauses are alike, or
 * the trials are and no pause is brief. And their rows do not thin out towards the ends.
 */
export function shortTrials(times: Float64Array, padding: number): [number, number][] | undefined {
  const sorted = distinctValues(times);
  const stretches = findSilences(sorted, Math.floor(sorted.length / TRIALS.rows) - 1, padding)?.stretches ?? [];
  if (stretches.length < TRIALS.least) return undefined;
  const lengths = Float64Array.from(stretches, ([start, stop]) => stop - start).sort();
  const pauses = Float64Array.from(stretches.slice(1), ([start], i) => start - stretches[i][1]).sort();
  const lowOverHigh = (values: Float64Array, level: number): number =>
    quantileOfSorted(values, level) / quantileOfSorted(values, 1 - level);
  const areTimed =
    lowOverHigh(pauses, 0.25) >= TRIALS.alike ||
    (lowOverHigh(lengths, 0.25) >= TRIALS.alike && lowOverHigh(pauses, 0.1) >= TRIALS.briefPause);
  const spread = sum(placesIn(stretches, sorted).map((place) => place * place)) / sorted.length;
  return areTimed && spread >= TRIALS.leastSpread ? stretches : undefined;
}

/** Where in its stretch each time lies, from -0.5 to 0.5. */
function placesIn(stretches: readonly [number, number][], times: Float64Array): Float64Array {
  const bands = new Bands(stretches);
  return times.map((time) => {
    const [start, stop] = stretches[bands.near(time).find((k) => time <= stretches[k][1]) ?? 0];
    return (time - start) / (stop - start) - 0.5;
  });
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
  const [counts, totals] = [0, 0].map(() => new Float64Array(markCount));
  let squares = 0;
  placesIn(stretches, times).forEach((place, i) => {
    counts[codes[i]]++;
    totals[codes[i]] += place;
    squares += place * place;
  });
  const between = sum(totals.map((total, mark) => total ** 2 / Math.max(1, counts[mark])));
  return between / squares - counts.filter(Boolean).length / times.length > MOST_ORDER;
}

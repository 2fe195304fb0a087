/** Spikes in order of time, for the search for templates. */
import { firstAtLeast, indices } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import { segmentRates } from "../../../math/segments.ts";
import { followerTest } from "../bursts/intervals.ts";
import type { BurstIntervals, Recording } from "../dataset.ts";

export interface Raster {
  /** From 0 to `duration`, with gaps left out and long silences cut short. */
  readonly times: Float64Array;
  readonly neurons: Int32Array;
  /** Each spike's number in the dataset. */
  readonly points: Int32Array;
  readonly duration: number;
  readonly neuronCount: number;
  /** Each neuron's mean rate. */
  readonly rates: Float64Array;
  /** At each spike, the rate of all neurons together over its mean, as far as it changes more slowly than sequences. */
  readonly gains: Float64Array;
}

/** A part of a long recording is taken in this many pieces, so that it has something of every epoch. */
const PIECES = 6;

/** A step of the gain lasts for this many sequences, and is made of cells that hold this many spikes or more. */
const GAIN_STEPS = { lengths: 3, spikesInCell: 10 };

/** A recording of some of the fitted points. */
export function partOf(whole: Recording, points: Int32Array): Recording {
  const positions = Float64Array.from(points, (point) => whole.positions[point]);
  const [neurons, rows] = [whole.neurons, whole.rows].map((values) => points.map((point) => values[point]));
  return { ...whole, count: points.length, positions, neurons, rows };
}

/** The recording without the spikes that plainly follow another, and the number of each in the whole. */
export function firstSpikes(
  whole: Recording,
  bursts: BurstIntervals | undefined,
): { recording: Recording; points: Int32Array } {
  if (!bursts) return { recording: whole, points: indices(whole.count) };
  const follows = followerTest(whole, bursts);
  const points = indices(whole.count).filter((point) => !follows(point));
  return { recording: partOf(whole, points), points };
}

/** The raster with gains that change too slowly to be sequences of this length. */
export function withGains(raster: Omit<Raster, "gains">, length: number): Raster {
  const { times, duration } = raster;
  const cellCount = Math.ceil(Math.min(times.length / GAIN_STEPS.spikesInCell, (4 * duration) / length));
  const cellLength = duration / cellCount;
  const cellOf = (time: number): number => Math.min(cellCount - 1, Math.floor(time / cellLength));
  const counts = new Float64Array(cellCount);
  for (const time of times) counts[cellOf(time)]++;
  const exposures = counts.map(() => times.length / cellCount);
  const gains = segmentRates(counts, exposures, Math.ceil((GAIN_STEPS.lengths * length) / cellLength));
  return { ...raster, gains: times.map((time) => gains[cellOf(time)]) };
}

/** Each neuron's train turned around the raster by its own random time, which keeps all but the timing between neurons. */
export function rotated(raster: Raster, length: number, random: Random): Raster {
  const shifts = raster.rates.map(() => raster.duration * random.uniform());
  const turned = raster.times.map((time, spike) => (time + shifts[raster.neurons[spike]]) % raster.duration);
  const order = indices(turned.length).sort((a, b) => turned[a] - turned[b]);
  const [neurons, points] = [raster.neurons, raster.points].map((values) => order.map((spike) => values[spike]));
  return withGains({ ...raster, times: Float64Array.from(order, (spike) => turned[spike]), neurons, points }, length);
}

/** The observed time before each of some points, which are in order. */
function observedTimes({ positions, origin, domain }: Recording, points: Int32Array): Float64Array {
  const ranges = domain.gaps?.intervals?.ranges ?? [];
  let range = 0;
  let skipped = 0;
  return Float64Array.from(points, (point) => {
    for (; range + 1 < ranges.length && origin + positions[point] >= ranges[range + 1][0]; range++) {
      skipped += ranges[range + 1][0] - ranges[range][1];
    }
    return positions[point] - skipped;
  });
}

export function pointsInOrder({ positions, count }: Recording): Int32Array {
  return indices(count).sort((a, b) => positions[a] - positions[b]);
}

/** At most `most` of the `ordered` points, for sequences no longer than `longest`. */
export function rasterOf(
  dataset: Recording,
  ordered: Int32Array,
  most: number,
  longest: number,
  random: Random,
): Raster {
  const { neuronLabels } = dataset;
  let points = ordered;
  if (ordered.length > most) {
    const [length, stride] = [most, ordered.length].map((count) => Math.floor(count / PIECES));
    points = new Int32Array(length * PIECES);
    for (let piece = 0; piece < PIECES; piece++) {
      const first = piece * stride + random.integer(stride - length + 1);
      points.set(ordered.subarray(first, first + length), piece * length);
    }
  }
  const longestGap = Math.max(2 * longest, (20 * dataset.domain.observedVolume) / ordered.length);
  const observed = observedTimes(dataset, points);
  const times = new Float64Array(points.length);
  for (let i = 1; i < points.length; i++) {
    times[i] = times[i - 1] + Math.max(0, Math.min(longestGap, observed[i] - observed[i - 1]));
  }
  const duration = Math.max(times[times.length - 1], longest);
  const neurons = points.map((point) => dataset.neurons[point]);
  const rates = new Float64Array(neuronLabels.length).fill(0.5 / duration);
  for (const neuron of neurons) rates[neuron] += 1 / duration;
  return withGains({ times, neurons, points, duration, neuronCount: neuronLabels.length, rates }, longest);
}

/** The first spike at or after `time`. */
export function firstFrom({ times }: Pick<Raster, "times">, time: number): number {
  return firstAtLeast(times, 0, times.length, time);
}

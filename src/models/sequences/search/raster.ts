/** Spikes in order of time, for the search for templates. */
import { indices } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { Recording } from "../dataset.ts";

export interface Raster {
  /** From 0 to `duration`, with long silences cut short. */
  readonly times: Float64Array;
  readonly neurons: Int32Array;
  /** Each spike's number in the dataset. */
  readonly points: Int32Array;
  readonly duration: number;
  readonly neuronCount: number;
  /** Each neuron's mean rate. */
  readonly rates: Float64Array;
}

/** A part of a long recording is taken in this many pieces, so that it has something of every epoch. */
const PIECES = 6;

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
  const { positions, neuronLabels } = dataset;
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
  const times = new Float64Array(points.length);
  for (let i = 1; i < points.length; i++) {
    times[i] = times[i - 1] + Math.min(longestGap, positions[points[i]] - positions[points[i - 1]]);
  }
  const duration = Math.max(times[times.length - 1], longest);
  const neurons = points.map((point) => dataset.neurons[point]);
  const rates = new Float64Array(neuronLabels.length).fill(0.5 / duration);
  for (const neuron of neurons) rates[neuron] += 1 / duration;
  return { times, neurons, points, duration, neuronCount: neuronLabels.length, rates };
}

/** The first spike at or after `time`. */
export function firstFrom({ times }: Raster, time: number): number {
  let low = 0;
  let high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

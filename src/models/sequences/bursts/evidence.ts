/** Tells from the intervals within neurons whether they burst, and how long a gap a burst may have. */
import { sum } from "../../../math/arrays.ts";
import type { Raster } from "../search/raster.ts";
import { addExposure, binOf, fastUnits, lagEdges } from "./intervals.ts";

/** Lags are looked at up to the mean interval, and down to a 20,000th of it. */
const BIN_COUNT = 30;
/** A bin is in excess if it holds this many times its due, by this log-likelihood ratio. */
const BIN_EXCESS = { ratio: 2, nats: 3 };
/** A burst ends where the excess hazard falls below this share of its peak. */
const TAIL = 0.05;
/** The whole excess counts if it is this many times its due, by this log-likelihood ratio, after this share of spikes. */
const EXCESS = { ratio: 2.5, nats: 15, share: 0.02 };
/** What is due from keeping step counts for this much, since a burst that is missed does more harm than one too many. */
const IN_STEP = 2 / 3;

export interface BurstEvidence {
  /** The longest lag within a burst. */
  readonly gap: number;
  /** The share of spikes that another follows within `gap`, and the share that would by chance. */
  readonly observed: number;
  readonly expected: number;
}

function logRatio(count: number, due: number): number {
  return count > due ? count * Math.log(count / due) - count + due : 0;
}

/** The bin at which the excess hazard is surely highest, or -1. */
function peakOf(counts: Float64Array, dues: Float64Array, exposures: Float64Array, isInExcess: boolean[]): number {
  const lows = counts.map((count, bin) =>
    isInExcess[bin] ? (count - 2 * Math.sqrt(count) - dues[bin]) / exposures[bin] : -Infinity,
  );
  return isInExcess.includes(true) ? lows.indexOf(Math.max(...lows)) : -1;
}

/**
 * For each bin of lags: the short intervals that are due if a neuron only keeps step with the others, as it does in a
 * population burst. Each of their spikes that comes before its own next one stands for its share of a spike.
 */
function duesInStep(raster: Raster, edges: Float64Array, resolution: number, isLeftOut?: Uint8Array): Float64Array {
  const { times, neurons, rates } = raster;
  const totalRate = sum(rates);
  const dues = new Float64Array(edges.length);
  const nextSpikes = new Int32Array(raster.neuronCount).fill(times.length);
  // The first spike beyond each bin.
  const ends = new Int32Array(edges.length).fill(times.length);
  for (let spike = times.length - 1; spike >= 0; spike--) {
    const neuron = neurons[spike];
    const next = nextSpikes[neuron];
    nextSpikes[neuron] = spike;
    if (isLeftOut?.[spike]) continue;
    const odds = rates[neuron] / (totalRate - rates[neuron]);
    for (let bin = 0, first = spike + 1; bin < edges.length && first < next; first = ends[bin++]) {
      while (ends[bin] > first && times[ends[bin] - 1] - times[spike] + resolution / 2 >= edges[bin]) ends[bin]--;
      if (ends[bin] > first) dues[bin] += odds * (Math.min(ends[bin], next) - first);
    }
  }
  return dues;
}

/**
 * Chance gives a neuron short intervals in proportion to its rate squared, so a few fast units would hide the bursts of
 * all the others. If the neurons show none together, the others are therefore judged without those units.
 */
export function findBursts(raster: Raster, resolution: number, inSequence?: Uint8Array): BurstEvidence | undefined {
  const ofAll = findPooledBursts(raster, resolution, inSequence, true);
  if (ofAll) return ofAll;
  const isFast = fastUnits(raster.rates);
  if (!isFast.includes(true)) return undefined;
  const isLeftOut = Uint8Array.from(raster.neurons, (neuron, spike) => inSequence?.[spike] || Number(isFast[neuron]));
  return findPooledBursts(raster, resolution, isLeftOut, true);
}

/**
 * Compares the lags after the spikes that are not `inSequence` with those of Poisson neurons under the raster's gain.
 * Spikes in sequences are left out because a sharp response that fires twice also makes a short interval. If it
 * `allowsSynchrony`, the lags must also outnumber those of neurons that keep step with each other.
 */
export function findPooledBursts(
  raster: Raster,
  resolution: number,
  inSequence?: Uint8Array,
  allowsSynchrony: boolean = false,
): BurstEvidence | undefined {
  const { times, neurons, gains, duration, neuronCount } = raster;
  const rates = new Float64Array(neuronCount);
  for (let spike = 0; spike < times.length; spike++) if (!inSequence?.[spike]) rates[neurons[spike]] += 1 / duration;
  const total = sum(rates) * duration;
  if (total === 0) return undefined;
  const edges = lagEdges((duration * rates.filter((rate) => rate > 0).length) / total, resolution, BIN_COUNT);
  const [counts, dues, exposures] = [0, 1, 2].map(() => new Float64Array(edges.length));
  const nextTimes = new Float64Array(neuronCount).fill(Infinity);
  for (let spike = times.length - 1; spike >= 0; spike--) {
    const neuron = neurons[spike];
    const lag = nextTimes[neuron] - times[spike];
    nextTimes[neuron] = times[spike];
    if (inSequence?.[spike]) continue;
    const span = Math.min(lag, duration - times[spike]) + resolution;
    addExposure(edges, span, 1, exposures, 0);
    addExposure(edges, span, raster.rates[neuron] * gains[spike], dues, 0);
    const bin = binOf(edges, lag, resolution);
    if (bin >= 0) counts[bin]++;
  }
  const inStep = allowsSynchrony ? duesInStep(raster, edges, resolution, inSequence) : [];
  for (const [bin, due] of inStep.entries()) dues[bin] = Math.max(dues[bin], IN_STEP * due);
  const isInExcess = Array.from(
    counts,
    (count, bin) => count >= BIN_EXCESS.ratio * dues[bin] && logRatio(count, dues[bin]) >= BIN_EXCESS.nats,
  );
  const peak = peakOf(counts, dues, exposures, isInExcess);
  if (peak < 0) return undefined;
  const hazard = (bin: number): number => (counts[bin] - dues[bin]) / exposures[bin];
  const goesOn = (bin: number): boolean => bin < edges.length && hazard(bin) >= TAIL * hazard(peak) && isInExcess[bin];
  let last = peak;
  while (goesOn(last + 1) || goesOn(last + 2)) last++;
  // Empty bins below a refractory period would only water the excess down.
  const first = isInExcess.indexOf(true);
  const [count, due] = [counts, dues].map((values) => sum(values.subarray(first, last + 1)));
  const isClear = count >= EXCESS.ratio * due && logRatio(count, due) >= EXCESS.nats;
  if (!isClear || count - due < EXCESS.share * total) return undefined;
  // One more bin takes in the tail that was too faint to count.
  const gap = edges[Math.min(last + 1, edges.length - 1)] - resolution;
  return { gap: Math.max(gap, resolution), observed: count / total, expected: due / total };
}

/** What the model of bursts needs of the data: each spike's lag behind its neuron's last one, and the time at risk. */

import { indices, quantileOfSorted } from "../../../math/arrays.ts";
import { patternsOf } from "../../../process/dataset.ts";
import { HELD_OUT, OBSERVED, Zones } from "../../../process/regions/zones.ts";
import type { BurstIntervals, Recording } from "../dataset.ts";

/** Bins of lags grow by this ratio. */
export const LAG_RATIO: number = Math.SQRT2;
const BIN_COUNT = 18;
/** The end of a zone is sought at so many lags, and then by so many bisections. A shorter gap may go unnoticed. */
const ZONE_SEARCH = { probes: 8, bisections: 12 };
/** Spikes at a lag count as followers if they are this many times as frequent as at their neurons' mean rates. */
const SURE_EXCESS = 3;
/** A fast unit fires this many times as often as the median neuron. */
const FAST = 6;

/**
 * The upper edges of `count` bins of lags, or fewer if they would be narrower than the clock's step.
 *
 * On a clock with step δ, a lag of k steps stands for the span from k δ to (k + 1) δ. A spike one frame after another
 * has so been at risk for the whole of that frame, and a second spike in one frame has a lag like any other.
 */
export function lagEdges(longest: number, resolution: number, count: number = BIN_COUNT): Float64Array {
  const edges = Array.from({ length: count }, (_, bin) => (longest + resolution) * LAG_RATIO ** (bin + 1 - count));
  if (resolution === 0) return Float64Array.from(edges);
  const steps = new Set(edges.map((edge) => Math.max(1, Math.round(edge / resolution))));
  return Float64Array.from(steps, (step) => step * resolution);
}

/** The bin of a lag, or -1 beyond the last. */
export function binOf(edges: Float64Array, lag: number, resolution: number): number {
  for (let bin = 0; bin < edges.length; bin++) if (lag + resolution / 2 < edges[bin]) return bin;
  return -1;
}

/** Adds `weight` times the part of each bin that lies below `span`, to `totals` from `first` on. */
export function addExposure(
  edges: Float64Array,
  span: number,
  weight: number,
  totals: Float64Array,
  first: number,
): void {
  for (let bin = 0, low = 0; bin < edges.length && low < span; low = edges[bin++]) {
    totals[first + bin] += weight * (Math.min(span, edges[bin]) - low);
  }
}

/** Compares two spikes by time. Of two at one time, the earlier row comes first. */
export function orderInTime({ positions, rows }: Recording): (a: number, b: number) => number {
  return (a, b) => positions[a] - positions[b] || rows[a] - rows[b];
}

/** How long after a spike its neuron stays in the same zone, up to `most`. */
function stayOf({
  domain,
  origin,
  positions,
  neurons,
  count,
  rows,
}: Recording): (point: number, most: number) => number {
  const end = domain.box[0][1] - origin;
  if (!domain.gaps && !domain.masks && !domain.patches) return (point, most) => Math.min(most, end - positions[point]);
  const zones = patternsOf(domain).map((pattern) => new Zones(pattern));
  const position = new Float64Array(1);
  const stays = (point: number, lag: number): boolean => {
    position[0] = origin + positions[point] + lag;
    return (
      zones[domain.replicates?.ofRow[rows[point]] ?? 0].of(position, neurons[point]) ===
      (point < count ? OBSERVED : HELD_OUT)
    );
  };
  return (point, most) => {
    const { probes, bisections } = ZONE_SEARCH;
    let probe = 0;
    while (probe < probes && stays(point, (most * (probe + 1)) / probes)) probe++;
    if (probe === probes) return most;
    let [low, high] = [(most * probe) / probes, (most * (probe + 1)) / probes];
    for (let i = 0; i < bisections; i++) {
      if (stays(point, (low + high) / 2)) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    return low;
  };
}

/** A burst ends where its neuron's observed or held-out stretch does, so fitted spikes never depend on held-out ones. */
export function burstIntervals(recording: Recording, gap: number): BurstIntervals {
  const { positions, neurons, neuronLabels, resolution, count } = recording;
  const edges = lagEdges(gap, resolution);
  const longest = edges[edges.length - 1];
  const previous = new Int32Array(neurons.length).fill(-1);
  const bins = new Int8Array(neurons.length).fill(-1);
  const stay = stayOf(recording);
  const inTime = orderInTime(recording);
  const [exposures, heldOutExposures] = [indices(count), indices(neurons.length).slice(count)].map((points) => {
    const totals = new Float64Array(neuronLabels.length * edges.length);
    points.sort((a, b) => neurons[a] - neurons[b] || inTime(a, b));
    points.forEach((point, i) => {
      const next = points[i + 1];
      const lag = neurons[next] === neurons[point] ? positions[next] - positions[point] : Infinity;
      const reach = Math.min(lag, longest);
      const span = stay(point, reach);
      addExposure(edges, span + resolution, 1, totals, neurons[point] * edges.length);
      // Rounding must not cut off a spike at the very end of the window.
      if (span < reach * (1 - 1e-9) || lag >= longest) return;
      bins[next] = binOf(edges, lag, resolution);
      if (bins[next] >= 0) previous[next] = point;
    });
    return totals;
  });
  return { edges, previous, bins, exposures, heldOutExposures };
}

/** Whether each neuron, given its spikes or its rate, is one of a few that fire far more often than the median one. */
export function fastUnits(rates: Float64Array): boolean[] {
  const typical = quantileOfSorted(rates.filter((rate) => rate > 0).sort(), 0.5);
  return Array.from(rates, (rate) => rate > FAST * typical);
}

/** Whether a spike is all but surely a follower. Where fast units hide that of every lag, it is judged without them. */
export function followerTest(
  { count, neurons, domain }: Recording,
  intervals: BurstIntervals,
): (point: number) => boolean {
  const { edges, bins, exposures, isFast } = intervals;
  const sureBins = (isLeftOut: readonly boolean[]): boolean[] => {
    const [counts, dues] = [0, 1].map(() => new Float64Array(edges.length));
    for (let point = 0; point < count; point++) {
      if (isLeftOut[neurons[point]]) continue;
      if (bins[point] >= 0) counts[bins[point]]++;
      for (let bin = 0; bin < edges.length; bin++) {
        dues[bin] += exposures[neurons[point] * edges.length + bin] / domain.observedVolume;
      }
    }
    return Array.from(counts, (own, bin) => own >= SURE_EXCESS * dues[bin]);
  };
  const ofAll = sureBins([]);
  if (!isFast || ofAll.includes(true)) return (point) => ofAll[bins[point]] === true;
  const ofOthers = sureBins(isFast);
  return (point) => !isFast[neurons[point]] && ofOthers[bins[point]] === true;
}

/** How long the average burst plainly lasts, single spikes included. A spike lasts for one step of the clock. */
export function burstDuration(recording: Recording, bursts: BurstIntervals): number {
  const { count, positions, resolution } = recording;
  const follows = followerTest(recording, bursts);
  let [total, sources] = [0, 0];
  for (let point = 0; point < count; point++) {
    if (follows(point)) total += positions[point] - positions[bursts.previous[point]];
    else sources++;
  }
  return total / Math.max(1, sources) + resolution;
}

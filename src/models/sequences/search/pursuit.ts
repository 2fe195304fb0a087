/**
 * Finds the occurrences of patterns by matching pursuit. Spikes vote on a grid for the times at which a pattern would
 * explain them; the peaks are refined and scored; and the best are accepted first, each explaining its spikes away.
 */
import { withRoom } from "../../../math/arrays.ts";
import { fastLog } from "../../../math/fast.ts";
import { type Match, type Pattern, responseAt } from "./pattern.ts";
import { firstFrom, type Raster } from "./raster.ts";

/** The sizes of the warps allowed, and the warps for which votes are counted. */
export interface WarpSearch {
  readonly range: readonly [number, number];
  readonly voted: readonly number[];
}

/** The gamma shape assumed for the strength of an occurrence. */
const STRENGTH_SHAPE = 4;
const MOST_CELLS_A_SPIKE = 8;

/** Calls `visit` with each spike at which an occurrence has some intensity, and that intensity. */
export function forEachTerm(
  raster: Raster,
  pattern: Pattern,
  { time, warp, strength }: Match,
  visit: (spike: number, term: number) => void,
): void {
  const { times, neurons } = raster;
  const end = time + warp * (warp > 0 ? pattern.high : pattern.low);
  const first = firstFrom(raster, time + warp * (warp > 0 ? pattern.low : pattern.high));
  for (let spike = first; spike < times.length && times[spike] <= end; spike++) {
    const response = responseAt(pattern, neurons[spike], (times[spike] - time) / warp);
    if (response > 0) visit(spike, (strength * response) / Math.abs(warp));
  }
}

export class Pursuit {
  private votes: Float32Array = new Float32Array(0);
  private readonly ratios: Float64Array;

  constructor(private readonly raster: Raster) {
    this.ratios = new Float64Array(raster.times.length);
  }

  /** Each pattern's occurrences. `intensity` is what explains each spike so far, and they are added to it. */
  run(patterns: readonly Pattern[], intensity: Float64Array, warps: WarpSearch): Match[][] {
    const candidates: { index: number; match: Match }[] = [];
    patterns.forEach((pattern, index) => {
      for (const warp of warps.voted) {
        for (const time of this.findPeaks(pattern, warp, intensity)) {
          const match = { time, warp, strength: 1, score: 0 };
          this.score(pattern, match, intensity, warps, true);
          if (match.score > -2) candidates.push({ index, match });
        }
      }
    });
    const matches = patterns.map((): Match[] => []);
    for (const { index, match } of candidates.sort((a, b) => b.match.score - a.match.score)) {
      this.score(patterns[index], match, intensity, warps, false);
      if (!(match.score > 0)) continue;
      matches[index].push(match);
      forEachTerm(this.raster, patterns[index], match, (spike, term) => {
        intensity[spike] += term;
      });
    }
    return matches;
  }

  /** A spike's vote, log(1 + ratio × a Gaussian), is close to a parabola of the same height and area. */
  private findPeaks(pattern: Pattern, warp: number, intensity: Float64Array): number[] {
    const { times, neurons, duration } = this.raster;
    const { peaks, offsets, widths } = pattern;
    const stretch = Math.abs(warp);
    const step = Math.max(1.2 * pattern.width * stretch, duration / (MOST_CELLS_A_SPIKE * times.length));
    const cells = Math.ceil(duration / step) + 1;
    this.votes = withRoom(this.votes, cells).fill(0, 0, cells);
    const { votes } = this;
    for (let spike = 0; spike < times.length; spike++) {
      const neuron = neurons[spike];
      if (peaks[neuron] === 0) continue;
      const height = fastLog(1 + peaks[neuron] / (stretch * intensity[spike]));
      const half = Math.max(1.2, (widths[neuron] * stretch * Math.sqrt(2 * height + 3.5)) / step);
      const centre = (times[spike] - warp * offsets[neuron]) / step;
      const curve = height / (half * half);
      const last = Math.min(cells - 1, Math.floor(centre + half));
      for (let cell = Math.max(0, Math.ceil(centre - half)); cell <= last; cell++) {
        votes[cell] += height - curve * (cell - centre) * (cell - centre);
      }
    }
    const least = 2 + 0.7 * pattern.size;
    const found: number[] = [];
    for (let cell = 1; cell < cells - 1; cell++) {
      const vote = votes[cell];
      if (vote < least || vote <= votes[cell - 1] || vote < votes[cell + 1]) continue;
      const slope = (votes[cell + 1] - votes[cell - 1]) / 2;
      found.push((cell + slope / (2 * vote - votes[cell - 1] - votes[cell + 1])) * step);
    }
    return found;
  }

  /** Sets a match's strength and score. If it `moves`, its time and warp then take one weighted least-squares step. */
  private score(pattern: Pattern, match: Match, intensity: Float64Array, warps: WarpSearch, moves: boolean): void {
    const { raster, ratios } = this;
    const { times, neurons } = raster;
    const { offsets, widths, size } = pattern;
    const { time, warp } = match;
    const speed = 1 / warp;
    const end = time + warp * (warp > 0 ? pattern.high : pattern.low);
    let count = 0;
    let claimed = 0;
    // Sums of the precision times 1, the offset b, b², the residual r and b r.
    let p = 0;
    let pb = 0;
    let pbb = 0;
    let pr = 0;
    let pbr = 0;
    let spike = firstFrom(raster, time + warp * (warp > 0 ? pattern.low : pattern.high));
    for (; spike < times.length && times[spike] <= end; spike++) {
      const neuron = neurons[spike];
      const lag = (times[spike] - time) * speed;
      const response = responseAt(pattern, neuron, lag);
      if (response === 0) continue;
      const ratio = (response * Math.abs(speed)) / intensity[spike];
      const share = ratio / (1 + ratio);
      const precision = share / (widths[neuron] * widths[neuron]);
      const offset = offsets[neuron];
      ratios[count++] = ratio;
      claimed += share;
      p += precision;
      pb += precision * offset;
      pbb += precision * offset * offset;
      pr += precision * (lag - offset);
      pbr += precision * offset * (lag - offset);
    }
    match.score = -Infinity;
    if (count < 2) return;
    const strength = (STRENGTH_SHAPE + claimed) / (STRENGTH_SHAPE + size);
    let gain = STRENGTH_SHAPE * (fastLog(strength) + 1 - strength) - strength * size;
    for (let i = 0; i < count; i++) gain += fastLog(1 + strength * ratios[i]);
    const chance = (pattern.support / raster.duration) * Math.abs(warp) * Math.sqrt((2 * Math.PI) / p);
    match.score = gain - 1 - Math.max(0, Math.log(warps.voted.length / chance));
    match.strength = strength;
    if (!moves) return;
    const slope = (pbr - (pb * pr) / p) / (pbb - (pb * pb) / p + 10);
    const stretch = Math.min(warps.range[1], Math.max(warps.range[0], Math.abs(warp) * (1 + slope)));
    match.warp = Math.sign(warp) * stretch;
    match.time = time + (warp * (pr - (stretch / Math.abs(warp) - 1) * pb)) / p;
  }
}

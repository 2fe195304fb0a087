/**
 * How the events around a box divide by m, the share of an event's density that falls in the box.
 *
 * This is an integral over an event's covariance and its centre. The covariances are a fixed, even sample of their prior,
 * so the result is a smooth function of that prior. The centres lie on a grid near each edge, and one stands for the
 * interior. Given both, m is a product over the axes, each conditioned on those before it by its first two moments.
 */
import { fastLog } from "../../math/fast.ts";
import { LOG_TWO_PI, normalCdf, normalQuantile } from "../../math/special.ts";
import { invert, packedIndex, packedLength, productEntry } from "../../math/triangular.ts";

/** The values of m, from 1 downwards, among which the volume is shared out. */
const LOG_STEP = 0.25;
export const SHARES: Float64Array = Float64Array.from({ length: 60 }, (_, i) => Math.exp(-LOG_STEP * i));

/** Beyond these the integral is too dear, or too rough. A learned e is always above 1. */
export const LIMITS = { mostAxes: 3, leastLikeness: 1 } as const;
/** The size of the sample for one, two and three axes. */
const COVARIANCES = [256, 256, 1024];
/** The grid has this many centres, from so many standard deviations outside an edge to so many inside it. */
const GRID = { centres: 6, outside: 5, inside: 3 };
/** The fractional parts of their multiples fill a cube evenly. */
const STRIDES = [2, 5, 3, 7, 11, 13, 17, 19].map((prime) => (prime === 5 ? Math.sqrt(1.25) + 0.5 : Math.sqrt(prime)));

/** So many boxes of one size. */
export interface Boxes {
  readonly sides: readonly number[];
  readonly count: number;
}

/** The quantile function of √(χ² / dof), from a table of the distribution of its logarithm. */
function rootChiSquareQuantile(dof: number): (probability: number) => number {
  if (dof === Infinity) return () => 1;
  const count = 1000;
  const low = -14 / dof - 4 / Math.sqrt(dof);
  const step = (0.5 * Math.log1p(40 / dof + 8 / Math.sqrt(dof)) - low) / count;
  const below = new Float64Array(count + 1);
  for (let i = 0; i < count; i++) {
    const log = low + (i + 0.5) * step;
    below[i + 1] = below[i] + Math.exp(dof * (log - 0.5 * Math.expm1(2 * log)));
  }
  return (probability) => {
    const level = probability * below[count];
    let i = 0;
    for (let stride = 512; stride > 0; stride >>= 1) if (i + stride < count && below[i + stride] < level) i += stride;
    return Math.exp(low + step * (i + (level - below[i]) / (below[i + 1] - below[i])));
  };
}

/** One covariance of the sample, for typical widths of 1, with its weight and a shift of each axis's grid. */
export interface Sampled {
  readonly weight: number;
  readonly covariance: Float64Array;
  readonly shifts: readonly number[];
}

/** By Bartlett's decomposition. Its first chi-square makes the widest clusters, so its small values are sampled densely. */
export function sampleCovariances(dimensions: number, likeness: number, isRound: boolean): Sampled[] {
  const quantiles = Array.from({ length: dimensions }, (_, i) => rootChiSquareQuantile(likeness + i));
  const count = COVARIANCES[dimensions - 1];
  return Array.from({ length: count }, (_, j) => {
    const place = (j + 0.5) / count;
    let used = 0;
    const uniform = (): number => ((j + 0.5) * STRIDES[used++]) % 1;
    const factor = new Float64Array(packedLength(dimensions));
    for (let i = 0; i < dimensions; i++) {
      const isFirst = i === 0 || isRound;
      factor[packedIndex(i, i)] = isFirst
        ? quantiles[0](place ** 2)
        : quantiles[i](uniform()) * Math.sqrt(1 + i / likeness);
      for (let k = 0; k < i && !isRound; k++)
        factor[packedIndex(i, k)] = normalQuantile(uniform()) / Math.sqrt(likeness);
    }
    invert(factor, 0, dimensions);
    const covariance = factor.slice();
    for (let i = 0; i < dimensions; i++) {
      for (let k = 0; k <= i; k++) covariance[packedIndex(i, k)] = productEntry(factor, 0, i, k);
    }
    return { weight: (2 * place) / count, covariance, shifts: quantiles.map(uniform) };
  });
}

/** A sample in the plane for a scale with this correlation. It has both signs, as a box's corners see both. */
export function tilted(sample: readonly Sampled[], correlation: number): Sampled[] {
  const rest = Math.sqrt(1 - correlation ** 2);
  return sample.flatMap(({ weight, covariance: [xx, xy, yy], shifts }) =>
    [correlation, -correlation].map((slope) => {
      const cross = slope * xx + rest * xy;
      const covariance = Float64Array.of(xx, cross, slope * cross + rest * (slope * xy + rest * yy));
      return { weight: weight / 2, covariance, shifts };
    }),
  );
}

/** Adds to the two nearest of the `SHARES`, so that the mean share is kept. */
function addVolume(volumes: Float64Array, share: number, volume: number): void {
  const last = SHARES.length - 1;
  const upper = Math.min(last, (-fastLog(share) / LOG_STEP) | 0);
  const lower = upper < last ? SHARES[upper + 1] : 0;
  const part = (share - lower) / (SHARES[upper] - lower);
  volumes[upper] += part * volume;
  if (upper < last) volumes[upper + 1] += (1 - part) * volume;
}

const TAIL = { reach: 7, steps: 256 };
const TAILS = Float64Array.from({ length: 2 * TAIL.reach * TAIL.steps + 2 }, (_, i) =>
  normalCdf(TAIL.reach - i / TAIL.steps),
);

/** The chance that a standard normal exceeds z, by a table. */
function upperTail(z: number): number {
  const place = (Math.max(-TAIL.reach, Math.min(TAIL.reach, z)) + TAIL.reach) * TAIL.steps;
  const i = place | 0;
  return TAILS[i] + (place - i) * (TAILS[i + 1] - TAILS[i]);
}

function normalDensity(z: number): number {
  return Math.exp(-0.5 * (z * z + LOG_TWO_PI));
}

/** Adds the mean volume of the centres whose events have each of the `SHARES`, if `widths` are the typical ones. */
export function addVisibleShares(
  volumes: Float64Array,
  { sides, count }: Boxes,
  margins: readonly number[],
  widths: readonly number[],
  sample: readonly Sampled[],
): void {
  const dimensions = sides.length;
  /** An offspring's offset, given that it is inside along the axes before each. Lengths are in typical widths. */
  const means = sides.map(() => new Float64Array(dimensions));
  const covariances = sides.map(() => new Float64Array(packedLength(dimensions)));

  /** Conditions the later axes on this one, whose standardised offset is left with a mean and a variance. */
  function condition(axis: number, mean: number, variance: number): void {
    const covariance = covariances[axis];
    const own = covariance[packedIndex(axis, axis)];
    for (let i = axis + 1; i < dimensions; i++) {
      const cross = covariance[packedIndex(i, axis)];
      means[axis + 1][i] = means[axis][i] + (cross * mean) / Math.sqrt(own);
      for (let k = axis + 1; k <= i; k++) {
        const explained = (cross * covariance[packedIndex(k, axis)]) / own;
        covariances[axis + 1][packedIndex(i, k)] = covariance[packedIndex(i, k)] - (1 - variance) * explained;
      }
    }
  }

  /** The prior is the same in a mirror, so the centres near the low edge stand for those near the high one too. */
  function visit(axis: number, shifts: readonly number[], share: number, volume: number): void {
    if (axis === dimensions) {
      addVolume(volumes, share, volume);
      return;
    }
    const isLast = axis + 1 === dimensions;
    const side = sides[axis] / widths[axis];
    const width = Math.sqrt(covariances[0][packedIndex(axis, axis)]);
    const outside = Math.min(margins[axis] / widths[axis], GRID.outside * width);
    const inside = Math.min(side / 2, GRID.inside * width);
    const step = (outside + inside) / GRID.centres;
    const deviation = Math.sqrt(Math.max(covariances[axis][packedIndex(axis, axis)], 1e-12 * width * width));
    for (let i = 0; i < GRID.centres; i++) {
      const centre = (i + shifts[axis]) * step - outside + means[axis][axis];
      const low = -centre / deviation;
      const high = (side - centre) / deviation;
      const chance = upperTail(low) - upperTail(high);
      if (!(chance > 1e-10)) continue;
      if (!isLast) {
        const mean = (normalDensity(low) - normalDensity(high)) / chance;
        const square = 1 + (low * normalDensity(low) - high * normalDensity(high)) / chance;
        condition(axis, mean, Math.max(0, square - mean * mean));
      }
      visit(axis + 1, shifts, share * chance, 2 * step * widths[axis] * volume);
    }
    if (inside === side / 2) return;
    if (!isLast) condition(axis, 0, 1);
    // The interior starts where the shifted grid's last cell ends.
    visit(axis + 1, shifts, share, (side - 2 * inside - (2 * shifts[axis] - 1) * step) * widths[axis] * volume);
  }

  for (const { weight, covariance, shifts } of sample) {
    covariances[0].set(covariance);
    visit(0, shifts, 1, count * weight);
  }
}

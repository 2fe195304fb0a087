/**
 * How a row lies about its molecule: the localisation error.
 *
 * Row i is Gaussian with variance σ² τ vᵢ along each axis, where τ is its molecule's for that axis, or for a share s of
 * outliers 8 times that. With an uncertainty column u, vᵢ = (1 - f) (uᵢ / median u)² + f, so the column's scale and the floor f
 * under it are both learned; without one vᵢ = 1. The priors: log σ is normal between its limits, s ~ Beta(1, 19) below
 * 1/2, and logit f ~ N(-2, 1.5²).
 */
import { EXP_RANGE, fastExp, fastLog } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import type { LostRows } from "./border.ts";
import type { ErrorRange, MoleculeData } from "./data.ts";
import type { Grouping } from "./grouping.ts";
import { drawStep, Spread, walk } from "./spread.ts";

/** `kernel` relies on its being 8. */
export const OUTLIER_VARIANCE = 8;
export const OUTLIER_PRIOR = { outliers: 1, others: 19, most: 0.5 } as const;
export const FLOOR_PRIOR = { mean: -2, sd: 1.5 } as const;
const FLOOR_STEPS = 2;

function logPriorRatio({ start, logSd, least, most }: ErrorRange, proposed: number, current: number): number {
  if (!(proposed > least && proposed < most)) return -Infinity;
  return (Math.log(current / start) ** 2 - Math.log(proposed / start) ** 2) / (2 * logSd ** 2);
}

export function floorOf(logit: number): number {
  return 1 / (1 + Math.exp(-logit));
}

export function logFloorPrior(logit: number): number {
  return -0.5 * ((logit - FLOOR_PRIOR.mean) / FLOOR_PRIOR.sd) ** 2;
}

export class Scatter {
  /** s, logit f, the shape of `spread`, each σ in the data's units, and `spread`'s uneven share if it is learned. */
  readonly values: Float64Array;
  readonly spread: Spread;
  /** σ along each axis in stored coordinates, and its reciprocal. */
  readonly widths: Float64Array;
  readonly scales: Float64Array;
  /** The density at its centre of a Gaussian of those widths. */
  peak = 0;
  /** f. */
  floor = 0;
  /** The two parts of the density at its centre, in units of `peak`. */
  corePeak = 0;
  outlierPeak = 0;
  private readonly dimensions: number;
  /**
   * In `update`: each row's weight, which is less for an outlier; its weighted `squareOf`; and each molecule's sum along
   * each axis, in units of σ² vᵢ.
   */
  private work: Record<"weights" | "squares" | "sums", Float64Array> | undefined;

  constructor(
    private readonly data: MoleculeData,
    private readonly units: Float64Array,
  ) {
    this.dimensions = units.length;
    const { outliers, others } = OUTLIER_PRIOR;
    const share = data.outlierShare ?? outliers / (outliers + others);
    this.spread = new Spread(units.length, data);
    const errors = data.errors.map(({ start }) => start);
    const uneven = data.unevenShare === undefined ? [this.spread.unevenShare] : [];
    this.values = Float64Array.of(share, FLOOR_PRIOR.mean, this.spread.shape, ...errors, ...uneven);
    this.widths = new Float64Array(units.length);
    this.scales = new Float64Array(units.length);
    this.derive();
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.spread.load(values[2]);
    this.spread.unevenShare = this.data.unevenShare ?? values[values.length - 1];
    this.derive();
  }

  /** σ of each of the data's `errors`. */
  get errors(): Float64Array {
    return this.values.subarray(3, 3 + this.data.errors.length);
  }

  get floorLogit(): number {
    return this.values[1];
  }

  set floorLogit(logit: number) {
    this.values[1] = logit;
    this.derive();
  }

  /** vᵢ. */
  variance(point: number): number {
    const { variances } = this.data;
    return variances ? (1 - this.floor) * variances[point] + this.floor : 1;
  }

  /** The density at its centre of a Gaussian whose variances are σ² times this. */
  peakOf(variance: number): number {
    if (this.dimensions === 2) return this.peak / variance;
    return this.peak / (Math.sqrt(variance) * (this.dimensions === 3 ? variance : 1));
  }

  /** The density of a row, over `peakOf(vᵢ)`, at a squared distance in units of σ² vᵢ. */
  kernel(square: number): number {
    if (square > 16 * EXP_RANGE) return 0;
    const outlier = fastExp(square * (-1 / 16));
    const second = outlier * outlier;
    const fourth = second * second;
    return this.corePeak * fourth * fourth + this.outlierPeak * outlier;
  }

  /** A row's squared distance from a molecule, in units of σ² τ. */
  squareOf({ rows, positions, spreads, dimensions, width }: Grouping, point: number, head: number): number {
    let square = 0;
    for (let d = 0; d < dimensions; d++) {
      const gap = (rows[point * width + d] - positions[head * width + d]) * this.scales[d];
      square += (gap * gap) / spreads[head * dimensions + d];
    }
    return square;
  }

  /** The density of a row about a molecule, in stored coordinates. */
  density(grouping: Grouping, point: number, head: number): number {
    const variance = this.variance(point);
    const peak = this.peakOf(variance) * grouping.sharpness(head);
    return peak * this.kernel(this.squareOf(grouping, point, head) / variance);
  }

  /** Draws whether a row is an outlier, given its molecule's position. Returns its variance then, in units of σ² τ. */
  drawVariance(grouping: Grouping, point: number, random: Random): number {
    const variance = this.variance(point);
    const square = this.squareOf(grouping, point, grouping.heads[point]) / variance;
    return this.drawIsOutlier(square, random) ? OUTLIER_VARIANCE * variance : variance;
  }

  /** Draws the error of a row with this vᵢ and these τ, and adds it to a position. */
  displace(
    variance: number,
    spreads: Float64Array,
    from: Float64Array,
    start: number,
    random: Random,
    out: Float64Array,
  ): void {
    const own = random.uniform() < this.values[0] ? OUTLIER_VARIANCE * variance : variance;
    for (let d = 0; d < out.length; d++)
      out[d] = from[start + d] + Math.sqrt(own * spreads[d]) * this.widths[d] * random.normal();
  }

  /** The log density of all rows given their molecules, in stored coordinates. */
  logDensity(grouping: Grouping): number {
    const { heads } = grouping;
    let total = 0;
    for (let point = 0; point < heads.length; point++)
      total += fastLog(1e-300 + this.density(grouping, point, heads[point]));
    return total;
  }

  /**
   * Draws which rows are outliers, and given that: f by Metropolis steps, the spreads, then s and each σ. Those two are
   * proposed from their conditionals without limits, σ under a flat prior on log σ, and accepted by what that leaves
   * out.
   */
  update(grouping: Grouping, lost: LostRows, random: Random): void {
    const { data, dimensions, scales } = this;
    const { rows, positions, heads, spreads, width } = grouping;
    const count = heads.length;
    this.work ??= {
      weights: new Float64Array(count),
      squares: new Float64Array(count),
      sums: new Float64Array(count * dimensions),
    };
    const { weights, squares, sums } = this.work;
    let { outliers } = lost;
    for (let point = 0; point < count; point++) {
      const square = this.squareOf(grouping, point, heads[point]);
      const isOutlier = this.drawIsOutlier(square / this.variance(point), random);
      if (isOutlier) outliers++;
      weights[point] = isOutlier ? 1 / OUTLIER_VARIANCE : 1;
      squares[point] = weights[point] * square;
    }
    if (data.variances) this.updateFloor(data.variances, squares, random);
    sums.set(lost.squares);
    for (let point = 0; point < count; point++) {
      const head = heads[point];
      const weight = weights[point] / this.variance(point);
      for (let d = 0; d < dimensions; d++) {
        const gap = (rows[point * width + d] - positions[head * width + d]) * scales[d];
        sums[head * dimensions + d] += weight * gap * gap;
      }
    }
    const sizes = grouping.sizes.map((size, head) => size + lost.sizes[head]);
    this.spread.update({ sizes, spreads }, sums, random);
    this.setKinds(this.spread.shape, this.spread.unevenShare);
    this.drawOutlierShare(outliers, count + lost.count, random);
    const totals = data.errors.map(({ axes }) => {
      let sum = 0;
      for (const d of axes) for (let at = d; at < sums.length; at += dimensions) sum += sums[at] / spreads[at];
      return sum;
    });
    this.drawErrors(totals, count + lost.count, random);
    this.rescale(grouping, random);
  }

  /** Takes a and π. */
  setKinds(shape: number, unevenShare: number): void {
    this.values[2] = shape;
    if (this.data.unevenShare === undefined) this.values[this.values.length - 1] = unevenShare;
    this.load(this.values);
  }

  drawOutlierShare(outliers: number, count: number, random: Random): void {
    if (this.data.outlierShare !== undefined) return;
    const part = random.gamma(OUTLIER_PRIOR.outliers + outliers);
    const share = part / (part + random.gamma(OUTLIER_PRIOR.others + count - outliers));
    if (share < OUTLIER_PRIOR.most) this.values[0] = share;
    this.derive();
  }

  /** `squares` has, for each σ, the sum of all `count` rows' squared offsets along its axes in units of their variance. */
  drawErrors(squares: readonly number[], count: number, random: Random): void {
    const { errors } = this;
    this.data.errors.forEach((range, i) => {
      const error = errors[i] * Math.sqrt(squares[i] / random.gamma((count * range.axes.length) / 2, 0.5));
      if (Math.log(random.uniform()) < logPriorRatio(range, error, errors[i])) errors[i] = error;
    });
    this.derive();
  }

  /**
   * Multiplies every σ² by a factor, by which the caller divides every τ, so that the rows cannot see it. There are
   * `count` free τ, whose reciprocals add up to `precisions`. Under flat priors on log σ the factor is a gamma variable,
   * which is the proposal. Each step above holds one of the two fixed, and hardly moves their ratio if molecules are large.
   */
  drawRescaling(count: number, precisions: number, random: Random): number {
    const { errors } = this;
    const { shape } = this.spread;
    const factor = random.gamma(shape * count, shape * precisions);
    const root = Math.sqrt(factor);
    const logRatio = this.data.errors.reduce(
      (sum, range, i) => sum + logPriorRatio(range, errors[i] * root, errors[i]),
      0,
    );
    if (!(Math.log(random.uniform()) < logRatio)) return 1;
    for (let i = 0; i < errors.length; i++) errors[i] *= root;
    this.derive();
    return factor;
  }

  private rescale(grouping: Grouping, random: Random): void {
    const { sizes, spreads } = grouping;
    const { dimensions } = this;
    let count = 0;
    let precisions = 0;
    for (let head = 0; head < sizes.length; head++) {
      if (sizes[head] === 0) continue;
      const free = grouping.isRound(head) ? 1 : dimensions;
      count += free;
      for (let d = 0; d < free; d++) precisions += 1 / spreads[head * dimensions + d];
    }
    const factor = this.drawRescaling(count, precisions, random);
    for (let head = 0; head < sizes.length; head++) {
      for (let d = 0; sizes[head] > 0 && d < dimensions; d++) spreads[head * dimensions + d] /= factor;
    }
  }

  private drawIsOutlier(square: number, random: Random): boolean {
    const exponent = -0.5 * (1 - 1 / OUTLIER_VARIANCE) * square;
    if (exponent < -EXP_RANGE) return this.outlierPeak > 0;
    return random.uniform() * (this.corePeak * fastExp(exponent) + this.outlierPeak) < this.outlierPeak;
  }

  private updateFloor(variances: Float64Array, squares: Float64Array, random: Random): void {
    const logDensity = (logit: number): number => {
      const floor = floorOf(logit);
      let total = logFloorPrior(logit);
      for (let point = 0; point < squares.length; point++) {
        const variance = (1 - floor) * variances[point] + floor;
        total -= 0.5 * (this.dimensions * fastLog(variance) + squares[point] / variance);
      }
      return total;
    };
    const propose = (logit: number): number => logit + drawStep(FLOOR_PRIOR.sd, squares.length, random);
    this.floorLogit = walk(this.floorLogit, logDensity, propose, FLOOR_STEPS, random);
  }

  private derive(): void {
    const { values, widths, scales, dimensions } = this;
    this.floor = floorOf(values[1]);
    this.corePeak = 1 - values[0];
    this.outlierPeak = values[0] * OUTLIER_VARIANCE ** (-dimensions / 2);
    this.peak = (2 * Math.PI) ** (-dimensions / 2);
    this.data.errors.forEach(({ axes }, i) => {
      for (const d of axes) {
        widths[d] = values[3 + i] / this.units[d];
        scales[d] = 1 / widths[d];
        this.peak *= scales[d];
      }
    });
  }
}

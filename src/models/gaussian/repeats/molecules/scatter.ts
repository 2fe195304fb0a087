/**
 * How a row lies about its molecule: the localisation error.
 *
 * Row i is Gaussian with variance σ² τ vᵢ along each axis, where τ is its molecule's, or for a share s of outliers 8
 * times that. With an uncertainty column u, vᵢ = (1 - f) (uᵢ / median u)² + f, so the column's scale and the floor f
 * under it are both learned; without one vᵢ = 1. The priors: log σ is normal between its limits, s ~ Beta(1, 19) below
 * 1/2, and logit f ~ N(-2, 1.5²).
 */
import { EXP_RANGE, fastExp, fastLog } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import type { ErrorRange, MoleculeData } from "./data.ts";
import type { Grouping } from "./grouping.ts";
import { drawStep, Spread } from "./spread.ts";

/** `kernel` relies on its being 8. */
export const OUTLIER_VARIANCE = 8;
export const OUTLIER_PRIOR = { outliers: 1, others: 19, most: 0.5 } as const;
export const FLOOR_PRIOR = { mean: -2, sd: 1.5 } as const;
const FLOOR_STEPS = 2;

function logPriorRatio({ start, logSd, least, most }: ErrorRange, proposed: number, current: number): number {
  if (!(proposed > least && proposed < most)) return -Infinity;
  return (Math.log(current / start) ** 2 - Math.log(proposed / start) ** 2) / (2 * logSd ** 2);
}

export class Scatter {
  /** s, logit f, the shape of `spread`, and then each σ in the data's units. */
  readonly values: Float64Array;
  readonly spread: Spread;
  /** σ along each axis in stored coordinates, and its reciprocal. */
  readonly widths: Float64Array;
  readonly scales: Float64Array;
  /** The density at its centre of a Gaussian of those widths. */
  peak = 0;
  private floor = 0;
  /** The two parts of the density at its centre, in units of `peak`. */
  private corePeak = 0;
  private outlierPeak = 0;
  private readonly dimensions: number;
  /**
   * In `update`: each row's squared distance from its molecule, in units of σ² and less for an outlier; its part along
   * a third axis; and each molecule's sum.
   */
  private work: Record<"squares" | "axial" | "sums", Float64Array> | undefined;

  constructor(
    private readonly data: MoleculeData,
    private readonly units: Float64Array,
  ) {
    this.dimensions = units.length;
    const { outliers, others } = OUTLIER_PRIOR;
    const share = data.outlierShare ?? outliers / (outliers + others);
    this.spread = new Spread(units.length, data.errorShape);
    this.values = Float64Array.of(share, FLOOR_PRIOR.mean, this.spread.shape, ...data.errors.map(({ start }) => start));
    this.widths = new Float64Array(units.length);
    this.scales = new Float64Array(units.length);
    this.derive();
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.spread.load(values[2]);
    this.derive();
  }

  /** σ of each of the data's `errors`. */
  get errors(): Float64Array {
    return this.values.subarray(3);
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

  /** A row's squared distance from its molecule, in units of σ². */
  squareOf({ rows, positions, heads, dimensions, width }: Grouping, point: number): number {
    let square = 0;
    for (let d = 0, at = heads[point] * width; d < dimensions; d++) {
      const gap = (rows[point * width + d] - positions[at + d]) * this.scales[d];
      square += gap * gap;
    }
    return square;
  }

  /** Draws whether a row is an outlier, given its molecule's position. Returns its variance then, in units of σ² τ. */
  drawVariance(grouping: Grouping, point: number, random: Random): number {
    const variance = this.variance(point);
    const square = this.squareOf(grouping, point) / (variance * grouping.spreads[grouping.heads[point]]);
    return this.drawIsOutlier(square, random) ? OUTLIER_VARIANCE * variance : variance;
  }

  /** Draws the row's error and adds it to a position. */
  displace(variance: number, from: Float64Array, start: number, random: Random, out: Float64Array): void {
    const spread = Math.sqrt(random.uniform() < this.values[0] ? OUTLIER_VARIANCE * variance : variance);
    for (let d = 0; d < out.length; d++) out[d] = from[start + d] + spread * this.widths[d] * random.normal();
  }

  /** The log density of all rows given their molecules, in stored coordinates. */
  logDensity(grouping: Grouping): number {
    let total = 0;
    for (let point = 0; point < grouping.heads.length; point++) {
      const variance = this.variance(point) * grouping.spreads[grouping.heads[point]];
      total += fastLog(1e-300 + this.peakOf(variance) * this.kernel(this.squareOf(grouping, point) / variance));
    }
    return total;
  }

  /**
   * Draws which rows are outliers, and given that: f by Metropolis steps, the spreads, then s and each σ. Those two are
   * proposed from their conditionals without limits, σ under a flat prior on log σ, and accepted by what that leaves
   * out.
   */
  update(grouping: Grouping, random: Random): void {
    const { values, data, dimensions, scales } = this;
    const { rows, positions, heads, spreads, width } = grouping;
    const count = heads.length;
    this.work ??= {
      squares: new Float64Array(count),
      axial: new Float64Array(dimensions === 3 ? count : 0),
      sums: new Float64Array(count),
    };
    const { squares, axial, sums } = this.work;
    let outliers = 0;
    for (let point = 0; point < count; point++) {
      const square = this.squareOf(grouping, point);
      const isOutlier = this.drawIsOutlier(square / (this.variance(point) * spreads[heads[point]]), random);
      const weight = isOutlier ? 1 / OUTLIER_VARIANCE : 1;
      if (isOutlier) outliers++;
      squares[point] = weight * square;
      if (dimensions === 3)
        axial[point] = weight * ((rows[width * point + 2] - positions[width * heads[point] + 2]) * scales[2]) ** 2;
    }
    if (data.variances) this.updateFloor(grouping, data.variances, squares, random);
    sums.fill(0);
    for (let point = 0; point < count; point++) sums[heads[point]] += squares[point] / this.variance(point);
    this.spread.update(grouping, sums, random);
    values[2] = this.spread.shape;
    if (data.outlierShare === undefined) {
      const part = random.gamma(OUTLIER_PRIOR.outliers + outliers);
      const share = part / (part + random.gamma(OUTLIER_PRIOR.others + count - outliers));
      if (share < OUTLIER_PRIOR.most) values[0] = share;
    }
    let total = 0;
    let axialTotal = 0;
    for (let head = 0; head < count; head++) if (sums[head] > 0) total += sums[head] / spreads[head];
    for (let point = 0; point < axial.length; point++)
      axialTotal += axial[point] / (this.variance(point) * spreads[heads[point]]);
    data.errors.forEach((range, i) => {
      const sum = i === 0 ? total - axialTotal : axialTotal;
      const error = values[3 + i] * Math.sqrt(sum / random.gamma((count * range.axes.length) / 2, 0.5));
      if (Math.log(random.uniform()) < logPriorRatio(range, error, values[3 + i])) values[3 + i] = error;
    });
    this.rescale(grouping, random);
    this.derive();
  }

  /**
   * Multiplies every σ² by a factor and divides every τ by it, which the rows cannot see. Under flat priors on log σ
   * the factor is a gamma variable, which is the proposal. Each step above holds one of the two fixed, and hardly moves
   * their ratio if molecules are large.
   */
  private rescale({ sizes, spreads }: Grouping, random: Random): void {
    const { errors } = this;
    const { shape } = this.spread;
    let molecules = 0;
    let precisions = 0;
    for (let head = 0; head < sizes.length; head++) {
      if (sizes[head] === 0) continue;
      molecules++;
      precisions += 1 / spreads[head];
    }
    const factor = random.gamma(shape * molecules, shape * precisions);
    const root = Math.sqrt(factor);
    const logRatio = this.data.errors.reduce(
      (sum, range, i) => sum + logPriorRatio(range, errors[i] * root, errors[i]),
      0,
    );
    if (!(Math.log(random.uniform()) < logRatio)) return;
    for (let i = 0; i < errors.length; i++) errors[i] *= root;
    for (let head = 0; head < sizes.length; head++) if (sizes[head] > 0) spreads[head] /= factor;
  }

  private drawIsOutlier(square: number, random: Random): boolean {
    const exponent = -0.5 * (1 - 1 / OUTLIER_VARIANCE) * square;
    if (exponent < -EXP_RANGE) return this.outlierPeak > 0;
    return random.uniform() * (this.corePeak * fastExp(exponent) + this.outlierPeak) < this.outlierPeak;
  }

  private updateFloor(
    { heads, spreads }: Grouping,
    variances: Float64Array,
    squares: Float64Array,
    random: Random,
  ): void {
    const logDensity = (logit: number): number => {
      const floor = 1 / (1 + Math.exp(-logit));
      let total = -0.5 * ((logit - FLOOR_PRIOR.mean) / FLOOR_PRIOR.sd) ** 2;
      for (let point = 0; point < heads.length; point++) {
        const variance = (1 - floor) * variances[point] + floor;
        total -= 0.5 * (this.dimensions * fastLog(variance) + squares[point] / (variance * spreads[heads[point]]));
      }
      return total;
    };
    let logCurrent = logDensity(this.values[1]);
    for (let step = 0; step < FLOOR_STEPS; step++) {
      const proposed = this.values[1] + drawStep(FLOOR_PRIOR.sd, heads.length, random);
      const logProposed = logDensity(proposed);
      if (Math.log(random.uniform()) < logProposed - logCurrent) [this.values[1], logCurrent] = [proposed, logProposed];
    }
    this.derive();
  }

  private derive(): void {
    const { values, widths, scales, dimensions } = this;
    this.floor = 1 / (1 + Math.exp(-values[1]));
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

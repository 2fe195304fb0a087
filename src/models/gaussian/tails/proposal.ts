/**
 * A density q(θ) close to the posterior of the event behind a set of points, and a function of that set alone.
 *
 * Reweighted least squares finds a centre and a scale. Σ then has the conjugate posterior of as many Gaussian points as
 * would say as much about it, and the centre is Gaussian given Σ. Without tails or errors, q is the posterior itself.
 */
import { withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import { factorise, invert, packedIndex, squaredNorm } from "../../../math/triangular.ts";
import { type CovarianceLaw, logMarginalAtMean } from "../families/family.ts";
import type { TailedEvents } from "./events.ts";
import type { Rows } from "./rows.ts";
import { drawOffset, Student } from "./student.ts";

/** The fit ends once no variance changes by more than `tolerance` of its own uncertainty. */
const FIT = { mostRounds: 10, tolerance: 0.5 };

export class Proposal {
  /** The place from which offsets are taken. */
  private readonly home: Float64Array;
  private readonly mean: Float64Array;
  /** The centre's covariance is Σ times `share`, with `doubts` on its diagonal. */
  private share = 0;
  private readonly doubts: Float64Array;
  /** Σ is as if there were `freedom` + 1 Gaussian points with this scatter, whose log marginal is `logMarginal`. */
  private freedom = 0;
  private readonly scatter: Float64Array;
  private logMarginal = 0;

  private readonly rows: Rows;
  private readonly tail: Student;
  private readonly normal: Student;
  private offsets: Float64Array = new Float64Array(0);
  private weights: Float64Array = new Float64Array(0);
  /** For each point and axis: the share of its variance that is the cluster's own. */
  private shares: Float64Array = new Float64Array(0);
  /** Along each axis: the fitted variance, and the sums of the weighted shares, of the shares and of their squares. */
  private readonly variances: Float64Array;
  private readonly totals: Float64Array;
  private readonly counts: Float64Array;
  private readonly squares: Float64Array;
  private readonly offset: Float64Array;
  private readonly other: Float64Array;
  private readonly matrix: Float64Array;

  constructor(private readonly events: TailedEvents) {
    const vector = (): Float64Array => new Float64Array(events.tail.dimensions);
    this.rows = events.rows;
    this.tail = events.tail;
    this.normal = new Student(events.tail.dimensions);
    this.home = new Float64Array(events.chart.length);
    this.mean = vector();
    this.doubts = vector();
    this.variances = vector();
    this.totals = vector();
    this.counts = vector();
    this.squares = vector();
    this.offset = vector();
    this.other = vector();
    this.scatter = new Float64Array(events.triangle);
    this.matrix = new Float64Array(events.triangle);
  }

  /** Fits q to the first `count` points, which are at least two. */
  fit(points: Int32Array, count: number): void {
    const { shapes } = this.rows;
    shapes.chooseFor(points[0]);
    const { law } = shapes;
    const { variances, matrix, scatter } = this;
    const { dof, dimensions } = this.tail;
    this.load(points, count);
    for (let d = 0; d < dimensions; d++) variances[d] = law.scale[packedIndex(d, d)] / law.likeness;
    // What a point says of the centre and of the overall width, against a Gaussian point. The shape lies between them.
    const ofCentre = 1 - 2 / (dof + dimensions + 2);
    const ofWidth = 1 - (dimensions + 2) / (dof + dimensions + 2);
    for (let round = 0, change = Infinity; round < FIT.mostRounds && change > FIT.tolerance; round++) {
      this.weigh(points, count, round > 0);
      this.gather(count, (ofWidth + ofCentre) / 2, law);
      change = round === 0 ? Infinity : 0;
      for (let k = 0; k < matrix.length; k++) matrix[k] = (law.scale[k] + scatter[k]) / (law.likeness + this.freedom);
      for (let d = 0; d < dimensions; d++) {
        const variance = matrix[packedIndex(d, d)];
        change = Math.max(change, Math.abs(variance / variances[d] - 1) * Math.sqrt(this.freedom / 2));
        variances[d] = variance;
      }
      factorise(matrix, 0, dimensions);
      invert(matrix, 0, dimensions);
    }
    this.share = 1 / (ofCentre * count);
    for (let d = 0; d < dimensions; d++) {
      this.doubts[d] = variances[d] * Math.max(0, 1 / (ofCentre * this.counts[d]) - this.share);
    }
    this.logMarginal = shapes.logMarginal(this.freedom + 1, scatter, 0);
  }

  /** Draws θ from q into a slot, straight after `fit`. Returns false if its centre is nowhere. */
  draw(events: TailedEvents, slot: number, random: Random): boolean {
    this.rows.shapes.drawWhitening(this.freedom + 1, this.scatter, 0, random, this.matrix);
    events.setWhitening(slot, this.matrix);
    events.setCentre(slot, this.home, 0);
    return this.displace(events, slot, this.mean, random);
  }

  /** Moves a slot's centre by a symmetric step, about as long as it is uncertain. */
  step(events: TailedEvents, slot: number, random: Random): boolean {
    events.chart.offset(this.home, 0, events.values, events.centreOf(slot), this.other);
    return this.displace(events, slot, this.other, random);
  }

  /** log p(θ) / q(θ), with centres at unit rate. For Σ that is the stand-in points' marginal over their likelihood. */
  logPriorRatio(events: TailedEvents, slot: number): number {
    const { offset, matrix, scatter } = this;
    const { dimensions, logUnitVolume } = this.rows.base.space;
    const { values } = events;
    events.chart.offset(this.home, 0, values, events.centreOf(slot), offset);
    for (let d = 0; d < dimensions; d++) offset[d] -= this.mean[d];
    events.writeScale(slot, this.share, this.doubts, 0, matrix);
    const logCentre = this.normal.logDensity(matrix, offset) - logUnitVolume;
    let spread = 0;
    for (let i = 0, row = slot * events.stride + events.at.whitening; i < dimensions; row += ++i) {
      for (let j = 0; j <= i; j++) {
        for (let k = 0; k <= i; k++) spread += values[row + j] * values[row + k] * scatter[packedIndex(j, k)];
      }
    }
    const logAtMean = logMarginalAtMean(this.freedom + 1, dimensions, logUnitVolume - values[slot * events.stride]);
    return this.logMarginal - (logAtMean - 0.5 * spread) - logCentre;
  }

  private displace(events: TailedEvents, slot: number, from: Float64Array, random: Random): boolean {
    const { offset, matrix } = this;
    events.writeScale(slot, this.share, this.doubts, 0, matrix);
    factorise(matrix, 0, offset.length);
    drawOffset(matrix, 0, 1, random, offset);
    for (let d = 0; d < offset.length; d++) offset[d] += from[d];
    return events.moveCentre(slot, this.home, offset);
  }

  private load(points: Int32Array, count: number): void {
    const { home, offset } = this;
    const { chart } = this.events;
    const { base } = this.rows;
    const { width, dimensions } = base.space;
    this.offsets = withRoom(this.offsets, count * dimensions);
    this.shares = withRoom(this.shares, count * dimensions).fill(1, 0, count * dimensions);
    this.weights = withRoom(this.weights, count).fill(1, 0, count);
    home.fill(0);
    for (let i = 0; i < count; i++) {
      const coordinates = base.arrayOf(points[i]);
      for (let d = 0, start = base.startOf(points[i]); d < width; d++) home[d] += coordinates[start + d];
    }
    for (let d = 0; d < width; d++) home[d] /= count;
    chart.lift(home, 0);
    chart.aim(home, 0);
    for (let i = 0; i < count; i++) {
      chart.offset(home, 0, base.arrayOf(points[i]), base.startOf(points[i]), offset);
      for (let d = 0; d < dimensions; d++) this.offsets[i * dimensions + d] = offset[d];
    }
  }

  /** Renews the shares, and if `matrix` holds a fitted whitening, the weights. */
  private weigh(points: Int32Array, count: number, isFitted: boolean): void {
    const { rows, tail, offsets, shares, variances, offset, mean } = this;
    const { dimensions } = tail;
    for (let i = 0; rows.hasErrors && i < count; i++) {
      for (let d = 0, own = rows.variancesOf(points[i]); d < dimensions; d++) {
        shares[i * dimensions + d] = variances[d] / (variances[d] + rows.variances[own + d]);
      }
    }
    for (let i = 0; isFitted && tail.dof < Infinity && i < count; i++) {
      for (let d = 0; d < dimensions; d++) {
        offset[d] = offsets[i * dimensions + d] - mean[d];
        if (rows.hasErrors) offset[d] *= Math.sqrt(shares[i * dimensions + d]);
      }
      this.weights[i] = tail.weightAt(squaredNorm(this.matrix, 0, dimensions, offset));
    }
  }

  /** Finds the mean, the freedom and the scatter. An axis that the errors blur most has its scatter made up from the prior. */
  private gather(count: number, worth: number, { scale, likeness }: CovarianceLaw): void {
    const { offsets, shares, weights, mean, totals, counts, squares, scatter, offset } = this;
    const dimensions = mean.length;
    let information = 0;
    for (let d = 0; d < dimensions; d++) {
      let [total, sum, plain, square] = [0, 0, 0, 0];
      for (let i = 0, at = d; i < count; i++, at += dimensions) {
        total += weights[i] * shares[at];
        sum += weights[i] * shares[at] * offsets[at];
        plain += shares[at];
        square += shares[at] * shares[at];
      }
      mean[d] = sum / total;
      totals[d] = total;
      counts[d] = plain;
      squares[d] = square;
      information += Math.sqrt(square) / dimensions;
    }
    information *= information;
    scatter.fill(0);
    for (let i = 0; i < count; i++) {
      for (let d = 0, k = 0; d < dimensions; d++) {
        offset[d] = shares[i * dimensions + d] * (offsets[i * dimensions + d] - mean[d]);
        for (let e = 0; e <= d; e++) scatter[k++] += weights[i] * offset[d] * offset[e];
      }
    }
    this.freedom = Math.round((worth * information * (count - 1)) / count);
    for (let d = 0, k = 0; d < dimensions; d++) {
      const trust = Math.min(1, squares[d] / information);
      offset[d] = Math.sqrt((trust * this.freedom * count) / (totals[d] * (count - 1)));
      for (let e = 0; e <= d; e++) scatter[k++] *= offset[d] * offset[e];
      scatter[k - 1] += ((1 - trust) * this.freedom * scale[k - 1]) / likeness;
    }
  }
}

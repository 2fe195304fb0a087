/** Events under which a point with error variances E is Student about the centre, with the scale matrix Σ + E. */
import { withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import { invert, logDiagonal, packedIndex, packedLength, productEntry, squaredNorm } from "../../../math/triangular.ts";
import type { Space } from "../space.ts";
import { Chart } from "./chart.ts";
import type { Rows } from "./rows.ts";
import { drawOffset, type Student } from "./student.ts";

export class TailedEvents {
  /** For each slot: log |W|, and then what `at` lists. */
  values: Float64Array = new Float64Array(0);
  readonly stride: number;
  /** Whether the event is in use as drawn; its centre as a place; the packed W with Wᵀ W = Σ⁻¹; its inverse; and Σ. */
  readonly at: Readonly<Record<"isDrawn" | "centre" | "whitening" | "factor" | "covariance", number>>;
  readonly chart: Chart;
  readonly triangle: number;
  private readonly space: Space;
  private readonly offset: Float64Array;
  private readonly other: Float64Array;
  private readonly matrix: Float64Array;

  constructor(
    readonly rows: Rows,
    readonly tail: Student,
  ) {
    this.space = rows.base.space;
    this.chart = new Chart(this.space);
    const { dimensions } = this.space;
    const triangle = packedLength(dimensions);
    const whitening = 2 + this.chart.length;
    this.at = { isDrawn: 1, centre: 2, whitening, factor: whitening + triangle, covariance: whitening + 2 * triangle };
    this.triangle = triangle;
    this.stride = whitening + 3 * triangle;
    this.offset = new Float64Array(dimensions);
    this.other = new Float64Array(dimensions);
    this.matrix = new Float64Array(triangle);
  }

  reserve(slotCount: number): void {
    this.values = withRoom(this.values, slotCount * this.stride);
  }

  /** How many numbers `save` writes. */
  get savedLength(): number {
    return this.stride;
  }

  save(slot: number, out: Float64Array, start: number): void {
    out.set(this.values.subarray(slot * this.stride, (slot + 1) * this.stride), start);
  }

  load(slot: number, saved: Float64Array, start: number): void {
    this.values.set(saved.subarray(start, start + this.stride), slot * this.stride);
  }

  copy(slot: number, from: TailedEvents, source: number): void {
    const { stride, values } = this;
    for (let i = 0; i < stride; i++) values[slot * stride + i] = from.values[source * stride + i];
  }

  /** Where a slot's centre begins in `values`. */
  centreOf(slot: number): number {
    return slot * this.stride + this.at.centre;
  }

  setCentre(slot: number, coordinates: Float64Array, start: number): void {
    for (let d = 0; d < this.space.width; d++) this.values[this.centreOf(slot) + d] = coordinates[start + d];
    this.chart.aim(this.values, this.centreOf(slot));
  }

  /** Puts the centre at an offset from a place, if there is such a point. */
  moveCentre(slot: number, place: Float64Array, offset: Float64Array): boolean {
    const isThere = this.chart.move(place, 0, offset, this.values, this.centreOf(slot));
    this.chart.aim(this.values, this.centreOf(slot));
    return isThere;
  }

  setWhitening(slot: number, whitening: Float64Array, start: number = 0): void {
    const { values, at } = this;
    const { dimensions } = this.space;
    const own = slot * this.stride;
    for (let i = 0; i < this.triangle; i++)
      values[own + at.factor + i] = values[own + at.whitening + i] = whitening[start + i];
    values[own] = logDiagonal(values, own + at.whitening, dimensions);
    invert(values, own + at.factor, dimensions);
    for (let i = 0, to = own + at.covariance; i < dimensions; i++) {
      for (let j = 0; j <= i; j++) values[to++] = productEntry(values, own + at.factor, i, j);
    }
  }

  /** Entry (row, column) of Σ. */
  covariance(slot: number, row: number, column: number): number {
    return this.values[slot * this.stride + this.at.covariance + packedIndex(row, column)];
  }

  /** Writes Σ times `share`, with the variances that begin at `start` on its diagonal. */
  writeScale(slot: number, share: number, variances: Float64Array, start: number, out: Float64Array): void {
    const from = slot * this.stride + this.at.covariance;
    for (let i = 0, k = 0; i < this.offset.length; i++) {
      for (let j = 0; j <= i; j++, k++) out[k] = share * this.values[from + k];
      out[k - 1] += variances[start + i];
    }
  }

  /** The greatest log density of any point. */
  logPeak(slot: number): number {
    return this.values[slot * this.stride] + this.tail.logPeak - this.space.logUnitVolume;
  }

  /** The log density of a true position, which has no error. */
  logDensity(slot: number, coordinates: Float64Array, start: number): number {
    const { values, offset } = this;
    this.chart.offset(values, this.centreOf(slot), coordinates, start, offset);
    const square = squaredNorm(values, slot * this.stride + this.at.whitening, offset.length, offset);
    return this.logPeak(slot) - this.tail.fall(square);
  }

  logLikelihood(slot: number, point: number): number {
    const { rows, offset, matrix } = this;
    const { base } = rows;
    if (!rows.hasErrors) return this.logDensity(slot, base.arrayOf(point), base.startOf(point));
    this.chart.offset(this.values, this.centreOf(slot), base.arrayOf(point), base.startOf(point), offset);
    this.writeScale(slot, 1, rows.variances, rows.variancesOf(point), matrix);
    return this.tail.logDensity(matrix, offset) - this.space.logUnitVolume;
  }

  /** The sum of `logLikelihood` over the first `count` points. */
  logLikelihoodOf(slot: number, points: Int32Array, count: number): number {
    let total = 0;
    for (let i = 0; i < count; i++) total += this.logLikelihood(slot, points[i]);
    return total;
  }

  /** `logLikelihood` of a run of fitted points, written from `out[0]`. Two axes without errors are unrolled. */
  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { values, tail, rows } = this;
    if (this.space.dimensions !== 2 || rows.hasErrors) {
      for (let point = first; point < end; point++) out[point - first] = this.logLikelihood(slot, point);
      return;
    }
    const { positions, dimensions } = rows.base.tree;
    const isFlat = this.space.radius === 0;
    const logPeak = this.logPeak(slot);
    const at = this.centreOf(slot);
    const xx = values[at + this.chart.length];
    const yx = values[at + this.chart.length + 1];
    const yy = values[at + this.chart.length + 2];
    for (let point = first; point < end; point++) {
      let x = positions[dimensions * point] - values[at];
      let y = positions[dimensions * point + 1] - values[at + 1];
      let stretch = 1;
      if (!isFlat) {
        const z = positions[dimensions * point + 2] - values[at + 2];
        const chord = x * x + y * y + z * z;
        const east = values[at + 3] * x + values[at + 4] * y;
        y = values[at + 6] * x + values[at + 7] * y + values[at + 8] * z;
        x = east === 0 && y === 0 ? 1 : east;
        stretch = chord / (x * x + y * y);
      }
      const u = xx * x;
      const v = yx * x + yy * y;
      out[point - first] = logPeak - tail.fall(stretch * (u * u + v * v));
    }
  }

  /** The bounding box of the region where a point's log density may exceed `logLevel`; false if there is none. */
  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const { width, dimensions } = this.space;
    const { greatest } = this.rows;
    const fall = this.logPeak(slot) - logLevel;
    if (!(fall > 0)) return false;
    const square = this.tail.squareAt(fall);
    for (let d = 0; d < width; d++) {
      const axis = d - (width - dimensions);
      const variance =
        width > dimensions && d < 3
          ? this.covariance(slot, 0, 0) + this.covariance(slot, 1, 1) + Math.max(greatest[0], greatest[1])
          : this.covariance(slot, axis, axis) + greatest[axis];
      box[2 * d] = this.values[this.centreOf(slot) + d] - Math.sqrt(square * variance);
      box[2 * d + 1] = this.values[this.centreOf(slot) + d] + Math.sqrt(square * variance);
    }
    return true;
  }

  /** Draws an offspring's true offset and its offset as measured, given its u and where its variances begin. */
  drawOffsets(
    slot: number,
    weight: number,
    variances: number,
    random: Random,
    truth: Float64Array,
    measured: Float64Array,
  ): void {
    const { rows } = this;
    drawOffset(this.values, slot * this.stride + this.at.factor, 1 / Math.sqrt(weight), random, truth);
    for (let d = 0; d < truth.length; d++) {
      measured[d] = truth[d];
      if (rows.hasErrors) measured[d] += Math.sqrt(rows.variances[variances + d] / weight) * random.normal();
    }
  }

  /** Draws an offspring, in stored coordinates. Returns whether there is one. */
  drawOffspring(slot: number, variances: number, random: Random, out: Float64Array): boolean {
    this.drawOffsets(slot, this.tail.drawWeight(random), variances, random, this.other, this.offset);
    return this.chart.move(this.values, this.centreOf(slot), this.offset, out, 0);
  }
}

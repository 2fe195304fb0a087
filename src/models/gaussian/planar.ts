/** The Gaussian model in two flat dimensions, the usual case, with its hot loops written out. */
import { fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { LOG_TWO_PI } from "../../math/special.ts";
import { type Box, drawUniform } from "../../process/axes.ts";
import type { Guides } from "../../process/guides.ts";
import { GaussianModel, SUMMARY } from "./model.ts";
import { planarGuides } from "./planar-guides.ts";
import type { Plane } from "./plane.ts";

export class PlanarModel extends GaussianModel implements Plane {
  private readonly ellipticGuides: Guides = planarGuides(this, this.prior);
  /** Room for a summary, and for a position. */
  private readonly lone: Float64Array = new Float64Array(this.summaryStride);
  private readonly place: Float64Array = new Float64Array(2);

  get guides(): Guides | undefined {
    return this.hasOwnMatrices ? this.ellipticGuides : undefined;
  }

  project(points: Int32Array, count: number, out: Float64Array): number {
    const logStretch = this.stretches.logs[this.tree.patternOf(points[0])];
    const shrink = logStretch === 0 ? 1 : Math.exp(-logStretch);
    const x = this.arrayOf(points[0])[this.startOf(points[0])];
    const y = this.arrayOf(points[0])[this.startOf(points[0]) + 1];
    const { positions, dimensions } = this.tree;
    const stored = this.dataset.rows.length;
    for (let i = 0; i < count; i++) {
      const point = points[i];
      const coordinates = point < stored ? positions : this.arrayOf(point);
      const start = dimensions * (point < stored ? point : point - stored);
      out[2 * i] = shrink * (coordinates[start] - x);
      out[2 * i + 1] = shrink * (coordinates[start + 1] - y);
    }
    return logStretch;
  }

  projectCluster(slot: number, _anchor: number, out: Float64Array, start: number): number {
    out[start] = this.moments.size(slot);
    this.moments.writeMean(slot, out, start + 1);
    this.moments.writeScatter(slot, out, start + 3);
    const square = this.stretches.squareOf(slot);
    for (let i = 1; square !== 1 && i < 6; i++) out[start + i] /= i < 3 ? Math.sqrt(square) : square;
    return this.stretches.logOf(slot);
  }

  override add(slot: number, point: number): void {
    this.moments.changeInPlane(slot, this.arrayOf(point), this.startOf(point), 1);
    if (this.tree.patterns) this.stretches.place(slot, this.tree.patternOf(point));
    this.isCurrent[slot] = 0;
  }

  override remove(slot: number, point: number): void {
    this.moments.changeInPlane(slot, this.arrayOf(point), this.startOf(point), -1);
    this.isCurrent[slot] = 0;
  }

  override logPredictive(slot: number, point: number): number {
    const at = this.summaryOf(slot);
    const coordinates = this.arrayOf(point);
    const start = this.startOf(point);
    const { summaries } = this;
    const size = this.moments.size(slot);
    const x = coordinates[start] - summaries[at + 2];
    const y = coordinates[start + 1] - summaries[at + 3];
    const square = Math.abs(x * (summaries[at + 4] * x + 2 * summaries[at + 5] * y) + summaries[at + 6] * y * y);
    return summaries[at + SUMMARY.logPeak] - 0.5 * (this.prior.dof + size) * fastLog(1 + square * (size / (size + 1)));
  }

  override logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { positions, dimensions } = this.tree;
    const { values, stride } = this.events;
    const at = slot * stride;
    const logPeak = values[at];
    const centreX = values[at + 1];
    const centreY = values[at + 2];
    const xx = values[at + 3];
    const yx = values[at + 4];
    const yy = values[at + 5];
    for (let point = first; point < end; point++) {
      const x = positions[dimensions * point] - centreX;
      const u = xx * x;
      const v = yx * x + yy * (positions[dimensions * point + 1] - centreY);
      out[point - first] = logPeak - 0.5 * (u * u + v * v);
    }
  }

  override drawParameters(slot: number, random: Random): void {
    this.drawEvent(slot, this.summaries, this.summaryOf(slot), this.moments.size(slot), random);
  }

  override drawFromPrior(slot: number, random: Random, box: Box, pattern?: number): void {
    const { lone, place } = this;
    const { scale } = this.prior;
    this.stretches.place(slot, pattern);
    const determinant = (scale[0] * scale[2] - scale[1] * scale[1]) * this.stretches.squareOf(slot);
    drawUniform(box, this.dataset.domain.axes, random, place);
    this.space.embed(place, lone, SUMMARY.mean);
    lone[4] = scale[2] / determinant;
    lone[5] = -scale[1] / determinant;
    lone[6] = scale[0] / determinant;
    this.drawEvent(slot, lone, 0, 0, random);
  }

  override drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const { values, factors, stride } = this.events;
    const { place } = this;
    const across = random.normal();
    place[0] = values[slot * stride + 1] + factors[3 * slot] * across;
    place[1] = values[slot * stride + 2] + factors[3 * slot + 1] * across + factors[3 * slot + 2] * random.normal();
    this.space.locate(place, 0, position);
    return 0;
  }

  /** From the summary of `size` points. With none, the covariance is the prior's, and the centre is the summary's mean. */
  private drawEvent(slot: number, summaries: Float64Array, at: number, size: number, random: Random): void {
    const { events } = this;
    // Bartlett's factor times the root of the precision gives W, and the inverse of W gives the centre's spread.
    const dof = this.prior.likeness + Math.max(0, size - 1);
    const inverseDeterminant = summaries[at + 4] * summaries[at + 6] - summaries[at + 5] ** 2;
    const rootYY = Math.sqrt(summaries[at + 6]);
    const rootXX = Math.sqrt(Math.max(inverseDeterminant / summaries[at + 6], 1e-15 * summaries[at + 4]));
    const second = Math.sqrt(Math.max(1e-30, random.gamma((dof + 1) / 2, 0.5)));
    const xx = rootXX * Math.sqrt(Math.max(1e-30, random.gamma(dof / 2, 0.5)));
    const yx = rootXX * random.normal() + (second * summaries[at + 5]) / rootYY;
    const yy = second * rootYY;
    const { values, factors } = events;
    const x = 1 / xx;
    const y = 1 / yy;
    factors[3 * slot] = x;
    factors[3 * slot + 1] = -yx * x * y;
    factors[3 * slot + 2] = y;
    const across = size > 0 ? (random.normal() * x) / Math.sqrt(size) : 0;
    const along = size > 0 ? random.normal() / Math.sqrt(size) : 0;
    const to = slot * events.stride;
    values[to] = fastLog(xx * yy) - LOG_TWO_PI - this.space.logUnitVolume;
    values[to + 1] = summaries[at + 2] + across;
    values[to + 2] = summaries[at + 3] + (along - yx * across) * y;
    values[to + 3] = xx;
    values[to + 4] = yx;
    values[to + 5] = yy;
  }

  /** Where the general summary has a root of (Ψ + S)⁻¹, this one has that matrix itself, which needs no square root. */
  protected override summarise(slot: number, at: number): void {
    const { summaries, prior } = this;
    const { values, stride } = this.moments;
    const from = slot * stride;
    const size = values[from];
    const x = values[from + 3] / size;
    const y = values[from + 4] / size;
    const square = this.stretches.squareOf(slot);
    const xx = square * prior.scale[0] + Math.max(0, values[from + 5] - x * values[from + 3]);
    const xy = square * prior.scale[1] + values[from + 6] - x * values[from + 4];
    const yy = square * prior.scale[2] + Math.max(0, values[from + 7] - y * values[from + 4]);
    const determinant = Math.max(xx * yy - xy * xy, 1e-15 * xx * yy);
    const halfLogDeterminant = 0.5 * fastLog(determinant);
    summaries[at + SUMMARY.logPeak] = prior.logSizeTerm(size + 1) - prior.logSizeTerm(size) - halfLogDeterminant;
    summaries[at + SUMMARY.halfLogDeterminant] = halfLogDeterminant;
    summaries[at + 2] = values[from + 1] + x;
    summaries[at + 3] = values[from + 2] + y;
    summaries[at + 4] = yy / determinant;
    summaries[at + 5] = -xy / determinant;
    summaries[at + 6] = xx / determinant;
  }
}

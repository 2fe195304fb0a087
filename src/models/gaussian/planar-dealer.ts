/**
 * Deals points between the two halves of a split in the plane, by rank-one updates.
 *
 * A point x that joins n others changes their B = Ψ + S by c o oᵀ, where o = x - x̄ and c = n / (n + 1). With v = B⁻¹ o
 * and t = 1 + c oᵀ v, the determinant is multiplied by t, and B⁻¹ falls by c v vᵀ / t. The predictive is in proportion to
 * (d + n - 2) c |B|^(-1/2) t^(-(d + n) / 2).
 */
import { withRoom } from "../../math/arrays.ts";
import { fastExp, fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import type { Dealer } from "../../process/guides.ts";
import type { CovariancePrior } from "./covariance-prior.ts";
import type { Plane } from "./plane.ts";

/** Where a half holds n, x̄, B⁻¹, |B|^(-1/2) against its start, c, and its weight at x̄. */
const SIZE = 0;
const X = 1;
const Y = 2;
const XX = 3;
const XY = 4;
const YY = 5;
const ROOT = 6;
const SHARE = 7;
const PEAK = 8;
const SECOND = 9;
const MOST_LOG_ODDS = 60;

export class PlanarDealer implements Dealer {
  private offsets: Float64Array = new Float64Array(0);
  private count = 0;
  private logStretch = 0;
  private readonly halves: Float64Array = new Float64Array(2 * SECOND);
  /** The size, mean and packed scatter of one half, and then of the other. */
  private readonly pair: Float64Array = new Float64Array(12);

  constructor(
    private readonly plane: Plane,
    private readonly prior: CovariancePrior,
  ) {}

  load(points: Int32Array, count: number): void {
    if (this.offsets.length < 2 * count) this.offsets = withRoom(this.offsets, 2 * count);
    this.logStretch = this.plane.project(points, count, this.offsets);
    this.count = count;
  }

  /** The second half's sums are about its own anchor, so that a narrow half far from the first is not lost in rounding. */
  logGain(sides: Uint8Array): number {
    const { offsets, count } = this;
    const shiftX = offsets[2];
    const shiftY = offsets[3];
    let size = 0;
    let x0 = 0;
    let y0 = 0;
    let xx0 = 0;
    let xy0 = 0;
    let yy0 = 0;
    let x1 = 0;
    let y1 = 0;
    let xx1 = 0;
    let xy1 = 0;
    let yy1 = 0;
    for (let i = 0; i < count; i++) {
      const side = sides[i];
      const x = (1 - side) * offsets[2 * i];
      const y = (1 - side) * offsets[2 * i + 1];
      const u = side * (offsets[2 * i] - shiftX);
      const v = side * (offsets[2 * i + 1] - shiftY);
      size += side;
      x0 += x;
      y0 += y;
      xx0 += x * x;
      xy0 += x * y;
      yy0 += y * y;
      x1 += u;
      y1 += v;
      xx1 += u * u;
      xy1 += u * v;
      yy1 += v * v;
    }
    const { pair } = this;
    const rest = count - size;
    pair[0] = rest;
    pair[1] = x0 / rest;
    pair[2] = y0 / rest;
    pair[3] = xx0 - (x0 * x0) / rest;
    pair[4] = xy0 - (x0 * y0) / rest;
    pair[5] = yy0 - (y0 * y0) / rest;
    pair[6] = size;
    pair[7] = shiftX + x1 / size;
    pair[8] = shiftY + y1 / size;
    pair[9] = xx1 - (x1 * x1) / size;
    pair[10] = xy1 - (x1 * y1) / size;
    pair[11] = yy1 - (y1 * y1) / size;
    return this.logGainOfPair();
  }

  logGainOf(first: number, second: number, anchor: number): number {
    this.logStretch = this.plane.projectCluster(first, anchor, this.pair, 0);
    this.plane.projectCluster(second, anchor, this.pair, 6);
    return this.logGainOfPair();
  }

  deal(sides: Uint8Array, shape: number, random: Random): number {
    return this.run(sides, shape, -Infinity, random);
  }

  logProbability(sides: Uint8Array, shape: number, logLeast: number): number {
    return this.run(sides, shape, logLeast, undefined);
  }

  private logGainOfPair(): number {
    const { pair } = this;
    const count = pair[0] + pair[6];
    const gapX = pair[7] - pair[1];
    const gapY = pair[8] - pair[2];
    const weight = (pair[0] * pair[6]) / count;
    const xx = pair[3] + pair[9] + weight * gapX * gapX;
    const xy = pair[4] + pair[10] + weight * gapX * gapY;
    const yy = pair[5] + pair[11] + weight * gapY * gapY;
    return (
      2 * this.logStretch +
      this.logMarginal(pair[0], pair[3], pair[4], pair[5]) +
      this.logMarginal(pair[6], pair[9], pair[10], pair[11]) -
      this.logMarginal(count, xx, xy, yy)
    );
  }

  private logMarginal(size: number, xx: number, xy: number, yy: number): number {
    const { scale } = this.prior;
    const diagonal = (scale[0] + xx) * (scale[2] + yy);
    return this.prior.logMarginal(size, 0.5 * fastLog(Math.max(diagonal - (scale[1] + xy) ** 2, 1e-15 * diagonal)));
  }

  private run(sides: Uint8Array, shape: number, logLeast: number, random: Random | undefined): number {
    const { halves, offsets, count } = this;
    const { dof } = this.prior;
    this.start(0, 0, shape);
    this.start(SECOND, 2, shape);
    let logProbability = 0;
    let oddsAgainst = 1;
    for (let i = 2; i < count; i++) {
      const x0 = offsets[2 * i] - halves[X];
      const y0 = offsets[2 * i + 1] - halves[Y];
      const x1 = offsets[2 * i] - halves[SECOND + X];
      const y1 = offsets[2 * i + 1] - halves[SECOND + Y];
      const square0 = x0 * (halves[XX] * x0 + 2 * halves[XY] * y0) + halves[YY] * y0 * y0;
      const square1 = x1 * (halves[SECOND + XX] * x1 + 2 * halves[SECOND + XY] * y1) + halves[SECOND + YY] * y1 * y1;
      const growth0 = 1 + halves[SHARE] * Math.abs(square0);
      const growth1 = 1 + halves[SECOND + SHARE] * Math.abs(square1);
      const exponent =
        0.5 * ((dof + halves[SIZE]) * fastLog(growth0) - (dof + halves[SECOND + SIZE]) * fastLog(growth1));
      const cut = exponent > -MOST_LOG_ODDS ? Math.min(exponent, MOST_LOG_ODDS) : -MOST_LOG_ODDS;
      const second = halves[SECOND + PEAK] * fastExp(cut);
      const total = halves[PEAK] + second;
      if (random) sides[i] = Number(random.uniform() * total < second);
      const side = sides[i];
      const at = SECOND * side;
      oddsAgainst *= total / (side === 1 ? second : halves[PEAK]);
      if (oddsAgainst > 1e9) {
        logProbability -= Math.log(oddsAgainst);
        oddsAgainst = 1;
        if (logProbability < logLeast) break;
      }
      const x = side === 1 ? x1 : x0;
      const y = side === 1 ? y1 : y0;
      const shrink = 1 / (side === 1 ? growth1 : growth0);
      const u = halves[at + XX] * x + halves[at + XY] * y;
      const v = halves[at + XY] * x + halves[at + YY] * y;
      const factor = halves[at + SHARE] * shrink;
      const step = 1 - halves[at + SHARE];
      const size = ++halves[at + SIZE];
      halves[at + X] += step * x;
      halves[at + Y] += step * y;
      halves[at + XX] -= factor * u * u;
      halves[at + XY] -= factor * u * v;
      halves[at + YY] -= factor * v * v;
      halves[at + ROOT] *= Math.sqrt(shrink);
      halves[at + SHARE] = size / (size + 1);
      halves[at + PEAK] = (size + shape) * (dof + size - 2) * halves[at + SHARE] * halves[at + ROOT];
    }
    return logProbability - fastLog(oddsAgainst);
  }

  private start(at: number, from: number, shape: number): void {
    const { halves, offsets } = this;
    const { scale, dof } = this.prior;
    const determinant = scale[0] * scale[2] - scale[1] * scale[1];
    halves[at + SIZE] = 1;
    halves[at + X] = offsets[from];
    halves[at + Y] = offsets[from + 1];
    halves[at + XX] = scale[2] / determinant;
    halves[at + XY] = -scale[1] / determinant;
    halves[at + YY] = scale[0] / determinant;
    halves[at + ROOT] = 1;
    halves[at + SHARE] = 0.5;
    halves[at + PEAK] = (1 + shape) * (dof - 1) * 0.5;
  }
}

/**
 * A draft cluster in the plane. With B = Ψ + S and o = x - x̄, a point that joins n others multiplies |B| by
 * 1 + oᵀ B⁻¹ o n / (n + 1), and one of n that leaves multiplies it by 1 - oᵀ B⁻¹ o n / (n - 1).
 */
import { withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import type { Draft } from "../../process/guides.ts";
import type { CovariancePrior } from "./covariance-prior.ts";
import type { Plane } from "./plane.ts";

export class PlanarDraft implements Draft {
  /** Each point's offset from the first. */
  private offsets: Float64Array = new Float64Array(0);
  /** The log of the area that a unit square of offsets stands for. */
  private logArea = 0;
  private size = 0;
  private sumX = 0;
  private sumY = 0;
  private sumXX = 0;
  private sumXY = 0;
  private sumYY = 0;
  /** Whether the fields below follow the sums. */
  private isCurrent = false;
  private x = 0;
  private y = 0;
  /** B⁻¹. */
  private xx = 0;
  private xy = 0;
  private yy = 0;
  private halfLogDeterminant = 0;
  /** The log predictive at the mean, for a point that joins and for a member. */
  private logJoiningPeak = 0;
  private logMemberPeak = 0;

  constructor(
    private readonly plane: Plane,
    private readonly prior: CovariancePrior,
  ) {}

  get hasManyScales(): boolean {
    return this.prior.hasManyScales;
  }

  start(points: Int32Array, count: number): void {
    if (this.offsets.length < 2 * count) this.offsets = withRoom(this.offsets, 2 * count);
    this.logArea = 2 * this.plane.project(points, count, this.offsets);
    this.size = 1;
    this.sumX = this.sumY = this.sumXX = this.sumXY = this.sumYY = 0;
    this.isCurrent = false;
  }

  change(place: number, sign: number): void {
    const x = this.offsets[2 * place];
    const y = this.offsets[2 * place + 1];
    this.size += sign;
    this.sumX += sign * x;
    this.sumY += sign * y;
    this.sumXX += sign * x * x;
    this.sumXY += sign * x * y;
    this.sumYY += sign * y * y;
    this.isCurrent = false;
  }

  logPredictive(place: number, isMember: boolean): number {
    if (!this.isCurrent) this.summarise();
    const { size } = this;
    const x = this.offsets[2 * place] - this.x;
    const y = this.offsets[2 * place + 1] - this.y;
    const square = size * Math.abs(x * (this.xx * x + 2 * this.xy * y) + this.yy * y * y);
    const power = 0.5 * (this.prior.dof + size);
    return isMember
      ? this.logMemberPeak + (power - 1) * fastLog(Math.max(1e-12, 1 - square / (size - 1)))
      : this.logJoiningPeak - power * fastLog(1 + square / (size + 1));
  }

  logMarginal(): number {
    if (!this.isCurrent) this.summarise();
    return this.prior.logMarginal(this.size, this.halfLogDeterminant) - (this.size - 1) * this.logArea;
  }

  logMarginalOfBall(size: number, square: number): number {
    const { scale } = this.prior;
    const scatter = ((size - 1) * square) / 4;
    const determinant = (scale[0] + scatter) * (scale[2] + scatter) - scale[1] * scale[1];
    return this.prior.logMarginal(size, 0.5 * fastLog(determinant));
  }

  private summarise(): void {
    const { prior, size } = this;
    const { scale } = prior;
    this.x = this.sumX / size;
    this.y = this.sumY / size;
    const xx = scale[0] + Math.max(0, this.sumXX - this.x * this.sumX);
    const xy = scale[1] + this.sumXY - this.x * this.sumY;
    const yy = scale[2] + Math.max(0, this.sumYY - this.y * this.sumY);
    const determinant = Math.max(xx * yy - xy * xy, 1e-15 * xx * yy);
    const reciprocal = 1 / determinant;
    this.xx = yy * reciprocal;
    this.xy = -xy * reciprocal;
    this.yy = xx * reciprocal;
    this.halfLogDeterminant = 0.5 * fastLog(determinant);
    const logSizeTerm = prior.logSizeTerm(size);
    const logSpread = this.halfLogDeterminant + this.logArea;
    this.logJoiningPeak = prior.logSizeTerm(size + 1) - logSizeTerm - logSpread;
    if (size > 1) this.logMemberPeak = logSizeTerm - prior.logSizeTerm(size - 1) - logSpread;
    this.isCurrent = true;
  }
}

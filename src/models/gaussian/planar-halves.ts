/**
 * The predictives of the two halves of a split in the plane, kept by rank-one updates.
 *
 * A point x changes a half's A = Ψ + S by c o oᵀ, where o = x - x̄, and c = n / (n + 1) on joining and -n / (n - 1) on
 * leaving. With v = A⁻¹ o and t = 1 + c oᵀ v, the determinant is multiplied by t, and A⁻¹ falls by c v vᵀ / t.
 */
import { fastLog } from "../../math/fast.ts";
import type { Halves } from "../../process/cluster-model.ts";
import type { CovariancePrior } from "./covariance-prior.ts";

/** Gives points their two coordinates. */
export interface Plane {
  /** Makes the plane the one for points near this one. */
  aimAt(point: number): void;
  project(point: number, out: Float64Array): void;
}

/** Its numbers are fields, which cost far less to reach than an array's entries. Terms that both halves share are left out. */
class Half {
  private size = 0;
  private logPeak = 0;
  private halfLogDeterminant = 0;
  private x = 0;
  private y = 0;
  /** A⁻¹. */
  private xx = 0;
  private xy = 0;
  private yy = 0;
  /** log t for the last point scored. */
  private logGrowth = 0;

  constructor(private readonly prior: CovariancePrior) {}

  start(x: number, y: number): void {
    const { scale } = this.prior;
    const determinant = scale[0] * scale[2] - scale[1] * scale[1];
    this.size = 1;
    this.halfLogDeterminant = 0;
    this.x = x;
    this.y = y;
    this.xx = scale[2] / determinant;
    this.xy = -scale[1] / determinant;
    this.yy = scale[0] / determinant;
    this.findPeak();
  }

  change(pointX: number, pointY: number, sign: number): void {
    const x = pointX - this.x;
    const y = pointY - this.y;
    const u = this.xx * x + this.xy * y;
    const v = this.xy * x + this.yy * y;
    const step = sign / (this.size + sign);
    // The limit keeps t positive, whatever rounding has done to A⁻¹.
    const growth = Math.max(1e-9, 1 + Math.abs(x * u + y * v) * step * this.size);
    const factor = (step * this.size) / growth;
    this.size += sign;
    this.x += step * x;
    this.y += step * y;
    this.xx -= factor * u * u;
    this.xy -= factor * u * v;
    this.yy -= factor * v * v;
    this.halfLogDeterminant += 0.5 * (sign > 0 ? this.logGrowth : fastLog(growth));
    this.findPeak();
  }

  logPredictive(pointX: number, pointY: number): number {
    const x = pointX - this.x;
    const y = pointY - this.y;
    const square = Math.abs(x * (this.xx * x + 2 * this.xy * y) + this.yy * y * y);
    this.logGrowth = fastLog(1 + square * (this.size / (this.size + 1)));
    return this.logPeak - 0.5 * (this.prior.dof + this.size) * this.logGrowth;
  }

  /** In the plane, the gamma functions of the predictive cancel to d + n - 2. */
  private findPeak(): void {
    this.logPeak = fastLog(((this.prior.dof + this.size - 2) * this.size) / (this.size + 1)) - this.halfLogDeterminant;
  }
}

export class PlanarHalves implements Halves {
  private readonly halves: readonly Half[];
  private readonly place: Float64Array = new Float64Array(2);

  constructor(
    private readonly plane: Plane,
    prior: CovariancePrior,
  ) {
    this.halves = [new Half(prior), new Half(prior)];
  }

  start(first: number, second: number): void {
    const { plane, place, halves } = this;
    plane.aimAt(first);
    plane.project(first, place);
    halves[0].start(place[0], place[1]);
    plane.project(second, place);
    halves[1].start(place[0], place[1]);
  }

  logOdds(point: number): number {
    const { place, halves } = this;
    this.plane.project(point, place);
    return halves[1].logPredictive(place[0], place[1]) - halves[0].logPredictive(place[0], place[1]);
  }

  join(side: number): void {
    this.halves[side].change(this.place[0], this.place[1], 1);
  }

  leave(side: number, point: number): void {
    this.plane.project(point, this.place);
    this.halves[side].change(this.place[0], this.place[1], -1);
  }
}

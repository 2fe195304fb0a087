/**
 * A rough predictive density, which guides the cluster moves' proposals. It takes in a slot's points one by one: each
 * counts for less the further out it lies and the greater its errors are. It forgets none that leaves.
 */
import { withRoom } from "../../../math/arrays.ts";
import type { TailedEvents } from "./events.ts";
import type { Members } from "./members.ts";
import { Student } from "./student.ts";

export class Guide {
  /** For each slot: Σ's degrees of freedom, the first point as a place, the mean from there, its variances, and Σ. */
  private values: Float64Array = new Float64Array(0);
  private readonly stride: number;
  private readonly mean: number;
  private readonly doubts: number;
  private readonly covariance: number;
  private readonly tail: Student;
  private readonly offset: Float64Array;
  private readonly whitened: Float64Array;
  private readonly matrix: Float64Array;

  constructor(
    private readonly events: TailedEvents,
    private readonly members: Members,
  ) {
    const { dimensions } = events.tail;
    this.mean = 1 + events.chart.length;
    this.doubts = this.mean + dimensions;
    this.covariance = this.doubts + dimensions;
    this.stride = this.covariance + events.triangle;
    this.tail = new Student(dimensions);
    this.offset = new Float64Array(dimensions);
    this.whitened = new Float64Array(dimensions);
    this.matrix = new Float64Array(events.triangle);
  }

  reserve(slotCount: number): void {
    this.values = withRoom(this.values, slotCount * this.stride);
  }

  logPredictive(slot: number, point: number): number {
    const { lists, sizes, guided } = this.members;
    const at = slot * this.stride;
    for (; guided[slot] < sizes[slot]; guided[slot]++) {
      if (guided[slot] === 0) this.start(at, lists[slot][0]);
      else this.takeIn(at, lists[slot][guided[slot]]);
    }
    this.tail.setDof(1 / (1 / this.events.tail.dof + 1 / this.values[at]));
    return this.logDensity(at, point, this.tail) - this.events.rows.base.space.logUnitVolume;
  }

  private start(at: number, point: number): void {
    const { values } = this;
    const { rows, chart } = this.events;
    const { base } = rows;
    rows.shapes.chooseFor(point);
    const { scale, likeness } = rows.shapes.law;
    values[at] = likeness;
    for (let d = 0; d < base.space.width; d++) values[at + 1 + d] = base.arrayOf(point)[base.startOf(point) + d];
    chart.aim(values, at + 1);
    for (let i = 0, k = 0; i < this.offset.length; i++) {
      for (let j = 0; j <= i; j++, k++) values[at + this.covariance + k] = scale[k] / likeness;
      values[at + this.mean + i] = 0;
      values[at + this.doubts + i] = scale[k - 1] / likeness + rows.variances[rows.variancesOf(point) + i];
    }
  }

  /** A step of Kalman's filter for the mean, and one of a running mean for Σ. */
  private takeIn(at: number, point: number): void {
    const { values, offset, whitened, covariance } = this;
    const { rows, tail } = this.events;
    this.logDensity(at, point, tail);
    let square = 0;
    for (let d = 0; d < offset.length; d++) square += whitened[d] * whitened[d];
    const weight = tail.weightAt(square);
    const share = 1 / ++values[at];
    for (let i = 0, k = at + covariance; i < offset.length; i++) {
      const own = values[k + i];
      const doubt = values[at + this.doubts + i];
      const variance = own + rows.variances[rows.variancesOf(point) + i];
      const gain = doubt / (doubt + variance / weight);
      values[at + this.mean + i] += gain * offset[i];
      values[at + this.doubts + i] = doubt * (1 - gain);
      offset[i] *= Math.sqrt((weight * own) / (variance + doubt));
      for (let j = 0; j <= i; j++, k++) values[k] += share * (offset[i] * offset[j] - values[k]);
    }
  }

  /** Leaves the point's offset from the mean in `offset` and `whitened`. */
  private logDensity(at: number, point: number, tail: Student): number {
    const { values, offset, whitened, matrix } = this;
    const { rows, chart } = this.events;
    const variances = rows.variancesOf(point);
    chart.offset(values, at + 1, rows.base.arrayOf(point), rows.base.startOf(point), offset);
    for (let i = 0, k = 0; i < offset.length; i++) {
      whitened[i] = offset[i] -= values[at + this.mean + i];
      for (let j = 0; j <= i; j++, k++) matrix[k] = values[at + this.covariance + k];
      matrix[k - 1] += values[at + this.doubts + i] + rows.variances[variances + i];
    }
    return tail.logDensity(matrix, whitened);
  }
}

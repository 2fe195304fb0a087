/** The draws that pass through each point's u and true offset, given which Σ is conjugate. Neither is kept. */
import type { Random } from "../../../math/random.ts";
import { factorise, packedIndex, squaredNorm } from "../../../math/triangular.ts";
import type { TailedEvents } from "./events.ts";
import { whiten } from "./student.ts";

export class Latents {
  private readonly place: Float64Array;
  private readonly offset: Float64Array;
  private readonly truth: Float64Array;
  private readonly measured: Float64Array;
  private readonly matrix: Float64Array;
  private readonly whitening: Float64Array;

  constructor(private readonly events: TailedEvents) {
    const { dimensions } = events.tail;
    this.place = new Float64Array(events.chart.length);
    this.offset = new Float64Array(dimensions);
    this.truth = new Float64Array(dimensions);
    this.measured = new Float64Array(dimensions);
    this.matrix = new Float64Array(events.triangle);
    this.whitening = new Float64Array(events.triangle);
  }

  /** Draws Σ for the chosen pattern: from the prior, or given a packed scatter of `size` points about the centre. */
  drawShape(slot: number, random: Random, size: number = 0, scatter?: Float64Array, start: number = 0): void {
    this.events.rows.shapes.drawWhitening(size + 1, scatter, start, random, this.whitening);
    this.events.setWhitening(slot, this.whitening);
  }

  /** Draws the event of a lone point: Σ and an offspring's offset from the prior, and the centre that far back. */
  drawLone(slot: number, point: number, random: Random): void {
    const { events, place, offset, truth, measured, matrix } = this;
    const { rows, chart, tail } = events;
    const { base } = rows;
    for (let d = 0; d < base.space.width; d++) place[d] = base.arrayOf(point)[base.startOf(point) + d];
    chart.aim(place, 0);
    rows.shapes.chooseFor(point);
    let weight: number;
    do {
      weight = tail.drawWeight(random);
      this.drawShape(slot, random);
      events.drawOffsets(slot, weight, rows.variancesOf(point), random, truth, measured);
      for (let d = 0; d < offset.length; d++) offset[d] = -measured[d];
    } while (!events.moveCentre(slot, place, offset));
    if (base.space.radius === 0) return;
    // East and north have turned on the way to the centre, so the true offset turns too, and Σ is drawn given it.
    chart.offset(events.values, events.centreOf(slot), place, 0, offset);
    const turn = Math.atan2(offset[1], offset[0]) - Math.atan2(measured[1], measured[0]);
    const [east, north] = truth;
    truth[0] = east * Math.cos(turn) - north * Math.sin(turn);
    truth[1] = east * Math.sin(turn) + north * Math.cos(turn);
    this.addTruth(weight, matrix.fill(0), 0);
    this.drawShape(slot, random, 1, matrix);
  }

  /** Draws a member's u and true offset z, and adds u z zᵀ to a packed scatter. */
  addMember(slot: number, point: number, random: Random, scatter: Float64Array, start: number): void {
    const { events, offset, truth, measured, matrix } = this;
    const { rows, chart, tail, values } = events;
    const dimensions = offset.length;
    chart.offset(values, events.centreOf(slot), rows.base.arrayOf(point), rows.base.startOf(point), offset);
    if (!rows.hasErrors) {
      for (let d = 0; d < dimensions; d++) truth[d] = offset[d];
      const square = squaredNorm(values, slot * events.stride + events.at.whitening, dimensions, offset);
      this.addTruth(tail.drawWeight(random, square), scatter, start);
      return;
    }
    events.writeScale(slot, 1, rows.variances, rows.variancesOf(point), matrix);
    factorise(matrix, 0, dimensions);
    measured.set(offset);
    const weight = tail.drawWeight(random, whiten(matrix, measured));
    // A draw from the prior, corrected by Σ (Σ + E)⁻¹ times what its measurement misses by, is one from the posterior.
    events.drawOffsets(slot, weight, rows.variancesOf(point), random, truth, measured);
    for (let d = 0; d < dimensions; d++) offset[d] -= measured[d];
    whiten(matrix, offset);
    for (let i = dimensions - 1; i >= 0; i--) {
      for (let j = i + 1; j < dimensions; j++) offset[i] -= matrix[packedIndex(j, i)] * offset[j];
      offset[i] /= matrix[packedIndex(i, i)];
      for (let d = 0; d < dimensions; d++) truth[d] += events.covariance(slot, d, i) * offset[i];
    }
    this.addTruth(weight, scatter, start);
  }

  private addTruth(weight: number, scatter: Float64Array, start: number): void {
    const { truth } = this;
    for (let i = 0, at = start; i < truth.length; i++) {
      for (let j = 0; j <= i; j++) scatter[at++] += weight * truth[i] * truth[j];
    }
  }
}

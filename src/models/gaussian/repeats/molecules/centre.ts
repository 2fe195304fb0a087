/** What some rows say of their molecule's position, under a flat prior, and of its τ. Lengths are in units of σ. */

import type { Random } from "../../../../math/random.ts";
import type { Grouping } from "./grouping.ts";
import type { Scatter } from "./scatter.ts";

export class Centre {
  /** The position last drawn, in stored coordinates, and the τ that was drawn with it. */
  readonly position: Float64Array;
  spread = 1;
  /** The number of rows. */
  count = 0;
  private readonly mean: Float64Array;
  private precision = 0;
  /** The rows' weighted squared distances from their mean. */
  private squares = 0;

  constructor(
    private readonly grouping: Grouping,
    private readonly scatter: Scatter,
  ) {
    this.position = new Float64Array(scatter.scales.length);
    this.mean = new Float64Array(scatter.scales.length);
  }

  clear(): void {
    this.count = this.precision = this.squares = 0;
    for (let d = 0; d < this.mean.length; d++) this.mean[d] = 0;
  }

  /** `variance` is the row's, in units of σ² τ. */
  add(point: number, variance: number): void {
    const { mean } = this;
    const { rows, width } = this.grouping;
    const { scales } = this.scatter;
    const share = 1 / (1 + this.precision * variance);
    let square = 0;
    for (let d = 0; d < mean.length; d++) {
      const gap = rows[point * width + d] * scales[d] - mean[d];
      mean[d] += share * gap;
      square += gap * gap;
    }
    this.squares += square * share * this.precision;
    this.precision += 1 / variance;
    this.count++;
  }

  /** The log density of one more row, less the logarithm of `scatter.peak`. */
  logPredictive(point: number, variance: number): number {
    const { mean } = this;
    const { rows, width } = this.grouping;
    const { scales, spread } = this.scatter;
    let square = 0;
    for (let d = 0; d < mean.length; d++) square += (rows[point * width + d] * scales[d] - mean[d]) ** 2;
    return spread.logPredictive(this.count - 1, this.squares, square, variance + 1 / this.precision);
  }

  draw(random: Random): Float64Array {
    const { mean, position, scatter } = this;
    this.spread = scatter.spread.draw(this.count - 1, this.squares, random);
    const sd = Math.sqrt(this.spread / this.precision);
    for (let d = 0; d < mean.length; d++) position[d] = (mean[d] + sd * random.normal()) * scatter.widths[d];
    return position;
  }
}

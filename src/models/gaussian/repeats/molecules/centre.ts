/** What some rows say of their molecule's position, under a flat prior, and of its τ. Lengths are in units of σ. */

import type { Random } from "../../../../math/random.ts";
import type { Grouping } from "./grouping.ts";
import type { Scatter } from "./scatter.ts";

export class Centre {
  /** The position last drawn, in stored coordinates, and each axis's τ that was drawn with it. */
  readonly position: Float64Array;
  readonly spreads: Float64Array;
  /** The number of rows. */
  count = 0;
  private isRound = true;
  private readonly mean: Float64Array;
  private precision = 0;
  /** Along each axis: the rows' weighted squared distances from their mean, and one more row's squared distance. */
  private readonly squares: Float64Array;
  private readonly added: Float64Array;

  constructor(
    private readonly grouping: Grouping,
    private readonly scatter: Scatter,
  ) {
    const perAxis = (): Float64Array => new Float64Array(grouping.dimensions);
    this.position = perAxis();
    this.spreads = perAxis();
    this.mean = perAxis();
    this.squares = perAxis();
    this.added = perAxis();
  }

  /** Starts a molecule of this kind. */
  clear(isRound: boolean): void {
    this.isRound = isRound;
    this.count = this.precision = 0;
    for (let d = 0; d < this.mean.length; d++) this.mean[d] = this.squares[d] = 0;
  }

  /** `variance` is the row's, in units of σ² τ. */
  add(point: number, variance: number): void {
    const { mean, squares, precision } = this;
    const { rows, width } = this.grouping;
    const { scales } = this.scatter;
    const share = 1 / (1 + precision * variance);
    for (let d = 0; d < mean.length; d++) {
      const gap = rows[point * width + d] * scales[d] - mean[d];
      mean[d] += share * gap;
      squares[d] += gap * gap * share * precision;
    }
    this.precision += 1 / variance;
    this.count++;
  }

  /** The log density of one more row, less the logarithm of `scatter.peak`. */
  logPredictive(point: number, variance: number): number {
    const { mean, added } = this;
    const { rows, width } = this.grouping;
    const { scales, spread } = this.scatter;
    for (let d = 0; d < mean.length; d++) added[d] = (rows[point * width + d] * scales[d] - mean[d]) ** 2;
    return spread.logPredictive(this.isRound, this.count - 1, this.squares, added, variance + 1 / this.precision);
  }

  draw(random: Random): Float64Array {
    const { mean, position, spreads, scatter } = this;
    scatter.spread.draw(this.isRound, this.count - 1, this.squares, 0, random, spreads);
    for (let d = 0; d < mean.length; d++)
      position[d] = (mean[d] + Math.sqrt(spreads[d] / this.precision) * random.normal()) * scatter.widths[d];
    return position;
  }
}

/** Each point's stored coordinates, the variances of its known errors on a cluster's axes, and its replicate's prior. */
import { withRoom } from "../../../math/arrays.ts";
import { mix, type Random } from "../../../math/random.ts";
import { noteAsMark, noteOfMark } from "../../../process/cluster-model.ts";
import type { GaussianModel } from "../model.ts";
import { Shapes } from "./shapes.ts";

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

export class Rows {
  readonly shapes: Shapes;
  readonly hasErrors: boolean;
  /** Point by point. An imputed point borrows the errors of a fitted one. */
  readonly variances: Float64Array;
  /** Along each axis. */
  readonly greatest: Float64Array;
  readonly typical: Float64Array;
  private readonly dimensions: number;
  private readonly storedCount: number;
  private readonly lenderCount: number;
  private lenders: Int32Array = new Int32Array(0);
  private imputedKeys: Int32Array = new Int32Array(0);

  constructor(readonly base: GaussianModel) {
    const { errors, rows, count } = base.dataset;
    const { dimensions, units } = base.space;
    // A simulation has no rows, but may have errors to lend.
    const lent = Math.max(0, ...(errors ?? []).map((own) => own?.length ?? 0));
    const length = rows.length || lent;
    this.shapes = new Shapes(base);
    this.dimensions = dimensions;
    this.storedCount = rows.length;
    this.lenderCount = count || length;
    this.hasErrors = lent > 0;
    this.variances = new Float64Array(this.hasErrors ? length * dimensions : dimensions);
    this.greatest = new Float64Array(dimensions);
    this.typical = new Float64Array(dimensions);
    errors?.forEach((own, d) => {
      if (!own) return;
      const squares = Float64Array.from({ length }, (_, point) => (own[rows[point] ?? point] / units[d]) ** 2);
      for (let point = 0; point < length; point++) this.variances[point * dimensions + d] = squares[point];
      this.typical[d] = squares.subarray(0, this.lenderCount).sort()[this.lenderCount >> 1];
      this.greatest[d] = squares.reduce((a, b) => Math.max(a, b));
    });
  }

  /** Where a point's variances begin. */
  variancesOf(point: number): number {
    if (!this.hasErrors) return 0;
    return this.dimensions * (point < this.storedCount ? point : this.lenders[point - this.storedCount]);
  }

  /** The mark of a new offspring, which says whose errors it has. */
  drawMark(random: Random): number {
    return this.hasErrors ? noteAsMark(random.integer(this.lenderCount)) : 0;
  }

  variancesOfMark(mark: number): number {
    return this.dimensions * noteOfMark(mark);
  }

  /** 32 bits that tell a point from the others. An imputed point's number is used again, so its position gives them. */
  keyOf(point: number): number {
    return point < this.storedCount ? point : this.imputedKeys[point - this.storedCount];
  }

  setImputed(point: number, position: Float64Array, mark: number): void {
    const index = point - this.storedCount;
    this.base.setImputed(point, position);
    this.lenders = withRoom(this.lenders, index + 1);
    this.imputedKeys = withRoom(this.imputedKeys, index + 1);
    this.lenders[index] = noteOfMark(mark);
    number[0] = position[0];
    this.imputedKeys[index] = mix(words[0] ^ mix(words[1])) | (1 << 31);
  }
}

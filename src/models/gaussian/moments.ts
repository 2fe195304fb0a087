/** Each slot's count, mean and scatter. */
import { withRoom } from "../../math/arrays.ts";
import { packedLength } from "../../math/triangular.ts";

export class Moments {
  /**
   * For each slot: the count, an origin, and the sums of the offsets from it and of their products. The origin is the
   * slot's first point, so the scatter of a narrow cluster is not lost in rounding.
   */
  values: Float64Array = new Float64Array(0);
  readonly stride: number;
  private readonly offset: Float64Array;

  constructor(private readonly width: number) {
    this.stride = 1 + 2 * width + packedLength(width);
    this.offset = new Float64Array(width);
  }

  reserve(slotCount: number): void {
    this.values = withRoom(this.values, slotCount * this.stride);
  }

  size(slot: number): number {
    return this.values[slot * this.stride];
  }

  clear(slot: number): void {
    this.values[slot * this.stride] = 0;
  }

  /** Adds (`sign` 1) or removes (-1) the point whose coordinates begin at `start`. */
  change(slot: number, coordinates: Float64Array, start: number, sign: number): void {
    const { values, width, offset } = this;
    const at = slot * this.stride;
    if (values[at] === 0) {
      values[at] = 1;
      for (let d = 0; d < width; d++) values[at + 1 + d] = coordinates[start + d];
      for (let i = at + 1 + width; i < at + this.stride; i++) values[i] = 0;
      return;
    }
    values[at] += sign;
    if (width === 3) {
      const x = coordinates[start] - values[at + 1];
      const y = coordinates[start + 1] - values[at + 2];
      const z = coordinates[start + 2] - values[at + 3];
      values[at + 4] += sign * x;
      values[at + 5] += sign * y;
      values[at + 6] += sign * z;
      values[at + 7] += sign * x * x;
      values[at + 8] += sign * y * x;
      values[at + 9] += sign * y * y;
      values[at + 10] += sign * z * x;
      values[at + 11] += sign * z * y;
      values[at + 12] += sign * z * z;
      return;
    }
    for (let i = 0, product = at + 1 + 2 * width; i < width; i++) {
      offset[i] = coordinates[start + i] - values[at + 1 + i];
      const signed = sign * offset[i];
      values[at + 1 + width + i] += signed;
      for (let j = 0; j <= i; j++) values[product++] += signed * offset[j];
    }
  }

  /** `change` for two coordinates, short enough to be inlined. */
  changeInPlane(slot: number, coordinates: Float64Array, start: number, sign: number): void {
    const { values } = this;
    const at = 8 * slot;
    if (values[at] === 0) {
      this.change(slot, coordinates, start, sign);
      return;
    }
    const x = coordinates[start] - values[at + 1];
    const y = coordinates[start + 1] - values[at + 2];
    values[at] += sign;
    values[at + 3] += sign * x;
    values[at + 4] += sign * y;
    values[at + 5] += sign * x * x;
    values[at + 6] += sign * x * y;
    values[at + 7] += sign * y * y;
  }

  writeMean(slot: number, out: Float64Array, start: number): void {
    const { values, width } = this;
    const at = slot * this.stride;
    for (let d = 0; d < width; d++) out[start + d] = values[at + 1 + d] + values[at + 1 + width + d] / values[at];
  }

  /** Writes the packed scatter matrix about the mean. */
  writeScatter(slot: number, out: Float64Array, start: number): void {
    const { values, width } = this;
    const at = slot * this.stride;
    const sums = at + 1 + width;
    for (let i = 0, k = 0; i < width; i++) {
      const mean = values[sums + i] / values[at];
      for (let j = 0; j <= i; j++, k++) out[start + k] = values[sums + width + k] - mean * values[sums + j];
    }
  }
}

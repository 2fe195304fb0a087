/** Gaussian events in flat space: a centre and a covariance Σ for each slot. */
import { withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { LOG_TWO_PI } from "../../math/special.ts";
import { invert, logDiagonal, packedLength, productEntry, squaredNorm } from "../../math/triangular.ts";
import type { PointTree } from "../../process/point-tree.ts";
import type { Space } from "./space.ts";

export class GaussianEvents {
  /** For each slot: the log density at the centre, the centre, and a packed lower-triangular W with Wᵀ W = Σ⁻¹. */
  values: Float64Array = new Float64Array(0);
  readonly stride: number;
  /** For each slot, the packed Cholesky factor of Σ. */
  factors: Float64Array = new Float64Array(0);
  readonly factorLength: number;
  protected readonly vector: Float64Array;
  protected readonly normals: Float64Array;

  constructor(protected readonly space: Space) {
    this.stride = 1 + space.width + packedLength(space.width);
    this.factorLength = packedLength(space.dimensions);
    this.vector = new Float64Array(space.width);
    this.normals = new Float64Array(space.dimensions);
  }

  reserve(slotCount: number): void {
    this.values = withRoom(this.values, slotCount * this.stride);
    this.factors = withRoom(this.factors, slotCount * this.factorLength);
  }

  /** How many numbers `save` writes. */
  get savedLength(): number {
    return this.stride + this.factorLength;
  }

  save(slot: number, out: Float64Array, start: number): void {
    const { stride, factorLength } = this;
    out.set(this.values.subarray(slot * stride, (slot + 1) * stride), start);
    out.set(this.factors.subarray(slot * factorLength, (slot + 1) * factorLength), start + stride);
  }

  load(slot: number, saved: Float64Array, start: number): void {
    const { stride, factorLength } = this;
    this.values.set(saved.subarray(start, start + stride), slot * stride);
    this.factors.set(saved.subarray(start + stride, start + stride + factorLength), slot * factorLength);
  }

  logPeak(slot: number): number {
    return this.values[slot * this.stride];
  }

  /** Sets an event from W, on a cluster's own axes, and a centre that is N(mean, `spread`² Σ). */
  set(slot: number, whitening: Float64Array, mean: Float64Array, start: number, spread: number, random: Random): void {
    const { values, factors, factorLength } = this;
    const { dimensions, logUnitVolume } = this.space;
    for (let i = 0; i < factorLength; i++) factors[slot * factorLength + i] = whitening[i];
    invert(factors, slot * factorLength, dimensions);
    values[slot * this.stride] = logDiagonal(whitening, 0, dimensions) - 0.5 * dimensions * LOG_TWO_PI - logUnitVolume;
    this.displace(slot, mean, start, spread, random, values, slot * this.stride + 1);
    this.storeWhitening(slot, whitening);
  }

  /** Draws an offspring, in stored coordinates. Returns whether there is one. */
  drawOffspring(slot: number, random: Random, out: Float64Array): boolean {
    this.displace(slot, this.values, slot * this.stride + 1, 1, random, out, 0);
    return true;
  }

  /** The log density of the point whose coordinates begin at `start`. */
  logDensity(slot: number, coordinates: Float64Array, start: number): number {
    const { values, vector } = this;
    const at = slot * this.stride;
    for (let d = 0; d < vector.length; d++) vector[d] = coordinates[start + d] - values[at + 1 + d];
    return values[at] - 0.5 * squaredNorm(values, at + 1 + vector.length, vector.length, vector);
  }

  /** `logDensity` of a run of points, written from `out[0]`. Three coordinates, which the globe has too, are unrolled. */
  logDensities(
    slot: number,
    { positions, dimensions }: PointTree,
    first: number,
    end: number,
    out: Float64Array,
  ): void {
    const { width } = this.space;
    if (width !== 3) {
      for (let point = first; point < end; point++)
        out[point - first] = this.logDensity(slot, positions, point * dimensions);
      return;
    }
    const { values } = this;
    const at = slot * this.stride;
    for (let point = first; point < end; point++) {
      const x = positions[dimensions * point] - values[at + 1];
      const y = positions[dimensions * point + 1] - values[at + 2];
      const z = positions[dimensions * point + 2] - values[at + 3];
      const u = values[at + 4] * x;
      const v = values[at + 5] * x + values[at + 6] * y;
      const w = values[at + 7] * x + values[at + 8] * y + values[at + 9] * z;
      out[point - first] = values[at] - 0.5 * (u * u + v * v + w * w);
    }
  }

  /** Entry (row, column) of Σ. */
  covariance(slot: number, row: number, column: number): number {
    return productEntry(this.factors, slot * this.factorLength, row, column);
  }

  /** The bounding box of the region where the log density exceeds `logLevel`; false if there is none. */
  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const at = slot * this.stride;
    const square = 2 * (this.values[at] - logLevel);
    if (!(square > 0)) return false;
    for (let d = 0; d < this.space.width; d++) {
      const halfWidth = this.halfWidth(slot, d, square);
      box[2 * d] = this.values[at + 1 + d] - halfWidth;
      box[2 * d + 1] = this.values[at + 1 + d] + halfWidth;
    }
    return true;
  }

  /** How far points within a squared Mahalanobis distance extend along a stored coordinate. The axes come in order. */
  protected halfWidth(slot: number, axis: number, square: number): number {
    return Math.sqrt(square * this.covariance(slot, axis, axis));
  }

  protected storeWhitening(slot: number, whitening: Float64Array): void {
    const start = slot * this.stride + 1 + this.space.width;
    for (let i = 0; i < this.factorLength; i++) this.values[start + i] = whitening[i];
  }

  /** Writes a position moved by N(0, `spread`² Σ). */
  protected displace(
    slot: number,
    from: Float64Array,
    start: number,
    spread: number,
    random: Random,
    out: Float64Array,
    at: number,
  ): void {
    this.drawOffset(slot, spread, random);
    for (let d = 0; d < this.space.width; d++) out[at + d] = from[start + d] + this.vector[d];
  }

  /** Draws N(0, `spread`² Σ) into `vector`. */
  protected drawOffset(slot: number, spread: number, random: Random): void {
    const { normals, factors } = this;
    for (let i = 0, at = slot * this.factorLength; i < normals.length; i++) {
      normals[i] = spread * random.normal();
      let offset = 0;
      for (let j = 0; j <= i; j++) offset += factors[at++] * normals[j];
      this.vector[i] = offset;
    }
  }
}

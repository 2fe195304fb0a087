/** An event on the globe is stored as a Gaussian in the stored coordinates, depth included, so one likelihood serves. */
import type { Random } from "../../math/random.ts";
import { factorise, invert, packedLength } from "../../math/triangular.ts";
import { DEPTH } from "./centres.ts";
import { GaussianEvents } from "./events.ts";
import { Frame } from "./frame.ts";
import type { Space } from "./space.ts";

export class SphericalEvents extends GaussianEvents {
  private readonly frame: Frame;
  private readonly matrix: Float64Array;

  constructor(space: Space) {
    super(space);
    this.frame = new Frame(space.width);
    this.matrix = new Float64Array(packedLength(space.width));
  }

  /**
   * Draws an offspring with the event's own density, or returns false with the chance that is left. Near the centre the
   * density exceeds that of a Gaussian lifted onto the sphere, by under 0.9%, and is cut to it.
   */
  override drawOffspring(slot: number, random: Random, out: Float64Array): boolean {
    const { vector } = this;
    const { radius } = this.space;
    this.drawOffset(slot, 1, random);
    const cosine = Math.sqrt(1 - (vector[0] ** 2 + vector[1] ** 2) / radius ** 2);
    if (!(random.uniform() * cosine < Math.exp(-0.5 * ((1 - cosine) / DEPTH) ** 2))) return false;
    const centre = slot * this.stride + 1;
    vector[vector.length - 1] = radius * cosine;
    this.frame.aim(this.values, centre);
    this.frame.turn(vector, false);
    for (let d = 0; d < vector.length; d++) out[d] = vector[d] + (d > 2 ? this.values[centre + d] : 0);
    return true;
  }

  /** An ellipse in the plane at the centre, and the depth to which the globe falls away below it. */
  protected override halfWidth(slot: number, axis: number, square: number): number {
    if (axis > 2) return super.halfWidth(slot, axis - 1, square);
    const { frame, factors } = this;
    const { radius } = this.space;
    const at = slot * this.factorLength;
    const squaredLength = square * (factors[at] ** 2 + factors[at + 1] ** 2 + factors[at + 2] ** 2);
    if (4 * squaredLength > radius * radius || square * DEPTH * DEPTH > 1.8 * 1.8) return 2 * radius;
    if (axis === 0) frame.aim(this.values, slot * this.stride + 1);
    const east = frame.rows[axis];
    const north = frame.rows[3 + axis];
    const variance = (east * factors[at] + north * factors[at + 1]) ** 2 + (north * factors[at + 2]) ** 2;
    return Math.sqrt(square * variance) + (Math.abs(frame.rows[6 + axis]) * squaredLength) / radius;
  }

  protected override storeWhitening(slot: number): void {
    const { matrix, frame, values } = this;
    const { dimensions, width, radius } = this.space;
    for (let i = 0, at = 0; i < width; i++) {
      for (let j = 0; j <= i; j++) matrix[at++] = i < dimensions ? this.covariance(slot, i, j) : 0;
    }
    const centre = slot * this.stride + 1;
    matrix[matrix.length - 1] = (DEPTH * radius) ** 2;
    frame.aim(values, centre);
    frame.turnToStored(matrix);
    factorise(matrix, 0, width);
    invert(matrix, 0, width);
    for (let i = 0; i < matrix.length; i++) values[centre + width + i] = matrix[i];
  }

  /** A centre is drawn on the sphere before its event is set, and so is never spread. */
  protected override displace(
    _slot: number,
    from: Float64Array,
    start: number,
    _spread: number,
    _random: Random,
    out: Float64Array,
    at: number,
  ): void {
    for (let d = 0; d < this.space.width; d++) out[at + d] = from[start + d];
  }
}

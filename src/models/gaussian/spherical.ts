/**
 * Gaussian clusters on the globe. A cluster's points are projected onto the plane that touches the sphere at its
 * centre, where the flat formulas apply. Lengths there are true to a relative (r / R)² / 6 at a distance r from the
 * centre: 0.004% at 100 km and 0.4% at 1,000 km.
 *
 * The far side of the globe projects onto the same plane. A Gaussian factor in the depth below the plane shuts it out.
 */
import type { Random } from "../../math/random.ts";
import { factorise, invert, packedIndex, packedLength } from "../../math/triangular.ts";
import type { GaussianDataset } from "./dataset.ts";
import { GaussianEvents } from "./events.ts";
import { GaussianModel, SUMMARY } from "./model.ts";
import type { Space } from "./space.ts";

/** The standard deviation of the factor in depth, in radii: e^-128 at the antipode, and 0.5% at 1,000 km. */
const DEPTH = 1 / 8;

/** A rotation between stored coordinates and a cluster's axes: east, north, any further axes, and last of all up. */
class Frame {
  /** The rows east, north and up. */
  private readonly rows: Float64Array = new Float64Array(9);
  private readonly column: Float64Array;
  private readonly full: Float64Array;

  constructor(private readonly width: number) {
    this.column = new Float64Array(width);
    this.full = new Float64Array(width * width);
  }

  /** Turns the frame to touch the sphere above a stored position. */
  aim(position: Float64Array, start: number): void {
    const { rows } = this;
    const x = position[start];
    const y = position[start + 1];
    const z = position[start + 2];
    const across = Math.sqrt(x * x + y * y);
    const length = Math.sqrt(across * across + z * z);
    const cosLongitude = across > 0 ? x / across : 1;
    const sinLongitude = across > 0 ? y / across : 0;
    const cosLatitude = length > 0 ? across / length : 1;
    const sinLatitude = length > 0 ? z / length : 0;
    rows[0] = -sinLongitude;
    rows[1] = cosLongitude;
    rows[3] = -sinLatitude * cosLongitude;
    rows[4] = -sinLatitude * sinLongitude;
    rows[5] = cosLatitude;
    rows[6] = cosLatitude * cosLongitude;
    rows[7] = cosLatitude * sinLongitude;
    rows[8] = sinLatitude;
  }

  /** As `aim`, and takes along a packed matrix on the frame's axes, which turn in the plane as they move. */
  carry(matrix: Float64Array, position: Float64Array, start: number): void {
    const { column: east } = this;
    east.fill(0)[0] = 1;
    this.turn(east, false);
    this.aim(position, start);
    this.turn(east, true);
    const length = Math.sqrt(east[0] ** 2 + east[1] ** 2);
    const cos = length > 0 ? east[0] / length : 1;
    const sin = length > 0 ? east[1] / length : 0;
    const [xx, xy, yy] = matrix;
    matrix[0] = cos * cos * xx - 2 * cos * sin * xy + sin * sin * yy;
    matrix[1] = cos * sin * (xx - yy) + (cos * cos - sin * sin) * xy;
    matrix[2] = sin * sin * xx + 2 * cos * sin * xy + cos * cos * yy;
    for (let row = 2; row < this.width - 1; row++) {
      const at = packedIndex(row, 0);
      const x = matrix[at];
      matrix[at] = cos * x - sin * matrix[at + 1];
      matrix[at + 1] = sin * x + cos * matrix[at + 1];
    }
  }

  /** Rotates a vector in place. */
  turn(vector: Float64Array, toLocal: boolean): void {
    const { rows, width } = this;
    const a = vector[0];
    const b = vector[1];
    if (toLocal) {
      const c = vector[2];
      for (let d = 2; d < width - 1; d++) vector[d] = vector[d + 1];
      vector[0] = rows[0] * a + rows[1] * b;
      vector[1] = rows[3] * a + rows[4] * b + rows[5] * c;
      vector[width - 1] = rows[6] * a + rows[7] * b + rows[8] * c;
    } else {
      const up = vector[width - 1];
      for (let d = width - 1; d > 2; d--) vector[d] = vector[d - 1];
      for (let d = 0; d < 3; d++) vector[d] = rows[d] * a + rows[3 + d] * b + rows[6 + d] * up;
    }
  }

  /** Rotates a packed symmetric matrix in place. */
  turnMatrix(matrix: Float64Array, toLocal: boolean): void {
    const { column, full, width } = this;
    for (let j = 0; j < width; j++) {
      for (let i = 0; i < width; i++) column[i] = matrix[packedIndex(i, j)];
      this.turn(column, toLocal);
      for (let i = 0; i < width; i++) full[i * width + j] = column[i];
    }
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < width; j++) column[j] = full[i * width + j];
      this.turn(column, toLocal);
      for (let j = 0; j <= i; j++) matrix[packedIndex(i, j)] = column[j];
    }
  }
}

/** An event is stored as a Gaussian in the stored coordinates, depth included, so one likelihood serves both spaces. */
class SphericalEvents extends GaussianEvents {
  private readonly frame: Frame;
  private readonly matrix: Float64Array;

  constructor(space: Space) {
    super(space);
    this.frame = new Frame(space.width);
    this.matrix = new Float64Array(packedLength(space.width));
  }

  protected override halfWidth(slot: number, axis: number, square: number): number {
    if (axis > 2) return super.halfWidth(slot, axis - 1, square);
    const { radius } = this.space;
    const along = Math.sqrt(square * (this.covariance(slot, 0, 0) + this.covariance(slot, 1, 1)));
    const reachesFarSide = along > radius / 2 || Math.sqrt(square) * DEPTH > 1.8;
    return reachesFarSide ? 2 * radius : along * (1 + along / radius);
  }

  protected override storeWhitening(slot: number): void {
    const { matrix, frame, values, factors, factorLength } = this;
    const { dimensions, width, radius } = this.space;
    for (let i = 0; i < dimensions; i++) {
      for (let j = 0; j <= i; j++) matrix[packedIndex(i, j)] = this.covariance(slot, i, j);
    }
    const centre = slot * this.stride + 1;
    // Σ was drawn on the axes at the mean, where the frame still aims. Near a pole those at the centre are turned.
    frame.carry(matrix, values, centre);
    for (let i = 0; i < factorLength; i++) factors[slot * factorLength + i] = matrix[i];
    factorise(factors, slot * factorLength, dimensions);
    matrix.fill(0, factorLength);
    matrix[matrix.length - 1] = (DEPTH * radius) ** 2;
    frame.turnMatrix(matrix, false);
    factorise(matrix, 0, width);
    invert(matrix, 0, width);
    values.set(matrix, centre + width);
  }

  protected override displace(
    slot: number,
    from: Float64Array,
    start: number,
    spread: number,
    random: Random,
    out: Float64Array,
    at: number,
  ): void {
    const { vector, frame } = this;
    const { width, radius } = this.space;
    this.drawOffset(slot, spread, random);
    const along = Math.sqrt(vector[0] ** 2 + vector[1] ** 2);
    const angle = along / radius;
    if (along > 0) for (let d = 0; d < 2; d++) vector[d] *= Math.sin(angle) / angle;
    vector[width - 1] = radius * Math.cos(angle);
    frame.aim(from, start);
    frame.turn(vector, false);
    for (let d = 0; d < width; d++) out[at + d] = vector[d] + (d > 2 ? from[start + d] : 0);
  }
}

export class SphericalModel extends GaussianModel {
  private readonly frame: Frame;
  private readonly mean: Float64Array;
  private readonly scatter: Float64Array;

  constructor(dataset: GaussianDataset, random: Random) {
    super(dataset, random, (space) => new SphericalEvents(space));
    this.frame = new Frame(this.space.width);
    this.mean = new Float64Array(this.space.width);
    this.scatter = new Float64Array(packedLength(this.space.width));
  }

  override logMarginal(slot: number): number {
    const flat = super.logMarginal(slot);
    this.turnScatter(slot);
    return flat - (0.5 * this.scatter[this.scatter.length - 1]) / (DEPTH * this.space.radius) ** 2;
  }

  protected override logPredictiveOfOffset(slot: number, at: number): number {
    const size = this.moments.size(slot);
    this.frame.aim(this.summaries, at + SUMMARY.mean);
    this.frame.turn(this.vector, true);
    const depth = this.vector[this.vector.length - 1] / (DEPTH * this.space.radius);
    return super.logPredictiveOfOffset(slot, at) - (0.5 * depth * depth * size) / (size + 1);
  }

  protected override writeScatter(slot: number, out: Float64Array, start: number): void {
    this.turnScatter(slot);
    for (let i = packedLength(this.space.dimensions) - 1; i >= 0; i--) out[start + i] = this.scatter[i];
  }

  private turnScatter(slot: number): void {
    this.moments.writeMean(slot, this.mean, 0);
    this.moments.writeScatter(slot, this.scatter, 0);
    this.frame.aim(this.mean, 0);
    this.frame.turnMatrix(this.scatter, true);
  }
}

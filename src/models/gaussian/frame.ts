/** A rotation between stored coordinates and a cluster's axes: east, north, any further axes, and last of all up. */
import { packedLength } from "../../math/triangular.ts";

export class Frame {
  /** The rows east, north and up. */
  readonly rows: Float64Array = new Float64Array(9);

  constructor(private readonly width: number) {}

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

  /** Writes a stored position's east and north. */
  project(position: Float64Array, start: number, out: Float64Array, at: number): void {
    const { rows } = this;
    out[at] = rows[0] * position[start] + rows[1] * position[start + 1];
    out[at + 1] = rows[3] * position[start] + rows[4] * position[start + 1] + rows[5] * position[start + 2];
  }

  /** How far a stored position lies along the frame's up. */
  heightOf(position: Float64Array): number {
    return this.rows[6] * position[0] + this.rows[7] * position[1] + this.rows[8] * position[2];
  }

  /** Writes the first three stored coordinates of a place on the frame's axes. */
  lift(east: number, north: number, up: number, out: Float64Array): void {
    const { rows } = this;
    for (let d = 0; d < 3; d++) out[d] = rows[d] * east + rows[3 + d] * north + rows[6 + d] * up;
  }

  /** Writes a packed stored scatter matrix on a cluster's axes, and returns its entry for up. */
  projectScatter(scatter: Float64Array, out: Float64Array, start: number): number {
    const { rows } = this;
    const x = scatter[0] * rows[3] + scatter[1] * rows[4] + scatter[3] * rows[5];
    const y = scatter[1] * rows[3] + scatter[2] * rows[4] + scatter[4] * rows[5];
    const z = scatter[3] * rows[3] + scatter[4] * rows[4] + scatter[5] * rows[5];
    const east = rows[0] * (scatter[0] * rows[0] + 2 * scatter[1] * rows[1]) + scatter[2] * rows[1] * rows[1];
    const north = rows[3] * x + rows[4] * y + rows[5] * z;
    out[start] = east;
    out[start + 1] = rows[0] * x + rows[1] * y;
    out[start + 2] = north;
    for (let row = 3, from = 6, to = start + 3; row < this.width; from += ++row) {
      out[to++] = rows[0] * scatter[from] + rows[1] * scatter[from + 1];
      out[to++] = rows[3] * scatter[from] + rows[4] * scatter[from + 1] + rows[5] * scatter[from + 2];
      for (let column = 3; column <= row; column++) out[to++] = scatter[from + column];
    }
    return Math.max(0, scatter[0] + scatter[2] + scatter[5] - east - north);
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

  /** Rotates a packed symmetric matrix on the frame's axes into stored coordinates, in place. Up must be uncorrelated. */
  turnToStored(matrix: Float64Array): void {
    const { rows, width } = this;
    const ee = matrix[0];
    const en = matrix[1];
    const nn = matrix[2];
    const uu = matrix[matrix.length - 1];
    // A further axis moves down one row, so the last goes first.
    for (let row = width - 1; row > 2; row--) {
      const [from, to] = [packedLength(row - 1), packedLength(row)];
      for (let column = row; column > 2; column--) matrix[to + column] = matrix[from + column - 1];
      for (let d = 0; d < 3; d++) matrix[to + d] = rows[d] * matrix[from] + rows[3 + d] * matrix[from + 1];
    }
    for (let i = 0, at = 0; i < 3; i++) {
      const east = rows[i] * ee + rows[3 + i] * en;
      const north = rows[i] * en + rows[3 + i] * nn;
      for (let j = 0; j <= i; j++) matrix[at++] = east * rows[j] + north * rows[3 + j] + rows[6 + i] * uu * rows[6 + j];
    }
  }
}

/** A rotation between stored coordinates and a cluster's axes: east, north, any further axes, and last of all up. */
import { packedIndex } from "../../math/triangular.ts";

export class Frame {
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

  /** Writes a stored position's east and north. */
  project(position: Float64Array, start: number, out: Float64Array): void {
    const { rows } = this;
    out[0] = rows[0] * position[start] + rows[1] * position[start + 1];
    out[1] = rows[3] * position[start] + rows[4] * position[start + 1] + rows[5] * position[start + 2];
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

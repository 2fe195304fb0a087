/** Matrices of numbers, dense or sparse, and their rows or columns as the values that are not zero. */

/** Where a line is not zero, in order, and its values there. NaN is not zero. */
export interface Trace {
  readonly places: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

export type Side = "rows" | "columns";

export interface Matrix {
  readonly height: number;
  readonly width: number;
  traces(side: Side): Iterable<Trace>;
}

export interface DenseMatrix extends Matrix {
  at(row: number, column: number): number | bigint;
}

/** Deconvolution leaves values of this size where it means zero. */
const ROUNDING = 1e-12;

/** The number of lines on a side, and their length. */
export function extentOf({ height, width }: Matrix, side: Side): [count: number, length: number] {
  return side === "rows" ? [height, width] : [width, height];
}

export function denseMatrix(height: number, width: number, at: DenseMatrix["at"]): DenseMatrix {
  function* traces(side: Side): Generator<Trace> {
    const [count, length] = extentOf(matrix, side);
    const [places, values] = [new Int32Array(length), new Float64Array(length)];
    for (let line = 0; line < count; line++) {
      let size = 0;
      for (let place = 0; place < length; place++) {
        const value = Number(side === "rows" ? at(line, place) : at(place, line));
        if (Math.abs(value) < ROUNDING) continue;
        places[size] = place;
        values[size++] = value;
      }
      yield { places: places.slice(0, size), values: values.slice(0, size) };
    }
  }
  const matrix = { height, width, at, traces };
  return matrix;
}

export function storedMatrix(
  height: number,
  width: number,
  data: ArrayLike<number | bigint>,
  order: Side,
): DenseMatrix {
  const [down, across] = order === "rows" ? [width, 1] : [1, height];
  return denseMatrix(height, width, (row, column) => data[row * down + column * across]);
}

/** From compressed columns: the entries of column j are those from `starts[j]` up to `starts[j + 1]`. */
export function sparseMatrix(
  height: number,
  starts: ArrayLike<number | bigint>,
  rows: ArrayLike<number | bigint>,
  data: ArrayLike<number | bigint>,
): Matrix {
  const width = starts.length - 1;
  const stored = Math.min(rows.length, data.length);
  for (let column = 0; column < width; column++) {
    const [first, end] = [Number(starts[column]), Number(starts[column + 1])];
    let isSound = first >= 0 && first <= end && end <= stored;
    for (let at = first; isSound && at < end; at++)
      isSound = rows[at] < height && rows[at] > (at > first ? rows[at - 1] : -1);
    if (!isSound) throw new Error("a sparse matrix has faulty indices");
  }
  function traces(side: Side): Trace[] {
    const count = side === "rows" ? height : width;
    const lines = Array.from({ length: count }, () => ({ places: [] as number[], values: [] as number[] }));
    for (let column = 0; column < width; column++) {
      for (let at = Number(starts[column]); at < starts[column + 1]; at++) {
        const row = Number(rows[at]);
        const line = lines[side === "rows" ? row : column];
        line.places.push(side === "rows" ? column : row);
        line.values.push(Number(data[at]));
      }
    }
    return lines;
  }
  return { height, width, traces };
}

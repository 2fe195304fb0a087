/** Reads NumPy's .npy files. */
import { parse } from "npyjs";
import type { TableParts } from "../data/assemble-table.ts";
import { type Cells, cellText, tabulate } from "../data/cells.ts";
import { InputError } from "../data/errors.ts";
import { checkTableSize } from "../data/limits.ts";
import { blameFile } from "./byte-stream.ts";

interface NpyArray {
  readonly data: ArrayLike<number | bigint>;
  readonly shape: readonly number[];
  readonly fortranOrder: boolean;
}

export async function parseNpy(bytes: Uint8Array, name: string): Promise<NpyArray> {
  const type = /'descr':\s*('[^']*'|\[)/.exec(String.fromCharCode(...bytes.subarray(0, 256)))?.[1];
  if (type && !/^'[<|]([iu][1248]|f[248])'$/.test(type)) {
    throw new InputError(
      `${name} holds ${type === "[" ? "records" : `values of type ${type}`}. ` +
        "Save plain numbers with array.astype(float), or save a CSV file.",
    );
  }
  const isWhole = bytes.byteOffset === 0 && bytes.byteLength === bytes.buffer.byteLength;
  const buffer = (isWhole ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
  const array = (await blameFile(name, "a NumPy array", () => parse(buffer))) as unknown as NpyArray;
  const expected = array.shape.reduce((product, size) => product * size, 1);
  if (array.data.length !== expected) {
    throw new InputError(
      `${name} is damaged or cut short: it declares ${expected} values and holds ${array.data.length}.`,
    );
  }
  return array;
}

/** Every `stride`th value from `first`, without a copy. */
function stridedCells(data: NpyArray["data"], length: number, first: number, stride: number): Cells {
  return {
    length,
    kind: "number",
    text: (row) => cellText(data[first + row * stride]),
    quickValues: () => tabulate(length, (row) => Number(data[first + row * stride])),
  };
}

export async function readNpy(bytes: Uint8Array, name: string): Promise<TableParts> {
  const { data, shape, fortranOrder } = await parseNpy(bytes, name);
  if (shape.length < 1 || shape.length > 2) {
    throw new InputError(`${name} has the shape (${shape.join(", ")}), but a table needs one row for each point.`);
  }
  const [height, width = 1] = shape;
  // No model takes a handful of points in hundreds of dimensions; this is `np.array([x, y])`.
  const isSideways = height <= 20 && width > 100;
  const [rowCount, columnCount] = isSideways ? [width, height] : [height, width];
  checkTableSize(rowCount, columnCount, name);
  const columns = Array.from({ length: columnCount }, (_, column) => ({
    name: "",
    cells:
      fortranOrder === isSideways
        ? stridedCells(data, rowCount, column, columnCount)
        : stridedCells(data, rowCount, column * rowCount, 1),
  }));
  const notes = isSideways ? [`Read the ${height} by ${width} array as ${width} points, one in each column.`] : [];
  return { columns, hasHeader: false, notes };
}

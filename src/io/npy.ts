/** Reads NumPy's .npy files. */
import { parse } from "npyjs";
import type { TableParts } from "../data/assemble-table.ts";
import { InputError } from "../data/errors.ts";
import { blameFile } from "./byte-stream.ts";
import { type DenseMatrix, storedMatrix } from "./matrix/matrix.ts";
import { spikesOfMatrix, tableOfMatrix } from "./matrix/read-matrix.ts";
import type { ReadOptions } from "./read-options.ts";

interface NpyArray {
  readonly data: ArrayLike<number | bigint>;
  readonly shape: readonly number[];
  readonly fortranOrder: boolean;
}

export async function parseNpy(bytes: Uint8Array, name: string): Promise<NpyArray> {
  const type = /'descr':\s*('[^']*'|\[)/.exec(String.fromCharCode(...bytes.subarray(0, 256)))?.[1];
  if (type && !/^'[<|]([iu][1248]|f[248]|b1)'$/.test(type)) {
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
  return type === "'|b1'" ? { ...array, data: Uint8Array.from(array.data, Number) } : array;
}

/** A list is a matrix of one column. */
export async function parseNpyMatrix(bytes: Uint8Array, name: string): Promise<DenseMatrix> {
  const { data, shape, fortranOrder } = await parseNpy(bytes, name);
  if (shape.length < 1 || shape.length > 2) {
    throw new InputError(`${name} has the shape (${shape.join(", ")}), but a table needs one row for each point.`);
  }
  if (data.length === 0) throw new InputError(`${name} has no rows of data.`);
  const [height, width = 1] = shape;
  return storedMatrix(height, width, data, fortranOrder ? "columns" : "rows");
}

export async function readNpy(bytes: Uint8Array, name: string, options: ReadOptions): Promise<TableParts> {
  const matrix = await parseNpyMatrix(bytes, name);
  // Suite2p's file has a row for each neuron, even where those outnumber the frames.
  const side = /^spks\.npy/.test(name) ? "rows" : undefined;
  return spikesOfMatrix(matrix, { side, label: String }, name, options) ?? tableOfMatrix(matrix, name);
}

/** A vector over words or authors that stores only the entries that have been set, in a hash table. */
import { withRoom } from "../../math/arrays.ts";

export const NO_KEY = -1;
/** 2^32 over the golden ratio, as in shaders/documents.wgsl. */
export const HASH_FACTOR = 0x9e3779b1;
const LEAST_CELLS = 16;
/** A table with more cells than this is given up when it is cleared nearly empty. */
const SPARE_CELLS = 1024;

export class SparseVector {
  /** Each cell's key, or `NO_KEY` with a value of 0. */
  keys: Int32Array = new Int32Array(LEAST_CELLS).fill(NO_KEY);
  values: Float64Array = new Float64Array(LEAST_CELLS);
  /** The cells in use, in the order in which they were set. Sums in this order do not depend on the table's past. */
  cells: Int32Array = new Int32Array(LEAST_CELLS);
  size = 0;
  private shift: number = Math.clz32(LEAST_CELLS - 1);

  /** The cell that holds a key, or else the free one where it would go. */
  cellOf(key: number): number {
    const { keys } = this;
    let cell = Math.imul(key, HASH_FACTOR) >>> this.shift;
    while (keys[cell] !== key && keys[cell] !== NO_KEY) cell = (cell + 1) & (keys.length - 1);
    return cell;
  }

  get(key: number): number {
    return this.values[this.cellOf(key)];
  }

  has(key: number): boolean {
    return this.keys[this.cellOf(key)] === key;
  }

  /** Returns the new value. An entry stays in the table even when it returns to zero. */
  add(key: number, amount: number): number {
    let cell = this.cellOf(key);
    if (this.keys[cell] === NO_KEY) {
      if (2 * this.size >= this.keys.length) {
        this.resize(4 * this.keys.length);
        cell = this.cellOf(key);
      }
      if (this.size === this.cells.length) this.cells = withRoom(this.cells, 2 * this.size);
      this.keys[cell] = key;
      this.cells[this.size++] = cell;
    }
    this.values[cell] += amount;
    return this.values[cell];
  }

  keyAt(entry: number): number {
    return this.keys[this.cells[entry]];
  }

  valueAt(entry: number): number {
    return this.values[this.cells[entry]];
  }

  clear(): void {
    const { keys, values, cells, size } = this;
    this.size = 0;
    if (keys.length > SPARE_CELLS && 32 * size < keys.length) {
      this.cells = new Int32Array(LEAST_CELLS);
      this.resize(SPARE_CELLS);
      return;
    }
    for (let entry = 0; entry < size; entry++) {
      keys[cells[entry]] = NO_KEY;
      values[cells[entry]] = 0;
    }
  }

  private resize(cellCount: number): void {
    const { keys, values, cells } = this;
    this.keys = new Int32Array(cellCount).fill(NO_KEY);
    this.values = new Float64Array(cellCount);
    this.shift = Math.clz32(cellCount - 1);
    for (let entry = 0; entry < this.size; entry++) {
      const cell = this.cellOf(keys[cells[entry]]);
      this.keys[cell] = keys[cells[entry]];
      this.values[cell] = values[cells[entry]];
      cells[entry] = cell;
    }
  }
}

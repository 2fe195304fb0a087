/**
 * Finds the rows at identical places, and tells repeats from coincidences.
 *
 * Where rounding alone brings rows together, two rows are about as likely to be in neighbouring cells as in one cell.
 * Repeats fill single cells and leave their neighbours as they were.
 */
import { cellOf, type Grid } from "./grid.ts";

/** Identical places are repeats when they hold this many times the pairs that neighbouring cells do. */
const EXCESS = 10;
/** A pile holds this many times the rows of a neighbouring cell, with half a row added to that. */
const PILE_HEIGHT = 8;

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

export class Places {
  /** The first row at each row's place. */
  readonly firstRows: Int32Array;
  /** For each first row, the number of rows at its place; 0 for the others. */
  readonly counts: Int32Array;
  /** For each first row, 1 if its place is a pile. */
  readonly isPile: Uint8Array;
  /** The number of rows that are not the first at their place. */
  readonly repeatCount: number = 0;
  readonly pileCount: number = 0;
  /** Whether, piles aside, more rows share places than rounding explains. */
  readonly areInExcess: boolean = false;
  private readonly keys: readonly ArrayLike<number>[];
  private readonly key: Float64Array;
  /** A hash table of first rows, with open addressing. */
  private readonly table: Int32Array;

  /** Rows of different `groups` are never at one place. */
  constructor(coordinates: readonly Float64Array[], grids: readonly (Grid | undefined)[], groups?: Int32Array) {
    const rowCount = coordinates[0].length;
    const cells = coordinates.map((values, d) => {
      const grid = grids[d];
      return grid ? values.map((value) => cellOf(value, grid)) : values;
    });
    this.keys = groups ? [...cells, groups] : cells;
    this.key = new Float64Array(this.keys.length);
    this.table = new Int32Array(4 << (32 - Math.clz32(rowCount >> 1))).fill(-1);
    this.firstRows = new Int32Array(rowCount);
    this.counts = new Int32Array(rowCount);
    this.isPile = new Uint8Array(rowCount);
    // With the hashes known, the processor waits for several far entries of the table at once.
    for (let row = 0; row < rowCount; row++) this.firstRows[row] = this.hashOf(row, 0, 0);
    for (let row = 0; row < rowCount; row++) {
      const at = this.table[this.firstRows[row]] < 0 ? this.firstRows[row] : this.locate(row, 0, 0);
      if (this.table[at] < 0) this.table[at] = row;
      else this.repeatCount++;
      this.firstRows[row] = this.table[at];
      this.counts[this.table[at]]++;
    }
    if (this.repeatCount === 0) return;

    const griddedAxes = grids.flatMap((grid, d) => (grid ? [d] : []));
    for (let row = 0; row < rowCount; row++) {
      if (this.counts[row] < PILE_HEIGHT / 2) continue;
      const beside = Math.max(0, ...griddedAxes.map((d) => this.countAt(row, d, -1) + this.countAt(row, d, 1))) / 2;
      if (this.counts[row] < PILE_HEIGHT * (beside + 0.5)) continue;
      this.isPile[row] = 1;
      this.pileCount++;
    }
    const sharing = this.countPairs(0, 0);
    this.areInExcess = griddedAxes.every((d) => sharing >= EXCESS * this.countPairs(d, 1));
  }

  /** The ordered pairs of rows, outside piles, whose cells are `shift` apart along an axis. */
  private countPairs(axis: number, shift: number): number {
    const { counts, isPile, table } = this;
    let pairs = 0;
    for (let row = 0; row < counts.length; row++) {
      if (counts[row] === 0 || isPile[row] === 1) continue;
      const other = shift === 0 ? row : table[this.locate(row, axis, shift)];
      if (other >= 0 && isPile[other] === 0) pairs += counts[row] * (counts[other] - Number(other === row));
    }
    return pairs;
  }

  private countAt(row: number, axis: number, shift: number): number {
    const first = this.table[this.locate(row, axis, shift)];
    return first < 0 ? 0 : this.counts[first];
  }

  /** Where the table has, or would have, the place that is `shift` cells from a row's along an axis. */
  private locate(row: number, axis: number, shift: number): number {
    const { keys, key, table } = this;
    for (let at = this.hashOf(row, axis, shift); ; at = (at + 1) & (table.length - 1)) {
      if (table[at] < 0) return at;
      let d = 0;
      while (d < key.length && keys[d][table[at]] === key[d]) d++;
      if (d === key.length) return at;
    }
  }

  /** Writes that place into `key`, and returns where the search for it starts. */
  private hashOf(row: number, axis: number, shift: number): number {
    const { keys, key, table } = this;
    let hash = 0;
    for (let d = 0; d < key.length; d++) {
      // Adding turns -0 into 0.
      key[d] = number[0] = keys[d][row] + (d === axis ? shift : 0);
      hash = Math.imul(hash ^ words[0], 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15) ^ words[1], 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
    }
    return (hash ^ (hash >>> 15)) & (table.length - 1);
  }
}

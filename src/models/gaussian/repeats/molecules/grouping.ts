/** Which rows belong to which molecule, and where the molecules lie. A molecule is known by its head, one of its rows. */
import { indices } from "../../../../math/arrays.ts";
import { NO_POINT } from "../../../../process/partition.ts";
import { type PointTree, TILE_SIZE } from "../../../../process/point-tree.ts";

/** Where a row's saved state has each field. If molecules may be uneven, the τ of the other axes follow the position. */
export const SAVED = { head: 0, next: 1, first: 2, size: 3, spread: 4, position: 5 } as const;

export class Grouping {
  readonly heads: Int32Array;
  /**
   * A molecule's rows, in order of their frames if there are any: `for (let p = first[head]; p !== NO_POINT; p =
   * next[p])`.
   */
  readonly first: Int32Array;
  readonly next: Int32Array;
  /** For each head, the number of its molecule's rows; 0 for any other row. */
  readonly sizes: Int32Array;
  /** For each head, the number of those that are outside the tiles last loaded. */
  readonly rowsElsewhere: Int32Array;
  /** For each head and axis, its molecule's τ: the factor on the variance of its rows. */
  readonly spreads: Float64Array;
  /** For each head, where its molecule lies; for any other row, where that row does. These are the tree's positions. */
  readonly positions: Float64Array;
  /** The coordinates of a row. A molecule has the first `dimensions`, and any time after them is its head's own. */
  readonly width: number;
  /** How many numbers `save` writes for each row. */
  readonly stride: number;
  /** While the molecules are on a device, and all else here is stale: their number. */
  countElsewhere: number | undefined;

  /** Starts with each row as a molecule at its own place, which `tree` must hold. */
  constructor(
    private readonly tree: PointTree,
    /** Where the rows lie. */
    readonly rows: Float64Array,
    private readonly frames: Int32Array | undefined,
    readonly dimensions: number,
    private readonly mayBeUneven: boolean,
  ) {
    this.heads = indices(tree.count);
    this.first = indices(tree.count);
    this.next = new Int32Array(tree.count).fill(NO_POINT);
    this.sizes = new Int32Array(tree.count).fill(1);
    this.rowsElsewhere = new Int32Array(tree.count);
    this.spreads = new Float64Array(tree.count * dimensions).fill(1);
    this.positions = tree.positions;
    this.width = tree.dimensions;
    this.stride = SAVED.position + tree.dimensions + (mayBeUneven ? dimensions - 1 : 0);
  }

  get moleculeCount(): number {
    if (this.countElsewhere !== undefined) return this.countElsewhere;
    const { sizes } = this;
    let count = 0;
    for (let point = 0; point < sizes.length; point++) if (sizes[point] > 0) count++;
    return count;
  }

  /** Whether a molecule has one τ for all axes. Independent ones are never equal. */
  isRound(head: number): boolean {
    const { spreads, dimensions } = this;
    return spreads[head * dimensions] === spreads[(head + 1) * dimensions - 1];
  }

  /** Π τ^(-1/2) over the axes: the factor on the density of a molecule's rows at its centre. */
  sharpness(head: number): number {
    const { spreads, dimensions } = this;
    let product = 1;
    for (let at = head * dimensions; at < (head + 1) * dimensions; at++) product *= spreads[at];
    return 1 / Math.sqrt(product);
  }

  /** Makes a molecule at `position` of the first `size` of `members`, which are in order and belong to no other. */
  form(head: number, members: Int32Array, size: number, position: Float64Array, spreads: Float64Array): void {
    const { heads, next, dimensions, width } = this;
    for (let i = 0; i < size; i++) {
      heads[members[i]] = head;
      next[members[i]] = i + 1 < size ? members[i + 1] : NO_POINT;
    }
    this.first[head] = members[0];
    this.sizes[head] = size;
    this.rowsElsewhere[head] = 0;
    for (let d = 0; d < dimensions; d++) {
      this.positions[head * width + d] = position[d];
      this.spreads[head * dimensions + d] = spreads[d];
    }
  }

  /** Ends a molecule. Its rows are then the caller's to place. */
  dissolve(head: number): void {
    const { width } = this;
    this.sizes[head] = 0;
    for (let at = head * width; at < (head + 1) * width; at++) this.positions[at] = this.rows[at];
  }

  /** Takes a row that is no head out of its molecule. */
  leave(point: number): void {
    const { first, next } = this;
    const head = this.heads[point];
    this.sizes[head]--;
    if (first[head] === point) {
      first[head] = next[point];
      return;
    }
    let before = first[head];
    while (next[before] !== point) before = next[before];
    next[before] = next[point];
  }

  join(head: number, point: number): void {
    const { first, next, frames } = this;
    this.heads[point] = head;
    this.sizes[head]++;
    if (!frames || frames[point] < frames[first[head]]) {
      next[point] = first[head];
      first[head] = point;
      return;
    }
    let before = first[head];
    while (next[before] !== NO_POINT && frames[next[before]] < frames[point]) before = next[before];
    next[point] = next[before];
    next[before] = point;
  }

  save(values: Float64Array, tiles: Int32Array): void {
    const { heads, next, first, sizes, spreads, positions, dimensions, width, stride } = this;
    for (const tile of tiles) {
      for (let point = tile * TILE_SIZE, end = this.tree.tileEnd(tile); point < end; point++) {
        const at = point * stride;
        values[at + SAVED.head] = heads[point];
        values[at + SAVED.next] = next[point];
        values[at + SAVED.first] = sizes[point] > 0 ? first[point] : NO_POINT;
        values[at + SAVED.size] = sizes[point];
        for (let d = 0; d < dimensions; d++)
          values[at + this.savedSpread(d)] = sizes[point] > 0 ? spreads[point * dimensions + d] : 1;
        for (let d = 0; d < width; d++) values[at + SAVED.position + d] = positions[point * width + d];
      }
    }
  }

  load(values: Float64Array, tiles: Int32Array): void {
    const { heads, next, first, sizes, rowsElsewhere, spreads, positions, dimensions, width, stride } = this;
    this.countElsewhere = undefined;
    for (const tile of tiles) {
      for (let point = tile * TILE_SIZE, end = this.tree.tileEnd(tile); point < end; point++) {
        const at = point * stride;
        heads[point] = values[at + SAVED.head];
        next[point] = values[at + SAVED.next];
        first[point] = values[at + SAVED.first];
        sizes[point] = rowsElsewhere[point] = values[at + SAVED.size];
        for (let d = 0; d < dimensions; d++) spreads[point * dimensions + d] = values[at + this.savedSpread(d)];
        for (let d = 0; d < width; d++) positions[point * width + d] = values[at + SAVED.position + d];
      }
    }
    for (const tile of tiles) {
      for (let point = tile * TILE_SIZE, end = this.tree.tileEnd(tile); point < end; point++)
        rowsElsewhere[heads[point]]--;
    }
  }

  private savedSpread(axis: number): number {
    return axis > 0 && this.mayBeUneven ? SAVED.position + this.width + axis - 1 : SAVED.spread;
  }
}

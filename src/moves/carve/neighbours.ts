/** Each point's nearest neighbours, found when first asked for. They depend on the positions alone. */
import { type PointTree, TILE_SIZE } from "../../process/point-tree.ts";

/** The squared distance to another pattern, whose points only fill the list of a small one. */
const ELSEWHERE = 1e12;

export class Neighbours {
  /** Each point itself, then its neighbours, nearest first: `length` numbers a point. */
  readonly lists: Int32Array;
  readonly length: number;
  private readonly isKnown: Uint8Array;
  private readonly radii: Float64Array;
  /** For the point in hand: the first `count` candidates, and their squared distances. */
  private readonly candidates: Int32Array;
  private readonly squares: Float64Array;
  private count = 0;

  constructor(
    private readonly tree: PointTree,
    mostLength: number,
  ) {
    this.length = Math.min(mostLength, tree.count);
    this.lists = new Int32Array(tree.count * this.length);
    this.isKnown = new Uint8Array(tree.count);
    this.radii = new Float64Array(tree.dimensions).fill(1);
    this.candidates = new Int32Array(this.length + 3 * TILE_SIZE);
    this.squares = new Float64Array(this.candidates.length);
  }

  /** Where a point's list starts. */
  startOf(point: number): number {
    if (this.isKnown[point] === 0) this.find(point);
    return point * this.length;
  }

  private find(point: number): void {
    const { tree, length, squares } = this;
    // Points that are close in the tree's order give a first list, and so a bound on how far to search.
    const own = Math.floor(point / TILE_SIZE);
    const span = Math.ceil(length / TILE_SIZE) + 1;
    const first = Math.max(0, Math.min(tree.tileCount - span, own - (span >> 1)));
    const end = Math.min(tree.tileCount, first + span);
    this.count = 0;
    for (let tile = first; tile < end; tile++) this.offerTile(point, tile, Infinity);
    let bound = this.keepNearest();
    const tiles = tree.findTilesAroundPoint(point, this.radii, Math.sqrt(Math.max(0, bound)));
    for (let t = 0; t < tiles; t++) {
      const tile = tree.found[t];
      if ((tile >= first && tile < end) || this.squaredDistanceToTile(point, tile) >= bound) continue;
      this.offerTile(point, tile, bound);
      if (this.count > squares.length - TILE_SIZE) bound = this.keepNearest();
    }
    this.keepNearest();
    this.sortInto(point * length);
    this.isKnown[point] = 1;
  }

  squaredDistance(point: number, other: number): number {
    const { positions, dimensions, patterns } = this.tree;
    let square = patterns && patterns[point] !== patterns[other] ? ELSEWHERE : 0;
    for (let d = 0; d < dimensions; d++) {
      const gap = positions[other * dimensions + d] - positions[point * dimensions + d];
      square += gap * gap;
    }
    return square;
  }

  private squaredDistanceToTile(point: number, tile: number): number {
    const { positions, dimensions, boxes } = this.tree;
    let square = 0;
    for (let d = 0, at = this.tree.boxOf(tile); d < dimensions; d++, at += 2) {
      const place = positions[point * dimensions + d];
      const gap = Math.max(0, boxes[at] - place, place - boxes[at + 1]);
      square += gap * gap;
    }
    return square;
  }

  private offerTile(point: number, tile: number, bound: number): void {
    const { squares, candidates } = this;
    let { count } = this;
    for (let other = tile * TILE_SIZE, end = this.tree.tileEnd(tile); other < end; other++) {
      const square = other === point ? -1 : this.squaredDistance(point, other);
      squares[count] = square;
      candidates[count] = other;
      count += Number(square < bound);
    }
    this.count = count;
  }

  /** Hoare's selection. Returns the squared distance of the last that is kept. */
  private keepNearest(): number {
    const { squares, candidates } = this;
    const last = this.length - 1;
    for (let low = 0, high = this.count - 1; low < high; ) {
      const pivot = squares[last];
      let i = low;
      let j = high;
      while (i <= j) {
        while (squares[i] < pivot) i++;
        while (squares[j] > pivot) j--;
        if (i > j) break;
        const square = squares[i];
        const candidate = candidates[i];
        squares[i] = squares[j];
        candidates[i++] = candidates[j];
        squares[j] = square;
        candidates[j--] = candidate;
      }
      if (j < last) low = i;
      if (last < i) high = j;
    }
    this.count = this.length;
    return squares[last];
  }

  private sortInto(start: number): void {
    const { squares, candidates, lists, length } = this;
    for (let i = 0; i < length; i++) {
      const square = squares[i];
      let at = i;
      for (; at > 0 && squares[at - 1] > square; at--) {
        squares[at] = squares[at - 1];
        lists[start + at] = lists[start + at - 1];
      }
      squares[at] = square;
      lists[start + at] = candidates[i];
    }
  }
}

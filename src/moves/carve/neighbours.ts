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
  private readonly squares: Float64Array;

  constructor(
    private readonly tree: PointTree,
    mostLength: number,
  ) {
    this.length = Math.min(mostLength, tree.count);
    this.lists = new Int32Array(tree.count * this.length);
    this.isKnown = new Uint8Array(tree.count);
    this.radii = new Float64Array(tree.dimensions).fill(1);
    this.squares = new Float64Array(this.length);
  }

  /** Where a point's list starts. */
  startOf(point: number): number {
    if (this.isKnown[point] === 0) this.find(point);
    return point * this.length;
  }

  private find(point: number): void {
    const { tree, length, squares } = this;
    // Points that are close in the tree's order give a first list, and so a bound on how far to search.
    const first = Math.max(0, Math.min(tree.count - length, point - (length >> 1)));
    squares.fill(Infinity)[0] = -1;
    this.lists[point * length] = point;
    for (let other = first; other < first + length; other++) this.offer(point, other);
    const tiles = tree.findTilesAroundPoint(point, this.radii, Math.sqrt(Math.max(0, squares[length - 1])));
    for (let t = 0; t < tiles; t++) {
      for (let other = tree.found[t] * TILE_SIZE, end = tree.tileEnd(tree.found[t]); other < end; other++) {
        if (other < first || other >= first + length) this.offer(point, other);
      }
    }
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

  private offer(point: number, other: number): void {
    const { squares, lists, length } = this;
    const square = this.squaredDistance(point, other);
    if (other === point || square >= squares[length - 1]) return;
    let at = length - 1;
    for (; squares[at - 1] > square; at--) {
      squares[at] = squares[at - 1];
      lists[point * length + at] = lists[point * length + at - 1];
    }
    squares[at] = square;
    lists[point * length + at] = other;
  }
}

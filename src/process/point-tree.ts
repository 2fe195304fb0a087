/**
 * The spatial index: a k-d tree whose leaves, the tiles, are runs of consecutive points. It adapts to any density,
 * and a tile is the unit of work on both the CPU and the GPU. Replicates are divided by pattern first, and a search keeps
 * to one pattern. A tile where one pattern ends and the next begins is mixed.
 */

import { extent, withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import { type Dataset, patternsOfPoints } from "./dataset.ts";

export const TILE_SIZE = 32;

export class PointTree {
  readonly tileCount: number;
  /** The box to search, which the caller of `findTiles` fills: a low and a high bound for each axis in turn. */
  readonly query: Float64Array;
  /** The tiles that the last search found, in increasing order. */
  found: Int32Array = new Int32Array(64);
  /** Counts the calls of `follow`. A copy of the positions is good while it stays the same. */
  revision = 0;
  /** Each node's box, laid out as `query` is. Node 1 is the root and node n has children 2n and 2n + 1. */
  boxes: Float64Array;
  /** The box of all the points as they were sorted, laid out likewise. */
  readonly bounds: Float64Array;
  /** The boxes of the points as they were sorted, and the furthest that `follow` has stretched one. */
  private readonly sortedBoxes: Float64Array;
  private stretch = 0;
  private imputedPatterns: Int32Array = new Int32Array(0);
  /** The lowest and the highest pattern under each node. */
  private readonly spans: Int32Array;
  private readonly nodeOfTile: Int32Array;
  /** A leaf's tile, or -1 for an inner node. */
  private readonly tileOfNode: Int32Array;
  /** Where the next search starts from, as it is usually close to the last. */
  private lastLeaf = 1;
  private readonly stack: Int32Array = new Int32Array(64);

  /** Indexes the first `count` rows of `positions`, which `arrangeRows` has ordered. */
  constructor(
    readonly positions: Float64Array,
    readonly dimensions: number,
    readonly count: number,
    /** With replicates: each point's pattern. */
    readonly patterns?: Int32Array,
  ) {
    this.tileCount = Math.ceil(count / TILE_SIZE);
    const nodeCount = 2 << (32 - Math.clz32(Math.max(1, this.tileCount) - 1));
    this.boxes = this.sortedBoxes = new Float64Array(nodeCount * 2 * dimensions);
    this.bounds = this.boxes.subarray(2 * dimensions, 4 * dimensions);
    this.spans = new Int32Array(2 * nodeCount);
    this.query = new Float64Array(2 * dimensions);
    this.nodeOfTile = new Int32Array(this.tileCount);
    this.tileOfNode = new Int32Array(nodeCount).fill(-1);
    if (count > 0) this.measure(1, 0, this.tileCount);
  }

  /** The index of a dataset's fitted points. */
  static of(dataset: Dataset, dimensions: number): PointTree {
    return new PointTree(dataset.positions, dimensions, dataset.count, patternsOfPoints(dataset));
  }

  patternOf(point: number): number {
    const { patterns } = this;
    if (!patterns) return 0;
    return point < patterns.length ? patterns[point] : this.imputedPatterns[point - patterns.length];
  }

  /** Takes note of an imputed point's pattern. No search finds such a point. */
  placeImputed(point: number, pattern: number): void {
    if (!this.patterns) return;
    this.imputedPatterns = withRoom(this.imputedPatterns, point - this.patterns.length + 1);
    this.imputedPatterns[point - this.patterns.length] = pattern;
  }

  /** The lowest and the highest pattern of a run of tiles. */
  patternsOfTiles(first: number, end: number): readonly [number, number] {
    return this.patterns ? extent(this.patterns.subarray(first * TILE_SIZE, this.tileEnd(end - 1))) : [0, 0];
  }

  isMixed(tile: number): boolean {
    return this.spans[2 * this.nodeOfTile[tile]] < this.spans[2 * this.nodeOfTile[tile] + 1];
  }

  /** For a tile that a search in a pattern found: bit i is clear if its point i is of another pattern. */
  maskOf(tile: number, pattern: number): number {
    let mask = -1;
    if (!this.isMixed(tile)) return mask;
    for (let point = tile * TILE_SIZE, end = this.tileEnd(tile); point < end; point++) {
      if (this.patternOf(point) !== pattern) mask ^= 1 << (point % TILE_SIZE);
    }
    return mask;
  }

  /** One past the last point of a tile. */
  tileEnd(tile: number): number {
    return Math.min(this.count, (tile + 1) * TILE_SIZE);
  }

  drawPoint(tile: number, random: Random): number {
    return tile * TILE_SIZE + random.integer(this.tileEnd(tile) - tile * TILE_SIZE);
  }

  tileCentre(tile: number, axis: number): number {
    const at = this.nodeOfTile[tile] * this.query.length + 2 * axis;
    return (this.sortedBoxes[at] + this.sortedBoxes[at + 1]) / 2;
  }

  /** Where a tile's box begins in `boxes`. */
  boxOf(tile: number): number {
    return this.nodeOfTile[tile] * this.query.length;
  }

  /** Stretches the boxes around the points of these tiles, which have moved a little. Any others are taken to be unmoved. */
  follow(tiles: Int32Array): void {
    if (this.revision++ === 0) this.boxes = this.sortedBoxes.slice();
    else this.boxes.set(this.sortedBoxes);
    const { boxes, positions, dimensions } = this;
    const width = 2 * dimensions;
    this.stretch = 0;
    for (const tile of tiles) {
      const leaf = this.nodeOfTile[tile];
      for (let d = 0; d < dimensions; d++) {
        let low = Infinity;
        let high = -Infinity;
        for (let point = tile * TILE_SIZE, end = this.tileEnd(tile); point < end; point++) {
          const value = positions[point * dimensions + d];
          if (value < low) low = value;
          if (value > high) high = value;
        }
        this.stretch = Math.max(
          this.stretch,
          boxes[leaf * width + 2 * d] - low,
          high - boxes[leaf * width + 2 * d + 1],
        );
        for (let node = leaf; node > 0 && low < boxes[node * width + 2 * d]; node >>= 1)
          boxes[node * width + 2 * d] = low;
        for (let node = leaf; node > 0 && high > boxes[node * width + 2 * d + 1]; node >>= 1)
          boxes[node * width + 2 * d + 1] = high;
      }
    }
  }

  /** Lists in `found` the tiles of a pattern, or of a run of them, whose boxes meet `query`. Returns their number. */
  findTiles(pattern: number = 0, lastPattern: number = pattern): number {
    const { boxes, query, stack, tileOfNode, spans, patterns } = this;
    const width = query.length;
    let count = 0;
    let depth = this.count > 0 ? 1 : 0;
    stack[0] = this.enclosingNode(pattern, lastPattern);
    search: while (depth > 0) {
      const node = stack[--depth];
      if (patterns && (spans[2 * node] > lastPattern || spans[2 * node + 1] < pattern)) continue;
      for (let d = 0, at = node * width; d < width; d += 2, at += 2) {
        if (boxes[at] > query[d + 1] || boxes[at + 1] < query[d]) continue search;
      }
      if (tileOfNode[node] < 0) {
        stack[depth++] = 2 * node + 1;
        stack[depth++] = 2 * node;
      } else {
        if (count === this.found.length) this.found = withRoom(this.found, count + 1);
        this.found[count++] = tileOfNode[node];
      }
    }
    if (count > 0) this.lastLeaf = this.nodeOfTile[this.found[0]];
    return count;
  }

  /** As `findTiles`, for the box that reaches `scale` times `radii` around a point. */
  findTilesAroundPoint(point: number, radii: Float64Array, scale: number): number {
    this.lastLeaf = this.nodeOfTile[Math.floor(point / TILE_SIZE)];
    for (let d = 0; d < this.dimensions; d++) {
      const centre = this.positions[point * this.dimensions + d];
      this.query[2 * d] = centre - scale * radii[d];
      this.query[2 * d + 1] = centre + scale * radii[d];
    }
    return this.findTiles(this.patternOf(point));
  }

  /** As `findTiles`, for the box that reaches `scale` times `radii` around a tile. */
  findTilesAroundTile(tile: number, radii: Float64Array, scale: number): number {
    const at = this.nodeOfTile[tile] * this.query.length;
    for (let d = 0; d < this.dimensions; d++) {
      this.query[2 * d] = this.boxes[at + 2 * d] - scale * radii[d];
      this.query[2 * d + 1] = this.boxes[at + 2 * d + 1] + scale * radii[d];
    }
    return this.findTiles(this.spans[2 * this.nodeOfTile[tile]], this.spans[2 * this.nodeOfTile[tile] + 1]);
  }

  /** The lowest node above the last find whose box holds `query` strictly. Splits keep the rest of its pattern out. */
  private enclosingNode(pattern: number, lastPattern: number): number {
    const { sortedBoxes: boxes, query, stretch, spans } = this;
    let node = Math.max(1, this.lastLeaf >> 2);
    for (let d = 0; d < query.length; d += 2) {
      while (
        node > 1 &&
        !(
          boxes[node * query.length + d] < query[d] - stretch &&
          boxes[node * query.length + d + 1] > query[d + 1] + stretch
        )
      )
        node >>= 1;
    }
    return !this.patterns || (spans[2 * node] >= lastPattern && spans[2 * node + 1] <= pattern) ? node : 1;
  }

  private measure(node: number, firstTile: number, endTile: number): void {
    const { boxes, dimensions, positions, spans } = this;
    const width = 2 * dimensions;
    if (this.patterns) spans.set(this.patternsOfTiles(firstTile, endTile), 2 * node);
    if (endTile - firstTile === 1) {
      this.nodeOfTile[firstTile] = node;
      this.tileOfNode[node] = firstTile;
      for (let d = 0; d < dimensions; d++) {
        let low = Infinity;
        let high = -Infinity;
        for (let point = firstTile * TILE_SIZE, end = this.tileEnd(firstTile); point < end; point++) {
          low = Math.min(low, positions[point * dimensions + d]);
          high = Math.max(high, positions[point * dimensions + d]);
        }
        boxes[node * width + 2 * d] = low;
        boxes[node * width + 2 * d + 1] = high;
      }
      return;
    }
    const middle = (firstTile + endTile) >> 1;
    this.measure(2 * node, firstTile, middle);
    this.measure(2 * node + 1, middle, endTile);
    for (let d = 0, left = 2 * node * width, right = left + width; d < width; d += 2) {
      boxes[node * width + d] = Math.min(boxes[left + d], boxes[right + d]);
      boxes[node * width + d + 1] = Math.max(boxes[left + d + 1], boxes[right + d + 1]);
    }
  }
}

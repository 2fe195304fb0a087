/** A chain's points on the device: the fitted ones with their tree, and after them the imputed ones. */

import { FARTHEST_STEP, type ParallelModel } from "../../../process/parallel-model.ts";
import { EXCLUDED, type Partition } from "../../../process/partition.ts";
import { type PointTree, TILE_SIZE } from "../../../process/point-tree.ts";
import type { Program } from "./program.ts";
import { SHARED } from "./source.ts";

const note = new Float32Array(1);
const noteBits = new Int32Array(note.buffer);

export class ParallelPoints {
  readonly count: number;
  readonly tileCount: number;
  /** Every leaf is this far below the root. */
  readonly treeDepth: number;
  /** The nodes are numbered below this. */
  readonly nodeBound: number;
  /** One past the last tile of imputed points. */
  imputedTileEnd: number;
  private readonly coordinates: Float64Array;

  constructor(
    private readonly program: Program,
    private readonly model: ParallelModel,
    private readonly tree: PointTree,
  ) {
    const { count, patterns } = tree;
    this.count = count;
    this.tileCount = this.imputedTileEnd = Math.ceil(count / TILE_SIZE);
    this.treeDepth = 32 - Math.clz32(this.tileCount - 1);
    this.nodeBound = 2 << this.treeDepth;
    this.coordinates = new Float64Array(model.grid.origin.length);
    const padded = TILE_SIZE * this.tileCount;
    const points = program.array("points").reserve(padded);
    program.array("labels").reserve(padded);
    program.array("links").reserve(padded);
    const integers = new Int32Array(padded * points.stride);
    for (let point = 0; point < count; point++) this.pack(point, integers, point * points.stride);
    for (let point = 0; patterns && point < count; point++) integers[(point + 1) * points.stride - 1] = patterns[point];
    points.write(0, integers);
    this.uploadTree(integers, points.stride);
  }

  /** Writes a point's coordinates in steps, and then its mark and its notes if `withMark`. */
  pack(point: number, out: Int32Array, at: number, withMark: boolean = true): void {
    const { coordinates, model } = this;
    const { origin, step } = model.grid;
    model.writePoint(point, coordinates);
    for (let d = 0; d < origin.length; d++) {
      out[at + d] = Math.max(-FARTHEST_STEP, Math.min(FARTHEST_STEP, Math.round((coordinates[d] - origin[d]) / step)));
    }
    if (withMark && model.marks) out[at + origin.length] = model.marks[point];
    for (let i = 0; withMark && i < model.notes.length; i++) {
      note[0] = model.notes.of(point, i);
      out[at + origin.length + (model.marks ? 1 : 0) + i] = noteBits[0];
    }
  }

  uploadLabels(labels: Int32Array): void {
    const padded = new Int32Array(TILE_SIZE * this.tileCount).fill(EXCLUDED);
    padded.set(labels.subarray(0, this.count));
    this.program.array("labels").write(0, padded);
  }

  /** Uploads the imputed points of the first `clusterCount` slots, each linked to the one before it in its cluster. */
  uploadImputed({ labels, firstImputed, pointCount }: Partition, clusterCount: number): void {
    const { program } = this;
    const first = TILE_SIZE * this.tileCount;
    let room = 0;
    for (let point = firstImputed; point < pointCount; point++)
      if (labels[point] >= 0 && labels[point] < clusterCount) room++;
    room = TILE_SIZE * Math.ceil(room / TILE_SIZE);
    const { stride } = program.array("points");
    const own = {
      points: new Int32Array(room * stride),
      labels: new Int32Array(room).fill(EXCLUDED),
      links: new Int32Array(room),
    };
    const latest = new Map<number, number>();
    let count = 0;
    for (let point = firstImputed; point < pointCount; point++) {
      const slot = labels[point];
      if (slot < 0 || slot >= clusterCount) continue;
      this.pack(point, own.points, count * stride);
      own.labels[count] = slot;
      own.links[count] = latest.get(slot) ?? SHARED.NONE;
      latest.set(slot, first + count++);
    }
    this.imputedTileEnd = this.tileCount + Math.ceil(count / TILE_SIZE);
    for (const [name, values] of Object.entries(own)) {
      const array = program.array(name).reserve(first + room);
      array.write(first * array.stride, values);
    }
  }

  /** The tree of `PointTree`, made complete: a leaf that would lie higher gets a copy of itself and an empty sibling. */
  private uploadTree(points: Int32Array, pointStride: number): void {
    const width = this.coordinates.length;
    const nodes = this.program.array("nodes").reserve(this.nodeBound);
    const { integers, words, stride } = nodes.records(this.nodeBound);
    const [low, high, tile, leaf, span] = ["low", "high", "tile", "leaf", "patterns"].map((name) =>
      nodes.offsetOf(name),
    );
    const leaves = new Int32Array(this.tileCount);
    const include = (at: number, from: Int32Array, least: number, most: number): void => {
      for (let d = 0; d < width; d++) {
        if (from[least + d] < integers[at + low + d]) integers[at + low + d] = from[least + d];
        if (from[most + d] > integers[at + high + d]) integers[at + high + d] = from[most + d];
      }
    };
    const measure = (node: number, firstTile: number, endTile: number): void => {
      const at = node * stride;
      integers.fill(FARTHEST_STEP, at + low, at + low + width).fill(-FARTHEST_STEP, at + high, at + high + width);
      integers.set(firstTile === endTile ? [1, 0] : this.tree.patternsOfTiles(firstTile, endTile), at + span);
      if (firstTile === endTile) return;
      if (2 * node >= this.nodeBound) {
        integers[at + tile] = firstTile;
        leaves[firstTile] = integers[firstTile * stride + leaf] = node;
        const end = Math.min(this.count, TILE_SIZE * endTile);
        for (let point = TILE_SIZE * firstTile; point < end; point++)
          include(at, points, point * pointStride, point * pointStride);
        return;
      }
      const middle = Math.max(firstTile + 1, (firstTile + endTile) >> 1);
      measure(2 * node, firstTile, middle);
      measure(2 * node + 1, middle, endTile);
      for (let child = 2 * at; child < 2 * at + 2 * stride; child += stride)
        include(at, integers, child + low, child + high);
    };
    measure(1, 0, this.tileCount);
    nodes.write(0, words);
    this.program
      .array("index")
      .reserve(this.nodeBound + this.tileCount)
      .write(this.nodeBound, leaves);
  }
}

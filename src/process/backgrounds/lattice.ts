/**
 * Basis functions on a box that add up to one everywhere: the indicators of equal cells, or the tents that stand on
 * the cells' corners. Either kind is called a node here. On the globe the cells have equal areas.
 */

import { firstAbove } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { type Axis, type Box, RADIANS_PER_DEGREE, wrapLongitude } from "../axes.ts";

/** A coordinate on the scale on which volume is uniform. */
export function evenScale(value: number, axis: Axis): number {
  return axis.kind === "latitude" ? Math.sin(value * RADIANS_PER_DEGREE) : value;
}

/** The coordinate below which a share of a range's volume lies. */
export function atShare(share: number, [low, high]: Box[number], axis: Axis): number {
  const value = evenScale(low, axis) + share * (evenScale(high, axis) - evenScale(low, axis));
  return axis.kind === "latitude" ? Math.asin(value) / RADIANS_PER_DEGREE : value;
}

export class Lattice {
  readonly nodeCount: number;
  /** Each node's integral, as a share of the box. */
  readonly shares: Float64Array;
  /** The axes with more than one cell. A place is a position along each of them, in cells. */
  readonly divided: readonly number[];
  /** The nodes that are not zero at the place last visited, and their values there. */
  readonly nodes: Int32Array;
  readonly weights: Float64Array;
  /** The step in node number along each axis. */
  readonly strides: number[] = [];

  constructor(
    private readonly box: Box,
    private readonly axes: readonly Axis[],
    private readonly cells: readonly number[],
    readonly isSmooth: boolean,
  ) {
    this.divided = cells.flatMap((count, d) => (count > 1 ? [d] : []));
    this.nodeCount = 1;
    for (let d = 0; d < cells.length; d++) {
      this.strides.push(this.nodeCount);
      this.nodeCount *= this.nodesAlong(d);
    }
    this.shares = Float64Array.from({ length: this.nodeCount }, (_, node) =>
      this.divided.reduce((share, d) => share * this.shareAlong(d, this.indexAlong(d, node)), 1),
    );
    this.nodes = new Int32Array(isSmooth ? 1 << this.divided.length : 1);
    this.weights = new Float64Array(this.nodes.length);
  }

  hasTents(axis: number): boolean {
    return this.isSmooth && this.cells[axis] > 1;
  }

  nodesAlong(axis: number): number {
    return this.cells[axis] + (this.hasTents(axis) ? 1 : 0);
  }

  indexAlong(axis: number, node: number): number {
    return Math.floor(node / this.strides[axis]) % this.nodesAlong(axis);
  }

  shareAlong(axis: number, index: number): number {
    const isHalved = this.hasTents(axis) && (index === 0 || index === this.cells[axis]);
    return (isHalved ? 0.5 : 1) / this.cells[axis];
  }

  /** Writes the place of a position in the data's units. One outside the box counts as on its border. */
  writePlace(position: Float64Array, out: Float64Array, start: number): void {
    for (let i = 0; i < this.divided.length; i++) {
      const d = this.divided[i];
      const axis = this.axes[d];
      const low = evenScale(this.box[d][0], axis);
      const high = evenScale(this.box[d][1], axis);
      const value = axis.kind === "longitude" ? wrapLongitude(position[d], (low + high) / 2 - 180) : position[d];
      const share = (evenScale(value, axis) - low) / (high - low);
      out[start + i] = Math.min(1 - 1e-12, Math.max(0, share)) * this.cells[d];
    }
  }

  /** Fills `nodes`, numbered from `firstNode`, and `weights`. */
  visit(places: Float64Array, start: number, firstNode: number): void {
    const { nodes, weights, divided, strides } = this;
    nodes[0] = firstNode;
    weights[0] = 1;
    for (let i = 0, count = 1; i < divided.length; i++) {
      const stride = strides[divided[i]];
      const cell = Math.floor(places[start + i]);
      for (let k = 0; k < count; k++) nodes[k] += cell * stride;
      if (!this.isSmooth) continue;
      const along = places[start + i] - cell;
      for (let k = 0; k < count; k++) {
        nodes[count + k] = nodes[k] + stride;
        weights[count + k] = weights[k] * along;
        weights[k] *= 1 - along;
      }
      count *= 2;
    }
  }

  /** Draws a position in proportion to a node's function. */
  draw(node: number, random: Random, position: Float64Array): void {
    for (let d = 0; d < this.cells.length; d++) {
      const count = this.cells[d];
      let place = this.indexAlong(d, node) + random.uniform();
      // A difference of two uniforms has a tent's density, and folding it at the border leaves half a tent.
      if (this.hasTents(d)) place = count - Math.abs(count - Math.abs(place - random.uniform()));
      position[d] = atShare(place / count, this.box[d], this.axes[d]);
    }
  }
}

/** The first index whose cumulative sum exceeds a uniform share of the last. */
export function drawFromCumulative(cumulative: Float64Array, random: Random): number {
  const last = cumulative.length - 1;
  return firstAbove(cumulative, 0, last, random.uniform() * cumulative[last]);
}

/** How often each two of a chosen subset of the points share a cluster. */
import { sum } from "../math/arrays.ts";
import { packedLength } from "../math/triangular.ts";

/** Plain data, fit for a checkpoint or a worker's message. */
export interface CoOccupancySnapshot {
  points: Int32Array;
  drawCount: number;
  /** The lower triangle of the matrix of counts, with its diagonal, row by row. */
  counts: Uint32Array;
}

export class CoOccupancyCounter {
  private readonly points: Int32Array;
  private readonly counts: Uint32Array;
  private drawCount = 0;
  /** For each chosen point, the previous one in its cluster, or -1. A draw then costs only the pairs that it joins. */
  private readonly previous: Int32Array;

  /** `points` are indices into the labels that `add` will get. */
  constructor(points: ArrayLike<number>) {
    this.points = Int32Array.from(points);
    this.counts = new Uint32Array(packedLength(points.length));
    this.previous = new Int32Array(points.length);
  }

  static restore(snapshot: CoOccupancySnapshot): CoOccupancyCounter {
    const counter = new CoOccupancyCounter(snapshot.points);
    counter.counts.set(snapshot.counts);
    counter.drawCount = snapshot.drawCount;
    return counter;
  }

  snapshot(): CoOccupancySnapshot {
    return { points: this.points.slice(), drawCount: this.drawCount, counts: this.counts.slice() };
  }

  /** Counts one draw, in which a negative label is the background. */
  add(labels: Int32Array): void {
    const { points, counts, previous } = this;
    const latest = new Map<number, number>();
    for (let row = 0; row < points.length; row++) {
      const label = labels[points[row]];
      if (label < 0) continue;
      previous[row] = latest.get(label) ?? -1;
      latest.set(label, row);
      const start = packedLength(row);
      for (let column = row; column >= 0; column = previous[column]) counts[start + column]++;
    }
    this.drawCount++;
  }
}

/**
 * The posterior probability that each two chosen points share a cluster, over all chains, as the rows of a matrix.
 * Background points share none, so the diagonal is the probability of being in a cluster.
 */
export function coOccupancyMatrix(chains: readonly CoOccupancySnapshot[]): Float64Array[] {
  const draws = sum(chains.map((chain) => chain.drawCount));
  if (draws === 0) throw new RangeError("Co-occupancy needs at least one draw.");
  const { points } = chains[0];
  if (chains.some((chain) => chain.points.join() !== points.join())) {
    throw new RangeError("Chains that followed different points cannot be pooled.");
  }
  const matrix = Array.from(points, () => new Float64Array(points.length));
  for (let row = 0; row < points.length; row++) {
    for (let column = 0; column <= row; column++) {
      let count = 0;
      for (const chain of chains) count += chain.counts[packedLength(row) + column];
      matrix[row][column] = count / draws;
      matrix[column][row] = count / draws;
    }
  }
  return matrix;
}

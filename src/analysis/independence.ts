/** Counts the draws in which each point is independent: background, or the first of its cluster. */
import { withRoom } from "../math/arrays.ts";
import type { Dataset } from "../process/dataset.ts";

/** Plain data. */
export interface IndependenceCounts {
  readonly draws: number;
  readonly counts: Int32Array;
}

export class IndependenceCounter {
  private draws: number;
  private readonly counts: Int32Array;
  private firsts: Int32Array = new Int32Array(0);

  /** Points are in order of one `coordinate` of their positions, and then of their rows. */
  constructor(
    private readonly dataset: Pick<Dataset, "positions" | "rows" | "count">,
    private readonly coordinate: number,
    saved?: IndependenceCounts,
  ) {
    this.draws = saved?.draws ?? 0;
    this.counts = saved?.counts.slice() ?? new Int32Array(dataset.count);
  }

  /** The labels of the fitted points are all below `labelBound`. */
  add(labels: Int32Array, labelBound: number): void {
    const { positions, rows, count } = this.dataset;
    const { counts, coordinate } = this;
    const width = positions.length / rows.length;
    this.firsts = withRoom(this.firsts, labelBound).fill(-1, 0, labelBound);
    const { firsts } = this;
    for (let point = 0; point < count; point++) {
      const label = labels[point];
      if (label < 0) {
        counts[point]++;
        continue;
      }
      const first = firsts[label];
      const lag = first < 0 ? -1 : positions[point * width + coordinate] - positions[first * width + coordinate];
      if (lag < 0 || (lag === 0 && rows[point] < rows[first])) firsts[label] = point;
    }
    for (let label = 0; label < labelBound; label++) if (firsts[label] >= 0) counts[firsts[label]]++;
    this.draws++;
  }

  snapshot(): IndependenceCounts {
    return { draws: this.draws, counts: this.counts.slice() };
  }
}

/** Each point's probability, over the draws of all chains. Undefined if none was counted. */
export function independentProbability(chains: readonly IndependenceCounts[]): Float64Array | undefined {
  const draws = chains.reduce((total, chain) => total + chain.draws, 0);
  if (draws === 0) return undefined;
  return Float64Array.from(
    chains[0].counts,
    (_, point) => chains.reduce((total, { counts }) => total + counts[point], 0) / draws,
  );
}

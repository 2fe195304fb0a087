/**
 * Scores a fit on its held-out points: Σ log λ(x) over them, less the integral of λ over the held-out region.
 *
 * In one draw, λ is the background, every event's term, and the mean intensity of the events that have no point at all,
 * which is the weight of a new cluster and keeps the score finite. The score of the whole fit takes the posterior mean
 * of λ. It is a proper scoring rule for the intensity, so it compares any settings and models on the same folds.
 */
import { indices, sum } from "../../math/arrays.ts";
import { fastExp, fastLog } from "../../math/fast.ts";
import { logAddExp } from "../../math/special.ts";
import { type Dataset, patternsOfPoints } from "../../process/dataset.ts";
import { PointTree, TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import { arrangeRows } from "../../process/tile-order.ts";

/** Plain data: the sums over one chain's draws. */
export interface HeldOutSums {
  readonly draws: number;
  /** The sum of the integrals. */
  readonly mass: number;
  /** For each held-out point, the logarithm of the sum of its intensities. */
  readonly logIntensities: Float64Array;
}

/** In nats. */
export interface HeldOutScore {
  readonly points: number;
  readonly logLikelihood: number;
  /** The same for a homogeneous Poisson process, with neurons, authors and words at their fitted frequencies. */
  readonly poissonLogLikelihood: number;
  /** `logLikelihood` for each point, and its excess over the Poisson process's; null if no point is held out. */
  readonly score: number | null;
  readonly gain: number | null;
}

/** `logAddExp` to within 1e-11. */
function quickLogAdd(a: number, b: number): number {
  const gap = Math.abs(a - b);
  return gap < 26 ? Math.max(a, b) + fastLog(1 + fastExp(-gap)) : Math.max(a, b);
}

export class HeldOutScorer {
  private draws: number;
  private mass: number;
  private readonly logSums: Float64Array;
  private readonly logIntensities: Float64Array;
  /** An index of the held-out points, and each one's number in the model. */
  private readonly tree: PointTree;
  private readonly points: Int32Array;

  constructor(dataset: Dataset, saved?: HeldOutSums) {
    const { count, rows, positions } = dataset;
    const [replicates, patterns] = [dataset.domain.replicates, patternsOfPoints(dataset)];
    const domain = { ...dataset.domain, replicates: replicates && patterns && { ...replicates, ofRow: patterns } };
    const dimensions = positions.length / rows.length;
    const heldOut = { domain, rows: indices(rows.length).slice(count), heldOutRows: new Int32Array(0) };
    const arranged = arrangeRows(heldOut, dimensions, (point, out, start) =>
      out.set(positions.subarray(point * dimensions, (point + 1) * dimensions), start),
    );
    this.points = arranged.rows;
    this.tree = PointTree.of({ ...dataset, ...arranged, domain }, dimensions);
    this.logIntensities = new Float64Array(arranged.count);
    this.logSums = saved?.logIntensities.slice() ?? new Float64Array(arranged.count).fill(-Infinity);
    this.draws = saved?.draws ?? 0;
    this.mass = saved?.mass ?? 0;
  }

  /** Adds a draw and returns its own score. `sourceMass` is an unbiased estimate of the integral for sources. */
  add(state: State, sourceMass: number): number {
    const { logIntensities, logSums, points } = this;
    const { logTotal } = state.floor;
    const mask = pointMask(logTotal);
    for (let i = 0; i < points.length; i++) logIntensities[i] = logTotal[points[i] & mask];
    const logLeast = state.floor.logLeast + state.logNegligibleShare;
    for (let slot = 0; slot < state.partition.slotCount; slot++) {
      const logLevel = logLeast - state.logWeights[slot];
      if (logLevel < Infinity && state.model.reach(slot, logLevel, this.tree.query)) this.addEvent(state, slot);
    }
    for (let i = 0; state.exposure && i < points.length; i++) logIntensities[i] += state.exposure.logShareOf(points[i]);
    const mass = state.sources?.scoreRows({ points, logIntensities, mass: sourceMass }) ?? sourceMass;
    for (let i = 0; i < points.length; i++) logSums[i] = quickLogAdd(logSums[i], logIntensities[i]);
    this.draws++;
    this.mass += mass;
    return sum(logIntensities) - mass;
  }

  snapshot(): HeldOutSums {
    return { draws: this.draws, mass: this.mass, logIntensities: this.logSums.slice() };
  }

  private addEvent(state: State, slot: number): void {
    const { tree, logIntensities } = this;
    const { positions, dimensions, query } = tree;
    for (let t = 0, found = tree.findTiles(state.homes[slot]); t < found; t++) {
      scan: for (let i = tree.found[t] * TILE_SIZE, end = tree.tileEnd(tree.found[t]); i < end; i++) {
        for (let d = 0; d < dimensions; d++) {
          const value = positions[i * dimensions + d];
          if (value < query[2 * d] || value > query[2 * d + 1]) continue scan;
        }
        const logTerm = state.logWeights[slot] + state.logLikelihood(slot, this.points[i]);
        logIntensities[i] = quickLogAdd(logIntensities[i], logTerm);
      }
    }
  }
}

/** Pools the chains' sums, of which there are none if nothing was held out. */
export function scoreHeldOut(dataset: Dataset, chains: readonly HeldOutSums[]): HeldOutScore | undefined {
  const { poissonScore } = dataset.domain;
  if (poissonScore === undefined || chains.length === 0) return undefined;
  const points = dataset.rows.length - dataset.count;
  const draws = sum(chains.map((chain) => chain.draws));
  let logLikelihood = -sum(chains.map(({ mass }) => mass)) / draws - points * Math.log(draws);
  for (let i = 0; i < points; i++) {
    logLikelihood += chains.reduce((total, { logIntensities }) => logAddExp(total, logIntensities[i]), -Infinity);
  }
  const poissonLogLikelihood = poissonScore + sum(dataset.heldOutBaseline ?? []);
  const perPoint = (value: number): number | null => (points > 0 ? value / points : null);
  const gain = perPoint(logLikelihood - poissonLogLikelihood);
  return { points, logLikelihood, poissonLogLikelihood, score: perPoint(logLikelihood), gain };
}

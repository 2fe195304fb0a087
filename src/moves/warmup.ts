/** What each sweep of warm-up spends on the cluster moves. */
import type { SweepOptions } from "./sweep.ts";

/** Numbers of proposals that the user has fixed. */
interface FixedMoves {
  readonly splitMergeMoves?: number;
  readonly raiseMoves?: number;
}

/**
 * Carving keeps a list of neighbours for every point. It pays where a few clusters can hold a scalar back, and in larger
 * data only where tight clusters lie within wide ones.
 */
const MOST_CARVED = { ofOneScale: 30_000, ofManyScales: 1_000_000 };

/** The work a point for one kind of cluster move. Small data can afford more; large data average their noise away. */
export function effortFor(pointCount: number, least: number, most: number, work: number): number {
  return Math.min(most, Math.max(least, work / pointCount));
}

/** What a warm-up sweep does besides the usual. The moves get extra effort while clusters form. */
export function warmupOptions(
  sweep: number,
  warmup: number,
  config: FixedMoves,
  pointCount: number,
  hasManyScales: boolean,
): SweepOptions {
  const isEarly = sweep < warmup / 2;
  const splitMerge = effortFor(pointCount, isEarly ? 1.5 : 0.5, 4, 30_000);
  const raiseCluster = Math.max(4 - sweep, effortFor(pointCount, isEarly ? 0.6 : 0.3, 1.5, 8000));
  const carves = pointCount <= (hasManyScales ? MOST_CARVED.ofManyScales : MOST_CARVED.ofOneScale);
  const carve = effortFor(pointCount, isEarly ? 2 : 1, 10, 60_000);
  return {
    holdsParameters: sweep < Math.min(5, warmup / 10),
    effort: {
      splitMerge: config.splitMergeMoves === undefined ? splitMerge : undefined,
      raiseCluster: config.raiseMoves === undefined ? raiseCluster : undefined,
      carve: config.raiseMoves === undefined && carves ? carve : undefined,
      isPooled: !isEarly,
    },
  };
}

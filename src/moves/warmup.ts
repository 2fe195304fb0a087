/** What each sweep of warm-up spends on the cluster moves. */
import type { SweepOptions } from "./sweep.ts";

/** Numbers of proposals that the user has fixed. */
interface FixedMoves {
  readonly splitMergeMoves?: number;
  readonly raiseMoves?: number;
}

/** Carving keeps a list of neighbours for every point, and pays only where a few clusters can hold a scalar back. */
const MOST_CARVED = 30_000;

/** The work a point for one kind of cluster move. Small data can afford more; large data average their noise away. */
export function effortFor(pointCount: number, least: number, most: number, work: number): number {
  return Math.min(most, Math.max(least, work / pointCount));
}

/** What a warm-up sweep does besides the usual. The moves get extra effort while clusters form. */
export function warmupOptions(sweep: number, warmup: number, config: FixedMoves, pointCount: number): SweepOptions {
  const isEarly = sweep < warmup / 2;
  const splitMerge = effortFor(pointCount, isEarly ? 1.5 : 0.5, 4, 30_000);
  const raiseCluster = Math.max(4 - sweep, effortFor(pointCount, isEarly ? 0.6 : 0.3, 1.5, 8000));
  return {
    holdsParameters: sweep < Math.min(5, warmup / 10),
    effort: {
      splitMerge: config.splitMergeMoves === undefined ? splitMerge : undefined,
      raiseCluster: config.raiseMoves === undefined ? raiseCluster : undefined,
      carve:
        config.raiseMoves === undefined && pointCount <= MOST_CARVED ? effortFor(pointCount, 0, 10, 60_000) : undefined,
      isPooled: !isEarly,
    },
  };
}

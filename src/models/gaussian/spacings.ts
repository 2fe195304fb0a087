/** What the distances between neighbours say of the clusters' widths, from a sample of the points. */
import { quantileOfSorted } from "../../math/arrays.ts";
import { type PointTree, TILE_SIZE } from "../../process/point-tree.ts";

type Points = Pick<PointTree, "positions" | "count" | "patterns">;

export const SAMPLED_POINTS = 2000;

/**
 * A point is in a clump if its second neighbour is within `ofWidth` of the clusters' width, and its squared distance is
 * under `ofFar` of the twelfth's. Where the intensity is smooth, that befalls one point in 5,000.
 */
const CLUMP = { ofWidth: 0.1, ofFar: 0.002, leastShare: 0.02 };

/** For each sampled point: its squared distances to the other places in its tile, in order. */
function sampleSquares({ positions, count, patterns }: Points, width: number): number[][] {
  const samples: number[][] = [];
  for (let point = 0; point < count; point += Math.ceil(count / SAMPLED_POINTS)) {
    const first = point - (point % TILE_SIZE);
    const squares: number[] = [];
    for (let other = first; other < Math.min(count, first + TILE_SIZE); other++) {
      let square = 0;
      for (let d = 0; d < width; d++) square += (positions[point * width + d] - positions[other * width + d]) ** 2;
      if (square > 0 && patterns?.[point] === patterns?.[other]) squares.push(square);
    }
    if (squares.length > 0) samples.push(squares.sort((a, b) => a - b));
  }
  return samples;
}

function quantileOfRoots(squares: readonly number[], share: number): number {
  return quantileOfSorted(Float64Array.from(squares, Math.sqrt).sort(), share);
}

/** The spacing of neighbours where the points are dense, as a standard deviation along one axis. */
export function guessWidth(points: Points, { width, dimensions }: { width: number; dimensions: number }): number {
  const squares = sampleSquares(points, width).map((own) => own[Math.min(4, own.length >> 2)]);
  if (squares.length === 0) return 0.01;
  return (quantileOfRoots(squares, 0.2) * (0.9 + 3.4 / dimensions)) / Math.sqrt(dimensions);
}

/** For points in a plane, with `width` stored coordinates: the spacing in clumps far tighter than the clusters, if any. */
export function clumpSpacing(points: Points, width: number, clusterWidth: number): number | undefined {
  const samples = sampleSquares(points, width);
  const tight = samples.flatMap((own) =>
    own[1] < Math.min((CLUMP.ofWidth * clusterWidth) ** 2, CLUMP.ofFar * own[11]) ? own[1] : [],
  );
  return tight.length > CLUMP.leastShare * samples.length ? quantileOfRoots(tight, 0.5) : undefined;
}

/** Notices a fit whose clusters look like single molecules. Positions alone cannot prove that they are. */
import { mean, quantileOfSorted, sum } from "../../../math/arrays.ts";
import type { ClusterSummary } from "../../../process/model-definition.ts";

/**
 * Repeats make many small clusters that take in most rows, and their sizes vary about as much as their mean. All are
 * about as wide as the error of a measurement: the upper quartile of the widths is at most this multiple of the lower.
 */
const LOOKS_REPEATED = { clusters: 60, medianSize: 15, share: 0.7, variation: 0.55, widthRatio: 1.4 };
/** Or else each stands apart: the typical one is this many of its widths from the next. So many are measured. */
const APART = { widths: 3.5, sampled: 200 };

/** Whether clusters could be blurs of single points. Patches of plants, say, differ in width and run into each other. */
function couldBeBlurs(clusters: readonly ClusterSummary[], dimensions: number): boolean {
  const axes = Array.from({ length: dimensions }, (_, d) => 1 + d);
  const logWidths = Float64Array.from(clusters, (cluster) =>
    mean(axes.map((d) => cluster.mean[dimensions + d])),
  ).sort();
  if (quantileOfSorted(logWidths, 0.75) - quantileOfSorted(logWidths, 0.25) <= Math.log(LOOKS_REPEATED.widthRatio))
    return true;
  const stride = Math.ceil(clusters.length / APART.sampled);
  const gaps = clusters
    .filter((_, k) => k % stride === 0)
    .map(({ mean: own }) =>
      clusters.reduce((least, { mean: other }) => {
        const gap = Math.hypot(...axes.map((d) => (other[d] - own[d]) / Math.exp(own[dimensions + d])));
        return other === own ? least : Math.min(least, gap);
      }, Infinity),
    );
  return quantileOfSorted(Float64Array.from(gaps).sort(), 0.5) >= APART.widths;
}

/** For a fit without repeats. `clusters` are in order of size. */
export function suspectRepeats(
  clusters: readonly ClusterSummary[],
  pointCount: number,
  dimensions: number,
): string | undefined {
  const sizes = clusters.map(({ size }) => size);
  const median = sizes[sizes.length >> 1];
  const average = mean(sizes);
  const variation = Math.sqrt(mean(sizes.map((size) => (size / average - 1) ** 2)));
  const isSuspect =
    sizes.length >= LOOKS_REPEATED.clusters &&
    median <= LOOKS_REPEATED.medianSize &&
    sum(sizes) >= LOOKS_REPEATED.share * pointCount &&
    variation >= LOOKS_REPEATED.variation;
  if (!isSuspect || !couldBeBlurs(clusters, dimensions)) return undefined;
  return (
    `Most rows lie in small clusters of very uneven size (typically ${median} rows), as when one thing is recorded ` +
    "several times. If a cluster could be a single blinking molecule or the like, fit again with --repeats on."
  );
}

/** A typical cluster of fewer molecules than this could be one molecule that came back more often than most. */
const FEW_MOLECULES = 4;
const LEAST_DOUBTED_CLUSTERS = 5;

/** For a fit with molecules, whose weights count those. */
export function suspectFewMolecules(clusters: readonly ClusterSummary[]): string | undefined {
  const weights = Float64Array.from(clusters, ({ mean }) => Math.exp(mean[0])).sort();
  const median = weights[weights.length >> 1];
  if (weights.length < LEAST_DOUBTED_CLUSTERS || median >= FEW_MOLECULES) return undefined;
  return (
    `The typical cluster holds only ${median.toFixed(1)} molecules. Clusters so small may be single molecules that ` +
    "blink more often than the rest, or carry several labels, and the number of molecules would then be too high. " +
    "Trust the largest clusters, and compare with a sample that is known to be unclustered."
  );
}

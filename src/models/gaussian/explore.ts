/**
 * Finds the scale of the clusters before a chain starts.
 *
 * The spacing of neighbours suggests a width that suits clusters of a few dozen points. Started there, a cluster of
 * thousands comes out in pieces that take hundreds of sweeps to merge. So short runs try ever wider starts, and the
 * chain goes on from the one that explains the points best for its number of clusters.
 */
import type { Pilot, Start } from "../../process/model-definition.ts";
import type { GaussianDataset } from "./dataset.ts";

const PILOT_SWEEPS = 12;
const WIDENING = 2.5;
/** A run that puts this share of the points in clusters, typically of at most this size, is at the right scale. */
const SETTLED = { share: 0.25, size: 45 };
/** Scores closer than this, in nats, are a matter of chance. */
const SCORE_NOISE = 15;

/** The number of clusters, the share of the points in them, and the size of the average clustered point's cluster. */
function census(labels: Int32Array, count: number): { clusters: number; share: number; size: number } {
  const sizes = new Int32Array(labels.reduce((most, label) => Math.max(most, label + 1), 0));
  for (let point = 0; point < count; point++) if (labels[point] >= 0) sizes[labels[point]]++;
  const clustered = sizes.reduce((total, size) => total + size, 0);
  const squares = sizes.reduce((total, size) => total + size * size, 0);
  return { clusters: sizes.length, share: clustered / count, size: squares / Math.max(1, clustered) };
}

export async function exploreWidths(dataset: GaussianDataset, pilot: Pilot<GaussianDataset>): Promise<Start> {
  const { covariance, count, domain } = dataset;
  if (!dataset.explores) return {};
  const dimensions = domain.axes.length;
  const costOfCluster = 2 + dimensions;
  let best: { start: Start; score: number } = { start: {}, score: -Infinity };
  let startingWidth = covariance.startingWidth;
  let startingSize = dataset.startingSize;
  do {
    const run = await pilot(
      { ...dataset, startingSize, covariance: { ...covariance, startingWidth } },
      {},
      PILOT_SWEEPS,
    );
    const { clusters, share, size } = census(run.labels, count);
    const score = run.logLikelihood - costOfCluster * clusters;
    if (score > best.score) best = { start: run, score };
    if (score < best.score - SCORE_NOISE || (share > SETTLED.share && size < SETTLED.size)) break;
    startingWidth *= WIDENING;
    startingSize = Math.min(count / 2, startingSize * WIDENING ** Math.min(2, dimensions));
  } while (startingWidth < Math.min(...covariance.mostWidths) / 2);
  return best.start;
}

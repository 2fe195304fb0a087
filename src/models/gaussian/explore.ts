/**
 * Finds the scale of the clusters before a chain starts. Each chain makes its own runs, from its own random stream.
 *
 * The spacing of neighbours suggests a width that suits clusters of a few dozen points. Started there, a cluster of
 * thousands comes out in pieces that take hundreds of sweeps to merge. So short runs try ever wider starts, and the
 * chain goes on from the one that explains the points best for its number of clusters.
 */
import type { Random } from "../../math/random.ts";
import { patternsOfPoints } from "../../process/dataset.ts";
import type { Pilot, Position, Start } from "../../process/model-definition.ts";
import { hasManyScales, ofManyScales } from "./covariance-prior.ts";
import type { GaussianDataset } from "./dataset.ts";
import { clumpSpacing } from "./spacings.ts";

const PILOT_SWEEPS = 12;
const WIDENING = 2.5;
/** A run that puts this share of the points in clusters, typically of at most this size, is at the right scale. */
const SETTLED = { share: 0.25, size: 45 };
/** Scores closer than this, in nats, are a matter of chance. */
const SCORE_NOISE = 15;
/** The factors on the width that the search found, for the two runs of `nest`. Smaller data have sweeps to spare. */
const NESTING = { leastPoints: 30_000, mostWidening: 4, narrowing: 30, narrowSweeps: 24 };

/** The number of clusters, the share of the points in them, and the size of the average clustered point's cluster. */
function census(labels: Int32Array, count: number): { clusters: number; share: number; size: number } {
  const sizes = new Int32Array(labels.reduce((most, label) => Math.max(most, label + 1), 0));
  for (let point = 0; point < count; point++) if (labels[point] >= 0) sizes[labels[point]]++;
  const clustered = sizes.reduce((total, size) => total + size, 0);
  const squares = sizes.reduce((total, size) => total + size * size, 0);
  return { clusters: sizes.length, share: clustered / count, size: squares / Math.max(1, clustered) };
}

/** The dataset with a start that is so many times as wide, and has as many more points in a cluster as that covers. */
function widened(dataset: GaussianDataset, factor: number): GaussianDataset {
  const { covariance, count, domain, startingSize } = dataset;
  return {
    ...dataset,
    startingSize: Math.min(count / 2, startingSize * factor ** Math.min(2, domain.axes.length)),
    covariance: { ...covariance, startingWidth: factor * covariance.startingWidth },
  };
}

/** Tight clusters can be carved out of wide ones only among plain Gaussians in a plane. Replicates may differ in width. */
function mayNest({ count, covariance, domain, factors, tails, errors }: GaussianDataset): boolean {
  const isPlain = domain.axes.length === 2 && factors.length === 1 && covariance.type === "full" && !tails && !errors;
  return isPlain && count > NESTING.leastPoints && covariance.dof === undefined && !domain.replicates;
}

/**
 * A better start than `found`, if tight clusters lie within wide ones. From a middling width, a chain takes a thousand
 * sweeps to reach either end: wide clusters must grow point by point, and the typical width follows the tightest that
 * have been found, while no tighter one can form until it falls. So one run makes the wide clusters, and a second holds
 * the width far too low, so that tight ones form at once. Let go, the width rises in a few sweeps.
 *
 * How wide the first run starts is drawn at random. Some chains so begin with too much in wide clusters and some with
 * too little, and R-hat sees it if they have not met.
 */
async function nest(
  dataset: GaussianDataset,
  found: Position,
  pilot: Pilot<GaussianDataset>,
  random: Random,
): Promise<Start> {
  const { covariance, factors } = dataset;
  const width = Math.exp((found.shared[0] + found.shared[1]) / 2);
  const spacing = clumpSpacing({ ...dataset, patterns: patternsOfPoints(dataset) }, factors[0].width, width);
  if (spacing === undefined && !hasManyScales(found.shared, 2)) return found;
  const widening = (width / covariance.startingWidth) * NESTING.mostWidening ** random.uniform();
  const wide = await pilot(widened(dataset, widening), {}, PILOT_SWEEPS);
  const share = Math.min(1 / NESTING.narrowing, (spacing ?? width) / width);
  const mostWidths = covariance.leastWidths.map((least, d) =>
    Math.max(1.02 * least, share * Math.exp(found.shared[d])),
  );
  const shared = wide.shared.slice();
  shared.set(
    ofManyScales(
      mostWidths.map((most) => 0.99 * most),
      covariance,
    ),
  );
  return pilot({ ...dataset, covariance: { ...covariance, mostWidths } }, { ...wide, shared }, NESTING.narrowSweeps);
}

export async function exploreWidths(
  dataset: GaussianDataset,
  pilot: Pilot<GaussianDataset>,
  random: Random,
): Promise<Start> {
  const { covariance, count, domain } = dataset;
  if (!dataset.explores) return {};
  const costOfCluster = 2 + domain.axes.length;
  let best: { start?: Position; score: number } = { score: -Infinity };
  let trial = dataset;
  do {
    const run = await pilot(trial, {}, PILOT_SWEEPS);
    const { clusters, share, size } = census(run.labels, count);
    const score = run.logLikelihood - costOfCluster * clusters;
    if (score > best.score) best = { start: run, score };
    if (score < best.score - SCORE_NOISE || (share > SETTLED.share && size < SETTLED.size)) break;
    trial = widened(trial, WIDENING);
  } while (trial.covariance.startingWidth < Math.min(...covariance.mostWidths) / 2);
  return best.start && mayNest(dataset) ? nest(dataset, best.start, pilot, random) : (best.start ?? {});
}

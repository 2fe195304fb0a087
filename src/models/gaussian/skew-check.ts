/**
 * Tells whether clusters that were fitted as bells in time start suddenly and trail off.
 *
 * Bells look the same with time reversed, and so does all that is estimated from them. So their skewnesses have mean
 * zero, where the pieces into which a bell model cuts a decay are all skewed towards later times.
 */
import { normalCdf } from "../../math/special.ts";
import { widthOf } from "../../parts/kernel/factor.ts";
import { CHECK_LEVEL, type ModelCheck } from "../../process/model-check.ts";
import type { FittedClusters } from "../../process/model-definition.ts";
import type { GaussianDataset } from "./dataset.ts";
import { Space } from "./space.ts";

const NAME = "symmetric in time";
const LEAST_SIZE = 8;
/** A cluster within this many standard deviations of an end of the window is skewed by being cut short. */
const CLEARANCE = 2.5;
/** One cluster counts for at most this many standard errors, since a single far member can skew it at will. */
const MOST_DEVIATIONS = 3;

export function checkSkew(dataset: GaussianDataset, { labels, clusters }: FittedClusters, axis: number): ModelCheck[] {
  const { width, dimensions } = new Space(dataset.domain);
  const stride = widthOf(dataset);
  const timeOf = (point: number): number => dataset.positions[point * stride + axis + width - dimensions];
  const moments = clusters.map(() => ({ size: 0, mean: 0, second: 0, third: 0 }));
  labels.forEach((label, point) => {
    const cluster = moments[label - 1];
    if (cluster) cluster.mean += (timeOf(point) - cluster.mean) / ++cluster.size;
  });
  labels.forEach((label, point) => {
    const cluster = moments[label - 1];
    if (!cluster) return;
    cluster.second += (timeOf(point) - cluster.mean) ** 2 / cluster.size;
    cluster.third += (timeOf(point) - cluster.mean) ** 3 / cluster.size;
  });
  let total = 0;
  let count = 0;
  for (const { size, mean, second, third } of moments) {
    if (size < LEAST_SIZE || second === 0 || Math.min(mean, 1 - mean) < CLEARANCE * Math.sqrt(second)) continue;
    const error = Math.sqrt((6 * (size - 2)) / ((size + 1) * (size + 3)));
    total += Math.max(-MOST_DEVIATIONS, Math.min(MOST_DEVIATIONS, third / second ** 1.5 / error));
    count++;
  }
  if (count === 0) return [];
  const pValue = normalCdf(-total / Math.sqrt(count));
  const passed = pValue >= CHECK_LEVEL;
  const text = passed
    ? "Clusters rise and fall alike in time."
    : "Clusters start suddenly and trail off, as aftershocks do, so one sequence may have been cut into several. " +
      "Try --time-shape omori.";
  return [{ name: NAME, passed, text, pValue }];
}

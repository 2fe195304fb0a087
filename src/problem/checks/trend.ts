/** Checks that the clusters of a pattern of places do not stand in for a trend in its density. */

import { showRatio } from "../../decide/background/default.ts";
import { findTrend, MOST_TREND_AXES } from "../../decide/background/trend.ts";
import { mean, sum } from "../../math/arrays.ts";
import { bareBoxesOf, isUneven } from "../../process/backgrounds/plan.ts";
import { CHECK_LEVEL, type ModelCheck } from "../../process/model-check.ts";
import type { Problem } from "../problem.ts";
import type { Check, Checked } from "./check.ts";
import { spreadsOf, totalsOf } from "./spreads.ts";

const NAME = "trend";
/** Clusters that tile a trend overlap one another and the background, so their points' labels are less sure than this. */
const SURE = 0.75;
/** Fewer clusters than this can stand in for a trend only as swells. */
const LEAST_TILES = 3;
/**
 * A swell is a cluster whose standard deviation is this share of the window, and whose points are background with this
 * probability, so that it is but a few times as dense. Swells matter if they hold this share of the points.
 */
const SWELL = { width: 0.06, backgroundProbability: 0.3, share: 0.02 };

function shareInSwells(problem: Problem, fitted: Checked): number {
  const { count } = problem.dataset;
  const faint = totalsOf(fitted, count, fitted.backgroundProbability);
  const counts = totalsOf(fitted, count, new Float32Array(count).fill(1));
  const labels = fitted.labels.slice();
  for (let point = 0; point < count; point++) {
    if (!(faint[labels[point]] > SWELL.backgroundProbability * counts[labels[point]])) labels[point] = 0;
  }
  const { sizes, widths } = spreadsOf(problem, { ...fitted, labels });
  const isSwell = (size: number, k: number): boolean =>
    size > 0 && mean(widths.map((along) => Math.log(along[k]))) > Math.log(SWELL.width);
  return sum(sizes.filter(isSwell)) / count;
}

function hasShape({ dataset }: Problem): boolean {
  return isUneven(dataset) && !bareBoxesOf(dataset);
}

function checkSwells(problem: Problem, fitted: Checked): ModelCheck | undefined {
  const share = shareInSwells(problem, fitted);
  if (share <= SWELL.share) return undefined;
  const even = problem.dataset.domain.replicates ? "--background piecewise or smooth" : "--background smooth";
  const uneven = hasShape(problem) ? "--background piecewise, or more background.cells" : even;
  const remedy = problem.dataset.maps ? "more --covariates" : uneven;
  const text =
    `Wide, faint clusters hold ${Math.round(100 * share)}% of the points, and may be a trend in the background's density. ` +
    `Positions alone cannot always tell the two apart: compare with ${remedy}, or say with --max-width how wide a cluster may be.`;
  return { name: NAME, passed: false, text };
}

export const checkTrend: Check = (problem, fitted) => {
  const { selection, dataset, config } = problem;
  const { domain, rows, count } = dataset;
  if (!selection.isSpatial || domain.axes.length > MOST_TREND_AXES || config.backgroundRate === 0) return undefined;
  const swells = checkSwells(problem, fitted);
  const trend =
    hasShape(problem) || dataset.maps || domain.replicates
      ? undefined
      : findTrend(selection, rows.subarray(0, count), domain);
  // With no test of a trend and no cluster, nothing here could fail.
  if (!trend && fitted.clusters.length === 0) return undefined;
  const pValue = trend?.pValue;
  if (!trend || trend.pValue > CHECK_LEVEL) {
    return (
      swells ?? { name: NAME, passed: true, pValue, text: "No cluster seems to stand in for a trend in the density." }
    );
  }
  const found = `The density has a trend: it changes across the window by a factor of ${showRatio(trend.ratio)}`;
  const sureness = fitted.probability.filter((_, point) => fitted.labels[point] > 0);
  const areDistinct = sureness.length > 0 && (fitted.clusters.length < LEAST_TILES || mean(sureness) >= SURE);
  if (!swells && areDistinct) {
    const text =
      `${found}, which distinct clusters account for. Positions alone cannot tell a wide cluster from a hill in the ` +
      "background: to take hills for background, give --background smooth.";
    return { name: NAME, passed: true, pValue, text };
  }
  const text =
    `${found}, but the model's background is even, so wide clusters may only stand in for the trend. ` +
    "Positions alone cannot always tell the two apart: compare with --background smooth, or say with --max-width how wide a cluster may be.";
  return { name: NAME, passed: false, pValue, text };
};

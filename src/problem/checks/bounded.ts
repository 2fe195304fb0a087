/** In more dimensions than a trend can be tested in, checks that no cluster is a background of another shape. */
import { MOST_TREND_AXES } from "../../decide/background/trend.ts";
import type { Check } from "./check.ts";
import { spreadsOf } from "./spreads.ts";

const NAME = "bounded clusters";
/**
 * Even points have a standard deviation of 0.29 of the window. A Gaussian cluster of so many points, in a window that
 * it sets itself, has about 0.2.
 */
const SPANNING = { points: 100, width: 0.26 };

export const checkBounded: Check = (problem, fitted) => {
  const { axes } = problem.dataset.domain;
  if (!problem.selection.isSpatial || axes.length <= MOST_TREND_AXES) return undefined;
  const { sizes, widths } = spreadsOf(problem, fitted);
  const large = [...sizes.keys()].filter((label) => sizes[label] >= SPANNING.points);
  for (const label of large) {
    const spanned = axes.filter((_, d) => widths[d][label] >= SPANNING.width).map(({ name }) => name);
    if (spanned.length === 0) continue;
    const text =
      `A cluster of ${sizes[label]} points fills the whole window along ${spanned.join(" and ")}. It may be a ` +
      "background that is uneven along the other coordinates, as a field of stars is in its motions.";
    return { name: NAME, passed: false, text };
  }
  return large.length > 0
    ? { name: NAME, passed: true, text: "No cluster fills the whole window along any coordinate." }
    : undefined;
};

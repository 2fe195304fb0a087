/** Says whether the posterior gives the clusters one shape, or each its own. */
import type { Summary } from "./summary.ts";

/** Values of `covarianceDof` beyond the number of axes, at which widths vary by about a quarter and by a sixth. */
const EXCESS = { alikeAbove: 8, unlikeBelow: 18 };

export function shapeSentence({ posterior, estimate, axes }: Summary): string | undefined {
  const { q05 = null, q95 = null } = posterior.covarianceDof ?? {};
  if (q05 === null || q95 === null || estimate.clusters < 2) return undefined;
  if (q05 - axes.length > EXCESS.alikeAbove) return "The clusters nearly share one shape and width.";
  if (q95 - axes.length < EXCESS.unlikeBelow) return "Each cluster has a shape or width of its own.";
  return "The data do not tell whether the clusters share one shape, so the fit allows for both.";
}

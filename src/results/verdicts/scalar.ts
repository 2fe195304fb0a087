/** The verdict on the count or on a parameter. */
import { type ScalarSummary, showRhat } from "../../analysis/diagnostics.ts";
import type { Drift } from "../../analysis/drift.ts";
import { extent, mean, sum } from "../../math/arrays.ts";
import { MOST_RHAT, shortfallOf } from "../convergence.ts";
import type { Verdict } from "./verdict.ts";
import { showShare, showSpan, showWhole } from "./words.ts";

/** A scalar is rough and not unsettled if its chains overlap this well, or if their means are this close. */
const ROUGH = { rhat: 1.1, share: 0.05 };

export const ABOUT_RIGHT = "The value is about right, but its interval may be off.";

export interface Scalar {
  readonly name: string;
  readonly chains: readonly (readonly number[])[];
  readonly summary: ScalarSummary;
  readonly drift: Drift | undefined;
}

/** `scale` is what the spread is a share of: by default the scalar's mean. */
export function judgeScalar({ chains, summary, drift }: Scalar, ess: number, scale?: number): Verdict {
  const { rhat, essBulk } = summary;
  if (summary.mean === null) return { status: "unsettled", text: "Some draws are not finite.", spread: null };
  const [only] = chains;
  const isAlone = chains.length === 1;
  const parts = isAlone && only.length > 1 ? [only.slice(0, only.length >> 1), only.slice(only.length >> 1)] : chains;
  const chainMeans = parts.map(mean);
  const [low, high] = extent(chainMeans);
  const figures = { spread: high - low, chainMeans };
  if (drift) {
    const way = drift.late > drift.early ? "rising" : "falling";
    return { status: "unsettled", text: `It is still ${way}, from ${showSpan(drift.early, drift.late)}.`, ...figures };
  }
  const draws = sum(chains.map(({ length }) => length));
  if (draws < ess && (essBulk === null || shortfallOf(summary, ess) <= 1)) {
    return {
      status: "rough",
      text: `${showWhole(draws)} ${draws === 1 ? "draw is" : "draws are"} too few to tell.`,
      ...figures,
    };
  }
  if (summary.sd === 0) return { status: "settled", text: `It is ${showSpan(low, low)} in every draw.`, ...figures };

  const share = (high - low) / (scale ?? Math.abs(summary.mean));
  const apart = scale === undefined && share < 1 ? `, ${showShare(share)} apart` : "";
  const means = `${isAlone ? "The chain's halves" : "The chains"} average ${showSpan(low, high)}${apart}`;
  const effective = `${showWhole(essBulk ?? draws)} effective draws`;
  if (shortfallOf(summary, ess) <= 1) return { status: "settled", text: `${means}, from ${effective}.`, ...figures };
  const mixed = (rhat ?? 1) <= MOST_RHAT;
  const cause = mixed ? `only ${effective}` : `R-hat ${showRhat(rhat)}`.replace("R-hat no", "no");
  return (rhat ?? 1) <= ROUGH.rhat || share <= ROUGH.share
    ? { status: "rough", text: `${means} (${cause}). ${ABOUT_RIGHT}`, ...figures }
    : { status: "unsettled", text: `${means} (${cause}).`, ...figures };
}

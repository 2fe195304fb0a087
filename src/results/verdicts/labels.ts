/** The verdict on the points' labels. */
import { sum } from "../../math/arrays.ts";
import type { Evidence } from "../evidence.ts";
import { statusOf, type Verdict } from "./verdict.ts";
import { showShare, showWhole } from "./words.ts";

/** Shares of the points that some chain puts in clusters. */
const LIMITS = { settled: 0.05, rough: 0.2 };
/** Where next to nothing is clustered, the share is taken of this part of all points. */
const LEAST_CLUSTERED_SHARE = 0.1;

/**
 * Points that change their label about once in a run are stuck in this share of the disputes, or more. An effective
 * draw takes about one change in each chain, and a fit needs dozens.
 */
const STUCK_SHARE = 1 / 3;

/** The advice for chains whose disputes hardly move, if these are such. */
export function adviseOnStuck({ estimate: { disputedPoints, stuckPoints } }: Evidence): string | undefined {
  if (!(stuckPoints >= STUCK_SHARE * disputedPoints)) return undefined;
  return (
    `For ${showWhole(stuckPoints)} points each chain keeps to a label of its own, so a longer run is unlikely to help ` +
    "unless it is tens of times as long. Report what the chains share, and the spread between them."
  );
}

/** A point is disputed if one chain finds its label more probable than another does by over a half. */
export function judgeLabels({ problem: { dataset }, estimate }: Evidence): Verdict {
  const { disputedPoints: spread, clusters } = estimate;
  const clustered = Math.min(dataset.count, spread + sum(clusters.map(({ size }) => size)));
  const status = statusOf(spread / Math.max(clustered, LEAST_CLUSTERED_SHARE * dataset.count), LIMITS);
  if (spread === 0) return { status, text: "The chains agree on every point.", spread };
  const points = `${showWhole(spread)} of ${showWhole(dataset.count)} points (${showShare(spread / dataset.count)})`;
  const text = status === "settled" ? `The chains agree on all but ${points}.` : `The chains differ on ${points}.`;
  return { status, text, spread };
}

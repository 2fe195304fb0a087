/** What the terminal and the report say of the groups of clusters. */
import { indices, sum } from "../math/arrays.ts";
import { nounsOfFinding } from "./order.ts";
import type { FitResult } from "./result.ts";
import { showWhole } from "./verdicts/words.ts";

export function groupSentence(result: FitResult): string | undefined {
  const { clusters, groups = clusters } = result.summary.estimate;
  if (groups === clusters) return undefined;
  return `Joining the ${nounsOfFinding(result).cluster}s that touch leaves ${showWhole(groups)} group${groups === 1 ? "" : "s"}.`;
}

/**
 * Of the largest group, since a long rupture takes many Omori clusters. Undefined without magnitudes, or if that group is
 * one cluster, whose row of `events.csv` says as much.
 */
export function mainshockSentence({ events }: FitResult): string | undefined {
  const { group, size, largest_magnitude: magnitudes, largest_time: times } = events;
  if (!group || !size || !magnitudes) return undefined;
  const own = Array.from(indices(group.length)).filter((k) => group[k] === 1);
  const [main] = own.filter((k) => !Number.isNaN(magnitudes[k])).sort((a, b) => magnitudes[b] - magnitudes[a]);
  if (own.length < 2 || main === undefined) return undefined;
  const time = times[main];
  const when = typeof time === "string" ? `${time.slice(0, 16).replace("T", " ")} UTC` : Number(time.toPrecision(6));
  return (
    `The largest group holds ${showWhole(sum(own.map((k) => size[k])))} points. Its mainshock, of magnitude ` +
    `${Number(magnitudes[main].toPrecision(3))} at ${when}, is in cluster ${showWhole(main + 1)}.`
  );
}

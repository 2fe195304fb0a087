/** What a report needs to show one replicate at a time. */
import { sitesOf } from "../../predict/site.ts";
import type { FitResult } from "../../results/result.ts";
import { shortenApart, showNumber } from "../plots/format.ts";
import { listsOf } from "./lists.ts";
import { textsOf } from "./points.ts";
import { groundOfSite } from "./spatial.ts";
import { MOST_ROWS, resultTable } from "./tables.ts";
import type { FitContent, ReplicateContent, ShownReplicate } from "./types.ts";

const MOST_CLUSTERS = 200_000;
const LEAST_LISTED = 6;
const LONGEST_NAME = 60;

/** `model` has the outline and intensity of the first replicate. */
export async function replicateContent(
  result: FitResult,
  model: FitContent["model"],
  omissions: string[],
): Promise<ReplicateContent | undefined> {
  const { replicates } = result.problem.dataset.domain;
  if (!replicates) return undefined;
  const { column, labels } = replicates;
  const sites = sitesOf(result.problem).slice(0, MOST_ROWS);
  if (sites.length < labels.length) {
    omissions.push(`Only the first ${MOST_ROWS} of the ${showNumber(labels.length)} replicates are shown.`);
  }
  const places = new Map(labels.map((label, place) => [label, place]));
  const ofCluster = Int32Array.from(textsOf(result.events, "replicate"), (name) => places.get(name) ?? -1);
  const members = labels.map((): number[] => []);
  for (const [k, place] of ofCluster.entries()) members[place]?.push(k);
  const names = shortenApart(labels, LONGEST_NAME);
  const listed = Math.max(LEAST_LISTED, Math.floor(MOST_ROWS / sites.length));
  const shown: ShownReplicate[] = [];
  for (const [place, site] of sites.entries()) {
    const ground = model.kind === "scatter" && place > 0 && (await groundOfSite(result, site, place, sites.length, []));
    shown.push({ name: names[place], box: site.domain.box, lists: listsOf(result, members[place], listed), ...ground });
  }
  return {
    column,
    table: resultTable({ ...result.tables.replicates, replicate: names }, /_(min|max)$|^clustered_points$|^volume$/),
    shown,
    ofCluster: ofCluster.slice(0, MOST_CLUSTERS),
  };
}

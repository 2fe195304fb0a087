/** The tables of clusters and of their groups. */
import type { FitContent } from "../content/types.ts";
import { html } from "../plots/dom.ts";
import { remark } from "./parts.ts";
import { table } from "./tables.ts";

/** `onPick` shows a cluster, counted from 0, in a plot. `canPick` tells whether the plot has it. */
export function clusterList(
  { clusters, clusterCount, nouns: { cluster: noun, source } }: FitContent,
  onPick: (cluster: number) => void,
  canPick?: (cluster: number) => boolean,
): HTMLElement | false {
  const title = `The largest ${noun}s`;
  const weight = clusters.head.includes("sources") ? `number of ${source}s` : "size";
  return (
    clusterCount > 0 &&
    html(
      "div",
      { id: "cluster-table", class: "block" },
      html("h3", {}, title),
      table(title, clusters, { first: 6, onPick, canPick }),
      remark(
        `Posterior estimates, with 90% intervals beneath. Weight is the expected ${weight}, and support the share of draws that ` +
          `have the ${noun}. Choose a number to see it in the plot. events.csv has every row and column.`,
      ),
    )
  );
}

/** `onPick` shows a group, by its number, in a plot. */
export function groupList(
  { groups, nouns }: FitContent,
  onPick?: (group: number) => void,
  canPick?: (group: number) => boolean,
): HTMLElement | undefined {
  if (!groups) return undefined;
  const title = `The largest groups of several ${nouns.cluster}s`;
  return html(
    "div",
    { id: "group-table", class: "block" },
    html("h3", {}, title),
    table(title, groups.table, {
      first: 6,
      onPick: onPick && ((row) => onPick(groups.numbers[row])),
      canPick: canPick && ((row) => canPick(groups.numbers[row])),
    }),
    remark(
      `Two ${nouns.cluster}s touch if ${nouns.point}s pass between them from draw to draw, and a group holds all that touch, ` +
        `directly or through others. points.csv and events.csv have a group column.`,
    ),
  );
}

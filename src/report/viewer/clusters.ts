/** The tables of clusters and of their groups. */
import type { FitContent, NumberedTable } from "../content/types.ts";
import { html } from "../plots/dom.ts";
import { remark, titled } from "./parts.ts";
import { table } from "./tables.ts";

/** Shows a cluster or group, by its number, in a plot. `canPick` tells whether the plot has it. */
interface Picking {
  onPick?(number: number): void;
  canPick?(number: number): boolean;
}

function list(id: string, title: string, rows: NumberedTable, note: string, { onPick, canPick }: Picking): HTMLElement {
  const body = table(title, rows, {
    first: 6,
    onPick: onPick && ((row) => onPick(rows.numbers[row])),
    canPick: canPick && ((row) => canPick(rows.numbers[row])),
  });
  return html("div", { id, class: "block" }, html("h3", {}, title), body, remark(note));
}

export function clusterList({ clusters, nouns, model }: FitContent, picking: Picking): HTMLElement | undefined {
  if (!clusters) return undefined;
  const weight = clusters.head.includes("sources") ? `number of ${nouns.source}s` : "size";
  const note =
    `Posterior estimates, with 90% intervals beneath. Weight is the expected ${weight}, and support the share of draws that ` +
    `have the ${nouns.cluster}. Choose a number to see it in the plot. events.csv has every row and column.`;
  return list("cluster-table", titled(`The largest ${nouns.cluster}s`, model.points.subject), clusters, note, picking);
}

export function groupList({ groups, nouns, model }: FitContent, picking: Picking = {}): HTMLElement | undefined {
  const title = titled(`The largest groups of several ${nouns.cluster}s`, model.points.subject);
  const note =
    `Two ${nouns.cluster}s touch if ${nouns.point}s pass between them from draw to draw, and a group holds all that touch, ` +
    "directly or through others. points.csv and events.csv have a group column.";
  return groups && list("group-table", title, groups, note, picking);
}

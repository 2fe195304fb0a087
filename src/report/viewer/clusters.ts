/** The table of clusters. */
import type { FitContent } from "../content/types.ts";
import { html } from "../plots/dom.ts";
import { showNumber } from "../plots/format.ts";
import { remark, table } from "./parts.ts";

/** `onPick` shows a cluster, counted from 0, in a plot. `canPick` tells whether the plot has it. */
export function clusterList(
  { clusters, clusterCount, noun }: FitContent,
  onPick: (cluster: number) => void,
  canPick?: (cluster: number) => boolean,
): HTMLElement | false {
  const title = `The largest ${noun}s`;
  const extent = clusters.rows.length < clusterCount ? `all ${showNumber(clusterCount)} rows and ` : "";
  return (
    clusterCount > 0 &&
    html(
      "div",
      { id: "cluster-table", class: "block" },
      html("h3", {}, title),
      table(title, clusters, { first: 6, onPick, canPick }),
      remark(
        `Posterior estimates, with 90% intervals beneath. Weight is the expected size, and support the share of draws that ` +
          `have the ${noun}. Choose a number to see it in the plot. events.csv has ${extent}every column.`,
      ),
    )
  );
}

/** The section that compares conditions, with one dot for each replicate. */
import * as Plot from "@observablehq/plot";
import { extent } from "../../math/arrays.ts";
import type { ConditionContent, OwnValues } from "../content/types.ts";
import { Chart, type Draw } from "../plots/chart.ts";
import { COLOURS } from "../plots/colours.ts";
import { html } from "../plots/dom.ts";
import { padded } from "../plots/format.ts";
import { drawFrame, drawGrid, type Frame } from "../plots/frame.ts";
import { figure, remark, section } from "./parts.ts";

/** Each condition has a band, in which its replicates lie one above another. */
function heightsOf({ names, ofReplicate }: ConditionContent): number[] {
  const [counts, seen] = [names.map(() => 0), names.map(() => 0)];
  for (const condition of ofReplicate) counts[condition]++;
  return Array.from(
    ofReplicate,
    (condition) => condition + 0.7 * ((seen[condition]++ + 0.5) / counts[condition] - 0.5),
  );
}

function panel(content: ConditionContent, { name, values, lows, highs }: OwnValues): Draw {
  const { names, ofReplicate } = content;
  const heights = heightsOf(content);
  const frame: Frame = {
    x: { label: name, range: [0, padded([0, extent(highs)[1]], 0.05)[1]] },
    y: { label: "", range: [names.length - 0.45, -0.55], names },
  };
  const colour = (_: unknown, replicate: number): string => COLOURS[ofReplicate[replicate] % COLOURS.length];
  const isCrowded = heights.length > 12 * names.length;
  const marks = (): Plot.Markish[] => [
    Plot.ruleY(heights, { y: heights, x1: lows, x2: highs, stroke: colour, strokeOpacity: isCrowded ? 0.2 : 0.6 }),
    Plot.dot(heights, { y: heights, x: values, fill: colour, r: isCrowded ? 2 : 4 }),
  ];
  return (width) => drawFrame(frame, marks(), [width, 56 + (names.length > 4 ? 44 : 72) * names.length]);
}

export function conditionSection(content: ConditionContent): HTMLElement {
  const panels = content.quantities.map((quantity) => panel(content, quantity));
  const chart = new Chart("Each replicate's values, by condition").show((width) =>
    drawGrid(panels, width, width > 640 ? 2 : 1),
  );
  const caption =
    "Each dot is one replicate, and its line is its 90% interval. A replicate with few data is drawn towards the others " +
    "of its condition.";
  return section(
    "Conditions",
    panels.length > 0 && figure("conditions", "Replicates by condition", chart, caption),
    html("ul", { id: "contrasts" }, ...content.sentences.map((sentence) => html("li", {}, sentence))),
    remark(
      "The intervals allow for the variation between replicates. A difference shows an effect of the treatment only if " +
        "nothing else differs between the conditions. contrasts.csv has every ratio.",
    ),
  );
}

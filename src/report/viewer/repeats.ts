/** The section on repeats: the number of sources, the rows of each, and those that have most. */
import * as Plot from "@observablehq/plot";
import type { FitContent, RepeatContent } from "../content/types.ts";
import { Chart, type Draw } from "../plots/chart.ts";
import { COLOURS } from "../plots/colours.ts";
import { html } from "../plots/dom.ts";
import { showCount, showNumber } from "../plots/format.ts";
import { drawFrame, type Frame } from "../plots/frame.ts";
import { countChart } from "../plots/posterior.ts";
import { figure, remark, section, sideBySide } from "./parts.ts";
import { table } from "./tables.ts";

/** Sources with this many rows or more share the last bar. */
const MOST_BARS = 25;

function sizeChart({ sizes }: RepeatContent, xLabel: string, yLabel: string): Draw {
  const bars = new Array<number>(Math.min(MOST_BARS, sizes[sizes.length - 1][0])).fill(0);
  for (const [rows, sources] of sizes) bars[Math.min(rows, MOST_BARS) - 1] += sources;
  const frame: Frame = {
    x: { label: xLabel, kind: "count", range: [0.4, Math.max(5, bars.length) + 0.6] },
    y: { label: yLabel, kind: "count", range: [0, 1.05 * Math.max(...bars)] },
  };
  const place = { x1: (_: number, i: number) => i + 0.55, x2: (_: number, i: number) => i + 1.45, y1: 0, y2: bars };
  return (width) => drawFrame(frame, [Plot.rectY(bars, { ...place, fill: COLOURS[0] })], [width, 260]);
}

function countFigure({ sourceCounts, scalars, nouns }: FitContent): HTMLElement | undefined {
  const scalar = scalars.find(({ name }) => name === "sources");
  if (!sourceCounts || !scalar) return undefined;
  const title = `The number of ${nouns.source}s`;
  const interval = [Math.round(scalar.q05 ?? 0), Math.round(scalar.q95 ?? 0)] as const;
  const chart = new Chart(title).show(countChart(sourceCounts, `${nouns.source}s`, interval));
  return figure("source-count", title, chart, "Dark bars cover the 90% interval.");
}

export function repeatSection(fit: FitContent, repeats: RepeatContent): HTMLElement {
  const { point, source } = fit.nouns;
  const title = `How many ${point}s a ${source} has`;
  const chart = new Chart(title).show(sizeChart(repeats, `${point}s`, `${source}s`));
  const [most] = repeats.sizes[repeats.sizes.length - 1];
  const caption =
    `${showNumber(repeats.repeated)} of the ${showCount(repeats.count, source)} in points.csv ` +
    `${repeats.repeated === 1 ? "has" : "have"} more than one ${point}.` +
    (most > MOST_BARS ? ` The last bar holds all from ${MOST_BARS} to ${showNumber(most)}.` : "");
  const heading = `The ${source}s with most ${point}s`;
  return section(
    "Repeats",
    sideBySide(figure("source-sizes", title, chart, caption), countFigure(fit)),
    html(
      "div",
      { id: "source-table", class: "block" },
      html("h3", {}, heading),
      table(heading, repeats.table, { first: 5 }),
      remark(`Each is described by its first row. The source column of points.csv gives every ${point} its ${source}.`),
    ),
    repeats.bursts &&
      html(
        "div",
        { id: "burst-table", class: "block" },
        html("h3", {}, "Bursts by neuron"),
        table("Bursts by neuron", repeats.bursts, { first: 5 }),
        remark("A lone spike counts as a burst of one. 90% intervals are beneath. bursts.csv has every neuron."),
      ),
  );
}

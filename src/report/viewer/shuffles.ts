/** The section that sets a recording among its shuffles. */
import * as Plot from "@observablehq/plot";
import { extent } from "../../math/arrays.ts";
import type { ShuffleControl, ShuffleScore } from "../../results/summary.ts";
import { Chart, type Draw } from "../plots/chart.ts";
import { COLOURS, MUTED } from "../plots/colours.ts";
import { padded, showCount, showNumber } from "../plots/format.ts";
import { drawFrame, drawGrid, type Frame, type PlotAxis } from "../plots/frame.ts";
import { figure, section } from "./parts.ts";

/** The fewest shuffles with which p can reach 0.05. */
const ENOUGH = 19;

/** The recording above its shuffles, each of which has a height of its own, so that equal ones do not hide each other. */
function strip({ observed, shuffled }: ShuffleControl, score: keyof ShuffleScore, x: Omit<PlotAxis, "range">): Draw {
  const values = shuffled.map((each) => each[score]);
  const frame: Frame = {
    x: { ...x, range: padded(extent([observed[score], ...values]), 0.08) },
    y: { label: "", range: [-0.6, 1.4], names: ["shuffles", "recording"] },
  };
  const height = (_: unknown, i: number): number => 0.9 * ((i + 0.5) / values.length - 0.5);
  const marks = (): Plot.Markish[] => [
    Plot.ruleX([observed[score]], { stroke: COLOURS[0], strokeDasharray: "3 3" }),
    Plot.dot(values, { x: values, y: height, r: 3.5, fill: MUTED, fillOpacity: 0.6 }),
    Plot.dot([observed], { x: score, y: () => 1, r: 6, fill: COLOURS[0] }),
  ];
  return (width) => drawFrame(frame, marks(), [width, 190]);
}

export function shuffleSection(control: ShuffleControl): HTMLElement {
  const { shuffled, pValue } = control;
  const strips = [
    strip(control, "gain", { label: "gain in fit (nats a spike)" }),
    strip(control, "sequences", { label: "sequences found", kind: "count" }),
  ];
  const chart = new Chart("The recording among its shuffles").show((width) =>
    drawGrid(strips, width, width > 640 ? 2 : 1),
  );
  const caption =
    "Each dot is one short fit, all with the same settings. The gain is how much better it fits than neurons that fire " +
    `at constant rates. Sequences are more than chance if the recording gains more than its shuffles (p = ${showNumber(pValue, 2)}). ` +
    `With ${showCount(shuffled.length, "shuffle")}, p cannot be less than ${showNumber(1 / (shuffled.length + 1), 2)}` +
    (shuffled.length < ENOUGH ? `: it takes ${ENOUGH} to reach 0.05.` : ".");
  return section("Could it be chance?", figure("shuffles", "Shuffle control", chart, caption));
}

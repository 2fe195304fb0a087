/** The section on a cross-validation. */
import * as Plot from "@observablehq/plot";
import { extent } from "../../math/arrays.ts";
import type { CvContent } from "../content/types.ts";
import { Chart } from "../plots/chart.ts";
import { COLOURS, INK, MUTED, RULE } from "../plots/colours.ts";
import { html } from "../plots/dom.ts";
import { padded, showNumber } from "../plots/format.ts";
import { drawFrame, type Frame } from "../plots/frame.ts";
import { figure, remark, section } from "./parts.ts";
import { table } from "./tables.ts";

const STANDINGS = { highest: "highest", tie: "ties", lower: "clearly lower" };

function shortfallChart({ rows, best }: CvContent): Chart {
  const ends = rows.map(({ difference, margin }) => [difference - margin, difference + margin]);
  const frame: Frame = {
    x: {
      label: "score less the highest (nats a point)",
      range: padded(extent(ends.flat().filter(Number.isFinite)), 0.08),
    },
    y: { label: "", kind: "blank", range: [rows.length - 0.4, -0.8] },
    legend: [
      { label: "chosen", colours: [COLOURS[0]] },
      { label: "others", colours: [MUTED] },
    ],
  };
  const y = (_: unknown, row: number): number => row;
  const colour = (_: unknown, row: number): string => (row === best ? COLOURS[0] : MUTED);
  const marks = (): Plot.Markish[] => [
    Plot.ruleY(rows, { y, stroke: RULE, strokeDasharray: "2 3" }),
    Plot.ruleX([0], { stroke: INK, strokeDasharray: "3 3" }),
    Plot.ruleY(ends, { y, x1: ([low]) => low, x2: ([, high]) => high, stroke: colour, strokeWidth: 1.5 }),
    Plot.dot(rows, { y, x: "difference", fill: colour, r: (_, row) => (row === best ? 6 : 3.5) }),
    Plot.text(rows, { y, text: "name", frameAnchor: "left", dx: 8, dy: -11 }),
  ];
  return new Chart("Held-out scores").show((width) => drawFrame(frame, marks(), [width, 84 + 36 * rows.length]));
}

export function cvSection(cv: CvContent): HTMLElement {
  const { rows, best, folds, factor } = cv;
  const cells = rows.map((row, place) => [
    place === best ? `${row.name} (chosen)` : row.name,
    ...[row.score, row.gain].map((value) => showNumber(value, 4)),
    showNumber(row.standardError),
    ...[-row.difference, row.margin].map((value) => (row.standing === "highest" ? "–" : showNumber(value))),
    STANDINGS[row.standing],
  ]);
  const head = ["setting", "score", "gain", "standard error", "shortfall", "margin", "standing"];
  const caption =
    "How well each setting predicts data that it did not see, against the best. A setting whose bar reaches the dashed " +
    "line ties with the best.";
  const rule =
    "The score is the held-out log-likelihood in nats a point, and the gain is what that has over a Poisson process. " +
    "A setting is clearly lower if its shortfall from the highest score exceeds its margin, and otherwise ties. The " +
    `margin is ${showNumber(factor)} standard errors of that shortfall, which gives 95% confidence from ${folds} folds. ` +
    "The choice is the first row whose shortfall is within two of its standard errors.";
  return section(
    "Cross-validation",
    figure("cross-validation", "Held-out scores", shortfallChart(cv), caption),
    html("div", { id: "cv-table", class: "block" }, table("Held-out scores", { head, rows: cells }), remark(rule)),
  );
}

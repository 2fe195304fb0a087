/** Checks of a fit: its intensity, the model's checks, and Ripley's L beside that of simulated data. */
import * as Plot from "@observablehq/plot";
import { extent } from "../../math/arrays.ts";
import { type Axis, sphereOf } from "../../process/axes.ts";
import type { Absent, FitContent, SpatialContent } from "../content/types.ts";
import { Chart } from "../plots/chart.ts";
import { BAND, COLOURS, HEAT, INK, MUTED, ramp } from "../plots/colours.ts";
import { html } from "../plots/dom.ts";
import { COMMAND_WORDS, padded, showNumber } from "../plots/format.ts";
import { drawFrame, type Frame } from "../plots/frame.ts";
import { pictureOf } from "../plots/layers.ts";
import { type Ground, groundFrame, groundLayers } from "../plots/scatter.ts";
import { type Scene, ZoomPlot } from "../plots/zoom-plot.ts";
import { figure, remark, section } from "./parts.ts";

type Intensity = Exclude<SpatialContent["intensity"], Absent>;

const LEVELS = 96;
/** The colours span at most this ratio of intensities, and at least the second. */
const RATIOS = { most: 1e5, least: 2 };

function perVolume(axes: readonly Axis[]): string {
  if (axes[0].kind === "longitude") return `per ${sphereOf(axes[0]).unit}²`;
  const [first, second] = axes.map(({ unit }) => (unit === "days" ? "day" : unit));
  if (axes.length === 1) return `per ${first ?? "unit"}`;
  return !first || !second ? "per unit area" : first === second ? `per ${first}²` : `per ${first} and ${second}`;
}

function mapScene({ axes, box, cells, values, noun }: Intensity, ground: Ground): Scene {
  const [least, most] = extent(values.filter(Number.isFinite));
  const low = Math.max(least, most / RATIOS.most);
  const high = Math.max(most, low * RATIOS.least);
  const palette = ramp(HEAT, LEVELS);
  const levels = values.map((value) =>
    Math.round(((LEVELS - 1) * Math.log(Math.max(low, value) / low)) / Math.log(high / low)),
  );
  const image = pictureOf(levels, cells[0], palette);
  return {
    ...groundFrame({ ...ground, height: 420 }),
    legend: [
      {
        label: perVolume(axes),
        colours: ramp(HEAT, 36),
        shape: "bar",
        ends: [showNumber(low, 2), showNumber(high, 2)],
      },
    ],
    layers: (view) => [{ kind: "picture", image, x: box[0], y: box[1] }, ...groundLayers(ground, view, false)],
    tip(view, across, down) {
      const [x, y] = [view.xAt(across), view.yAt(down)];
      const [column, row] = [x, y].map((place, d) =>
        Math.floor((cells[d] * (place - box[d][0])) / (box[d][1] - box[d][0])),
      );
      const value = column >= 0 && column < cells[0] ? values[row * cells[0] + column] : Number.NaN;
      return value >= 0 ? { x, y, lines: [`${showNumber(value)} ${noun}s ${perVolume(axes)}`] } : undefined;
    },
  };
}

function lineScene({ axes, box: [[low, high]], values, noun }: Intensity, ground: Ground): Scene {
  const range = [0, 1.05 * extent(values.filter(Number.isFinite))[1] || 1] as const;
  const placeOf = (cell: number): number => low + ((cell + 0.5) * (high - low)) / values.length;
  return {
    x: groundFrame(ground).x,
    y: { label: `${noun}s ${perVolume(axes)}`, range },
    height: 200,
    yRange: () => range,
    layers(view) {
      const steps = Array.from(values, (value, cell) =>
        value >= 0 ? `${values[cell - 1] >= 0 ? "L" : "M"}${view.across(placeOf(cell))} ${view.down(value)}` : "",
      );
      return [{ kind: "outline", path: steps.join(""), stroke: COLOURS[0], width: 1.5 }];
    },
  };
}

export function intensityFigure({ intensity, points }: SpatialContent, ground: Ground): HTMLElement {
  if ("cause" in intensity) return remark(intensity.cause);
  const isMap = intensity.axes.length > 1;
  const plot = new ZoomPlot("Intensity").show((isMap ? mapScene : lineScene)(intensity, ground));
  const scale = isMap ? `, on a logarithmic scale and a grid of ${intensity.cells.join(" by ")} cells` : "";
  const others = points.axes.length > 2 ? " The other axes are integrated out." : "";
  return figure(
    "intensity",
    "Intensity",
    plot,
    `The posterior mean density of ${intensity.noun}s, clusters and background together${scale}.${others}`,
    { subject: points.subject },
  );
}

function ripleyFigure({ ripley }: SpatialContent): HTMLElement {
  if ("cause" in ripley) return remark(`There is no check by Ripley's L. ${ripley.cause}`);
  const { radii, pValue, replicates, unit, notes } = ripley;
  const x = [...radii];
  const [observed, low, median, high] = [ripley.observed, ripley.low, ripley.median, ripley.high].map((curve) =>
    x.map((radius, ring) => curve[ring] - radius),
  );
  const inUnit = unit ? ` (${unit})` : "";
  const frame: Frame = {
    x: { label: `distance r${inUnit}`, range: [0, x[x.length - 1]] },
    y: {
      label: `L(r) − r${inUnit}`,
      range: padded(extent([0, ...observed, ...low, ...high].filter(Number.isFinite)), 0.05),
    },
    legend: [
      { label: "data", colours: [INK], shape: "line" },
      { label: "simulated: median", colours: [COLOURS[0]], shape: "line" },
      { label: "95% of simulations", colours: [BAND], shape: "bar" },
    ],
  };
  const marks = (): Plot.Markish[] => [
    Plot.areaY(x, { x, y1: low, y2: high, fill: BAND }),
    Plot.ruleY([0], { stroke: MUTED, strokeDasharray: "3 3" }),
    Plot.line(x, { x, y: median, stroke: COLOURS[0], strokeWidth: 1.2 }),
    Plot.line(x, { x, y: observed, stroke: INK, strokeWidth: 2 }),
  ];
  const chart = new Chart("Ripley's L of the data and of simulations").show((width) =>
    drawFrame(frame, marks(), [width, 300]),
  );
  const verdict = pValue > 0.05 ? "are like" : "differ from";
  const caption =
    `The data ${verdict} ${replicates} data sets simulated from the fit (p = ${showNumber(pValue, 2)}). ` +
    `Above the dashed line, points have more neighbours within r than chance would give. ${notes.join(" ")}`;
  return figure("ripley", "Ripley's L", chart, caption);
}

function checkList({ checks }: FitContent): HTMLElement | false {
  const items = checks.map(({ name, passed, text }) => {
    const outcome = passed ? "passed" : "failed";
    const title = name.replace(/^./, (letter) => letter.toUpperCase());
    return html(
      "li",
      {},
      html("span", {}, title),
      " ",
      html("b", { class: outcome }, outcome),
      " ",
      html("span", {}, ...text.split(COMMAND_WORDS).map((part, i) => (i % 2 ? html("code", {}, part) : part))),
    );
  });
  return (
    items.length > 0 && html("div", { id: "model-checks", class: "block" }, html("ul", { class: "judged" }, ...items))
  );
}

export function checkSections(fit: FitContent): HTMLElement[] {
  const parts = [checkList(fit), fit.model.kind === "scatter" && ripleyFigure(fit.model)];
  return parts.some(Boolean) ? [section("Does the model fit?", ...parts)] : [];
}

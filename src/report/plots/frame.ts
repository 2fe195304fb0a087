/** What every plot shares: its type, margins, labelled axes and legend, on Observable Plot. */
import * as Plot from "@observablehq/plot";
import { type Axis, MILLISECONDS_PER_DAY } from "../../process/axes.ts";
import { INK, MUTED, RULE } from "./colours.ts";
import { svg } from "./dom.ts";
import { padded, type Range, shorten, shortenApart, showNumber, showPlace } from "./format.ts";
import { drawLegend, type Key, LETTER_WIDTH } from "./legend.ts";

export interface PlotAxis {
  readonly label: string;
  /** From left to right, or from bottom to top. Dates are days since 1970. */
  readonly range: Range;
  /** A `count` has ticks at whole numbers alone, and a `blank` axis has none. A `power` is given as its log to base 10. */
  readonly kind?: Axis["kind"] | "count" | "blank" | "power";
  readonly isSky?: boolean;
  /** The names of the places 0, 1, 2 and so on, to show instead of numbers. */
  readonly names?: readonly string[];
}

export interface Frame {
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly legend?: readonly Key[];
  readonly title?: string;
  /** A fixed left margin, to line plots up. */
  readonly left?: number;
}

export interface Margins {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';
const LONGEST_NAME = 14;

function spanOf({ range }: PlotAxis): number {
  return Math.abs(range[1] - range[0]);
}

function tickText(axis: PlotAxis): (value: number) => string {
  const { kind = "number", isSky, names } = axis;
  const short = names && shortenApart(names, LONGEST_NAME);
  if (short) return (value) => short[value] ?? "";
  if (kind === "power") return (value) => showNumber(10 ** value);
  return (value) =>
    showPlace(value, { kind: kind === "count" || kind === "blank" ? "number" : kind, isSky }, spanOf(axis) / 40);
}

/** The room that the longest of an axis's ticks is likely to need. */
function tickWidth(axis: PlotAxis): number {
  if (axis.kind === "blank") return 0;
  if (axis.kind === "date" || axis.kind === "power") return 48;
  const step = 10 ** Math.floor(Math.log10(spanOf(axis) / 4));
  // A short span has ticks at half steps, which take one more digit.
  const steps = spanOf(axis) < 8 * step ? [0, 0.5, 1] : [0, 1];
  const ends = axis.range.flatMap((end) => steps.map((more) => step * (Math.floor(end / step) + more)));
  const texts = axis.names ?? ends.map(tickText(axis));
  return (
    LETTER_WIDTH *
    texts.reduce((most, text) => Math.max(most, Math.min(text.length, axis.names ? LONGEST_NAME : 22)), 1)
  );
}

export function marginsOf({ x, y, legend = [], title, left: fixed }: Frame, width: number): Margins {
  const left = fixed ?? Math.round(tickWidth(y) + (y.label ? 32 : 12));
  const top = 8 + (title ? 18 : 0) + drawLegend(legend, left, width).height;
  return { left, right: 16, top, bottom: (x.kind === "date" ? 38 : 24) + (x.label ? 18 : 0) };
}

function scaleOf({ kind, range }: PlotAxis): Plot.ScaleOptions {
  if (kind === "date") return { type: "utc", domain: range.map(toDate), axis: null };
  return { type: "linear", domain: range, axis: null };
}

function toDate(days: number): Date {
  return new Date(days * MILLISECONDS_PER_DAY);
}

/** What a mark must be given for a coordinate on the axis. */
export function onAxis({ kind }: Pick<PlotAxis, "kind">, value: number): number | Date {
  return kind === "date" ? toDate(value) : value;
}

/** At most `most` multiples of the first step that allows it. */
function multiples({ range }: PlotAxis, steps: readonly number[], most: number): number[] {
  const [low, high] = [Math.min(...range), Math.max(...range)];
  const step = steps.find((step) => (high - low) / step <= most) ?? high - low;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function ticksOf(axis: PlotAxis, length: number, spacing: number): Plot.AxisOptions {
  const { kind, names } = axis;
  const most = Math.max(2, length / spacing);
  const style = { label: null, tickSize: 4, stroke: MUTED, fill: MUTED };
  if (kind === "date") return { ...style, ticks: most * 0.8 };
  let ticks: number | number[] = Math.max(3, most * 0.7);
  if (kind === "count" || names) {
    const steps = Array.from({ length: 36 }, (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3));
    const numbers = names?.map(Number) ?? [];
    const isNumbered = numbers.length > 0 && numbers.every((number, i) => number === numbers[0] + i);
    // Names that count upwards get their ticks at round numbers.
    const first = isNumbered ? numbers[0] : 0;
    ticks = multiples({ ...axis, range: [axis.range[0] + first, axis.range[1] + first] }, steps, most)
      .map((value) => value - first)
      .filter((value) => !names || value in names);
  } else if (kind === "power" && spanOf(axis) > 2) {
    ticks = multiples(axis, [1, 2, 3, 5, 10], most);
  } else if ((kind === "longitude" || kind === "latitude") && spanOf(axis) > 60) {
    ticks = multiples(axis, [10, 30, 60, 90, 180], most).filter(
      (value) => kind === "longitude" || Math.abs(value) <= 90,
    );
  }
  return { ...style, ticks, tickFormat: tickText(axis) };
}

/** Ticks name only the parts of a date that change between them, so the label gives the rest. */
function labelOf(axis: PlotAxis): string {
  if (axis.kind !== "date") return axis.label;
  const ends = padded(axis.range, -0.04).map((end) =>
    toDate(end)
      .toISOString()
      .slice(0, spanOf(axis) < 2 ? 10 : 4),
  );
  return spanOf(axis) > 730 ? axis.label : `${axis.label}, ${[...new Set(ends)].join(" to ")}`;
}

/** `isBoxed` draws all four sides, as suits a map. */
export function drawFrame(
  frame: Frame,
  marks: readonly Plot.Markish[],
  [width, height]: readonly [number, number],
  { margins = marginsOf(frame, width), isBoxed = false }: { margins?: Margins; isBoxed?: boolean } = {},
): SVGSVGElement {
  const { x, y, legend = [], title } = frame;
  const { left, right, top, bottom } = margins;
  const [across, down] = [width - left - right, height - top - bottom];
  const sides = isBoxed ? [undefined] : (["left", "bottom"] as const);
  const xSpacing = Math.max(x.names ? 0 : 56, tickWidth(x) + (x.names ? 6 : 24));
  const plot = Plot.plot({
    width,
    height,
    marginLeft: left,
    marginRight: right,
    marginTop: top,
    marginBottom: bottom,
    style: { fontFamily: FONT, fontSize: "12px", color: INK, overflow: "visible" },
    x: scaleOf(x),
    y: scaleOf(y),
    r: { type: "identity" },
    color: { type: "identity" },
    marks: [
      sides.map((anchor) => Plot.frame({ anchor, stroke: RULE })),
      x.kind === "blank" ? null : Plot.axisX(ticksOf(x, across, xSpacing)),
      y.kind === "blank" ? null : Plot.axisY(ticksOf(y, down, y.names ? 20 : 32)),
      ...marks,
    ],
  }) as SVGSVGElement;
  const fitted = (text: string, room: number): string => shorten(text, Math.floor(room / 6));
  const yLabelAt = Math.max(11, left - tickWidth(y) - 21);
  const keys = drawLegend(legend, left, width).node;
  plot.append(
    svg("text", { x: left + across / 2, y: height - 5 }, fitted(labelOf(x), width)),
    svg("text", { transform: `translate(${yLabelAt},${top + down / 2}) rotate(-90)` }, fitted(labelOf(y), height)),
    svg("g", { transform: `translate(0,${title ? 18 : 0})` }, keys),
  );
  if (title)
    plot.append(
      svg("text", { x: left, y: 13, "text-anchor": "start", "font-weight": 600 }, fitted(title, width - left)),
    );
  return plot;
}

/** Small plots of one height in rows, as one picture. Each is drawn for the width that it gets. */
export function drawGrid(
  plots: readonly ((width: number) => SVGSVGElement)[],
  width: number,
  columns: number,
  legend: readonly Key[] = [],
): SVGSVGElement {
  const GAP = 14;
  const cell = Math.floor((width - GAP * (columns - 1)) / columns);
  const drawn = plots.map((draw) => draw(cell));
  const step = Number(drawn[0].getAttribute("height")) + GAP;
  const keys = drawLegend(legend, 0, width);
  const top = keys.height && keys.height + 8;
  const height = top + step * Math.ceil(plots.length / columns) - GAP;
  const cells = drawn.map((plot, i) => {
    const transform = `translate(${(i % columns) * (cell + GAP)},${top + Math.floor(i / columns) * step})`;
    return svg("g", { transform }, ...plot.children);
  });
  const look = { style: drawn[0].style.cssText, fill: "currentColor", "text-anchor": "middle" };
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...look }, keys.node, ...cells);
}

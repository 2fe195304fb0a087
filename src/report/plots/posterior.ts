/** Charts of a chain's draws: traces and histograms. */
import * as Plot from "@observablehq/plot";
import { extent } from "../../math/arrays.ts";
import type { Draw } from "./chart.ts";
import { COLOURS } from "./colours.ts";
import { padded, type Range } from "./format.ts";
import { drawFrame, type Frame } from "./frame.ts";
import type { Key } from "./legend.ts";

export interface Line {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

export interface LineOptions extends Pick<Frame, "title" | "legend" | "left"> {
  readonly xLabel: string;
  readonly yLabel: string;
  readonly height?: number;
}

/** Keys for lines that are coloured in turn. */
export function lineKeys(labels: readonly string[]): Key[] {
  return labels.map((label, i) => ({ label, colours: [COLOURS[i % COLOURS.length]], shape: "line" }));
}

function rangeOf(series: readonly ArrayLike<number>[]): Range {
  const values = series.flatMap((each) => Array.from(each)).filter(Number.isFinite);
  return values.length > 0 ? extent(values) : [0, 1];
}

/** Lines in the colours of `lineKeys`, such as one for each chain or each sampler. */
export function traceChart(lines: readonly Line[], { xLabel, yLabel, height = 150, ...rest }: LineOptions): Draw {
  const kindOf = (series: ArrayLike<number>[]): "count" | "number" =>
    series.every((each) => Array.from(each).every(Number.isInteger)) ? "count" : "number";
  const [xs, ys] = [lines.map(({ x }) => x), lines.map(({ y }) => y)];
  const frame: Frame = {
    ...rest,
    x: { label: xLabel, kind: kindOf(xs), range: padded(rangeOf(xs), 0) },
    y: { label: yLabel, kind: kindOf(ys), range: padded(rangeOf(ys), 0.06) },
  };
  const marks = (): Plot.Markish[] =>
    lines.map(({ x, y }, i) => {
      const look = { stroke: COLOURS[i % COLOURS.length], strokeWidth: 1, strokeOpacity: 0.8 };
      return (x.length > 1 ? Plot.line : Plot.dot)(Array.from(x), { x: Array.from(x), y: Array.from(y), ...look });
    });
  return (width) => drawFrame(frame, marks(), [width, height]);
}

/** How much of the whole each whole number has. */
export interface Shares {
  readonly values: readonly number[];
  readonly shares: readonly number[];
}

/** A histogram of whole numbers. Bars that lie outside `interval` are paler. */
export function countChart({ values, shares }: Shares, label: string, interval: Range, height: number = 260): Draw {
  const [least, most] = rangeOf([values]);
  const step = Math.ceil((most - least + 1) / 40);
  const bars = Array.from({ length: Math.floor((most - least) / step) + 1 }, (_, i) => ({
    first: least + i * step,
    share: 0,
  }));
  for (const [i, value] of values.entries()) bars[Math.floor((value - least) / step)].share += shares[i];
  const margin = Math.max(step, 3 - (most - least) / 2);
  const frame: Frame = {
    x: { label, kind: "count", range: [Math.max(0, least - margin) - 0.5, most + margin + 0.5] },
    y: { label: "posterior probability", range: [0, 1.05 * Math.max(...bars.map(({ share }) => share))] },
  };
  const mark = (): Plot.Markish =>
    Plot.rectY(bars, {
      x1: ({ first }) => first - 0.5,
      x2: ({ first }) => first + step - 0.5,
      y2: "share",
      y1: 0,
      insetLeft: 0.5,
      insetRight: 0.5,
      fill: ({ first }) => (first + step > interval[0] && first <= interval[1] ? COLOURS[0] : "#a6cde4"),
    });
  return (width) => drawFrame(frame, [mark()], [width, height]);
}

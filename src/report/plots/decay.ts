/** How a cluster dies away: its counted rate after its onset and the Omori law's, on logarithmic axes. */
import * as Plot from "@observablehq/plot";
import { extent, quantileOfSorted } from "../../math/arrays.ts";
import type { Draw } from "./chart.ts";
import { BAND, COLOURS, INK } from "./colours.ts";
import { padded, type Range } from "./format.ts";
import { drawFrame, type Frame } from "./frame.ts";

/** Posterior draws of p and c in the law (1 + lag / c)^-p. */
export interface DecayDraws {
  readonly exponents: Float64Array;
  readonly delays: Float64Array;
}

export interface Decline {
  /** The times since the onset of the points that are shown, and of the window's ends. */
  readonly lags: Float64Array;
  readonly window: Range;
  /** The cluster's points, shown or not. */
  readonly size: number;
}

/** In points a unit of time. */
export interface Rate {
  readonly lag: number;
  readonly rate: number;
}

const BINS_A_DECADE = 3;
const CURVE_POINTS = 60;

/** The law's integral from 0 to `lag`. */
function massOf(lag: number, exponent: number, delay: number): number {
  const [power, log] = [1 - exponent, Math.log1p(lag / delay)];
  return delay * (power === 0 ? log : Math.expm1(power * log) / power);
}

function geometricSteps([first, last]: Range, count: number): number[] {
  return Array.from({ length: count + 1 }, (_, i) => first * (last / first) ** (i / count));
}

/** The counted rate in each bin that holds a point, and the law's median and 90% interval, scaled to the same size. */
export function decayRates(
  { lags, window: [start, end], size }: Decline,
  { exponents, delays }: DecayDraws,
): { counted: Rate[]; fitted: (Rate & { low: number; high: number })[] } {
  const delay = quantileOfSorted(delays.toSorted(), 0.5);
  const span: Range = [Math.max(start, Math.min(delay, end / 10) / 10), end];
  const edges = geometricSteps(span, Math.max(2, Math.ceil(BINS_A_DECADE * Math.log10(span[1] / span[0]))));
  const counted = edges.slice(1).flatMap((high, bin) => {
    const low = edges[bin];
    const count = (lags.filter((lag) => lag > low && lag <= high).length * size) / lags.length;
    return count > 0 ? { lag: Math.sqrt(low * high), rate: count / (high - low) } : [];
  });
  const scales = exponents.map((p, i) => size / (massOf(end, p, delays[i]) - massOf(Math.max(0, start), p, delays[i])));
  const fitted = geometricSteps(span, CURVE_POINTS).map((lag) => {
    const rates = exponents.map((p, i) => scales[i] * (1 + lag / delays[i]) ** -p).sort();
    const [low, rate, high] = [0.05, 0.5, 0.95].map((level) => quantileOfSorted(rates, level));
    return { lag, rate, low, high };
  });
  return { counted, fitted };
}

export function decayChart(decline: Decline, draws: DecayDraws, xLabel: string, yLabel: string): Draw {
  const { counted, fitted } = decayRates(decline, draws);
  const logOf =
    <Key extends string>(key: Key) =>
    (row: Record<Key, number>): number =>
      Math.log10(row[key]);
  const heights = [...counted.map(logOf("rate")), ...fitted.map(logOf("low")), ...fitted.map(logOf("high"))];
  const frame: Frame = {
    x: { label: xLabel, kind: "power", range: padded(extent(fitted.map(logOf("lag"))), 0.02) },
    y: { label: yLabel, kind: "power", range: padded(extent(heights.filter(Number.isFinite)), 0.05) },
    legend: [
      { label: "counted", colours: [INK] },
      { label: "fitted decay", colours: [COLOURS[0]], shape: "line" },
      { label: "90% interval", colours: [BAND], shape: "bar" },
    ],
  };
  const x = logOf("lag");
  const marks = (): Plot.Markish[] => [
    Plot.areaY(fitted, { x, y1: logOf("low"), y2: logOf("high"), fill: BAND }),
    Plot.line(fitted, { x, y: logOf("rate"), stroke: COLOURS[0], strokeWidth: 1.5 }),
    Plot.dot(counted, { x, y: logOf("rate"), r: 3, fill: INK }),
  ];
  return (width) => drawFrame(frame, marks(), [width, 340]);
}

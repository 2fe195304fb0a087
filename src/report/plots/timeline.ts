/** Events in time: a row for each of the largest in view, and the number of points as time goes by. */
import * as Plot from "@observablehq/plot";
import { INK, PALETTE } from "./colours.ts";
import { type Range, shorten, showNumber, showPlace, type Times } from "./format.ts";
import { onAxis } from "./frame.ts";
import { type Key, LETTER_WIDTH } from "./legend.ts";
import { plotAxis } from "./scatter.ts";
import type { View } from "./view.ts";
import type { Scene } from "./zoom-plot.ts";

export interface TimelineEvent {
  /** The label of its documents. */
  readonly label: number;
  readonly time: number;
  /** Whether to mark `time` as the moment at which it began. */
  readonly isOnset?: boolean;
  /** A few words to write beside it. */
  readonly text: string;
  /** A place in `PALETTE`. */
  readonly colour?: number;
}

export interface Timeline extends Times {
  readonly labels: ArrayLike<number>;
  /** The most important first: the first ones that have anything in view get a row each, in order of time. */
  readonly events: readonly TimelineEvent[];
  readonly rows?: number;
  readonly left?: number;
  describe?(event: TimelineEvent): string[];
}

const ROW_HEIGHT = 23;
/** The share of the range that is added at each end, to make room for large dots. */
const MARGIN = 0.03;
/** Documents of one event that are within this many pixels share a dot. */
const DOT_SPACING = 7;

/** One dot for each stretch of time in which an event has documents. */
function dotsOf(
  { times, labels }: Timeline,
  shown: readonly TimelineEvent[],
  view: View,
): { time: number; count: number }[][] {
  const bins = new Map(shown.map(({ label }) => [label, new Map<number, { time: number; count: number }>()]));
  for (let point = 0; point < times.length; point++) {
    const ofEvent = bins.get(labels[point]);
    if (!ofEvent || times[point] < view.x[0] || times[point] > view.x[1]) continue;
    const bin = Math.floor((times[point] * view.xScale) / DOT_SPACING);
    const dot = ofEvent.get(bin) ?? { time: 0, count: 0 };
    dot.time += (times[point] - dot.time) / ++dot.count;
    ofEvent.set(bin, dot);
  }
  return [...bins.values()].map((ofEvent) => [...ofEvent.values()]);
}

export function timelineScene(timeline: Timeline): Scene {
  const { axis, times, labels, events, rows = Math.max(4, Math.min(24, events.length)), left } = timeline;
  const range: Range = [rows - 0.2, -0.8];
  const isInView = (time: number, { x }: View): boolean => time >= x[0] && time <= x[1];
  const shownIn = (view: View): TimelineEvent[] => {
    const present = new Set<number>();
    for (let point = 0; point < times.length; point++) if (isInView(times[point], view)) present.add(labels[point]);
    return events
      .filter(({ label, time }) => present.has(label) || isInView(time, view))
      .slice(0, rows)
      .sort((a, b) => a.time - b.time);
  };
  return {
    x: plotAxis(axis, timeline.range, MARGIN),
    y: { label: "", kind: "blank", range },
    height: ROW_HEIGHT * (rows + 0.6),
    left,
    yRange: () => range,
    marks(view) {
      const shown = shownIn(view);
      const dots = dotsOf(timeline, shown, view);
      const most = Math.max(9, ...dots.flat().map(({ count }) => count));
      const radius = (count: number): number => Math.max(1.6, 10.5 * Math.sqrt(count / most));
      const at = (across: number): number | Date => onAxis(axis, view.xAt(across));
      return shown.flatMap(({ time, text, colour = 1, isOnset }, row) => {
        const fill = PALETTE[colour];
        const edges = (sign: number): number[] =>
          dots[row].map((dot) => view.across(dot.time) + sign * radius(dot.count));
        const anchor = Math.max(0, Math.min(view.width, view.across(time)));
        const [start, end] = [Math.min(anchor, ...edges(-1)), Math.max(anchor, ...edges(1))];
        const isAfter = view.width - end > Math.min(start, LETTER_WIDTH * text.length + 12);
        const room = Math.max(110, (isAfter ? view.width - end : start) - 10);
        const x = isAfter ? Math.min(end + 6, view.width - room) : Math.max(start - 6, room);
        const look = { fill: INK, stroke: "white", strokeWidth: 3, textAnchor: isAfter ? "start" : "end" } as const;
        return [
          Plot.ruleY([row], { x1: () => at(start + 1), x2: () => at(end - 1), stroke: fill, strokeOpacity: 0.4 }),
          Plot.dot(dots[row], {
            x: (dot) => onAxis(axis, dot.time),
            y: () => row,
            r: (dot) => radius(dot.count),
            fill,
            fillOpacity: 0.6,
          }),
          isOnset && isInView(time, view)
            ? Plot.ruleX([onAxis(axis, time)], { y1: row - 0.45, y2: row + 0.45, stroke: INK, strokeWidth: 1.5 })
            : null,
          Plot.text([shorten(text, Math.floor(room / 6.6))], { x: () => at(x), y: () => row, ...look }),
        ];
      });
    },
    tip(view, across, down, reach) {
      const shown = shownIn(view);
      const row = Math.max(0, Math.min(shown.length - 1, Math.round(view.yAt(down))));
      const event = shown[row];
      if (!event || Math.abs(view.down(row) - down) > reach) return undefined;
      const x = isInView(event.time, view) ? event.time : view.xAt(across);
      return { x, y: row, lines: timeline.describe?.(event) ?? [event.text] };
    },
  };
}

export interface Volume extends Times {
  /** Each point's place in `legend`, whose first key is stacked lowest. */
  readonly groups: ArrayLike<number>;
  readonly legend: readonly Key[];
  /** What is counted, in the plural. */
  readonly noun: string;
  /** How many points each one stands for, if they were thinned. */
  readonly weight?: number;
  readonly left?: number;
}

/** In days: from a second to a year. */
const DATE_STEPS = [1 / 86_400, 1 / 8640, 1 / 1440, 1 / 144, 1 / 24, 1 / 4, 1, 2, 7, 14, 28, 91, 364];

/** The narrowest round bin, of at least `least`, that is no finer than the times were recorded. */
function binWidth({ axis, times }: Volume, least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  const steps = [...(axis.kind === "date" ? DATE_STEPS : []), ...[1, 2, 5, 10].map((factor) => factor * power)];
  const isWhole = Array.prototype.every.call(
    times,
    (time: number) => Math.abs(time - times[0] - Math.round(time - times[0])) < 1e-4,
  );
  return Math.max(isWhole ? 1 : 0, steps.find((step) => step >= least) ?? least);
}

/** A stacked histogram whose bins follow the zoom. */
export function volumeScene(volume: Volume): Scene {
  const { axis, times, groups, legend, noun, weight = 1, left } = volume;
  const tally = ([low, high]: Range, width: number): { start: number; step: number; stacks: number[][] } => {
    const step = binWidth(volume, (5 * (high - low)) / width);
    const start = step * Math.floor(low / step);
    const stacks = Array.from({ length: Math.ceil((high - start) / step) }, () => legend.map(() => 0));
    for (let point = 0; point < times.length; point++) {
      const stack = stacks[Math.floor((times[point] - start) / step + 1e-4)];
      if (stack) stack[groups[point]] += weight;
    }
    return { start, step, stacks };
  };
  const total = (stack: readonly number[]): number => stack.reduce((a, b) => a + b, 0);
  return {
    x: plotAxis(axis, volume.range, MARGIN),
    y: { label: noun, kind: "count", range: [0, 1] },
    height: 120,
    legend,
    left,
    yRange: (x, width) => [0, 1.08 * Math.max(1, ...tally(x, width).stacks.map(total))],
    layers(view) {
      const { start, step, stacks } = tally(view.x, view.width);
      return legend.map(({ colours }, group) => {
        const bars = stacks.map((stack, bin) => {
          const corner = `M${view.across(start + bin * step) + 0.5} ${view.down(total(stack.slice(0, group)))}`;
          return `${corner}v${stack[group] * view.yScale}h${step * view.xScale - 1}v${-stack[group] * view.yScale}Z`;
        });
        return { kind: "outline", path: bars.join(""), fill: colours[0] };
      });
    },
    tip(view, across) {
      const { start, step, stacks } = tally(view.x, view.width);
      const bin = Math.floor((view.xAt(across) - start) / step);
      if (!stacks[bin]) return undefined;
      const [from, to] = [bin, bin + 1].map((edge) => showPlace(start + edge * step, axis, step));
      const counts = legend.map(({ label }, group) => `${label}: ${showNumber(Math.round(stacks[bin][group]))}`);
      return { x: start + (bin + 0.5) * step, y: total(stacks[bin]), lines: [`From ${from} until ${to}`, ...counts] };
    },
  };
}

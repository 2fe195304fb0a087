/** What a field asks first of its clusters: how wide they are, when they began and how they die away, or what they say. */
import type { Columns } from "../../data/table.ts";
import { quantileOfSorted } from "../../math/arrays.ts";
import { type Axis, lengthName } from "../../process/axes.ts";
import { namesOf, nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { showList } from "../../results/verdicts/words.ts";
import { shorten, showCount, showEstimate, showNumber, showPlace, unitOf } from "../plots/format.ts";
import { numbersOf } from "./points.ts";
import type { DocumentContent, FitContent, Interval, SpatialContent } from "./types.ts";
import { verdictOn } from "./verdicts.ts";

const MOST_AXES = 3;
const MOST_TYPES = 4;
const MOST_WORDS = 4;

function intervalOf(columns: Columns, name: string, row: number): Interval {
  const [value, low, high] = ["", "_q05", "_q95"].map((suffix) => numbersOf(columns, name + suffix)[row]);
  return [value, low, high];
}

function showInterval([value, low, high]: Interval, axis: Pick<Axis, "kind">, unit: string, caveat = ""): string {
  const isUncertain = high > low;
  const show = (number: number): string =>
    showEstimate(number, axis, isUncertain ? (high - low) / 5 : Math.abs(value) / 1e3);
  return `${show(value)}${unit && ` ${unit}`}${isUncertain ? ` (90% interval ${show(low)} to ${show(high)}${caveat})` : ""}`;
}

/** A parameter that was learned, or that the settings fixed. */
function showParameter(result: FitResult, name: string, unit: string): string {
  const scalar = result.summary.posterior[name];
  if (!scalar) return `${showNumber(Reflect.get(result.config, name), 6)}${unit && ` ${unit}`} (fixed)`;
  const [mean, low, high] = [scalar.mean, scalar.q05, scalar.q95].map((value) => value ?? Number.NaN);
  const { status = "settled" } = verdictOn(name, result) ?? {};
  return showInterval([mean, low, high], { kind: "number" }, unit, status === "settled" ? "" : `, ${status}`);
}

function largestOf(result: FitResult): string {
  const { cluster, point } = nounsOf(result.problem);
  const { size, replicate } = result.events;
  const name = result.summary.estimate.clusters > 1 ? `The largest ${cluster}` : `The ${cluster}`;
  return `${name}${replicate ? `, in ${shorten(String(replicate[0]), 80)},` : ""} has ${showCount(Number(size[0]), point)}`;
}

function decayAnswer(result: FitResult, { points, clusters, onsets }: SpatialContent): string | undefined {
  const { decay } = namesOf(result.problem);
  if (!onsets || !decay) return undefined;
  const time = points.axes[onsets.axis];
  const places = points.axes.flatMap((axis, d) => {
    if (d === onsets.axis) return [];
    const place = showPlace(clusters.centres[d][0], axis, (points.box[d][1] - points.box[d][0]) / 1000);
    return axis.kind === "number" ? `${axis.name} = ${place}` : place;
  });
  const onset = showInterval(
    intervalOf(result.events, "onset", 0),
    time,
    time.kind === "date" ? "UTC" : (time.unit ?? ""),
  );
  const [magnitude] = onsets.magnitudes;
  const [duration, extent] = ["duration", "extent"].map((name) => numbersOf(result.events, name)[0]);
  const lengthUnit = unitOf(points.axes[onsets.axis === 0 ? 1 : 0] ?? time);
  const length = extent > 0 ? `, and is about ${showNumber(extent, 2)}${lengthUnit ? ` ${lengthUnit}` : ""} long` : "";
  return [
    `${largestOf(result)}${Number.isFinite(magnitude) ? `, of magnitude up to ${showNumber(magnitude)}` : ""}.`,
    `It began at ${onset}${places.length > 0 ? `, and its centre is at ${places.slice(0, MOST_AXES).join(", ")}` : ""}.`,
    ...(duration > 0 ? [`It lasts for ${showNumber(duration, 2)} ${unitOf(time) ?? "units of time"}${length}.`] : []),
    "At a time t after its onset, a cluster's rate is in proportion to 1 / (c + t) to the power p, with",
    `p = ${showParameter(result, decay.exponent, "")} and c = ${showParameter(result, decay.delay, unitOf(time) ?? "units of time")}.`,
  ].join(" ");
}

function widthAnswer(
  { events, problem }: FitResult,
  { points: { axes }, clusters }: SpatialContent,
): string | undefined {
  const widths = axes.flatMap((axis) => {
    const sds = numbersOf(events, `sd_${lengthName(axis)}`).sort();
    if (sds.length === 0) return [];
    const unit = unitOf(axis);
    const along = unit ? `${unit} along ${axis.name.replace(/\s*[[(].*[\])]$/, "")}` : `along ${axis.name}`;
    return `${showNumber(quantileOfSorted(sds, 0.5), 2)} ${along}`;
  });
  if (widths.length === 0 || axes.length > MOST_AXES) return undefined;
  const subject = clusters.sizes.length > 1 ? "The clusters' median" : "The cluster's";
  if (namesOf(problem).hasCores) return `${subject} core has a width of ${showList(widths)}.`;
  return `${subject} width, as a standard deviation, is ${showList(widths)}.`;
}

function typeAnswer({ tables: { types }, summary }: FitResult): string {
  const unit = unitOf(summary.axes[0]) ?? "units of time";
  const found = Array.from(numbersOf(types, "sequences").entries()).filter(([, count]) => count >= 0.5);
  const sentences = found
    .slice(0, MOST_TYPES)
    .map(
      ([row, count]) =>
        `Type ${types.type[row]} occurs about ${showCount(Math.round(count), "time")}, and lasts ` +
        `${showInterval(intervalOf(types, "length", row), { kind: "number" }, unit)}.`,
    );
  return [...sentences, ...(found.length > MOST_TYPES ? ["The table of types has the others."] : [])].join(" ");
}

function eventAnswer(result: FitResult, { points: { axes, box }, events: [largest] }: DocumentContent): string {
  const time = showPlace(largest.time, axes[0], (box[0][1] - box[0][0]) / 100);
  const words = largest.words.slice(0, MOST_WORDS).map((word) => `“${word}”`);
  const telling = words.length > 0 ? ` Its most telling words are ${showList(words)}.` : "";
  return `${largestOf(result)}, around ${axes[0].kind === "date" ? "" : "the time "}${time}.${telling}`;
}

/** Undefined if the estimate has no cluster. */
export function fieldAnswer(result: FitResult, model: FitContent["model"]): string | undefined {
  if (result.summary.estimate.clusters === 0) return undefined;
  if (model.kind === "raster") return typeAnswer(result);
  if (model.kind === "timeline") return eventAnswer(result, model);
  return decayAnswer(result, model) ?? widthAnswer(result, model);
}

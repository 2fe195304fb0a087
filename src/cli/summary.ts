/** A result in a screenful of text. */

import { showRhat } from "../analysis/diagnostics.ts";
import type { CvResult } from "../fit/cv/cv.ts";
import { bestRowOf } from "../fit/cv/cv.ts";
import { sum } from "../math/arrays.ts";
import { showCount } from "../report/plots/format.ts";
import { contrastSentences } from "../results/comparison.ts";
import { groupSentence, mainshockSentence } from "../results/groups.ts";
import { nounsOfFinding, orderSentence } from "../results/order.ts";
import type { FitResult } from "../results/result.ts";
import { shapeSentence } from "../results/shapes.ts";
import type { Summary } from "../results/summary.ts";
import { showWhole } from "../results/verdicts/words.ts";

const SHOWN = { clusters: 8, columns: 8, letters: 44 };
const TELLING = ["order_q", "largest_magnitude", "duration", "extent"];

export function showDuration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function showNumber(value: number | null, digits: number = 3): string {
  if (value === null || Number.isNaN(value)) return "-";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) return value.toExponential(2);
  return size >= 10 ** digits ? value.toFixed(0) : String(Number(value.toPrecision(digits)));
}

/** Rows as aligned lines. The columns that `isText` picks are set to the left. */
export function showTable(rows: readonly (readonly string[])[], isText: (column: number) => boolean): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    isText(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd()).join("\n");
}

function scalarTable({ summary }: FitResult): string {
  const rows = Object.entries(summary.posterior)
    .filter(([name, { sd }]) => name === "clusters" || sd !== 0)
    .map(([name, { mean, q05, q95, rhat, essBulk }]) => [
      name,
      ...[mean, q05, q95].map((value) => showNumber(value)),
      showRhat(rhat),
      essBulk === null ? "-" : String(Math.floor(essBulk)),
      (name === "clusters" ? summary.verdicts?.count : summary.verdicts?.parameters[name])?.status ?? "",
    ]);
  return showTable([["", "mean", "5%", "95%", "R-hat", "ESS", ""], ...rows], (column) => column === 0 || column === 6);
}

function clusterTable({ summary, events }: FitResult): string {
  const places = summary.axes.map(({ name }) => name);
  const candidates = Object.keys(events).filter(
    (name) => places.includes(name) || !/_q(05|95)$|^(weight|support)$|^(corr|cov)/.test(name),
  );
  // A cluster's place is shown even where other columns come first.
  const wanted = [...new Set([...candidates.slice(0, 2), ...places.slice(0, 3), ...TELLING, ...candidates])];
  const shown = wanted.filter((name) => candidates.includes(name)).slice(0, SHOWN.columns);
  const names = candidates.filter((name) => shown.includes(name));
  const cell = (name: string, row: number): string => {
    const value = events[name][row];
    if (typeof value === "number") return showNumber(value, [...places, "time"].includes(name) ? 5 : 3);
    const text = value.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d).*Z$/, "$1 $2").replace(/\s+/g, " ");
    return text.length > SHOWN.letters ? `${text.slice(0, SHOWN.letters - 1)}…` : text;
  };
  const length = Math.min(SHOWN.clusters, summary.estimate.clusters);
  const rows = Array.from({ length }, (_, row) => names.map((name) => cell(name, row)));
  return showTable([names, ...rows], (column) => typeof events[names[column]][0] === "string");
}

/** The count in a sentence. Tenths of a cluster mean little beside its interval. */
function describeCount({ posterior, estimate }: Summary, noun: string): string {
  const { mean, q05, q95 } = posterior.clusters;
  const [middle, low, high] = [mean, q05, q95].map((value) => Math.round(value ?? 0));
  if (estimate.clusters === 0 && high > 0) {
    return `No clear ${noun}s. The draws hold ${low} to ${high} faint ones (90% interval), and none of them lasts.`;
  }
  const count = middle === 0 ? `No ${noun}s` : showCount(middle, noun);
  if (low === high && low === middle) return `${count}, in at least 90% of the draws.`;
  const interval = `(90% interval ${showWhole(low)} to ${showWhole(high)}).`;
  return middle > 1 ? `About ${count} ${interval}` : `Probably ${count.toLowerCase()} ${interval}`;
}

function describeRows({ rows }: Summary): string[] {
  if (!rows) return [];
  const heldOut = rows.heldOut > 0 ? `, ${showWhole(rows.heldOut)} held out` : "";
  return [
    `Rows: ${showWhole(rows.read)} read, ${rows.fitted === rows.read ? "all" : showWhole(rows.fitted)} fitted${heldOut}.`,
    ...rows.leftOut.map(
      ({ reason, count, first }) =>
        `  Left out, as rows that ${reason}: ${showWhole(count)}${first ? ` (first: ${first})` : ""}.`,
    ),
  ];
}

function verdictTable({ verdicts, checks = [] }: Summary): string[] {
  if (!verdicts) return [];
  const rows = (["count", "labels", "intensity"] as const).map((name) => [
    name,
    verdicts[name].status,
    verdicts[name].text,
  ]);
  const passed = checks.filter((check) => check.passed).length;
  const checked = checks.length > 0 ? [`Model checks: ${passed} of ${checks.length} passed.`] : [];
  return ["What can be trusted:", showTable(rows, () => true), ...checked, ""];
}

function describeLengths({ config, trace }: FitResult): string {
  const isEven = trace.chain.length === config.chains * config.samples;
  return `${showCount(config.chains, "chain")} of ${isEven ? "" : "at least "}${showCount(config.samples, "draw")}`;
}

export function describeFit(result: FitResult): string {
  const { summary } = result;
  const { source, points, estimate, adapter, heldOut } = summary;
  const { sources = points } = estimate;
  const share = Math.round((100 * estimate.backgroundPoints) / points);
  const nouns = nounsOfFinding(result);
  const contrasts = contrastSentences(result);
  const bursts = Math.round(summary.posterior.populationBursts?.mean ?? 0);
  const lines = [
    `${source}: ${showCount(points, nouns.point)}, ${summary.model} model`,
    ...describeRows(summary),
    describeCount(summary, nouns.cluster),
    `The point estimate has ${showCount(estimate.clusters, nouns.cluster)} and ` +
      `${showCount(estimate.backgroundPoints, `background ${nouns.point}`)} (${share}%).`,
    orderSentence(estimate),
    shapeSentence(summary),
    bursts > 0 && `The background holds about ${showCount(bursts, "population burst")}.`,
    groupSentence(result),
    mainshockSentence(result),
    sources < points && `With repeats counted once, the rows are ${showCount(sources, nouns.source)}.`,
    heldOut &&
      `Held out: ${showCount(heldOut.points, "point")} at ${showNumber(heldOut.score)} nats each, a gain of ${showNumber(heldOut.gain)} over a Poisson process.`,
    ...(contrasts.length > 0 ? ["", ...contrasts] : []),
    "",
    scalarTable(result),
    "",
    ...verdictTable(summary),
    ...(estimate.clusters > 0 ? [`The largest ${nouns.cluster}s:`, clusterTable(result), ""] : []),
    `${describeLengths(result)}, ${summary.sampler} sampler ` +
      `on ${summary.backend}${adapter ? ` (${adapter})` : ""}, ${showDuration(summary.seconds.total)}.`,
  ];
  return lines.filter((line) => typeof line === "string").join("\n");
}

export function describeCv(cv: CvResult): string {
  const { rows, folds, heldOutPoints } = cv;
  const chosen = rows[bestRowOf(cv)];
  const lines = rows.map((row) => [
    row.name,
    ...[row.score, row.gain, row.standardError, row.difference, row.differenceError].map((value) => value.toFixed(3)),
    row === chosen ? "best" : "",
  ]);
  const points = showWhole(sum(heldOutPoints));
  return [
    `Nats for each of ${points} held-out points in ${folds} folds; the gain is over a homogeneous Poisson process.`,
    showTable([["", "score", "gain", "error", "behind top", "error", ""], ...lines], (column) => column === 0),
    `The simplest setting within two standard errors of the top: ${chosen.name}.`,
  ].join("\n");
}

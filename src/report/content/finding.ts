/** The words with which a report opens: what was found, and in which rows. */

import { quantileOfSorted } from "../../math/arrays.ts";
import { nounsOf } from "../../process/outputs.ts";
import { groupSentence, mainshockSentence } from "../../results/groups.ts";
import { hasOnlyBursts, nounsOfFinding, orderSentence } from "../../results/order.ts";
import type { FitResult } from "../../results/result.ts";
import { shapeSentence } from "../../results/shapes.ts";
import type { Summary } from "../../results/summary.ts";
import { showCount, showNumber, showShare } from "../plots/format.ts";
import { fieldAnswer } from "./answers.ts";
import { contrastAnswer } from "./conditions.ts";
import { effectAnswer } from "./maps.ts";
import { numbersOf, storedProbability } from "./points.ts";
import { CERTAIN, type FitContent } from "./types.ts";
import type { ShownVerdicts } from "./verdicts.ts";

export interface Opening {
  readonly source: string;
  readonly headline: string;
  readonly paragraphs: readonly string[];
  /** What the failed model checks say. */
  readonly misfits?: readonly string[];
  readonly verdict?: ShownVerdicts;
  readonly warnings: readonly string[];
  /** What the page leaves out, to stay small. */
  readonly omissions: readonly string[];
}

const SURE = 0.9;

function amountFound({ posterior, estimate }: Summary, cluster: string): string {
  const { mean, q05, q95 } = posterior.clusters;
  if (hasOnlyBursts(estimate)) return `No ordered ${cluster}s, only population bursts,`;
  if (estimate.clusters === 0) return `No ${q95 ? "clear " : ""}${cluster}s`;
  const count = Math.max(1, Math.round(mean ?? 0));
  if (Math.round(q05 ?? 0) === count && Math.round(q95 ?? 0) === count) return showCount(count, cluster);
  return `${count === 1 ? "Probably" : "About"} ${showCount(count, cluster)}`;
}

export function headlineOf(result: FitResult): string {
  const { summary } = result;
  const { cluster, point } = nounsOf(result.problem);
  const replicates = result.problem.dataset.domain.replicates?.labels.length;
  const where = replicates ? ` in ${showCount(replicates, "replicate")}` : "";
  return `${amountFound(summary, cluster)} ${summary.points > 1 ? "among" : "in"} ${showCount(summary.points, point)}${where}`;
}

function countSentence(result: FitResult): string {
  const { summary, config } = result;
  const { cluster } = nounsOfFinding(result);
  const { q05, q95 } = summary.posterior.clusters;
  const [low, high] = [Math.round(q05 ?? 0), Math.round(q95 ?? 0)];
  const count =
    low === high
      ? `With at least 90% probability, the number of ${cluster}s is ${showNumber(low)}.`
      : `With 90% probability, the number of ${cluster}s is between ${showNumber(low)} and ${showNumber(high)}.`;
  const caveat = ` The prior is a Dirichlet process, which favours many tiny ${cluster}s, so that number may be too high.`;
  return config.prior === "dirichlet-process" ? count + caveat : count;
}

function estimateSentence(result: FitResult): string {
  const { summary, events, points } = result;
  const { cluster, point } = nounsOfFinding(result);
  const { clusters, backgroundPoints } = summary.estimate;
  if (clusters === 0) {
    const summed = `The best single summary leaves every ${point} to the background`;
    return summary.posterior.clusters.q95 ? `${summed}: no ${cluster} lasts from draw to draw.` : `${summed}.`;
  }
  const sizes = numbersOf(events, "size").sort();
  const [median, largest] = [Math.round(quantileOfSorted(sizes, 0.5)), sizes[sizes.length - 1]];
  const size =
    sizes[0] === largest
      ? ` of ${showCount(largest, point)}`
      : `, typically of ${showCount(median, point)} and at most ${showNumber(largest)},`;
  const rest = backgroundPoints > 0 ? `${showShare(backgroundPoints / summary.points)} of the ${point}s` : "nothing";
  let sure = 0;
  for (let row = 0; row < points.probability.length; row++) {
    if (storedProbability(points.probability[row]) >= SURE * CERTAIN) sure++;
  }
  return (
    `The best single summary, which the figures show, has ${showCount(clusters, cluster)}${size} and leaves ${rest} ` +
    `to the background. It places ${showShare(sure / summary.points)} of the ${point}s with a probability of ${SURE} or more.`
  );
}

function repeatSentence(result: FitResult): string | undefined {
  const { estimate, posterior, points } = result.summary;
  if (estimate.sources === undefined) return undefined;
  const { cluster, point, source } = nounsOf(result.problem);
  const { mean = estimate.sources, q05 = null, q95 = null } = posterior.sources ?? {};
  const [count, low, high] = [mean, q05, q95].map((value) => Math.round(value ?? 0));
  if (count === points && low === high) return `Repeats were allowed for, and no ${point} repeats another.`;
  const amount =
    low === high
      ? showCount(count, source)
      : `about ${showCount(count, source)} (90% interval ${showNumber(low)} to ${showNumber(high)})`;
  const inBackground = showShare((estimate.backgroundSources ?? 0) / estimate.sources);
  return (
    `Some ${point}s are repeats: the ${showNumber(points)} come from ${amount}` +
    `${estimate.clusters > 0 ? `, ${inBackground} of them in the background` : ""}. The fit looks for ${cluster}s of ${source}s.`
  );
}

function rowSentence({ summary, table }: FitResult): string | undefined {
  const { rows, points, heldOut } = summary;
  if (!rows) {
    const unused = table.rowCount - points - (heldOut?.points ?? 0);
    if (unused <= 0) return undefined;
    return `The window, masks or filters leave out ${showNumber(unused)} of the ${showCount(table.rowCount, "row")}.`;
  }
  if (rows.leftOut.length === 0) return undefined;
  const causes = rows.leftOut.map(({ reason, count }) =>
    rows.leftOut.length > 1 ? `${reason} (${showNumber(count)})` : reason,
  );
  return (
    `The fit leaves out ${showNumber(rows.read - rows.fitted - rows.heldOut)} of the ${showCount(rows.read, "row")}: ` +
    `those that ${causes.join(", and those that ")}.`
  );
}

function checkSentences(result: FitResult, { model }: FitContent): string[] {
  const { summary } = result;
  const { point } = nounsOf(result.problem);
  const { heldOut } = summary;
  const sentences: string[] = [];
  if (heldOut && heldOut.gain !== null) {
    sentences.push(
      `On the ${showCount(heldOut.points, point)} held out, the fit scores ${showNumber(heldOut.score)} nats each, which is ` +
        `${showNumber(Math.abs(heldOut.gain))} ${heldOut.gain > 0 ? "better" : "worse"} than a homogeneous Poisson process.`,
    );
  }
  if (summary.shuffleControl) {
    const { observed, shuffled, pValue } = summary.shuffleControl;
    const rivals = shuffled.filter(({ gain }) => gain >= observed.gain).length;
    const least = rivals === 0 ? ", the least that so many allow" : "";
    sentences.push(
      `Of ${showCount(shuffled.length, "refit")} to shuffled spikes, ${rivals || "none"} did as well as the fit to the ` +
        `recording (p = ${showNumber(pValue, 2)}${least})${rivals > 0 && pValue > 0.05 ? ", so the sequences may be chance" : ""}.`,
    );
  }
  if (model.kind === "scatter" && "pValue" in model.ripley && model.ripley.pValue <= 0.05) {
    sentences.push(
      "Data simulated from the fit differ from the real data in Ripley's L, so the model may miss some of the pattern.",
    );
  }
  return sentences;
}

export function paragraphsOf(result: FitResult, content: FitContent): string[] {
  const found = [
    countSentence(result),
    estimateSentence(result),
    groupSentence(result),
    mainshockSentence(result),
    shapeSentence(result.summary),
  ]
    .filter(Boolean)
    .join(" ");
  const [answer, checks] = [fieldAnswer(result, content.model), checkSentences(result, content)];
  const order = orderSentence(result.summary.estimate);
  const effects = content.model.kind === "scatter" ? effectAnswer(content.model.maps) : undefined;
  const contrasts = content.conditions && contrastAnswer(result);
  return [contrasts, effects, order, answer, found, repeatSentence(result), ...checks, rowSentence(result)].flatMap(
    (sentence) => sentence || [],
  );
}

/**
 * Labels new rows with the clusters of a fit's estimate.
 *
 * Given the data and one more point at x, that point belongs to a cluster with the probability E λ_k(x) / E λ(x), over
 * the posterior of the data alone. A draw's events bear no labels, so each stands for the cluster of the estimate whose
 * rows it explains most.
 */
import { type TableInput, tableFrom } from "../../data/build-table.ts";
import { InputError } from "../../data/errors.ts";
import type { Problem } from "../../problem/problem.ts";
import { exposureOf } from "../../process/maps/exposure.ts";
import type { PosteriorDraw } from "../../process/model-definition.ts";
import { nounsOf, type TermSource } from "../../process/outputs.ts";
import { emptyIntensity } from "../../process/partition-prior.ts";
import { drawOfPattern } from "../../process/patterns/draws.ts";
import type { RowLabels } from "../../results/rows.ts";
import type { IntensityOptions } from "../intensity/mean.ts";
import { startsOnBackground } from "../starts.ts";
import { checkCount, emptyBackground, type Fitted, hasOneRate, problemOf, spreadDraws } from "../stored-fit.ts";
import { Cohort } from "./cohort.ts";
import { gatherMembers } from "./members.ts";
import { LabelSums } from "./sums.ts";

export type LabelOptions = Pick<IntensityOptions, "draws" | "replicate">;

/** As a result's `points`, but a `cluster` of 0 also covers clusters that the estimate lacks. */
export type PredictedLabels = Omit<RowLabels, "source">;

/** An event stands for a cluster if what they share is at least this part of the smaller. Any other is a passing clump. */
const LEAST_OVERLAP = 1 / 3;
/** By default, as many draws are used as this many evaluations of the fitted rows allow, or else the least. */
const DRAWS = { evaluations: 1e7, least: 16 };

function termsOf(problem: Problem): TermSource {
  const { definition, dataset } = problem;
  const source = definition.outputs.terms(dataset);
  if (source && !source.omits) return source;
  const lack = source ? `its events' ${source.omits}` : "the shapes of its events";
  throw new InputError(
    `A fit of the ${definition.name} model does not keep ${lack}, so it cannot label new ${nounsOf(problem).point}s. ` +
      "Add them to the data, and fit again.",
  );
}

/** The cluster of the estimate that each of the present draw's events stands for, or 0. */
function matchEvents(cohorts: readonly Cohort[], eventCount: number, sizes: Float64Array): Int32Array {
  const overlaps = new LabelSums();
  for (const cohort of cohorts) cohort.forEachFitted((event, label, share) => overlaps.add(event, label, share));
  return Int32Array.from({ length: eventCount }, (_, event) => {
    const { label, sum, total } = overlaps.best(event);
    return sum >= LEAST_OVERLAP * Math.min(total, sizes[label]) ? label : 0;
  });
}

/** Adds a draw's terms to the cohorts of their marks, and returns the number of its events. */
function addEvents(cohorts: ReadonlyMap<number, Cohort>, source: TermSource, draw: PosteriorDraw): number {
  let count = 0;
  for (const term of source.terms(draw)) {
    const event = term.part?.event ?? count;
    cohorts.get(term.part?.mark ?? 0)?.add(term, event);
    count = event + 1;
  }
  return count;
}

/**
 * Each row is taken as if it were the only one added to the data, and with repeats as a new source. All its values are
 * NaN if it lies outside the window, or has a neuron that the fit lacks.
 */
export function predictLabels(
  fit: Fitted & { readonly points: Pick<RowLabels, "cluster" | "group"> },
  rows: TableInput,
  options: LabelOptions = {},
): PredictedLabels {
  checkCount("draws", options.draws, 1e9);
  const problem = problemOf(fit);
  const source = termsOf(problem);
  const table = tableFrom(rows, "rows");
  const { cluster: fitted, group: fittedGroups } = fit.points;
  const sizes = new Float64Array(1 + fitted.reduce((most, label) => Math.max(most, label || 0), 0));
  const groups = new Float32Array(sizes.length);
  fitted.forEach((label, row) => {
    if (!(label >= 0)) return;
    sizes[label]++;
    groups[label] = fittedGroups?.[row] ?? 0;
  });
  const usual = Math.max(DRAWS.least, Math.floor(DRAWS.evaluations / fitted.length));
  const draws = spreadDraws(fit.wholeDraws, Math.min(fit.wholeDraws.length, options.draws ?? usual));
  const patterns = gatherMembers(problem, fitted, table, { marks: source.marks.labels, replicate: options.replicate });
  const cohortsOfPatterns = patterns.map(
    ({ site, byMark }) =>
      new Map(Array.from(byMark, ([mark, each]) => [mark, new Cohort(each, site.seen, source.isProfiled)])),
  );

  const [wholes, backgrounds] = [0, 0].map(() => new Float64Array(table.rowCount));
  const clusters = new LabelSums();
  const shape = hasOneRate(problem.dataset) ? undefined : emptyBackground(problem.dataset);
  const exposure = exposureOf(problem.dataset);
  for (const whole of draws) {
    exposure?.load(whole.effects);
    shape?.load(whole.background);
    const shares = source.marks.sharesIn(whole);
    for (const [k, byMark] of cohortsOfPatterns.entries()) {
      const { pattern } = patterns[k].site;
      const draw = drawOfPattern(whole, pattern);
      const fresh = emptyIntensity(problem.config, draw.rates, exposure?.level ?? 1);
      for (const [mark, cohort] of byMark) {
        const share = shares.background[mark];
        const backgroundAt = (at: Float64Array): number => share * (shape?.rateAt(at, pattern) ?? whole.background[0]);
        const freshAt = (rate: number): number =>
          fresh * (startsOnBackground(problem.dataset) ? rate / whole.background[0] : shares.fresh[mark]);
        cohort.begin(backgroundAt, freshAt, source.count(draw));
      }
      const cohorts = [...byMark.values()];
      const labels = matchEvents(cohorts, addEvents(byMark, source, draw), sizes);
      for (const cohort of cohorts) {
        cohort.forEachNew((event, row, intensity) => labels[event] > 0 && clusters.add(row, labels[event], intensity));
        const first = cohort.members.labels.length;
        cohort.members.rows.forEach((row, i) => {
          wholes[row] += cohort.totals[first + i];
          backgrounds[row] += cohort.background[first + i];
        });
      }
    }
  }

  const [cluster, probability] = [0, 0].map(() => new Float32Array(table.rowCount).fill(Number.NaN));
  wholes.forEach((whole, row) => {
    if (whole === 0) return;
    const { label, sum, total } = clusters.best(row);
    const isClustered = total > whole / 2;
    cluster[row] = isClustered ? label : 0;
    probability[row] = isClustered ? sum / whole : 1 - total / whole;
  });
  return {
    cluster,
    probability,
    backgroundProbability: Float32Array.from(backgrounds, (background, row) => background / wholes[row]),
    ...(fittedGroups && { group: cluster.map((label) => groups[label] ?? Number.NaN) }),
  };
}

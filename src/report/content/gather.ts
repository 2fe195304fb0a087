/** Turns a fit, a cross-validation or both into a report's opening and content. */

import type { CvResult } from "../../fit/cv/cv.ts";
import { indices } from "../../math/arrays.ts";
import { namesOf, nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import type { Summary } from "../../results/summary.ts";
import { cvContent, cvFinding } from "./comparison.ts";
import { conditionContent } from "./conditions.ts";
import { documentContent } from "./documents.ts";
import { headlineOf, type Opening, paragraphsOf } from "./finding.ts";
import { listsOf } from "./lists.ts";
import { numbersOf } from "./points.ts";
import { repeatContent } from "./repeats.ts";
import { replicateContent } from "./replicates.ts";
import { spatialContent } from "./spatial.ts";
import { spikeContent } from "./spikes.ts";
import { MOST_ROWS, resultTable, settingsTable } from "./tables.ts";
import type { FitContent, ReportContent } from "./types.ts";
import { shownVerdicts, verdictOn } from "./verdicts.ts";

export interface Report {
  readonly opening: Opening;
  readonly content: ReportContent;
}

const VIEWS = { scatter: spatialContent, raster: spikeContent, timeline: documentContent };
const TRACES = { chains: 7, draws: 400, scalars: 24 };

/** One column of the trace, for each chain. */
export function drawsByChain({ trace }: FitResult, name: string): Float64Array[] {
  const [chains, values] = [numbersOf(trace, "chain"), numbersOf(trace, name)];
  const starts = [...chains.keys()].filter((row) => chains[row] !== chains[row - 1]);
  return starts.map((start, chain) => values.subarray(start, starts[chain + 1]));
}

export function countShares({ trace }: FitResult, name: string): FitContent["counts"] {
  const tally = new Map<number, number>();
  for (const count of numbersOf(trace, name)) tally.set(count, (tally.get(count) ?? 0) + 1);
  return { values: [...tally.keys()], shares: [...tally.values()].map((draws) => draws / trace.clusters.length) };
}

function assumptionsOf(...runs: Pick<Summary, "decisions" | "notes">[]): Pick<ReportContent, "decisions" | "notes"> {
  return {
    decisions: [...new Set(runs.flatMap(({ decisions = [] }) => decisions.map(({ evidence }) => evidence)))],
    notes: [...new Set(runs.flatMap(({ notes }) => notes))],
  };
}

export async function gatherFit(result: FitResult, cv: CvResult | undefined): Promise<Report> {
  const { summary, tables } = result;
  const omissions: string[] = [];
  const nouns = nounsOf(result.problem);
  const { view } = result.problem.definition.outputs;
  const model = await VIEWS[view](result, omissions);
  const replicates = await replicateContent(result, model, omissions);
  const compared = cv && cvContent(cv);

  const lengths = drawsByChain(result, "draw").map(({ length }) => length);
  const chains = lengths.length;
  const stride = Math.ceil(Math.max(...lengths) / TRACES.draws);
  const fit: FitContent = {
    model,
    nouns,
    clusterCount: summary.estimate.clusters,
    ...(!replicates && listsOf(result, [...indices(summary.estimate.clusters)], MOST_ROWS)),
    types: tables.types && resultTable(tables.types),
    repeats: repeatContent(result),
    replicates,
    conditions: conditionContent(result),
    checks: summary.checks ?? [],
    shuffleControl: summary.shuffleControl,
    counts: countShares(result, "clusters"),
    sourceCounts: summary.posterior.sources?.sd ? countShares(result, "sources") : undefined,
    scalars: Object.entries(summary.posterior).map(([name, scalar], place) => ({
      name,
      ...scalar,
      verdict: verdictOn(name, result),
      traces: (scalar.sd && place < TRACES.scalars ? drawsByChain(result, name) : [])
        .slice(0, TRACES.chains)
        .map((values) => values.filter((_, draw) => draw % stride === 0)),
    })),
    stride,
    settings: settingsTable(result),
  };
  const misfits = fit.checks.flatMap(({ passed, text }) => (passed ? [] : text));
  if (chains > TRACES.chains) omissions.push(`The traces show the first ${TRACES.chains} of the ${chains} chains.`);
  return {
    opening: {
      source: `${summary.source} · ${namesOf(result.problem).title ?? `${summary.model} model`}`,
      headline: headlineOf(result),
      paragraphs: [...paragraphsOf(result, fit), ...(compared ? [cvFinding(compared).paragraph] : [])],
      misfits,
      verdict: shownVerdicts(result, chains),
      warnings: [...new Set([...summary.warnings, ...(cv?.warnings ?? [])])].filter(
        (warning) => !misfits.includes(warning) && !summary.verdicts?.warnings.includes(warning),
      ),
      omissions,
    },
    content: { fit, cv: compared, ...assumptionsOf(summary, ...(cv ? [cv] : [])) },
  };
}

export function gatherCv(cv: CvResult): Report {
  const compared = cvContent(cv);
  const { headline, paragraph } = cvFinding(compared);
  return {
    opening: { source: "Cross-validation", headline, paragraphs: [paragraph], warnings: cv.warnings, omissions: [] },
    content: { cv: compared, ...assumptionsOf(cv) },
  };
}

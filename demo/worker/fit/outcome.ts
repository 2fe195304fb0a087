/** What the page shows of a finished fit, and its files. All come from the one result. */
import { type CvResult, type FitResult, resultFiles } from "neyman-scott";
import { headlineOf, type Opening } from "../../../src/report/content/finding.ts";
import { countShares, drawsByChain, gatherFit } from "../../../src/report/content/gather.ts";
import { numbersOf } from "../../../src/report/content/points.ts";
import { pageOf } from "../../../src/report/page.ts";
import { jsonFile } from "../../../src/results/files.ts";
import type { Outcome, Stage } from "../../protocol.ts";
import { ColourKeeper } from "../colours.ts";
import { pictureOf } from "../picture.ts";
import { longerRun, type Wording } from "../wording.ts";
import { zipOf } from "./downloads.ts";

const TRACE = { chains: 7, draws: 400 };

/** A report that cannot be made is no reason to lose the results. */
async function reportOn(result: FitResult, cv: CvResult | undefined): Promise<{ opening: Opening; page?: string }> {
  try {
    const report = await gatherFit(result, cv);
    return { opening: report.opening, page: pageOf(report) };
  } catch (error) {
    const warnings = [
      ...result.summary.warnings,
      `The results are complete, but the report could not be made. ${error}`,
    ];
    return { opening: { source: "", headline: headlineOf(result), paragraphs: [], warnings, omissions: [] } };
  }
}

/** The files' names begin with `stem`. The zip holds what `neyman fit` writes into its folder. */
export async function outcomeOf(
  result: FitResult,
  cv: CvResult | undefined,
  stage: Stage,
  stem: string,
  wording: Wording,
): Promise<Outcome> {
  const { summary, config, events, tables } = result;
  const { opening, page } = await reportOn(result, cv);
  const files = [
    ...(cv ? [jsonFile("cv.json", cv)] : []),
    ...resultFiles(result),
    ...(page ? [{ name: "report.html", chunks: () => [page] }] : []),
  ];
  const labels = Int32Array.from(result.points.cluster, (label) => (label >= 0 ? label : -1));
  const sizes = new Int32Array(numbersOf(events, "size"));
  const stride = Math.ceil(config.samples / TRACE.draws);
  const traces = drawsByChain(result, "clusters")
    .slice(0, TRACE.chains)
    .map((draws) => draws.filter((_, draw) => draw % stride === 0));
  const word = (text: string): string => wording.message(text);
  const { verdict } = opening;
  return {
    picture: pictureOf(stage, { labels, sizes, events, tables }, new ColourKeeper()),
    clusters: summary.estimate.clusters,
    backgroundShare: summary.estimate.backgroundPoints / summary.points,
    chains: config.chains,
    draws: config.samples,
    sampler: summary.sampler,
    backend: { name: summary.backend, adapter: summary.adapter },
    headline: opening.headline,
    paragraphs: opening.paragraphs,
    verdict: verdict && {
      ...verdict,
      answers: verdict.answers.map((answer) => ({ ...answer, text: word(answer.text) })),
      advice: verdict.advice && word(verdict.advice),
    },
    checks: (summary.checks ?? []).map((check) => ({ ...check, text: word(check.text) })),
    warnings: opening.warnings.map(word),
    notes: wording.notes(summary),
    longer: longerRun(summary.verdicts?.advice),
    means: Object.fromEntries(Object.entries(summary.posterior).map(([name, { mean }]) => [name, mean ?? Number.NaN])),
    traces: traces.map((y) => ({ x: y.map((_, i) => 1 + i * stride), y })),
    posterior: countShares(result, "clusters"),
    results: zipOf(files, `${stem}-results.zip`),
    report: page ? new File([page], `${stem}-report.html`, { type: "text/html" }) : undefined,
  };
}

/** The fit that `neyman fit` would make of the same data and settings. */
import { type CvResult, type FitResult, fit, type Progress } from "neyman-scott";
import { type ChainRunner, runChainsHere } from "../../../src/fit/chains.ts";
import { reviveResult } from "../../../src/results/postable.ts";
import type { FitProgress } from "../../protocol.ts";
import type { Loaded } from "../data.ts";
import { Crew } from "./crew.ts";
import type { PauseSwitch } from "./pause.ts";

const MILLISECONDS_BETWEEN_REPORTS = 200;

export async function fullFit(
  { name, data, config, credit }: Loaded,
  pause: PauseSwitch,
  onProgress: (progress: FitProgress) => void,
): Promise<{ result: FitResult; cv: CvResult | undefined }> {
  const crew = new Crew(pause, config.threads);
  const runChains: ChainRunner = (tasks, options) => {
    const work = { chains: tasks.length, isAside: tasks.some(({ problem }) => problem !== tasks[0].problem) };
    let nextReport = 0;
    const report = (progress: Progress): void => {
      if (performance.now() < nextReport) return;
      nextReport = performance.now() + MILLISECONDS_BETWEEN_REPORTS;
      onProgress({ ...progress, ...work });
    };
    return runChainsHere(tasks, { ...options, onProgress: report }, crew);
  };
  let cv: CvResult | undefined;
  const onCompared = (compared: CvResult): void => {
    cv = compared;
  };
  try {
    const result = await fit(data, config, { runChains, onCompared });
    const notes = [...result.summary.notes, ...(credit ? [credit] : [])];
    return { result: reviveResult({ ...result, summary: { ...result.summary, source: name, notes } }), cv };
  } finally {
    crew.dismiss();
  }
}

/** Fits a model to a table. */
import type { TableInput } from "../data/build-table.ts";
import type { Config } from "../problem/config.ts";
import type { Problem } from "../problem/problem.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import { postable } from "../results/postable.ts";
import { type FitResult, summarise } from "../results/result.ts";
import type { WayOn } from "../results/verdicts/advice.ts";
import { chainsOf, deadlineOf, type FinishedChains, type RunOptions, runChainsHere } from "./chains.ts";
import type { CvResult } from "./cv/cv.ts";
import { chooseTypes, typesDecision } from "./cv/types.ts";
import { planFit, withProblemLengths } from "./plan.ts";
import { withShuffleControl } from "./shuffle-control.ts";

export type { Progress } from "./chains.ts";

export interface FitOptions extends RunOptions {
  /** A cluster model of your own, in place of `config.model`. */
  readonly model?: ModelDefinition;
  /** @internal Hears the comparison behind `"types": "auto"`. */
  readonly onCompared?: (cv: CvResult) => void;
}

/** The problem with the lengths at which its chains ended. Those of merged fits may differ: it has the shortest's. */
export function asFinished(problem: Problem, { records, sweeps, maxSweeps }: FinishedChains): Problem {
  const counts = records.map(({ trace }) => trace.clusters.length);
  const samples = Math.min(...counts);
  const warmup = sweeps[counts.indexOf(samples)] - samples * problem.config.thin;
  const config = { ...problem.config, chains: records.length, ...(maxSweeps && { maxSweeps }) };
  return withProblemLengths({ ...problem, config }, { warmup, samples });
}

/** Pools finished chains. `read` is the seconds that passed before they started, and `options` are for any shuffles. */
export async function concludeFit(
  problem: Problem,
  chains: FinishedChains,
  read: number,
  options: RunOptions,
  wayOn?: WayOn,
): Promise<FitResult> {
  const started = performance.now();
  const { records, backend, adapter, cut } = chains;
  const remarks = {
    decisions: problem.remarks.decisions,
    notes: [...problem.remarks.notes, ...chains.remarks.notes],
    warnings: [...problem.remarks.warnings, ...chains.remarks.warnings],
  };
  const seconds = { read, ...chains.seconds, total: 0 };
  const result = summarise({ ...asFinished(problem, chains), remarks }, records, {
    backend,
    adapter,
    seconds,
    wayOn,
    cut,
  });
  seconds.total = read + seconds.warmup + seconds.sampling + (performance.now() - started) / 1000;
  return postable(cut ? result : await withShuffleControl(result, options));
}

export async function fit(data: TableInput, config: Config = {}, options: FitOptions = {}): Promise<FitResult> {
  const started = performance.now();
  const chosen = config?.types === "auto" && !options.model ? await chooseTypes(data, config, options) : undefined;
  if (chosen) options.onCompared?.(chosen.cv);
  const { problem, rule } = planFit(data, chosen ? { ...config, types: chosen.types } : config, {
    model: options.model,
  });
  if (chosen) problem.remarks.decisions.push(typesDecision(chosen.cv));
  const read = (performance.now() - started) / 1000;
  const deadline = deadlineOf(started, problem.config.maxSeconds);
  const chains = await (options.runChains ?? runChainsHere)(chainsOf(problem), { ...options, rule, deadline });
  return concludeFit(problem, chains, read, options);
}

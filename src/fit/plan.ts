/** A fit's problem, with the lengths of its first round and the rule that ends it. */

import { type TableInput, tableFrom } from "../data/build-table.ts";
import { InputError } from "../data/errors.ts";
import type { Spec } from "../decide/spec.ts";
import { type Config, parseConfig } from "../problem/config.ts";
import { type Problem, prepareProblem } from "../problem/problem.ts";
import { samplerOn } from "../problem/sampler.ts";
import {
  DEFAULT_ESS,
  defaultBudget,
  firstRoundOf,
  type Lengths,
  sweepCount,
  withLengths,
} from "../problem/schedule.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import type { StoppingRule } from "./rounds.ts";

export interface FitPlan {
  readonly problem: Problem;
  /** Absent if the lengths are fixed. */
  readonly rule?: StoppingRule;
}

export interface PlanOptions {
  readonly model?: ModelDefinition;
  /** Keeps the usual lengths, even though `samples` is not given. */
  readonly isFixed?: boolean;
  /** Begins with a round of the usual length, and not with a short one. */
  readonly startsLong?: boolean;
  /** The round that a saved run had reached. */
  readonly round?: Lengths;
  /** What a saved run had decided. */
  readonly spec?: Spec;
}

/** What the settings allow. */
const MOST_SWEEPS = 1e9;
/** By default, chains that are far from the posterior may run this many times their usual length, however large. */
const DRIFT_ROUNDS = 3;
/** The same for any chain that stays on a hardware GPU. Simulated points need about five to settle. */
const HARDWARE_ROUNDS = 8;

export function withProblemLengths(problem: Problem, lengths: Lengths): Problem {
  return { ...problem, config: withLengths(problem.config, lengths) };
}

/** The most sweeps of a chain that aims at the usual precision. */
function usualBudget({ definition, dataset, config }: Problem): number {
  const usual = sweepCount(config);
  const { lengths, sweepCost } = definition.plan(dataset);
  return Math.max(usual, lengths.maxSweeps ?? defaultBudget(usual, dataset.count * sweepCost, lengths.mostRounds));
}

export function planFit(data: TableInput, given: Config, options: PlanOptions = {}): FitPlan {
  const { model, isFixed, startsLong, round, spec } = options;
  const notes: string[] = [];
  const settings = parseConfig(given, "Settings", notes);
  const table = tableFrom(data, "data", settings);
  // A model may choose its start by the length of warm-up, of which it must see the part that tunes.
  const prepare = (tuning: number | undefined): Problem => {
    const warmup = tuning === undefined ? settings.warmup : Math.min(tuning, settings.warmup ?? Infinity);
    const problem = prepareProblem(table, { ...settings, warmup }, model, spec);
    problem.remarks.notes.unshift(...notes);
    return withProblemLengths(problem, { ...problem.config, warmup: settings.warmup ?? problem.config.warmup });
  };
  let problem = prepare(settings.tuning);
  if (isFixed || settings.samples !== undefined) return { problem };

  const usual = sweepCount(problem.config);
  const { ess = DEFAULT_ESS } = settings;
  const brief = usualBudget(problem);
  const { maxSweeps = Math.min(MOST_SWEEPS, Math.round(brief * Math.max(1, ess / DEFAULT_ESS))) } = settings;
  const choosesTuning = (settings.warmup ?? settings.tuning) === undefined;
  if (maxSweeps < usual && choosesTuning) problem = prepare(Math.floor((maxSweeps * problem.config.warmup) / usual));
  if (!startsLong) {
    const { shortWarmup } = problem.definition.plan(problem.dataset).lengths;
    problem = withProblemLengths(problem, firstRoundOf(problem.config, ess, choosesTuning ? shortWarmup : undefined));
  }
  const { warmup, samples } = round ?? problem.config;
  const thin = settings.thin ?? Math.max(1, Math.min(problem.config.thin, maxSweeps - problem.config.warmup));
  const budget = settings.maxSweeps ?? Math.max(maxSweeps, warmup + samples * thin);
  const room = Math.floor((budget - warmup) / thin);
  if (room < 1) {
    throw new InputError(`--max-sweeps is ${budget}, which leaves no draw after ${warmup} sweeps of warm-up.`);
  }
  const lengthensWarmup = settings.warmup === undefined;
  const driftSweeps = settings.maxSweeps ?? Math.max(budget, lengthensWarmup ? DRIFT_ROUNDS * usual : 0);
  const config = withLengths(
    { ...problem.config, thin, ess, maxSweeps: driftSweeps },
    { warmup, samples: Math.min(samples, room) },
  );
  const isBrief = driftSweeps <= brief;
  const rule = { ess, maxSweeps: budget, driftSweeps, lengthensWarmup, isBrief };
  // Saved draws take memory, which is planned before the adapter is known.
  const isOpen = settings.maxSweeps === undefined && !config.saveDraws && samplerOn("gpu", problem) === "parallel";
  const afforded = Math.min(MOST_SWEEPS, Math.round(HARDWARE_ROUNDS * usual * Math.max(1, ess / DEFAULT_ESS)));
  const onHardware = isOpen && afforded > driftSweeps && { hardwareSweeps: afforded };
  return { problem: { ...problem, config }, rule: { ...rule, ...onHardware } };
}

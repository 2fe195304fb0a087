/** How long each chain runs, and how warm-up anneals. */
import { type ModelPlan, USUAL_PLAN } from "../process/model-definition.ts";
import type { Config } from "./config.ts";

export interface Schedule {
  readonly chains: number;
  readonly warmup: number;
  readonly samples: number;
  readonly thin: number;
}

/** The part of a schedule that grows from one round of a fit to the next. */
export type Lengths = Pick<Schedule, "warmup" | "samples">;

export const DEFAULT_ESS = 100;
/** By default a fit may run this many times its usual length if it is small, falling to once at this many points. */
const BUDGET = { mostRounds: 12, largePoints: 100_000, power: 1.5 };

/** A chain's usual length is this many point updates, within the limits below: small data can afford long chains. */
const POINT_UPDATES = 5e6;
const SWEEPS = { least: 250, most: 2500 };
const MOST_DEFAULT_SAMPLES = 1000;
/** The sweeps after warm-up in the first round of a fit that aims at the usual precision, and their least draws. */
const FIRST_SAMPLING = { sweeps: 250, draws: 125 };

export function resolveSchedule(
  config: Config,
  pointCount: number,
  { sweepCost: cost, lengths: preferred }: Pick<ModelPlan, "sweepCost" | "lengths"> = USUAL_PLAN,
): Schedule {
  const sweeps = Math.min(
    SWEEPS.most,
    Math.max(SWEEPS.least, 50 * Math.round(POINT_UPDATES / (cost * pointCount) / 50)),
  );
  const warmup = Math.round(0.4 * sweeps);
  // Keeping a draw of large data costs a fifth of a sweep, and the next draw is much like it.
  const thin = Math.max(pointCount >= 50_000 ? 2 : 1, Math.ceil((sweeps - warmup) / MOST_DEFAULT_SAMPLES));
  return {
    chains: config.chains ?? (pointCount > 200_000 ? 2 : 4),
    warmup: config.warmup ?? preferred.warmup ?? warmup,
    samples: config.samples ?? preferred.samples ?? Math.ceil((sweeps - warmup) / thin),
    thin: config.thin ?? (config.samples === undefined ? (preferred.thin ?? thin) : 1),
  };
}

/** The first round of a fit that samples until precise, which is all that easy data need. */
export function firstRoundOf({ warmup, samples, thin }: Schedule, ess: number, shortWarmup: number = warmup): Lengths {
  const draws = Math.max(FIRST_SAMPLING.draws, FIRST_SAMPLING.sweeps / thin) * Math.max(1, ess / DEFAULT_ESS);
  return { warmup: Math.min(warmup, shortWarmup), samples: Math.min(samples, Math.ceil(draws)) };
}

export function sweepCount({ warmup, samples, thin }: Schedule): number {
  return warmup + samples * thin;
}

/** The most sweeps of a chain. `work` is a sweep's cost, counted in points of the plane. */
export function defaultBudget(usual: number, work: number, mostRounds: number = BUDGET.mostRounds): number {
  const factor = Math.min(mostRounds, Math.max(1, (BUDGET.largePoints / work) ** BUDGET.power));
  return Math.round(usual * factor);
}

/** The sweeps that anneal and tune. The rest of warm-up is sampling whose draws are dropped. */
export function tuningOf({ warmup, tuning }: Schedule & Pick<Config, "tuning">): number {
  return Math.min(warmup, tuning ?? warmup);
}

/** The settings of the same chains, run to other lengths. `tuning` is stated only if it is not all of warm-up. */
export function withLengths<Settings extends Schedule & Pick<Config, "tuning">>(
  config: Settings,
  { warmup, samples }: Lengths,
): Settings {
  const tuning = tuningOf(config);
  const { tuning: _, ...rest } = config;
  return { ...rest, warmup, samples, ...(tuning < warmup && { tuning }) } as Settings;
}

/**
 * The temperature of a sweep. By default it starts where the weights are exponential, so that small clusters are
 * cheap, and falls geometrically over the first third of warm-up. A shape that is freely learned needs none.
 */
export function temperatureAt(sweep: number, warmup: number, config: Config, weightShape: number): number {
  const isFree = config.init === "random" || (typeof config.weightShape === "object" && config.weightShape.shape <= 1);
  const { temperature = isFree ? 1 : Math.max(1, weightShape), stages } = config.annealing ?? {};
  const sweeps = Math.min(warmup, config.annealing?.sweeps ?? Math.floor(warmup / 3));
  if (sweep >= sweeps) return 1;
  const progress = stages ? Math.floor((sweep / sweeps) * stages) / Math.max(1, stages - 1) : sweep / sweeps;
  return temperature ** (1 - progress);
}

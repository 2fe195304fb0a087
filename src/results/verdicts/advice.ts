/** Says whether a longer run will settle a fit, and with which command. */
import { summariseDraws } from "../../analysis/diagnostics.ts";
import { flagOf } from "../../problem/config.ts";
import type { FullConfig } from "../../problem/problem.ts";
import { type Lengths, sweepCount } from "../../problem/schedule.ts";
import { shortfallOf } from "../convergence.ts";
import type { Scalar } from "./scalar.ts";
import type { Verdicts } from "./verdict.ts";

/** A fit with a checkpoint can be resumed, and so can the parts of a merged one. Any other must be fitted again. */
export type WayOn = "resume" | "merge" | "refit";

type Longer = Pick<FullConfig, "maxSweeps"> | Partial<Lengths>;

function asFlags(settings: Longer): string {
  return Object.entries(settings)
    .map(([key, value]) => `${flagOf(key)} ${value}`)
    .join(" ");
}

/** Whoever knows the folders puts them in place of `DIR` and `PART`. */
const WORDS: Record<WayOn, (settings: Longer) => string> = {
  resume: (settings) => `Run longer with: neyman resume DIR ${asFlags(settings)}`,
  merge: (settings) =>
    `Run longer in each fit that was merged, and merge them again: neyman resume PART ${asFlags(settings)}`,
  refit: (settings) =>
    `Run longer by fitting again with ${Object.entries(settings)
      .map(([key, value]) => `"${key}": ${value}`)
      .join(" and ")}.`,
};

/** How the clock has ended a fit early. */
export interface Cut {
  /** What the slowest chain had yet to do, as far as that was known. */
  readonly sweepsLeft: number;
  /** Whether every chain had finished its warm-up. */
  readonly isWarm: boolean;
}

export const NOT_WARM =
  "The time ran out during warm-up, so these results are a first look and no more: rely on none of them.";

export function adviseOnCut({ sweepsLeft }: Cut, wayOn: WayOn): Pick<Verdicts, "advice" | "furtherSweeps"> {
  const advice =
    wayOn === "resume" ? "Finish the fit with: neyman resume DIR" : 'Fit again with a larger "maxSeconds".';
  return { advice, furtherSweeps: sweepsLeft };
}

export const IN_DIFFERENT_MODES =
  "Each chain keeps to an answer of its own, so a longer run is unlikely to help. The data allow several accounts: " +
  "rely on what the chains share.";

/** Chains are in different modes if they lie this far apart, although each has this many effective draws by itself. */
const MODES = { rhat: 1.2, ownEss: 30 };
/** The advised draws are a multiple of the present ones, within this range. */
const FACTOR = { least: 2, most: 30, margin: 1.5 };
const LEAST_ADVISED = 100;

function isInModes({ chains, summary }: Scalar): boolean {
  const ownEss = (draws: readonly number[]): number => summariseDraws([draws]).essBulk ?? draws.length / 10;
  return (
    chains.length > 1 && (summary.rhat ?? 1) > MODES.rhat && chains.every((draws) => ownEss(draws) >= MODES.ownEss)
  );
}

function roundUp(count: number): number {
  const step = 10 ** Math.max(0, Math.floor(Math.log10(count)) - 1);
  return step * Math.ceil(count / step);
}

/** `doubtful` are the scalars that are not settled, and `ess` is what they should reach. */
export function adviseOn(
  doubtful: readonly Scalar[],
  config: FullConfig,
  ess: number,
  wayOn: WayOn,
): Pick<Verdicts, "advice" | "furtherSweeps"> {
  const drifts = doubtful.some(({ drift }) => drift);
  if (!drifts && doubtful.some(isInModes)) return { advice: IN_DIFFERENT_MODES };
  const { chains, samples, thin, maxSweeps } = config;
  const done = sweepCount(config);
  const shortfall = Math.max(ess / (chains * samples), ...doubtful.map(({ summary }) => shortfallOf(summary, ess)));
  const factor = Math.min(FACTOR.most, Math.max(FACTOR.least, FACTOR.margin * shortfall));
  const wanted = roundUp(Math.max(LEAST_ADVISED, factor * samples));
  const warmup = drifts ? Math.max(LEAST_ADVISED, done) : config.warmup;
  const hasBudget = maxSweeps !== undefined && done <= maxSweeps;
  const sweeps = hasBudget ? Math.max(maxSweeps, roundUp(warmup + wanted * thin)) : warmup + wanted * thin;
  const longer = hasBudget ? { maxSweeps: sweeps } : { ...(drifts && { warmup }), samples: wanted };
  const cause = drifts ? `${chains > 1 ? "The chains are" : "The chain is"} still drifting. ` : "";
  return { advice: cause + WORDS[wayOn](longer), furtherSweeps: sweeps - done };
}

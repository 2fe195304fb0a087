/**
 * Sampling until precise: the chains run in rounds, and after each their draws decide whether there is another.
 *
 * The decision depends on the draws alone, so neither threads, the clock nor an interruption can change it.
 */
import { summariseDraws } from "../analysis/diagnostics.ts";
import { type Drift, driftOf } from "../analysis/drift.ts";
import { namesHardware } from "../backends/gpu/adapters.ts";
import type { ChainRecord } from "../chain/recorder.ts";
import { type Lengths, type Schedule, sweepCount } from "../problem/schedule.ts";
import { decisiveScalars, shortfallOf } from "../results/convergence.ts";

export interface StoppingRule {
  /** The bulk effective sample size that every scalar must reach. */
  readonly ess: number;
  readonly maxSweeps: number;
  /** A larger budget, for chains that are still far from the posterior when `maxSweeps` is spent. */
  readonly driftSweeps?: number;
  /** The budget in place of both, for chains whose sweeps a hardware GPU makes cheap. */
  readonly hardwareSweeps?: number;
  /** False if the user has fixed the warm-up. */
  readonly lengthensWarmup: boolean;
  /** Whether the whole budget is little enough work for any machine. */
  readonly isBrief: boolean;
}

/** What the draws so far say. */
export interface Review {
  /** The least bulk effective sample size of any scalar. */
  readonly ess: number;
  /** The lengths at the end of the next round, if there is one, and those that the fit is likely to end with. */
  readonly next?: { readonly round: Lengths; readonly forecast: Lengths };
}

/** A round multiplies the draws by a factor in this range. Few rounds give chance few openings to stop a fit early. */
const GROWTH = { least: 1.25, most: 2 };
/** The draws that seem needed are a noisy figure, so a round aims a little beyond them. */
const MARGIN = 1.1;
/** Large data show a drift that is too slight to pay for more than the usual budget. This share of a value is not. */
const FAR_SHARE = 0.02;

function isFar({ early, late }: Drift): boolean {
  return Math.abs(early - late) > FAR_SHARE * Math.abs(late);
}

/** The rule for chains that have all run on this adapter so far. */
export function ruleOn(adapter: string | null, rule: StoppingRule): StoppingRule {
  const { hardwareSweeps } = rule;
  if (hardwareSweeps === undefined || !namesHardware(adapter)) return rule;
  return { ...rule, maxSweeps: hardwareSweeps, driftSweeps: hardwareSweeps };
}

/** The most sweeps that a chain can come to. */
export function mostSweepsOf({ maxSweeps, driftSweeps = maxSweeps }: StoppingRule): number {
  return driftSweeps;
}

/**
 * The round that drops the draws so far. The counts behind the labels cannot forget part of their draws, so all go, and
 * only if as many can be made anew.
 */
function freshRound(rule: StoppingRule, schedule: Schedule, drifts: readonly Drift[]): Lengths | undefined {
  const { samples, thin } = schedule;
  const done = sweepCount(schedule);
  const room = Math.floor((rule.maxSweeps - done) / thin);
  if (!rule.lengthensWarmup || drifts.length === 0) return undefined;
  if (room >= samples) return { warmup: done, samples: Math.min(room, Math.ceil(GROWTH.least * samples)) };
  const spare = mostSweepsOf(rule) - done - samples * thin;
  if (spare < 0 || !drifts.some(isFar)) return undefined;
  // Sweeps that are too few for one more round do most good as warm-up.
  return { warmup: spare < samples * thin ? done + spare : done, samples };
}

export function reviewRound(rule: StoppingRule, schedule: Schedule, records: readonly ChainRecord[]): Review {
  const { ess: target, maxSweeps } = rule;
  const { warmup, samples, thin } = schedule;
  const scalars = decisiveScalars(records.map(({ trace }) => trace)).map((name) => {
    const chains = records.map(({ trace }) => trace[name]);
    const summary = summariseDraws(chains);
    return { ess: summary.essBulk ?? Infinity, shortfall: shortfallOf(summary, target), drift: driftOf(chains) };
  });
  const draws = samples * records.length;
  const least = Math.min(...scalars.map(({ ess }) => ess));
  const ess = least === Infinity ? draws : least;
  const shortfall = Math.max(target / draws, ...scalars.map(({ shortfall }) => shortfall));
  const drifts = scalars.flatMap(({ drift }) => drift ?? []);
  const fresh = freshRound(rule, schedule, drifts);
  if (fresh) return { ess, next: { round: fresh, forecast: fresh } };
  const room = Math.floor((maxSweeps - sweepCount(schedule)) / thin);
  if ((shortfall <= 1 && drifts.length === 0) || room < 1) return { ess };

  const grown = (factor: number): Lengths => ({
    warmup,
    samples: Math.min(samples + room, Math.ceil(factor * samples)),
  });
  const wanted = Math.max(GROWTH.least, MARGIN * shortfall);
  return { ess, next: { round: grown(Math.min(GROWTH.most, wanted)), forecast: grown(wanted) } };
}

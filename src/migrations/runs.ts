/** What the checkpoints and the result files of formats 1 and 2 hold otherwise than today's. */
import type { Config } from "../problem/config.ts";

/** The columns that follow the input's in the `points.csv` of format 1, which does not list them. */
export const FORMAT_ONE_LABELS = ["cluster", "probability", "backgroundProbability"] as const;

/** Format 1 had no stopping rule, so its runs keep their lengths until one is asked for. */
export function keepsItsLengths(version: number | undefined, { ess, maxSweeps }: Config): boolean {
  return version === 1 && (ess ?? maxSweeps) === undefined;
}

/** Before format 3 the first round had the usual length, and its tuning is part of a chain's identity. */
export function hasLongFirstRound(version: number | undefined): boolean {
  return version !== undefined && version <= 2;
}

/** Whether a chain's identity has its rows in the order of their tiles, and no spec. */
export function isKnownByTileOrder(version: number): boolean {
  return version <= 2;
}

/** Format 2 called a snapshot's `parallel` by another name. */
export function withTodaysNames<Saved extends object>(saved: Saved): Saved {
  if (!("snapshot" in saved)) return saved;
  const { resident, ...snapshot } = saved.snapshot as { resident?: unknown };
  return resident ? { ...saved, snapshot: { ...snapshot, parallel: resident } } : saved;
}

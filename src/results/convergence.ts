/** When the chains count as precise. */
import type { ScalarSummary } from "../analysis/diagnostics.ts";

export const MOST_RHAT = 1.05;
/** What chains of fixed length must reach, unless `ess` says otherwise. */
export const LEAST_EFFECTIVE_DRAWS = 50;
/** With no cluster in this share of the draws, the clusters' parameters do little but sample their priors. */
const EMPTY_SHARE = 0.9;
const ABOUT_ALL_POINTS = /^(clusters|sources|background.*|.*likelihood)$/i;

/**
 * How many times its draws a scalar seems to need: at most 1 if it is precise. Where chains merely mix slowly, the
 * square of R-hat falls to 1 in inverse proportion to their length.
 */
export function shortfallOf({ rhat, essBulk }: ScalarSummary, ess: number): number {
  return Math.max(ess / (essBulk ?? Infinity), ((rhat ?? 1) ** 2 - 1) / (MOST_RHAT ** 2 - 1));
}

/** The names of the scalars that must be precise. A count of something else that is all but absent need not be. */
export function decisiveScalars(traces: readonly Readonly<Record<string, readonly number[]>>[]): string[] {
  const isAbsent = (name: string): boolean =>
    traces.every(({ [name]: draws }) => draws.filter((value) => value === 0).length >= EMPTY_SHARE * draws.length);
  const isEmpty = isAbsent("clusters");
  return Object.keys(traces[0]).filter((name) => ABOUT_ALL_POINTS.test(name) || !(isEmpty || isAbsent(name)));
}

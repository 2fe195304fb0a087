/** What every prediction takes from a fit. */

import { backgroundOf } from "../chain/steady/background.ts";
import { InputError } from "../data/errors.ts";
import type { Table } from "../data/table.ts";
import { Random } from "../math/random.ts";
import type { Config } from "../problem/config.ts";
import { type Problem, prepareProblem } from "../problem/problem.ts";
import type { Background } from "../process/background.ts";
import { isUneven } from "../process/backgrounds/plan.ts";
import type { Dataset, Domain } from "../process/dataset.ts";
import type { PosteriorDraw } from "../process/model-definition.ts";
import { reviveResult } from "../results/postable.ts";
import type { FitResult } from "../results/result.ts";

/** A `FitResult` is one. Without `problem`, the data are prepared again. */
export interface Fitted {
  readonly table: Table;
  readonly config: Config;
  readonly wholeDraws: readonly PosteriorDraw[];
  /** With repeats, predictions are of sources, which `source` tells apart. */
  readonly points?: { readonly source?: ArrayLike<number> };
  /** @internal */
  readonly problem?: Problem;
}

export function problemOf(fit: Fitted): Problem {
  if (fit.wholeDraws.length === 0) throw new InputError("The fit holds no draws to predict from.");
  const { problem, table, config } = reviveResult(fit as FitResult);
  return problem ?? prepareProblem(table, config);
}

/** `count` draws that are evenly spread over all chains. Some repeat if there are too few. */
export function spreadDraws(draws: readonly PosteriorDraw[], count: number): PosteriorDraw[] {
  return Array.from({ length: count }, (_, i) => draws[Math.floor(((i + 0.5) * draws.length) / count)]);
}

/** A background on the whole box that tracks no points and knows no map, into which draws can be loaded. */
export function emptyBackground(dataset: Dataset): Background {
  const whole = ({ replicates, ...domain }: Domain): Domain => ({
    ...domain,
    gaps: undefined,
    replicates: replicates && { ...replicates, patterns: replicates.patterns.map(whole) },
  });
  const domain = whole(dataset.domain);
  const empty = { ...dataset, domain, rows: new Int32Array(0), filledBox: undefined, maps: undefined };
  return backgroundOf(empty, dataset.pooling ? { shape: 1, rate: 1 } : 0, new Random());
}

/** Whether a draw's background is one number. */
export function hasOneRate(dataset: Dataset): boolean {
  return !isUneven(dataset) && !dataset.pooling;
}

export function checkCount(name: string, value: number | undefined, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= 1 && value <= most)) return;
  throw new InputError(`"${name}" is ${value}; it must be a whole number from 1 to ${most}.`);
}

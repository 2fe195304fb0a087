/** What the terminal and the report say of the test of order. */
import { FALSE_DISCOVERY_RATE } from "../process/model-check.ts";
import { type Nouns, nounsOf } from "../process/outputs.ts";
import type { FitResult } from "./result.ts";
import type { EstimateCounts } from "./summary.ts";
import { showWhole } from "./verdicts/words.ts";

/** Whether the estimate has sequences, of which none is ordered. */
export function hasOnlyBursts({ clusters, ordered }: EstimateCounts): boolean {
  return clusters > 0 && ordered === 0;
}

/** The model's nouns, except that population bursts are not called sequences. */
export function nounsOfFinding({ problem, summary }: FitResult): Nouns {
  return { ...nounsOf(problem), ...(hasOnlyBursts(summary.estimate) && { cluster: "event" }) };
}

/** Undefined if no sequence was tested. */
export function orderSentence({ clusters, ordered }: EstimateCounts): string | undefined {
  if (ordered === undefined || clusters === 0) return undefined;
  const count =
    `At a false discovery rate of ${100 * FALSE_DISCOVERY_RATE}%, neurons fire in order in ` +
    `${showWhole(ordered)} of the ${showWhole(clusters)} event${clusters === 1 ? "" : "s"}.`;
  if (ordered === clusters) return count;
  return ordered === 0
    ? `${count} As far as the spikes show, these are population bursts and not sequences.`
    : `${count} The rest cannot be told from population bursts or chance.`;
}

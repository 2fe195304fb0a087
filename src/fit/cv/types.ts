/** `"types": "auto"`: chooses the number of sequence types by cross-validation. */

import { type TableInput, tableFrom } from "../../data/build-table.ts";
import type { Decision } from "../../data/decision.ts";
import type { Config } from "../../problem/config.ts";
import { type RunOptions, runChainsHere } from "../chains.ts";
import { type CvResult, concludeCv, planCv, type ScoredCandidate, scoreCandidates } from "./cv.ts";

const FIRST_TRIED = [1, 2, 3];
/** The search ends when this many numbers above the best have done no better, or at the most. */
const PATIENCE = 2;
const MOST_TRIED = 12;

/** The choice that a comparison of 1, 2, 3 and more types makes. */
export function typesDecision({ best, rows }: CvResult): Decision {
  const gains = rows.map(({ gain }, i) => `${i + 1}: ${gain.toFixed(3)}`).join(", ");
  const limit = best.types === MOST_TRIED ? " No more than that were tried." : "";
  const evidence = `Sequence types: ${best.types}, by cross-validation (gain in nats a spike at ${gains}).${limit}`;
  return { key: "types", value: best.types, evidence, override: { types: null } };
}

/** Tries 1, 2, 3 and more types. The folds have one chain each, whatever `chains` asks of the fit that follows. */
export async function chooseTypes(
  data: TableInput,
  config: Config,
  options: RunOptions = {},
): Promise<{ types: number; cv: CvResult }> {
  const table = tableFrom(data, "data", config);
  const scored: ScoredCandidate[] = [];
  for (let tried = FIRST_TRIED; ; ) {
    const { candidates, tasks } = planCv(table, { ...config, chains: 1 }, { types: tried });
    const { records } = await (options.runChains ?? runChainsHere)(tasks, options);
    scored.push(...scoreCandidates(candidates, records));
    const cv = concludeCv(scored);
    const types = Number(cv.best.types);
    const last = Math.min(MOST_TRIED, types + PATIENCE);
    tried = Array.from({ length: last - scored.length }, (_, i) => scored.length + i + 1);
    if (tried.length === 0) return { types, cv };
  }
}

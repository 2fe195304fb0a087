/** What a report needs to compare conditions. */
import { contrastSentences, isClear, nameOfQuantity, tellingContrasts } from "../../results/comparison.ts";
import { columnOfQuantity } from "../../results/contrasts.ts";
import type { FitResult } from "../../results/result.ts";
import { shorten } from "../plots/format.ts";
import { numbersOf } from "./points.ts";
import type { ConditionContent } from "./types.ts";

const LONGEST_NAME = 60;
const MOST_OPENING = 3;

/** For the report's opening. */
export function contrastAnswer(result: FitResult): string {
  const clear = tellingContrasts(result).filter(isClear).length;
  if (clear === 0)
    return "The conditions show no clear difference. The intervals below say how large one could still be.";
  return contrastSentences(result).slice(0, Math.min(clear, MOST_OPENING)).join(" ");
}

export function conditionContent(result: FitResult): ConditionContent | undefined {
  const { pooling } = result.problem.dataset;
  if (!pooling || !result.tables.contrasts) return undefined;
  const quantities = [...new Set(tellingContrasts(result).map(({ quantity }) => quantity))].map((quantity) => {
    const [values, lows, highs] = ["", "_q05", "_q95"].map((suffix) =>
      numbersOf(result.tables.replicates, columnOfQuantity(quantity) + suffix),
    );
    return { name: nameOfQuantity(quantity, result).replace(/^the /, ""), values, lows, highs };
  });
  return {
    names: pooling.conditions.map((name) => shorten(name, LONGEST_NAME)),
    ofReplicate: pooling.conditionOf,
    quantities,
    sentences: contrastSentences(result),
  };
}

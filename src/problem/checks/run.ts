/** The model checks that run with every fit. */

import type { ModelCheck } from "../../process/model-check.ts";
import type { Problem } from "../problem.ts";
import { checkBounded } from "./bounded.ts";
import type { Checked } from "./check.ts";
import { checkEvenBackground } from "./even-background.ts";
import { checkPeak } from "./peak.ts";
import { checkTrend } from "./trend.ts";

export const UNCHECKED = "No model check applies to this fit, so nothing has tested whether the model suits the data.";

/** Those that all models share, and then the model's own. */
export function checkFit(problem: Problem, fitted: Checked): ModelCheck[] {
  const { definition, dataset, config } = problem;
  const shared = [checkTrend, checkEvenBackground, checkBounded, checkPeak].flatMap(
    (check) => check(problem, fitted) ?? [],
  );
  return [...shared, ...definition.check(dataset, fitted, config)];
}

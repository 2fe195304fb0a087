/** The setting that every model reads: whether several rows may be one source. */
import { z } from "zod";
import type { Decision } from "../data/decision.ts";

/** The `filterReason` of a selection that sets repeats aside. Those of a fitted row count as fitted in the end. */
export const REPEATED = "repeat a row that was not fitted";

export const repeatsShape = {
  repeats: z
    .enum(["auto", "on", "off"])
    .optional()
    .describe("Whether several rows may be one molecule, burst, tree or text; auto decides from evidence"),
};

export interface RepeatSettings {
  readonly repeats?: "auto" | "on" | "off";
}

export function repeatsDecision(value: "on" | "off", evidence: string): Decision {
  const isRoutine = value === "off";
  return { key: "repeats", value, evidence, override: { repeats: isRoutine ? "on" : "off" }, isRoutine };
}

/** The config keys that say what replicates share, and the plan that follows from them. */
import { z } from "zod";

export const QUANTITIES = ["eventRate", "meanWeight", "width", "backgroundRate"] as const;
export type Factors = Readonly<Record<(typeof QUANTITIES)[number], number>>;

const ratio = z.number().positive().optional();
const studySchema = z.strictObject({
  replicates: z.int().min(1).optional().describe("In each condition; 5 by default"),
  spread: z.number().min(0).max(3).optional().describe("Of their values' logarithms; 0.25 by default"),
  conditions: z
    .record(
      z.string().min(1),
      z.strictObject({ eventRate: ratio, meanWeight: ratio, width: ratio, backgroundRate: ratio }),
    )
    .optional()
    .describe("By name, with any factors on eventRate, meanWeight, width and backgroundRate"),
});
export type Study = z.infer<typeof studySchema>;

export const poolingShape = {
  pooling: z
    .enum(["partial", "complete"])
    .optional()
    .describe("Whether each replicate has its own rates, size and width, which is the default, or all share them"),
  condition: z.string().min(1).optional().describe("The column that puts replicates in conditions to compare"),
  reference: z
    .union([z.string(), z.number()])
    .optional()
    .describe("The condition that the others are compared with; by default the first in the file"),
  study: studySchema.optional().describe("For simulate: draw replicates that vary"),
};
export type PoolingSettings = z.infer<z.ZodObject<typeof poolingShape>>;

/** Plain data, for replicates that are partly pooled. Without conditions they are all in one, which has no name. */
export interface Pooling {
  /** The reference comes first. */
  readonly conditions: readonly string[];
  /** Each replicate's place in `conditions`. */
  readonly conditionOf: Int32Array;
}

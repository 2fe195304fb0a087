/** The config keys of clusters that start at once and decay. */
import { z } from "zod";
import type { ReaderSettings } from "../../../data/reader-version.ts";
import { positive } from "../../../process/settings.ts";

export const omoriShape = {
  timeShape: z
    .enum(["gaussian", "omori"])
    .optional()
    .describe("A cluster's course in time: a bell, or a sudden start and a power-law decay, as of aftershocks"),
  omoriExponent: positive
    .min(0.05)
    .max(10)
    .optional()
    .describe("Fixes p in the decay (c + lag)^-p; by default learned"),
  omoriDelay: positive.optional().describe("Fixes c in that decay, in days for dates; by default learned"),
  magnitude: z.string().optional().describe('The column of magnitudes, for Omori clusters; "none" for none'),
  sequenceStarts: z
    .enum(["background", "anywhere"])
    .optional()
    .describe("Whether Omori clusters start where the background is busy, and at larger magnitudes"),
};
export type OmoriSettings = z.infer<z.ZodObject<typeof omoriShape>> &
  ReaderSettings & { time?: string; edges?: "ignore" | "correct" };

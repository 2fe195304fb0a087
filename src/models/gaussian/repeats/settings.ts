/** The config keys for repeated rows and rounded coordinates. */
import { z } from "zod";
import { positive } from "../../../process/settings.ts";

/** In place of a column's name: use no such column. */
export const NO_COLUMN = "none";

const step = z.number().nonnegative();

export const pointRepeatsShape = {
  uncertainty: z.string().optional().describe('The column of localisation uncertainties, or "none"'),
  frame: z.string().optional().describe('The column of frame numbers, or "none"'),
  sources: z
    .strictObject({
      kind: z
        .enum(["molecules", "places", "piles"])
        .optional()
        .describe("Rows scattered about a molecule, rows at one place, or only large piles of those"),
      rows: z.number().gt(1).optional().describe("The mean number of rows of a molecule"),
      error: positive.optional().describe("The standard deviation of a typical row about its molecule"),
      errorShape: positive
        .optional()
        .describe("The shape of the gamma distribution of molecules' precisions; large if they are alike"),
      unevenShare: z
        .number()
        .min(0)
        .max(1)
        .optional()
        .describe("The share of molecules with a precision for each axis"),
      outlierShare: z.number().min(0).max(0.5).optional().describe("The share of rows with a far larger error"),
      losesRows: z.boolean().optional().describe("Whether rows beyond the window are lost; by default they are"),
    })
    .optional()
    .describe("With repeats: what a source is. What is left out is decided or learned from the data"),
  rounding: z
    .union([z.enum(["auto", "off"]), step, z.array(step)])
    .optional()
    .describe("The step to which coordinates were rounded, one for all or for each, with 0 for none"),
};
export type PointRepeatSettings = z.infer<z.ZodObject<typeof pointRepeatsShape>>;
export type SourceKind = NonNullable<NonNullable<PointRepeatSettings["sources"]>["kind"]>;

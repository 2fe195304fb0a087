/** The config keys that say where points could have been seen, and which of them are held out. */
import { z } from "zod";
import { positive } from "../settings.ts";

const bound = z.union([z.number(), z.string()]);
const ranges = z.array(z.tuple([bound, bound])).min(1);
const geoJson = z.looseObject({ type: z.string() });
const lengths = z.union([positive, z.array(positive)]);

const windowSchema = z.union([
  ranges,
  z.strictObject({ polygon: geoJson.optional(), intervals: ranges.optional(), ranges: ranges.optional() }),
  geoJson,
]);
export type WindowSetting = z.infer<typeof windowSchema>;
export type Ranges = z.infer<typeof ranges>;

export const regionShape = {
  window: windowSchema
    .optional()
    .describe(
      "The observed region: a range for each coordinate, time intervals or GeoJSON; by default inferred from the data",
    ),
  strays: z
    .enum(["drop", "keep"])
    .optional()
    .describe("Rows far from all the others, in a default window; drop by default"),
  outline: z
    .enum(["auto", "extent"])
    .optional()
    .describe("A default window follows a plot's outline and a recording's gaps, or is a box"),
  replicate: z.string().min(1).optional().describe("The column that tells independent patterns apart"),
  replicateWindows: z
    .union([z.record(z.string(), windowSchema), z.array(z.tuple([z.string(), windowSchema]))])
    .optional()
    .describe("Windows by replicate, where they differ from window: an object, or pairs of a name and a window"),
  replicateLayout: z
    .enum(["own", "strips"])
    .optional()
    .describe("Each replicate has its own background.cells, or they run across all, as in 0.1.0"),
  outside: z.enum(["error", "drop"]).optional().describe("Rows outside the window; error by default"),
  edges: z
    .enum(["ignore", "correct"])
    .optional()
    .describe("Whether clusters may reach beyond the window; by default corrected for a known window"),
  edgeMargin: lengths.optional().describe("How far outside the window events may lie; by default measured in warm-up"),
  masks: z
    .array(
      z.strictObject({
        ranges,
        marks: z.array(bound).min(1).optional(),
        scored: z.boolean().optional(),
        replicate: bound.optional(),
      }),
    )
    .optional()
    .describe("Boxes to treat as unobserved. Their rows score the fit, unless scored is false"),
  holdOut: z
    .strictObject({
      share: positive.max(0.9).optional().describe("The share of the window to hide; 0.1 by default"),
      patch: lengths.optional().describe("A patch's length, or one for each axis"),
      fold: z.int().min(1).optional().describe("Which of the disjoint sets of patches, from 1"),
      seed: z.int().optional().describe("Places the patches"),
      origin: z.enum(["window", "zero"]).optional().describe("Where the lattice of patches starts"),
    })
    .optional()
    .describe("Hold out random patches of the window, and score the fit on them"),
  folds: z.int().min(2).max(100).optional().describe("The number of folds in cross-validation; 5 by default"),
};
export type RegionSettings = z.infer<z.ZodObject<typeof regionShape>>;

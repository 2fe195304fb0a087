/** The config key that makes the background uneven. */
import { z } from "zod";
import { positive } from "../settings.ts";

const bound = z.union([z.number(), z.string()]);
const cellCount = z.int().min(1);
const namedRhythm = z.enum(["daily", "weekly"]);
const spreadType = z.enum(["uniform", "piecewise", "smooth", "steps"]);

const rhythmSchema = z.union([
  namedRhythm,
  z.strictObject({ period: positive, cells: cellCount.min(2).max(1000).optional(), start: z.number().optional() }),
]);

const gridSchema = z.strictObject({
  axes: z.array(z.string()).min(1).optional().describe("The coordinates that the grid spans; by default the first"),
  window: z
    .array(z.tuple([bound, bound]))
    .optional()
    .describe("The grid's outer edges; by default the window's"),
  values: z.array(z.unknown()).min(1).describe("Nested lists: values[i][j] is cell i of the first axis, j of the next"),
});
export type GridSettings = z.infer<typeof gridSchema>;

const optionsSchema = z.strictObject({
  type: spreadType.optional().describe("The shape to learn"),
  cells: z
    .union([cellCount, z.array(cellCount)])
    .optional()
    .describe("Cells along each axis; by default about √points / 2 in all"),
  rhythm: z
    .union([rhythmSchema, z.array(rhythmSchema).max(3)])
    .optional()
    .describe("Sampled periodic factors in time"),
  concentration: positive.optional().describe("How alike cells are: 1 / their relative variance; by default learned"),
  grid: z
    .union([gridSchema, z.record(z.string(), z.array(bound))])
    .optional()
    .describe("A map to which the background is proportional"),
  bare: z
    .array(z.array(z.tuple([bound, bound])).min(1))
    .optional()
    .describe("Boxes in which an even background has no points"),
});
export type BackgroundOptions = z.infer<typeof optionsSchema>;

export const backgroundShape = {
  background: z
    .union([z.enum([...spreadType.options, ...namedRhythm.options]), optionsSchema])
    .optional()
    .describe("How the background varies over the window; backgroundRate is its mean"),
};
export type BackgroundSettings = z.infer<z.ZodObject<typeof backgroundShape>>;

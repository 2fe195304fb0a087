/** The config keys that say where points could have been seen. */
import { z } from "zod";

const bound = z.union([z.number(), z.string()]);

export const regionShape = {
  window: z
    .array(z.tuple([bound, bound]))
    .optional()
    .describe("The observed region; by default the data's extent"),
  edges: z.enum(["ignore", "correct"]).optional().describe("Whether clusters may reach beyond the window"),
};
export type RegionSettings = z.infer<z.ZodObject<typeof regionShape>>;

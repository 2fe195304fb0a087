/** The config keys of heavy tails and known errors, and what they cannot be combined with. */
import { z } from "zod";
import type { Feature } from "../../../process/limits.ts";

export const tailsShape = {
  tails: z.enum(["gaussian", "heavy"]).optional().describe("A cluster's tails; heavy ones are Student's"),
  tailDof: z.number().min(0.5).max(1e4).optional().describe("Fixes their degrees of freedom; by default learned"),
  errors: z
    .union([z.enum(["none"]), z.array(z.string()).min(1), z.record(z.string(), z.string())])
    .optional()
    .describe("Columns of known standard errors, as x=x_error,y=y_error; by default Gaia's"),
};
export type TailSettings = z.infer<z.ZodObject<typeof tailsShape>>;

export function hasHeavyTails({ tails, tailDof }: TailSettings): boolean {
  return tails === undefined ? tailDof !== undefined : tails === "heavy";
}

export const HEAVY_TAILS: Feature<TailSettings> = {
  name: "heavy tails",
  isIn: ({ settings }) => hasHeavyTails(settings),
};
export const KNOWN_ERRORS: Feature<TailSettings> = {
  name: "known errors",
  isIn: ({ settings: { errors = "none" } }) => errors !== "none",
};

/** The Gaussian model's config keys. */
import { z } from "zod";
import { omoriShape } from "../../parts/kernel/omori/settings.ts";
import type { RegionSettings } from "../../process/regions/settings.ts";
import type { RepeatSettings } from "../../process/repeats.ts";
import { positive } from "../../process/settings.ts";
import { covarianceTypeSchema } from "./families/settings.ts";
import { pointRepeatsShape } from "./repeats/settings.ts";
import { tailsShape } from "./tails/settings.ts";

export const MOST_DIMENSIONS = 20;

export const gaussianShape = {
  coords: z.array(z.string()).min(1).optional().describe("The coordinate columns; by default guessed from the names"),
  geographic: z
    .boolean()
    .optional()
    .describe("Whether the first two coordinates are longitude and latitude in degrees"),
  sky: z.boolean().optional().describe("Whether they are right ascension and declination, with lengths in degrees"),
  covariance: z
    .strictObject({
      type: covarianceTypeSchema
        .optional()
        .describe("Round or elliptic clusters, each its own size or all alike; auto lets the fit choose"),
      tilt: z.boolean().optional().describe("Whether the typical cluster in a plane may be tilted; by default it may"),
      dof: positive.optional(),
      scale: z.union([positive, z.array(positive), z.array(z.array(z.number()))]).optional(),
    })
    .optional()
    .describe("The inverse Wishart prior of a cluster's covariance; scale is a matrix, its diagonal or one number"),
  defaultDepths: z
    .union([z.enum(["none"]), z.array(z.number())])
    .optional()
    .describe("Depths that a catalogue writes when it has no measurement; by default found from the data"),
  filledShare: positive
    .max(1)
    .optional()
    .describe("The share of an inferred box that an even background covers; by default what the points fill"),
  evenAlong: z
    .array(z.string())
    .min(1)
    .optional()
    .describe("The coordinates along which the background is even, or all; by default the time, if there is one"),
  maxWidth: positive
    .optional()
    .describe(
      "The widest standard deviation of a cluster on any axis but time, in km on the globe; wider is background",
    ),
  dimensions: z
    .int()
    .min(1)
    .max(MOST_DIMENSIONS)
    .optional()
    .describe("The number of coordinates to simulate; 2 by default"),
  ...tailsShape,
  ...omoriShape,
  ...pointRepeatsShape,
};
export type GaussianSettings = z.infer<z.ZodObject<typeof gaussianShape>> &
  RegionSettings &
  RepeatSettings & { time?: string; warmup?: number; sampler?: string };

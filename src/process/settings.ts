/** The config keys that every model shares, and their defaults. */
import { z } from "zod";
import { InputError } from "../data/errors.ts";
import type { Factors } from "./pooling/settings.ts";

export const positive = z.number().positive();

export const gammaPriorSchema = z.strictObject({ shape: positive, rate: positive });
export type GammaPrior = z.infer<typeof gammaPriorSchema>;

/** A fixed value, or a gamma prior under which the value is sampled. */
export const rateSchema = z.union([positive, gammaPriorSchema]);
export type Rate = z.infer<typeof rateSchema>;

const weightRateSchema = z.union([positive, gammaPriorSchema.extend({ relative: z.boolean().optional() })]);

export const processShape = {
  prior: z
    .enum(["neyman-scott", "dirichlet-process"])
    .optional()
    .describe("The prior on partitions; neyman-scott by default"),
  eventRate: rateSchema.optional().describe("Hidden events per unit of area, volume or time"),
  backgroundRate: z
    .union([z.number().nonnegative(), gammaPriorSchema])
    .optional()
    .describe("Background points per unit volume; 0 for none"),
  weightShape: rateSchema
    .optional()
    .describe("Shape of the gamma distribution of clusters' expected sizes; large if they are alike"),
  weightRate: weightRateSchema
    .optional()
    .describe("Rate of that distribution. With relative: true the prior is on weightRate / weightShape"),
  concentration: rateSchema.optional().describe("The Dirichlet process's concentration"),
};
export type ProcessSettings = z.infer<z.ZodObject<typeof processShape>> & {
  /** @internal In the simulation of a study: the replicate that is being drawn. */
  readonly own?: { readonly index: number; readonly factors: Factors };
};

/** The priors with every default filled in. */
export type ProcessPriors = { backgroundRate: Rate; weightRate: z.infer<typeof weightRateSchema> } & (
  | { prior: "neyman-scott"; eventRate: Rate; weightShape: Rate }
  | { prior: "dirichlet-process"; concentration: Rate }
);

/**
 * Fills in weak priors scaled to `count` points in `volume`, so that a change of units changes nothing.
 *
 * The mean weight gets an inverse gamma prior: its tail allows clusters of any size, and it all but rules out means
 * below one point, where clusters could not be told from background.
 */
export function resolvePriors(settings: ProcessSettings, count: number, volume: number): ProcessPriors {
  const volumePerPoint = volume / Math.max(1, count);
  const backgroundRate = settings.backgroundRate ?? { shape: 1, rate: volumePerPoint };
  if (settings.prior !== "dirichlet-process") {
    if (settings.concentration !== undefined) {
      throw new InputError('"concentration" belongs to the Dirichlet process: add "prior": "dirichlet-process".');
    }
    return {
      prior: "neyman-scott",
      backgroundRate,
      eventRate: settings.eventRate ?? { shape: 0.5, rate: 5 * volumePerPoint },
      weightShape: settings.weightShape ?? { shape: 1, rate: 0.1 },
      weightRate: settings.weightRate ?? { shape: 1, rate: 5, relative: true },
    };
  }
  for (const key of ["eventRate", "weightShape"] as const) {
    if (settings[key] !== undefined) {
      throw new InputError(`"${key}" has no meaning for the Dirichlet process, which takes "concentration" instead.`);
    }
  }
  if (typeof settings.weightRate === "object" && settings.weightRate.relative) {
    throw new InputError('"weightRate" cannot be relative for the Dirichlet process, whose weight shape is 0.');
  }
  return {
    prior: "dirichlet-process",
    backgroundRate,
    concentration: settings.concentration ?? { shape: 0.5, rate: 5 / Math.max(1, count) },
    // Without background, the prior 1 / β makes the posterior that of the ordinary Dirichlet process mixture.
    weightRate: settings.weightRate ?? (backgroundRate === 0 ? { shape: 1e-9, rate: 1e-9 } : { shape: 0.1, rate: 1 }),
  };
}

/** A fixed value, or where sampling starts: the guess, drawn towards the mean of a prior that is firm. */
export function startingValue(rate: Rate, guess: number): number {
  if (typeof rate === "number") return rate;
  return rate.shape <= 1 ? guess : (rate.shape + 1) / (rate.rate + 1 / guess);
}

/** The log density of the logarithm of a gamma variable, up to a constant. */
export function logPriorOfLog(prior: GammaPrior, value: number): number {
  return prior.shape * Math.log(value) - prior.rate * value;
}

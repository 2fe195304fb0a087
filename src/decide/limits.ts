/** The one table of what cannot be combined. Fits are refused from it before sampling, and the manual prints it. */
import { MODELS } from "../models/index.ts";
import type { BackgroundSettings } from "../process/backgrounds/settings.ts";
import {
  type Combination,
  DIRICHLET_PROCESS,
  type Feature,
  type Limit,
  obstacleTo,
  STRIPS,
  samplerFeature,
} from "../process/limits.ts";
import { MAP_LIMIT } from "../process/maps/limits.ts";
import type { PoolingSettings } from "../process/pooling/settings.ts";

const CONDITIONS: Feature<PoolingSettings> = {
  name: "a comparison of conditions",
  isIn: ({ settings }) => settings.condition !== undefined,
};

const COMPLETE_POOLING: Feature<PoolingSettings> = {
  name: "complete pooling",
  isIn: ({ settings }) => settings.pooling === "complete",
};

const TIED_BACKGROUND: Feature<BackgroundSettings> = {
  name: "a background with a grid or a rhythm",
  isIn: ({ settings: { background } }) =>
    typeof background === "object"
      ? Boolean(background.grid ?? background.rhythm)
      : background === "daily" || background === "weekly",
};

export const LIMITS: readonly Limit[] = [
  {
    part: STRIPS,
    excludes: [TIED_BACKGROUND],
    advice: "Leave out replicateLayout.",
  },
  {
    part: CONDITIONS,
    excludes: [COMPLETE_POOLING],
    advice: "It gives all replicates the same values, which leaves nothing to compare. Leave out --pooling.",
  },
  {
    part: samplerFeature("rjmcmc"),
    excludes: [DIRICHLET_PROCESS],
    advice:
      "It adds and removes single events, and that process has infinitely many. Use the collapsed or the conditional sampler.",
  },
  MAP_LIMIT,
  ...MODELS.flatMap(({ limits }) => limits),
];

/** What a sampler does not cover in a fit, if anything. */
export function obstacleToSampler(sampler: string, { settings, axes }: Combination): string | undefined {
  const fit = { settings: { ...settings, sampler }, axes };
  const { name } = samplerFeature(sampler);
  return LIMITS.flatMap((limit) => (limit.part.name === name && obstacleTo(limit, fit)) || [])[0];
}

/** What an exposure or covariates cannot be combined with, in any model. */
import type { BackgroundSettings } from "../backgrounds/settings.ts";
import { DIRICHLET_PROCESS, type Feature, type Limit, samplerFeature } from "../limits.ts";
import type { MapSettings } from "./settings.ts";

export const MAPS: Feature<MapSettings> = {
  name: "an exposure or covariates",
  isIn: ({ settings }) => [settings.exposure ?? [], settings.covariates ?? []].flat().length > 0,
};

export const OTHER_BACKGROUND: Feature<BackgroundSettings> = {
  name: "another shape of background",
  isIn: ({ settings: { background = "uniform" } }) => background !== "uniform",
};

export const MAP_LIMIT: Limit<MapSettings & BackgroundSettings> = {
  part: MAPS,
  excludes: [OTHER_BACKGROUND, DIRICHLET_PROCESS, samplerFeature("rjmcmc")],
  advice: "Leave that setting out.",
};

/** For a model that takes no maps. */
export function withoutMaps(model: Feature): Limit {
  return { part: MAPS, excludes: [model], advice: "Leave the maps out." };
}

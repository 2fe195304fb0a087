/** How a part of the model says what it cannot be combined with. `src/decide/limits.ts` gathers these into one table. */
import { InputError } from "../data/errors.ts";
import { type Axis, isGeographic } from "./axes.ts";
import type { RegionSettings } from "./regions/settings.ts";
import type { ProcessSettings } from "./settings.ts";

type SharedSettings = RegionSettings & ProcessSettings & { readonly model?: string; readonly sampler?: string };

/** A fit, as far as it is decided. */
export interface Combination<Settings = object> {
  readonly settings: Settings & SharedSettings;
  readonly axes: readonly Axis[];
}

/** Something that a fit may have. `name` can follow "cannot be combined with". */
export interface Feature<Settings = object> {
  readonly name: string;
  isIn(fit: Combination<Settings>): boolean;
}

export interface Limit<Settings = object> {
  readonly part: Feature<Settings>;
  readonly excludes: readonly Feature<Settings>[];
  /** What to do instead, in sentences. */
  readonly advice: string;
}

export function samplerFeature(sampler: string): Feature {
  return { name: `the ${sampler} sampler`, isIn: ({ settings }) => settings.sampler === sampler };
}

export const GLOBE: Feature = { name: "longitude and latitude", isIn: ({ axes }) => isGeographic(axes) };
export const REPLICATES: Feature = { name: "replicates", isIn: ({ settings }) => settings.replicate !== undefined };
export const STRIPS: Feature = {
  name: "the layout of replicates in strips",
  isIn: ({ settings }) => settings.replicateLayout === "strips",
};
export const DIRICHLET_PROCESS: Feature = {
  name: "a Dirichlet process",
  isIn: ({ settings }) => settings.prior === "dirichlet-process",
};

/** What keeps a fit off the parallel sampler. */
export function parallelLimit<Settings extends object>(...excludes: Feature<Settings>[]): Limit<Settings> {
  return { part: samplerFeature("parallel"), excludes, advice: "Use --sampler conditional, or leave it out." };
}

/** The first of the limit's excluded features that a fit has, whether or not it has the part. */
export function obstacleTo<Settings>({ excludes }: Limit<Settings>, fit: Combination<Settings>): string | undefined {
  return excludes.find((feature) => feature.isIn(fit))?.name;
}

export function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

export function refuseBeyond<Settings>(limits: readonly Limit<Settings>[], fit: Combination<Settings>): void {
  for (const limit of limits) {
    const obstacle = limit.part.isIn(fit) && obstacleTo(limit, fit);
    if (obstacle) {
      throw new InputError(`${capitalised(limit.part.name)} cannot be combined with ${obstacle}. ${limit.advice}`);
    }
  }
}

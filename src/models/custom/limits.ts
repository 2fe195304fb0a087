/** What a model from `defineModel` cannot be combined with. */
import { type Feature, GLOBE, type Limit, samplerFeature } from "../../process/limits.ts";
import { MAPS } from "../../process/maps/limits.ts";
import type { GaussianSettings } from "../gaussian/settings.ts";

const part: Feature = { name: "a model of your own", isIn: () => true };

export const CUSTOM_LIMITS: readonly Limit<GaussianSettings & { readonly backend?: string }>[] = [
  {
    part,
    excludes: [{ name: GLOBE.name, isIn: ({ settings }) => Boolean(settings.geographic || settings.sky) }],
    advice: "Its offsets are flat, so project the coordinates first.",
  },
  {
    part,
    excludes: [
      { name: "the gpu backend", isIn: ({ settings }) => settings.backend === "gpu" },
      samplerFeature("parallel"),
    ],
    advice: "It has no shader, so it runs on the CPU.",
  },
  {
    part,
    excludes: [{ name: "repeats", isIn: ({ settings }) => settings.repeats === "on" }],
    advice: "It takes each row for a point, so merge repeated rows first.",
  },
  { part, excludes: [MAPS], advice: "Use the gaussian model." },
];

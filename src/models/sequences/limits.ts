/** What the parts of the sequence model cannot be combined with. */

import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import { type Limit, parallelLimit } from "../../process/limits.ts";
import { withoutMaps } from "../../process/maps/limits.ts";
import type { PoolingSettings } from "../../process/pooling/settings.ts";
import type { SequenceSettings } from "./settings.ts";
import { warpGrid } from "./warps.ts";

/** On the device a cluster's statistics are kept in registers, three numbers for each pair of a type and a warp. */
const MOST_PAIRS = 40;

export const sequenceLimits: readonly Limit<SequenceSettings & BackgroundSettings & PoolingSettings>[] = [
  parallelLimit<SequenceSettings>({
    name: `more than ${MOST_PAIRS} pairs of a type and a warp`,
    isIn: ({ settings }) => Number(settings.types) * warpGrid(settings).grid.values.length > MOST_PAIRS,
  }),
  withoutMaps({ name: "the sequences model", isIn: ({ settings }) => settings.model === "sequences" }),
  {
    part: { name: "population bursts", isIn: ({ settings }) => settings.populationBursts === true },
    excludes: [
      { name: "a background rate of 0", isIn: ({ settings }) => settings.backgroundRate === 0 },
      {
        name: "an even background at each replicate's own rate",
        isIn: ({ settings: { background, pooling, replicate } }) =>
          replicate !== undefined &&
          pooling !== "complete" &&
          (background === "uniform" || (typeof background === "object" && background.type === "uniform")),
      },
    ],
    advice: "Their spikes are background, so leave one of the two out.",
  },
];

/** What the parts of the document model cannot be combined with. */
import { DIRICHLET_PROCESS, type Feature, type Limit, parallelLimit } from "../../process/limits.ts";
import { withoutMaps } from "../../process/maps/limits.ts";
import type { DocumentSettings } from "./settings.ts";

const DOCUMENTS: Feature = { name: "the documents model", isIn: ({ settings }) => settings.model === "documents" };

export const documentLimits: readonly Limit<DocumentSettings>[] = [
  parallelLimit(DOCUMENTS),
  withoutMaps(DOCUMENTS),
  {
    part: { name: "the baseline with a period", isIn: ({ settings }) => Boolean(settings.period) },
    excludes: [
      DIRICHLET_PROCESS,
      {
        name: "a prior on the weights' shape or rate",
        isIn: ({ settings }) => typeof settings.weightShape === "object" || typeof settings.weightRate === "object",
      },
    ],
    advice: "Its events are fixed, so --weight-shape and --weight-rate must be plain numbers.",
  },
];

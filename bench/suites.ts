/** The benchmarks: a folder for each suite, and in it a file for each part. */
import type { Part } from "./support/part.ts";

export interface Suite {
  readonly about: string;
  readonly parts: readonly string[];
}

export const SUITES: Readonly<Record<string, Suite>> = {
  speed: {
    about: "Time and memory",
    parts: [
      "sweep",
      "fit",
      "million",
      "scale",
      "regions",
      "repeats",
      "replicates",
      "quakes",
      "estimate",
      "prediction",
      "report",
      "demo",
    ],
  },
  gpu: {
    about: "The device, which is a hardware GPU if there is one",
    parts: ["sweep", "kernels", "mixing", "batching", "fits", "host", "rat", "quakes", "replicates"],
  },
  exact: { about: "Whether the samplers draw from the posterior", parts: ["posteriors", "calibration"] },
  convergence: {
    about: "How fast chains mix, and when fits stop",
    parts: ["defaults", "held-out", "coverage", "drift", "large", "mixing", "groups", "births"],
  },
  points: {
    about: "Accuracy on points in space",
    parts: [
      "microscopy",
      "blinking",
      "thomas",
      "tails",
      "edges",
      "covariates",
      "replicates",
      "conditions",
      "omori",
      "declustering",
    ],
  },
  spikes: {
    about: "Sequences of spikes",
    parts: ["songbird", "simulated", "varied", "bursty", "rat", "order", "replay", "rest", "types", "scale"],
  },
  documents: { about: "Events in dated documents", parts: ["events", "held-out", "cables", "sweep"] },
  null: { about: "False findings and false alarms", parts: ["empty", "clean", "stray"] },
  reading: { about: "Reading and writing files", parts: ["csv", "formats", "tables"] },
  paper: {
    about: "The paper's synthetic experiments, with their plots",
    parts: ["samplers", "priors", "dimensions", "limit"],
  },
};

const FILES = import.meta.glob<Part>(["./*/*.ts", "!./support/*"], { import: "default" });

export function loadPart(suite: string, part: string): Promise<Part> {
  return FILES[`./${suite}/${part}.ts`]();
}

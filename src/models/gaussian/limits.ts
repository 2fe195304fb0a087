/** What the parts of the Gaussian model cannot be combined with. */

import { OMORI_CLUSTERS } from "../../parts/kernel/omori/index.ts";
import { isGeographic, isTimeAxis } from "../../process/axes.ts";
import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import {
  type Combination,
  type Feature,
  GLOBE,
  type Limit,
  obstacleTo,
  parallelLimit,
  REPLICATES,
  STRIPS,
  samplerFeature,
} from "../../process/limits.ts";
import { MAPS, OTHER_BACKGROUND } from "../../process/maps/limits.ts";
import type { MapSettings } from "../../process/maps/settings.ts";
import type { GaussianSettings } from "./settings.ts";
import { errorNames } from "./tails/errors.ts";
import { HEAVY_TAILS, KNOWN_ERRORS } from "./tails/settings.ts";

/** The most coordinates of molecules, and of a point on the device, where a place on the globe takes three. */
const MOST = { ofMolecules: 3, onDevice: 4 };

const MOLECULES: Feature<GaussianSettings> = {
  name: "molecules",
  isIn: ({ settings }) => settings.repeats === "on" && settings.sources?.kind === "molecules",
};
const STEPS: Feature<BackgroundSettings> = {
  name: "a background in steps",
  isIn: ({ settings: { background } }) => (typeof background === "object" ? background.type : background) === "steps",
};
const AS_POINTS = "To fit each row as a point, use --repeats off.";

/** Which axis is time, or -1. */
export function timeAxisOf({ settings, axes }: Combination<GaussianSettings>): number {
  const named = axes.findIndex((axis) => isTimeAxis(axis, settings.time));
  return named < 0 && settings.time !== undefined ? axes.length - 1 : named;
}

function moleculesWith(name: string, isIn: Feature<GaussianSettings>["isIn"]): Feature<GaussianSettings> {
  return { name: `molecules with ${name}`, isIn: (fit) => MOLECULES.isIn(fit) && isIn(fit) };
}

function isOneBox(fit: Combination): boolean {
  const { window = {} } = fit.settings;
  if (REPLICATES.isIn(fit)) return false;
  if (Array.isArray(window)) return window.length === fit.axes.length;
  return Object.keys(window).every((key) => key === "ranges");
}

/** With these coordinates, a column of frames or uncertainties is no sign of molecules. */
export const MOLECULE_AXES: Limit<GaussianSettings> = {
  part: MOLECULES,
  excludes: [
    {
      name: `more than ${MOST.ofMolecules} coordinates of space`,
      isIn: (fit) => fit.axes.length - (timeAxisOf(fit) < 0 ? 0 : 1) > MOST.ofMolecules,
    },
    GLOBE,
    {
      name: "a time that does not follow the coordinates of space",
      isIn: (fit) => timeAxisOf(fit) >= 0 && timeAxisOf(fit) < Math.max(1, fit.axes.length - 1),
    },
    OMORI_CLUSTERS,
  ],
  advice: AS_POINTS,
};

const MOLECULE_SETTINGS: Limit<GaussianSettings> = {
  part: MOLECULES,
  excludes: [samplerFeature("rjmcmc"), MAPS, HEAVY_TAILS, KNOWN_ERRORS],
  advice: AS_POINTS,
};

const MOLECULES_OFF_DEVICE: readonly Feature<GaussianSettings>[] = [
  moleculesWith("a coordinate of time", (fit) => timeAxisOf(fit) >= 0),
  moleculesWith("masks or held-out patches", ({ settings }) => Boolean(settings.masks?.length || settings.holdOut)),
  moleculesWith("corrected edges of anything but one box", (fit) => fit.settings.edges === "correct" && !isOneBox(fit)),
];

/** What bars molecules that nobody asked for, before the edges are decided. The fit then goes on without them. */
export function obstacleToGuessedMolecules({ settings, axes }: Combination<GaussianSettings>): string | undefined {
  const edges = settings.edges ?? (settings.window || settings.replicateWindows ? "correct" : undefined);
  const fit = { settings: { ...settings, edges, repeats: "on", sources: { kind: "molecules" } }, axes } as const;
  const isOffDevice = settings.sampler === "parallel" && MOLECULES_OFF_DEVICE.some(({ isIn }) => isIn(fit));
  return obstacleTo(MOLECULE_SETTINGS, fit) ?? (isOffDevice ? "these settings of the parallel sampler" : undefined);
}

export const STEADY_SOURCES: Limit<GaussianSettings & BackgroundSettings> = {
  part: {
    name: "a background that is even along some axes only",
    isIn: ({ settings: { evenAlong = ["all"] }, axes }) =>
      axes.some(({ name }) => evenAlong.includes(name)) && axes.some(({ name }) => !evenAlong.includes(name)),
  },
  excludes: [
    OTHER_BACKGROUND,
    { name: "a background rate of 0", isIn: ({ settings }) => settings.backgroundRate === 0 },
    MOLECULES,
    STRIPS,
    MAPS,
  ],
  advice: "Leave out --even-along.",
};

export const BACKGROUND_STARTS: Limit<GaussianSettings> = {
  part: {
    name: "sequences that start where the background is",
    isIn: ({ settings }) => settings.sequenceStarts === "background",
  },
  excludes: [
    { name: "clusters without Omori decay", isIn: (fit) => !OMORI_CLUSTERS.isIn(fit) },
    REPLICATES,
    samplerFeature("rjmcmc"),
  ],
  advice: "Leave out --sequence-starts.",
};

export const gaussianLimits: readonly Limit<GaussianSettings & BackgroundSettings & MapSettings>[] = [
  MOLECULE_AXES,
  MOLECULE_SETTINGS,
  STEADY_SOURCES,
  BACKGROUND_STARTS,
  {
    part: { name: "a shared covariance", isIn: ({ settings }) => settings.covariance?.type === "shared" },
    excludes: [GLOBE],
    advice: 'On the globe, east and north turn from place to place. Use the type "shared-isotropic" or "full".',
  },
  {
    part: {
      name: `replicates of ${OMORI_CLUSTERS.name}`,
      isIn: (fit) => REPLICATES.isIn(fit) && OMORI_CLUSTERS.isIn(fit),
    },
    excludes: [STEPS],
    advice: "Use a piecewise or a smooth background.",
  },
  {
    part: { name: "the covariance type auto", isIn: ({ settings }) => settings.covariance?.type === "auto" },
    excludes: [HEAVY_TAILS, KNOWN_ERRORS],
    advice: 'Use the type "isotropic" or "full".',
  },
  { part: MAPS, excludes: [HEAVY_TAILS, KNOWN_ERRORS], advice: "Leave one of them out." },
  {
    part: samplerFeature("collapsed"),
    excludes: [HEAVY_TAILS, KNOWN_ERRORS],
    advice: "Use --sampler conditional, or leave it out.",
  },
  {
    part: {
      name: "known errors of time",
      isIn: (fit) => errorNames(fit.settings.errors, fit.axes)[timeAxisOf(fit)] !== undefined,
    },
    excludes: [OMORI_CLUSTERS],
    advice: "Leave the time out of --errors.",
  },
  parallelLimit<GaussianSettings>(
    ...MOLECULES_OFF_DEVICE,
    {
      name: "a time shape without places",
      isIn: ({ settings: { timeShape = "gaussian" }, axes }) => timeShape !== "gaussian" && axes.length === 1,
    },
    { name: `more than ${MOST.onDevice} coordinates`, isIn: ({ axes }) => axes.length > MOST.onDevice },
    {
      name: `more than ${MOST.onDevice - 1} coordinates on the globe`,
      isIn: ({ axes }) => isGeographic(axes) && axes.length >= MOST.onDevice,
    },
  ),
];

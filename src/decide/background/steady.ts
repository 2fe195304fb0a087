/** Plans the steady sources that shape the background along the axes on which it is not even. */

import { InputError } from "../../data/errors.ts";
import { prepareSteady, STEADY_SOURCES } from "../../models/index.ts";
import { selectionOn } from "../../parts/kernel/kernel.ts";
import { type SteadyDataset, unevenPart } from "../../parts/steady/plan.ts";
import { spansOf } from "../../parts/steady/span.ts";
import { isGeographic } from "../../process/axes.ts";
import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import type { Dataset, Observation, Selection } from "../../process/dataset.ts";
import type { HeadPlan } from "../../process/heads.ts";
import { obstacleTo } from "../../process/limits.ts";
import { windowVolume } from "../../process/regions/window.ts";
import { type ProcessSettings, resolvePriors } from "../../process/settings.ts";

export type SteadySettings = BackgroundSettings &
  ProcessSettings & {
    readonly evenAlong?: string[];
    readonly maxWidth?: number;
    readonly filledShare?: number;
  };

/** Sizes are geometric, as faults' and fields' are very unlike, and their mean is seldom below 5 points. */
const WEIGHTS = { weightShape: 1, weightRate: { shape: 1, rate: 20 } };

/** Without a time, only a greatest width tells steady sources from clusters. They are then uneven along all axes. */
function areToldByWidth({ axes, timeAxis }: Selection, settings: SteadySettings): boolean {
  const isAsked = settings.maxWidth !== undefined && settings.evenAlong === undefined && timeAxis === undefined;
  return isAsked && settings.background === undefined && !obstacleTo(STEADY_SOURCES, { settings, axes });
}

/** The axes along which steady sources shape the background. */
export function unevenAxesOf(selection: Selection, settings: SteadySettings): number[] {
  const { axes } = selection;
  const { evenAlong = areToldByWidth(selection, settings) ? [] : ["all"] } = settings;
  const names = axes.map(({ name }) => name);
  if (evenAlong.length === 1 && evenAlong[0] === "all" && !names.includes("all")) return [];
  const unknown = evenAlong.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`"evenAlong" names "${unknown}", but the coordinates are ${names.join(", ")}.`);
  }
  if (isGeographic(axes) && evenAlong.includes(names[0]) !== evenAlong.includes(names[1])) {
    throw new InputError(`"evenAlong" must name both ${names[0]} and ${names[1]}, or neither.`);
  }
  return names.flatMap((name, d) => (evenAlong.includes(name) ? [] : [d]));
}

export function planSteady(
  dataset: Dataset,
  selection: Selection,
  observation: Observation,
  settings: SteadySettings,
  heads?: HeadPlan,
): SteadyDataset {
  const unevenAxes = unevenAxesOf(selection, settings);
  if (unevenAxes.length === 0) return dataset;
  const domain = unevenPart(dataset.domain, unevenAxes);
  const own = selectionOn(selection, unevenAxes);
  const rows = { rows: dataset.rows.slice(0, dataset.count), heldOutRows: dataset.rows.slice(dataset.count) };
  const leastWidth = areToldByWidth(selection, settings) ? settings.maxWidth : 0;
  const sources = prepareSteady(own, { ...observation, ...rows, domain }, leastWidth);
  const dullKind = { unevenAxes, ...(heads && { heads }) };
  return {
    ...dataset,
    dullKind,
    steady: {
      ...dullKind,
      dataset: sources,
      priors: resolvePriors(WEIGHTS, dataset.count, windowVolume(domain)),
      ...spansOf(dataset.domain, unevenAxes, own.coordinates, sources.rows.subarray(0, sources.count)),
    },
  };
}

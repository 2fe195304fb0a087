/** Chooses the background of a pattern of places where the user does not, and its cells under replicates. */

import type { Decision } from "../../data/decision.ts";
import { type ReaderSettings, readsAsOf } from "../../data/reader-version.ts";
import { STEADY_SOURCES } from "../../models/index.ts";
import { unevenPart } from "../../parts/steady/plan.ts";
import { volumeOf } from "../../process/axes.ts";
import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import type { Domain, Observation, Reasons, Selection } from "../../process/dataset.ts";
import { obstacleTo } from "../../process/limits.ts";
import { MAPS } from "../../process/maps/limits.ts";
import type { PoolingSettings } from "../../process/pooling/settings.ts";
import { volumeWithin } from "../../process/regions/window.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { type SteadySettings, unevenAxesOf } from "./steady.ts";
import { findTrend } from "./trend.ts";

type Settings = BackgroundSettings & ProcessSettings & ReaderSettings & SteadySettings & PoolingSettings;

/** A trend is taken for the background's below this p-value, if the blocks scatter about it at most so much. */
const CLEAR = { pValue: 2e-4, scatter: 3 };

/** Steady sources find out for themselves where the points lie, and maps say so. */
const ALL_OF_THE_BOX = { filledShare: 1 };

export function showRatio(ratio: number): string {
  return ratio > 20 ? "more than 20" : `about ${Number(ratio.toPrecision(2))}`;
}

/** Whether a window is several parts that fill little of their box. A lattice over that box would miss them. */
export function isScattered(domain: Domain): boolean {
  return (domain.gaps?.polygon?.length ?? 0) > 1 && volumeWithin(domain) < volumeOf(domain.box, domain.axes) / 2;
}

/** The cells of each replicate's window: one, or about √points / 2 if smooth. */
function cellsOfReplicates({ domain, rows }: Observation, isSmooth: boolean): number[] | undefined {
  const { replicates, axes } = domain;
  if (!replicates) return undefined;
  const count = replicates.labels.length;
  const along = isSmooth
    ? Math.max(1, Math.round((Math.sqrt(rows.length / count) / 2) ** (1 / Math.min(3, axes.length))))
    : 1;
  // A lattice across strips has as many cells for each window as for each half of a gap.
  const across = replicates.strips?.sharesLattice ? replicates.strips.axis : undefined;
  return axes.map((_, d) => (d === across ? along * (3 * count - 2) : d < 3 ? along : 1));
}

function decideType(
  selection: Selection,
  { rows, domain }: Observation,
  settings: ReaderSettings & PoolingSettings,
): Decision & { value: "uniform" | "piecewise" | "smooth" } {
  const key = "background";
  if (domain.replicates && settings.pooling !== "complete") {
    const evidence = "The background is even within each replicate.";
    return { key, value: "uniform", evidence, override: { background: "smooth" }, isRoutine: true };
  }
  const trend = readsAsOf(3, settings) && isScattered(domain) ? undefined : findTrend(selection, rows, domain);
  if (!trend || trend.pValue > CLEAR.pValue || trend.scatter > CLEAR.scatter || trend.isCurved) {
    const evidence = "No plain trend in the density was seen, so the background is even.";
    return { key, value: "uniform", evidence, override: { background: "smooth" }, isRoutine: true };
  }
  const factor = `by a factor of ${showRatio(trend.ratio)}`;
  const finding = domain.replicates
    ? `The density differs between replicates ${factor}, so each has a background rate of its own.`
    : `The density has a trend: it changes smoothly across the window ${factor}, so the background is smooth.`;
  const evidence = `${finding} Clusters as wide as the window would look the same.`;
  return { key, value: domain.replicates ? "piecewise" : "smooth", evidence, override: { background: "uniform" } };
}

/** A field of stars is about even on the sky, and never in its motions and distances. */
function evenOnSky({ axes, timeAxis }: Selection): (Decision & { value: string[] }) | undefined {
  if (!axes[0].isSky || axes.length === 2 || timeAxis !== undefined) return undefined;
  const evidence = "The background is even on the sky, and may have any shape along the other coordinates.";
  return { key: "evenAlong", value: [axes[0].name, axes[1].name], evidence, override: { evenAlong: "all" } };
}

/** Steady sources take any shape in space. Only a trend along time itself is left to the `otherwise` chosen type. */
function evenInTime(
  { axes, coordinates, timeAxis }: Selection,
  observation: Observation,
  settings: Settings,
  otherwise: string,
): (Decision & { value: string[] }) | undefined {
  if (timeAxis === undefined || axes.length === 1) return undefined;
  const domain = unevenPart(observation.domain, [timeAxis]);
  const times = { axes: domain.axes, coordinates: [coordinates[timeAxis]], isSpatial: true };
  if (otherwise !== "uniform" && decideType(times, { ...observation, domain }, settings).value !== "uniform")
    return undefined;
  const { name } = axes[timeAxis];
  const evidence = `The background is even along ${name}, and may have any shape otherwise. So a place that is busy throughout is background, and no cluster.`;
  return { key: "evenAlong", value: [name], evidence, override: { evenAlong: "all" } };
}

/**
 * Nothing lies around a remote group, so the background does not reach it. Were it even there too, a group that is
 * smaller than the other clusters would pass for background. A group of rows may be just one molecule, though.
 */
function bareAroundGroups(
  { rowsPerPoint }: Selection,
  { remote = [] }: Observation,
): (Decision & { value: BackgroundSettings["background"] }) | undefined {
  if (remote.length === 0 || rowsPerPoint !== undefined) return undefined;
  const value = { bare: remote.map((box) => box.map(([low, high]): [number, number] => [low, high])) };
  const evidence = "The background does not reach a dense group that lies far from the rest, so that is a cluster.";
  return { key: "background", value, evidence, override: { background: "uniform" } };
}

/** The setting, where it is filled in. */
export function defaultBackground(
  selection: Selection,
  observation: Observation,
  settings: Settings,
  remarks: Reasons,
): BackgroundSettings & SteadySettings {
  if (unevenAxesOf(selection, settings).length > 0 || MAPS.isIn({ settings, axes: selection.axes }))
    return ALL_OF_THE_BOX;
  const isOpen = selection.isSpatial && settings.background === undefined && settings.backgroundRate === undefined;
  const decision = isOpen ? decideType(selection, observation, settings) : undefined;
  const maySteady = decision && !settings.evenAlong && !obstacleTo(STEADY_SOURCES, { settings, axes: selection.axes });
  const steady = maySteady && (evenOnSky(selection) ?? evenInTime(selection, observation, settings, decision.value));
  if (steady) {
    remarks.decisions.push(steady);
    return { evenAlong: steady.value, ...ALL_OF_THE_BOX };
  }
  const bare = decision?.value === "uniform" && bareAroundGroups(selection, observation);
  if (bare) {
    remarks.decisions.push(bare);
    return { background: bare.value };
  }
  if (decision) remarks.decisions.push(decision);
  const background = decision?.value ?? settings.background;
  const options = typeof background === "object" ? background : { type: background };
  const { type } = options;
  const isOnCells = (type === "piecewise" || type === "smooth") && !("cells" in options && options.cells);
  const cells = isOnCells ? cellsOfReplicates(observation, type === "smooth") : undefined;
  if (isOnCells && cells) return { background: { ...options, type, cells } };
  return isOpen ? { background } : {};
}

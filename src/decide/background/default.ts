/** Chooses the background of a pattern of places where the user does not, and its cells under replicates. */

import type { Decision } from "../../data/decision.ts";
import { type ReaderSettings, readsAsOf } from "../../data/reader-version.ts";
import { volumeOf } from "../../process/axes.ts";
import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import type { Domain, Observation, Reasons, Selection } from "../../process/dataset.ts";
import { volumeWithin } from "../../process/regions/window.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { findTrend } from "./trend.ts";

/** A trend is taken for the background's below this p-value, if the blocks scatter about it at most so much. */
const CLEAR = { pValue: 2e-4, scatter: 3 };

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
  settings: ReaderSettings,
): Decision & { value: "uniform" | "piecewise" | "smooth" } {
  const key = "background";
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

/** The setting, where it is filled in. */
export function defaultBackground(
  selection: Selection,
  observation: Observation,
  settings: BackgroundSettings & ProcessSettings & ReaderSettings,
  remarks: Reasons,
): BackgroundSettings {
  const isOpen = selection.isSpatial && settings.background === undefined && settings.backgroundRate === undefined;
  const decision = isOpen ? decideType(selection, observation, settings) : undefined;
  if (decision) remarks.decisions.push(decision);
  const background = decision?.value ?? settings.background;
  const options = typeof background === "object" ? background : { type: background };
  const { type } = options;
  const isOnCells = (type === "piecewise" || type === "smooth") && !("cells" in options && options.cells);
  const cells = isOnCells ? cellsOfReplicates(observation, type === "smooth") : undefined;
  if (isOnCells && cells) return { background: { ...options, type, cells } };
  return isOpen ? { background } : {};
}

/** Decides whether sequences start where the background is, and reads the magnitudes that then have a say. */
import { InputError } from "../../data/errors.ts";
import { findColumn } from "../../data/find-column.ts";
import type { Table } from "../../data/table.ts";
import { BACKGROUND_STARTS } from "../../models/index.ts";
import { NO_MAGNITUDE } from "../../parts/kernel/omori/columns.ts";
import type { OmoriSettings } from "../../parts/kernel/omori/settings.ts";
import type { Reasons, Selection } from "../../process/dataset.ts";
import type { HeadPlan } from "../../process/heads.ts";
import { obstacleTo } from "../../process/limits.ts";
import { type SteadySettings, unevenAxesOf } from "./steady.ts";

/** The setting, where it is filled in. It follows the choice of the background. */
export function defaultStarts(
  selection: Selection,
  settings: OmoriSettings & SteadySettings,
  remarks: Reasons,
): OmoriSettings {
  const { axes, timeAxis = -1 } = selection;
  const uneven = unevenAxesOf(selection, settings);
  const isSteady = uneven.length > 0 && !uneven.includes(timeAxis);
  if (settings.sequenceStarts === "background" && !isSteady) {
    throw new InputError(
      "Sequences can start where the background is only if it is even in time alone: see --even-along.",
    );
  }
  if (settings.sequenceStarts || !isSteady || obstacleTo(BACKGROUND_STARTS, { settings, axes })) return {};
  const { magnitude = NO_MAGNITUDE } = settings;
  const bySize =
    magnitude === NO_MAGNITUDE ? "" : `, and how much likelier they are at a larger ${magnitude} is learned`;
  remarks.decisions.push({
    key: "sequenceStarts",
    value: "background",
    evidence: `Sequences start where the background is busy${bySize}.`,
    override: { sequenceStarts: "anywhere" },
  });
  return { sequenceStarts: "background" };
}

export function planHeads(
  table: Table,
  { coordinates, timeAxis }: Selection,
  { sequenceStarts, magnitude = NO_MAGNITUDE }: OmoriSettings,
): HeadPlan | undefined {
  if (sequenceStarts !== "background" || timeAxis === undefined) return undefined;
  const column = magnitude === NO_MAGNITUDE ? undefined : findColumn(table, magnitude);
  const times = coordinates[timeAxis];
  return { axis: timeAxis, times, magnitudes: column && times.map((_, row) => Number.parseFloat(column.text(row))) };
}

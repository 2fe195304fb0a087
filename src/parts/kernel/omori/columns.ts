/** Finds the time and the magnitudes that Omori clusters need, and checks the settings that go with them. */
import { InputError } from "../../../data/errors.ts";
import { findColumn, guessColumn } from "../../../data/find-column.ts";
import type { Table } from "../../../data/table.ts";
import type { Remarks } from "../../../process/dataset.ts";
import type { OmoriSettings } from "./settings.ts";

export const NO_MAGNITUDE = "none";
const TIME_KEYS = ["time", "origin_time", "datetime", "date", "timestamp", "t"];
const MAGNITUDE_KEYS = ["mag", "magnitude", "mw", "ml"];

/** Whether the settings ask for Omori clusters. Their other keys are refused while the time shape is left unsaid. */
export function wantsOmori(settings: OmoriSettings): boolean {
  if (settings.timeShape !== undefined) return settings.timeShape === "omori";
  const key = (["omoriExponent", "omoriDelay", "magnitude"] as const).find((key) => settings[key] !== undefined);
  if (key) throw new InputError(`"${key}" belongs to Omori clusters: add --time-shape omori.`);
  return false;
}

export function chooseTimeAndMagnitude(
  table: Table,
  settings: OmoriSettings,
  remarks: Remarks,
): { time: string; magnitude: string } {
  const dates = table.columns.filter(({ kind }) => kind === "date");
  const time =
    settings.time === undefined
      ? (guessColumn(table, TIME_KEYS) ?? (dates.length === 1 ? dates[0] : undefined))
      : findColumn(table, settings.time);
  if (!time) throw new InputError(`${table.name}: Omori clusters need a column of times. Name it with --time.`);
  if (settings.time === undefined) remarks.notes.push(`Time: ${time.name}. Choose another with --time.`);
  if (settings.magnitude === NO_MAGNITUDE) return { time: time.name, magnitude: NO_MAGNITUDE };
  if (settings.magnitude !== undefined) {
    const named = findColumn(table, settings.magnitude);
    if (named.kind === "number") return { time: time.name, magnitude: named.name };
    throw new InputError(`${table.name}: --magnitude names "${named.name}", which does not hold numbers.`);
  }
  const guessed = guessColumn(table, MAGNITUDE_KEYS);
  if (guessed?.kind !== "number") return { time: time.name, magnitude: NO_MAGNITUDE };
  remarks.notes.push(`Each cluster's largest member is found by ${guessed.name}, which plays no part in the fit.`);
  return { time: time.name, magnitude: guessed.name };
}

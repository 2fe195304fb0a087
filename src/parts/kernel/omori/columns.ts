/** Finds the time and the magnitudes that Omori clusters need, and checks the settings that go with them. */
import { columnDecision } from "../../../data/column-decision.ts";
import { InputError } from "../../../data/errors.ts";
import { findColumn, guessColumn } from "../../../data/find-column.ts";
import { findTime } from "../../../data/find-time.ts";
import { joinedTime } from "../../../data/joined-time.ts";
import { guessMagnitude } from "../../../data/magnitudes.ts";
import type { Column, Table } from "../../../data/table.ts";
import type { Reasons } from "../../../process/dataset.ts";
import type { OmoriSettings } from "./settings.ts";

export const NO_MAGNITUDE = "none";
const TIME_KEYS = ["time", "origin_time", "datetime", "date", "timestamp", "t"];

/** Whether the settings ask for Omori clusters. Their other keys are refused while the time shape is left unsaid. */
export function wantsOmori(settings: OmoriSettings): boolean {
  if (settings.timeShape !== undefined) return settings.timeShape === "omori";
  const key = (["omoriExponent", "omoriDelay", "magnitude"] as const).find((key) => settings[key] !== undefined);
  if (key) throw new InputError(`"${key}" belongs to Omori clusters: add --time-shape omori.`);
  return false;
}

function guessTime(table: Table): Column | undefined {
  const dates = table.columns.filter(({ kind }) => kind === "date");
  return guessColumn(table, TIME_KEYS) ?? (dates.length === 1 ? dates[0] : joinedTime(table)?.column);
}

function chooseMagnitude(table: Table, { magnitude }: OmoriSettings, remarks: Reasons): string {
  if (magnitude === NO_MAGNITUDE) return NO_MAGNITUDE;
  if (magnitude !== undefined) {
    const named = findColumn(table, magnitude);
    if (named.kind === "number") return named.name;
    throw new InputError(`${table.name}: --magnitude names "${named.name}", which does not hold numbers.`);
  }
  const guessed = guessMagnitude(table);
  if (!guessed) return NO_MAGNITUDE;
  const evidence = `Magnitudes are taken from ${guessed.name}.`;
  remarks.decisions.push({ key: "magnitude", value: guessed.name, evidence, override: { magnitude: null } });
  return guessed.name;
}

export function chooseTimeAndMagnitude(
  table: Table,
  settings: OmoriSettings & { coords?: readonly string[] },
  remarks: Reasons,
): { time: string; magnitude: string } {
  const given = settings.time ?? guessTime(table)?.name;
  if (given === undefined)
    throw new InputError(`${table.name}: Omori clusters need a column of times. Name it with --time.`);
  // The axis is found by this name, so it must be that of the date and the time of day together.
  const { name } = findTime(table, given, settings, remarks.notes);
  if (settings.time === undefined) remarks.decisions.push(columnDecision("time", "Times", name));
  return { time: name, magnitude: chooseMagnitude(table, settings, remarks) };
}

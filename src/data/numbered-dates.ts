/** Dates that a table holds as plain numbers: when to read them as dates, and when to say that they may be. */
import type { CellOptions } from "./column.ts";
import { type EpochUnit, epochTimes } from "./epoch.ts";
import { readsAsOf } from "./reader-version.ts";
import type { Column } from "./table.ts";

const DATE_NAME = /date|datum|fecha|^(day|when)$/;
/** Day numbers of the years from about 1950 to 2100, as each program counts them. */
const DAY_NUMBERS: readonly { unit: EpochUnit; whose: string; low: number; high: number }[] = [
  { unit: "excel", whose: "a spreadsheet's", low: 18_000, high: 73_000 },
  { unit: "matlab", whose: "MATLAB's", low: 712_000, high: 767_000 },
  { unit: "days", whose: "R's", low: 3000, high: 25_000 },
];

/** Whether the user has said what the numbers in this column of times count. */
export function hasStatedEpoch({ kind }: Column, settings: CellOptions): boolean {
  return kind === "number" && settings.epochUnit !== undefined && readsAsOf(3, settings);
}

export function isNamedAsDate({ key }: Column): boolean {
  return DATE_NAME.test(key);
}

/** For a column of times that is fitted as plain numbers: a note, if they could be day numbers. */
export function dayNumberNotes(column: Column): string[] {
  if (column.kind !== "number" || column.unit !== undefined || /jd|julian|sec|frame/.test(column.key)) return [];
  const values = column.numbers();
  const readings = DAY_NUMBERS.filter(
    ({ unit, low, high }) =>
      (unit !== "days" || isNamedAsDate(column)) && values.every((value) => value >= low && value <= high),
  ).map(({ unit, whose }) => {
    const day = new Date(epochTimes(values.subarray(0, 1), unit, undefined)[0]).toISOString().slice(0, 10);
    return `If they are ${whose} day numbers, so that ${values[0]} is ${day}, give --epoch-unit ${unit}.`;
  });
  if (readings.length === 0) return [];
  return [`"${column.name}" is fitted as plain numbers, and results will not show dates. ${readings.join(" ")}`];
}

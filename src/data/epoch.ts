/** Times that are written as numbers. */
import { startOfDay } from "./parse-date.ts";

export type EpochUnit = "s" | "ms" | "us" | "ns" | "days" | "excel" | "matlab";

const day = 86_400_000;
const toMilliseconds: Record<EpochUnit, (value: number) => number> = {
  s: (value) => value * 1e3,
  ms: (value) => value,
  us: (value) => value / 1e3,
  ns: (value) => value / 1e6,
  days: (value) => value * day,
  excel: (value) => Math.round((value - 25_569) * day),
  matlab: (value) => Math.round((value - 719_529) * day),
};
const namedUnits = new Map<string | undefined, EpochUnit>([
  ...(["s", "sec", "seconds"] as const).map((name) => [name, "s"] as const),
  ...(["us", "µs", "μs"] as const).map((name) => [name, "us"] as const),
  ...(["d", "day", "days"] as const).map((name) => [name, "days"] as const),
  ["ms", "ms"],
  ["ns", "ns"],
]);

/** A day written as the number 20130212, or NaN. */
function compactDay(value: number): number {
  if (!Number.isInteger(value) || value < 1500_00_00 || value > 2200_00_00) return Number.NaN;
  return startOfDay(Math.floor(value / 1e4), Math.floor(value / 100) % 100, value % 100);
}

export function areCompactDays(values: Float64Array): boolean {
  return values.every((value) => !Number.isNaN(compactDay(value)));
}

/** Small numbers in a date column count days, but a spreadsheet starts from 1900 and R from 1970. */
export function areDayNumbers(values: Float64Array, named: string | undefined): boolean {
  return !namedUnits.has(named?.toLowerCase()) && values.every((value) => value >= 1000 && value < 100_000);
}

/** The sizes do not overlap for any data that reach past 1973. */
function unitBySize(values: Float64Array): EpochUnit {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest < 1e11) return "s";
  if (largest < 1e14) return "ms";
  return largest < 1e17 ? "us" : "ns";
}

/** Milliseconds since 1970. The unit is the one chosen, else the one in the column's name, else told from the values. */
export function epochTimes(
  values: Float64Array,
  chosen: EpochUnit | undefined,
  named: string | undefined,
): Float64Array {
  const unit = chosen ?? namedUnits.get(named?.toLowerCase());
  if (!unit && areCompactDays(values)) return values.map(compactDay);
  return values.map(toMilliseconds[unit ?? unitBySize(values)]);
}

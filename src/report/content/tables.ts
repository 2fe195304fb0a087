/** Result tables and settings as text. */
import type { Columns } from "../../data/table.ts";
import { isPacked } from "../../io/maps/packed.ts";
import type { Axis } from "../../process/axes.ts";
import { savedSettings } from "../../results/files.ts";
import type { FitResult } from "../../results/result.ts";
import { shorten, showEstimate, showNumber, showPlace } from "../plots/format.ts";
import { numbersOf, textsOf } from "./points.ts";
import type { TextTable } from "./types.ts";

export const MOST_ROWS = 500;
const MOST_COLUMNS = 14;
/** An interval whose ends have more letters than this takes two lines. */
const LONG_END = 12;
const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** A number with its interval, if it has one, to the digits that the interval can tell apart. */
function cellsOf(columns: Columns, name: string, kind: Axis["kind"]): string[] {
  if (/^(type|neuron|replicate|condition)$/.test(name) || (kind !== "date" && typeof columns[name][0] === "string")) {
    return textsOf(columns, name).slice(0, MOST_ROWS);
  }
  const [values, lows, highs] = ["", "_q05", "_q95"].map((suffix) =>
    numbersOf(columns, name + suffix).slice(0, MOST_ROWS),
  );
  return Array.from(values, (value, row) => {
    if (Number.isNaN(value)) return showNumber(value);
    const width = highs[row] - lows[row];
    const show = (number: number): string => showEstimate(number, { kind }, width / 5);
    if (!(width > 1e-12 * Math.abs(value)))
      return kind === "date" ? showPlace(value, { kind }, 1e-3) : showNumber(value);
    const [middle, low, high] = [value, lows[row], highs[row]].map(show);
    const day = middle.slice(0, 11);
    const isOneDay = kind === "date" && day.endsWith(" ") && low.startsWith(day) && high.startsWith(day);
    const ends = [low, high].map((end) => (isOneDay ? end.slice(day.length) : end));
    return `${middle}\n${ends.join(ends[0].length > LONG_END ? " to \n" : " to ")}`;
  });
}

/** The first rows and columns. A cell's interval follows on a line of its own. */
function textTable(columns: Columns, kindOf: (name: string) => Axis["kind"], hidden: RegExp = /^$/): TextTable {
  const names = Object.keys(columns).filter((name) => !/_q(05|95|025|975)$/.test(name) && !hidden.test(name));
  const head = names.slice(0, MOST_COLUMNS);
  const cells = head.map((name) => cellsOf(columns, name, kindOf(name)));
  const rows = cells[0].map((_, row) => cells.map((column) => column[row]));
  return { head, rows, rowCount: columns[head[0]].length, omitted: names.slice(MOST_COLUMNS) };
}

/** Columns of dates are told by their first cell. */
export function resultTable(columns: Columns, hidden?: RegExp): TextTable {
  return textTable(columns, (name) => (ISO_TIME.test(String(columns[name][0])) ? "date" : "number"), hidden);
}

/** Keys are sorted, as their order depends on whether the settings were read from a file. */
function settingText(value: unknown): string {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  if (isPacked(value)) return "…";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.slice(0, 100).map(settingText).join(", ")}]`;
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${entries.map(([key, inner]) => `${key}: ${settingText(inner)}`).join(", ")}}`;
}

export function settingsTable({ config, summary }: FitResult): TextTable {
  const settings = { ...savedSettings(config), adapter: summary.adapter ?? undefined };
  const rows = Object.entries(settings).filter(([, value]) => value !== undefined);
  return { head: ["setting", "value"], rows: rows.map(([key, value]) => [key, shorten(settingText(value), 240)]) };
}

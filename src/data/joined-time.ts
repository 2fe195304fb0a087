/** One column of dates from the several that many catalogues have: year, month and day, or a date and a time of day. */
import { type Cells, dateCells, tabulate } from "./cells.ts";
import { CellColumn } from "./column.ts";
import { InputError } from "./errors.ts";
import { guessColumn } from "./guess-column.ts";
import { parseDate, startOfDay } from "./parse-date.ts";
import type { Column, Table } from "./table.ts";

/** For each part, its names anywhere in a table, and those that mean it only straight after the part before. */
const PARTS: readonly (readonly [string, RegExp?])[] = [
  ["year yr yyyy #year #yr #yyyy iyear año anno année jahr ano"],
  ["month mo mon imonth", /^(m|mm|mn|mth|mnth|mes|mese|mois|monat|mês)$/],
  ["day dy dd da iday", /^(d|dom|d[ií]a|giorno|jour|tag)$/],
  ["hour hr hh ho", /^(h|hrs|hours|hora|ora|heure|stunde)$/],
  ["minute min mi mn", /^(m|mm|mins|minutes|minuto|minuti)$/],
  ["second sec sc ss se", /^(s|secs|seconds|seg|segundo|secondi|seconde|sekunde)$/],
];
const MOST_PREFIXES = 10;
const DAY = 86_400_000;
const TIME_OF_DAY = /^\d\d?:\d\d/;
const COMPACT_DAY = /^[12]\d{3}[01]\d[0-3]\d$/;
/** Without such a name, `1:30` could be a duration. */
const CLOCK_NAME = /time|utc|gmt|hh|hour|ora|heure|zeit|zaman|^column\d/;

/** The columns that a time is made of, and the making. */
interface Recipe {
  readonly parts: readonly Column[];
  times(): Float64Array;
}

function isClock(column: Column | undefined): column is Column {
  return column !== undefined && TIME_OF_DAY.test(column.text(0)) && column.kind === "text";
}

function isDay(column: Column | undefined): column is Column {
  return column !== undefined && (column.kind === "date" || COMPACT_DAY.test(column.text(0)));
}

function sinceMidnight(clock: Column, row: number): number {
  return parseDate(`1970-01-01 ${clock.text(row)}`, "ymd");
}

/** The parts may share a prefix, as in `origin_year`. `mm` is the month after a year and the minute after an hour. */
function findParts(table: Table): Column[] {
  const prefixed = table.columns.flatMap(({ key }) => /^(.+?)(year|yr)$/.exec(key)?.[1] ?? []);
  for (const prefix of ["", ...prefixed.slice(0, MOST_PREFIXES)]) {
    const parts: Column[] = [];
    for (const [names, following] of PARTS) {
      const next = table.columns[table.columns.indexOf(parts[parts.length - 1]) + 1];
      const isNext = next && following?.test(next.key.slice(prefix.length).replace(/_2$/, ""));
      const named = guessColumn(
        table,
        names.split(" ").map((name) => prefix + name),
      );
      const part = named && !parts.includes(named) ? named : isNext ? next : undefined;
      if (part?.kind !== "number") break;
      parts.push(part);
    }
    if (parts.length >= 3) return parts;
  }
  return [];
}

function fromNumbers(table: Table): Recipe | undefined {
  const parts = findParts(table);
  if (parts.length < 3) return undefined;
  const clock = parts.length > 3 ? undefined : table.columns.find((one) => CLOCK_NAME.test(one.key) && isClock(one));
  const times = (): Float64Array => {
    const [year, month, day, hour, minute, second] = parts.map((column) => column.numbers());
    return tabulate(table.rowCount, (row) => {
      const seconds = 3600 * (hour?.[row] ?? 0) + 60 * (minute?.[row] ?? 0) + (second?.[row] ?? 0);
      // Two digits do not tell the century.
      const midnight = year[row] < 100 ? Number.NaN : startOfDay(Math.floor(year[row]), month[row], day[row]);
      if (clock) return midnight + sinceMidnight(clock, row);
      return seconds >= 0 && seconds <= 86_401 ? midnight + Math.round(1000 * seconds) : Number.NaN;
    });
  };
  return { parts: clock ? [...parts, clock] : parts, times };
}

function fromDateAndClock({ columns, rowCount }: Table): Recipe | undefined {
  const dateBeside = (at: number): Column | undefined => [columns[at - 1], columns[at + 1]].find(isDay);
  const at = columns.findIndex((column, at) => isClock(column) && dateBeside(at));
  if (at < 0) return undefined;
  const [date, clock] = [dateBeside(at) as Column, columns[at]];
  const times = (): Float64Array => {
    const days = date.times();
    // A date that has its time of day already is not moved again.
    return tabulate(rowCount, (row) => days[row] + (days[row] % DAY === 0 ? sinceMidnight(clock, row) : 0));
  };
  return { parts: [date, clock], times };
}

function cellsOf({ parts, times }: Recipe, table: Table): Cells {
  let made: Cells | undefined;
  const make = (): Cells => {
    const values = times();
    const row = values.findIndex(Number.isNaN);
    if (row < 0) return dateCells(values);
    const shown = parts.map((column) => `${column.name} ${column.text(row) || "missing"}`).join(", ");
    throw new InputError(`${table.locate(row)}: ${shown} is no date and time with a full year.`);
  };
  const cells = (): Cells => (made ??= make());
  return {
    length: table.rowCount,
    kind: "date",
    text: (row) => cells().text(row),
    quickValues: (mark) => cells().quickValues?.(mark) as Float64Array,
  };
}

export interface JoinedTime {
  /** Named `time`, or `datetime` if the table has a `time`. */
  readonly column: Column;
  readonly parts: readonly Column[];
}

const known = new WeakMap<Table["columns"], JoinedTime | undefined>();

export function joinedTime(table: Table): JoinedTime | undefined {
  if (!known.has(table.columns)) {
    const recipe = fromDateAndClock(table) ?? fromNumbers(table);
    const name = guessColumn(table, ["time"]) ? "datetime" : "time";
    const context = { options: {}, locate: table.locate, tableMark: () => undefined };
    known.set(
      table.columns,
      recipe && { column: new CellColumn(name, cellsOf(recipe, table), context), parts: recipe.parts },
    );
  }
  return known.get(table.columns);
}

/** A column of times of day stands for itself and the dates beside it. */
export function withItsDate(table: Table, column: Column): Column {
  const joined = column.kind === "text" ? joinedTime(table) : undefined;
  return joined?.parts.includes(column) ? joined.column : column;
}

/** The whole time, if this column is one of its parts, such as its year. */
export function wholeTimeOf(table: Table, column: Column): Column | undefined {
  const joined = column.kind === "number" ? joinedTime(table) : undefined;
  return joined && joined.parts.length > 2 && joined.parts.includes(column) ? joined.column : undefined;
}

/** A column of dates with the times of day beside it, if every row has one. What was done is added to `notes`. */
export function withItsClock(table: Table, column: Column, notes: string[]): Column {
  const joined = joinedTime(table);
  const [date, clock] = joined?.parts ?? [];
  if (!joined || date !== column || !isClock(clock) || !CLOCK_NAME.test(clock.key)) return column;
  try {
    joined.column.times();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const note = `The times of day in "${clock.name}" are not used. ${error.message}`;
    if (!notes.includes(note)) notes.push(note);
    return column;
  }
  notes.push(
    `The column "${joined.column.name}" joins the dates in "${date.name}" and the times of day in "${clock.name}".`,
  );
  return joined.column;
}

/** Finds the coordinate columns of a table of points. */
import type { CellOptions } from "../../data/column.ts";
import { columnDecision } from "../../data/column-decision.ts";
import { hemisphereWarnings, rejectedRowsWarnings } from "../../data/coordinates/cautions.ts";
import { asDegrees } from "../../data/coordinates/degree-text.ts";
import { checkDegrees } from "../../data/coordinates/degrees.ts";
import { firstGuess, firstNamedDegrees } from "../../data/coordinates/first-guess.ts";
import { guessCoordinates, PLANE_NOTE } from "../../data/coordinates/guess.ts";
import { pointColumns } from "../../data/coordinates/point-columns.ts";
import { findPositions, namedDegrees } from "../../data/coordinates/positions.ts";
import { namedSky, starCoordinates } from "../../data/coordinates/sky.ts";
import { areCompactDays } from "../../data/epoch.ts";
import { InputError } from "../../data/errors.ts";
import { otherSourceNotes } from "../../data/event-types.ts";
import { findColumn } from "../../data/find-column.ts";
import { findTime } from "../../data/find-time.ts";
import { wholeTimeOf } from "../../data/joined-time.ts";
import { dayNumberNotes, hasStatedEpoch, isNamedAsDate } from "../../data/numbered-dates.ts";
import { readsAsOf } from "../../data/reader-version.ts";
import type { Column, Table } from "../../data/table.ts";
import { type Axis, readAxis } from "../../process/axes.ts";
import type { Reasons, Selection } from "../../process/dataset.ts";
import { type GaussianSettings, MOST_DIMENSIONS } from "./settings.ts";

/** With the keys of other parts that bear on the choice. */
type Settings = GaussianSettings &
  CellOptions &
  Partial<Record<"replicate" | "condition" | "frame" | "uncertainty", string>>;

const ON_EARTH = ["geographic", "Longitude and latitude are degrees on the globe; lengths are in km."] as const;
const ON_SKY = ["sky", "The first two coordinates are degrees on the sky; lengths are degrees of arc."] as const;

/** The columns whose names mark them as coordinates, if there are any. */
export function usualCoordinates(table: Table, settings: Settings): readonly Column[] | undefined {
  return findPositions(table)[0]?.columns ?? (readsAsOf(3, settings) ? namedSky(table.columns) : undefined);
}

function chooseTime(table: Table, settings: Settings, { notes }: Reasons): Column | undefined {
  if (settings.time === undefined) return undefined;
  const column = findTime(table, settings.time, settings, notes);
  const whole = wholeTimeOf(table, column);
  if (whole) notes.push(`"${column.name}" is only a part of each time. To fit the whole, give --time ${whole.name}.`);
  return column;
}

/** A column of points stands for its axes. */
function findAxes(table: Table, name: string): readonly Column[] {
  const column = findColumn(table, name);
  return pointColumns(table).find(({ source }) => source === column)?.axes ?? [column];
}

function chooseColumns(table: Table, settings: Settings, time: Column | undefined, remarks: Reasons): Column[] {
  if (settings.coords) return settings.coords.flatMap((name) => findAxes(table, name));
  if (settings.readerVersion === 1) return firstGuess(table, time);
  const ofStars = readsAsOf(3, settings) && starCoordinates(table, remarks.notes);
  if (ofStars) return ofStars;
  const taken = [settings.replicate, settings.condition, settings.frame, settings.uncertainty].flatMap((name) =>
    name === undefined || name === "none" ? [] : [findColumn(table, name)],
  );
  const notes: string[] = [];
  const columns = guessCoordinates(table, time, taken, notes);
  remarks.notes.push(...notes.filter((note) => note !== PLANE_NOTE || settings.geographic === undefined));
  return columns;
}

/** A few values out of range, such as -9999, are left out as strays when the window is found. */
function mostStrays({ rowCount }: Table, { strays }: Settings): number {
  return strays === "keep" || rowCount < 20 ? 0 : Math.max(2, Math.floor(rowCount / 100));
}

export function selectCoordinates(
  table: Table,
  settings: Settings,
  remarks: Reasons,
): { selection: Selection; settings: GaussianSettings } {
  const time = chooseTime(table, settings, remarks);
  let columns = chooseColumns(table, settings, time, remarks);
  if (time && !columns.includes(time)) columns.push(time);
  const repeated = columns.find((column, d) => columns.indexOf(column) !== d);
  if (repeated) throw new InputError(`The coordinate "${repeated.name}" is named twice.`);
  if (columns.length > MOST_DIMENSIONS) {
    throw new InputError(
      `${table.name} has ${columns.length} coordinates; the limit is ${MOST_DIMENSIONS}. Choose some with --coords.`,
    );
  }
  const onSky = readsAsOf(3, settings) ? namedSky(columns) : undefined;
  const sky = settings.geographic !== false && (settings.sky ?? onSky !== undefined);
  const onEarth = settings.readerVersion === 1 ? firstNamedDegrees(columns) : namedDegrees(columns, table.rowCount);
  const named = (sky && onSky) || onEarth;
  const geographic = sky || (settings.geographic ?? named !== undefined);
  let { window } = settings;
  if (geographic) {
    if (columns.length < 2)
      throw new InputError(`"${sky ? "sky" : "geographic"}" needs two coordinates: longitude and latitude.`);
    const given = columns;
    const ranges = window;
    if (named) columns = [...named, ...columns.filter((column) => !named.includes(column))];
    // The window's ranges were written in the order of the columns as the user gave them.
    if (Array.isArray(ranges) && ranges.length === columns.length)
      window = columns.map((column) => ranges[given.indexOf(column)]) as typeof window;
    columns.splice(0, 2, asDegrees(columns[0], "longitude", table), asDegrees(columns[1], "latitude", table));
    checkDegrees(table, columns, named !== undefined, mostStrays(table, settings));
    remarks.warnings.push(...hemisphereWarnings(columns));
  }
  const read = columns.map((column) => {
    const isTime = column === time || (!time && isNamedAsDate(column));
    const isDate =
      column.kind === "date" ||
      (isTime && hasStatedEpoch(column, settings)) ||
      (column === time && holdsDates(column, settings));
    if (isTime && !isDate) remarks.notes.push(...dayNumberNotes(column));
    return readAxis(column, isDate);
  });
  const axes = read.map(
    ([axis], d): Axis =>
      geographic && d < 2
        ? { name: axis.name, kind: d === 0 ? "longitude" : "latitude", unit: "degrees", ...(sky && { isSky: true }) }
        : axis,
  );
  remarks.warnings.push(...rejectedRowsWarnings(table));
  remarks.notes.push(...otherSourceNotes(table));
  const coords = columns.map(({ name }) => name);
  if (!settings.coords) remarks.decisions.push(columnDecision("coords", "Coordinates", coords));
  const [key, evidence] = sky ? ON_SKY : ON_EARTH;
  if (settings[key]) remarks.notes.push(evidence);
  else if (geographic) remarks.decisions.push({ key, value: true, evidence, override: { [key]: false } });
  return {
    selection: { axes, coordinates: read.map(([, values]) => values) },
    settings: { coords, geographic, ...(sky && { sky }), window },
  };
}

/** Whether a time column holds days such as 20130212, or milliseconds since 1970, between the years 1973 and 2286. */
function holdsDates(column: Column, { readerVersion }: Settings): boolean {
  if (column.kind !== "number") return false;
  const values = column.numbers();
  return values.every((value) => value > 1e11 && value < 1e13) || (readerVersion !== 1 && areCompactDays(values));
}

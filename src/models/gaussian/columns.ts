/** Finds the coordinate columns of a table of points. */
import { InputError } from "../../data/errors.ts";
import { findColumn, guessColumn } from "../../data/find-column.ts";
import type { Column, Table } from "../../data/table.ts";
import { type Axis, readAxis } from "../../process/axes.ts";
import type { Remarks, Selection } from "../../process/dataset.ts";
import { type GaussianSettings, MOST_DIMENSIONS } from "./settings.ts";

const LONGITUDE = ["longitude", "lon", "long", "lng", "decimallongitude"];
const LATITUDE = ["latitude", "lat", "decimallatitude"];
const AXIS_NAMES = [
  ["x", "y", "z"],
  ["easting", "northing"],
  ["gx", "gy"],
  ["xnm", "ynm", "znm"],
  ["pos_x", "pos_y", "pos_z"],
];
/** Columns that are numbers but not coordinates. */
const LABEL = /^(|id|row|frame|class|probability|.*(index|cluster|label|_id))$/;

/** The columns whose names mark them as coordinates, if there are any. */
export function usualCoordinates(table: Table): Column[] | undefined {
  const longitude = guessColumn(table, LONGITUDE);
  const latitude = guessColumn(table, LATITUDE);
  if (longitude && latitude) return [longitude, latitude];
  for (const names of AXIS_NAMES) {
    const columns = names.flatMap((name) => guessColumn(table, [name]) ?? []);
    if (columns.length >= 2 && columns[0].key === names[0]) return columns;
  }
  const numbered = table.columns.filter(({ key }) => /^(x|dim|pc)_?\d+$/.test(key));
  return numbered.length > 1 ? numbered : undefined;
}

/** Leaves out columns with one value throughout, such as the z of a flat image, unless none would be left. */
function varying(columns: Column[], table: Table): Column[] {
  const kept = columns.filter((column) => column.numbers().some((value, _, all) => value !== all[0]));
  return table.rowCount < 3 || kept.length === 0 ? columns : kept;
}

function guessCoordinates(table: Table, time: Column | undefined): Column[] {
  const usual = usualCoordinates(table);
  if (usual) return usual.length > 2 ? varying(usual, table) : usual;
  const others = table.columns.filter((column) => column !== time && !LABEL.test(column.key));
  const numbers = others.filter(({ kind }) => kind === "number");
  if (numbers.length > 0 || time) return varying(numbers, table);
  const dates = others.filter(({ kind }) => kind === "date");
  if (dates.length === 1) return dates;
  const names = table.columns.map(({ name }) => `"${name}"`).join(", ");
  throw new InputError(
    `${table.name}: no column holds coordinates. Name them with --coords; the columns are ${names}.`,
  );
}

function checkDegrees(table: Table, column: Column, low: number, high: number): void {
  const row = column.numbers().findIndex((value) => value < low || value > high);
  if (row < 0) return;
  throw new InputError(
    `${table.locate(row)}: ${column.name} is ${column.text(row)}, but must be from ${low} to ${high} degrees. ` +
      'If these are not degrees, set "geographic": false.',
  );
}

export function selectCoordinates(
  table: Table,
  settings: GaussianSettings,
  remarks: Remarks,
): { selection: Selection; settings: GaussianSettings } {
  const time = settings.time === undefined ? undefined : findColumn(table, settings.time);
  let columns = settings.coords?.map((name) => findColumn(table, name)) ?? guessCoordinates(table, time);
  if (time && !columns.includes(time)) columns.push(time);
  const repeated = columns.find((column, d) => columns.indexOf(column) !== d);
  if (repeated) throw new InputError(`The coordinate "${repeated.name}" is named twice.`);
  if (columns.length > MOST_DIMENSIONS) {
    throw new InputError(
      `${table.name} has ${columns.length} coordinates; the limit is ${MOST_DIMENSIONS}. Choose some with --coords.`,
    );
  }
  const named = [LONGITUDE, LATITUDE].flatMap((names) => columns.find(({ key }) => names.includes(key)) ?? []);
  const geographic = settings.geographic ?? named.length === 2;
  let { window } = settings;
  if (geographic) {
    if (columns.length < 2) throw new InputError('"geographic" needs two coordinates: longitude and latitude.');
    const given = columns;
    const ranges = window;
    if (named.length === 2) columns = [...named, ...columns.filter((column) => !named.includes(column))];
    // The window's ranges were written in the order of the columns as the user gave them.
    if (Array.isArray(ranges) && ranges.length === columns.length)
      window = columns.map((column) => ranges[given.indexOf(column)]) as typeof window;
    checkDegrees(table, columns[0], -180, 360);
    checkDegrees(table, columns[1], -90, 90);
  }
  const read = columns.map((column) =>
    readAxis(column, column.kind === "date" || (column === time && isEpoch(column))),
  );
  const axes = read.map(
    ([axis], d): Axis =>
      geographic && d < 2 ? { name: axis.name, kind: d === 0 ? "longitude" : "latitude", unit: "degrees" } : axis,
  );
  const coords = columns.map(({ name }) => name);
  if (!settings.coords) remarks.notes.push(`Coordinates: ${coords.join(", ")}. Choose others with --coords.`);
  if (geographic) remarks.notes.push("Longitude and latitude are degrees on the globe; lengths are in km.");
  return {
    selection: { axes, coordinates: read.map(([, values]) => values) },
    settings: { coords, geographic, window },
  };
}

/** Whether a time column holds milliseconds since 1970, between the years 1973 and 2286. */
function isEpoch(column: Column): boolean {
  return column.kind === "number" && column.numbers().every((value) => value > 1e11 && value < 1e13);
}

/** Finds and reads the uncertainty and frame columns of a table of localisations. */
import { isMissingValue } from "../../../data/column.ts";
import { unitOf } from "../../../data/coordinates/axis-names.ts";
import { InputError } from "../../../data/errors.ts";
import { findColumn, guessColumn } from "../../../data/find-column.ts";

import type { Column, Table } from "../../../data/table.ts";
import { extent, indices } from "../../../math/arrays.ts";
import { NO_COLUMN } from "./settings.ts";

const USUAL_NAMES = {
  uncertainty: [
    "uncertainty",
    "uncertainty_xy",
    "lateral localization accuracy",
    "localization precision",
    "localisation precision",
    "precision",
    "locprec",
    "locprecnm",
    "lpx",
    "x_precision",
    "precision_x",
    "uncertainty_x",
    "x_loc_error",
    "error",
  ],
  frame: ["frame", "frame_ix", "frame_index", "frame_id", "frame number", "first frame", "image-id"],
};

const MOST_FRAMES = 2 ** 30;

const NANOMETRES = new Map([
  ["nm", 1],
  ["μm", 1e3],
  ["mm", 1e6],
]);

/** The unit of the first column in that of the second, if their names tell. */
export function unitRatio(name: string, otherName: string): number | undefined {
  const [unit, other] = [unitOf({ name }), unitOf({ name: otherName })];
  if (unit !== "" && unit === other) return 1;
  const [length, otherLength] = [NANOMETRES.get(unit), NANOMETRES.get(other)];
  return length && otherLength && length / otherLength;
}

/** An export may give a column in pixels and again in nanometres. That in the coordinates' unit is then meant. */
function usualColumn(table: Table, names: readonly string[], coordinateName: string): Column | undefined {
  const first = guessColumn(table, names);
  const unit = unitOf({ name: coordinateName });
  return table.columns.find((column) => column.key === first?.key && unitOf(column) === unit) ?? first;
}

/** The column that the setting names or, without one, a column of numbers with a usual name that is no coordinate. */
export function chooseColumn(
  table: Table,
  role: keyof typeof USUAL_NAMES,
  setting: string | undefined,
  coordinateNames: readonly string[],
): Column | undefined {
  if (setting === NO_COLUMN) return undefined;
  const column =
    setting === undefined ? usualColumn(table, USUAL_NAMES[role], coordinateNames[0]) : findColumn(table, setting);
  const isCoordinate = column !== undefined && coordinateNames.includes(column.name);
  if (setting === undefined) return column?.kind === "number" && !isCoordinate ? column : undefined;
  if (isCoordinate) throw new InputError(`"${column.name}" cannot be both a coordinate and the ${role} column.`);
  return column;
}

/** Each row's uncertainty, with NaN where it is missing or not positive, as where a fit of the spot failed. */
export function readUncertainties(column: Column, rowCount: number): Float64Array {
  const isGiven = (row: number): boolean => {
    const text = column.text(row);
    return !isMissingValue(text) && !/^[+-]?inf/i.test(text);
  };
  const read = (rows: Int32Array, values: Float64Array): Float64Array => {
    const uncertainties = new Float64Array(rowCount).fill(Number.NaN);
    for (let i = 0; i < rows.length; i++) if (values[i] > 0) uncertainties[rows[i]] = values[i];
    return uncertainties;
  };
  try {
    return read(indices(rowCount), column.numbers());
  } catch (error) {
    const rows = indices(rowCount).filter(isGiven);
    if (rows.length === rowCount) throw error;
    return read(rows, column.select(rows).numbers());
  }
}

/** Each row's frame, counted from 0, and a frame's length. Times that are not whole numbers go by their smallest step. */
export function framesOfTimes(
  values: Float64Array,
  areWhole: boolean = values.every(Number.isInteger),
): { frames: Int32Array; frameLength: number } {
  const [first, last] = extent(values);
  const sorted = areWhole ? [] : values.slice().sort();
  let step = areWhole || first === last ? 1 : Infinity;
  for (let i = 1; i < sorted.length; i++)
    if (sorted[i] > sorted[i - 1]) step = Math.min(step, sorted[i] - sorted[i - 1]);
  const frameLength = Math.max(step, (last - first) / MOST_FRAMES);
  return { frames: Int32Array.from(values, (value) => Math.round((value - first) / frameLength)), frameLength };
}

export function readFrames(column: Column): Int32Array {
  return (column.kind === "date" ? framesOfTimes(column.times(), false) : framesOfTimes(column.numbers())).frames;
}

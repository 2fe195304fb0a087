/** Finds the columns of known measurement errors, and reads them in the units of a cluster's widths. */
import { isMissingValue } from "../../../data/column.ts";
import { isInMilliarcseconds, MILLIARCSECONDS_PER_DEGREE, starErrorOf } from "../../../data/coordinates/sky.ts";
import { InputError } from "../../../data/errors.ts";
import { findColumn } from "../../../data/find-column.ts";
import { type ReaderSettings, readsAsOf } from "../../../data/reader-version.ts";
import type { Column, Table } from "../../../data/table.ts";
import type { Axis } from "../../../process/axes.ts";
import type { Reasons, Selection } from "../../../process/dataset.ts";
import type { TailSettings } from "./settings.ts";

/** For each axis, the name of its column of errors, if it has one. */
export function errorNames(errors: TailSettings["errors"], axes: readonly Axis[]): (string | undefined)[] {
  const names: (string | undefined)[] = axes.map(() => undefined);
  if (errors === undefined || errors === "none") return names;
  const pairs = Array.isArray(errors) ? errors.map((pair) => pair.split(/=(.*)/s, 2)) : Object.entries(errors);
  for (const [axis, column] of pairs) {
    if (!column) throw new InputError(`"errors" takes pairs of a coordinate and a column, such as x=x_error.`);
    const isMeant = ({ name }: Axis): boolean =>
      [name, name.replace(/\s*[[(].*/, "")].some((own) => own.toLowerCase() === axis.trim().toLowerCase());
    const exact = axes.findIndex(({ name }) => name === axis);
    const d = exact >= 0 ? exact : axes.findIndex(isMeant);
    if (d < 0) {
      const all = axes.map(({ name }) => name).join(", ");
      throw new InputError(`"errors" names "${axis}", but the coordinates are ${all}.`);
    }
    if (names[d]) throw new InputError(`"errors" names "${axis}" twice.`);
    names[d] = column;
  }
  return names;
}

function readErrors(table: Table, column: Column, axis: Axis): Float64Array {
  const values = column.numbers();
  const row = values.findIndex((value) => value < 0);
  if (row >= 0) {
    throw new InputError(`${table.locate(row)}: "${column.name}" is ${values[row]}, but an error cannot be negative.`);
  }
  if (isInMilliarcseconds(column.name, axis.name)) return values.map((value) => value / MILLIARCSECONDS_PER_DEGREE);
  if (axis.kind === "number" && axis.unit && column.unit && axis.unit !== column.unit) {
    throw new InputError(`${table.name}: the errors "${column.name}" must be in the unit of "${axis.name}".`);
  }
  return values;
}

/** The errors that a catalogue of stars gives for every row. The others get a note. */
function starErrors(table: Table, axes: readonly Axis[], { notes }: Reasons): (Column | undefined)[] {
  return axes.map(({ name }) => {
    const column = starErrorOf(table.columns, name);
    for (let row = 0; column && row < table.rowCount; row++) {
      if (!isMissingValue(column.text(row))) continue;
      notes.push(`"${column.name}" is not used, as ${table.locate(row)} lacks it.`);
      return undefined;
    }
    return column;
  });
}

export function selectErrors(
  table: Table,
  axes: readonly Axis[],
  settings: TailSettings & ReaderSettings,
  remarks: Reasons,
): { selection: Pick<Selection, "errors">; settings: TailSettings } {
  const isGuessed = settings.errors === undefined && readsAsOf(3, settings);
  const columns = isGuessed
    ? starErrors(table, axes, remarks)
    : errorNames(settings.errors, axes).map((name) => (name === undefined ? undefined : findColumn(table, name)));
  const errors = columns.flatMap((column, d) => (column ? [`${axes[d].name}=${column.name}`] : []));
  if (errors.length === 0) return { selection: {}, settings: {} };
  if (isGuessed) {
    const names = columns.flatMap((column) => column?.name ?? []).join(", ");
    const evidence = `Each star's known errors are allowed for: ${names}.`;
    remarks.decisions.push({ key: "errors", value: errors, evidence, override: { errors: "none" } });
  }
  return {
    selection: { errors: columns.map((column, d) => column && readErrors(table, column, axes[d])) },
    settings: { errors },
  };
}

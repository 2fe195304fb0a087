/** Reads templates that the user fixes, as `templates.csv` holds them. */
import { tableFrom } from "../../data/build-table.ts";
import { InputError } from "../../data/errors.ts";
import { findColumn } from "../../data/find-column.ts";
import type { Table } from "../../data/table.ts";
import { sum } from "../../math/arrays.ts";
import { MOST_TYPES, type SequenceSettings } from "./settings.ts";

/** Each array holds all neurons of the first type, then of the second, and so on. */
export interface TemplateValues {
  readonly weights: Float64Array;
  readonly offsets: Float64Array;
  readonly widths: Float64Array;
}

export function templateTable({ templates, readerVersion }: SequenceSettings): Table | undefined {
  if (typeof templates !== "string") return templates && tableFrom(templates, "templates", { readerVersion });
  throw new InputError(
    `"templates" is the path "${templates}", which only the command line reads. ` +
      "Pass the table itself: records or columns with type, neuron, weight, offset and width.",
  );
}

export function templateNeurons(table: Table): readonly string[] {
  return findColumn(table, "neuron").categories().labels;
}

/** The templates on `neurons`, with each type's weights scaled to sum to 1. A neuron without a row has weight 0. */
export function readTemplates(
  table: Table,
  neurons: readonly string[],
): { values: TemplateValues; typeLabels: readonly string[] } {
  const [types, units] = ["type", "neuron"].map((name) => findColumn(table, name).categories());
  const [weight, offset, width] = ["weight", "offset", "width"].map((name) => findColumn(table, name).numbers());
  if (types.labels.length > MOST_TYPES) {
    throw new InputError(`${table.name} has ${types.labels.length} types; the limit is ${MOST_TYPES}.`);
  }
  const places = new Map(neurons.map((label, place) => [label, place]));
  const cells = types.labels.length * neurons.length;
  const weights = new Float64Array(cells);
  const offsets = new Float64Array(cells);
  const widths = new Float64Array(cells);
  for (let row = 0; row < table.rowCount; row++) {
    if (weight[row] < 0) throw new InputError(`${table.locate(row)}: the weight ${weight[row]} is negative.`);
    if (width[row] <= 0) throw new InputError(`${table.locate(row)}: the width ${width[row]} must be positive.`);
    const label = units.labels[units.codes[row]];
    const place = places.get(label);
    if (place === undefined) continue;
    const cell = types.codes[row] * neurons.length + place;
    if (widths[cell] > 0) throw new InputError(`${table.locate(row)}: this type already has neuron ${label}.`);
    [weights[cell], offsets[cell], widths[cell]] = [weight[row], offset[row], width[row]];
  }
  types.labels.forEach((label, type) => {
    const first = type * neurons.length;
    const total = sum(weights.subarray(first, first + neurons.length));
    if (total === 0) throw new InputError(`${table.name}: type ${label} has no weight on any neuron that is fitted.`);
    const anyWidth = widths.subarray(first, first + neurons.length).find((value) => value > 0) ?? 1;
    for (let cell = first; cell < first + neurons.length; cell++) {
      weights[cell] /= total;
      widths[cell] ||= anyWidth;
    }
  });
  return { values: { weights, offsets, widths }, typeLabels: types.labels };
}

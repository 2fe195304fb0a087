/** Reads the units table of a Neurodata Without Borders file as one row a spike. */
import type * as H5 from "h5wasm";
import type { NamedCells, TableParts } from "../../data/assemble-table.ts";
import { tidyLabel } from "../../data/categories.ts";
import { numberCells } from "../../data/cells.ts";
import { isMissingValue } from "../../data/column.ts";
import { InputError } from "../../data/errors.ts";
import { readsAsOf } from "../../data/reader-version.ts";
import type { ReadOptions } from "../read-options.ts";
import { keysAt, valuesAt } from "./datasets.ts";
import { readCoverage } from "./nwb-coverage.ts";

/** NWB has no standard column for a unit's quality; these are what the common exporters write. */
const labelColumns = ["quality", "label", "KSLabel", "ks_label", "kilosort2_label", "cluster_quality"];

/** The path of the table of units: that at the root, or else the only one in a module of processed data. */
export function findUnitsTable(file: H5.File, name: string, wanted: string | undefined): string | undefined {
  const below = (path: string): string[] => keysAt(file, path).map((key) => `${path}/${key}`);
  const hasSpikes = (path: string): boolean => keysAt(file, path).includes("spike_times");
  if (wanted === undefined && hasSpikes("units")) return "units";
  const tables = ["units", ...below("processing").flatMap(below), ...below("analysis")].filter(hasSpikes);
  if (tables.length === 0) return keysAt(file, "units").length > 0 ? "units" : undefined;
  const whole = tables.filter((path) => wanted === undefined || path === wanted.replace(/^\//, ""));
  const chosen = whole.length > 0 ? whole : tables.filter((path) => path.endsWith(`/${wanted}`));
  if (chosen.length === 1) return chosen[0];
  const cause = chosen.length === 0 ? `no table of units "${wanted}"` : "several tables of units";
  throw new InputError(`${name} has ${cause}. --variable takes one of ${tables.slice(0, 20).join(", ")}.`);
}

/** A sorter's own names for its units, which NeuroConv and SpikeInterface keep while they number the rows from 0. */
function unitNames(names: ArrayLike<unknown> | undefined, count: number): string[] | undefined {
  const labels = Array.from(names ?? [], (label) => tidyLabel(String(label).trim()));
  const areNames = labels.length === count && new Set(labels).size === count && !labels.some(isMissingValue);
  return areNames && count > 0 ? labels : undefined;
}

export function spikeParts(file: H5.File, table: string, name: string, options: ReadOptions): TableParts {
  const unitColumn = (key: string): ArrayLike<unknown> | undefined => valuesAt(file, `${table}/${key}`, name);
  const [ids, times, index] = ["id", "spike_times", "spike_times_index"].map(unitColumn);
  if (!ids || !times || !index) throw new InputError(`${name}: the units table has no spike times.`);
  const ends = Array.from(index, Number);
  const isOrdered = ends.every((end, unit) => end >= (ends[unit - 1] ?? 0));
  if (ends.length !== ids.length || !isOrdered || (ends.at(-1) ?? 0) !== times.length) {
    throw new InputError(`${name} is damaged: spike_times_index does not match the units and their spike times.`);
  }
  const unitOf = new Int32Array(times.length);
  for (const [unit, end] of ends.entries()) unitOf.fill(unit, ends[unit - 1] ?? 0, end);
  const perSpike = (texts: readonly string[]): NamedCells["cells"] => ({
    length: unitOf.length,
    text: (row) => texts[unitOf[row]],
  });

  const notes = table === "units" ? [] : [`Read the units in ${table}.`];
  const names = readsAsOf(3, options) ? unitNames(unitColumn("unit_name"), ids.length) : undefined;
  if (names) notes.push('The neurons are named as in the column "unit_name".');
  let neurons = names ?? Array.from(ids, String);
  if (new Set(neurons).size < neurons.length) {
    neurons = neurons.map((_, unit) => String(unit));
    notes.push("The units' ids repeat, so the units are numbered from 0 in the table's order.");
  }
  const silent = ends.filter((end, unit) => end === (ends[unit - 1] ?? 0)).length;
  if (silent > 0) notes.push(`No spikes in ${silent} of the ${ends.length} units.`);
  const columns: NamedCells[] = [
    { name: "neuron", cells: perSpike(neurons) },
    { name: "time", cells: numberCells(times as ArrayLike<number>) },
  ];
  const labels = labelColumns.map(unitColumn).find((found) => found?.length === ids.length);
  if (labels)
    columns.push({ name: "label", cells: perSpike(Array.from(labels, (label) => String(label) || "unsorted")) });
  const coverage = readCoverage(file, table, name, neurons);
  return { columns, notes, coverage, place: (row) => `spike ${row + 1} (unit ${neurons[unitOf[row]]})` };
}

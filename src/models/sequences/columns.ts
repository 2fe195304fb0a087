/** Finds the neuron and time columns, and applies the filters on time and on units. */
import { categorise } from "../../data/categories.ts";
import { columnDecision } from "../../data/column-decision.ts";
import { holdsWholeNumbers } from "../../data/coordinates/column-values.ts";
import { coordsFlag } from "../../data/coordinates/guess.ts";
import { findPositions, hasDegrees, hasPosition } from "../../data/coordinates/positions.ts";
import { InputError } from "../../data/errors.ts";
import { findColumn, guessColumn } from "../../data/find-column.ts";
import { dayNumberNotes, hasStatedEpoch, isNamedAsDate } from "../../data/numbered-dates.ts";
import { readsAsOf } from "../../data/reader-version.ts";
import type { Categories, Column, Table } from "../../data/table.ts";
import { extent, indices } from "../../math/arrays.ts";
import { type Axis, readAxis } from "../../process/axes.ts";
import type { Reasons, Selection } from "../../process/dataset.ts";
import { templateNeurons, templateTable } from "./fixed-templates.ts";
import { realTimes, realUnits } from "./rejected.ts";
import { MOST_NEURONS, type SequenceSettings } from "./settings.ts";

/** `marks` has the model's neurons, silent ones included. A row of a unit that is left out has the code -1. */
export interface SpikeSelection extends Selection {
  readonly marks: Categories;
}

const NEURON_NAMES = ["neuron", "neuron_id", "unit", "unit_id", "cell", "cell_id", "neurons", "units"];
/** Names that mean a neuron only once the model is known. */
const OTHER_NEURON_NAMES = ["spike_clusters", "cluster_id", "channel", "electrode", "roi", "id", "cluster"];
const TIME_NAMES = ["time", "spike_time", "spike_times", "times", "t", "timestamp", "timestamps", "seconds"];
const LABEL_NAMES = ["label", "group", "quality", "KSLabel"];
/** A table of spikes with more columns of numbers than this would have a header. */
const MOST_BARE_COLUMNS = 6;
const UNITS_A_SECOND: Readonly<Record<string, number>> = {
  ms: 1e3,
  us: 1e6,
  µs: 1e6,
  μs: 1e6,
  ns: 1e9,
  min: 1 / 60,
  days: 1 / 86_400,
};

/** Whether a column holds whole numbers from 0 that mostly repeat, as neuron ids do. */
function holdsIds(column: Column): boolean {
  if (column.kind !== "number") return column.kind === "text";
  const values = column.numbers();
  if (!values.every((value) => Number.isInteger(value) && value >= 0)) return false;
  const distinct = new Set(values.subarray(0, 100_000)).size;
  return distinct <= Math.min(MOST_NEURONS, 0.6 * values.length);
}

/** The neuron and time columns of a headerless file, in either order. */
function bareColumns({ hasHeader, columns }: Table): [Column, Column] | undefined {
  if (hasHeader || columns.length !== 2) return undefined;
  const [first, second] = columns.map(holdsIds);
  if (first === second) return undefined;
  return first ? [columns[0], columns[1]] : [columns[1], columns[0]];
}

/** Places on the globe are no spikes, nor are points whose `unit` is that of their lengths. */
function holdsPlaces(table: Table, neuron: Column): boolean {
  if (!hasPosition(table)) return false;
  if (hasDegrees(table)) return true;
  for (let row = 1; row < table.rowCount; row++) if (neuron.text(row) !== neuron.text(0)) return false;
  return true;
}

export function holdsSpikes(table: Table, settings: SequenceSettings): boolean {
  if (!table.hasHeader) return bareColumns(table)?.[0] === table.columns[0];
  const hasTime = settings.time !== undefined || guessColumn(table, TIME_NAMES) !== undefined;
  const neuron = hasTime ? guessColumn(table, NEURON_NAMES) : undefined;
  return neuron !== undefined && (settings.readerVersion === 1 || !holdsPlaces(table, neuron));
}

const MATRIX_ADVICE =
  "If it is a matrix of activity by frames, pass --matrix rows or --matrix columns for where its neurons are. " +
  "Deconvolve traces of fluorescence first.";

/** The first two of several nameless columns are neurons and times only if there are few, and the first holds labels. */
function refuseMatrix(table: Table, settings: SequenceSettings): void {
  const { columns, hasHeader } = table;
  if (hasHeader || columns.length < 3 || settings.neuron || !readsAsOf(3, settings)) return;
  const holdsLabels = columns[0].kind === "text" || holdsWholeNumbers(columns[0], table.rowCount);
  if (holdsLabels && columns.filter(({ kind }) => kind === "number").length <= MOST_BARE_COLUMNS) return;
  throw new InputError(
    `${table.name} has ${columns.length} columns without names. Give the numbers of those with the neurons and the times, ` +
      `as in --neuron 1 --time 2. ${MATRIX_ADVICE}`,
  );
}

function findColumns(table: Table, settings: SequenceSettings, remarks: Reasons): [Column, Column] {
  refuseMatrix(table, settings);
  const bare = table.hasHeader ? [] : (bareColumns(table) ?? table.columns);
  const neuron = settings.neuron
    ? findColumn(table, settings.neuron)
    : (bare[0] ?? guessColumn(table, [...NEURON_NAMES, ...OTHER_NEURON_NAMES]));
  const time = settings.time ? findColumn(table, settings.time) : (bare[1] ?? guessColumn(table, TIME_NAMES));
  if (!neuron || !time || neuron === time) {
    const names = table.columns.slice(0, 30).map(({ name }) => `"${name}"`);
    throw new InputError(
      `${table.name}: sequences need a column of neurons and another of times. ` +
        `Name them with --neuron and --time, from ${names.join(", ")}.${!neuron && table.columns.length > 3 ? ` ${MATRIX_ADVICE}` : ""}`,
    );
  }
  if (!settings.neuron) remarks.decisions.push(columnDecision("neuron", "Neurons", neuron.name));
  if (!settings.time) remarks.decisions.push(columnDecision("time", "Times", time.name));
  if (!settings.neuron && hasPosition(table)) {
    const flag = coordsFlag(findPositions(table)[0].columns, table);
    remarks.notes.push(`The rows have a position too. If they are points and not spikes, pass ${flag}.`);
  }
  return [neuron, time];
}

/** The part of `timeRange` that the recording covers. */
function fittedRange(table: Table, times: Float64Array, { timeRange }: SequenceSettings): [number, number] {
  const [first, last] = extent(times);
  if (!timeRange) return [first, last];
  const range: [number, number] = [Math.max(first, timeRange[0]), Math.min(last, timeRange[1])];
  if (range[0] < range[1]) return range;
  throw new InputError(`The time range ${timeRange.join(":")} is empty: ${table.name} runs from ${first} to ${last}.`);
}

/** Whether each unit passes the filter on labels. */
function labelledUnits(table: Table, units: Categories, settings: SequenceSettings, remarks: Reasons): boolean[] {
  const wanted = settings.unitLabels;
  const column = guessColumn(table, LABEL_NAMES);
  if (!wanted) return realUnits(column, units, settings, remarks);
  if (!column) throw new InputError(`"unitLabels" needs a column named label, and ${table.name} has none.`);
  const { labels, codes } = column.categories();
  const isWanted = labels.map((label) => wanted.some((name) => name.toLowerCase() === label.toLowerCase()));
  if (!isWanted.includes(true)) {
    const present = labels.slice(0, 20).join(", ");
    throw new InputError(`No unit of ${table.name} is labelled ${wanted.join(" or ")}. Its labels are ${present}.`);
  }
  const passes = units.labels.map(() => false);
  for (let row = 0; row < codes.length; row++) passes[units.codes[row]] ||= isWanted[codes[row]];
  return passes;
}

/** Neurons that have no row in the table, but that `neurons` counts or the fixed templates name. */
function silentNeurons(present: readonly string[], settings: SequenceSettings, remarks: Reasons): string[] {
  const known = new Set(present);
  const table = templateTable(settings);
  const named = table ? templateNeurons(table) : [];
  const silent = new Set(named.filter((label) => !known.has(label)));
  if (table && silent.size === named.length) {
    throw new InputError(`The templates' neurons (${named[0]}, …) are none of the recording's (${present[0]}, …).`);
  }
  if (silent.size > 0) remarks.notes.push(`${silent.size} of the templates' neurons have no spike in the recording.`);
  const { neurons = 0 } = settings;
  if (neurons > 0 && neurons < present.length) {
    throw new InputError(`"neurons" is ${neurons}, but the recording has ${present.length}.`);
  }
  for (let id = 1; known.size + silent.size < neurons; id++) if (!known.has(String(id))) silent.add(String(id));
  return [...silent];
}

/** A stated window less what lies outside `timeRange`, where no spike could now be seen. */
function clippedWindow({ window, timeRange }: SequenceSettings): SequenceSettings {
  if (!timeRange || !Array.isArray(window)) return {};
  const clipped = window.map(([low, high]): [number, number] => [
    Math.max(Number(low), timeRange[0]),
    Math.min(Number(high), timeRange[1]),
  ]);
  const kept = clipped.filter(([low, high]) => low < high);
  return kept.length > 0 ? { window: kept } : {};
}

function secondsOf([low, high]: readonly [number, number], { unit }: Axis): number {
  return (high - low) / (UNITS_A_SECOND[unit?.toLowerCase() ?? ""] ?? 1);
}

export function selectSpikes(
  table: Table,
  settings: SequenceSettings,
  remarks: Reasons,
): { selection: SpikeSelection; settings: SequenceSettings } {
  const [neuronColumn, timeColumn] = findColumns(table, settings, remarks);
  const [axis, times] = readAxis(timeColumn, timeColumn.kind === "date" || hasStatedEpoch(timeColumn, settings));
  if (axis.kind !== "date" && isNamedAsDate(timeColumn)) remarks.notes.push(...dayNumberNotes(timeColumn));
  const units = neuronColumn.categories();
  if (units.labels.length > MOST_NEURONS) {
    throw new InputError(
      `${table.name}: "${neuronColumn.name}" has ${units.labels.length} different values, and the limit is ` +
        `${MOST_NEURONS} neurons. Name the column of neurons with --neuron.`,
    );
  }
  const range = fittedRange(table, realTimes(times, units, settings, remarks), settings);
  const isInRange = (row: number): boolean => times[row] >= range[0] && times[row] <= range[1];
  const counts = new Float64Array(units.labels.length);
  for (let row = 0; row < times.length; row++) if (isInRange(row)) counts[units.codes[row]]++;
  const { minRate = 0, maxRate = Infinity } = settings;
  const isKept = labelledUnits(table, units, settings, remarks).map((passes, unit) => {
    const rate = counts[unit] / secondsOf(range, axis);
    return passes && !(rate < minRate || rate > maxRate);
  });

  const kept = units.labels.filter((_, unit) => isKept[unit]);
  const all = [...kept, ...silentNeurons(units.labels, settings, remarks)];
  const { labels } = categorise(all.length, (place) => all[place]);
  const places = new Map(labels.map((label, place) => [label, place]));
  const recoded = units.labels.map((label) => places.get(label) ?? -1);
  const codes = units.codes.map((unit) => recoded[unit]);
  const rows = indices(times.length).filter((row) => codes[row] >= 0 && isInRange(row));
  if (rows.length === 0) throw new InputError(`${table.name}: no spike passes the filters on time, label and rate.`);
  const isFiltered = rows.length < times.length;
  if (isFiltered) {
    remarks.notes.push(
      `The filters keep ${rows.length} of ${times.length} spikes and ${kept.length} of ${isKept.length} units.`,
    );
  }
  return {
    selection: { axes: [axis], coordinates: [times], marks: { labels, codes }, rows: isFiltered ? rows : undefined },
    settings: { neuron: neuronColumn.name, time: timeColumn.name, ...clippedWindow(settings) },
  };
}

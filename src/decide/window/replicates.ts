/** Works out each replicate's window and rows, and joins them into one observation. */
import { InputError } from "../../data/errors.ts";
import { findColumn } from "../../data/find-column.ts";
import { replicateLabels } from "../../data/replicate-labels.ts";
import type { Table } from "../../data/table.ts";
import { concatenated, indices, picked, quantileOfSorted, rowsByCode } from "../../math/arrays.ts";
import { type Box, wrapLongitude } from "../../process/axes.ts";
import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import type { Domain, LeftOut, Observation, Reasons, Replicates, Selection } from "../../process/dataset.ts";
import { inOwnFrames, inStrips, joinPatterns, type Layout } from "../../process/patterns/layout.ts";
import type { PoolingSettings } from "../../process/pooling/settings.ts";
import { extentOf } from "../../process/regions/box.ts";
import { patchesBeforeWindow } from "../../process/regions/patches.ts";
import type { RegionSettings, WindowSetting } from "../../process/regions/settings.ts";
import { type Observed, type ObserveSettings, observePattern } from "./observe.ts";
import { remarkOnStrays } from "./site.ts";
import { markStrays } from "./strays.ts";

type Settings = ObserveSettings & BackgroundSettings & PoolingSettings;

const MOST_REPLICATES = 10_000;
/** A replicate with fewer rows than this shows too little of its window, which is then at least as large as the usual. */
const FEW_ROWS = 20;
/** No row is stray in a replicate whose extent is within this factor of the usual one. */
const USUAL_FACTOR = 1.5;
const MOST_NOTES = 3;

function joinRows(lists: readonly Int32Array[]): Int32Array {
  return concatenated(Int32Array, lists).sort();
}

function joinLeftOut(entries: readonly LeftOut[]): LeftOut[] {
  const byReason = new Map<string, LeftOut>();
  for (const entry of entries) {
    const earlier = byReason.get(entry.reason);
    const rows = earlier?.rows && entry.rows && { rows: [...earlier.rows, ...entry.rows] };
    byReason.set(entry.reason, earlier ? { ...earlier, count: earlier.count + entry.count, ...rows } : entry);
  }
  return [...byReason.values()];
}

function statedWindows({ replicateWindows = [] }: Settings): Map<string, Settings["window"]> {
  return new Map(Array.isArray(replicateWindows) ? replicateWindows : Object.entries(replicateWindows));
}

function checkLabels(settings: Settings, labels: readonly string[], column: string): void {
  const { masks = [] } = settings;
  const known = new Set(labels);
  const unknown = [...statedWindows(settings).keys(), ...masks.flatMap(({ replicate }) => replicate ?? [])].find(
    (label) => !known.has(String(label)),
  );
  if (unknown !== undefined)
    throw new InputError(`The settings name the replicate "${unknown}", but "${column}" has no such value.`);
}

/** The median length of the replicates' extents on each axis, among those that have rows enough to show one. */
function usualSides(selection: Selection, lists: readonly Int32Array[]): number[] {
  const { axes, coordinates } = selection;
  const enough = lists.filter(({ length }) => length >= FEW_ROWS);
  const boxes = (enough.length > 0 ? enough : lists).map((rows) => {
    const isStray = markStrays(selection, rows);
    return extentOf(
      coordinates,
      axes,
      rows.filter((_, i) => !isStray[i]),
    );
  });
  const level = enough.length > 0 ? 0.5 : 0.9;
  return axes.map((_, d) => quantileOfSorted(Float64Array.from(boxes, (box) => box[d][1] - box[d][0]).sort(), level));
}

/** How far a replicate's default window reaches beyond its rows. n uniform values fall short of each end by 1 / (n - 1). */
function paddingOf({ axes, coordinates, padding }: Selection, rows: Int32Array, usual: readonly number[]): number[] {
  return extentOf(coordinates, axes, rows).map(([low, high], d) => {
    const cell = padding?.[d] ?? 0;
    const shortfall =
      rows.length < FEW_ROWS ? Math.max(0, usual[d] - (high - low)) / 2 : (high - low) / (rows.length - 1);
    return cell > 0 ? cell + 2 * cell * Math.floor(shortfall / (2 * cell)) : shortfall;
  });
}

function shifted(selection: Selection, { ofRow, shifts, regions }: Omit<Replicates, "patterns">): Selection {
  const coordinates = selection.coordinates.map((values, d) =>
    values.map((value, row) => {
      if (ofRow[row] < 0) return value;
      const [low, high] = regions[ofRow[row]].box[d];
      const own = selection.axes[d].kind === "longitude" ? wrapLongitude(value, (low + high) / 2 - 180) : value;
      return own + shifts[ofRow[row]][d];
    }),
  );
  return { ...selection, coordinates };
}

function settingsOf(parts: readonly Observed[], labels: readonly string[], given: Settings): RegionSettings {
  const { window, masks, ...common } = parts[0].settings;
  const own = parts.flatMap(({ settings }, k) =>
    settings.window && settings.window !== given.window
      ? [[labels[k], settings.window] as [string, WindowSetting]]
      : [],
  );
  const added = parts.flatMap(({ settings }, k) =>
    (settings.masks ?? []).flatMap((mask) => (given.masks?.includes(mask) ? [] : { ...mask, replicate: labels[k] })),
  );
  // Readers of JSON drop the key "__proto__", so that name needs pairs.
  return {
    ...common,
    ...(own.length > 0 && { replicateWindows: labels.includes("__proto__") ? own : Object.fromEntries(own) }),
    ...(added.length > 0 && { masks: [...(given.masks ?? []), ...added] }),
    ...(parts.some(({ settings }) => settings.outside) && { outside: "drop" }),
  };
}

function remarkOn(
  parts: readonly Observed[],
  { column, labels }: Pick<Replicates, "column" | "labels">,
  { replicateWindows }: RegionSettings,
  remarks: Reasons,
): void {
  remarks.notes.push(`Replicates: ${labels.length}, by "${column}". No cluster spans two.`);
  const told = (textsOf: (part: Observed) => string[]): string[] => {
    const all = parts.flatMap((part, k) => textsOf(part).map((text) => `Replicate ${labels[k]}: ${text}`));
    return all.length > MOST_NOTES
      ? [...all.slice(0, MOST_NOTES), `There are ${all.length - MOST_NOTES} more like these.`]
      : all;
  };
  remarks.notes.push(...told(({ notes }) => notes));
  if (parts.every(({ decisions }) => decisions.length === 0)) return;
  const findings = told(({ decisions }) => decisions.flatMap(({ isRoutine, evidence }) => (isRoutine ? [] : evidence)));
  remarks.decisions.push({
    key: "replicateWindows",
    value: replicateWindows,
    evidence: ["Each replicate's window is inferred from its rows.", ...findings].join(" "),
    override: { window: null, replicateWindows: null, ...(findings.length > 0 && { outline: "extent" }) },
    isRoutine: findings.length === 0,
  });
}

/** Recordings and streams are searched along one clock, and so is a rate that changes in steps. */
function layOut({ axes, isSpatial }: Selection, { background }: Settings, regions: readonly Domain[]): Layout {
  const isStepped = (typeof background === "object" ? background.type : background) === "steps";
  return axes.length === 1 && (!isSpatial || isStepped) ? inStrips(regions, false) : inOwnFrames(regions);
}

/** Whether the cells are those that version 0.1.0 wrote to config.json: as many for each window as for each half of a gap. */
function hasCellsAcross({ background }: Settings, count: number): boolean {
  if (typeof background !== "object" || background.type === "steps" || background.rhythm) return false;
  return (
    count > 1 && Array.isArray(background.cells) && background.cells.some((along) => along % (3 * count - 2) === 0)
  );
}

/** The selection that it returns is in the coordinates that the model sees. */
export function observeReplicates(
  table: Table,
  selection: Selection,
  given: Settings & { readonly replicate: string },
  remarks: Reasons,
): { selection: Selection; observation: Observation; settings: RegionSettings } {
  const { name: column } = findColumn(table, given.replicate);
  if (selection.axes.some(({ name }) => name === column)) {
    throw new InputError(
      `"${column}" cannot be both a coordinate and the column of replicates. Name the coordinates with --coords.`,
    );
  }
  const categories = replicateLabels(table, given);
  if (categories.isCrossed) {
    remarks.notes.push(
      `A name in "${column}" is found in several conditions, and counts as a separate replicate in each. The fit does not pair them.`,
    );
  }
  const rows = selection.rows ?? indices(table.rowCount);
  const all = rowsByCode(rows, picked(categories.codes, rows), categories.labels.length);
  const lists = all.filter(({ length }) => length > 0);
  const labels = categories.labels.filter((_, code) => all[code].length > 0);
  if (labels.length > MOST_REPLICATES) {
    throw new InputError(
      `${table.name}: "${column}" has ${labels.length} different values, and the limit is ${MOST_REPLICATES} replicates.`,
    );
  }
  checkLabels(given, categories.labels, column);

  const usual = usualSides(selection, lists);
  const isUsual = (box: Box): boolean =>
    labels.length > 2 && box.every(([low, high], d) => high - low <= USUAL_FACTOR * usual[d]);
  const padding = (own: Int32Array): number[] => paddingOf(selection, own, usual);
  const windows = statedWindows(given);
  let common = given;
  if (given.holdOut && !given.holdOut.patch) {
    const largest = lists.reduce((best, next) => (next.length > best.length ? next : best));
    common = {
      ...given,
      holdOut: { ...given.holdOut, patch: [...patchesBeforeWindow(given.holdOut, selection, largest).lengths] },
    };
  }
  if (given.holdOut) common = { ...common, holdOut: { origin: "zero", ...common.holdOut } };
  const parts = lists.map((own, index) => {
    const label = labels[index];
    const pattern = { rows: own, index, isUsual, padding, coverage: table.coverages?.get(label) ?? table.coverage };
    const masks = given.masks?.filter(({ replicate = label }) => String(replicate) === label);
    const named = { ...table, name: `${table.name}, replicate ${label}` };
    const part = observePattern(named, selection, pattern, {
      ...common,
      masks,
      window: windows.get(label) ?? given.window,
    });
    // All replicates treat their edges as the first does.
    common = { ...common, edges: part.settings.edges };
    return part;
  });

  const observations = parts.map(({ observation }) => observation);
  if (observations.every((observation) => observation.rows.length === 0)) {
    throw new InputError(
      `${table.name}: no row is left to fit. All lie outside the windows, or are masked or held out.`,
    );
  }
  const regions = observations.map(({ domain }) => domain);
  const places = new Map(labels.map((label, k) => [label, k]));
  const recoded = categories.labels.map((label) => places.get(label) ?? -1);
  const named = { column, labels, ofRow: categories.codes.map((code) => recoded[code]), regions };
  const replicateLayout = given.replicateLayout ?? (hasCellsAcross(given, labels.length) ? "strips" : "own");
  const layout = replicateLayout === "strips" ? inStrips(regions, true) : layOut(selection, given, regions);
  if (layout.strips && selection.axes[layout.strips.axis].kind === "latitude") {
    throw new InputError("So many replicates do not fit round the globe in strips. Leave out replicateLayout.");
  }
  const domain = joinPatterns(named, layout);
  const settings = settingsOf(parts, labels, given);
  remarkOn(parts, named, settings, remarks);
  remarkOnStrays(table, selection, joinRows(parts.map((part) => part.strays)), remarks);
  return {
    selection: shifted(selection, { ...named, ...layout }),
    observation: {
      domain,
      rows: joinRows(observations.map((observation) => observation.rows)),
      heldOutRows: joinRows(observations.map(({ heldOutRows }) => heldOutRows)),
      leftOut: joinLeftOut(observations.flatMap(({ leftOut = [] }) => leftOut)),
    },
    settings: { ...settings, replicate: column, replicateLayout },
  };
}

/** Works out the observed region, and which rows are fitted and which held out. */
import type { Decision } from "../../data/decision.ts";
import { InputError } from "../../data/errors.ts";
import type { Table } from "../../data/table.ts";
import { indices, mean, rowsByCode } from "../../math/arrays.ts";
import { showCoordinate } from "../../process/axes.ts";
import type { Domain, Observation, Reasons, Regions, Selection } from "../../process/dataset.ts";
import { isWithin, readLengths } from "../../process/regions/box.ts";
import { widen } from "../../process/regions/margin.ts";
import { readMasks } from "../../process/regions/masks.ts";
import { DEFAULT_SEED, readPatches } from "../../process/regions/patches.ts";
import type { RegionSettings } from "../../process/regions/settings.ts";
import { volumeWithin, type Window } from "../../process/regions/window.ts";
import { HELD_OUT, HIDDEN, OBSERVED, OUTSIDE, Zones, zoneVolumes } from "../../process/regions/zones.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { countRows, leaveOut } from "./left-out.ts";
import { isOffGlobe, type Pattern, remarkOnStrays, type Site, settleSite } from "./site.ts";

export type ObserveSettings = RegionSettings & Pick<ProcessSettings, "prior">;

/** In more dimensions than this, most of a box is margin. */
export const MOST_CORRECTED_DIMENSIONS = 3;
/** With less of the window observed, the chain would do little but impute. */
const LEAST_OBSERVED_SHARE = 0.02;
const LISTED_STRAYS = 100;

function readCorrection(settings: ObserveSettings, { window: { axes }, isKnown }: Site): Domain["correction"] {
  const { edges, edgeMargin } = settings;
  const isDirichlet = settings.prior === "dirichlet-process";
  const suits = isKnown && axes.length <= MOST_CORRECTED_DIMENSIONS && !isDirichlet;
  if (edges === "ignore" || (edges === undefined && edgeMargin === undefined && !suits)) return undefined;
  if (edgeMargin !== undefined) return { margins: readLengths(edgeMargin, axes, "edgeMargin") };
  if (!isDirichlet) return {};
  throw new InputError(
    'To correct edges under a Dirichlet process, state "edgeMargin": its concentration counts the margin\'s events too.',
  );
}

export function edgesDecision(value: RegionSettings["edges"]): Decision {
  const [evidence, edges] =
    value === "correct"
      ? ["Clusters may reach beyond the window's edges.", "ignore"]
      : ["Clusters are taken to lie wholly inside the window.", "correct"];
  return { key: "edges", value, evidence, override: { edges }, isRoutine: true };
}

function outsideError(table: Table, { axes, coordinates }: Selection, { box }: Window, row: number): InputError {
  const show = (value: number, d: number): number | string => showCoordinate(value, axes[d]);
  const d = axes.findIndex((axis, d) => !isWithin(coordinates[d][row], box[d], axis));
  const place =
    d >= 0
      ? `${axes[d].name} is ${show(coordinates[d][row], d)}, outside the window's ${show(box[d][0], d)} to ${show(box[d][1], d)}`
      : `${axes.map(({ name }, d) => `${name} ${show(coordinates[d][row], d)}`).join(", ")} is outside the window`;
  return new InputError(`${table.locate(row)}: ${place}. To leave such rows out, set "outside": "drop".`);
}

/** The rows of each zone. */
function sortRows(selection: Selection, regions: Regions, rows: Int32Array): Int32Array[] {
  const { coordinates, marks } = selection;
  const test = new Zones(regions);
  const position = new Float64Array(coordinates.length);
  const zones = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    for (let d = 0; d < position.length; d++) position[d] = coordinates[d][rows[i]];
    zones[i] = isOffGlobe(selection, rows[i]) ? OUTSIDE : test.of(position, marks?.codes[rows[i]] ?? 0);
  }
  return rowsByCode(rows, zones, HELD_OUT + 1);
}

/** Each mark's rate is drawn towards the mean of all by half a point, so that none is 0. */
function scorePoisson({ marks }: Selection, sorted: Int32Array[], volumes: ReturnType<typeof zoneVolumes>): number {
  const { observed, heldOut } = volumes;
  const counts = new Float64Array(observed.length);
  for (const row of sorted[OBSERVED]) counts[marks?.codes[row] ?? 0]++;
  const volumePerPoint = mean(observed) / (mean(counts) || 1 / counts.length);
  const rates = counts.map((count, mark) => (count + 0.5) / (observed[mark] + 0.5 * volumePerPoint));
  const mass = rates.reduce((total, rate, mark) => total + rate * heldOut[mark], 0);
  return sorted[HELD_OUT].reduce((total, row) => total + Math.log(rates[marks?.codes[row] ?? 0]), -mass);
}

/** What is observed of one pattern. */
export interface Observed {
  readonly observation: Observation;
  /** Those that were filled in. They state `edges`, so a default window stays uncorrected when passed back. */
  readonly settings: RegionSettings;
  readonly strays: Int32Array;
  readonly decisions: Decision[];
  readonly notes: string[];
}

export function observePattern(table: Table, selection: Selection, pattern: Pattern, given: ObserveSettings): Observed {
  const { axes, marks } = selection;
  const site = settleSite(table, selection, pattern, given);
  const { window, strays, decisions } = site;
  const notes: string[] = [];
  const settings = { ...given, ...site.settings };
  const volume = volumeWithin(window);
  if (!(volume > 1e-250 && volume < 1e250)) {
    throw new InputError(`${table.name}: the window's volume, ${volume}, is out of range. Rescale the coordinates.`);
  }
  const markCount = marks?.labels.length ?? 1;
  const masks = settings.masks?.length ? readMasks(settings.masks, window, marks) : undefined;
  const patches = settings.holdOut && readPatches(settings.holdOut, window, markCount, pattern.index);
  const regions = { ...window, masks, patches };
  const isStray = new Set(strays);
  const rows = strays.length > 0 ? pattern.rows.filter((row) => !isStray.has(row)) : pattern.rows;
  const sorted = sortRows(selection, regions, rows);
  const outside = sorted[OUTSIDE];
  const dropsOutside = settings.outside === "drop" || !given.window;
  if (outside.length > 0 && !dropsOutside) throw outsideError(table, selection, window, outside[0]);
  const isAlone = pattern.index === undefined;
  if (isAlone && outside.length === rows.length) throw new InputError(`${table.name}: no row lies in the window.`);
  if (outside.length > 0) notes.push(`Left out ${countRows(outside.length)} outside the window.`);
  if (sorted[HIDDEN].length > 0) notes.push(`Left out ${countRows(sorted[HIDDEN].length)} in masks.`);

  const volumes = zoneVolumes(regions, markCount);
  const observedVolume = mean(volumes.observed);
  // One replicate of several may well have no row to fit.
  if ((isAlone && sorted[OBSERVED].length === 0) || observedVolume < LEAST_OBSERVED_SHARE * volume) {
    const covered =
      sorted[OBSERVED].length === 0 ? "every point" : `over ${100 - 100 * LEAST_OBSERVED_SHARE}% of the window`;
    throw new InputError(
      `${table.name}: the masks and held-out patches cover ${covered}, which leaves too little to fit. Make them smaller.`,
    );
  }
  const correction = readCorrection(settings, site);
  const parentBox = correction?.margins ? widen(window.box, axes, correction.margins) : window.box;
  const isScored = patches || masks?.some(({ isHidden }) => !isHidden);
  const poissonScore = isScored ? scorePoisson(selection, sorted, volumes) : undefined;
  const filled: RegionSettings = { ...site.settings, edges: correction ? "correct" : "ignore" };
  if (outside.length + strays.length > 0) filled.outside = "drop";
  if (patches) {
    const { share, fold, lengths } = patches;
    filled.holdOut = {
      ...settings.holdOut,
      seed: settings.holdOut?.seed ?? DEFAULT_SEED,
      share,
      patch: [...lengths],
      fold,
    };
  }
  const leftOut = [
    ...leaveOut(table, strays, "lie far from all the others").map((entry) => ({
      ...entry,
      rows: Array.from(strays.subarray(0, LISTED_STRAYS), (row) => row + 1),
    })),
    ...leaveOut(table, outside, "lie outside the window"),
    ...leaveOut(table, sorted[HIDDEN], "lie in masks"),
  ];
  const domain = { ...regions, parentBox, observedVolume, correction, poissonScore };
  return {
    observation: { domain, rows: sorted[OBSERVED], heldOutRows: sorted[HELD_OUT], leftOut, remote: site.remote },
    settings: filled,
    strays,
    decisions,
    notes,
  };
}

/** Observes the whole selection as one pattern. */
export function observe(table: Table, selection: Selection, settings: ObserveSettings, remarks: Reasons): Observed {
  const rows = selection.rows ?? indices(table.rowCount);
  const observed = observePattern(table, selection, { rows, coverage: table.coverage }, settings);
  remarks.decisions.push(...observed.decisions);
  remarks.notes.push(...observed.notes);
  remarkOnStrays(table, selection, observed.strays, remarks);
  return observed;
}

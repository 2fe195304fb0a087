/** Decides whether rows repeat and whether coordinates are rounded, and does what of that comes before the fit. */

import { InputError } from "../../../data/errors.ts";
import { findColumn } from "../../../data/find-column.ts";
import { type ReaderSettings, readsAsOf } from "../../../data/reader-version.ts";
import type { Table } from "../../../data/table.ts";
import { indices } from "../../../math/arrays.ts";
import { showCoordinate } from "../../../process/axes.ts";
import type { Reasons, Selection } from "../../../process/dataset.ts";
import { obstacleTo } from "../../../process/limits.ts";
import { REPEATED, repeatsDecision } from "../../../process/repeats.ts";
import { MOLECULE_AXES, obstacleToGuessedMolecules, timeAxisOf } from "../limits.ts";
import type { GaussianSettings } from "../settings.ts";
import { chooseColumn, framesOfTimes, readFrames, readUncertainties, unitRatio } from "./columns.ts";
import { dither } from "./dither.ts";
import { findGrid, type Grid } from "./grid.ts";
import { Places } from "./places.ts";
import { NO_COLUMN, type SourceKind } from "./settings.ts";

/** What the rows of a table say of their molecules, besides where they lie. */
export interface Localisations {
  readonly uncertainties?: Float64Array;
  /** One unit of the uncertainties in that of the coordinates. If it is absent, the rows' spacing must tell. */
  readonly uncertaintyUnit?: number;
  readonly frames?: Int32Array;
  /** Present if the last coordinate is time, which then gives the frames: the length of one. */
  readonly frameLength?: number;
}

export interface PointSelection extends Selection {
  /** If rows at one place were merged: for each row, the one that is fitted in its place. */
  readonly standIns?: Int32Array;
  /** Present if the rows are to be grouped into molecules. */
  readonly localisations?: Localisations;
  /** The step of each axis whose values were spread over their cells, or else 0. */
  readonly steps?: readonly number[];
}

/** Fewer rows than this can lie on a grid by chance. */
const LEAST_ROWS_FOR_GRID = 30;
/** With this share of the rows at the place of another, repeats are taken to be exact and not scattered. */
const EXACT_SHARE = 0.1;
/** The rows of a molecule, for the guesses that come before the fit. */
const USUAL_ROWS = 4;

const count = (value: number): string => value.toLocaleString("en-US");

function statedSteps({ rounding }: GaussianSettings, { axes }: Selection): number[] | undefined {
  if (typeof rounding === "number") return axes.map(() => rounding);
  if (!Array.isArray(rounding)) return undefined;
  if (rounding.length === axes.length) return rounding;
  const names = axes.map(({ name }) => name).join(", ");
  throw new InputError(`"rounding" has ${rounding.length} steps, but needs one for each coordinate: ${names}.`);
}

/** The rows' uncertainties and frames, from the columns that tell rows apart, with the settings that name those. */
function readLocalisations(
  table: Table,
  { axes, coordinates }: Selection,
  settings: GaussianSettings & ReaderSettings,
  remarks: Reasons,
): { localisations: Localisations; names: { uncertainty: string; frame: string } } {
  const coordinateNames = axes.map(({ name }) => name);
  const uncertainty = chooseColumn(table, "uncertainty", settings.uncertainty, coordinateNames);
  const hasTime = timeAxisOf({ settings, axes }) >= 0;
  const frame = chooseColumn(table, "frame", settings.frame, hasTime ? coordinateNames.slice(0, -1) : coordinateNames);
  // A bad cell in a column that nobody asked for need not stop the fit.
  const attempt = <Values>(read: () => Values, setting: string | undefined): Values | undefined => {
    try {
      return read();
    } catch (error) {
      if (setting !== undefined || !(error instanceof InputError)) throw error;
      remarks.warnings.push(`A column that could tell repeats apart is not used. ${error.message}`);
      return undefined;
    }
  };
  let uncertainties =
    uncertainty && attempt(() => readUncertainties(uncertainty, table.rowCount), settings.uncertainty);
  let frames = frame && attempt(() => readFrames(frame), settings.frame);
  if (!uncertainties?.some((value) => value > 0)) uncertainties = undefined;
  // One frame says that no row repeats. Alone and unasked for, it is no reason to look for molecules.
  const isOneFrame = frames?.every((value) => value === 0) ?? false;
  const isCurrent = readsAsOf(3, settings);
  if (isOneFrame && !(isCurrent && (uncertainties || settings.frame !== undefined || settings.repeats === "on")))
    frames = undefined;
  if (uncertainty && !uncertainties && settings.uncertainty !== undefined) {
    throw new InputError(`${table.name}: the uncertainty column "${uncertainty.name}" holds no positive number.`);
  }
  if (frame && !frames && settings.frame !== undefined) {
    throw new InputError(`${table.name}: the frame column "${frame.name}" has one value throughout.`);
  }
  const names = {
    uncertainty: (uncertainties && uncertainty?.name) ?? NO_COLUMN,
    frame: (frames && frame?.name) ?? NO_COLUMN,
  };
  const ratio = isCurrent && uncertainty ? unitRatio(uncertainty.name, coordinateNames[0]) : undefined;
  return {
    localisations: {
      uncertainties,
      uncertaintyUnit: ratio ?? (frames && isOneFrame ? 1 : undefined),
      ...(hasTime ? framesOfTimes(coordinates[axes.length - 1]) : { frames }),
    },
    names,
  };
}

/** The decision for molecules, if they are asked for, or if the columns speak for them and nothing stands in the way. */
function selectMolecules(
  table: Table,
  selection: Selection,
  settings: GaussianSettings,
  places: Places,
  remarks: Reasons,
): { localisations: Localisations; settings: GaussianSettings } | undefined {
  const { kind, unevenShare, losesRows, ...parameters } = settings.sources ?? {};
  if (kind !== undefined && kind !== "molecules") return undefined;
  const isNamed = [settings.uncertainty, settings.frame].some((name) => name !== undefined && name !== NO_COLUMN);
  // Every run of an earlier format has round errors and no lost rows, with molecules or without.
  const isDescribed = Object.keys(parameters).length > 0 || Boolean(unevenShare || losesRows);
  const isStated = isNamed || kind === "molecules" || isDescribed;
  const fit = { settings, axes: selection.axes };
  const areExact = places.areInExcess && places.repeatCount >= EXACT_SHARE * table.rowCount;
  if (!isStated && (areExact || obstacleTo(MOLECULE_AXES, fit))) return undefined;

  const { localisations, names } = readLocalisations(table, selection, settings, remarks);
  const columns = Object.values(names).flatMap((name) => (name === NO_COLUMN ? [] : `"${name}"`));
  const isAsked = isStated || settings.repeats === "on";
  if (!isAsked && columns.length === 0) return undefined;
  // Catalogues of events have times and errors too. Only a column of frames marks a microscope.
  if (!isStated && localisations.frameLength && names.frame === NO_COLUMN) return undefined;
  const badSettings = !isAsked && obstacleToGuessedMolecules(fit);
  if (badSettings) {
    remarks.warnings.push(
      `The columns (${columns.join(", ")}) suggest molecules that blink, but these cannot be modelled with ` +
        `${badSettings}. Each row is fitted as a point, so single molecules may come out as clusters.`,
    );
    return undefined;
  }
  const evidence = `Repeats are on: several rows may be one molecule, judged by ${["position", ...columns].join(", ")}. Weights and rates count molecules.`;
  if (kind === undefined) remarks.decisions.push(repeatsDecision("on", evidence));
  return { localisations, settings: { ...names, repeats: "on", sources: { ...settings.sources, kind: "molecules" } } };
}

function kindOfPlaces({ sources, repeats }: GaussianSettings, places: Places): SourceKind | undefined {
  if (sources?.kind) return sources.kind;
  if (places.areInExcess) return "places";
  if (places.pileCount > 0) return "piles";
  return repeats === "on" ? "places" : undefined;
}

function describeMerging(table: Table, selection: Selection, standIns: Int32Array, places: Places): string {
  const { counts } = places;
  let merged = 0;
  let shared = 0;
  let fullest = -1;
  for (let row = 0; row < standIns.length; row++) {
    if (standIns[row] === row) continue;
    merged++;
    if (fullest < 0 || counts[standIns[row]] > counts[fullest]) fullest = standIns[row];
    shared += 1 / (counts[standIns[row]] - 1);
  }
  if (merged === 0) return "Repeats are on, for rows at identical places, but there are none.";
  shared = Math.round(shared);
  const place = selection.axes.map(
    (axis, d) => `${axis.name} ${showCoordinate(selection.coordinates[d][fullest], axis)}`,
  );
  const where = `${place.join(", ")} (first in ${table.locate(fullest)})`;
  const found =
    shared === 1
      ? `${count(merged + 1)} rows lie at one place, ${where}, and count as one point.`
      : `${count(merged + shared)} rows lie at ${count(shared)} shared places, each of which counts as one point. ` +
        `The fullest has ${count(counts[fullest])} rows, at ${where}.`;
  return `Repeats are on: ${found}`;
}

function describeRounding({ axes }: Selection, steps: readonly number[]): string {
  const grids = axes.flatMap(({ name, unit }, d) =>
    steps[d] > 0 ? `${name} to ${Number(steps[d].toPrecision(4))}${unit ? ` ${unit}` : ""}` : [],
  );
  return `The coordinates are rounded (${grids.join(", ")}), so each row is fitted at a random place in its cell.`;
}

/** Returns the settings that state each decision. */
export function selectRepeats(
  table: Table,
  given: Selection,
  settings: GaussianSettings & ReaderSettings,
  remarks: Reasons,
): { selection: PointSelection; settings: GaussianSettings } {
  const isOff = settings.repeats === "off";
  if (isOff && settings.rounding === "off") return { selection: given, settings: {} };
  const { coordinates } = given;
  const stated = statedSteps(settings, given);
  const grids = coordinates.map((values, d) => findGrid(values, coordinates.length, stated?.[d]));
  const groups = settings.replicate === undefined ? undefined : findColumn(table, settings.replicate).categories();
  const places = new Places(coordinates, grids, groups?.codes);
  let selection: PointSelection = given;
  let decided: GaussianSettings = { repeats: "off" };
  let tiesRemain = places.repeatCount > 0 && !places.areInExcess;

  const molecules = isOff ? undefined : selectMolecules(table, given, settings, places, remarks);
  const kind = isOff || molecules ? undefined : kindOfPlaces(settings, places);
  if (molecules) {
    selection = { ...given, localisations: molecules.localisations };
    if (readsAsOf(3, settings)) selection = { ...selection, rowsPerPoint: USUAL_ROWS };
    decided = molecules.settings;
  } else if (kind) {
    const standIns = places.firstRows.map((first, row) => (kind === "places" || places.isPile[first] ? first : row));
    const rows = (given.rows ?? indices(table.rowCount)).filter((row) => standIns[row] === row);
    const merging = describeMerging(table, given, standIns, places);
    if (settings.sources?.kind) remarks.notes.push(merging);
    else remarks.decisions.push(repeatsDecision("on", merging));
    selection = { ...given, standIns, rows, filterReason: REPEATED };
    decided = { repeats: "on", sources: { kind } };
    tiesRemain &&= kind === "piles";
  } else if (!isOff) {
    remarks.decisions.push(repeatsDecision("off", "Each row is fitted as a point of its own."));
  }

  const matters = (grid: Grid): boolean => table.rowCount >= LEAST_ROWS_FOR_GRID && (tiesRemain || grid.isCoarse);
  const steps = stated ?? grids.map((grid) => (grid && settings.rounding !== "off" && matters(grid) ? grid.step : 0));
  if (!steps.some((step) => step > 0)) return { selection, settings: { ...decided, rounding: "off" } };
  const evidence = describeRounding(given, steps);
  if (!stated) remarks.decisions.push({ key: "rounding", value: steps, evidence, override: { rounding: "off" } });
  const rounded = grids.map((grid, d) => (steps[d] > 0 ? grid : undefined));
  return {
    selection: { ...selection, steps, coordinates: dither(given, rounded, settings.window) },
    settings: { ...decided, rounding: steps },
  };
}

/** Turns the `background` setting into plain data from which each chain builds its background. */

import { InputError } from "../../data/errors.ts";
import type { Table } from "../../data/table.ts";
import { type Axis, RADIANS_PER_DEGREE } from "../axes.ts";
import { type Background, UniformBackground } from "../background.ts";
import { type Dataset, type Domain, patternsOfPoints, type Remarks } from "../dataset.ts";
import { boxAround } from "../patterns/shift.ts";
import { PatternBackground } from "../pooling/background.ts";
import { windowVolume } from "../regions/window.ts";
import type { ProcessSettings, Rate } from "../settings.ts";
import { type BareBoxes, BareShape, readBareBoxes, volumeBeside } from "./bare.ts";
import { describeExtent, type Grid, MapOnSheets, readGrid } from "./grid.ts";
import { nestedGrid } from "./grid-table.ts";
import { ProportionalBackground } from "./proportional.ts";
import { phaseCountOf, type Rhythm } from "./rhythms.ts";
import { SampledBackground, type SampledShape } from "./sampled.ts";
import type { BackgroundOptions, BackgroundSettings } from "./settings.ts";
import { Sheets } from "./sheets.ts";
import { StepsBackground } from "./steps.ts";

/** An uneven background's shape, with the coordinates of each row of the table. */
interface BackgroundPlan {
  readonly shape: (SampledShape & { readonly isStepped: boolean }) | Grid | BareBoxes;
  readonly coordinates: readonly Float64Array[];
}

type Planned = Pick<Dataset, "domain" | "rows" | "count" | "filledBox" | "dullKind" | "maps" | "pooling"> & {
  readonly background?: BackgroundPlan;
};

/** In days since 1970, whose first Monday is day 4. */
const NAMED_RHYTHMS = { daily: { period: 1, cells: 24, start: 0 }, weekly: { period: 7, cells: 7, start: 4 } };
const USUAL_STEPS = 12;
/** Bare boxes must leave this share of the window. */
const LEAST_BESIDE = 1e-4;
const MOST = { defaultAxes: 3, smoothAxes: 6, cellsTimesPhases: 2_000_000, steps: 5_000_000 };

/**
 * About √count / 2 cells, so that the points in each, about 2 √count, outgrow any cluster as the data grow. Cells are
 * near square where the axes have one unit.
 */
function defaultCells({ axes, box }: Domain, count: number): number[] {
  const used = axes.slice(0, MOST.defaultAxes);
  const parallel = Math.cos(((box[1]?.[0] + box[1]?.[1]) / 2) * RADIANS_PER_DEGREE);
  const logLengths = used.map(({ kind }, d) =>
    Math.log((box[d][1] - box[d][0]) * (kind === "longitude" ? parallel : 1)),
  );
  const unitOf = ({ kind, unit }: Axis): string => (kind === "longitude" ? "latitude" : kind) + (unit ?? "");
  const total = Math.max(2, Math.sqrt(count) / 2);
  return axes.map((axis, d) => {
    if (d >= used.length) return 1;
    const alike = logLengths.filter((_, other) => unitOf(axes[other]) === unitOf(axis));
    const stretch = Math.exp(logLengths[d] - alike.reduce((a, b) => a + b) / alike.length);
    return Math.max(1, Math.round(total ** (1 / used.length) * Math.min(3, Math.max(1 / 3, stretch))));
  });
}

function sheetsOf({ domain }: Planned, isStepped: boolean = false): Sheets {
  return new Sheets(domain, isStepped || domain.replicates?.strips?.sharesLattice);
}

function readCells({ type = "uniform", cells }: BackgroundOptions, { domain, count }: Planned): number[] {
  const { axes } = domain;
  if (type === "uniform") {
    if (cells === undefined) return axes.map(() => 1);
    throw new InputError('"background.cells" needs "background.type" to be "piecewise" or "smooth".');
  }
  const counts = typeof cells === "number" ? axes.map(() => cells) : (cells ?? defaultCells(domain, count));
  if (counts.length !== axes.length) {
    const names = axes.map(({ name }) => name).join(", ");
    throw new InputError(`"background.cells" needs one number for each coordinate: ${names}.`);
  }
  if (type === "smooth" && counts.filter((along) => along > 1).length > MOST.smoothAxes) {
    throw new InputError(`A smooth background varies along at most ${MOST.smoothAxes} axes. Give the others 1 cell.`);
  }
  return counts;
}

function readRhythms(
  options: BackgroundOptions,
  axis: Axis,
  [low, high]: readonly number[],
  times: Float64Array,
): Rhythm[] {
  return [options.rhythm ?? []].flat().map((given) => {
    if (typeof given === "string" && axis.kind !== "date") {
      throw new InputError(
        `A ${given} background needs dates, but ${axis.name} holds plain numbers. ` +
          'Give the period in its units instead, as in "background": {"rhythm": {"period": 24}}.',
      );
    }
    if (axis.kind === "latitude") throw new InputError("A background's rhythm needs a time among the coordinates.");
    if (
      given === "daily" &&
      times.length > 1 &&
      times.every((time) => Math.abs(time - times[0] - Math.round(time - times[0])) < 1e-9)
    ) {
      throw new InputError(`A daily background needs times of day, but ${axis.name} holds whole days.`);
    }
    const rhythm = typeof given === "string" ? NAMED_RHYTHMS[given] : given;
    const { period, cells = USUAL_STEPS, start = 0 } = rhythm;
    if (((high - low) / period) * cells > MOST.steps) {
      throw new InputError(`The background's period of ${period} makes over ${MOST.steps} steps in the window.`);
    }
    return { period, cells, start };
  });
}

function planSampled(
  options: BackgroundOptions,
  dataset: Planned,
  coordinates: readonly Float64Array[],
): SampledShape & { isStepped: boolean } {
  const { axes, box } = dataset.domain;
  const sheetCount = sheetsOf(dataset, options.type === "steps").boxes.length;
  const isStepped = options.type === "steps";
  if (isStepped && (axes.length > 1 || options.rhythm !== undefined || options.concentration !== undefined)) {
    throw new InputError(
      'A background in "steps" is for data with one coordinate, and takes no "rhythm" or "concentration".',
    );
  }
  const cells = readCells(options, dataset);
  const dateAxis = axes.findIndex(({ kind }) => kind === "date");
  const timeAxis = dateAxis >= 0 ? dateAxis : axes.length - 1;
  const { ofRow, shifts } = dataset.domain.replicates ?? {};
  const ownTimes =
    ofRow && shifts
      ? coordinates[timeAxis].map((time, row) => time - (shifts[ofRow[row]]?.[timeAxis] ?? 0))
      : coordinates[timeAxis];
  const rhythms = readRhythms(options, axes[timeAxis], box[timeAxis], ownTimes);
  const size = cells.reduce((a, b) => a * b, phaseCountOf(rhythms) * sheetCount);
  if (size > MOST.cellsTimesPhases) {
    throw new InputError(
      `The background has ${size} cells, its rhythms' included; the limit is ${MOST.cellsTimesPhases}.`,
    );
  }
  return {
    cells,
    isStepped,
    isSmooth: options.type === "smooth",
    isEven: (options.type ?? "uniform") === "uniform",
    rhythms,
    timeAxis,
    concentration: options.concentration,
  };
}

/** The function writes a point's position, and returns its pattern. */
function writerOf(
  { rows, domain }: Planned,
  coordinates: readonly Float64Array[],
): (point: number, out: Float64Array) => number {
  return (point, out) => {
    for (let d = 0; d < out.length; d++) out[d] = coordinates[d][rows[point]];
    return domain.replicates?.ofRow[rows[point]] ?? 0;
  };
}

function checkGrid(
  grid: Grid,
  dataset: Planned,
  coordinates: readonly Float64Array[],
  table: Table,
  remarks: Remarks,
): void {
  const { axes } = dataset.domain;
  const shape = new MapOnSheets(grid, sheetsOf(dataset));
  const extent = describeExtent(grid, axes);
  if (shape.coverage === 0) throw new InputError(`The background's grid (${extent}) misses the window.`);
  if (shape.mean === 0) throw new InputError("The background's grid is zero all over the window.");
  const position = new Float64Array(axes.length);
  const writePosition = writerOf(dataset, coordinates);
  const onZero: number[] = [];
  dataset.rows.forEach((row, point) => {
    const cell = shape.cellAt(position, writePosition(point, position));
    if (cell < 0)
      throw new InputError(`${table.locate(row)}: the point lies outside the background's grid (${extent}).`);
    if (grid.values[cell] === 0) onZero.push(row);
  });
  if (onZero.length === dataset.rows.length && onZero.length > 0) {
    throw new InputError("The background's grid is zero under every point. Are its axes in the right order?");
  }
  if (onZero.length > 0) {
    const first = table.locate(onZero.reduce((a, b) => Math.min(a, b)));
    remarks.warnings.push(
      `The background's grid is zero under ${onZero.length} of the points (first: ${first}). ` +
        "Each is forced into a cluster, if need be one of its own.",
    );
  }
  if (shape.coverage < 0.999) remarks.notes.push(`The background is zero beyond its grid (${extent}).`);
}

/** The dataset with its background's plan, and the setting with its defaults filled in. */
export function planBackground<Data extends Dataset>(
  dataset: Data,
  coordinates: readonly Float64Array[],
  { background = "uniform", backgroundRate }: BackgroundSettings & ProcessSettings,
  table: Table,
  remarks: Remarks,
): { dataset: Data & Planned; settings: BackgroundSettings } {
  let options: BackgroundOptions;
  if (background === "daily" || background === "weekly") options = { rhythm: background };
  else options = typeof background === "string" ? { type: background } : background;
  const { type = "uniform", grid, bare, cells, rhythm } = options;
  const isSampled = type !== "uniform" || cells !== undefined || rhythm !== undefined;
  if (!isSampled && grid === undefined && bare === undefined) return { dataset, settings: {} };
  if (backgroundRate === 0) throw new InputError('"background" has no meaning when "backgroundRate" is 0.');
  if (bare) {
    if (isSampled || grid || dataset.domain.replicates)
      throw new InputError('"background.bare" is for an even background, without replicates.');
    const shape = readBareBoxes(bare, dataset.domain);
    if (volumeBeside(shape, dataset.domain) < LEAST_BESIDE * windowVolume(dataset.domain))
      throw new InputError('"background.bare" covers the window. For no background at all, set "backgroundRate" to 0.');
    return { dataset: { ...dataset, filledBox: undefined, background: { shape, coordinates } }, settings: {} };
  }
  if (grid) {
    if (isSampled)
      throw new InputError('"background.grid" fixes the shape, so it takes no "type", "cells" or "rhythm".');
    const shape = readGrid(nestedGrid(grid), boxAround(sheetsOf(dataset).boxes), dataset.domain.axes);
    checkGrid(shape, dataset, coordinates, table, remarks);
    return { dataset: { ...dataset, filledBox: undefined, background: { shape, coordinates } }, settings: {} };
  }
  const shape = planSampled(options, dataset, coordinates);
  if (type !== "uniform" && cells === undefined) {
    remarks.notes.push(
      `Background: ${type}, on ${shape.cells.join(" x ")} cells. Choose others with background.cells.`,
    );
  }
  return {
    dataset: { ...dataset, filledBox: undefined, background: { shape, coordinates } },
    settings: type === "uniform" ? {} : { background: { ...options, cells: [...shape.cells] } },
  };
}

export function isUneven(dataset: Planned): boolean {
  return (dataset.background ?? dataset.dullKind) !== undefined;
}

/** Present if the background is even, but for boxes that have none. */
export function bareBoxesOf({ background }: Planned): BareBoxes | undefined {
  return background && "bare" in background.shape ? background.shape : undefined;
}

/** A background for one chain. It starts even, at a rate that would give half of the points. `exposures` are the patterns'. */
export function createBackground(dataset: Planned, prior: Rate, exposures?: Float64Array): Background {
  const { domain, rows, count, background, filledBox } = dataset;
  const sheets = sheetsOf(dataset);
  if (filledBox) return new UniformBackground(prior, new Sheets({ axes: domain.axes, box: filledBox }), count / 2);
  const patterns = dataset.pooling && !background && patternsOfPoints(dataset);
  if (patterns && typeof prior === "object")
    return new PatternBackground(prior, domain, patterns, count / 2, exposures);
  if (!background) return new UniformBackground(prior, sheets, count / 2, dataset.maps?.volume ?? windowVolume(domain));
  const { shape, coordinates } = background;
  if ("rhythms" in shape && shape.isStepped) {
    const times = Float64Array.from(rows, (row) => coordinates[0][row]);
    return new StepsBackground(prior, domain, shape.cells[0], times, count);
  }
  const writePosition = writerOf(dataset, coordinates);
  if ("bare" in shape) {
    const even = new UniformBackground(prior, sheets, count / 2, volumeBeside(shape, domain));
    return new ProportionalBackground(even, new BareShape(shape, domain, sheets), rows.length, writePosition);
  }
  // The gaps' share of the points is imputed.
  const level = new UniformBackground(prior, sheets, (count / 2) * (sheets.volume / windowVolume(domain)));
  return "rhythms" in shape
    ? new SampledBackground(level, shape, rows.length, writePosition)
    : new ProportionalBackground(level, new MapOnSheets(shape, sheets), rows.length, writePosition);
}

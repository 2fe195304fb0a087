/** Turns a fit's maps into plain data. Cells that are alike on every map are of one sort, and are worked on once. */
import { InputError } from "../../data/errors.ts";
import { extent, indices, sum } from "../../math/arrays.ts";
import type { Domain } from "../dataset.ts";
import { boxAround } from "../patterns/shift.ts";
import { type Cells, layCells, valuesOn, visitCells } from "./cells.ts";
import type { Raster } from "./raster.ts";
import { type MapSettings, rastersOf } from "./settings.ts";

/** The sort of a cell in which nothing can be seen. */
export const UNSEEN = -1;

export interface MapPlan extends Cells {
  readonly sortOfCell: Int32Array;
  /** For each sort: its volume in the windows, and log e before the learned effects, up to a constant. */
  readonly volumes: Float64Array;
  readonly logOffsets: Float64Array;
  /** The effects to learn. An effect in the covariate's own units is the sampled one over `scale`. */
  readonly terms: readonly { readonly name: string; readonly scale: number }[];
  /** For each sort, its value of each term: centred, and over `scale`. */
  readonly covariates: Float64Array;
  /** The known exposure that counts as e = 1. */
  readonly unit: number;
  /** The integral of e over the windows, whatever the effects. */
  readonly volume: number;
  /** If the patterns' windows differ, each once: the sorts in it with their volumes there, and the patterns that have it. */
  readonly windows: readonly {
    readonly sorts: Int32Array;
    readonly volumes: Float64Array;
    readonly patterns: number[];
  }[];
}

interface Term {
  readonly name: string;
  readonly isLevel: boolean;
  readonly values: Float64Array;
}

/** An exposure of at most 1 is taken for a chance of being seen, unless its mean is less than this. */
const LEAST_MEAN_CHANCE = 0.05;

/** Numbers the sorts of the cells that have `volumes` and a value on every map, and gives a cell of each. */
function sortCells(maps: readonly Float64Array[], volumes: Float64Array): { sortOfCell: Int32Array; cells: number[] } {
  const sortOfCell = Int32Array.from(volumes, (volume, cell) =>
    volume > 0 && maps.every((values) => !Number.isNaN(values[cell])) ? 0 : UNSEEN,
  );
  let cells: number[] = [];
  for (const values of maps) {
    const [codes, sorts] = [new Map<number, number>(), new Map<number, number>()];
    cells = [];
    sortOfCell.forEach((sort, cell) => {
      if (sort === UNSEEN) return;
      if (!codes.has(values[cell])) codes.set(values[cell], codes.size);
      const key = sort * values.length + (codes.get(values[cell]) ?? 0);
      if (!sorts.has(key)) sorts.set(key, cells.push(cell) - 1);
      sortOfCell[cell] = sorts.get(key) ?? UNSEEN;
    });
  }
  return { sortOfCell, cells };
}

/** Categories have a term for each level in the window but the first. */
function termsOf({ name, categories }: Raster, values: Float64Array): Term[] {
  const [least, most] = extent(values);
  if (least === most) throw new InputError(`The covariate ${name} is the same all over the window. Leave it out.`);
  if (!categories) return [{ name, isLevel: false, values }];
  return Array.from(Float64Array.from(new Set(values)).sort().subarray(1), (level) => ({
    name: `${name}_${categories[level]}`,
    isLevel: true,
    values: values.map((value) => (value === level ? 1 : 0)),
  }));
}

function checkNames(terms: readonly Term[], stated: readonly string[]): void {
  const names = terms.map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined) throw new InputError(`A covariate and a category's level are both ${twice}. Rename one.`);
  const unknown = stated.find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new InputError(`"effects" names ${unknown}, but the covariates are ${names.join(", ") || "none"}.`);
}

/** Each different window once, with the cells that it meets. */
function measureWindows(
  lattice: Cells,
  regions: readonly Domain[],
): { cells: number[]; volumes: number[]; patterns: number[] }[] {
  const groups = new Map<string, number[]>();
  regions.forEach(({ box, gaps }, pattern) => {
    const key = JSON.stringify([box, gaps]);
    if (!groups.get(key)?.push(pattern)) groups.set(key, [pattern]);
  });
  return Array.from(groups.values(), (patterns) => {
    const [cells, volumes]: number[][] = [[], []];
    visitCells(lattice, regions[patterns[0]], (cell, volume) => {
      cells.push(cell);
      volumes.push(volume);
    });
    return { cells, volumes, patterns };
  });
}

/** Undefined without maps. */
export function planMaps(settings: MapSettings, domain: Domain): MapPlan | undefined {
  const { axes } = domain;
  const stated = new Map(Object.entries(settings.effects ?? {}));
  const { exposure, covariates } = rastersOf(settings, axes);
  const rasters = exposure ? [...covariates, exposure] : covariates;
  if (rasters.length === 0) return void checkNames([], [...stated.keys()]);
  const regions = domain.replicates?.regions ?? [domain];
  const lattice = layCells(rasters, axes, boxAround(regions.map(({ box }) => box)));
  const maps = rasters.map((raster) => valuesOn(lattice, raster, axes));
  if (exposure) maps[covariates.length] = maps[covariates.length].map((value) => value || Number.NaN);
  const ofCells = new Float64Array(maps[0].length);
  const measured = measureWindows(lattice, regions);
  for (const { cells, volumes, patterns } of measured) {
    for (let i = 0; i < cells.length; i++) ofCells[cells[i]] += patterns.length * volumes[i];
  }
  const { sortOfCell, cells } = sortCells(maps, ofCells);
  if (cells.length === 0) throw new InputError("No part of the window has an exposure and a value on every map.");
  const volumes = new Float64Array(cells.length);
  for (let cell = 0; cell < ofCells.length; cell++)
    if (sortOfCell[cell] >= 0) volumes[sortOfCell[cell]] += ofCells[cell];
  const windows = measured.map(({ cells, volumes, patterns }) => {
    const seen = indices(cells.length).filter((i) => sortOfCell[cells[i]] !== UNSEEN);
    return {
      sorts: seen.map((i) => sortOfCell[cells[i]]),
      volumes: Float64Array.from(seen, (i) => volumes[i]),
      patterns,
    };
  });
  const ofSorts = maps.map((values) => Float64Array.from(cells, (cell) => values[cell]));

  const known = exposure ? ofSorts[covariates.length] : volumes.map(() => 1);
  const masses = volumes.map((volume, sort) => volume * known[sort]);
  const total = sum(masses);
  const average = total / sum(volumes);
  const unit = settings.exposureUnit ?? (extent(known)[1] <= 1 && average >= LEAST_MEAN_CHANCE ? 1 : average);
  const all = covariates.flatMap((raster, i) => termsOf(raster, ofSorts[i]));
  checkNames(all, [...stated.keys()]);
  const logOffsets = known.map(Math.log);
  const learned = all.filter(({ name }) => !stated.has(name));
  const table = new Float64Array(cells.length * learned.length);
  const terms = all.flatMap((term) => {
    const { name, isLevel, values } = term;
    const centre = sum(masses.map((mass, sort) => mass * values[sort])) / total;
    const variance = sum(masses.map((mass, sort) => mass * (values[sort] - centre) ** 2)) / total;
    const [scale, column] = [isLevel ? 1 : Math.sqrt(variance), learned.indexOf(term)];
    values.forEach((value, sort) => {
      if (column < 0) logOffsets[sort] += (stated.get(name) ?? 0) * (value - centre);
      else table[sort * learned.length + column] = (value - centre) / scale;
    });
    return column < 0 ? [] : [{ name, scale }];
  });
  return {
    ...lattice,
    sortOfCell,
    volumes,
    logOffsets,
    terms,
    covariates: table,
    unit,
    volume: total / unit,
    windows: windows.length > 1 ? windows : [],
  };
}

/** The config keys that give maps, and the rasters that they stand for. */
import { z } from "zod";
import { tableFrom } from "../../data/build-table.ts";
import { InputError } from "../../data/errors.ts";
import type { Axis } from "../axes.ts";
import { readBox } from "../regions/box.ts";
import { rastersOfTable } from "./cell-table.ts";
import { type Raster, spannedAxes } from "./raster.ts";

const bound = z.union([z.number(), z.string()]);

const gridSchema = z.strictObject({
  name: z.string().min(1).optional(),
  axes: z.array(z.string()).min(1).optional(),
  window: z.array(z.tuple([bound, bound])).min(1),
  values: z.array(z.unknown()).min(1),
});
type GridMap = z.infer<typeof gridSchema>;

/** Nested values, with null for no data, or a table of cell centres. */
const mapSchema = z.union([gridSchema, z.record(z.string(), z.array(z.unknown()))]);
type MapSetting = z.infer<typeof mapSchema>;

export const mapsShape = {
  exposure: mapSchema.optional().describe("A known map that multiplies the intensity of clusters and background"),
  covariates: z
    .union([mapSchema, z.array(mapSchema)])
    .optional()
    .describe("Maps whose effects on the intensity are learned"),
};
export type MapSettings = z.infer<z.ZodObject<typeof mapsShape>>;

const PLANE: readonly Axis[] = [
  { name: "x", kind: "number" },
  { name: "y", kind: "number" },
];

function isGrid(map: MapSetting): map is GridMap {
  return "values" in map && "window" in map;
}

function rasterOfGrid(grid: GridMap, name: string, axes: readonly Axis[]): Raster {
  const cells: number[] = [];
  let level: unknown[] = [grid.values];
  while (Array.isArray(level[0])) {
    const { length } = level[0];
    if (length === 0 || level.some((list) => !Array.isArray(list) || list.length !== length)) {
      throw new InputError(`The values of the map ${name} must be nested lists of equal lengths.`);
    }
    cells.push(length);
    level = level.flat();
  }
  const values = Float64Array.from(level, (value) => {
    if (value === null) return Number.NaN;
    if (typeof value === "number" && Math.abs(value) !== Infinity) return value;
    throw new InputError(`The map ${name} holds ${String(value)}; its values must be numbers, or null for no data.`);
  });
  // Cells centred on a pole reach beyond it, so latitudes are read as plain numbers.
  const own = spannedAxes({ name, axes: grid.axes, cells }, axes).map(
    (d): Axis => (axes[d].kind === "latitude" ? { ...axes[d], kind: "number" } : axes[d]),
  );
  return { name, axes: grid.axes, window: readBox(grid.window, own, `The map ${name}`), cells, values };
}

function read(map: MapSetting, name: string, axes: readonly Axis[]): Raster[] {
  return isGrid(map) ? [rasterOfGrid(map, map.name ?? name, axes)] : rastersOfTable(tableFrom(map, name), axes);
}

/** `axes` are the data's, by whose names a table's coordinates are told from its values. An exposure is at least 0. */
export function rastersOf(
  config: MapSettings,
  axes: readonly Axis[] = PLANE,
): { exposure?: Raster; covariates: Raster[] } {
  const covariates = [config.covariates ?? []].flat().flatMap((map, i) => read(map, `covariate${i + 1}`, axes));
  if (!config.exposure) return { covariates };
  const [exposure, ...others] = read(config.exposure, "exposure", axes);
  if (others.length > 0 || exposure.categories || exposure.values.some((value) => value < 0)) {
    throw new InputError('"exposure" must be one map of numbers of at least 0.');
  }
  return { exposure, covariates };
}

/** The config keys that give maps, and the rasters that they stand for. */
import { z } from "zod";
import { InputError } from "../../data/errors.ts";
import { packNumbers } from "../../io/maps/packed.ts";
import type { Axis } from "../axes.ts";
import { withCategories } from "./categories.ts";
import { rastersOfColumns } from "./cell-table.ts";
import { flatten, rasterOfGrid } from "./grid.ts";
import type { Raster } from "./raster.ts";

const bound = z.union([z.number(), z.string()]);
const name = z.string().min(1).optional();
/** A list, or numbers that `packNumbers` has made into text. */
const values = z.union([z.array(z.unknown()).min(1), z.string()]);

const gridSchema = z.strictObject({
  name,
  axes: z.array(z.string()).min(1).optional(),
  window: z.array(z.tuple([bound, bound])).min(1),
  cells: z.array(z.int().min(1)).optional(),
  values,
});
export type GridMap = z.infer<typeof gridSchema>;

const namedTableSchema = z.strictObject({ name, columns: z.record(z.string(), values) });
export type TableMap = z.infer<typeof namedTableSchema>;

/** A grid with a misspelt key must not pass for a table. */
const tableSchema = z
  .record(z.string(), z.array(z.unknown()))
  .refine((columns) => !("window" in columns && "values" in columns), { abort: true });

/** Text is the name of a file, which only the command line reads. */
const forms = [gridSchema, namedTableSchema, tableSchema, z.string()] as const;
export type MapSetting = z.infer<(typeof forms)[number]>;
const mapsSchema = z.union([...forms, z.array(z.union(forms))]);

export const mapsShape = {
  exposure: mapsSchema.optional().describe("A known map that multiplies the intensity of clusters and background"),
  covariates: mapsSchema.optional().describe("Maps whose effects on the intensity are learned"),
  categorical: z.array(z.string()).optional().describe("The covariates whose numbers are codes of categories"),
  effects: z.record(z.string(), z.number()).optional().describe("Effects to fix, or to simulate with, by name"),
  exposureUnit: z.number().positive().optional().describe("The exposure at which sizes and rates are stated"),
};
export type MapSettings = z.infer<z.ZodObject<typeof mapsShape>>;

export function takesMaps(schema: z.core.$ZodType): boolean {
  return schema instanceof z.ZodOptional && schema.unwrap() === mapsSchema;
}

/** A map with more values than this is stored packed. */
const MOST_PLAIN_VALUES = 1000;

function isGrid(map: object): map is GridMap {
  return "values" in map && "window" in map;
}

function asTable(map: Exclude<MapSetting, GridMap | string>): TableMap {
  return map.columns && !Array.isArray(map.columns) ? (map as TableMap) : { columns: map as TableMap["columns"] };
}

function packed(list: string | unknown[]): string | unknown[] {
  if (typeof list === "string" || list.length <= MOST_PLAIN_VALUES) return list;
  const isNumbers = list.every((value) => value === null || typeof value === "number");
  return isNumbers ? packNumbers(Float64Array.from(list, (value) => value ?? Number.NaN)) : list;
}

function packMap(map: MapSetting): MapSetting {
  if (typeof map === "string") return map;
  if (isGrid(map)) {
    if (typeof map.values === "string") return map;
    const { cells, list } = flatten(map.values, map.name ?? "given");
    const values = packed(list);
    return typeof values === "string" ? { ...map, cells: map.cells ?? cells, values } : map;
  }
  const table = asTable(map);
  const columns = Object.entries(table.columns).map(([key, list]) => [key, packed(list)] as const);
  return columns.every(([key, list]) => list === table.columns[key])
    ? map
    : { ...table, columns: Object.fromEntries(columns) };
}

/** The same settings, with long lists of numbers packed, as they are copied to every stored run and thread. */
export function packMaps<Settings extends MapSettings>(settings: Settings): Settings {
  const pack = (key: "exposure" | "covariates", maps = settings[key]): MapSettings =>
    maps ? { [key]: Array.isArray(maps) ? maps.map(packMap) : packMap(maps) } : {};
  return { ...settings, ...pack("exposure"), ...pack("covariates") };
}

const PLANE: readonly Axis[] = [
  { name: "x", kind: "number" },
  { name: "y", kind: "number" },
];

function read(maps: MapSettings["covariates"], nameOf: (place: number) => string, axes: readonly Axis[]): Raster[] {
  return [maps ?? []].flat().flatMap((map, place) => {
    if (typeof map === "string") {
      throw new InputError(`The map "${map}" is the name of a file. Read it first, with readMap.`);
    }
    if (isGrid(map)) return [rasterOfGrid(map, map.name ?? nameOf(place), axes)];
    const { name = nameOf(place), columns } = asTable(map);
    return rastersOfColumns(columns, name, axes);
  });
}

function exposureOf(maps: readonly Raster[]): Raster {
  const [exposure] = maps;
  if (maps.length > 1) {
    const names = maps.map(({ name }) => name).join(", ");
    throw new InputError(`"exposure" takes one map, but was given ${maps.length}: ${names}.`);
  }
  const fault = exposure.categories?.[0] ?? exposure.values.find((value) => value < 0);
  if (fault === undefined) return exposure;
  throw new InputError(`The map ${exposure.name} holds ${fault}, but an exposure must be a number of at least 0.`);
}

/** `axes` are the data's, by whose names a table's coordinates are told from its values. An exposure is at least 0. */
export function rastersOf(
  config: MapSettings,
  axes: readonly Axis[] = PLANE,
): { exposure?: Raster; covariates: Raster[] } {
  const given = read(config.covariates, (place) => `covariate${place + 1}`, axes);
  const names = given.map(({ name }) => name);
  const twice = names.find((name, place) => names.indexOf(name) < place);
  if (twice) throw new InputError(`Two covariates are named ${twice}. Rename the file or column of one.`);
  const covariates = withCategories(given, config.categorical ?? []);
  const exposures = read(config.exposure, () => "exposure", axes);
  return exposures.length > 0 ? { exposure: exposureOf(exposures), covariates } : { covariates };
}

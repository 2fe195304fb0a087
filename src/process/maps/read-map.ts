/** Reads a map's file into the setting that holds it, so that no run needs the file again. */
import { isRecord } from "../../data/records.ts";
import type { Column, Table } from "../../data/table.ts";
import { type ByteSource, ByteStream, startsWith } from "../../io/byte-stream.ts";
import { gunzip } from "../../io/gzip.ts";
import { parseJsonConfig } from "../../io/json-config.ts";
import { isAsciiGrid, readAsciiGrid } from "../../io/maps/ascii-grid.ts";
import type { Bands } from "../../io/maps/bands.ts";
import { packNumbers } from "../../io/maps/packed.ts";
import { readTable } from "../../io/read-table.ts";
import { presentRows } from "./cell-table.ts";
import type { MapSetting } from "./settings.ts";

const HEAD_BYTES = 512;

/** A lone band is named by its file, and one of several by its description or its number. */
function settingsOfBands({ window, cells, bands }: Bands, stem: string): MapSetting[] {
  const isDescribed = new Set(bands.flatMap(({ name }) => name || [])).size === bands.length;
  return bands.map(({ name, values }, band) => ({
    name: bands.length === 1 ? stem : isDescribed ? name : `${stem}_${band + 1}`,
    window,
    cells,
    values: packNumbers(values),
  }));
}

/** Which columns are coordinates is known only beside the data, so the table stays a table. */
function settingOfTable(table: Table, stem: string): MapSetting {
  const valuesOf = (column: Column): string | unknown[] => {
    const rows = presentRows(column, table.rowCount);
    const present = column.select(rows);
    const isNumber = column.kind === "number";
    const values = isNumber ? new Float64Array(table.rowCount).fill(Number.NaN) : Array(table.rowCount).fill(null);
    const read = column.kind === "text" ? undefined : isNumber ? present.numbers() : present.times();
    rows.forEach((row, i) => {
      values[row] = !read ? column.text(row) : isNumber ? read[i] : new Date(read[i]).toISOString();
    });
    return values instanceof Float64Array ? packNumbers(values) : values;
  };
  const columns = table.columns.filter(({ name }) => name !== "");
  const isXyz = !table.hasHeader && columns.length === 3;
  const entries = columns.map((column, at) => [isXyz && at === 2 ? stem : column.name, valuesOf(column)]);
  return { name: table.name, columns: Object.fromEntries(entries) };
}

/** A map holds lists, and the record of one cell does not. */
function isListOfMaps(content: unknown): content is MapSetting[] {
  return Array.isArray(content) && isRecord(content[0]) && Object.values(content[0]).some(Array.isArray);
}

/**
 * Reads an ESRI ASCII grid, a GeoTIFF, nested values in JSON or a table of cell centres, gzipped or not. The result is
 * a value for `covariates` or `exposure`. Rasters are named after the file's `name`.
 */
export async function readMap(
  source: ByteSource,
  name: string = source instanceof File ? source.name : "map",
): Promise<MapSetting[]> {
  const stem = name.replace(/(\.[a-z]\w*)?(\.gz)?$/i, "") || "map";
  let input = new ByteStream(source, name);
  try {
    if (startsWith(await input.peek(2), "\x1f\x8b")) input = new ByteStream(gunzip(input), name);
    const head = await input.peek(HEAD_BYTES);
    if (["II*\0", "II+\0", "MM\0*", "MM\0+"].some((mark) => startsWith(head, mark))) {
      const { readGeoTiff } = await import("../../io/maps/geotiff.ts");
      return settingsOfBands(await readGeoTiff(await input.gather("wholeFileBytes"), name), stem);
    }
    if (isAsciiGrid(head)) return settingsOfBands(await readAsciiGrid(input), stem);
    if (!/\.jsonc?(\.gz)?$/i.test(name)) return [settingOfTable(await readTable(input, name, { matrix: "no" }), stem)];
    const bytes = await input.gather("wholeFileBytes");
    const content = parseJsonConfig(bytes, name);
    if (isRecord(content) && "values" in content && "window" in content)
      return [{ name: stem, ...content } as MapSetting];
    if (isListOfMaps(content)) return content;
    return [settingOfTable(await readTable(bytes, name, { matrix: "no" }), stem)];
  } finally {
    await input.close();
  }
}

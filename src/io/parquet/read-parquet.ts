/** Reads Parquet, one field of one row group at a time. */
import { type FileMetaData, parquetMetadata, parquetRead, parquetSchema, type SchemaElement } from "hyparquet";
import { decompressLz4Raw, compressors as libraryCompressors } from "hyparquet-compressors";
import type { NamedCells, TableParts } from "../../data/assemble-table.ts";
import { ByteCells } from "../../data/byte-cells.ts";
import { type Cells, cellText, dateCells, numberCells } from "../../data/cells.ts";
import { isGeographicSystem } from "../../data/coordinates/reference-systems.ts";
import type { Decision } from "../../data/decision.ts";
import { InputError } from "../../data/errors.ts";
import { checkLimit, checkTableSize } from "../../data/limits.ts";
import { readsAsOf } from "../../data/reader-version.ts";
import { isRecord, RecordColumns } from "../../data/records.ts";
import { blameFile } from "../byte-stream.ts";
import { geographicAxes, planeNote, pointRecords, projectedAxes } from "../geojson-points.ts";
import type { ReadOptions } from "../read-options.ts";
import { checkPages } from "./pages.ts";

/** Times stay milliseconds, with their fractions, rather than becoming one `Date` each. */
const timeParsers = {
  timestampFromMilliseconds: (count: bigint): number => Number(count),
  timestampFromMicroseconds: (count: bigint): number => Number(count) / 1e3,
  timestampFromNanoseconds: (count: bigint): number => Number(count / 1000n) / 1e3,
  dateFromDays: (days: number): number => days * 86_400_000,
};

/** The library's LZ4 decoder trips over the empty page that Arrow writes for a column of nulls. */
const compressors = {
  ...libraryCompressors,
  LZ4_RAW: (input: Uint8Array, length: number): Uint8Array =>
    length === 0 ? new Uint8Array(0) : decompressLz4Raw(input, length),
};

interface GeoColumn {
  readonly encoding?: string;
  readonly crs?: unknown;
}

interface GeoMetadata {
  readonly primary_column?: string;
  readonly columns?: Record<string, GeoColumn>;
}

class ParquetFile {
  readonly metadata: FileMetaData;
  readonly rowCount: number;
  readonly notes: string[] = [];
  readonly decisions: Decision[] = [];

  constructor(
    private readonly file: ArrayBuffer,
    private readonly name: string,
    private readonly options: ReadOptions,
  ) {
    this.metadata = parquetMetadata(file);
    this.rowCount = Number(this.metadata.num_rows);
  }

  isGeometry({ name, logical_type: type }: SchemaElement): boolean {
    return (
      /^GEO/.test(type?.type ?? "") || (this.options.readerVersion !== 1 && this.geoColumn(name)?.encoding === "point")
    );
  }

  /** Of several geometries, that which GeoParquet calls primary, or else the first. The others are left out. */
  withoutOtherGeometries(elements: readonly SchemaElement[]): readonly SchemaElement[] {
    if (!readsAsOf(3, this.options)) return elements;
    const geometries = elements.filter((element) => this.isGeometry(element) || this.geoColumn(element.name));
    if (geometries.length < 2) return elements;
    const wanted = this.options.variable ?? this.geo()?.primary_column;
    const named = geometries.find(({ name }) => name === wanted);
    const names = geometries.map(({ name }) => `"${name}"`).join(", ");
    if (!named && this.options.variable !== undefined) {
      throw new InputError(`${this.name} has no geometry "${wanted}". --variable takes one of ${names}.`);
    }
    const chosen = named ?? geometries[0];
    const evidence = `Of the geometries ${names}, read the ${named ? "primary" : "first"} one, "${chosen.name}".`;
    if (this.options.variable === undefined)
      this.decisions.push({ key: "variable", value: chosen.name, evidence, override: { variable: null } });
    return elements.filter((element) => element === chosen || !geometries.includes(element));
  }

  async columnsOf(element: SchemaElement): Promise<NamedCells[]> {
    const { name, type } = element;
    const meaning = element.logical_type?.type ?? element.converted_type ?? "";
    if (this.isGeometry(element)) return this.points(element);
    if (type === undefined || element.repetition_type === "REPEATED" || meaning === "JSON") return this.nested(name);
    if (type === "INT96" || /^(DATE|TIMESTAMP)/.test(meaning)) {
      return [{ name, cells: dateCells(await this.numbers(name, new Float64Array(this.rowCount))) }];
    }
    if (type === "FLOAT")
      return [{ name, cells: numberCells(await this.numbers(name, new Float32Array(this.rowCount))) }];
    if (type === "DOUBLE" || type === "INT32" || type === "INT64") {
      const values = await this.numbers(name, new Float64Array(this.rowCount));
      const losesDigits = type === "INT64" && values.some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER);
      if (!losesDigits) return [{ name, cells: numberCells(values) }];
    }
    return [{ name, cells: await this.texts(name) }];
  }

  private async numbers<Values extends Float32Array | Float64Array>(field: string, values: Values): Promise<Values> {
    let row = 0;
    const store = (value: unknown): void => {
      values[row++] = Number(value ?? Number.NaN);
    };
    await this.scan(field, store, timeParsers);
    return values;
  }

  private async texts(field: string): Promise<Cells> {
    const cells = new ByteCells();
    await this.scan(field, (value) => cells.push(cellText(value)));
    return cells;
  }

  private async nested(field: string): Promise<NamedCells[]> {
    const records = new RecordColumns(this.name);
    await this.scan(field, (value) => records.add({ [field]: value }));
    return records.finish();
  }

  private property(wanted: string): string | undefined {
    return this.metadata.key_value_metadata?.find(({ key }) => key === wanted)?.value;
  }

  private geo(): GeoMetadata | null {
    return JSON.parse(this.property("geo") || "{}");
  }

  /** What GeoParquet's metadata say of a field. */
  private geoColumn(field: string): GeoColumn | undefined {
    const columns = Object(this.geo()?.columns);
    return Object.hasOwn(columns, field) ? columns[field] : undefined;
  }

  /** In GeoParquet and in Parquet's own types alike, a system that is left out is longitude and latitude. */
  private isInDegrees({ name, logical_type: type }: SchemaElement): boolean {
    if (this.options.readerVersion === 1) return !this.property("geo")?.includes("ProjectedCRS");
    const described = this.geoColumn(name)?.crs;
    if (described !== undefined) return isGeographicSystem(described);
    if (type?.type !== "GEOMETRY" || !type.crs) return true;
    return isGeographicSystem(type.crs.startsWith("projjson:") ? this.property(type.crs.slice(9)) : type.crs);
  }

  private async points(element: SchemaElement): Promise<NamedCells[]> {
    const field = element.name;
    const axes = this.isInDegrees(element) ? geographicAxes : projectedAxes;
    if (axes === projectedAxes && !this.notes.includes(planeNote)) this.notes.push(planeNote);
    const records = new RecordColumns(this.name);
    await this.scan(field, (value) => {
      const isStruct = isRecord(value) && "x" in value;
      const geometry = isStruct
        ? { type: "Point", coordinates: [value.x, value.y, ...("z" in value ? [value.z] : [])] }
        : value;
      const where = `${this.name}, row ${records.rowCount + 1}`;
      const points = pointRecords({ geometry }, where, axes);
      if (points.length > 1)
        throw new InputError(`${where}: the geometry has several points, but a row must have one.`);
      records.add(points[0]);
    });
    return records.finish();
  }

  private async scan(field: string, onValue: (value: unknown) => void, parsers = {}): Promise<void> {
    const { file, metadata } = this;
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      const chunks: { rowStart: number; columnData: ArrayLike<unknown> }[] = [];
      const onChunk = (chunk: (typeof chunks)[number]): void => void chunks.push(chunk);
      await parquetRead({ file, metadata, compressors, parsers, columns: [field], rowStart, rowEnd, onChunk });
      for (const { columnData } of chunks.sort((a, b) => a.rowStart - b.rowStart)) {
        for (let index = 0; index < columnData.length; index++) onValue(columnData[index]);
        rowStart += columnData.length;
      }
      if (rowStart !== rowEnd) throw new Error(`column "${field}" has the wrong number of values`);
    }
  }
}

export function readParquet(bytes: Uint8Array<ArrayBuffer>, name: string, options: ReadOptions): Promise<TableParts> {
  return blameFile(name, "Parquet", async () => {
    const parquet = new ParquetFile(bytes.buffer, name, options);
    const fields = parquetSchema(parquet.metadata).children;
    const size = parquet.metadata.row_groups.reduce((total, group) => total + Number(group.total_byte_size), 0);
    checkTableSize(parquet.rowCount, fields.length, name);
    checkLimit("fileBytes", size, name);
    checkPages(bytes.buffer, parquet.metadata);
    const columns: NamedCells[] = [];
    const elements = parquet.withoutOtherGeometries(fields.map(({ element }) => element));
    for (const element of elements) columns.push(...(await parquet.columnsOf(element)));
    return { columns, notes: parquet.notes, decisions: parquet.decisions };
  });
}

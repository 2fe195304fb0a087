/** Writes result tables as GeoJSON points, a piece at a time. */
import type { Column, Columns } from "../data/table.ts";
import { wrapLongitude } from "../process/axes.ts";

const CHUNK_LENGTH = 1 << 16;

type Property = readonly [name: string, value: (row: number) => number | string | null];

function rounded(single: number): number {
  return Number.isInteger(single) && Math.abs(single) < 1e7 ? single : Number(single.toPrecision(7));
}

function spelled(value: ReturnType<Property[1]>): string {
  return Number.isFinite(value) ? `${value}` : JSON.stringify(value);
}

function inputProperty(column: Column): Property[1] {
  return (row) => {
    const text = column.text(row) === "" ? null : column.original(row);
    // A label such as 007 stays text.
    const isNumber = text !== null && column.kind === "number" && !/^0\d/.test(text) && Math.abs(+text) < 2 ** 53;
    return isNumber ? Number(text) : text;
  };
}

/** A feature for each row, with the `input` columns and then `columns` as properties. A row with no place has no geometry. */
export function* geoJsonChunks(
  longitudeOf: (row: number) => number,
  latitudeOf: (row: number) => number,
  columns: Columns,
  input: readonly Column[] = [],
): Generator<string> {
  const properties: Property[] = [
    ...input.map((column): Property => {
      return [Object.hasOwn(columns, column.name) ? `${column.name}_input` : column.name, inputProperty(column)];
    }),
    ...Object.entries(columns).map(([name, values]): Property => {
      return [name, values instanceof Float32Array ? (row) => rounded(values[row]) : (row) => values[row]];
    }),
  ];
  const keys = properties.map(([name], i) => `${i > 0 ? "," : ""}${JSON.stringify(name)}:`);
  let chunk = '{"type":"FeatureCollection","features":[';
  for (let row = 0, count = Object.values(columns)[0].length; row < count; row++) {
    const [east, north] = [longitudeOf(row), latitudeOf(row)];
    const geometry = Number.isFinite(east + north)
      ? `{"type":"Point","coordinates":[${Math.abs(east) > 180 ? wrapLongitude(east) : east},${north}]}`
      : "null";
    let fields = "";
    for (let i = 0; i < keys.length; i++) fields += keys[i] + spelled(properties[i][1](row));
    chunk += `${row > 0 ? "," : ""}\n{"type":"Feature","geometry":${geometry},"properties":{${fields}}}`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield `${chunk}\n]}\n`;
}

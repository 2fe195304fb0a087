/** Writes CSV a piece at a time. Text that a spreadsheet would run as a formula is kept as text. */
import { claimName, foldName } from "../data/column-names.ts";
import type { Columns, Table } from "../data/table.ts";

const chunkLength = 1 << 16;
const knownPower = 14;
const needsCare = /^\s*[=+\-@]|^\t|[",;\t\r\n]/;
const formulaStart = /^\s*[=+\-@]|^[\t\r]/;
const harmless = /^[+-]((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity)?$/i;

/** A leading apostrophe is the spreadsheets' own mark for "this is text". Signed numbers need none. */
function textField(text: string): string {
  if (!needsCare.test(text) || harmless.test(text)) return text;
  const guarded = formulaStart.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** Nine digits always give a single-precision number back, and fewer usually do. */
function singleField(value: number): string {
  const short = Number(value.toPrecision(7));
  return numberField(Math.fround(short) === value ? short : Number(value.toPrecision(9)));
}

/** NaN is an empty cell, and infinities are spelled as both R and pandas read them. */
function numberField(value: number): string {
  if (Number.isFinite(value)) return `${value}`;
  if (Number.isNaN(value)) return "";
  return value > 0 ? "Inf" : "-Inf";
}

type FieldWriter = (row: number) => string;

function fieldWriter(values: Columns[string]): FieldWriter {
  if (values instanceof Float32Array) {
    // Probabilities take few distinct values, and toPrecision is slow. A Map would box each of them to look it up.
    const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
    const knownBits = new Int32Array(1 << knownPower);
    const known: string[] = Array(knownBits.length).fill("0");
    return (row) => {
      const place = Math.imul(bits[row], 0x9e3779b1) >>> (32 - knownPower);
      if (knownBits[place] !== bits[row]) [knownBits[place], known[place]] = [bits[row], singleField(values[row])];
      return known[place];
    };
  }
  return (row) => {
    const value = values[row];
    return typeof value === "number" ? numberField(value) : textField(value);
  };
}

/**
 * The text of a CSV file with `columns`, in pieces. With `input`, that table's columns come first, as they were read;
 * one whose name is also in `columns` gets the suffix `_input`.
 */
export function* csvChunks(columns: Columns, input?: Table): Generator<string> {
  const inputColumns = input?.columns ?? [];
  const ownNames = Object.keys(columns);
  const taken = new Set([...ownNames, ...inputColumns.map((column) => column.name)]);
  const inputNames = inputColumns.map(({ name }) =>
    ownNames.some((own) => foldName(own) === foldName(name)) ? claimName(`${name}_input`, taken) : name,
  );
  const rowCount = input?.rowCount ?? Object.values(columns)[0]?.length ?? 0;
  const uneven = ownNames.find((name) => columns[name].length !== rowCount);
  if (uneven) throw new Error(`Column "${uneven}" has ${columns[uneven].length} values for ${rowCount} rows.`);
  const writers: FieldWriter[] = [
    ...inputColumns.map((column) => (row: number) => textField(column.original(row))),
    ...Object.values(columns).map(fieldWriter),
  ];

  let chunk = `${[...inputNames, ...ownNames].map(textField).join(",")}\n`;
  for (let row = 0; row < rowCount; row++) {
    let line = writers[0](row);
    for (let column = 1; column < writers.length; column++) line += `,${writers[column](row)}`;
    chunk += `${line || '""'}\n`;
    if (chunk.length < chunkLength) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk) yield chunk;
}

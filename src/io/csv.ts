/** Writes CSV a piece at a time. Text that a spreadsheet would run as a formula is kept as text. */
import { claimName, foldName } from "../data/column-names.ts";
import type { Column, Columns, Table } from "../data/table.ts";
import { withRoom } from "../math/arrays.ts";

const chunkLength = 1 << 16;
const knownPower = 14;
const numberLength = 40;
const [comma, newline, zero] = Array.from(",\n0", (character) => character.charCodeAt(0));
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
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

/** A piece of the file, as bytes: joining millions of short strings takes longer than making them. */
class Chunk {
  bytes: Uint8Array = new Uint8Array(1024);
  length = 0;

  /** Leaves room for a number and a separator, besides so many bytes. */
  reserve(count: number): void {
    if (this.length + count + numberLength > this.bytes.length)
      this.bytes = withRoom(this.bytes, this.length + count + numberLength);
  }

  addText(text: string): void {
    this.reserve(3 * text.length);
    const { bytes, length } = this;
    let i = 0;
    for (; i < text.length && text.charCodeAt(i) < 128; i++) bytes[length + i] = text.charCodeAt(i);
    this.length += i === text.length ? i : encoder.encodeInto(text, bytes.subarray(length)).written;
  }

  addDigits(whole: number): void {
    for (let power = 10; power <= whole; power *= 10) this.length++;
    for (let at = this.length++, left = whole | 0, isDone = false; !isDone; isDone = left === 0) {
      this.bytes[at--] = zero + (left % 10);
      left = (left / 10) | 0;
    }
  }

  take(): string {
    const text = decoder.decode(this.bytes.subarray(0, this.length));
    this.length = 0;
    return text;
  }
}

function isCount(value: number): boolean {
  return value >= 0 && value < 1e7 && (value | 0) === value;
}

type FieldWriter = (row: number) => void;

function inputWriter(column: Column, chunk: Chunk): FieldWriter {
  return (row) => {
    const end = column.copyDecimal?.(row, chunk.bytes, chunk.length) ?? -1;
    if (end < 0) chunk.addText(textField(column.original(row)));
    else chunk.length = end;
  };
}

function fieldWriter(values: Columns[string], chunk: Chunk): FieldWriter {
  if (values instanceof Float32Array) {
    // Probabilities take few distinct values, and toPrecision is slow. A Map would box each of them to look it up.
    const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
    const knownBits = new Int32Array(1 << knownPower);
    const known: string[] = Array(knownBits.length).fill("0");
    return (row) => {
      if (isCount(values[row])) return chunk.addDigits(values[row]);
      const place = Math.imul(bits[row], 0x9e3779b1) >>> (32 - knownPower);
      if (knownBits[place] !== bits[row]) [knownBits[place], known[place]] = [bits[row], singleField(values[row])];
      chunk.addText(known[place]);
    };
  }
  return (row) => {
    const value = values[row];
    if (typeof value !== "number") chunk.addText(textField(value));
    else if (isCount(value)) chunk.addDigits(value);
    else chunk.addText(numberField(value));
  };
}

/** Writes rows from `row` on until the chunk is full, and returns the next. */
function fill(chunk: Chunk, writers: readonly FieldWriter[], row: number, rowCount: number): number {
  do {
    const start = chunk.length;
    for (let column = 0; column < writers.length; column++) {
      chunk.reserve(0);
      if (column > 0) chunk.bytes[chunk.length++] = comma;
      writers[column](row);
    }
    if (chunk.length === start) chunk.addText('""');
    chunk.bytes[chunk.length++] = newline;
  } while (++row < rowCount && chunk.length < chunkLength);
  return row;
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
  const chunk = new Chunk();
  const writers = [
    ...inputColumns.map((column) => inputWriter(column, chunk)),
    ...Object.values(columns).map((values) => fieldWriter(values, chunk)),
  ];

  chunk.addText(`${[...inputNames, ...ownNames].map(textField).join(",")}\n`);
  for (let row = 0; row < rowCount; ) {
    row = fill(chunk, writers, row, rowCount);
    yield chunk.take();
  }
  if (chunk.length > 0) yield chunk.take();
}

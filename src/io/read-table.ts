/** Reads a table from bytes. The content tells the format, and each heavy reader is loaded only when it is needed. */
import { assembleTable, type TableParts } from "../data/assemble-table.ts";
import { InputError } from "../data/errors.ts";
import { withoutWithdrawnEvents } from "../data/event-types.ts";
import type { Table } from "../data/table.ts";
import { type ByteSource, ByteStream, blameFile, startsWith } from "./byte-stream.ts";
import { readDelimited } from "./delimited.ts";
import { toUtf8 } from "./encoding.ts";
import { FOREIGN_HEAD_BYTES, notATable, refuseForeign } from "./foreign-formats.ts";
import { gunzip } from "./gzip.ts";
import { ISC_HEAD_BYTES, iscLayout } from "./isc-catalogue.ts";
import { readJson } from "./json.ts";
import { spikesOfTable } from "./matrix/from-table.ts";
import type { ReadOptions } from "./read-options.ts";
import { refuseTotalRow } from "./total-row.ts";

/** HDF5 may leave room for another header before its own, as MATLAB's -v7.3 does. */
export const HDF5_HEAD_BYTES = 520;

export function isHdf5(head: Uint8Array): boolean {
  return [0, 512].some((start) => startsWith(head.subarray(start), "\x89HDF\r\n\x1a\n"));
}

async function readLevel5(input: ByteStream, options: ReadOptions): Promise<TableParts> {
  const { name } = input;
  const [{ parseLevel5 }, { matlabParts }] = await Promise.all([
    import("./matlab/level-5.ts"),
    import("./matlab/read-matlab.ts"),
  ]);
  const bytes = await input.gather("fileBytes");
  return blameFile(name, "a MATLAB file", async () => matlabParts(await parseLevel5(bytes, name), name, options));
}

async function readText(input: ByteStream, options: ReadOptions): Promise<TableParts> {
  const { name } = input;
  const notes: string[] = [];
  const text = new ByteStream(toUtf8(input, options.encoding, notes), name);
  const head = new TextDecoder().decode(await text.peek(4096));
  if (head.split("\0").length > 4) throw notATable(name);
  if (head === "") throw new InputError(`${name} is empty: it has no rows of data.`);
  const isQuakeMl = /^\s*</.test(head) && /<(\w+:)?quakeml[\s>]/.test(head);
  if (!isQuakeMl && /^\s*<(!doctype|html|\?xml)/i.test(head) && !iscLayout(await text.peek(ISC_HEAD_BYTES))) {
    throw new InputError(`${name} is a web page or XML other than QuakeML, not a table.`);
  }
  const isJson =
    /^\s*(\{\s*["}]|\[\s*([[{\]"]|-?[\d.]+\s*,))/.test(head) ||
    (/\.(json|geojson|jsonl|ndjson)(\.gz)?$/i.test(name) && /^\s*[[{/#`]/.test(head));
  const readRows = isJson && !options.delimiter ? readJson : readDelimited;
  const parts = isQuakeMl ? await (await import("./quakeml.ts")).readQuakeMl(text) : await readRows(text, options);
  return { ...parts, notes: [...notes, ...(parts.notes ?? [])] };
}

async function readParts(input: ByteStream, options: ReadOptions): Promise<TableParts> {
  const { name } = input;
  const head = await input.peek(FOREIGN_HEAD_BYTES);
  if (startsWith(head, "PAR1\x15"))
    return (await import("./parquet/read-parquet.ts")).readParquet(await input.gather("fileBytes"), name, options);
  if (startsWith(head, "\x93NUMPY"))
    return (await import("./npy.ts")).readNpy(await input.gather("fileBytes"), name, options);
  if (startsWith(head, "PK\x03\x04")) {
    return (await import("./xlsx/read-xlsx.ts")).readXlsx(await input.gather("wholeFileBytes"), name, options);
  }
  if (isHdf5(head))
    return (await import("./hdf5/read-hdf5.ts")).readHdf5(await input.gather("hdf5MemoryBytes"), name, options);
  // A MAT-file's header is any text, and then its version and byte order.
  if (["\0\x01IM", "\x01\0MI"].some((mark) => startsWith(head.subarray(124), mark))) return readLevel5(input, options);
  refuseForeign(head, name);
  return readText(input, options);
}

function nameOf(source: ByteSource): string {
  return source instanceof File ? source.name : "data";
}

/** Reads delimited text, JSON, JSON Lines, GeoJSON, QuakeML, Parquet, .npy, .xlsx, MATLAB, NWB or Picasso's HDF5, gzipped or not. `name` is for messages. */
export async function readTable(
  source: ByteSource,
  name: string = nameOf(source),
  options: ReadOptions = {},
): Promise<Table> {
  if (typeof source === "string") {
    throw new InputError("readTable takes bytes. Give a file's path to readPath, or text as new Blob([text]).");
  }
  const raw = new ByteStream(source, name);
  let input = raw;
  try {
    if (startsWith(await raw.peek(2), "\x1f\x8b")) input = new ByteStream(gunzip(raw), name);
    const table = assembleTable(name, await readParts(input, options), options);
    const spikes = spikesOfTable(table, options);
    if (spikes) return assembleTable(name, spikes, options);
    refuseTotalRow(table);
    return withoutWithdrawnEvents(table, options);
  } finally {
    await input.close();
  }
}

/** Reads one sheet of an Excel workbook. It goes through the CSV reader, which finds its header below any title. */
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import type { TableParts } from "../../data/assemble-table.ts";
import { cellText } from "../../data/cells.ts";
import { foldName } from "../../data/column-names.ts";
import { InputError } from "../../data/errors.ts";
import { checkLimit } from "../../data/limits.ts";
import { ByteStream, blameFile } from "../byte-stream.ts";
import { readDelimited } from "../delimited.ts";
import type { ReadOptions } from "../read-options.ts";
import { type FarSheet, findFarSheets } from "./far-cells.ts";

const WORKBOOK = "xl/workbook.xml";

/** Other formats that are zip archives, by a name inside. */
const OTHER_ARCHIVES: readonly (readonly [RegExp, string])[] = [
  [/^word\/|^ppt\//, "a Word or PowerPoint document, not a table"],
  [/^visio\//, "a Visio drawing, not a table"],
  [/^content\.xml$/, "an OpenDocument file. If it is a spreadsheet, save it as .xlsx or CSV"],
  [/\.npy$/, "a NumPy archive. Save one array with numpy.save"],
  [/\.kml$/, "a KMZ file. Export its points as GeoJSON or CSV"],
];

/** Looks at the archive's directory without unpacking anything. */
function checkArchive(bytes: Uint8Array, name: string): void {
  let size = 0;
  const entries: string[] = [];
  unzipSync(bytes, {
    filter(entry) {
      size += entry.originalSize;
      entries.push(entry.name);
      return false;
    },
  });
  if (!entries.includes(WORKBOOK)) {
    const known = OTHER_ARCHIVES.find(([inside]) => entries.some((entry) => inside.test(entry)))?.[1];
    throw new InputError(`${name} is ${known ?? "a zip archive but no .xlsx workbook. Unpack it, or save it as CSV"}.`);
  }
  checkLimit("wholeFileBytes", size, name);
}

/**
 * The workbook as the library can take it, with the far sheets emptied. It knows the flag for dates that count from
 * 1904 only as "1", and XML Schema allows "true" as well.
 */
function mended(
  bytes: Uint8Array<ArrayBuffer>,
  { readerVersion }: ReadOptions,
): { buffer: ArrayBuffer; far: FarSheet[] } {
  const files = unzipSync(bytes, { filter: ({ name }) => /\.(xml|rels)$/.test(name) });
  const far = findFarSheets(files);
  for (const { path } of far) files[path] = strToU8("<worksheet><sheetData/></worksheet>");
  const workbook = strFromU8(files[WORKBOOK]);
  const plain =
    readerVersion === 1 ? workbook : workbook.replace(/\bdate1904\s*=\s*(["'])\s*(true|1)\s*\1/, 'date1904="1"');
  const isSound = plain === workbook && far.length === 0;
  return {
    buffer: (isSound ? bytes : zipSync({ ...files, [WORKBOOK]: strToU8(plain) }, { level: 0 }).slice()).buffer,
    far,
  };
}

/** Excel holds times as fractions of a day, which the library rounds down, often to a millisecond before the second. */
function roundedTime(date: Date): Date {
  return date.getUTCMilliseconds() === 999 ? new Date(date.getTime() + 1) : date;
}

async function* asCsv(rows: readonly unknown[][]): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  const field = (value: unknown): string => {
    const text = cellText(value instanceof Date ? roundedTime(value) : value);
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  for (let start = 0; start < rows.length; start += 1000) {
    const lines = rows.slice(start, start + 1000).map((row) => `${row.map(field).join(",")}\n`);
    yield encoder.encode(lines.join(""));
  }
}

export async function readXlsx(
  bytes: Uint8Array<ArrayBuffer>,
  name: string,
  options: ReadOptions,
): Promise<TableParts> {
  const { sheets, far } = await blameFile(name, "an Excel workbook", async () => {
    checkArchive(bytes, name);
    const { buffer, far } = mended(bytes, options);
    return { sheets: await readWorkbook(buffer), far };
  });
  const farCellsOf = (sheet: string) => far.find((one) => (one.sheet ?? sheet) === sheet)?.cells;
  const filled = sheets.filter(({ sheet, data }) => data.length > 0 || farCellsOf(sheet));
  const wanted = options.sheet?.toString();
  const chosen =
    wanted === undefined
      ? (filled[0] ?? sheets[0])
      : (sheets.find(({ sheet }) => foldName(sheet) === foldName(wanted)) ?? sheets[Number(wanted) - 1]);
  const sheetNames = sheets.map(({ sheet }) => `"${sheet}"`).join(", ");
  if (!chosen) throw new InputError(`${name} has no sheet "${wanted ?? 1}". --sheet takes one of ${sheetNames}.`);
  const farCells = farCellsOf(chosen.sheet);
  if (farCells) {
    throw new InputError(
      `${name}: the sheet "${chosen.sheet}" is nearly empty, yet has values as far out as ${farCells.join(" and ")}. ` +
        "Delete what lies outside the table, or copy the table to a new sheet.",
    );
  }
  const parts = await readDelimited(new ByteStream(asCsv(chosen.data), name), {
    ...options,
    delimiter: ",",
    quotes: "yes",
  });
  if (wanted !== undefined || filled.length < 2) return parts;
  const evidence = `Read the sheet "${chosen.sheet}" of ${sheetNames}.`;
  return { ...parts, decisions: [{ key: "sheet", value: chosen.sheet, evidence, override: { sheet: null } }] };
}

/** Finds sheets with a value far from all others. The library fills in every cell between, at any cost in memory. */
import { strFromU8, type Unzipped } from "fflate";
import { Parser } from "saxen";

/** A sheet may have this many cells up to its last row and column, and this many more for each that holds a value. */
const ALLOWED = { cells: 5_000_000, perValue: 20 };
/** No spreadsheet has more. The library makes a list for each row up to the last, even an empty one. */
const MOST_ROWS = 2 ** 24;

export interface FarSheet {
  /** In the archive. */
  readonly path: string;
  readonly sheet: string | undefined;
  /** The addresses of the lowest and the rightmost value. */
  readonly cells: readonly string[];
}

type TagHandler = (tag: string, attributes: () => Record<string, string>) => void;

/** Faults in the XML are left for the library to report. */
function eachTag(bytes: Uint8Array | undefined, onTag: TagHandler): void {
  const parser = new Parser();
  parser.on("openTag", (tag, attributes, decode) =>
    onTag(tag.slice(tag.indexOf(":") + 1), () =>
      Object.fromEntries(
        Object.entries(attributes()).map(([key, value]) => [key.replace(/^.*:/, ""), decode(value ?? "")]),
      ),
    ),
  );
  parser.on("error", () => {});
  parser.write(strFromU8(bytes ?? new Uint8Array(0)));
  parser.end();
}

function columnNumber(letters: string): number {
  return Array.from(letters).reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);
}

/** A row's number, or the address of a cell that is not empty. A pattern is several times as quick as a parser. */
const PLACE =
  /<(?:\w+:)?(?:row\s[^<>]*?\br=["']([^"'<>]*)|c\s(?:[^<>]*?\s)?r=["']([A-Z]+)(\d+)["'][^<>]*(?<!\/)>\s*<(?!\/))/g;

function farCells(xml: string): string[] {
  let [values, height, width, lowest, rightmost] = [0, 0, 0, "", ""];
  for (const [, rowNumber, letters, digits] of xml.matchAll(PLACE)) {
    if (Number(rowNumber) > MOST_ROWS) return [`row ${rowNumber}`];
    if (letters === undefined) continue;
    values++;
    if (Number(digits) > height) [height, lowest] = [Number(digits), letters + digits];
    if (columnNumber(letters) > width) [width, rightmost] = [columnNumber(letters), letters + digits];
  }
  const isFar = height > MOST_ROWS || height * width > ALLOWED.cells + ALLOWED.perValue * values;
  return isFar ? [...new Set([lowest, rightmost])] : [];
}

function sheetAt(path: string, files: Unzipped): string | undefined {
  let [id, name]: (string | undefined)[] = [];
  eachTag(files["xl/_rels/workbook.xml.rels"], (tag, attributes) => {
    if (tag === "Relationship" && `/${path}`.endsWith(`/${attributes().Target?.replace(/^\//, "")}`))
      id = attributes().Id;
  });
  eachTag(files["xl/workbook.xml"], (tag, attributes) => {
    if (tag === "sheet" && attributes().id === id) name = attributes().name;
  });
  return name;
}

export function findFarSheets(files: Unzipped): FarSheet[] {
  return Object.entries(files).flatMap(([path, bytes]) => {
    const cells = path.endsWith(".xml") ? farCells(strFromU8(bytes)) : [];
    return cells.length > 0 ? [{ path, sheet: sheetAt(path, files), cells }] : [];
  });
}

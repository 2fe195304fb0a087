/** Reads CSV and its relatives: finds the layout from the start of the file, then streams the rows into columns. */
import type { TableParts } from "../data/assemble-table.ts";
import { ByteCells } from "../data/byte-cells.ts";
import { InputError } from "../data/errors.ts";
import { checkTableSize, limits } from "../data/limits.ts";
import type { ByteStream } from "./byte-stream.ts";
import { findDelimiter } from "./find-delimiter.ts";
import { findHeader, type Layout } from "./find-header.ts";
import type { ReadOptions } from "./read-options.ts";
import { RowPlaces } from "./row-places.ts";
import { commentMark, type FileHead, sampleRows } from "./row-sample.ts";
import { blanks, noDelimiter, RowScanner } from "./row-scanner.ts";

const [quote, hash, percent, slash, backtick] = [34, 35, 37, 47, 96];

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Takes the scanner's rows, keeps the data and counts the rest. */
class Body {
  readonly columns: ByteCells[];
  readonly places = new RowPlaces();
  private comments = 0;
  private emptyRows = 0;
  private shortRows = 0;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    private readonly isSpaced: boolean,
  ) {
    checkTableSize(0, layout.width, name);
    this.columns = Array.from({ length: layout.width }, () => new ByteCells());
  }

  add(row: RowScanner): void {
    if (row.rowNumber < this.layout.firstRow) return;
    const { bytes, starts, ends, fieldCount } = row;
    const { columns } = this;
    checkTableSize(row.rowNumber - this.layout.firstRow + 1, columns.length, this.name);
    let filled = fieldCount;
    while (filled > 0 && starts[filled - 1] === ends[filled - 1]) filled--;
    if (filled === 0) {
      if (fieldCount > 1 || bytes[starts[0] - 1] === quote) this.emptyRows++;
      return;
    }
    const first = bytes[starts[0]];
    if ((first === hash || first === percent || first === slash || first === backtick) && this.isComment(row)) {
      this.comments++;
      return;
    }
    if (filled > columns.length || (this.isSpaced && fieldCount < columns.length)) this.refuseWidth(row, filled);
    if (fieldCount < columns.length && this.layout.names?.[fieldCount] !== "") this.shortRows++;
    for (let column = 0; column < columns.length; column++) {
      if (column < filled) columns[column].pushBytes(row.view, starts[column], ends[column]);
      else columns[column].pushBytes(row.view, 0, 0);
    }
    this.places.add(row.rowNumber);
  }

  notes(): string[] {
    const notes: string[] = [];
    if (this.comments > 0) notes.push(`Skipped ${counted(this.comments, "comment line")} among the rows.`);
    if (this.emptyRows > 0) notes.push(`Skipped ${counted(this.emptyRows, "row")} of empty cells.`);
    if (this.shortRows > 0) notes.push(`The last cells of ${counted(this.shortRows, "short row")} count as missing.`);
    return notes;
  }

  /** Text may well start with `#`, so a row that fits a table of text is data. */
  private isComment(row: RowScanner): boolean {
    return commentMark.test(row.field(0)) && (this.layout.startsWithValue || row.fieldCount !== this.columns.length);
  }

  private refuseWidth(row: RowScanner, filled: number): never {
    throw new InputError(
      `${this.name}, row ${row.rowNumber}: found ${counted(filled, "value")} where the table has ` +
        `${counted(this.columns.length, "column")}. Quote any value that contains the delimiter, write NA for a ` +
        "missing one, or set the layout with --delimiter and --skip-rows.",
    );
  }
}

/** Enough of the file for several rows, however long they are. */
async function readHead(text: ByteStream, skipRows: number): Promise<FileHead> {
  for (let size = 1 << 18; ; size *= 4) {
    const bytes = await text.peek(size);
    const head = { name: text.name, bytes, isWhole: bytes.length < size, skipRows };
    if (head.isWhole || size > limits.lineBytes) return head;
    if (sampleRows(head, ",").filter((row) => !row.isComment).length >= 8) return head;
  }
}

export async function readDelimited(text: ByteStream, options: ReadOptions): Promise<TableParts> {
  const { name } = text;
  // Excel's way to declare the delimiter.
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(String.fromCharCode(...(await text.peek(8))))?.[1];
  const head = await readHead(text, options.skipRows ?? (declared ? 1 : 0));
  const delimiter = findDelimiter(head, { ...options, delimiter: options.delimiter ?? declared });
  const splitting = delimiter === blanks ? "spaces" : delimiter === noDelimiter ? "none" : "character";
  const hasHeader = typeof options.header === "string" ? options.header === "yes" : options.header;
  const layout = findHeader(sampleRows(head, delimiter), splitting, hasHeader);

  const body = new Body(name, layout, delimiter === blanks);
  const scanner = new RowScanner(name, delimiter, (row) => body.add(row));
  for await (const chunk of text) scanner.push(chunk);
  if (!scanner.finish()) {
    throw new InputError(`${name}, row ${scanner.rowNumber + 1}: a quote opens here and is never closed.`);
  }
  const { places } = body;
  return {
    columns: body.columns.map((cells, column) => ({ name: layout.names?.[column] ?? "", cells })),
    hasHeader: layout.names !== undefined,
    notes: [...layout.notes, ...body.notes()],
    place: (row) => `row ${places.of(row)}`,
    likelyMark: delimiter === ";" ? "," : undefined,
  };
}

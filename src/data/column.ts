/** Reads stored cells as numbers, times or labels, on demand, and says what is wrong with those that are not. */
import { categorise, tidyLabel } from "./categories.ts";
import { type Cells, quickValues, selectCells } from "./cells.ts";
import { splitName } from "./column-names.ts";
import { areDayNumbers, type EpochUnit, epochTimes } from "./epoch.ts";
import { InputError } from "./errors.ts";
import { type DateOrder, isDate, parseDate } from "./parse-date.ts";
import { type DecimalMark, evidentMark, isNumber, parseNumber, plainSpelling } from "./parse-number.ts";
import { type ReaderSettings, readsAsOf } from "./reader-version.ts";
import type { Categories, Column } from "./table.ts";

/** The user's answers to what cells can leave ambiguous. */
export interface CellOptions extends ReaderSettings {
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly epochUnit?: EpochUnit;
}

export interface ColumnContext {
  readonly options: CellOptions;
  locate(row: number): string;
  /** The decimal mark that the table as a whole points to, for a column that cannot tell by itself. */
  tableMark(): DecimalMark | undefined;
}

/** Spellings of a missing value in any column, and further ones among numbers and dates, where they cannot be names. */
const missingAnywhere = /^(|NA|N\/A|n\/a|#N\/A|<NA>|NaN|nan|NULL|null|\\N)$/;
const missingValue = /^(|na|n\/a|#n\/a|<na>|-?nan|nat|null|none|missing|\\n|[-–—.?]|--)$/i;

export function isMissingValue(text: string): boolean {
  return missingValue.test(text);
}

/** Up to about 400 cells that hold a value: the first ones, and others spread over the column. */
export function sampleCells(cells: Cells): string[] {
  const sample: string[] = [];
  const stride = Math.ceil(cells.length / 200) | 1;
  for (let row = 0; row < cells.length; row += sample.length < 200 ? 1 : stride) {
    const text = cells.text(row).trim();
    if (!isMissingValue(text)) sample.push(text);
  }
  return sample;
}

function kindOf(sample: readonly string[]): Column["kind"] {
  const numbers = sample.filter(isNumber).length;
  if (numbers > 0 && 2 * numbers >= sample.length) return "number";
  const dates = sample.filter(isDate).length;
  return dates > 0 && 2 * dates >= sample.length ? "date" : "text";
}

function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Lets a caller that was asked to drop incomplete rows learn which column has them. */
export class MissingValueError extends InputError {
  constructor(
    message: string,
    readonly column: Column,
  ) {
    super(message);
  }
}

export class CellColumn implements Column {
  readonly key: string;
  readonly unit: string | undefined;
  private knownKind: Column["kind"] | undefined;
  private knownMark: DecimalMark | "either" | "doubtful" | undefined;
  private knownNumbers: Float64Array | undefined;
  private knownTimes: Float64Array | undefined;
  private knownCategories: Categories | undefined;

  constructor(
    readonly name: string,
    readonly cells: Cells,
    readonly context: ColumnContext,
  ) {
    ({ key: this.key, unit: this.unit } = splitName(name));
  }

  get kind(): Column["kind"] {
    this.knownKind ??= this.cells.kind ?? kindOf(sampleCells(this.cells));
    return this.knownKind;
  }

  text(row: number): string {
    const text = this.original(row).trim();
    return text.length <= 7 && (this.kind === "text" ? missingAnywhere : missingValue).test(text) ? "" : text;
  }

  original(row: number): string {
    const text = this.cells.text(row);
    if (this.kind !== "number" || this.cells.kind === "number") return text;
    const mark = this.mark();
    if (mark === "either" || mark === "doubtful") return text;
    return plainSpelling(text, mark) ?? text;
  }

  copyDecimal(row: number, out: Uint8Array, at: number): number {
    return this.cells.copyDecimal && this.mark() !== "," ? this.cells.copyDecimal(row, out, at) : -1;
  }

  numbers(): Float64Array {
    if (this.knownNumbers) return this.knownNumbers;
    const { cells } = this;
    const mark = this.mark();
    const values =
      mark === "doubtful" || cells.kind === "date"
        ? new Float64Array(cells.length).fill(Number.NaN)
        : quickValues(cells, mark === "," ? "," : ".");
    for (let row = 0; row < values.length; row++) {
      if (!Number.isFinite(values[row])) values[row] = this.unusualNumber(row);
    }
    this.knownNumbers = values;
    return values;
  }

  times(): Float64Array {
    this.knownTimes ??= this.kind === "number" ? this.numberedTimes() : this.dates();
    return this.knownTimes;
  }

  categories(): Categories {
    this.knownCategories ??= categorise(
      this.cells.length,
      (row) => this.text(row) || this.refuseMissing(row),
      readsAsOf(3, this.context.options) ? tidyLabel : undefined,
    );
    return this.knownCategories;
  }

  select(rows: Int32Array): Column {
    const locate = (row: number): string => this.context.locate(rows[row]);
    const column = new CellColumn(this.name, selectCells(this.cells, rows), { ...this.context, locate });
    column.knownKind = this.kind;
    column.knownMark = this.mark();
    return column;
  }

  /**
   * "either" lets each cell speak for itself, with `1.234` read as usual. "doubtful" is for a column of such cells in
   * a table with decimal commas, where the point may well group thousands.
   */
  private mark(): DecimalMark | "either" | "doubtful" {
    if (this.knownMark) return this.knownMark;
    this.knownMark = this.cells.kind === "number" ? "." : this.context.options.decimal;
    if (this.knownMark) return this.knownMark;
    const sample = sampleCells(this.cells);
    this.knownMark = evidentMark(sample);
    if (this.knownMark) return this.knownMark;
    if (sample.some((text) => text.includes(","))) this.knownMark = this.context.tableMark();
    else if (sample.some((text) => text.includes(".")) && this.context.tableMark() === ",") this.knownMark = "doubtful";
    this.knownMark ??= "either";
    return this.knownMark;
  }

  private unusualNumber(row: number): number {
    const text = this.cells.text(row).trim();
    if (isMissingValue(text)) this.refuseMissing(row);
    const mark = this.mark();
    const [withPoint, withComma] = [parseNumber(text, "."), parseNumber(text, ",")];
    let value = mark === "," ? withComma : withPoint;
    if (mark === "either" || mark === "doubtful") {
      if (Number.isNaN(withPoint)) value = withComma;
      else if (Math.abs(withPoint - withComma) > 0 && (mark === "doubtful" || text.includes(","))) {
        this.refuse(row, `which could be ${withPoint} or ${withComma}. Pass --decimal . or --decimal , to settle it`);
      }
    }
    if (Number.isFinite(value)) return value;
    if (!Number.isNaN(value)) this.refuse(row, "which is infinite, not a finite number");
    if (isNumber(text)) this.refuse(row, `but the column's decimal mark is "${mark}" (--decimal sets it)`);
    return this.refuse(row, "which is not a number");
  }

  private numberedTimes(): Float64Array {
    const { epochUnit } = this.context.options;
    if (!epochUnit && this.key.includes("date") && areDayNumbers(this.numbers(), this.unit)) {
      this.refuse(
        0,
        "a day number. Pass --epoch-unit excel for a spreadsheet's, or --epoch-unit days for days since 1970",
      );
    }
    return epochTimes(this.numbers(), epochUnit, this.unit);
  }

  private storedTimes(): Float64Array {
    const times = quickValues(this.cells, ".");
    const gap = times.findIndex(Number.isNaN);
    return gap < 0 ? times : this.refuseMissing(gap);
  }

  private dates(): Float64Array {
    if (this.cells.kind === "date") return this.storedTimes();
    const order = this.context.options.dateOrder ?? this.evidentOrder();
    const times = new Float64Array(this.cells.length);
    let previous = { text: "", time: Number.NaN };
    for (let row = 0; row < times.length; row++) {
      const text = this.cells.text(row).trim();
      if (isMissingValue(text)) this.refuseMissing(row);
      if (text !== previous.text) previous = { text, time: parseDate(text, order) };
      times[row] = previous.time;
      if (!Number.isNaN(times[row])) continue;
      if (isDate(text)) this.refuse(row, `which is not a date in the column's order, ${order} (--date-order sets it)`);
      this.refuse(row, "which is not a date such as 2013-02-28 or 2013-02-28T14:30:00Z");
    }
    return times;
  }

  /** The first date that can be read in only one order settles it. Dotted dates put the day first wherever they are used. */
  private evidentOrder(): DateOrder {
    let ambiguousRow = -1;
    for (let row = 0; row < this.cells.length; row++) {
      const text = this.cells.text(row).trim();
      if (/^\d{4}/.test(text)) continue;
      const [dayFirst, monthFirst] = [parseDate(text, "dmy"), parseDate(text, "mdy")];
      if (Number.isNaN(dayFirst) !== Number.isNaN(monthFirst)) return Number.isNaN(dayFirst) ? "mdy" : "dmy";
      if (ambiguousRow < 0 && Math.abs(dayFirst - monthFirst) > 0 && !/^\d+\./.test(text)) ambiguousRow = row;
    }
    if (ambiguousRow < 0) return "dmy";
    return this.refuse(
      ambiguousRow,
      "which could have the day or the month first, and no other row tells. Pass --date-order dmy or --date-order mdy",
    );
  }

  private refuse(row: number, cause: string): never {
    const value = quote(this.cells.text(row).trim());
    throw new InputError(`${this.context.locate(row)}: column "${this.name}" holds ${value}, ${cause}.`);
  }

  private refuseMissing(row: number): never {
    let others = 0;
    for (let later = row + 1; later < this.cells.length; later++) if (this.text(later) === "") others++;
    const more = others > 0 ? `, here and in ${others} more ${others === 1 ? "row" : "rows"}` : "";
    throw new MissingValueError(
      `${this.context.locate(row)}: column "${this.name}" has a missing value${more}. ` +
        "Pass --missing drop to leave such rows out and count them.",
      this,
    );
  }
}

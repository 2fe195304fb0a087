/** Finds a table's times, authors and words. */

import { categorise, categoriseNames } from "../../data/categories.ts";
import { columnDecision } from "../../data/column-decision.ts";
import { hasPosition } from "../../data/coordinates/positions.ts";
import { areCompactDays } from "../../data/epoch.ts";
import { InputError } from "../../data/errors.ts";
import { findColumn, guessColumn } from "../../data/find-column.ts";
import { wholeTimeOf, withItsDate } from "../../data/joined-time.ts";
import { dayNumberNotes, hasStatedEpoch } from "../../data/numbered-dates.ts";
import { readsAsOf } from "../../data/reader-version.ts";
import type { Categories, Column, Table } from "../../data/table.ts";
import { indices } from "../../math/arrays.ts";
import { readAxis } from "../../process/axes.ts";
import type { Reasons, Selection } from "../../process/dataset.ts";
import { REPEATED } from "../../process/repeats.ts";
import { selectPostings } from "./postings.ts";
import { placeTimes } from "./resolution.ts";
import type { DocumentSettings } from "./settings.ts";
import type { Texts } from "./texts.ts";
import { tokenise } from "./tokenise.ts";
import { EVERY_COLUMN, fieldsOf, readWordCounts, wordColumns } from "./word-counts.ts";

export interface DocumentSelection extends Selection {
  readonly source: string;
  readonly texts: Texts;
  /** The column to quote a document from, if there is text. */
  readonly quotedColumn: string | undefined;
  /** With repeats: for each row, the one that is fitted in its place. */
  readonly firstPostings: Int32Array | undefined;
}

const TIME_KEYS = "time date datetime timestamp published published_at created_at created day t year".split(" ");
const AUTHOR_KEYS = "author member sender from user username screen_name speaker byline source entity".split(" ");
const TITLE_KEYS = ["title", "headline", "subject"];
const BODY_KEYS = "text full_text body content lead abstract summary message description tweet".split(" ");
const COUNT_KEYS = ["counts", "word_counts", "wordCounts", "words", "bow"];
const COLUMN_TITLES = [
  ["time", "Times"],
  ["author", "Authors"],
  ["text", "Text"],
  ["counts", "Counts of words"],
] as const;
const NO_AUTHORS = "none";
const UNKNOWN_AUTHOR = "(unknown)";
/** With fewer columns of numbers than this, a table is not taken for word counts unasked. */
const LEAST_WORD_COLUMNS = 3;

function usualTime(table: Table): Column | undefined {
  return guessColumn(table, TIME_KEYS) ?? table.columns.find(({ kind }) => kind === "date");
}

function usualText(table: Table): Column[] {
  return [TITLE_KEYS, BODY_KEYS]
    .flatMap((keys) => guessColumn(table, keys) ?? [])
    .filter(({ kind }) => kind === "text");
}

function usualCounts(table: Table): string | undefined {
  const column = guessColumn(table, COUNT_KEYS);
  return (
    COUNT_KEYS.find((key) => fieldsOf(table, key).length > 0) ?? (column?.kind === "text" ? column.name : undefined)
  );
}

/** A table with times and words, and no coordinates. */
export function looksLikeDocuments(table: Table, settings: DocumentSettings): boolean {
  if (settings.time === undefined && !usualTime(table)) return false;
  if (usualCounts(table) !== undefined) return true;
  if (usualText(table).length === 0 || guessColumn(table, ["x", "longitude", "lon", "lng"])) return false;
  return settings.readerVersion === 1 || !hasPosition(table);
}

function chooseWords(
  table: Table,
  { text, counts }: DocumentSettings,
  used: readonly (Column | undefined)[],
): Pick<DocumentSettings, "text" | "counts"> {
  if (text && counts !== undefined) throw new InputError('Give either "text" or "counts", not both.');
  if (counts !== undefined) return { counts };
  const named = usualCounts(table);
  if (!text && named !== undefined) return { counts: named };
  const columns = text?.map((name) => findColumn(table, name)) ?? usualText(table);
  if (columns.length > 0) return { text: columns.map(({ name }) => name) };
  if (wordColumns(table, used).length >= LEAST_WORD_COLUMNS) return { counts: EVERY_COLUMN };
  throw new InputError(`${table.name} has no column that looks like text. Name it with --text, or use --counts.`);
}

function counted(table: Table, rows: ArrayLike<number>, one: string, many: string): string {
  return `${rows.length} ${rows.length === 1 ? one : many} (first: ${table.locate(rows[0])})`;
}

function readAuthors(table: Table, column: Column, { readerVersion }: DocumentSettings, remarks: Reasons): Categories {
  const missing = indices(table.rowCount).filter((row) => column.text(row) === "");
  if (missing.length > 0) {
    const documents = counted(table, missing, "document has no author", "documents have no author");
    remarks.warnings.push(`${documents}. They count as one author, "${UNKNOWN_AUTHOR}".`);
  }
  return (readerVersion === 1 ? categorise : categoriseNames)(
    table.rowCount,
    (row) => column.text(row) || UNKNOWN_AUTHOR,
  );
}

function warnOfEmpties(table: Table, texts: Texts, remarks: Reasons): void {
  const empty = indices(table.rowCount).filter((row) => texts.starts[row] === texts.starts[row + 1]);
  if (empty.length > 0) {
    const documents = counted(table, empty, "document has an empty text", "documents have an empty text");
    remarks.warnings.push(`${documents}. Such a document is placed by its time and author alone.`);
  }
}

export function selectDocuments(
  table: Table,
  settings: DocumentSettings,
  remarks: Reasons,
): { selection: DocumentSelection; settings: DocumentSettings } {
  const named = settings.time === undefined ? usualTime(table) : findColumn(table, settings.time);
  if (!named) throw new InputError(`${table.name} has no column that looks like a time. Name it with --time.`);
  const isWholeWanted = settings.time === undefined && readsAsOf(3, settings);
  const time = (isWholeWanted && wholeTimeOf(table, named)) || withItsDate(table, named);
  let author: Column | undefined;
  if (settings.author === undefined) author = guessColumn(table, AUTHOR_KEYS);
  else if (settings.author !== NO_AUTHORS) author = findColumn(table, settings.author);
  const { text, counts } = chooseWords(table, settings, [time, author]);
  const names = { time: time.name, author: author?.name ?? NO_AUTHORS, ...(text ? { text } : { counts }) };
  for (const [key, title] of COLUMN_TITLES) {
    const value = { text, counts, ...names }[key];
    if (value !== undefined && settings[key] === undefined) remarks.decisions.push(columnDecision(key, title, value));
  }

  const [axis, recorded] = readAxis(
    time,
    time.kind !== "number" ||
      hasStatedEpoch(time, settings) ||
      (settings.readerVersion !== 1 && areCompactDays(time.numbers())),
  );
  if (axis.kind !== "date") remarks.notes.push(...dayNumberNotes(time));
  const { times, window, padding } = placeTimes(axis, recorded, settings.window);
  const columns = text?.map((name) => findColumn(table, name)) ?? [];
  const texts =
    counts === undefined
      ? tokenise(table, columns, settings.vocabulary)
      : readWordCounts(table, counts, [time, author]);
  warnOfEmpties(table, texts, remarks);
  const { firstPostings, ...copies } = selectPostings(table, { texts, axis, times }, { ...settings, window }, remarks);
  const marks = author && readAuthors(table, author, settings, remarks);
  return {
    selection: {
      axes: [axis],
      coordinates: [times],
      padding,
      marks,
      rows: firstPostings && indices(table.rowCount).filter((row) => firstPostings[row] === row),
      filterReason: REPEATED,
      firstPostings,
      source: table.name,
      texts,
      quotedColumn: text?.[0],
    },
    settings: { ...names, ...copies, ...(window && { window }) },
  };
}

/** Reads documents that come as word counts. */
import { InputError } from "../../data/errors.ts";
import { findColumn } from "../../data/find-column.ts";
import type { Column, Table } from "../../data/table.ts";
import { type Texts, TextsBuilder } from "./texts.ts";
import { fold } from "./tokenise.ts";

/** In `counts`: every column of numbers that has no other use is a word. */
export const EVERY_COLUMN = "*";
const NOT_WORDS = /^(|id|doc|doc_?id|document|document_?id|index|row|cluster|column\d+|unnamed: \d+)$/;
/** `word:2`, `word=2` or `"two words": 2`, as in JSON. */
const PAIR = /(?:"([^"]*)"|'([^']*)'|([^\s,;{}]+))\s*[:=]\s*([^\s,;{}]+)/g;

function readCount(table: Table, row: number, word: string, text: string): number {
  const count = Number(text);
  if (Number.isInteger(count) && count >= 0) return count;
  throw new InputError(`${table.locate(row)}: the count of "${word}" is "${text}", not a whole number of 0 or more.`);
}

function fromPairs(table: Table, column: Column): Texts {
  const builder = new TextsBuilder(table.name);
  for (let row = 0; row < table.rowCount; row++) {
    const rest = column.text(row).replace(PAIR, (_, quoted, singleQuoted, bare, count) => {
      const word: string = quoted ?? singleQuoted ?? bare;
      builder.add(builder.numberOf(fold(word)), readCount(table, row, word, count));
      return "";
    });
    const stray = rest.match(/[^\s,;{}]{1,60}/);
    if (stray) throw new InputError(`${table.locate(row)}: ${column.name} has "${stray[0]}" where word:count belongs.`);
    builder.endDocument();
  }
  return builder.finish();
}

function fromColumns(table: Table, columns: readonly Column[], prefixLength: number): Texts {
  const builder = new TextsBuilder(table.name);
  const names = columns.map(({ name }) => name.slice(prefixLength));
  const words = names.map((name) => builder.numberOf(fold(name)));
  for (let row = 0; row < table.rowCount; row++) {
    for (let i = 0; i < columns.length; i++) {
      const text = columns[i].text(row);
      if (text !== "" && text !== "0") builder.add(words[i], readCount(table, row, names[i], text));
    }
    builder.endDocument();
  }
  return builder.finish();
}

/** The columns that a JSON object called `name` was flattened to. */
export function fieldsOf(table: Table, name: string): Column[] {
  return table.columns.filter((column) => column.name.startsWith(`${name}.`));
}

/** The columns of numbers that could each be a word. */
export function wordColumns(table: Table, used: readonly (Column | undefined)[]): Column[] {
  return table.columns.filter(
    (column) => column.kind === "number" && !used.includes(column) && !NOT_WORDS.test(column.key),
  );
}

export function readWordCounts(table: Table, name: string, used: readonly (Column | undefined)[]): Texts {
  if (name === EVERY_COLUMN) return fromColumns(table, wordColumns(table, used), 0);
  const fields = fieldsOf(table, name);
  return fields.length > 0 ? fromColumns(table, fields, name.length + 1) : fromPairs(table, findColumn(table, name));
}

/** Splits raw text into words, in any script. */
import type { Column, Table } from "../../data/table.ts";
import { type Texts, TextsBuilder } from "./texts.ts";

/** A fixed locale keeps the words from depending on the machine's. Word boundaries are the same in nearly all. */
const LOCALE = "en";
/** The segmenter's time grows with the square of a string's length, so it gets pieces of at most 400 characters. */
const PIECES = /\S{1,400}/gu;
const PLAIN_WORD = /^[a-z0-9]+$/;
const LINK_OR_TIMESTAMP = /^\W*(https?:\/\/|www\.|\d{4}-\d\d-\d\dt\d)/;
const MARKUP = /<\/?[a-z][^<>]{0,400}>|&(?:[a-z]{2,8}|#x?[\da-f]{1,6});/g;
const MOST_REMEMBERED_PIECES = 1_000_000;

/** The spelling under which words are compared. */
export function fold(text: string): string {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[’‘]/g, "'")
    .replace(/\u00ad|(?<=i)\u0307/g, "");
}

function splitPiece(piece: string, segmenter: Intl.Segmenter): string[] {
  if (PLAIN_WORD.test(piece)) return [piece];
  if (LINK_OR_TIMESTAMP.test(piece)) return [];
  const words: string[] = [];
  for (const { segment, isWordLike } of segmenter.segment(piece)) {
    // An English possessive and a French or Italian elided article are not part of the word.
    if (isWordLike) words.push(segment.replace(/'s$|^(?:[cdjlmnst]|qu|un|[dn][ae]ll|all)'(?=..)/g, ""));
  }
  return words;
}

/** The words of each row's `columns`. A word of `whole` is never split, whatever its hyphens or signs. */
export function tokenise(table: Table, columns: readonly Column[], whole: readonly string[] = []): Texts {
  const segmenter = new Intl.Segmenter(LOCALE, { granularity: "word" });
  const builder = new TextsBuilder(table.name);
  const unsplit = new Set(whole.map(fold));
  const known = new Map<string, number[]>();
  for (let row = 0; row < table.rowCount; row++) {
    for (const column of columns) {
      for (const piece of fold(column.text(row)).replace(MARKUP, " ").match(PIECES) ?? []) {
        let words = known.get(piece);
        if (!words) {
          words = (unsplit.has(piece) ? [piece] : splitPiece(piece, segmenter)).map((word) => builder.numberOf(word));
          if (known.size < MOST_REMEMBERED_PIECES) known.set(piece, words);
        }
        for (const word of words) builder.add(word);
      }
    }
    builder.endDocument();
  }
  return builder.finish();
}

/**
 * Finds the texts that were posted again. Copies are no independent evidence of an event, so the first posting is fitted
 * and the others share its label. This comes before the fit, and is no part of the posterior.
 */
import { indices, sum } from "../../math/arrays.ts";
import { logGamma } from "../../math/special.ts";
import { type Texts, wordsOf } from "./texts.ts";

/** Equal texts are copies only if chance would give a corpus such a pair less often than this. */
const MOST_COINCIDENCES = 0.01;
/** Opens a retweet, followed by the name of the first author. */
const RETWEET = "rt";

export interface Postings {
  readonly texts: Texts;
  readonly times: Float64Array;
  /** A text that comes again this long after its first posting is a new one. */
  readonly span: number;
  /** Of copies, the one that comes first in this order stands for all. */
  compare(a: number, b: number): number;
  /** Rows of different groups are never copies. */
  readonly groups?: Int32Array;
  /** Whether a word's frequency counts every copy, so that a text which is posted often enough seems likely. */
  readonly countsCopies: boolean;
}

/** Whether words are too unlikely, in any order and at their frequencies in `rows`, to be written twice. */
function unlikelinessTest(texts: Texts, rows: Iterable<number>): (text: Int32Array) => boolean {
  const uses = new Int32Array(texts.spellings.length);
  for (const row of rows) for (const word of wordsOf(texts, row)) uses[word]++;
  const total = sum(uses);
  const logMost = Math.log(MOST_COINCIDENCES) - 2 * Math.log(texts.starts.length);
  return (text) => {
    const sorted = text.toSorted();
    let logChance = logGamma(text.length + 1);
    for (let i = 0, run = 0; i < sorted.length; i++) {
      run = sorted[i] === sorted[i - 1] ? run + 1 : 1;
      logChance += Math.log(uses[sorted[i]] / total / run);
    }
    return logChance < logMost;
  };
}

/** For each row, the row that stands for its text. Case, punctuation, markup and links make no difference. */
export function findFirstPostings({ texts, times, span, compare, groups, countsCopies }: Postings): Int32Array {
  const firsts = indices(texts.starts.length - 1);
  const retweet = texts.spellings.indexOf(RETWEET);
  const bodyOf = (row: number): Int32Array => {
    const words = wordsOf(texts, row);
    return words[0] === retweet ? words.subarray(2) : words;
  };
  const byHash = new Map<number, number[][]>();
  for (const row of firsts.toSorted((a, b) => times[a] - times[b])) {
    const words = bodyOf(row);
    if (words.length === 0) continue;
    let hash = groups?.[row] ?? 0;
    for (const word of words) hash = (Math.imul(hash ^ (hash >>> 15) ^ word, 0x2c1b3c6d) + 1) | 0;
    const alike = byHash.get(hash);
    const equal = alike?.find(([other]) => groups?.[other] === groups?.[row] && bodyOf(other).join() === words.join());
    if (equal) equal.push(row);
    else if (alike) alike.push([row]);
    else byHash.set(hash, [[row]]);
  }
  const equals = [...byHash.values()].flat();
  const isUnlikely = unlikelinessTest(texts, countsCopies ? firsts : equals.map(([first]) => first));
  for (const rows of equals) {
    if (rows.length === 1 || !isUnlikely(bodyOf(rows[0]))) continue;
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      while (end < rows.length && times[rows[end]] - times[rows[start]] <= span) end++;
      const copies = rows.slice(start, end).sort(compare);
      for (const row of copies) firsts[row] = copies[0];
    }
  }
  return firsts;
}

/**
 * Measures how long bursts of words last, from the lags between documents of different authors that share a word.
 *
 * Standing topics are shared at every lag, and events only at short ones. So the excess of such pairs within a lag
 * grows in step with the lag at first, and levels off past the events' own scale. Divided by a power of the pairs that
 * chance would give, it peaks and falls. For Gaussian events the fall is clear at about four standard deviations.
 */
import { indices } from "../../math/arrays.ts";
import type { Corpus } from "./corpus.ts";
import { indexWords } from "./word-index.ts";

const LAG_FACTOR = 1.25;
/** The shortest lag tried takes in this many neighbours of a typical document. */
const LEAST_NEIGHBOURS = 1;
/** An excess of fewer standard deviations than this is no evidence of bursts. */
const LEAST_DEVIATIONS = 8;
const EXPONENT = 0.7;
const FALL = 0.8;

/** Counts the pairs of a time-ordered list of documents that have different writers and lie within a lag. */
function pairCounter(times: Float64Array, writers: Int32Array): (documents: Int32Array, lag: number) => number {
  const recent = new Int32Array(writers.reduce((most, writer) => Math.max(most, writer + 1), 0));
  return (documents, lag) => {
    let pairs = 0;
    let first = 0;
    for (let i = 0; i < documents.length; i++) {
      while (times[documents[i]] - times[documents[first]] > lag) recent[writers[documents[first++]]]--;
      pairs += i - first - recent[writers[documents[i]]]++;
    }
    for (; first < documents.length; first++) recent[writers[documents[first]]] = 0;
    return pairs;
  };
}

/** The longest lag before that fall, or undefined if there are no bursts. `times` are the fitted ones, in order. */
export function burstLag(
  corpus: Corpus,
  times: Float64Array,
  authors: Int32Array,
  resolution: number,
): number | undefined {
  const all = indices(times.length);
  const hasAuthors = all.some((document) => authors[document] !== authors[0]);
  const countPairs = pairCounter(times, hasAuthors ? authors : all);
  const { starts, documents } = indexWords(corpus, corpus.shares.length, times.length);
  const lists = corpus.vocabulary
    .map((_, word) => documents.subarray(starts[word], starts[word + 1]))
    .filter(({ length }) => length > 1);
  // Dividing by a word's uses gives each use the same say, however common the word.
  const sharedWithin = (lag: number, power: number = 1): number =>
    lists.reduce((total, list) => total + countPairs(list, lag) / list.length ** power, 0);
  const [pairs, shared, squares] = [countPairs(all, Infinity), sharedWithin(Infinity), sharedWithin(Infinity, 2)];
  const span = times[times.length - 1] - times[0];
  let best = 0;
  let found: number | undefined;
  let last = 0;
  for (let wanted = span / 1e6; wanted > 0 && wanted < span / 2; wanted *= LAG_FACTOR) {
    // On a grid, the lags of up to n steps stand for those of up to n and a half.
    const lag = (Math.floor(wanted / resolution) + 0.5) * resolution;
    if (lag === last) continue;
    last = lag;
    const chance = countPairs(all, lag) / pairs;
    if (!(chance * pairs >= LEAST_NEIGHBOURS * times.length && chance < 1)) continue;
    const excess = sharedWithin(lag) - chance * shared;
    const isClear = excess > LEAST_DEVIATIONS * Math.sqrt(chance * (1 - chance) * squares);
    const score = isClear ? excess / chance ** EXPONENT : 0;
    if (score < FALL * best) break;
    best = Math.max(best, score);
    if (isClear) found = lag;
  }
  return found;
}

/** Chooses the vocabulary from the fitted documents, and writes every document in it. */
import { InputError } from "../../data/errors.ts";
import type { Remarks } from "../../process/dataset.ts";
import type { DocumentSelection } from "./columns.ts";
import type { DocumentSettings } from "./settings.ts";
import { detectLanguage, stopWordsOf } from "./stop-words.ts";
import { type Texts, type WordLists, wordsOf } from "./texts.ts";
import { fold } from "./tokenise.ts";

/** Documents in the dataset's order. Words are numbered from the rarest, and each document's are sorted. */
export interface Corpus extends WordLists {
  readonly vocabulary: readonly string[];
  /** For each entry of `words`, how many times its document has used that word already. */
  readonly repeats: Int32Array;
  /** Each word's share of the fitted documents' words. */
  readonly shares: Float64Array;
}

/** A word in one document alone links it to no other. */
const MIN_DOCUMENTS = 2;
/**
 * A writer repeats words far more than any shared distribution explains, which would make each document an event of
 * its own. So a word counts once, unless a document has this share of the vocabulary and only counts tell it apart.
 */
const DENSE_COVERAGE = 0.25;
const LETTER = /\p{L}/u;

/** Shares of a total, with half a count added to each so that none is zero. */
export function sharesOf(counts: Float64Array): Float64Array {
  const total = counts.reduce((sum, count) => sum + count + 0.5, 0);
  return counts.map((count) => (count + 0.5) / total);
}

/** For each spelling, its occurrences in `rows` and the number of those rows that have it. */
function tally(texts: Texts, rows: Int32Array): { uses: Int32Array; documents: Int32Array } {
  const uses = new Int32Array(texts.spellings.length);
  const documents = new Int32Array(uses.length);
  const lastRow = new Int32Array(uses.length).fill(-1);
  for (const row of rows) {
    for (const word of wordsOf(texts, row)) {
      uses[word]++;
      if (lastRow[word] !== row) documents[word]++;
      lastRow[word] = row;
    }
  }
  return { uses, documents };
}

/** The spellings that pass every filter, and the settings that were filled in. */
function chooseWords(
  { texts, source }: DocumentSelection,
  { uses, documents }: ReturnType<typeof tally>,
  documentCount: number,
  settings: DocumentSettings,
): { words: string[]; filled: DocumentSettings } {
  const { spellings } = texts;
  const isText = settings.counts === undefined;
  let left = [...spellings.keys()].filter((word) => uses[word] > 0);
  if (left.length === 0) throw new InputError(`${source}: the vocabulary is empty, because every text is empty.`);
  const { minDocuments = MIN_DOCUMENTS, maxDocumentShare = 1 } = settings;
  let { stopWords = isText ? "auto" : "none" } = settings;
  if (stopWords === "auto") stopWords = detectLanguage(new Map(left.map((word) => [spellings[word], uses[word]])));
  const stopped = stopWordsOf(stopWords);
  const filters: [string, (word: number) => boolean][] = [
    ['are numbers (list them in "vocabulary" to keep them)', (word) => !isText || LETTER.test(spellings[word])],
    ['are stop words (see "stopWords")', (word) => !stopped.has(spellings[word])],
    [`are in fewer than ${minDocuments} documents (see "minDocuments")`, (word) => documents[word] >= minDocuments],
    [
      `are in more than ${maxDocumentShare} of the documents (see "maxDocumentShare")`,
      (word) => documents[word] <= maxDocumentShare * documentCount,
    ],
  ];
  const total = left.length;
  const causes = filters.flatMap(([cause, passes]) => {
    const before = left.length;
    left = left.filter(passes);
    return before > left.length ? [`${before - left.length} ${cause}`] : [];
  });
  if (left.length === 0) {
    throw new InputError(`${source}: the vocabulary is empty. Of its ${total} different words, ${causes.join("; ")}.`);
  }
  return { words: left.map((word) => spellings[word]), filled: { stopWords, minDocuments } };
}

/** `rows` are the dataset's, of which the first `count` are fitted. */
export function buildCorpus(
  selection: DocumentSelection,
  rows: Int32Array,
  count: number,
  settings: DocumentSettings,
  remarks: Remarks,
): { corpus: Corpus; filled: DocumentSettings } {
  const { texts, source } = selection;
  const tallies = tally(texts, rows.subarray(0, count));
  const { words: chosen, filled } = settings.vocabulary
    ? { words: [...new Set(settings.vocabulary.map(fold))], filled: {} }
    : chooseWords(selection, tallies, count, settings);
  const known = new Map(texts.spellings.map((spelling, word) => [spelling, word]));
  const tallied = (counts: Int32Array, word: string): number => counts[known.get(word) ?? counts.length] ?? 0;
  const coverage = chosen.reduce((total, word) => total + tallied(tallies.documents, word), 0) / count / chosen.length;
  const { countRepeats = Boolean(settings.vocabulary ?? settings.wordRate) || coverage > DENSE_COVERAGE } = settings;
  const ranked = chosen
    .map((word) => ({ word, count: tallied(countRepeats ? tallies.uses : tallies.documents, word) }))
    .sort((a, b) => a.count - b.count || (a.word < b.word ? -1 : 1));
  if (ranked[ranked.length - 1].count === 0) {
    throw new InputError(`${source}: the vocabulary is empty, because no word of "vocabulary" occurs in the texts.`);
  }
  const numbers = new Map(ranked.map(({ word }, number) => [word, number]));
  const renumbered = Int32Array.from(texts.spellings, (spelling) => numbers.get(spelling) ?? -1);

  const starts = new Int32Array(rows.length + 1);
  const words = new Int32Array(texts.words.length);
  const repeats = new Int32Array(words.length);
  let length = 0;
  rows.forEach((row, point) => {
    const sorted = wordsOf(texts, row).map((word) => renumbered[word]);
    for (const word of sorted.sort()) {
      const isRepeat = length > starts[point] && words[length - 1] === word;
      if (word < 0 || (isRepeat && !countRepeats)) continue;
      repeats[length] = isRepeat ? repeats[length - 1] + 1 : 0;
      words[length++] = word;
    }
    starts[point + 1] = length;
  });
  const stopped = typeof filled.stopWords === "string" ? `, stop words: ${filled.stopWords}` : "";
  remarks.notes.push(`Vocabulary: ${ranked.length} words, ${(starts[count] / count).toFixed(1)} a document${stopped}.`);
  return {
    corpus: {
      vocabulary: ranked.map(({ word }) => word),
      starts,
      words: words.slice(0, length),
      repeats: repeats.slice(0, length),
      shares: sharesOf(Float64Array.from(ranked, ({ count }) => count)),
    },
    filled: { ...filled, countRepeats },
  };
}

/** The columns of `events.csv`: when each event happened, its telling words, its authors and its typical documents. */
import type { Columns, Table } from "../../data/table.ts";
import { showCoordinates } from "../../process/axes.ts";
import type { Remarks } from "../../process/dataset.ts";
import { type FittedClusters, intervalColumns } from "../../process/model-definition.ts";
import type { DocumentDataset } from "./dataset.ts";
import { SparseVector } from "./sparse-vector.ts";
import { wordsOf } from "./texts.ts";

const LISTED = { words: 10, authors: 5, documents: 3, characters: 160 };
/** A bulk upload has at least this many documents, this share of them by an author with under half that of the corpus. */
const BULK = { documents: 5, share: 0.8 };

/** What each author wrote in all the fitted documents. */
type Habits = readonly { readonly counts: SparseVector; total: number }[];

function groupBy(points: Iterable<number>, keys: Int32Array): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const point of points) {
    const group = groups.get(keys[point]);
    if (group) group.push(point);
    else groups.set(keys[point], [point]);
  }
  return groups;
}

function habitsOf({ corpus, authors, authorShares, count }: DocumentDataset): Habits {
  const habits = Array.from(authorShares, () => ({ counts: new SparseVector(), total: 0 }));
  for (let point = 0; point < count; point++) {
    const habit = habits[authors[point]];
    for (const word of wordsOf(corpus, point)) habit.counts.add(word, 1);
    habit.total += corpus.starts[point + 1] - corpus.starts[point];
  }
  return habits;
}

/**
 * Scores an event's words by the Poisson log-likelihood ratio of their use against the background. A word is expected
 * at its corpus frequency, or as often as its authors use it outside the event if that is more, which discounts
 * boilerplate. A document counts for a word once, and n documents of one author count as √n.
 */
function scoreWords(dataset: DocumentDataset, byAuthor: Map<number, number[]>, habits: Habits): Map<number, number> {
  const { corpus, backgroundConcentration } = dataset;
  const [observed, habitual, uses] = [new SparseVector(), new SparseVector(), new SparseVector()];
  let exposure = 0;
  for (const [author, points] of byAuthor) {
    const weight = 1 / Math.sqrt(points.length);
    let length = 0;
    uses.clear();
    for (const point of points) {
      for (let at = corpus.starts[point]; at < corpus.starts[point + 1]; at++, length++) {
        uses.add(corpus.words[at], 1);
        if (corpus.repeats[at] === 0) observed.add(corpus.words[at], weight);
      }
    }
    exposure += weight * length;
    const { counts, total } = habits[author];
    const scale = (weight * length) / (total - length + backgroundConcentration);
    for (let i = 0; i < uses.size; i++)
      habitual.add(uses.keyAt(i), scale * (counts.get(uses.keyAt(i)) - uses.valueAt(i)));
  }
  const scores = new Map<number, number>();
  for (let i = 0; i < observed.size; i++) {
    const word = observed.keyAt(i);
    const seen = observed.valueAt(i);
    const expected = Math.max(exposure * corpus.shares[word], habitual.get(word));
    scores.set(word, Math.sign(seen - expected) * (seen * Math.log(seen / expected) - seen + expected));
  }
  return scores;
}

/** The members that have most of the event's telling words, for their length. */
function typicalOf({ corpus }: DocumentDataset, members: readonly number[], scores: Map<number, number>): number[] {
  const scored = members.map((point) => {
    const words = new Set(wordsOf(corpus, point));
    let total = 0;
    for (const word of words) total += Math.max(0, scores.get(word) ?? 0);
    return { point, score: total / Math.sqrt(words.size + 1) };
  });
  return scored
    .sort((a, b) => b.score - a.score)
    .slice(0, LISTED.documents)
    .map(({ point }) => point);
}

function excerpt(text: string): string {
  const characters = [...text.replace(/\s+/g, " ").slice(0, 4 * LISTED.characters)];
  return characters.slice(0, LISTED.characters).join("") + (characters.length > LISTED.characters ? "…" : "");
}

export function timelineColumns(
  dataset: DocumentDataset,
  { clusters, labels }: FittedClusters,
  table: Table,
  remarks: Remarks,
): Columns {
  const { authorNames, corpus, rows } = dataset;
  const habits = habitsOf(dataset);
  const byCluster = groupBy(labels.keys(), labels);
  const quoted = table.columns.find(({ name }) => name === dataset.quotedColumn);
  const events = clusters.map((_, k) => {
    const members = byCluster.get(k + 1) ?? [];
    const byAuthor = groupBy(members, dataset.authors);
    const scores = scoreWords(dataset, byAuthor, habits);
    const ranked = [...scores].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, LISTED.words);
    // An event that stands out by time and author alone still shows its least ordinary word.
    const words = ranked.filter(([, score], rank) => score > 0 || rank === 0);
    const authors = [...byAuthor].sort((a, b) => b[1].length - a[1].length || a[0] - b[0]);
    const typical = typicalOf(dataset, members, scores).map((point) => rows[point]);
    const isBulk =
      members.length >= BULK.documents &&
      authors[0][1].length >= BULK.share * members.length &&
      dataset.authorShares[authors[0][0]] < BULK.share / 2;
    return {
      words: words.map(([word]) => corpus.vocabulary[word]).join(" "),
      authors: authors.slice(0, LISTED.authors).flatMap(([author]) => authorNames?.[author] ?? []),
      authorCount: authorNames ? authors.length : 0,
      typical,
      isBulk,
    };
  });
  const bulk = events.flatMap(({ isBulk }, k) => (isBulk ? [k + 1] : []));
  if (bulk.length > 0) {
    const list = bulk.slice(0, 10).join(", ") + (bulk.length > 10 ? ` and ${bulk.length - 10} more` : "");
    remarks.notes.push(`Events that are one author's bulk upload, marked in the bulk_upload column: ${list}.`);
  }
  if (clusters.length === 0 && dataset.wordPrior.length) {
    remarks.warnings.push('No event was found. With "wordRate" a new event pays for every word: try leaving it out.');
  }
  return {
    ...intervalColumns("time", clusters, 1, (times) => showCoordinates(times, dataset.domain.axes[0])),
    top_words: events.map(({ words }) => words),
    top_authors: events.map(({ authors }) => authors.join("; ")),
    author_count: events.map(({ authorCount }) => authorCount),
    bulk_upload: events.map(({ isBulk }) => String(isBulk)),
    typical_rows: events.map(({ typical }) => typical.map((row) => row + 1).join(" ")),
    typical_text: events.map(({ typical }) => (quoted && typical.length > 0 ? excerpt(quoted.text(typical[0])) : "")),
  };
}

/**
 * First labels for a chain. Among thousands of documents a week, a lone one seldom starts an event and waits there for
 * its fellows. So the chain starts from small groups that share more rare words than chance allows, which it then
 * grows, merges or dissolves.
 */
import { firstAtLeast, indices } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { BACKGROUND, EXCLUDED } from "../../process/partition.ts";
import type { DocumentDataset } from "./dataset.ts";
import { wordsOf } from "./texts.ts";
import { indexWords } from "./word-index.ts";

/** A seed looks this many event widths to each side, but at no more than this many documents. */
const NEIGHBOURHOOD = { widths: 3, documents: 5000 };
const LEAST_FELLOWS = 2;

export function seedLabels(dataset: DocumentDataset, random: Random): Int32Array {
  const { corpus, count, positions, width, rows } = dataset;
  const concentration = dataset.wordPrior.concentration.guess;
  const radius = NEIGHBOURHOOD.widths * (typeof width.prior === "number" ? width.prior : width.guess);
  const { starts, documents } = indexWords(corpus, corpus.shares.length, count);
  const labels = new Int32Array(rows.length).fill(BACKGROUND).fill(EXCLUDED, count);
  const gains = new Float64Array(count);
  const order = indices(count);
  random.shuffle(order);
  for (const seed of order) {
    if (labels[seed] !== BACKGROUND) continue;
    const first = firstAtLeast(positions, Math.max(0, seed - NEIGHBOURHOOD.documents), seed, positions[seed] - radius);
    const end = firstAtLeast(
      positions,
      seed,
      Math.min(count, seed + NEIGHBOURHOOD.documents),
      positions[seed] + radius,
    );
    const rare = [...new Set(wordsOf(corpus, seed))].filter((word) => concentration * corpus.shares[word] < 1);
    const sharers: number[] = [];
    for (const word of rare) {
      const gain = Math.log1p(1 / (concentration * corpus.shares[word]));
      const last = starts[word + 1];
      for (let at = firstAtLeast(documents, starts[word], last, first); at < last && documents[at] < end; at++) {
        if (gains[documents[at]] === 0) sharers.push(documents[at]);
        gains[documents[at]] += gain;
      }
    }
    // The log Bayes factor for sharing the seed's event must outweigh the number of documents that were tried.
    const logTried = Math.log(end - first);
    const fellows = sharers.filter((other) => {
      const logPrice = ((corpus.starts[other + 1] - corpus.starts[other]) * rare.length) / concentration;
      return other !== seed && labels[other] === BACKGROUND && gains[other] - logPrice > logTried + 1;
    });
    for (const other of sharers) gains[other] = 0;
    if (fellows.length >= LEAST_FELLOWS) for (const member of [seed, ...fellows]) labels[member] = seed;
  }
  return labels;
}

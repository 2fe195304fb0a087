/**
 * For each document, the few that are likeliest to share an event with it, by their words and times. Most documents
 * that are close in time have nothing to do with each other, so proposals that start from these waste far less.
 */

import { firstAtLeast } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import { patternsOfPoints } from "../../process/dataset.ts";
import type { DocumentDataset } from "./dataset.ts";
import { indexWords, type WordIndex } from "./word-index.ts";

const MOST_RELATED = 24;
/** The search looks this many event widths to each side, but at no more than this many documents. */
const NEIGHBOURHOOD = { widths: 6, documents: 2000 };

export class RelatedDocuments {
  /** Each document's list, the likeliest first, once it has been asked for. It depends on the dataset alone. */
  private readonly lists: (Int32Array | undefined)[];
  private readonly index: WordIndex;
  private readonly gains: Float64Array;
  private readonly width: number;
  private readonly patterns: Int32Array | undefined;

  constructor(private readonly dataset: DocumentDataset) {
    const { corpus, count, width } = dataset;
    this.lists = new Array(count);
    this.index = indexWords(corpus, corpus.shares.length, count);
    this.patterns = patternsOfPoints(dataset);
    this.gains = new Float64Array(count);
    this.width = typeof width.prior === "number" ? width.prior : Math.min(width.most, 1.5 * width.guess);
  }

  of(document: number): Int32Array {
    this.lists[document] ??= this.find(document);
    return this.lists[document];
  }

  private find(anchor: number): Int32Array {
    const { gains, width } = this;
    const { corpus, count, positions, wordPrior } = this.dataset;
    const { starts, documents } = this.index;
    const concentration = wordPrior.concentration.guess;
    const [time, radius] = [positions[anchor], NEIGHBOURHOOD.widths * width];
    const first = firstAtLeast(positions, Math.max(0, anchor - NEIGHBOURHOOD.documents), anchor, time - radius);
    const end = firstAtLeast(positions, anchor, Math.min(count, anchor + NEIGHBOURHOOD.documents), time + radius);
    gains.fill(0, first, end);
    for (let use = corpus.starts[anchor]; use < corpus.starts[anchor + 1]; use++) {
      const word = corpus.words[use];
      const gain = fastLog(1 + 1 / (concentration * corpus.shares[word] + corpus.repeats[use]));
      const last = starts[word + 1];
      for (let at = firstAtLeast(documents, starts[word], last, first); at < last && documents[at] < end; at++) {
        gains[documents[at]] += gain;
      }
    }
    const logPrice = Math.log1p((corpus.starts[anchor + 1] - corpus.starts[anchor]) / concentration);
    const best: number[] = [];
    for (let other = first; other < end; other++) {
      if (other === anchor || this.patterns?.[other] !== this.patterns?.[anchor]) continue;
      const length = corpus.starts[other + 1] - corpus.starts[other];
      gains[other] -= length * logPrice + ((positions[other] - time) / (2 * width)) ** 2;
      let place = best.length;
      while (place > 0 && gains[best[place - 1]] < gains[other]) place--;
      if (place < MOST_RELATED) best.splice(place, 0, other);
      if (best.length > MOST_RELATED) best.pop();
    }
    return Int32Array.from(best);
  }
}

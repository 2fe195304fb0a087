/**
 * Finds the documents that an event could have written, without drawing the rest of its word distribution.
 *
 * Time alone bounds little, since words can outweigh dozens of standard deviations. So each document within that wide
 * range gets a bound on its expected likelihood, from an index of the words that it shares with the event's cluster.
 * If it passes, its words' probabilities are drawn from the rarest on, and the bound is updated after each. It is
 * dropped once the bound is `MARGIN` times the level. By Markov's inequality its likelihood then exceeds the level
 * with probability under `MARGIN`, and what is left out has an expected total a thousand times smaller than is allowed.
 */

import { firstAtLeast } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import type { DocumentDataset } from "./dataset.ts";
import type { DocumentEvent } from "./event.ts";
import { logTimeDensity } from "./times.ts";
import { indexWords, type WordIndex } from "./word-index.ts";
import type { Words } from "./words.ts";

const MARGIN = 1e-3;

export class DocumentSearch {
  private readonly index: WordIndex;
  /** For each document, a bound on how much the event's counts add to its log numerator. */
  private readonly gains: Float64Array;

  constructor(
    private readonly dataset: DocumentDataset,
    private readonly words: Words,
    private readonly logSingle: Float64Array,
  ) {
    this.index = indexWords(dataset.corpus, words.shares.length, dataset.rows.length);
    this.gains = new Float64Array(dataset.rows.length);
  }

  /** Fills in what the event finds above `logLevel`. No document's `logSingle` is below `logLeastSingle`. */
  run(event: DocumentEvent, logLevel: number, logLeastSingle: number): void {
    const { positions, count } = this.dataset;
    event.logSearchedLevel = logLevel;
    event.found.clear();
    event.earliest = Infinity;
    event.latest = -Infinity;
    // The probability of an author and words is at most 1, so beyond this radius the bound is certain.
    const room = event.logPeak - logLeastSingle - logLevel;
    if (!(room > 0)) return;
    const radius = event.width * Math.sqrt(2 * room);
    for (const [low, high] of [
      [0, count],
      [count, positions.length],
    ]) {
      const first = firstAtLeast(positions, low, high, Math.max(event.start, event.centre - radius));
      const end = firstAtLeast(positions, first, high, Math.min(event.end, event.centre + radius));
      if (first < end) this.searchRange(event, first, end, logLevel);
    }
  }

  private searchRange(event: DocumentEvent, first: number, end: number, logLevel: number): void {
    const { gains, logSingle, words } = this;
    const { positions, count, authors } = this.dataset;
    const logTotalShape = Math.log(event.words.totalShape);
    const logMargin = Math.log(MARGIN);
    this.addGains(event, first, end);
    for (let point = first; point < end; point++) {
      const length = words.lengthOf(point);
      const logNumerator = words.logNumerators[point] + gains[point];
      const logNeeded = logSingle[point] + logLevel + logMargin;
      let logKnown = logTimeDensity(event, positions[point]);
      if (!(logKnown + logNumerator - length * logTotalShape > logNeeded)) continue;
      // A held-out document is scored by its expected likelihood, which has just been bounded.
      if (point < count) {
        logKnown += event.logLengthProbability(length) + event.authors.logProbability(authors[point]);
        const logWords = this.logWordsAbove(event, point, logNumerator, logNeeded - logKnown);
        if (logWords === -Infinity) continue;
        const logLikelihood = logKnown + logWords;
        if (logLikelihood < logSingle[point] + logLevel) continue;
        event.found.add(point, logLikelihood);
      }
      event.earliest = Math.min(event.earliest, positions[point]);
      event.latest = Math.max(event.latest, positions[point]);
    }
  }

  private addGains({ words: { counts, concentration } }: DocumentEvent, first: number, end: number): void {
    const { gains } = this;
    const { starts, documents } = this.index;
    gains.fill(0, first, end);
    for (let entry = 0; entry < counts.size; entry++) {
      const word = counts.keyAt(entry);
      const gain = fastLog(1 + counts.valueAt(entry) / (concentration * this.words.shares[word]));
      const last = starts[word + 1];
      for (let at = firstAtLeast(documents, starts[word], last, first); at < last && documents[at] < end; at++) {
        gains[documents[at]] += gain;
      }
    }
  }

  /**
   * The log probability of a document's words, or -Infinity if its expectation falls below `logNeeded` on the way.
   * Given some words' probabilities, that of the other L words has an expectation of at most their numerator over
   * s (s + 1) … (s + L - 1), where s is the shape not yet used, and that product is at least (s (s + L - 1))^(L / 2).
   */
  private logWordsAbove(event: DocumentEvent, point: number, logNumerator: number, logNeeded: number): number {
    const { starts, words, repeats } = this.dataset.corpus;
    const drawn = event.words;
    const end = starts[point + 1];
    let shapeLeft = drawn.totalShape;
    let total = 0;
    for (let at = starts[point]; at < end; ) {
      const logDenominator = 0.5 * (end - at) * fastLog(Math.max(1e-300, shapeLeft * (shapeLeft + end - at - 1)));
      if (total + logNumerator - logDenominator < logNeeded) return -Infinity;
      const word = words[at];
      const priorShape = drawn.concentration * this.words.shares[word];
      const shape = drawn.shapeOf(word);
      const logProbability = drawn.logProbability(word);
      shapeLeft -= shape;
      for (; at < end && words[at] === word; at++) {
        total += logProbability;
        logNumerator -= fastLog(shape + (repeats[at] * shape) / priorShape);
      }
    }
    return total;
  }
}

/**
 * How each author writes outside events: their own word counts, smoothed with b words' worth of corpus frequencies.
 *
 * A document is scored against its author's other fitted documents, so it is never explained by its own words, and a
 * fitted document is on the same footing as a held-out one. The scores are fixed before sampling, which keeps the
 * posterior over partitions well defined.
 */
import { indices } from "../../math/arrays.ts";
import type { Corpus } from "./corpus.ts";
import { logPoisson, logRising, PRODUCT } from "./rising.ts";
import { SparseVector } from "./sparse-vector.ts";
import { firstCopies, wordsOf } from "./texts.ts";

/** b is chosen among the powers of √10 in this range, and then among finer steps around the best. */
const EXPONENTS = { least: 0, most: 8 };
const MOST_SCORED_DOCUMENTS = 5000;

export class AuthorBackground {
  /** For each entry of the corpus's `words`: how often the author's other documents use that word. */
  private readonly uses: Int32Array;
  /** For each document: the number of its author's other documents, and of their words. */
  private readonly otherDocuments: Int32Array;
  private readonly otherWords: Float64Array;

  /** The first `count` documents are fitted. A repeated row, with the same time too, is not another document. */
  constructor(
    private readonly corpus: Corpus,
    private readonly count: number,
    authors: Int32Array,
    times: Float64Array,
  ) {
    const { starts, words, repeats } = corpus;
    const firsts = firstCopies(corpus, indices(count), (point) => `${authors[point]} ${times[point]}`);
    const byAuthor: number[][] = [];
    authors.forEach((author, point) => {
      byAuthor[author] ??= [];
      byAuthor[author].push(point);
    });
    this.uses = new Int32Array(words.length);
    this.otherDocuments = new Int32Array(authors.length);
    this.otherWords = new Float64Array(authors.length);
    const counts = new SparseVector();
    for (const points of Object.values(byAuthor)) {
      const distinct = points.filter((point) => point < count && firsts[point] === point);
      const total = distinct.reduce((sum, point) => sum + starts[point + 1] - starts[point], 0);
      counts.clear();
      for (const point of distinct) for (const word of wordsOf(corpus, point)) counts.add(word, 1);
      for (const point of points) {
        const own = point < count ? 1 : 0;
        this.otherDocuments[point] = distinct.length - own;
        this.otherWords[point] = total - own * (starts[point + 1] - starts[point]);
        // Going backwards, a word's last use tells how many the document has.
        for (let at = starts[point + 1] - 1; at >= starts[point]; at -= repeats[at] + 1) {
          this.uses.fill(counts.get(words[at]) - own * (repeats[at] + 1), at - repeats[at], at + 1);
        }
      }
    }
  }

  /** The Dirichlet-multinomial log probability of a document's words. */
  logWords(point: number, concentration: number): number {
    const { starts, words, repeats, shares } = this.corpus;
    let total = -logRising(concentration + this.otherWords[point], starts[point + 1] - starts[point]);
    let product = 1;
    for (let at = starts[point]; at < starts[point + 1]; at++) {
      product *= concentration * shares[words[at]] + this.uses[at] + repeats[at];
      if (product > PRODUCT.least && product < PRODUCT.most) continue;
      total += Math.log(product);
      product = 1;
    }
    return total + Math.log(product);
  }

  /** The Poisson log probability of its length, where the corpus's mean length counts as one more document. */
  logLength(point: number): number {
    const { starts } = this.corpus;
    const mean = (this.otherWords[point] + starts[this.count] / this.count) / (this.otherDocuments[point] + 1);
    return logPoisson(starts[point + 1] - starts[point], mean);
  }

  /** The b under which fitted documents are best predicted from their authors' other ones. */
  bestConcentration(): number {
    const stride = Math.ceil(this.count / MOST_SCORED_DOCUMENTS);
    let best = { exponent: 0, score: -Infinity };
    const consider = (exponent: number): void => {
      let score = 0;
      for (let point = 0; point < this.count; point += stride) score += this.logWords(point, 10 ** exponent);
      if (score > best.score) best = { exponent, score };
    };
    for (let exponent = EXPONENTS.least; exponent <= EXPONENTS.most; exponent += 0.5) consider(exponent);
    const coarse = best.exponent;
    for (let step = -4; step <= 4; step++) consider(coarse + step / 10);
    return Number((10 ** best.exponent).toPrecision(2));
  }
}

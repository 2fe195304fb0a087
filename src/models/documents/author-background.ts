/**
 * How each author writes outside events: their own word counts, smoothed with b words' worth of corpus frequencies.
 *
 * A document is scored against what its author wrote at other times. So it is explained neither by its own words nor
 * by its author's other documents on the same event, and a fitted document is on the same footing as a held-out one.
 * The scores are fixed before sampling, which keeps the posterior over partitions well defined.
 */
import { type Corpus, sharesOf } from "./corpus.ts";
import { logPoisson, logRising, PRODUCT } from "./rising.ts";
import { SparseVector } from "./sparse-vector.ts";
import { wordsOf } from "./texts.ts";

/** Who wrote each document, and when. The first `count` are fitted. Documents within `gap` are at the same time. */
export interface Authorship {
  readonly count: number;
  readonly authors: Int32Array;
  readonly times: Float64Array;
  readonly gap: number;
}

/** A signature word is one that its author has at least this often at other times, at this many times others' rate. */
const SIGNATURE = { uses: 2, ratio: 5 };
/** b is chosen among the powers of √10 in this range, and then among finer steps around the best. */
const EXPONENTS = { least: 0, most: 8 };
const MOST_SCORED_DOCUMENTS = 5000;

export class AuthorBackground {
  /** For each entry of the corpus's `words`: how often the author uses that word at other times. */
  private readonly uses: Int32Array;
  /** For each entry: whether that word is a signature of the author's. */
  private readonly isSignature: Uint8Array;
  /** For each document: the number of its author's documents at other times, and of their words. */
  private readonly otherDocuments: Int32Array;
  private readonly otherWords: Float64Array;
  private readonly count: number;

  constructor(
    private readonly corpus: Corpus,
    authorship: Authorship,
  ) {
    const { count, authors, times } = authorship;
    this.count = count;
    this.uses = new Int32Array(corpus.words.length);
    this.isSignature = new Uint8Array(corpus.words.length);
    this.otherDocuments = new Int32Array(authors.length);
    this.otherWords = new Float64Array(authors.length);
    const byAuthor: number[][] = [];
    authors.forEach((author, point) => {
      byAuthor[author] ??= [];
      byAuthor[author].push(point);
    });
    const totals = new Float64Array(corpus.shares.length);
    for (let at = 0; at < corpus.starts[count]; at++) totals[corpus.words[at]]++;
    for (const points of Object.values(byAuthor)) {
      this.countAuthor(
        points.sort((a, b) => times[a] - times[b]),
        authorship,
        totals,
      );
    }
  }

  /**
   * The corpus without each author's signature words, such as their name, place and boilerplate. An author uses those
   * whatever the subject, so an event, which cannot predict them, would lose its documents to the background.
   */
  withoutSignatures(): Corpus {
    const { corpus, isSignature } = this;
    const isKept = (_: number, at: number): boolean => isSignature[at] === 0;
    const words = corpus.words.filter(isKept);
    let at = 0;
    let kept = 0;
    const starts = corpus.starts.map((start) => {
      for (; at < start; at++) kept += 1 - isSignature[at];
      return kept;
    });
    const counts = new Float64Array(corpus.shares.length);
    for (const word of words.subarray(0, starts[this.count])) counts[word]++;
    return { ...corpus, starts, words, repeats: corpus.repeats.filter(isKept), shares: sharesOf(counts) };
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

  /** Slides the gap along one author's documents, which are in order of time. `totals` counts the corpus's words. */
  private countAuthor(points: readonly number[], { count, times, gap }: Authorship, totals: Float64Array): void {
    const { starts, words } = this.corpus;
    const fitted = points.filter((point) => point < count);
    const [own, near] = [new SparseVector(), new SparseVector()];
    const tally = (counts: SparseVector, point: number, amount: number): number => {
      for (const word of wordsOf(this.corpus, point)) counts.add(word, amount);
      return amount * (starts[point + 1] - starts[point]);
    };
    const ownWords = fitted.reduce((total, point) => total + tally(own, point, 1), 0);
    let farWords = ownWords;
    let first = 0;
    let end = 0;
    for (const point of points) {
      while (end < fitted.length && times[fitted[end]] <= times[point] + gap) farWords -= tally(near, fitted[end++], 1);
      while (first < end && times[fitted[first]] < times[point] - gap) farWords -= tally(near, fitted[first++], -1);
      this.otherDocuments[point] = fitted.length - (end - first);
      this.otherWords[point] = farWords;
      for (let at = starts[point]; at < starts[point + 1]; at++) {
        const ownUses = own.get(words[at]);
        const uses = ownUses - near.get(words[at]);
        const othersRate = (totals[words[at]] - ownUses + 0.5) / (starts[count] - ownWords);
        this.uses[at] = uses;
        this.isSignature[at] = uses >= SIGNATURE.uses && uses > SIGNATURE.ratio * othersRate * farWords ? 1 : 0;
      }
    }
  }
}

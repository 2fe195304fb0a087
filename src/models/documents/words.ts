/**
 * The words of clusters and of events.
 *
 * Independent gamma rates are a gamma total times an independent Dirichlet draw. So the paper's Poisson counts are
 * the Dirichlet-multinomial model with equal shares, times a Poisson length whose mean has a gamma prior.
 */
import { withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { logGamma } from "../../math/special.ts";
import type { GammaPrior } from "../../process/settings.ts";
import type { Corpus } from "./corpus.ts";
import { DirichletCounts, type DirichletSettings } from "./dirichlet-counts.ts";
import { NearbyCounts } from "./nearby-counts.ts";
import { logRising, PRODUCT } from "./rising.ts";
import type { SparseVector } from "./sparse-vector.ts";

export interface WordSettings extends DirichletSettings {
  /** The prior of an event's mean document length. Without one, lengths say nothing about events. */
  readonly length: GammaPrior | undefined;
}

export class Words extends DirichletCounts {
  /** For each document: log Π (c π + earlier uses) over its words, the numerator of its probability when alone. */
  readonly logNumerators: Float64Array;
  private readonly nearby: NearbyCounts;
  private readonly lengthPrior: GammaPrior | undefined;
  /** Each slot's number of documents whose words are observed, and the sum of the log factorials of their lengths. */
  private documents: Int32Array = new Int32Array(0);
  private logFactorials: Float64Array = new Float64Array(0);

  constructor(
    readonly corpus: Corpus,
    settings: WordSettings,
    random: Random,
  ) {
    super(settings, random);
    this.nearby = new NearbyCounts(corpus, this);
    this.lengthPrior = settings.length;
    this.logNumerators = new Float64Array(corpus.starts.length - 1);
  }

  override reserve(slotCount: number): void {
    super.reserve(slotCount);
    this.nearby.reserve(slotCount);
    this.documents = withRoom(this.documents, slotCount);
    this.logFactorials = withRoom(this.logFactorials, slotCount);
  }

  override clear(slot: number): void {
    this.nearby.forget(slot);
    super.clear(slot);
    this.documents[slot] = this.logFactorials[slot] = 0;
  }

  lengthOf(document: number): number {
    return this.corpus.starts[document + 1] - this.corpus.starts[document];
  }

  changeDocument(slot: number, document: number, amount: number): void {
    const { starts, words } = this.corpus;
    const counts = this.counts[slot];
    for (let at = starts[document], end = starts[document + 1]; at < end; at++) counts.add(words[at], amount);
    this.totals[slot] += amount * this.lengthOf(document);
    this.documents[slot] += amount;
    this.nearby.changeDocument(slot, document, amount);
    if (this.lengthPrior) this.logFactorials[slot] += amount * logGamma(this.lengthOf(document) + 1);
  }

  /** Brings `logNumerators` up to date with c, and writes each document's log probability when alone. */
  writeSingles(out: Float64Array): void {
    for (let document = 0; document < out.length; document++) {
      this.logNumerators[document] = this.logNumerator(undefined, document);
      out[document] = this.logNumerators[document] + this.logNormaliser(0, 0, document);
    }
  }

  logPredictive(slot: number, document: number): number {
    const logNormaliser = this.logNormaliser(this.documents[slot], this.totals[slot], document);
    return this.logNumerator(this.counts[slot], document) + logNormaliser;
  }

  /** `logPredictive` for each of `slots` from `first` up to `end`, written at the same places of `out`. */
  logPredictives(slots: Int32Array, first: number, end: number, document: number, out: Float64Array): void {
    const { documents, totals } = this;
    this.nearby.writeGains(slots, first, end, document, out);
    for (let i = first; i < end; i++) {
      out[i] += this.logNumerators[document] + this.logNormaliser(documents[slots[i]], totals[slots[i]], document);
    }
  }

  override logMarginal(slot: number): number {
    const logWords = super.logMarginal(slot);
    if (!this.lengthPrior) return logWords;
    const { shape, rate } = this.lengthPrior;
    const total = this.totals[slot];
    const logRates = shape * Math.log(rate) - (shape + total) * Math.log(rate + this.documents[slot]);
    return logWords + logRising(shape, total) + logRates - this.logFactorials[slot];
  }

  /** Draws an event's mean document length, given a slot or from the prior. NaN if lengths are not modelled. */
  drawMeanLength(slot: number | undefined, random: Random): number {
    if (!this.lengthPrior) return Number.NaN;
    const { shape, rate } = this.lengthPrior;
    if (slot === undefined) return random.gamma(shape, rate);
    return random.gamma(shape + this.totals[slot], rate + this.documents[slot]);
  }

  /** log Π (c π + count + earlier uses) over a document's words. */
  logNumerator(counts: SparseVector | undefined, document: number): number {
    const { starts, words, repeats } = this.corpus;
    const { shares } = this;
    const { value } = this.concentration;
    let total = 0;
    let product = 1;
    for (let at = starts[document], end = starts[document + 1]; at < end; at++) {
      product *= value * shares[words[at]] + (counts ? counts.get(words[at]) : 0) + repeats[at];
      if (product > PRODUCT.least && product < PRODUCT.most) continue;
      total += Math.log(product);
      product = 1;
    }
    return total + fastLog(product);
  }

  /** The rest of a document's log predictive, after `documents` others with `total` words. */
  private logNormaliser(documents: number, total: number, document: number): number {
    const length = this.lengthOf(document);
    const logWords = -logRising(this.concentration.value + total, length);
    if (!this.lengthPrior) return logWords;
    const shape = this.lengthPrior.shape + total;
    const rate = this.lengthPrior.rate + documents;
    const logRates = -shape * Math.log1p(1 / rate) - length * Math.log(rate + 1);
    return logWords + logRising(shape, length) + logRates - logGamma(length + 1);
  }
}

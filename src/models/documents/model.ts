/**
 * Events in a stream of documents. Each has a time, a distribution over authors and a distribution over words, and
 * all three integrate out. An imputed document has a time and an author; its words are left unobserved.
 */

import { withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import type { Box } from "../../process/axes.ts";
import type { ClusterModel, Marginals } from "../../process/cluster-model.ts";
import { type Emission, SINGLE_ROWS } from "../../process/emission.ts";
import type { MarkGuides } from "../../process/guides.ts";
import type { Partition } from "../../process/partition.ts";
import { PointTree } from "../../process/point-tree.ts";
import type { Varying } from "../../process/pooling/varying.ts";
import { shareSampler } from "./bisect.ts";
import type { DocumentDataset } from "./dataset.ts";
import { DirichletCounts } from "./dirichlet-counts.ts";
import { DocumentEvent } from "./event.ts";
import type { Learned } from "./learned.ts";
import { PeriodTimes } from "./period-times.ts";
import { RelatedDocuments } from "./related.ts";
import { logRising } from "./rising.ts";
import { DocumentSearch } from "./search.ts";
import { DocumentShader } from "./shader.ts";
import { GaussianTimes, logTimeDensity, type Times } from "./times.ts";
import { Words } from "./words.ts";

const WIDTHS_IN_RADIUS = 2.5;
/** Single documents seldom change events, so the moves of whole groups get about as much time as the sweep over them. */
const MOVE_EFFORT = 4;
/** Labels are all but certain where the average document has this many words with a Dirichlet shape under this. */
const DECISIVE = { words: 15, shape: 0.25 };

export class DocumentModel implements ClusterModel, Marginals {
  readonly tree: PointTree;
  readonly varying: readonly Varying[] = [];
  readonly marginals: Marginals = this;
  readonly logSingle: Float64Array;
  readonly emission: Emission = SINGLE_ROWS;
  readonly logBackgroundMark: Float64Array;
  readonly radii: Float64Array = new Float64Array(1);
  readonly featureCount = 1;
  readonly shader: DocumentShader;
  readonly markGuides: MarkGuides = {
    effort: MOVE_EFFORT,
    logPredictives: (slots, first, end, point, out) => this.logPredictives(slots, first, end, point, out),
    isDecisive: () => this.isDecisive,
    related: (point) => {
      this.related ??= new RelatedDocuments(this.dataset);
      return this.related.of(point);
    },
  };

  private readonly events: DocumentEvent[] = [];
  private readonly times: Times;
  private readonly authors: DirichletCounts;
  private readonly words: Words;
  private readonly shared: readonly Learned[];
  private readonly drawAuthor: (random: Random) => number;
  private readonly drawBackgroundAuthor: (random: Random) => number;
  private search: DocumentSearch | undefined;
  private related: RelatedDocuments | undefined;
  private logLeastSingle = 0;
  /** The number of fitted and held-out documents, which are the ones with words. */
  private readonly storedCount: number;
  private timeOf: Float64Array;
  private authorOf: Int32Array;
  /** Each slot's `logMarginal`, or NaN if it has changed since that was asked for. */
  private logMarginals: Float64Array = new Float64Array(0);

  constructor(
    private readonly dataset: DocumentDataset,
    random: Random,
  ) {
    this.tree = PointTree.of(dataset, 1);
    this.storedCount = dataset.rows.length;
    this.timeOf = dataset.positions;
    this.authorOf = dataset.authors;
    const edges = dataset.periods?.edges.map((edge) => edge - dataset.origin);
    this.times = edges ? new PeriodTimes(edges, random) : new GaussianTimes(dataset.width, random);
    this.authors = new DirichletCounts(dataset.authorPrior, random);
    this.words = new Words(dataset.corpus, dataset.wordPrior, random);
    this.shared = [this.times.width, this.authors.concentration, this.words.concentration];
    this.drawAuthor = shareSampler(this.authors.shares);
    this.drawBackgroundAuthor = shareSampler(dataset.authorShares);
    this.logSingle = new Float64Array(this.storedCount);
    this.logBackgroundMark = dataset.logBackgroundMark;
    this.shader = new DocumentShader(dataset, this.events, (slot) => this.settle(slot));
    this.sharedChanged();
  }

  /** A drawn event gives next to nothing to a rare word that none of its own documents has. */
  get isDecisive(): boolean {
    const { shares, concentration } = this.words;
    let rareShare = 0;
    for (const share of shares) if (concentration.value * share < DECISIVE.shape) rareShare += share;
    return rareShare * this.dataset.corpus.starts[this.tree.count] >= DECISIVE.words * this.tree.count;
  }

  reserve(slotCount: number): void {
    for (const part of [this.times, this.authors, this.words]) part.reserve(slotCount);
    while (this.events.length < slotCount) this.events.push(new DocumentEvent(this.authors, this.words));
    this.logMarginals = withRoom(this.logMarginals, slotCount);
  }

  clear(slot: number): void {
    this.times.clear(slot);
    this.authors.clear(slot);
    this.words.clear(slot);
  }

  add(slot: number, point: number): void {
    this.change(slot, point, 1);
  }

  remove(slot: number, point: number): void {
    this.change(slot, point, -1);
  }

  logPredictive(slot: number, point: number): number {
    const logTime = this.times.logPredictive(slot, this.timeOf[point]);
    const logWords = point < this.storedCount ? this.words.logPredictive(slot, point) : 0;
    return logTime + Math.log(this.authors.probability(slot, this.authorOf[point])) + logWords;
  }

  logPredictives(slots: Int32Array, first: number, end: number, point: number, out: Float64Array): void {
    const { times, authors } = this;
    const time = this.timeOf[point];
    const author = this.authorOf[point];
    this.words.logPredictives(slots, first, end, point, out);
    for (let i = first; i < end; i++) {
      out[i] += times.logPredictive(slots[i], time) + fastLog(authors.probability(slots[i], author));
    }
  }

  logMarginal(slot: number): number {
    if (Number.isNaN(this.logMarginals[slot])) {
      this.logMarginals[slot] =
        this.times.logMarginal(slot) + this.authors.logMarginal(slot) + this.words.logMarginal(slot);
    }
    return this.logMarginals[slot];
  }

  drawParameters(slot: number, random: Random): void {
    this.drawEvent(this.events[slot], this.times.drawCentre(slot, random), slot, random);
  }

  drawFromPrior(slot: number, random: Random, [[low, high]]: Box): void {
    this.drawEvent(this.events[slot], low - this.dataset.origin + random.uniform() * (high - low), undefined, random);
  }

  /**
   * For a held-out document, the author's and the words' probabilities are averaged over their posterior in closed
   * form. That average is carried by draws too rare to be seen, which would make every event look useless.
   */
  logLikelihood(slot: number, point: number): number {
    const event = this.events[slot];
    const { authors, words } = event;
    const author = this.authorOf[point];
    let total = logTimeDensity(event, this.timeOf[point]);
    if (point >= this.storedCount) return total + authors.logProbability(author);
    const length = this.words.lengthOf(point);
    total += event.logLengthProbability(length);
    if (point >= this.tree.count) {
      const logWords = this.words.logNumerator(words.counts, point) - logRising(words.totalShape, length);
      return total + Math.log(authors.shapeOf(author) / authors.totalShape) + logWords;
    }
    const { corpus } = this.dataset;
    for (let at = corpus.starts[point]; at < corpus.starts[point + 1]; at++) {
      total += words.logProbability(corpus.words[at]);
    }
    return total + authors.logProbability(author);
  }

  /** After `reach`, a document below its level gets -Infinity, wherever it lies. */
  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { found, logSearchedLevel } = this.events[slot];
    for (let point = first; point < end; point++) {
      if (logSearchedLevel === Infinity || point >= this.tree.count)
        out[point - first] = this.logLikelihood(slot, point);
      else out[point - first] = found.has(point) ? found.get(point) : -Infinity;
    }
  }

  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const event = this.events[slot];
    this.search ??= new DocumentSearch(this.dataset, this.words, this.logSingle);
    if (logLevel < event.logSearchedLevel) this.search.run(event, logLevel, this.logLeastSingle);
    box[0] = event.earliest;
    box[1] = event.latest;
    return event.earliest <= event.latest;
  }

  locate(slot: number, position: Float64Array): void {
    this.describe(slot, position, 0);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const event = this.events[slot];
    position[0] = this.dataset.origin + this.times.drawTime(event, random);
    return event.authors.drawItem(this.drawAuthor, random);
  }

  drawBackgroundMark(random: Random): number {
    return this.drawBackgroundAuthor(random);
  }

  setImputed(point: number, position: Float64Array, mark: number): void {
    // Imputed points lie past the end of the dataset's arrays, so the first of them makes a copy.
    this.timeOf = withRoom(this.timeOf, point + 1);
    this.authorOf = withRoom(this.authorOf, point + 1);
    this.timeOf[point] = position[0] - this.dataset.origin;
    this.authorOf[point] = mark;
  }

  updateShared(partition: Partition, random: Random): void {
    if (this.shared.every(({ isFixed }) => isFixed)) return;
    this.times.updateWidth(partition, random);
    this.authors.updateConcentration(partition, random);
    this.words.updateConcentration(partition, random);
    this.sharedChanged();
  }

  saveShared(): Float64Array {
    return Float64Array.from(this.shared, ({ value }) => value);
  }

  loadShared(values: Float64Array): void {
    for (const [i, parameter] of this.shared.entries()) parameter.value = values[i];
    this.sharedChanged();
  }

  logSharedPrior(): number {
    return this.shared.reduce((total, parameter) => total + parameter.logPrior(), 0);
  }

  scalars(): Record<string, number> {
    const [width, authors, words] = this.shared;
    return {
      ...(!width.isFixed && { eventWidth: width.value }),
      ...(!authors.isFixed && { authorConcentration: authors.value / this.authors.shares.length }),
      ...(!words.isFixed && { wordConcentration: words.value }),
    };
  }

  describe(slot: number, out: Float64Array, start: number): void {
    out[start] = this.dataset.origin + this.events[slot].centre;
  }

  private change(slot: number, point: number, amount: number): void {
    this.times.change(slot, this.timeOf[point], amount);
    this.authors.change(slot, this.authorOf[point], amount);
    if (point < this.storedCount) this.words.changeDocument(slot, point, amount);
    this.logMarginals[slot] = Number.NaN;
  }

  private drawEvent(event: DocumentEvent, centre: number, given: number | undefined, random: Random): void {
    this.times.place(centre, event);
    event.meanLength = this.words.drawMeanLength(given, random);
    event.authors.draw(given, random);
    event.words.draw(given, random);
    event.logSearchedLevel = Infinity;
  }

  /** Without a search to say which documents matter, all of them do. */
  private settle(slot: number): void {
    if (this.events[slot].logSearchedLevel < Infinity) return;
    for (let point = 0; point < this.tree.count; point++) this.logLikelihood(slot, point);
  }

  private sharedChanged(): void {
    const { logSingle } = this;
    this.words.writeSingles(logSingle);
    this.logLeastSingle = 0;
    for (let point = 0; point < logSingle.length; point++) {
      logSingle[point] += Math.log(this.authors.shares[this.authorOf[point]]);
      this.logLeastSingle = Math.min(this.logLeastSingle, logSingle[point]);
    }
    this.radii[0] = WIDTHS_IN_RADIUS * this.times.width.value;
    this.logMarginals.fill(Number.NaN);
  }
}

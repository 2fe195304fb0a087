/** Builds the document model's dataset: the corpus in order of time, the backgrounds and the priors. */
import { InputError } from "../../data/errors.ts";
import { sum } from "../../math/arrays.ts";
import type { Dataset, Observation, Reasons } from "../../process/dataset.ts";
import type { ProcessSettings, Rate } from "../../process/settings.ts";
import { AuthorBackground } from "./author-background.ts";
import { burstLag } from "./bursts.ts";
import type { DocumentSelection } from "./columns.ts";
import { buildCorpus, type Corpus, sharesOf } from "./corpus.ts";
import type { DirichletSettings } from "./dirichlet-counts.ts";
import type { LearnedSettings } from "./learned.ts";
import { dividePeriods } from "./period-times.ts";
import { resolutionOf } from "./resolution.ts";
import { logPoisson } from "./rising.ts";
import type { DocumentSettings } from "./settings.ts";
import { wordsOf } from "./texts.ts";
import { findStandingTopics } from "./topics/standing.ts";
import type { WordSettings } from "./words.ts";

/** The fitted documents are sorted by time, and so are the held-out ones. `positions` are times less `origin`. */
export interface DocumentDataset extends Dataset {
  readonly origin: number;
  readonly corpus: Corpus;
  /** Each document's author. A corpus without authors has one, and no names. */
  readonly authors: Int32Array;
  readonly authorNames: readonly string[] | undefined;
  /** Each author's share of the background. */
  readonly authorShares: Float64Array;
  readonly hasBackground: boolean;
  readonly backgroundConcentration: number;
  readonly logBackgroundMark: Float64Array;
  /** If the background has standing topics: the number of other topics, which come in bursts. */
  readonly burstyTopics: number | undefined;
  /** The log probability of each held-out document's words under the corpus frequencies. */
  readonly heldOutBaseline: Float64Array;
  readonly width: LearnedSettings;
  readonly authorPrior: DirichletSettings;
  readonly wordPrior: WordSettings;
  readonly quotedColumn: string | undefined;
  /** With repeats: for each row of the table, the one that is fitted in its place. */
  readonly firstPostings: Int32Array | undefined;
}

const STARTING_SIZE = 10;
/** An event rate that is zero for every purpose, but has a logarithm. */
const NO_EVENTS = 1e-100;
/** The word concentration starts at this many documents' worth of words. */
const STARTING_DOCUMENTS = 10;
/** The words of that many documents of an event stand out from the corpus by at least this many nats. */
const LEAST_EVIDENCE = 5;
/** The limits of a learned concentration. */
const CONCENTRATION = { least: 0.1, most: 1e6 };

function equalShares(count: number): Float64Array {
  return new Float64Array(count).fill(1 / count);
}

/** The fixed value or gamma prior of `factor` times a parameter. */
function scaled(rate: Rate, factor: number): Rate {
  return typeof rate === "number" ? rate * factor : { shape: rate.shape, rate: rate.rate / factor };
}

function concentrationOf(prior: Rate | undefined, guess: number): LearnedSettings {
  return prior === undefined ? { prior, ...CONCENTRATION, guess } : { prior, least: 1e-9, most: 1e15, guess };
}

/**
 * On times rounded to a grid, a narrower event than half its step would gain density without fitting any better, and
 * tied times would shrink it to nothing. One wider than the bursts of words would take in standing topics, and those
 * would widen it further. Without bursts, the limit is where an event could stand in for the background.
 */
function widthLimits(corpus: Corpus, times: Float64Array, authors: Int32Array, span: number): [number, number] {
  const resolution = Math.max(Math.min(resolutionOf(times) || span, span), 1e-9 * span);
  const most = Math.max(burstLag(corpus, times, authors, resolution) ?? span, 1.5 * resolution);
  return [resolution / 2, Math.max(resolution / 2, Math.min(most, span / 4))];
}

function widthOf(prior: Rate | undefined, [least, most]: [number, number], span: number): LearnedSettings {
  const guess = Math.max(2 * least, Math.min(most / 3, span / 30));
  return { prior, least, most: prior === undefined ? most : 100 * span, guess };
}

/** The baseline has no events but its fixed ones, and as in the paper their weights' prior is fixed. */
function baselineRates(settings: ProcessSettings, meanSize: number): ProcessSettings {
  const { weightShape = 1, weightRate } = settings;
  return { eventRate: NO_EVENTS, weightShape, weightRate: weightRate ?? Number(weightShape) / meanSize };
}

function authorPriorOf(concentration: Rate | undefined, shares: Float64Array): DirichletSettings {
  const { length } = shares;
  if (length === 1) return { shares, concentration: concentrationOf(1, 1) };
  if (concentration === undefined) return { shares, concentration: concentrationOf(undefined, length) };
  return { shares: equalShares(length), concentration: concentrationOf(scaled(concentration, length), length) };
}

/**
 * As the concentration c grows, an event's words become the corpus's, and any busy day would be an event. N words of a
 * vocabulary of V tell the two apart by about V N² / 4c² nats, which sets the limit.
 */
function mostWordConcentrationOf({ starts, shares }: Corpus, count: number): number {
  const words = STARTING_DOCUMENTS * Math.max(1, starts[count] / count);
  return Number((words * Math.max(2, Math.sqrt(shares.length / (4 * LEAST_EVIDENCE)))).toPrecision(2));
}

function wordPriorOf(settings: DocumentSettings, corpus: Corpus, count: number): WordSettings {
  const {
    wordRate,
    wordConcentration,
    mostWordConcentration: most = mostWordConcentrationOf(corpus, count),
  } = settings;
  const { shares, starts } = corpus;
  if (!wordRate) {
    const guess = STARTING_DOCUMENTS * Math.max(1, starts[count] / count);
    const concentration = {
      ...concentrationOf(wordConcentration, guess),
      ...(wordConcentration === undefined && { most }),
    };
    return { shares, concentration, length: undefined };
  }
  if (wordConcentration !== undefined) {
    throw new InputError('"wordRate" and "wordConcentration" belong to different word models. Give one of them.');
  }
  const shape = wordRate.shape * shares.length;
  const length = { shape, rate: wordRate.rate };
  return { shares: equalShares(shares.length), concentration: concentrationOf(shape, shape), length };
}

export function prepareDataset(
  selection: DocumentSelection,
  observation: Observation,
  settings: DocumentSettings & ProcessSettings,
  remarks: Reasons,
): { dataset: DocumentDataset; settings: DocumentSettings & ProcessSettings } {
  const { domain } = observation;
  const { marks } = selection;
  const [times] = selection.coordinates;
  const [origin, end] = domain.box[0];
  const count = observation.rows.length;
  const inOrder = (rows: Int32Array): Int32Array => rows.toSorted((a, b) => times[a] - times[b] || a - b);
  const rows = new Int32Array(count + observation.heldOutRows.length);
  rows.set(inOrder(observation.rows));
  rows.set(inOrder(observation.heldOutRows), count);
  const positions = Float64Array.from(rows, (row) => times[row] - origin);
  const authors = rows.map((row) => marks?.codes[row] ?? 0);
  const output = new Float64Array(marks?.labels.length ?? 1);
  for (let point = 0; point < count; point++) output[authors[point]]++;
  const authorShares = sharesOf(output);

  const { corpus: whole, filled } = buildCorpus(selection, rows, count, settings, remarks);
  // What is left of the texts depends on no setting of the events, so that their held-out scores can be compared.
  const limits = widthLimits(whole, positions.subarray(0, count), authors, end - origin);
  if (settings.eventWidth === undefined && !settings.period) {
    const range = `${limits.map((limit) => Number(limit.toPrecision(2))).join(" and ")} ${domain.axes[0].unit ?? ""}`;
    remarks.notes.push(`The events' width is learned between ${range.trim()}. Set another with --event-width.`);
  }
  const authorship = { count, authors, times: positions, gap: Math.min(2 * limits[1], (end - origin) / 8) };
  const { dropSignatures = marks !== undefined && !settings.vocabulary && !settings.wordRate } = settings;
  const corpus = dropSignatures ? new AuthorBackground(whole, authorship).withoutSignatures() : whole;
  const isFree = settings.wordConcentration === undefined && !settings.wordRate;
  const wordPrior = wordPriorOf(settings, corpus, count);
  const authorPrior = authorPriorOf(settings.authorConcentration, authorShares);
  const background = new AuthorBackground(corpus, authorship);
  const periods = settings.period ? dividePeriods(settings.period, domain.box[0], positions) : undefined;
  const backgroundConcentration = settings.backgroundConcentration ?? background.bestConcentration();
  const logHabits = Float64Array.from(authors, (author, point) => {
    const logLength = wordPrior.length ? background.logLength(point) : 0;
    return Math.log(authorShares[author]) + background.logWords(point, backgroundConcentration) + logLength;
  });
  const hasBackground = settings.backgroundRate !== 0;
  const { standingTopics: seeksTopics = hasBackground && !settings.wordRate } = settings;
  // Topics have priors of their own, which no setting of the events changes.
  const topicWords = wordPriorOf({ wordRate: settings.wordRate }, corpus, count);
  const priors = { authorPrior: authorPriorOf(undefined, authorShares), wordPrior: topicWords };
  const writings = { corpus, count, times: positions, authors, logHabits, ...priors };
  const topics = seeksTopics ? findStandingTopics(writings, authorship.gap) : undefined;
  if (topics) {
    const evidence = `Topics that come up at all times explain about ${Math.max(1, Math.round(100 * topics.share))}% of the documents, and count as background.`;
    if (settings.standingTopics) remarks.notes.push(evidence);
    else remarks.decisions.push({ key: "standingTopics", value: true, evidence, override: { standingTopics: false } });
  }
  const heldOutBaseline = Float64Array.from(observation.heldOutRows, (_, i) => {
    const words = wordsOf(corpus, count + i);
    const logLength = wordPrior.length ? logPoisson(words.length, corpus.starts[count] / count) : 0;
    return sum(Float64Array.from(words, (word) => Math.log(corpus.shares[word]))) + logLength;
  });
  const dataset: DocumentDataset = {
    domain,
    count,
    rows,
    positions,
    startingSize: STARTING_SIZE,
    origin,
    corpus,
    authors,
    authorNames: marks?.labels,
    authorShares,
    hasBackground,
    backgroundConcentration,
    logBackgroundMark: topics?.logMarks ?? logHabits,
    burstyTopics: topics?.burstyCount,
    heldOutBaseline,
    width: widthOf(settings.eventWidth, limits, end - origin),
    authorPrior,
    wordPrior,
    periods,
    quotedColumn: selection.quotedColumn,
    firstPostings: selection.firstPostings,
  };
  const rates = periods && baselineRates(settings, count / (periods.edges.length - 1));
  const decided = { dropSignatures, backgroundConcentration, standingTopics: topics !== undefined };
  return {
    dataset,
    settings: {
      ...filled,
      ...decided,
      ...(isFree && { mostWordConcentration: wordPrior.concentration.most }),
      ...rates,
    },
  };
}

/** Builds the document model's dataset: the corpus in order of time, the backgrounds and the priors. */
import { InputError } from "../../data/errors.ts";
import { sum } from "../../math/arrays.ts";
import type { Dataset, Observation, Remarks } from "../../process/dataset.ts";
import type { ProcessSettings, Rate } from "../../process/settings.ts";
import { AuthorBackground } from "./author-background.ts";
import type { DocumentSelection } from "./columns.ts";
import { buildCorpus, type Corpus, sharesOf } from "./corpus.ts";
import type { DirichletSettings } from "./dirichlet-counts.ts";
import type { LearnedSettings } from "./learned.ts";
import { resolutionOf } from "./resolution.ts";
import { logPoisson } from "./rising.ts";
import type { DocumentSettings } from "./settings.ts";
import { wordsOf } from "./texts.ts";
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
  readonly backgroundConcentration: number;
  readonly logBackgroundMark: Float64Array;
  /** The log probability of each held-out document's words under the corpus frequencies. */
  readonly heldOutBaseline: Float64Array;
  readonly width: LearnedSettings;
  readonly authorPrior: DirichletSettings;
  readonly wordPrior: WordSettings;
  readonly quotedColumn: string | undefined;
}

const STARTING_SIZE = 10;
/** The width starts as the time in which this share of the documents arrives, or this many if they are fewer. */
const STARTING_WIDTH = { share: 1 / 60, documents: 200 };
/** The word concentration starts at this many documents' worth of words. */
const STARTING_DOCUMENTS = 10;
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
 * tied times would shrink it to nothing. One much wider than a quarter of the window could stand in for the background.
 */
function widthOf(prior: Rate | undefined, times: Float64Array, span: number): LearnedSettings {
  const least = Math.max(Math.min(resolutionOf(times) || span, span) / 2, 1e-9 * span);
  const last = times.length - 1;
  const busySpan = (times[Math.ceil(0.9 * last)] - times[Math.floor(0.1 * last)]) / 0.8;
  const guess = Math.max(2 * least, busySpan * Math.min(STARTING_WIDTH.share, STARTING_WIDTH.documents / times.length));
  return { prior, least, most: prior === undefined ? Math.max(least, span / 4) : 100 * span, guess };
}

function authorPriorOf(concentration: Rate | undefined, shares: Float64Array): DirichletSettings {
  const { length } = shares;
  if (length === 1) return { shares, concentration: concentrationOf(1, 1) };
  if (concentration === undefined) return { shares, concentration: concentrationOf(undefined, length) };
  return { shares: equalShares(length), concentration: concentrationOf(scaled(concentration, length), length) };
}

function wordPriorOf({ wordRate, wordConcentration }: DocumentSettings, corpus: Corpus, count: number): WordSettings {
  const { shares, starts } = corpus;
  if (!wordRate) {
    const guess = STARTING_DOCUMENTS * Math.max(1, starts[count] / count);
    return { shares, concentration: concentrationOf(wordConcentration, guess), length: undefined };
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
  remarks: Remarks,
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

  const { corpus, filled } = buildCorpus(selection, rows, count, settings, remarks);
  const wordPrior = wordPriorOf(settings, corpus, count);
  const background = new AuthorBackground(corpus, count, authors, positions);
  const backgroundConcentration = settings.backgroundConcentration ?? background.bestConcentration();
  const logBackgroundMark = Float64Array.from(authors, (author, point) => {
    const logLength = wordPrior.length ? background.logLength(point) : 0;
    return Math.log(authorShares[author]) + background.logWords(point, backgroundConcentration) + logLength;
  });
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
    backgroundConcentration,
    logBackgroundMark,
    heldOutBaseline,
    width: widthOf(settings.eventWidth, positions.subarray(0, count), end - origin),
    authorPrior: authorPriorOf(settings.authorConcentration, authorShares),
    wordPrior,
    quotedColumn: selection.quotedColumn,
  };
  return { dataset, settings: { ...filled, backgroundConcentration } };
}

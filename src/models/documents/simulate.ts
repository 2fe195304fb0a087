/** Draws a corpus. Words and authors follow Zipf's law, and every Dirichlet draw is made through its Pólya urn. */
import { InputError } from "../../data/errors.ts";
import type { Columns } from "../../data/table.ts";
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { showCoordinates } from "../../process/axes.ts";
import { readWindow, type Window, windowTest } from "../../process/regions/window.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { drawBackgroundRate, drawClusterSizes, drawRate } from "../../process/simulate.ts";
import { shareSampler } from "./bisect.ts";
import type { DocumentSettings } from "./settings.ts";

const DEFAULTS = {
  span: 100,
  documents: 2000,
  authors: 50,
  words: 3000,
  documentLength: 40,
  eventSize: 40,
  weightShape: 4,
  widthsInSpan: 100,
  wordConcentration: 300,
  backgroundConcentration: 3000,
  copies: 0.5,
};
const MOST_WORDS = 100_000_000;
/** With `edges: "correct"`, events lie up to this many widths outside the window. */
const MARGIN = 6;
/** Zipf's law from this rank on, as in a vocabulary without its stop words. */
const FIRST_RANK = 20;

type Draw = (random: Random) => number;

interface Draft {
  readonly time: number;
  readonly cluster: number;
  readonly drawAuthor: Draw;
  /** Undefined for the background. */
  readonly drawWord?: Draw;
  readonly meanLength: number;
}

function zipf(count: number): Draw {
  return shareSampler(Float64Array.from({ length: count }, (_, rank) => 1 / (rank + FIRST_RANK)));
}

/** Successive draws from one θ ~ Dirichlet(concentration × the distribution of `drawFresh`). */
function urn(concentration: number, drawFresh: Draw): Draw {
  const drawn: number[] = [];
  return (random) => {
    const place = random.uniform() * (concentration + drawn.length);
    const item = place < drawn.length ? drawn[Math.floor(place)] : drawFresh(random);
    drawn.push(item);
    return item;
  };
}

/** The window's bounds are dates if they are written as text. */
function windowOf({ window = [[0, DEFAULTS.span]] }: DocumentSettings): Window {
  const kind = /"\d{4}-/.test(JSON.stringify(window)) ? "date" : "number";
  return readWindow(window, [{ name: "time", kind }]);
}

export function simulateDocuments(settings: DocumentSettings & ProcessSettings, random: Random): Columns {
  if (settings.period) throw new InputError('"period" is a baseline to fit, and cannot be simulated.');
  const { vocabulary, wordRate, authors = DEFAULTS.authors, documentLength = DEFAULTS.documentLength } = settings;
  const window = windowOf(settings);
  const [low, high] = window.box[0];
  const contains = windowTest(window);
  const isObserved = (time: number): boolean => contains(Float64Array.of(time));
  const span = high - low;
  const wordCount = vocabulary?.length ?? settings.words ?? DEFAULTS.words;
  const [corpusWord, corpusAuthor] = [zipf(wordCount), zipf(authors)];
  const width = drawRate(settings.eventWidth ?? span / DEFAULTS.widthsInSpan, random);
  const authorConcentration = authors * drawRate(settings.authorConcentration ?? 1, random);
  const wordConcentration = drawRate(settings.wordConcentration ?? DEFAULTS.wordConcentration, random);
  const margin = settings.edges === "correct" ? MARGIN * width : 0;
  const half = (settings.documents ?? DEFAULTS.documents) / 2;
  const defaults = {
    eventRate: half / DEFAULTS.eventSize / span,
    backgroundRate: half / span,
    weightShape: DEFAULTS.weightShape,
    weightRate: DEFAULTS.weightShape / DEFAULTS.eventSize,
  };
  const sizes = drawClusterSizes(settings, defaults, span + 2 * margin, random);
  const backgroundMass = drawBackgroundRate(settings, defaults, random) * span;
  const typicalLength = wordRate ? (wordCount * wordRate.shape) / wordRate.rate : documentLength;
  const { copies = settings.repeats === "on" ? DEFAULTS.copies : 0 } = settings;
  const expectedWords = (sum(sizes) + backgroundMass) * (1 + copies) * Math.max(10, typicalLength);
  if (expectedWords > MOST_WORDS) {
    throw new InputError(
      `These settings give about ${expectedWords.toPrecision(2)} words; the limit is ${MOST_WORDS}.`,
    );
  }

  const drafts: Draft[] = [];
  for (const size of sizes) {
    const centre = low - margin + random.uniform() * (span + 2 * margin);
    const anyAuthor: Draw = () => random.integer(authors);
    const event = {
      cluster: (drafts.at(-1)?.cluster ?? 0) + 1,
      drawAuthor: urn(authorConcentration, settings.authorConcentration === undefined ? corpusAuthor : anyAuthor),
      drawWord: wordRate
        ? urn(wordCount * wordRate.shape, () => random.integer(wordCount))
        : urn(wordConcentration, corpusWord),
      meanLength: wordRate ? random.gamma(wordCount * wordRate.shape, wordRate.rate) : documentLength,
    };
    for (let i = 0; i < size; i++) {
      const time = centre + width * random.normal();
      if (isObserved(time)) drafts.push({ ...event, time });
    }
  }
  // Unless its rate is given, the background makes up the number of documents that was asked for.
  const makesUp = settings.documents !== undefined && settings.backgroundRate === undefined;
  const offers = makesUp ? Infinity : random.poisson(backgroundMass);
  for (let i = 0; i < offers && !(makesUp && drafts.length >= 2 * half); i++) {
    const time = low + random.uniform() * span;
    if (isObserved(time)) drafts.push({ time, cluster: 0, drawAuthor: corpusAuthor, meanLength: typicalLength });
  }
  if (makesUp && drafts.length > 2 * half) {
    random.shuffle(drafts);
    drafts.length = 2 * half;
  }
  drafts.sort((a, b) => a.time - b.time);

  const habits: Draw[] = [];
  const writers = drafts.map(({ drawAuthor }) => drawAuthor(random));
  const text = drafts.map(({ drawWord, meanLength }, i) => {
    habits[writers[i]] ??= urn(settings.backgroundConcentration ?? DEFAULTS.backgroundConcentration, corpusWord);
    const words = Array.from({ length: random.poisson(meanLength) }, () => (drawWord ?? habits[writers[i]])(random));
    return words.map((word) => vocabulary?.[word] ?? `w${word + 1}`).join(" ");
  });
  const postings = drafts.map(({ time }, source) => ({ time, source, author: writers[source] }));
  // Copies are geometric in number. Anyone may post one, about an event's width after the text.
  for (let source = 0; source < drafts.length && copies > 0; source++) {
    while (random.uniform() * (1 + copies) > 1) {
      const time = drafts[source].time + width * random.gamma(1);
      if (isObserved(time)) postings.push({ time, source, author: corpusAuthor(random) });
    }
  }
  postings.sort((a, b) => a.time - b.time);
  return {
    time: showCoordinates(
      Float64Array.from(postings, ({ time }) => time),
      window.axes[0],
    ),
    author: postings.map(({ author }) => `author${author + 1}`),
    text: postings.map(({ source }) => text[source]),
    cluster: Int32Array.from(postings, ({ source }) => drafts[source].cluster),
    ...(copies > 0 && { source: Int32Array.from(postings, ({ source }) => source + 1) }),
  };
}

/** The document model: events in a stream of texts, each with its time, authors and words. */
import { type ModelDefinition, PLAIN_STEPS, USUAL_PLAN } from "../../process/model-definition.ts";
import { EXCLUDED } from "../../process/partition.ts";
import { checkDocuments } from "./checks.ts";
import { type DocumentSelection, looksLikeDocuments, selectDocuments } from "./columns.ts";
import { type DocumentDataset, prepareDataset } from "./dataset.ts";
import { DocumentModel } from "./model.ts";
import { documentOutputs } from "./outputs/index.ts";
import { seedLabels } from "./seeds.ts";
import type { DocumentSettings } from "./settings.ts";
import { simulateDocuments } from "./simulate.ts";
import { linkStories } from "./stories.ts";
import { timelineColumns } from "./timeline.ts";

/** A chain's usual length is this many words read, within the limits below. */
const WORD_UPDATES = 2e7;
/** A fit that is not yet precise may run this many times its usual sweeps, and read this many times those words. */
const BUDGET = { sweeps: 10, words: 2.5 };
/** Reading this many words takes as long as a sweep spends on a point in the plane. */
const WORDS_A_POINT = 4;
const SWEEPS = { least: 100, most: 2000 };

export const documents: ModelDefinition<DocumentSettings, DocumentSelection, DocumentDataset> = {
  ...PLAIN_STEPS,
  name: "documents",
  recognises: looksLikeDocuments,
  select: selectDocuments,
  prepare: prepareDataset,
  create: (dataset, random) => new DocumentModel(dataset, random),
  // A drawn word distribution gives almost nothing to words that its cluster has not used, so it admits few newcomers.
  preferredSampler: () => "collapsed",
  plan({ corpus, count }) {
    const affordable = WORD_UPDATES / (corpus.starts[count] + 10 * count);
    const sweeps = Math.min(SWEEPS.most, Math.max(SWEEPS.least, 20 * Math.round(affordable / 20)));
    const maxSweeps = Math.min(BUDGET.sweeps * sweeps, Math.max(sweeps, Math.round(BUDGET.words * affordable)));
    const lengths = { warmup: (3 * sweeps) / 5, samples: sweeps / 5, thin: 2, maxSweeps };
    return { ...USUAL_PLAN, lengths, sweepCost: (corpus.starts[count] / count + 10) / WORDS_A_POINT };
  },
  async explore(dataset, _, random) {
    const { periods, count, hasBackground } = dataset;
    // The baseline has one event a period to work with, which must not begin as whichever document came first.
    if (periods) return { labels: periods.ofPoint.slice().fill(EXCLUDED, count) };
    return hasBackground ? { labels: seedLabels(dataset, random) } : {};
  },
  sources: ({ firstPostings }) => firstPostings,
  tabulate: (dataset, fitted, table, remarks) => ({
    events: timelineColumns(dataset, fitted, table, remarks),
    links: () => linkStories(dataset, fitted),
  }),
  check: checkDocuments,
  outputs: documentOutputs,
  simulate: simulateDocuments,
};

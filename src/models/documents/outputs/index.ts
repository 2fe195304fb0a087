/** What predictions and the report take from the document model. */
import { emptyTerm, type ModelOutputs, type Term, UNMARKED } from "../../../process/outputs.ts";
import type { PosteriorDraw } from "../../../process/parameters.ts";
import type { DocumentDataset } from "../dataset.ts";
import type { DocumentSettings } from "../settings.ts";
import { drawTexts } from "./texts.ts";

/** An event is described by its time, and the first of the shared parameters is the width of all. */
function* documentTerms({ events, shared }: PosteriorDraw): Generator<Term> {
  const term = emptyTerm(1);
  term.covariance[0] = shared[0] ** 2;
  for (let start = 0; start < events.length; start += 2) {
    term.logWeight = events[start];
    term.centre[0] = events[start + 1];
    yield term;
  }
}

export const documentOutputs: ModelOutputs<DocumentSettings, DocumentDataset> = {
  view: "timeline",
  tableNames: [],
  names: ({ author, text }) => ({
    nouns: { cluster: "event", point: "document", source: "distinct text" },
    markColumn: author,
    quotedColumn: text?.[0],
  }),
  comparedPoints: () => [],
  terms: () => ({ marks: UNMARKED, omits: "words", count: ({ events }) => events.length / 2, terms: documentTerms }),
  drawRows: (sources, { dataset, settings, draw }, random) => ({
    ...sources,
    columns: { [settings.text?.[0] ?? "text"]: drawTexts(dataset, draw, sources, random) },
  }),
};

/** What predictions and the report take from the sequence model. */

import { emptyTerm, type ModelOutputs, type Term } from "../../../process/outputs.ts";
import type { PosteriorDraw } from "../../../process/parameters.ts";
import { drawBursts } from "../bursts/draw.ts";
import { BurstParameters } from "../bursts/followers.ts";
import type { SequenceDataset } from "../dataset.ts";
import { DIRECTION, FIRST_TYPE, LOG_WARP, TIME } from "../features.ts";
import { Responses } from "../responses.ts";
import type { SequenceSettings } from "../settings.ts";
import { shapeOf, Templates } from "../templates.ts";
import { busiestStretch } from "./busiest-stretch.ts";

/** One term for each sequence and neuron. */
function* sequenceTerms({ events, shared }: PosteriorDraw, dataset: SequenceDataset): Generator<Term> {
  const templates = new Templates(dataset, shared);
  const types = dataset.typeLabels.map((_, type) => templates.of(type));
  const middles = types.map((values) => (dataset.fixed ? 0 : shapeOf(values).centre));
  const term = { ...emptyTerm(1), part: { mark: 0, event: -1 } };
  for (let start = 1; start < events.length; start += 1 + FIRST_TYPE + types.length) {
    const type = events.indexOf(1, start + FIRST_TYPE) - start - FIRST_TYPE;
    term.part.event++;
    const { weights, offsets, widths } = types[type];
    const warp = events[start + DIRECTION] * Math.exp(events[start + LOG_WARP]);
    for (let neuron = 0; neuron < weights.length; neuron++) {
      if (weights[neuron] === 0) continue;
      term.part.mark = neuron;
      term.logWeight = events[start - 1] + Math.log(weights[neuron]);
      term.centre[0] = dataset.origin + events[start + TIME] + warp * (offsets[neuron] - middles[type]);
      term.covariance[0] = (warp * widths[neuron]) ** 2;
      yield term;
    }
  }
}

export const sequenceOutputs: ModelOutputs<SequenceSettings, SequenceDataset> = {
  view: "raster",
  names: ({ neuron, warps = 1, reverse }) => ({
    nouns: { cluster: "sequence", point: "spike", source: "burst" },
    markColumn: neuron,
    minorColumns: warps > 1 || reverse ? /^(start|end|order_p)$/ : /^(warp|reverse|(start|end|order_p)$)/,
  }),
  comparedPoints: busiestStretch,
  tableNames: ["templates", "types", "bursts", "co-occupancy"],
  terms: (dataset) => ({
    count: ({ events }) => (events.length / (1 + FIRST_TYPE + dataset.typeLabels.length)) * dataset.neuronLabels.length,
    terms: (draw) => sequenceTerms(draw, dataset),
    marks: {
      labels: dataset.neuronLabels,
      sharesIn({ shared }) {
        const responses = new Responses(new Templates(dataset, shared));
        responses.refresh();
        return { background: responses.logBackground.map(Math.exp), fresh: responses.logSingle.map(Math.exp) };
      },
    },
  }),
  drawRows(sources, { dataset: { bursts, neuronLabels, resolution }, draw, isSeen }, random) {
    if (!bursts) return sources;
    const shape = new BurstParameters(bursts, neuronLabels.length, draw.shared);
    return drawBursts(sources, shape, resolution, (time, neuron) => isSeen(Float64Array.of(time), neuron), random);
  },
};

/** The sequence model: patterns of spikes that unfold across neurons and recur. */
import { type ModelDefinition, PLAIN_STEPS, USUAL_PLAN } from "../../process/model-definition.ts";
import { alignSequences } from "./align.ts";
import { burstsOfRows } from "./bursts/sources.ts";
import { checkSequences } from "./check.ts";
import { holdsSpikes, type SpikeSelection, selectSpikes } from "./columns.ts";
import type { SequenceDataset } from "./dataset.ts";
import { exploreSequences } from "./explore.ts";
import { SequenceModel } from "./model.ts";
import { testOrder } from "./order/index.ts";
import { sequenceOutputs } from "./outputs/index.ts";
import { sequenceParallel } from "./parallel/model.ts";
import { prepareSpikes } from "./prepare.ts";
import type { SequenceSettings } from "./settings.ts";
import { spikeShuffler } from "./shuffle.ts";
import { simulateSequences } from "./simulate.ts";
import { tabulateSequences } from "./tabulate.ts";
import { startingTemplates } from "./templates.ts";

export const sequences: ModelDefinition<SequenceSettings, SpikeSelection, SequenceDataset> = {
  ...PLAIN_STEPS,
  name: "sequences",
  recognises: holdsSpikes,
  select: selectSpikes,
  prepare: prepareSpikes,
  create: (dataset, random) => new SequenceModel(dataset, startingTemplates(dataset, random)),
  // It pays for types times warps once an event, where the collapsed sweep pays at every change to a cluster.
  preferredSampler: () => "conditional",
  // Where nothing repeats, there are no templates to learn in warm-up. A long run would only settle which of the
  // background's peaks are population bursts.
  plan: ({ expectsNone, population }) => ({
    ...USUAL_PLAN,
    sweepCost: 2,
    lengths: expectsNone ? { shortWarmup: 150, ...(population && { mostRounds: 3 }) } : {},
  }),
  parallel: sequenceParallel,
  explore: exploreSequences,
  align(dataset, given) {
    const draws = given.map((chain) => structuredClone(chain));
    return { draws, alignFeatures: alignSequences(dataset, draws) };
  },
  sources: burstsOfRows,
  tabulate: tabulateSequences,
  check: checkSequences,
  testOrder,
  shuffleControl: spikeShuffler,
  outputs: sequenceOutputs,
  simulate: simulateSequences,
};

/** The size of each neuron's bursts, counted in the point estimate. */
import type { Columns } from "../../../data/table.ts";
import type { FittedClusters } from "../../../process/model-definition.ts";
import type { SequenceDataset } from "../dataset.ts";
import { estimateHeads } from "./sources.ts";

/** The estimate and the ends of its 90% and 95% intervals, in standard errors. */
const DEVIATES = { "": 0, _q05: -1.6449, _q95: 1.6449, _q025: -1.96, _q975: 1.96 };

/**
 * A burst's mean size is the inverse of the chance that a spike starts one, and this is Wilson's interval for that
 * chance. The fitted hazards would overstate it wherever lags crowd into the start of a bin.
 */
function sizeAt(deviate: number, spikes: number, bursts: number): number {
  const spread = Math.sqrt((bursts * (spikes - bursts)) / spikes + deviate ** 2 / 4);
  return Math.max(1, (spikes + deviate ** 2) / (bursts + deviate ** 2 / 2 - deviate * spread));
}

/** One row for each neuron. */
export function burstSizes(dataset: SequenceDataset, fitted: FittedClusters): Columns {
  const [spikes, bursts] = [0, 0].map(() => new Float64Array(dataset.neuronLabels.length));
  for (const [point, head] of estimateHeads(dataset, fitted).entries()) {
    spikes[dataset.neurons[point]]++;
    if (head === point) bursts[dataset.neurons[point]]++;
  }
  const sizes = Object.entries(DEVIATES).map(([suffix, deviate]) => [
    `spikes_per_burst${suffix}`,
    spikes.map((count, neuron) => sizeAt(deviate, count, bursts[neuron])),
  ]);
  return { ...Object.fromEntries(sizes), spikes, bursts };
}

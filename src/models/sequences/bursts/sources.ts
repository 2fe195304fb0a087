/** The point estimate of which spikes make up each burst. */
import { indices } from "../../../math/arrays.ts";
import type { FittedClusters } from "../../../process/model-definition.ts";
import type { SequenceDataset } from "../dataset.ts";
import { sequenceOf } from "../features.ts";
import { shapeOf, Templates } from "../templates.ts";
import { BurstParameters } from "./followers.ts";
import { orderInTime } from "./intervals.ts";

/**
 * For each fitted spike, the first of its burst. A spike joins the one before it if the two have the same label and, at
 * the posterior means, following explains it better than the background and its own sequence together do.
 */
export function estimateHeads(dataset: SequenceDataset, { clusters, labels, draws }: FittedClusters): Int32Array {
  const { bursts, count, positions, neurons, neuronLabels, typeLabels } = dataset;
  const heads = indices(count);
  const all = draws.flat();
  if (!bursts || all.length === 0) return heads;
  const binCount = bursts.edges.length;
  const following = new Float64Array(neuronLabels.length * binCount);
  const backgroundRates = new Float64Array(neuronLabels.length);
  const templates = new Templates(dataset);
  for (const { shared, background } of all) {
    const { burstiness, hazards } = new BurstParameters(bursts, neuronLabels.length, shared);
    const { backgroundWeights } = new Templates(dataset, shared);
    for (let i = 0; i < templates.values.length; i++) templates.values[i] += shared[i] / all.length;
    for (let neuron = 0; neuron < burstiness.length; neuron++) {
      backgroundRates[neuron] += (background[0] * backgroundWeights[neuron]) / all.length;
      for (let bin = 0; bin < binCount; bin++) {
        following[neuron * binCount + bin] += (burstiness[neuron] * hazards[bin]) / all.length;
      }
    }
  }
  const types = typeLabels.map((_, type) => templates.of(type));
  const centres = types.map((values) => (dataset.fixed ? 0 : shapeOf(values).centre));
  const events = clusters.map((cluster) => ({ ...sequenceOf(cluster), weight: Math.exp(cluster.mean[0]) }));
  const ownTerm = (point: number): number => {
    if (labels[point] === 0) return 0;
    const { weight, time, warp, type } = events[labels[point] - 1];
    const { weights, offsets, widths } = types[type];
    const neuron = neurons[point];
    const gap = ((positions[point] - time) / warp + centres[type] - offsets[neuron]) / widths[neuron];
    return (
      (weight * weights[neuron] * Math.exp(-0.5 * gap * gap)) /
      (Math.sqrt(2 * Math.PI) * widths[neuron] * Math.abs(warp))
    );
  };
  for (const point of indices(count).sort(orderInTime(dataset))) {
    const before = bursts.previous[point];
    if (before < 0 || labels[before] !== labels[point]) continue;
    const neuron = neurons[point];
    if (following[neuron * binCount + bursts.bins[point]] > backgroundRates[neuron] + ownTerm(point)) {
      heads[point] = heads[before];
    }
  }
  return heads;
}

/** For each row of the table, the row of its burst's first spike, or -1 if it was not fitted. */
export function burstsOfRows(
  dataset: SequenceDataset,
  fitted: FittedClusters,
  { rowCount }: { readonly rowCount: number },
): Int32Array | undefined {
  if (!dataset.bursts) return undefined;
  const sources = new Int32Array(rowCount).fill(-1);
  estimateHeads(dataset, fitted).forEach((head, point) => {
    sources[dataset.rows[point]] = dataset.rows[head];
  });
  return sources;
}

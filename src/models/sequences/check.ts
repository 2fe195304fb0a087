/** Checks of a fit of sequences against its spikes. Each looks for something that the model would take for a sequence. */
import { indices, sum } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { normalCdf } from "../../math/special.ts";
import { CHECK_LEVEL, type ModelCheck } from "../../process/model-check.ts";
import type { FittedClusters } from "../../process/model-definition.ts";
import { findBursts } from "./bursts/evidence.ts";
import type { Recording, SequenceDataset } from "./dataset.ts";
import { sequenceOf } from "./features.ts";
import { firstSpikes, partOf, pointsInOrder, rasterOf } from "./search/raster.ts";
import { findPatterns, judgeRepetition } from "./search/repetition.ts";
import { LEAST_SPIKES, searchSettings, sliceSizes } from "./search/scale.ts";
import { Search } from "./search/search.ts";
import { lengthOf, shapeOf, Templates } from "./templates.ts";

/** The background is cut into at most this many blocks, in each of which a neuron must be due this many spikes. */
const BLOCKS = { most: 12, leastDue: 5 };
/** Neurons' counts may vary this many times as much as Poisson counts before it matters. */
const MOST_DISPERSION = 2;
/** A pattern left in the background matters if it has this evidence, in nats, and this share of all spikes. */
const LEFTOVER = { evidence: 50, share: 0.02 };
/** A type is one neuron's if that neuron has this share of its spikes, in a recording of at least this many. */
const ONE_NEURON = { share: 0.75, leastNeurons: 5 };

/** So many sequences of a type must come in more runs than this, which end at a gap of so many lengths. */
const RUNS = { leastSequences: 4, tooFew: 2, gap: 1.5 };

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

function checkIntervals(dataset: SequenceDataset, labels: Int32Array): ModelCheck {
  const name = "intervals within neurons";
  const { domain, neuronLabels, count, resolution } = dataset;
  const interval = (domain.observedVolume * neuronLabels.length) / count;
  const raster = rasterOf(dataset, pointsInOrder(dataset), Math.max(...sliceSizes(dataset)), interval, new Random(0));
  const found = findBursts(
    raster,
    resolution,
    Uint8Array.from(raster.points, (point) => +(labels[point] > 0)),
  );
  if (!found) return { name, passed: true, text: "Background spikes do not come in bursts." };
  const text =
    `Neurons burst: ${percent(found.observed)} of the background's spikes are soon followed by another, against ` +
    `${percent(found.expected)} by chance. Bursts pass for small sequences. Try --repeats on.`;
  return { name, passed: false, text };
}

/** Pearson's test of neurons against blocks of time. A gain that all neurons share does not move it. */
function checkSteadiness(background: Recording): ModelCheck[] {
  const name = "steady neurons";
  const { neurons, neuronLabels, count, domain } = background;
  const totals = new Float64Array(neuronLabels.length);
  for (const neuron of neurons) totals[neuron]++;
  const masked = new Set(domain.masks?.flatMap(({ marks }) => marks ?? []));
  const typical = count / totals.filter((total) => total > 0).length;
  const blocks = Math.min(BLOCKS.most, Math.floor(typical / BLOCKS.leastDue));
  const isUsed = (neuron: number): boolean => totals[neuron] >= blocks * BLOCKS.leastDue && !masked.has(neuron);
  const used = indices(totals.length).filter(isUsed);
  if (blocks < 2 || used.length < 2 || domain.patches) return [];
  const ordered = pointsInOrder(background).filter((point) => isUsed(neurons[point]));
  const squares = new Float64Array(totals.length);
  for (let block = 0; block < blocks; block++) {
    const part = ordered.subarray((block * ordered.length) / blocks, ((block + 1) * ordered.length) / blocks);
    const counts = new Float64Array(totals.length);
    for (const point of part) counts[neurons[point]]++;
    for (const neuron of used) {
      const due = (totals[neuron] * part.length) / ordered.length;
      squares[neuron] += (counts[neuron] - due) ** 2 / due;
    }
  }
  const freedom = (blocks - 1) * (used.length - 1);
  const dispersion = sum(squares) / freedom;
  // Wilson and Hilferty: the cube root of a chi-squared variable is close to normal.
  const pValue = normalCdf((1 - 2 / (9 * freedom) - Math.cbrt(dispersion)) * Math.sqrt((9 * freedom) / 2));
  if (pValue >= CHECK_LEVEL || dispersion < MOST_DISPERSION) {
    return [{ name, passed: true, pValue, text: "Each neuron keeps its share of the background." }];
  }
  const worst = Array.from(
    used.sort((a, b) => squares[b] - squares[a]).subarray(0, 3),
    (neuron) => neuronLabels[neuron],
  );
  const text =
    `Outside sequences, neurons change their rates independently: their counts vary ${dispersion.toFixed(1)} times as ` +
    `much as a shared gain allows, most of all for ${worst.join(", ")}. A slow change in a few neurons can pass for a ` +
    "sequence. Fit a steadier stretch with --time-range, or check with --shuffles 19.";
  return [{ name, passed: false, pValue, text }];
}

function checkLeftovers(dataset: SequenceDataset, background: Recording, sourceCount: number): ModelCheck {
  const name = "patterns left over";
  const { sequenceLength, typeLabels, hasPopulationBursts } = dataset;
  const random = new Random(0);
  const raster = rasterOf(background, pointsInOrder(background), sliceSizes(background)[0], sequenceLength, random);
  const search = new Search(raster, searchSettings(background, [sequenceLength / 2, sequenceLength], 0), random);
  const mixture = findPatterns(search, 1, hasPopulationBursts);
  const { evidence, inSequence } = judgeRepetition(raster, mixture, hasPopulationBursts);
  const share = ((sum(inSequence) / inSequence.length) * background.count) / sourceCount;
  if (evidence < LEFTOVER.evidence || share < LEFTOVER.share) {
    return { name, passed: true, text: "No further pattern repeats in the background." };
  }
  const text =
    `A pattern with about ${percent(share)} of the spikes still repeats in the background. ` +
    `Try --types ${typeLabels.length + 1}, or --max-warp 2 if sequences vary in speed.`;
  return { name, passed: false, text };
}

function checkBreadth(dataset: SequenceDataset, { clusters, labels }: FittedClusters): ModelCheck {
  const name = "types span neurons";
  const { typeLabels, neuronLabels, neurons, bursts } = dataset;
  const types = clusters.map((cluster) => sequenceOf(cluster).type);
  const counts = typeLabels.map(() => new Float64Array(neuronLabels.length));
  for (let point = 0; point < dataset.count; point++) {
    if (labels[point] > 0) counts[types[labels[point] - 1]][neurons[point]]++;
  }
  for (const [type, own] of counts.entries()) {
    const most = Math.max(...own);
    if (most < LEAST_SPIKES || most < ONE_NEURON.share * sum(own)) continue;
    const text =
      `Type ${typeLabels[type]} is hardly a sequence: neuron ${neuronLabels[own.indexOf(most)]} fires ` +
      `${percent(most / sum(own))} of its spikes. Try ${bursts ? "a longer --burst-gap" : "--repeats on"}, or fewer --types.`;
    return { name, passed: false, text };
  }
  return { name, passed: true, text: "No type is the work of one neuron." };
}

/** A state that lasts is tiled with sequences, one after another, though nothing in it comes again. */
function checkRecurrence(dataset: SequenceDataset, { clusters, draws }: FittedClusters): ModelCheck {
  const name = "sequences recur";
  const templates = new Templates(dataset, draws[0][draws[0].length - 1].shared);
  for (const [type, label] of dataset.typeLabels.entries()) {
    const times = Float64Array.from(
      clusters.map(sequenceOf).filter((sequence) => sequence.type === type),
      ({ time }) => time,
    ).sort();
    const length = lengthOf(shapeOf(templates.of(type)));
    const runs = times.filter((time, i) => i === 0 || time - times[i - 1] > RUNS.gap * length).length;
    if (times.length < RUNS.leastSequences || runs > RUNS.tooFew) continue;
    const text =
      `The ${times.length} sequences of type ${label} run into each other, in ${runs === 1 ? "one stretch" : "two stretches"}. ` +
      "They may be a lasting change in some neurons' rates and no pattern that recurs. Try a shorter " +
      "--sequence-length, or a steadier --time-range.";
    return { name, passed: false, text };
  }
  return { name, passed: true, text: "No type's sequences merely fill one stretch of time." };
}

export function checkSequences(dataset: SequenceDataset, fitted: FittedClusters): ModelCheck[] {
  const { bursts, fixed, neuronLabels } = dataset;
  const { labels, clusters } = fitted;
  const { points } = firstSpikes(dataset, bursts);
  const background = partOf(
    dataset,
    points.filter((point) => labels[point] === 0),
  );
  const hasBackground = background.count >= LEAST_SPIKES;
  const hasTypes = !fixed && clusters.length > 0;
  return [
    ...(hasBackground && !bursts ? [checkIntervals(dataset, labels)] : []),
    ...(hasBackground ? checkSteadiness(background) : []),
    ...(hasTypes && hasBackground ? [checkLeftovers(dataset, background, points.length)] : []),
    ...(hasTypes ? [checkRecurrence(dataset, fitted)] : []),
    ...(hasTypes && neuronLabels.length >= ONE_NEURON.leastNeurons ? [checkBreadth(dataset, fitted)] : []),
  ];
}

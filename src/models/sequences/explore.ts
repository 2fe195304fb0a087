/** Finds where a chain should start. Only the start comes from here: the posterior does not depend on it. */
import { mean, sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Pilot, Stage, Start } from "../../process/model-definition.ts";
import { BACKGROUND, EXCLUDED } from "../../process/partition.ts";
import type { SequenceDataset } from "./dataset.ts";
import { SequenceModel } from "./model.ts";
import type { Match, Pattern } from "./search/pattern.ts";
import { forEachTerm } from "./search/pursuit.ts";
import { firstSpikes, pointsInOrder, type Raster, rasterOf } from "./search/raster.ts";
import { findPatterns, judgeRepetition } from "./search/repetition.ts";
import { LEAST_SPIKES, searchSettings, sliceSizes } from "./search/scale.ts";
import { type Mixture, Search } from "./search/search.ts";
import {
  clamp,
  lengthOf,
  NEURON_CONCENTRATION,
  OFFSET_PSEUDO_COUNT,
  startingTemplates,
  type Templates,
  WIDTH_SCALE,
} from "./templates.ts";

/** The search goes on to a larger slice while it finds fewer sequences of some type. */
const ENOUGH_SEQUENCES = 20;
/** Small recordings can afford several searches: as many as fit into this many spikes. */
const RESTARTS = { spikes: 30_000, most: 3 };
/** Types may be this many times shorter than the longest, and the user's hint as much too long. */
const SCALE_RANGE = 6;
const PATIENCE = 2;
/**
 * A faint pattern is easily missed, or found in part, and then its length is too short. So a search that finds little is
 * repeated, as often as fits into this many spikes, and every other time for longer patterns.
 */
const ATTEMPTS = { spikes: 10_000, most: 5, enoughEvidence: 100, longer: 2.5 };
/** Population bursts are sought for so many rounds. A chain without them would tile each with sequences, and be slow to stop. */
const STARTING_ROUNDS = 20;

/** The middle of the warps' grid. The search works in warps relative to it. */
function middleWarp({ warps }: SequenceDataset): number {
  return Math.exp(mean(warps.values.map((warp) => Math.log(Math.abs(warp)))));
}

/** Searches a slice of the recording, and returns the occurrences in all of it of the patterns found. */
function findMixture(dataset: SequenceDataset, random: Random): { raster: Raster; mixture: Mixture } {
  const { count, typeLabels, sequenceLength } = dataset;
  const settings = searchSettings(dataset, [sequenceLength / SCALE_RANGE, sequenceLength], PATIENCE);
  const ordered = pointsInOrder(dataset);
  const searchOf = (size: number): Search =>
    new Search(rasterOf(dataset, ordered, size, sequenceLength, random), settings, random);
  const [size, ...largerSizes] = sliceSizes(dataset);
  let search = searchOf(size);
  const run = (known?: readonly Pattern[]): Mixture =>
    findPatterns(search, typeLabels.length, dataset.hasPopulationBursts, known);
  let mixture = run();
  for (let restart = 2; restart <= Math.min(RESTARTS.most, RESTARTS.spikes / count); restart++) {
    const other = run();
    if (other.score > mixture.score) mixture = other;
  }
  const isScarce = (): boolean => typeLabels.some((_, type) => !(mixture.matches[type]?.length >= ENOUGH_SEQUENCES));
  for (const larger of largerSizes) {
    if (!isScarce()) break;
    search = searchOf(larger);
    mixture = run(mixture.patterns);
  }
  if (search.raster.times.length === count) return { raster: search.raster, mixture };
  const whole = searchOf(count);
  const rates = whole.raster.rates.map((rate, neuron) => (rate * mixture.rates[neuron]) / search.raster.rates[neuron]);
  return { raster: whole.raster, mixture: whole.explain(mixture.patterns, rates) };
}

/** The patterns as templates. A type for which none was found stays vague, at the time scale of the others. */
function templatesOf(dataset: SequenceDataset, { patterns, matches, rates }: Mixture, random: Random): Templates {
  const { prior } = dataset;
  const unit = middleWarp(dataset);
  const typical = (values: number[]): number => Math.exp(mean(values.map(Math.log))) / unit;
  const length = typical(patterns.map(lengthOf));
  const width = typical(patterns.map((pattern) => pattern.width));
  const templates = startingTemplates(dataset, random, length);
  templates.scales[WIDTH_SCALE] = clamp(width, prior.widthScale);
  templates.scales[OFFSET_PSEUDO_COUNT] = clamp(12 * (width / length) ** 2, prior.offsetPseudoCount);
  templates.scales[NEURON_CONCENTRATION] = clamp(0.3, prior.neuronConcentration);
  const counts = templates.typeProbabilities.map((_, type) => 1 + (matches[type]?.length ?? 0));
  templates.typeProbabilities.set(counts.map((count) => count / sum(counts)));
  const totalRate = sum(rates);
  templates.backgroundWeights.set(rates.map((rate) => rate / totalRate));
  patterns.forEach((pattern, type) => {
    const { weights, offsets, widths } = templates.of(type);
    // Neurons too weak for the search keep a vague response of half a spike in all, from which sampling can start.
    const faint = 0.5 / counts[type];
    const total = pattern.size + faint * weights.length;
    for (let neuron = 0; neuron < weights.length; neuron++) {
      weights[neuron] = (pattern.weights[neuron] + faint) / total;
      if (pattern.weights[neuron] === 0) continue;
      offsets[neuron] = clamp(pattern.offsets[neuron] / unit, [-prior.limit, prior.limit]);
      widths[neuron] = Math.min(pattern.widths[neuron] / unit, prior.limit);
    }
  });
  return templates;
}

/** Gives each spike to the background or to an occurrence, in proportion to their intensities. */
function labelsOf(
  dataset: SequenceDataset,
  points: Int32Array,
  raster: Raster,
  mixture: Mixture,
  random: Random,
): Int32Array {
  const labels = new Int32Array(dataset.rows.length).fill(BACKGROUND).fill(EXCLUDED, dataset.count);
  const totals = Float64Array.from(raster.neurons, (neuron, spike) => mixture.rates[neuron] * raster.gains[spike]);
  let cluster = 0;
  mixture.patterns.forEach((pattern, type) => {
    for (const match of mixture.matches[type]) {
      forEachTerm(raster, pattern, match, (spike, term) => {
        totals[spike] += term;
        if (random.uniform() * totals[spike] < term) labels[points[raster.points[spike]]] = cluster;
      });
      cluster++;
    }
  });
  return labels;
}

/** At most `most` of the `repeating` patterns. The others are left to population bursts. */
function strongest(mixture: Mixture, repeating: readonly Pattern[], most: number): Mixture {
  const matchesOf = (pattern: Pattern): readonly Match[] => mixture.matches[mixture.patterns.indexOf(pattern)];
  const gainOf = (pattern: Pattern): number => sum(matchesOf(pattern).map(({ score }) => score));
  const patterns = [...repeating].sort((a, b) => gainOf(b) - gainOf(a)).slice(0, most);
  return { ...mixture, patterns, matches: patterns.map(matchesOf) };
}

/** Labels and templates from the search, unless nothing repeats. */
function findStart(
  dataset: SequenceDataset,
  random: Random,
): { labels: Int32Array; shared: Float64Array; startingSize: number; evidence: number } | null {
  const { recording, points } = firstSpikes(dataset, dataset.bursts);
  if (recording.count < LEAST_SPIKES) return null;
  const { raster, mixture: found } = findMixture({ ...dataset, ...recording }, random);
  const { patterns, evidence } = judgeRepetition(raster, found, dataset.hasPopulationBursts);
  if (patterns.length === 0) return null;
  const mixture = dataset.hasPopulationBursts ? strongest(found, patterns, dataset.typeLabels.length) : found;
  const labels = labelsOf(dataset, points, raster, mixture, random);
  const clustered = labels.reduce((total, label) => total + +(label >= 0), 0);
  const shared = new SequenceModel(dataset, templatesOf(dataset, mixture, random)).saveShared();
  return { labels, shared, startingSize: Math.max(2, clustered / mixture.matches.flat().length), evidence };
}

export async function exploreSequences(
  dataset: SequenceDataset,
  pilot: Pilot<SequenceDataset>,
  random: Random,
  stage: Stage = async (work) => work(),
): Promise<Start> {
  const population = dataset.population && { ...dataset.population, rounds: STARTING_ROUNDS };
  if (dataset.fixed || dataset.expectsNone) {
    return population ? { background: (await pilot({ ...dataset, population }, {}, 0)).background } : {};
  }
  const attempts = dataset.hasPopulationBursts ? Math.min(ATTEMPTS.most, ATTEMPTS.spikes / dataset.count) : 1;
  let start = await stage(() => findStart(dataset, random));
  for (let attempt = 2; attempt <= attempts && (start?.evidence ?? 0) < ATTEMPTS.enoughEvidence; attempt++) {
    const sequenceLength = dataset.sequenceLength * (attempt % 2 === 0 ? ATTEMPTS.longer : 1);
    const other = await stage(() => findStart({ ...dataset, sequenceLength }, random));
    if (other && other.evidence > (start?.evidence ?? 0)) start = other;
  }
  // Vague templates must have their chance before population bursts take every busy moment.
  if (!start) return {};
  const { labels, shared, startingSize } = start;
  const { rates, background } = await pilot({ ...dataset, population, startingSize }, { labels, shared }, 0);
  return { labels, shared, rates, background };
}

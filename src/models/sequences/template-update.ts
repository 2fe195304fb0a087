/**
 * Draws the shared parameters given each sequence's type, time and warp.
 *
 * The scales of the prior take Metropolis steps with the templates integrated out, and the templates are then drawn
 * from their conjugate conditionals, so the pair is one valid block update.
 */
import { Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import { logGamma } from "../../math/special.ts";
import type { TemplatePrior } from "./dataset.ts";
import { clamp, NEURON_CONCENTRATION, OFFSET_PSEUDO_COUNT, type Templates, WIDTH_SCALE } from "./templates.ts";

/** What the shared parameters depend on. A lag is (spike time - event time) / warp. */
export class TemplateCounts {
  readonly events: Float64Array;
  readonly background: Float64Array;
  /** For each type and neuron: the number of spikes, and the sum and the sum of squares of their lags. */
  readonly spikes: Float64Array;
  readonly lags: Float64Array;
  readonly squares: Float64Array;

  constructor({ typeCount, neuronCount }: Templates) {
    this.events = new Float64Array(typeCount);
    this.background = new Float64Array(neuronCount);
    this.spikes = new Float64Array(typeCount * neuronCount);
    this.lags = new Float64Array(typeCount * neuronCount);
    this.squares = new Float64Array(typeCount * neuronCount);
  }

  clear(): void {
    for (const values of [this.events, this.background, this.spikes, this.lags, this.squares]) values.fill(0);
  }

  add(cell: number, lag: number): void {
    this.spikes[cell]++;
    this.lags[cell] += lag;
    this.squares[cell] += lag * lag;
  }
}

/** Tries at a draw within the prior's limit. Keeping the old value after so many leaves the conditional invariant. */
const TRIES = 20;
/** A prior with almost no degrees of freedom can draw a width whose square overflows. */
const MOST_WIDTH_RATIO = 1e12;

/** Metropolis steps on one scale under its log-uniform prior. `cells` is how many responses inform it. */
function walk(
  scales: Float64Array,
  which: number,
  range: readonly [number, number],
  cells: number,
  logLikelihood: () => number,
  random: Random,
): void {
  if (range[0] === range[1]) return;
  const logs = Float64Array.of(Math.log(scales[which]));
  const [low, high] = range.map(Math.log);
  const evaluate = (): number => {
    scales[which] = clamp(Math.exp(logs[0]), range);
    return logs[0] < low || logs[0] > high ? -Infinity : logLikelihood();
  };
  const walker = new Walker(logs, evaluate, random);
  for (let step = 0; step < 2; step++) walker.step([0], 2 / Math.sqrt(1 + cells));
  scales[which] = clamp(Math.exp(logs[0]), range);
}

/** The Dirichlet-multinomial log probability of the spikes' neurons. */
function logNeuronEvidence({ scales, typeCount, neuronCount }: Templates, { spikes }: TemplateCounts): number {
  const concentration = scales[NEURON_CONCENTRATION];
  const logEmpty = logGamma(concentration);
  let total = 0;
  for (let type = 0; type < typeCount; type++) {
    let count = 0;
    for (let cell = type * neuronCount; cell < (type + 1) * neuronCount; cell++) {
      if (spikes[cell] === 0) continue;
      count += spikes[cell];
      total += logGamma(concentration + spikes[cell]) - logEmpty;
    }
    total += logGamma(concentration * neuronCount) - logGamma(concentration * neuronCount + count);
  }
  return total;
}

/** The log density of the lags with offsets and widths integrated out, up to a term without the scales. */
function logLagEvidence({ scales }: Templates, { spikes, lags, squares }: TemplateCounts, dof: number): number {
  const pseudoCount = scales[OFFSET_PSEUDO_COUNT];
  const priorSquares = dof * scales[WIDTH_SCALE] ** 2;
  const perCell = Math.log(pseudoCount) + dof * Math.log(priorSquares);
  let total = 0;
  for (let cell = 0; cell < spikes.length; cell++) {
    if (spikes[cell] === 0) continue;
    const count = pseudoCount + spikes[cell];
    const scatter = priorSquares + squares[cell] - (lags[cell] * lags[cell]) / count;
    total += perCell - Math.log(count) - (dof + spikes[cell]) * Math.log(scatter);
  }
  return total / 2;
}

function drawResponses(templates: Templates, counts: TemplateCounts, prior: TemplatePrior, random: Random): void {
  const { scales, offsets, widths } = templates;
  const { spikes, lags, squares } = counts;
  const priorSquares = prior.widthPseudoCount * scales[WIDTH_SCALE] ** 2;
  for (let cell = 0; cell < spikes.length; cell++) {
    const count = scales[OFFSET_PSEUDO_COUNT] + spikes[cell];
    const scatter = priorSquares + squares[cell] - (lags[cell] * lags[cell]) / count;
    for (let attempt = 0; attempt < TRIES; attempt++) {
      const precision = random.gamma((prior.widthPseudoCount + spikes[cell]) / 2, scatter / 2);
      const width = Math.min(1 / Math.sqrt(precision), MOST_WIDTH_RATIO * scales[WIDTH_SCALE]);
      const offset = lags[cell] / count + (width * random.normal()) / Math.sqrt(count);
      if (width > prior.limit || Math.abs(offset) > prior.limit) continue;
      offsets[cell] = offset;
      widths[cell] = width;
      break;
    }
  }
}

/**
 * Shifts all of a type's offsets together. With its events moved the other way the likelihood stays as it is, so the
 * shift is drawn from the prior along that line: a Gibbs step in a direction that single offsets barely move in.
 */
function shiftOffsets(templates: Templates, type: number, limit: number, random: Random): void {
  const { offsets, widths } = templates.of(type);
  let [precision, weighted] = [0, 0];
  for (let neuron = 0; neuron < offsets.length; neuron++) {
    const own = templates.scales[OFFSET_PSEUDO_COUNT] / (widths[neuron] * widths[neuron]);
    precision += own;
    weighted += own * offsets[neuron];
  }
  const shift = random.normal() / Math.sqrt(precision) - weighted / precision;
  if (limit < Infinity && offsets.some((offset) => Math.abs(offset + shift) > limit)) return;
  for (let neuron = 0; neuron < offsets.length; neuron++) offsets[neuron] += shift;
}

export function drawTypeShares(
  templates: Templates,
  counts: TemplateCounts,
  prior: TemplatePrior,
  random: Random,
): void {
  templates.typeProbabilities.set(random.dirichlet(counts.events.map((count) => count + prior.typeConcentration)));
}

export function drawBackgroundShares(
  templates: Templates,
  counts: TemplateCounts,
  prior: TemplatePrior,
  random: Random,
): void {
  templates.backgroundWeights.set(
    random.dirichlet(counts.background.map((count) => count + prior.backgroundConcentration)),
  );
}

/** Draws the scales, weights, offsets and widths. The events' times are out of date afterwards. */
export function drawTemplates(
  templates: Templates,
  counts: TemplateCounts,
  prior: TemplatePrior,
  random: Random,
): void {
  const { scales, typeCount, neuronCount } = templates;
  const cells = counts.spikes.reduce((total, count) => total + Math.sign(count), 0);
  const ofLags = (): number => logLagEvidence(templates, counts, prior.widthPseudoCount);
  const ofNeurons = (): number => logNeuronEvidence(templates, counts);
  walk(scales, WIDTH_SCALE, prior.widthScale, 4 * cells, ofLags, random);
  walk(scales, OFFSET_PSEUDO_COUNT, prior.offsetPseudoCount, cells / 2, ofLags, random);
  walk(scales, NEURON_CONCENTRATION, prior.neuronConcentration, cells, ofNeurons, random);
  drawResponses(templates, counts, prior, random);
  for (let type = 0; type < typeCount; type++) {
    const spikes = counts.spikes.subarray(type * neuronCount, (type + 1) * neuronCount);
    const weights = random.dirichlet(spikes.map((count) => count + scales[NEURON_CONCENTRATION]));
    templates.weights.set(weights, type * neuronCount);
    shiftOffsets(templates, type, prior.limit, random);
  }
}

/** The log density of the logarithms of Dirichlet probabilities. */
function logDirichlet(probabilities: Float64Array, concentration: number): number {
  const { length } = probabilities;
  const logs = probabilities.reduce((total, value) => total + Math.log(Math.max(value, Number.MIN_VALUE)), 0);
  return logGamma(length * concentration) - length * logGamma(concentration) + concentration * logs;
}

/** The log prior density, with probabilities and widths on a log scale and offsets in widths, up to a constant. */
export function logTemplatePrior(templates: Templates, prior: TemplatePrior, isFixed: boolean): number {
  const { scales, offsets, widths } = templates;
  let total =
    logDirichlet(templates.typeProbabilities, prior.typeConcentration) +
    logDirichlet(templates.backgroundWeights, prior.backgroundConcentration);
  if (isFixed) return total;
  for (let type = 0; type < templates.typeCount; type++) {
    total += logDirichlet(templates.of(type).weights, scales[NEURON_CONCENTRATION]);
  }
  for (let cell = 0; cell < widths.length; cell++) {
    const ratio = (scales[WIDTH_SCALE] / widths[cell]) ** 2;
    total += (prior.widthPseudoCount / 2) * (Math.log(ratio) - ratio);
    total += 0.5 * Math.log(scales[OFFSET_PSEUDO_COUNT]);
    total -= 0.5 * scales[OFFSET_PSEUDO_COUNT] * (offsets[cell] / widths[cell]) ** 2;
  }
  return total;
}

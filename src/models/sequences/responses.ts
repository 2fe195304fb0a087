/** The templates in the form that the hot loops read, and what follows from them for each type. */

import { firstAbove } from "../../math/arrays.ts";
import { LOG_TWO_PI } from "../../math/special.ts";
import { shapeOf, type TemplateShape, type Templates } from "./templates.ts";

/** `table` holds these for each neuron and, within it, each type. */
export const OFFSET = 0;
/** 1 / σ². */
export const PRECISION = 1;
/** log(a / (σ √2π)), the log density at the peak. */
export const LOG_PEAK = 2;
/** a / √2π. */
export const HEIGHT = 3;
export const RESPONSE_LENGTH = 4;

/** Stands in for a probability of 0, whose logarithm could not be taken out of a sum again. */
const LEAST_PROBABILITY = 1e-40;

function cumulate(values: Float64Array, sums: Float64Array): void {
  for (let i = 0, total = 0; i < values.length; i++) {
    total += values[i];
    sums[i] = total;
  }
}

/** An index below `count`, from the cumulative weights that begin at `first`. */
function search(sums: Float64Array, first: number, count: number, uniform: number): number {
  const before = first > 0 ? sums[first - 1] : 0;
  const target = before + uniform * (sums[first + count - 1] - before);
  return firstAbove(sums, first, first + count - 1, target) - first;
}

export class Responses {
  readonly table: Float64Array;
  readonly logTypes: Float64Array;
  /** For each neuron: its log probability in a sequence of unknown type, and in the background. */
  readonly logSingle: Float64Array;
  readonly logBackground: Float64Array;
  shapes: TemplateShape[] = [];
  private readonly weightSums: Float64Array;
  private readonly backgroundSums: Float64Array;
  private readonly spans: Map<number, readonly [number, number]> = new Map();

  constructor(readonly templates: Templates) {
    const { typeCount, neuronCount } = templates;
    this.table = new Float64Array(typeCount * neuronCount * RESPONSE_LENGTH);
    this.logTypes = new Float64Array(typeCount);
    this.logSingle = new Float64Array(neuronCount);
    this.logBackground = new Float64Array(neuronCount);
    this.weightSums = new Float64Array(typeCount * neuronCount);
    this.backgroundSums = new Float64Array(neuronCount);
  }

  /** A neuron's log probability in a sequence of unknown type, where the types have these probabilities. */
  logSingleUnder(types: Float64Array, neuron: number): number {
    let total = 0;
    for (
      let type = 0, at = neuron * types.length * RESPONSE_LENGTH;
      type < types.length;
      type++, at += RESPONSE_LENGTH
    ) {
      total += Math.max(LEAST_PROBABILITY, types[type]) * this.table[at + HEIGHT];
    }
    return Math.log(total) + LOG_TWO_PI / 2;
  }

  /** To be called after any change to the templates. */
  refresh(): void {
    const { table, templates } = this;
    const { typeCount, neuronCount, weights, offsets, widths, backgroundWeights } = templates;
    const types = templates.typeProbabilities.map((probability) => Math.max(LEAST_PROBABILITY, probability));
    this.logTypes.set(types.map(Math.log));
    for (let neuron = 0, at = 0; neuron < neuronCount; neuron++) {
      let single = 0;
      for (let type = 0; type < typeCount; type++, at += RESPONSE_LENGTH) {
        const cell = type * neuronCount + neuron;
        const weight = Math.max(LEAST_PROBABILITY, weights[cell]);
        single += types[type] * weight;
        table[at + OFFSET] = offsets[cell];
        table[at + PRECISION] = 1 / (widths[cell] * widths[cell]);
        table[at + LOG_PEAK] = Math.log(weight / widths[cell]) - LOG_TWO_PI / 2;
        table[at + HEIGHT] = weight / Math.sqrt(2 * Math.PI);
      }
      this.logSingle[neuron] = Math.log(single);
      this.logBackground[neuron] = Math.log(Math.max(LEAST_PROBABILITY, backgroundWeights[neuron]));
    }
    this.shapes = Array.from(types, (_, type) => shapeOf(templates.of(type)));
    cumulate(weights, this.weightSums);
    cumulate(backgroundWeights, this.backgroundSums);
    this.spans.clear();
  }

  drawNeuron(type: number, uniform: number): number {
    const { neuronCount } = this.templates;
    return search(this.weightSums, type * neuronCount, neuronCount, uniform);
  }

  drawBackgroundNeuron(uniform: number): number {
    return search(this.backgroundSums, 0, this.templates.neuronCount, uniform);
  }

  /**
   * The lags outside which no neuron's log density less its `logSingle` reaches `logLevel`; the first is the larger if
   * there are none. Levels are rounded down to whole numbers, so that a few passes over the neurons serve all events.
   */
  span(type: number, logLevel: number): readonly [number, number] {
    const { table, logSingle } = this;
    const { typeCount, neuronCount } = this.templates;
    const level = Math.floor(Math.max(logLevel, -1e6));
    const known = this.spans.get(level * typeCount + type);
    if (known) return known;
    let [low, high] = [Infinity, -Infinity];
    for (let neuron = 0; neuron < neuronCount; neuron++) {
      const at = (neuron * typeCount + type) * RESPONSE_LENGTH;
      const room = table[at + LOG_PEAK] - logSingle[neuron] - level;
      if (room <= 0) continue;
      const half = Math.sqrt((2 * room) / table[at + PRECISION]);
      low = Math.min(low, table[at + OFFSET] - half);
      high = Math.max(high, table[at + OFFSET] + half);
    }
    this.spans.set(level * typeCount + type, [low, high]);
    return [low, high];
  }
}

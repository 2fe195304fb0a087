/** The parameters that all sequences share, as views of one array. */
import type { Random } from "../../math/random.ts";
import type { SequenceDataset } from "./dataset.ts";
import type { TemplateValues } from "./fixed-templates.ts";

/** Places in `Templates.scales`. */
export const WIDTH_SCALE = 0;
export const OFFSET_PSEUDO_COUNT = 1;
export const NEURON_CONCENTRATION = 2;
const SCALE_COUNT = 3;

export class Templates implements TemplateValues {
  readonly typeCount: number;
  readonly neuronCount: number;
  readonly values: Float64Array;
  /** The scales of the templates' prior. */
  readonly scales: Float64Array;
  readonly typeProbabilities: Float64Array;
  readonly backgroundWeights: Float64Array;
  readonly weights: Float64Array;
  readonly offsets: Float64Array;
  readonly widths: Float64Array;

  /** `values` is not copied. */
  constructor({ typeLabels, neuronLabels }: SequenceDataset, values?: Float64Array) {
    this.typeCount = typeLabels.length;
    this.neuronCount = neuronLabels.length;
    const cells = this.typeCount * this.neuronCount;
    this.values = values ?? new Float64Array(SCALE_COUNT + this.typeCount + this.neuronCount + 3 * cells);
    let end = 0;
    const take = (length: number): Float64Array => {
      end += length;
      return this.values.subarray(end - length, end);
    };
    this.scales = take(SCALE_COUNT);
    this.typeProbabilities = take(this.typeCount);
    this.backgroundWeights = take(this.neuronCount);
    this.weights = take(cells);
    this.offsets = take(cells);
    this.widths = take(cells);
  }

  /** Views of one type's neurons. */
  of(type: number): TemplateValues {
    const part = (values: Float64Array): Float64Array =>
      values.subarray(type * this.neuronCount, (type + 1) * this.neuronCount);
    return { weights: part(this.weights), offsets: part(this.offsets), widths: part(this.widths) };
  }
}

export interface TemplateShape {
  /** The mean offset and the standard deviation around it. */
  readonly centre: number;
  readonly spread: number;
  /** The geometric mean of the widths. */
  readonly width: number;
}

/** Neurons count by their weight, and less if their response is wide: its offset is then too loose to go by. */
export function shapeOf({ weights, offsets, widths }: TemplateValues): TemplateShape {
  let total = 0;
  let logWidth = 0;
  for (let neuron = 0; neuron < weights.length; neuron++) {
    total += weights[neuron];
    if (weights[neuron] > 0) logWidth += weights[neuron] * Math.log(widths[neuron]);
  }
  const width = Math.exp(logWidth / total);
  let [mass, first, second] = [0, 0, 0];
  for (let neuron = 0; neuron < weights.length; neuron++) {
    const share = weights[neuron] / (1 + (widths[neuron] / (2 * width)) ** 2);
    mass += share;
    first += share * offsets[neuron];
    second += share * offsets[neuron] ** 2;
  }
  const centre = first / mass;
  return { centre, spread: Math.sqrt(Math.max(0, second / mass - centre * centre)), width };
}

/** Roughly from a sequence's first spike to its last: offsets that are uniform span √12 standard deviations. */
export function lengthOf({ spread, width }: TemplateShape): number {
  return Math.sqrt(12) * Math.hypot(spread, width);
}

export function clamp(value: number, [low, high]: readonly [number, number]): number {
  return Math.min(high, Math.max(low, value));
}

/** The fixed templates, or else vague ones, under which any burst of about `length` can start a sequence. */
export function startingTemplates(
  dataset: SequenceDataset,
  random: Random,
  length: number = dataset.sequenceLength,
): Templates {
  const { prior, fixed, neurons, count } = dataset;
  const templates = new Templates(dataset);
  const { scales, backgroundWeights, neuronCount, typeCount } = templates;
  scales[WIDTH_SCALE] = clamp(length / 4, prior.widthScale);
  scales[OFFSET_PSEUDO_COUNT] = clamp(1, prior.offsetPseudoCount);
  scales[NEURON_CONCENTRATION] = clamp(1, prior.neuronConcentration);
  templates.typeProbabilities.fill(1 / typeCount);
  backgroundWeights.fill(1 / (count + neuronCount));
  for (let point = 0; point < count; point++) backgroundWeights[neurons[point]] += 1 / (count + neuronCount);
  if (fixed) {
    templates.weights.set(fixed.weights);
    templates.offsets.set(fixed.offsets);
    templates.widths.set(fixed.widths);
    return templates;
  }
  const width = Math.min(length / 4, prior.limit);
  for (let type = 0; type < typeCount; type++) {
    templates.of(type).weights.set(random.dirichlet(backgroundWeights.map((weight) => 1 + weight * neuronCount)));
  }
  templates.offsets.set(templates.offsets.map(() => width * (random.uniform() - 0.5)));
  templates.widths.fill(width);
  return templates;
}

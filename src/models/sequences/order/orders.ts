/** The order of each type's neurons, as far as it is known without the spikes that are to be tested against it. */
import { sum } from "../../../math/arrays.ts";
import type { FittedClusters } from "../../../process/model-definition.ts";
import type { SequenceDataset } from "../dataset.ts";
import { type Sequence, sequenceOf } from "../features.ts";
import { lengthOf, shapeOf, type TemplateShape, Templates } from "../templates.ts";

/** A neuron's place in a sequence, from the middle, and how far a spike near that place can be trusted, from 0 to 1. */
export interface Place {
  readonly offset: number;
  readonly trust: number;
}

/** A response lasts for about this many of its widths. */
const RESPONSE_WIDTHS = 4;

/** The fixed templates, or the posterior's mean. Widths have a heavy tail, so theirs is the geometric mean. */
function meanTemplates(dataset: SequenceDataset, { draws }: FittedClusters): Templates {
  const all = draws.flat().map(({ shared }) => new Templates(dataset, shared));
  const mean = new Templates(dataset);
  mean.widths.fill(1);
  for (const { weights, offsets, widths } of all) {
    for (let cell = 0; cell < weights.length; cell++) {
      mean.weights[cell] += weights[cell] / all.length;
      mean.offsets[cell] += offsets[cell] / all.length;
      mean.widths[cell] *= widths[cell] ** (1 / all.length);
    }
  }
  return mean;
}

export class Orders {
  /** The estimate's sequences, each at the time of its middle. */
  readonly sequences: readonly Sequence[];
  /** Each type's typical width of a response, and the length of the longest type, before any warp. */
  readonly widths: readonly number[];
  readonly length: number;
  private readonly dataset: SequenceDataset;
  private readonly labels: Int32Array;
  private readonly shapes: readonly TemplateShape[];
  /** For each type and neuron: its spikes in sequences, and the sum of their offsets. */
  private readonly counts: Float64Array;
  private readonly totals: Float64Array;
  /** For each type: its sequences' spikes, and the sum of their warps' sizes. */
  private readonly sizes: Float64Array;
  private readonly stretches: Float64Array;
  private readonly backgroundRates: Float64Array;

  constructor(dataset: SequenceDataset, fitted: FittedClusters) {
    const { typeLabels, neuronLabels, neurons, fixed, count, domain } = dataset;
    const templates = meanTemplates(dataset, fitted);
    this.dataset = dataset;
    this.labels = fitted.labels;
    this.shapes = typeLabels.map((_, type) => shapeOf(templates.of(type)));
    this.sequences = fitted.clusters.map(sequenceOf).map((sequence) => ({
      ...sequence,
      time: sequence.time + (fixed ? sequence.warp * this.shapes[sequence.type].centre : 0),
    }));
    this.widths = this.shapes.map(({ width }) => width);
    this.stretches = new Float64Array(typeLabels.length);
    for (const { type, warp } of this.sequences) this.stretches[type] += Math.abs(warp);
    this.length = Math.max(...this.shapes.filter((_, type) => this.stretches[type] > 0).map(lengthOf));
    this.counts = new Float64Array(templates.weights.length);
    this.totals = new Float64Array(templates.weights.length);
    this.backgroundRates = new Float64Array(neuronLabels.length);
    for (let point = 0; point < count; point++) {
      if (this.labels[point] === 0) this.backgroundRates[neurons[point]] += 1 / domain.observedVolume;
      else this.tally(point, 1);
    }
    this.sizes = this.stretches.map((_, type) =>
      sum(this.counts.subarray(type * neuronLabels.length, (type + 1) * neuronLabels.length)),
    );
  }

  /** For each type, the places of the neurons that fired `points`. Learned places come from the other spikes alone. */
  without(points: Int32Array): Map<number, Place>[] {
    const members = points.filter((point) => this.labels[point] > 0);
    const active = [...new Set(points.map((point) => this.dataset.neurons[point]))];
    for (const point of members) this.tally(point, -1);
    const places = this.shapes.map((_, type) => new Map(active.map((neuron) => [neuron, this.placeOf(type, neuron)])));
    for (const point of members) this.tally(point, 1);
    return places;
  }

  private tally(point: number, sign: number): void {
    const { neurons, neuronLabels, positions } = this.dataset;
    const { type, time, warp } = this.sequences[this.labels[point] - 1];
    const cell = type * neuronLabels.length + neurons[point];
    this.counts[cell] += sign;
    this.totals[cell] += (sign * (positions[point] - time)) / warp;
  }

  /** The trust is the share of the neuron's spikes near its place that sequences fire, with one more for doubt. */
  private placeOf(type: number, neuron: number): Place {
    const { fixed, neuronLabels } = this.dataset;
    const cell = type * neuronLabels.length + neuron;
    const own = fixed ? fixed.weights[cell] * this.sizes[type] : this.counts[cell];
    const others = this.backgroundRates[neuron] * RESPONSE_WIDTHS * this.widths[type] * this.stretches[type];
    const offset = fixed ? fixed.offsets[cell] - this.shapes[type].centre : this.totals[cell] / own;
    return { offset, trust: own / (own + others + 1) };
  }
}

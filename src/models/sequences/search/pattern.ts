/** A template as the search holds it, and its occurrences. */
import { sum } from "../../../math/arrays.ts";
import { fastExp } from "../../../math/fast.ts";
import type { TemplateValues } from "../fixed-templates.ts";
import { shapeOf, type TemplateShape } from "../templates.ts";

/** `weights` are expected spikes in one occurrence, and 0 for a neuron that takes no part. */
export interface Pattern extends TemplateValues, TemplateShape {
  readonly size: number;
  /** Each neuron's intensity at its offset. */
  readonly peaks: Float64Array;
  /** The lags that the responses cover. */
  readonly low: number;
  readonly high: number;
  /** The log-likelihood that its responses must earn to be worth their parameters. */
  readonly cost: number;
  /** The number of occurrences from which it was estimated. */
  readonly support: number;
}

export interface Match {
  time: number;
  /** Relative to the middle of the grid. */
  warp: number;
  /** The factor on the pattern's weights. */
  strength: number;
  /** Its gain in log-likelihood, less the cost of one more event. */
  score: number;
}

/** A response ends this many widths from its offset. */
export const RESPONSE_REACH = 3.5;
/** About the logarithm of the number of offsets and widths that a response could have had. */
export const RESPONSE_COST = 4;

export function patternOf(values: TemplateValues, support: number): Pattern {
  const { weights, offsets, widths } = values;
  let [low, high, cost] = [Infinity, -Infinity, 0];
  for (let neuron = 0; neuron < weights.length; neuron++) {
    if (weights[neuron] === 0) continue;
    low = Math.min(low, offsets[neuron] - RESPONSE_REACH * widths[neuron]);
    high = Math.max(high, offsets[neuron] + RESPONSE_REACH * widths[neuron]);
    cost += RESPONSE_COST;
  }
  const peaks = weights.map((weight, neuron) => weight / (widths[neuron] * Math.sqrt(2 * Math.PI)));
  return { weights, offsets, widths, ...shapeOf(values), size: sum(weights), peaks, low, high, cost, support };
}

/** The intensity of a pattern at unit strength and warp. */
export function responseAt({ peaks, offsets, widths }: Pattern, neuron: number, lag: number): number {
  if (peaks[neuron] === 0) return 0;
  const gap = (lag - offsets[neuron]) / widths[neuron];
  return gap * gap < RESPONSE_REACH * RESPONSE_REACH ? peaks[neuron] * fastExp(-0.5 * gap * gap) : 0;
}

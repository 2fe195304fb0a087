/** Grows simulated spikes into bursts. */
import { indices } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { SimulatedPoints } from "../../../process/simulate.ts";
import type { BurstParameters } from "./followers.ts";

export type BurstShape = Pick<BurstParameters, "burstiness" | "hazards" | "widths">;

/** No neuron follows more surely than this within one step of the clock. */
const MOST_IN_A_STEP = 0.99;

/** On a clock, intensity times step is the chance of a spike in each step, which this hazard gives in continuous time. */
function continuousHazard(intensity: number, resolution: number): number {
  return resolution > 0 ? -Math.log1p(-Math.min(MOST_IN_A_STEP, intensity * resolution)) / resolution : intensity;
}

/** The lag of a spike's follower, or Infinity if it has none. */
function drawLag(
  { burstiness, hazards, widths }: BurstShape,
  neuron: number,
  resolution: number,
  random: Random,
): number {
  let left = -Math.log(1 - random.uniform());
  for (let bin = 0, low = 0; bin < hazards.length; low += widths[bin++]) {
    const hazard = continuousHazard(burstiness[neuron] * hazards[bin], resolution);
    if (left < hazard * widths[bin]) return Math.max(0, low + left / hazard - resolution / 2);
    left -= hazard * widths[bin];
  }
  return Infinity;
}

/**
 * The points, and after them their followers, each with the mark and cluster of its source. A burst ends at its neuron's
 * next source, or where `isSeen` first fails. A mark's neuron is its remainder by the number of neurons.
 */
export function drawBursts(
  { coordinates: [sourceTimes], marks, clusters }: SimulatedPoints,
  shape: BurstShape,
  resolution: number,
  isSeen: (time: number, neuron: number) => boolean,
  random: Random,
): SimulatedPoints & { sources: Int32Array } {
  const neuronOf = (point: number): number => marks[point] % shape.burstiness.length;
  const order = indices(marks.length).sort((a, b) => neuronOf(a) - neuronOf(b) || sourceTimes[a] - sourceTimes[b]);
  const times = Array.from(sourceTimes);
  const origins = Array.from(marks.keys());
  order.forEach((source, i) => {
    const neuron = neuronOf(source);
    const end = neuronOf(order[i + 1]) === neuron ? sourceTimes[order[i + 1]] : Infinity;
    let time = sourceTimes[source] + drawLag(shape, neuron, resolution, random);
    for (; time < end && isSeen(time, neuron); time += drawLag(shape, neuron, resolution, random)) {
      times.push(time);
      origins.push(source);
    }
  });
  const sources = Int32Array.from(origins);
  return {
    coordinates: [Float64Array.from(times)],
    marks: sources.map((source) => marks[source]),
    clusters: sources.map((source) => clusters[source]),
    sources,
  };
}

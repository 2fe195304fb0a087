/** The sequence model's results: its columns of `events.csv`, and the tables `templates`, `types` and `bursts`. */
import type { Columns } from "../../data/table.ts";
import { mean, quantileOfSorted, sum } from "../../math/arrays.ts";
import { showCoordinates } from "../../process/axes.ts";
import { type FittedClusters, intervalColumns, type PosteriorDraw } from "../../process/model-definition.ts";
import { burstSizes } from "./bursts/sizes.ts";
import type { SequenceDataset } from "./dataset.ts";
import { DIRECTION, FIRST_TYPE, LOG_WARP, TIME } from "./features.ts";
import { clamp, lengthOf, shapeOf, Templates } from "./templates.ts";

/** 90% intervals as everywhere in the results, and the paper's 95% ones. */
const QUANTILES = { q05: 0.05, q95: 0.95, q025: 0.025, q975: 0.975 };

/** Labels as numbers if all of them are. */
function showLabels(labels: readonly string[]): Columns[string] {
  return labels.every((label) => String(Number(label)) === label) ? labels.map(Number) : labels;
}

/** A column of `rowCount` estimates from `drawCount` draws, and its quantiles. Heavy tails call for the median. */
function summarise(
  name: string,
  centre: "mean" | "median",
  [rowCount, drawCount]: readonly [number, number],
  value: (row: number, draw: number) => number,
): Columns {
  const quantiles = Object.entries(QUANTILES);
  const columns = [name, ...quantiles].map(() => new Float64Array(rowCount));
  const values = new Float64Array(drawCount);
  for (let row = 0; row < rowCount; row++) {
    for (let draw = 0; draw < drawCount; draw++) values[draw] = value(row, draw);
    values.sort();
    const isConstant = values[0] === values[drawCount - 1];
    columns[0][row] = centre === "mean" && !isConstant ? mean(values) : quantileOfSorted(values, 0.5);
    for (const [i, [, level]] of quantiles.entries()) columns[i + 1][row] = quantileOfSorted(values, level);
  }
  return Object.fromEntries(columns.map((column, i) => [i === 0 ? name : `${name}_${quantiles[i - 1][0]}`, column]));
}

/** Each sequence's first and last spike, and the number of neurons that fire in it. */
function extentsOf(
  { count, positions, neurons }: SequenceDataset,
  { clusters, labels }: FittedClusters,
): { starts: Float64Array; ends: Float64Array; neuronCounts: number[] } {
  const [starts, ends] = [Infinity, -Infinity].map((value) => new Float64Array(clusters.length).fill(value));
  const fired = clusters.map(() => new Set<number>());
  for (let point = 0; point < count; point++) {
    const k = labels[point] - 1;
    if (k < 0) continue;
    starts[k] = Math.min(starts[k], positions[point]);
    ends[k] = Math.max(ends[k], positions[point]);
    fired[k].add(neurons[point]);
  }
  return { starts, ends, neuronCounts: fired.map(({ size }) => size) };
}

function eventColumns(dataset: SequenceDataset, fitted: FittedClusters): Columns {
  const { domain, origin, typeLabels } = dataset;
  const { clusters } = fitted;
  const { starts, ends, neuronCounts } = extentsOf(dataset, fitted);
  const shares = clusters.map((cluster) => cluster.mean.subarray(1 + FIRST_TYPE));
  const directions = clusters.map((cluster) => cluster.mean[1 + DIRECTION]);
  const warpAt = (logs: Float64Array): Float64Array =>
    logs.map((log, k) => (directions[k] < 0 ? -1 : 1) * Number(Math.exp(log).toPrecision(12)));
  const { warp, warp_q05: slow, warp_q95: fast } = intervalColumns("warp", clusters, 1 + LOG_WARP, warpAt);
  const showTimes = (times: Float64Array): Columns[string] =>
    showCoordinates(
      times.map((time) => origin + time),
      domain.axes[0],
    );
  return {
    ...intervalColumns("time", clusters, 1 + TIME, showTimes),
    type: showLabels(shares.map((ofType) => typeLabels[ofType.indexOf(Math.max(...ofType))])),
    type_probability: shares.map((ofType) => Math.max(...ofType)),
    warp,
    warp_q05: directions.map((direction, k) => Number(direction < 0 ? fast[k] : slow[k])),
    warp_q95: directions.map((direction, k) => Number(direction < 0 ? slow[k] : fast[k])),
    reverse_probability: directions.map((direction) => clamp(Number(((1 - direction) / 2).toFixed(12)), [0, 1])),
    start: showTimes(starts),
    end: showTimes(ends),
    neurons: neuronCounts,
  };
}

/** For each type in a draw: the number of its sequences and their mean weight. */
function tallyTypes({ events }: PosteriorDraw, typeCount: number): { count: number; weight: number }[] {
  return Array.from({ length: typeCount }, (_, type) => {
    let [count, total] = [0, 0];
    for (let at = 0; at < events.length; at += 1 + FIRST_TYPE + typeCount) {
      count += events[at + 1 + FIRST_TYPE + type];
      total += events[at + 1 + FIRST_TYPE + type] * Math.exp(events[at]);
    }
    return { count, weight: total / Math.max(1, count) };
  });
}

export function tabulateSequences(
  dataset: SequenceDataset,
  fitted: FittedClusters,
): { events: Columns; tables: Record<string, Columns> } {
  const { typeLabels, neuronLabels } = dataset;
  const draws = fitted.draws.flat();
  const shared = draws.map((draw) => new Templates(dataset, draw.shared));
  const tallies = draws.map((draw) => tallyTypes(draw, typeLabels.length));
  const byCell = [typeLabels.length * neuronLabels.length, draws.length] as const;
  const byType = [typeLabels.length, draws.length] as const;
  const amplitude = (cell: number, draw: number): number =>
    shared[draw].weights[cell] * tallies[draw][Math.floor(cell / neuronLabels.length)].weight;
  const sizes = dataset.bursts && burstSizes(dataset, fitted);
  // A template's neuron that never fired has no size of burst.
  const spikes = (cell: number, draw: number): number =>
    amplitude(cell, draw) * (Number(sizes?.spikes_per_burst[cell % neuronLabels.length]) || 1);
  const spikesOfType = (type: number, draw: number): number =>
    sum(neuronLabels.map((_, neuron) => spikes(type * neuronLabels.length + neuron, draw)));
  const templates = {
    type: showLabels(typeLabels.flatMap((label) => neuronLabels.map(() => label))),
    neuron: showLabels(typeLabels.flatMap(() => neuronLabels)),
    ...summarise("weight", "mean", byCell, (cell, draw) => shared[draw].weights[cell]),
    ...summarise("offset", "median", byCell, (cell, draw) => shared[draw].offsets[cell]),
    ...summarise("width", "median", byCell, (cell, draw) => shared[draw].widths[cell]),
    ...summarise("amplitude", "mean", byCell, amplitude),
    ...(sizes && { ...summarise("bursts", "mean", byCell, amplitude), ...summarise("spikes", "mean", byCell, spikes) }),
  };
  const types = {
    type: showLabels(typeLabels),
    ...summarise("sequences", "mean", byType, (type, draw) => tallies[draw][type].count),
    ...summarise("probability", "mean", byType, (type, draw) => shared[draw].typeProbabilities[type]),
    ...summarise("amplitude", "mean", byType, (type, draw) => tallies[draw][type].weight),
    ...(sizes && {
      ...summarise("bursts", "mean", byType, (type, draw) => tallies[draw][type].weight),
      ...summarise("spikes", "mean", byType, spikesOfType),
    }),
    ...summarise("length", "median", byType, (type, draw) => lengthOf(shapeOf(shared[draw].of(type)))),
  };
  return {
    events: eventColumns(dataset, fitted),
    tables: {
      templates,
      types,
      ...(sizes && { bursts: { neuron: showLabels(neuronLabels), ...sizes } }),
    },
  };
}

/**
 * Shuffled spikes, for the shuffle control.
 *
 * A shuffle leaves every spike's time as it is, and swaps which neuron fired it with others close by. That keeps the
 * population's rate, each neuron's number of spikes and its bursts, and which neurons fire together in a sequence. It
 * destroys only their order, so synchrony cannot beat it.
 */
import type { Columns } from "../../data/table.ts";
import { indices } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Shuffler } from "../../process/model-definition.ts";
import { orderInTime } from "./bursts/intervals.ts";
import type { SequenceDataset } from "./dataset.ts";
import { firstFrom } from "./search/raster.ts";
import type { SequenceSettings } from "./settings.ts";
import { clamp } from "./templates.ts";

/** One neuron's spikes that could be a burst, or else a single spike. `from` and `to` are their places in time. */
interface Run {
  neuron: number;
  size: number;
  readonly label: number;
  readonly from: number;
  to: number;
}

/** In the background, runs swap within blocks of this many. */
const BLOCK = 20;
/** A swap may be refused, so each run is offered several. */
const PASSES = 4;

/** The run of each of the `ordered` spikes. */
function runsOf({ neurons, bursts }: SequenceDataset, ordered: Int32Array, labels: Int32Array): Run[] {
  const runOfPoint = new Array<Run>(ordered.length);
  return Array.from(ordered, (point, place) => {
    const before = bursts?.previous[point] ?? -1;
    const run =
      before >= 0
        ? runOfPoint[before]
        : { neuron: neurons[point], size: 0, label: labels[point], from: place, to: place };
    run.size++;
    run.to = place;
    runOfPoint[point] = run;
    return run;
  });
}

/** The runs that may swap neurons: those of one size, in one sequence or one block of the background. */
function groupsOf(runs: readonly Run[]): Run[][] {
  const groups = new Map<string, Run[]>();
  let inBackground = 0;
  for (const run of new Set(runs)) {
    const key = `${run.label} ${run.label > 0 ? 0 : Math.floor(inBackground++ / BLOCK)} ${run.size}`;
    const group = groups.get(key) ?? [];
    group.push(run);
    groups.set(key, group);
  }
  return [...groups.values()];
}

/** Each spike's neuron after a shuffle. `labels` are the spikes' sequences, with 0 for the background. */
export function swapNeurons(dataset: SequenceDataset, labels: Int32Array, random: Random): Int32Array {
  const ordered = indices(dataset.neurons.length).sort(orderInTime(dataset));
  const times = Float64Array.from(ordered, (point) => dataset.positions[point]);
  const runs = runsOf(dataset, ordered, labels);
  const gap = dataset.bursts?.edges.at(-1) ?? 0;
  const wouldJoinAnother = (run: Run, partner: Run): boolean => {
    let place = run.from;
    while (times[run.from] - times[place - 1] < gap) place--;
    for (; times[place] - times[run.to] < gap; place++) {
      if (runs[place] !== partner && runs[place].neuron === partner.neuron) return true;
    }
    return false;
  };
  const groups = groupsOf(runs);
  for (let pass = 0; pass < PASSES; pass++) {
    for (const group of groups) {
      for (let i = group.length - 1; i > 0; i--) {
        const [one, other] = [group[i], group[random.integer(i + 1)]];
        if (wouldJoinAnother(one, other) || wouldJoinAnother(other, one)) continue;
        [one.neuron, other.neuron] = [other.neuron, one.neuron];
      }
    }
  }
  const neurons = new Int32Array(ordered.length);
  for (const [place, point] of ordered.entries()) neurons[point] = runs[place].neuron;
  return neurons;
}

/** Only the columns that fix templates. Others may be undefined for a silent neuron. */
function plain(columns: Columns): SequenceSettings["templates"] {
  return Object.fromEntries(
    ["type", "neuron", "weight", "offset", "width"].map((name) => [name, Array.from<number | string>(columns[name])]),
  );
}

export const spikeShuffler: Shuffler<SequenceSettings, SequenceDataset> = {
  shuffle(dataset, settings, tables, random, labels) {
    const { positions, origin, neuronLabels, domain } = dataset;
    // The filters have been applied already.
    const { timeRange, unitLabels, minRate, maxRate, neurons: _, ...kept } = settings;
    const { neuron = "neuron", time = "time" } = settings;
    const neurons = random ? swapNeurons(dataset, labels, random) : dataset.neurons;
    // A checkpoint knows its data by the order of their rows, so that must differ from one shuffle to another.
    const rows = Array.from(indices(neurons.length).sort((a, b) => neurons[a] - neurons[b] || a - b));
    const window = (domain.gaps?.intervals?.ranges ?? domain.box).map(([low, high]): [number, number] => [low, high]);
    // Rounding must not move a spike out of its interval.
    const gaps = { times: Float64Array.from(window.slice(1), ([low], i) => (window[i][1] + low) / 2) };
    const inWindow = (at: number): number => clamp(at, window[firstFrom(gaps, at)]);
    return {
      columns: {
        [neuron]: rows.map((point) => neuronLabels[neurons[point]]),
        [time]: rows.map((point) => inWindow(origin + positions[point])),
      },
      settings: { ...kept, ...{ window }, templates: dataset.fixed && plain(tables.templates) },
    };
  },
  /** Every neuron fires at its mean rate. */
  baseline({ neurons, neuronLabels, count, domain }) {
    const counts = new Float64Array(neuronLabels.length);
    for (const neuron of neurons) counts[neuron]++;
    return counts.reduce((total, n) => total + (n && n * Math.log(n / domain.observedVolume)), -count);
  },
};

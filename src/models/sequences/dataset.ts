/** Builds the sequence model's dataset: the spikes, the priors, and the time scales that the recording allows. */
import { InputError } from "../../data/errors.ts";
import type { Dataset, Observation, Remarks } from "../../process/dataset.ts";
import { arrangeRows } from "../../process/point-tree.ts";
import type { SpikeSelection } from "./columns.ts";
import { readTemplates, type TemplateValues, templateTable } from "./fixed-templates.ts";
import type { SequenceSettings } from "./settings.ts";
import { type WarpGrid, warpGrid } from "./warps.ts";

type Range = readonly [number, number];

/**
 * Widths are σ² ~ Inv-χ²(`widthPseudoCount`, `widthScale`²) and offsets N(0, σ² / `offsetPseudoCount`). A range is a
 * log-uniform prior, and fixes the value if its ends are equal.
 */
export interface TemplatePrior {
  readonly typeConcentration: number;
  readonly backgroundConcentration: number;
  readonly neuronConcentration: Range;
  readonly widthScale: Range;
  readonly offsetPseudoCount: Range;
  readonly widthPseudoCount: number;
  /** No offset or width is larger. It is finite only where `widthScale` and `offsetPseudoCount` are fixed. */
  readonly limit: number;
}

export interface SequenceDataset extends Dataset {
  /** `positions` are times since this one, so that times far from zero lose nothing. */
  readonly origin: number;
  /** Each point's neuron. */
  readonly neurons: Int32Array;
  readonly neuronLabels: readonly string[];
  readonly typeLabels: readonly string[];
  readonly warps: WarpGrid;
  readonly prior: TemplatePrior;
  readonly fixed: TemplateValues | undefined;
  /** The sequence lengths that are searched. */
  readonly lengths: Range;
  /** The step of the clock, if spike times are rounded. */
  readonly resolution: number;
}

const DEFAULTS = { types: 2, typeConcentration: 3, backgroundNeuronConcentration: 1, widthPseudoCount: 4 };
const STARTING_SIZE = 25;
/** From this many spikes on, a heavy-tailed prior on widths is cut off: one wide response slows every event. */
const MANY_SPIKES = 50_000;
const MOST_CELLS = 200_000;

function smallestStep(times: Float64Array): number {
  const sorted = times.slice(0, 50_000).sort();
  const noise = 1e-9 * (sorted[sorted.length - 1] - sorted[0]);
  let step = Infinity;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] - sorted[i - 1] > noise) step = Math.min(step, sorted[i] - sorted[i - 1]);
  }
  return step < Infinity ? step : 0;
}

/**
 * A sequence must fit into the recording many times. One in which the average neuron fires more than about ten
 * times anyway is a slow change of rate, and one far shorter than the gap between any two spikes is found from above.
 */
function plausibleLengths(duration: number, count: number, neuronCount: number, resolution: number): Range {
  const gap = duration / Math.max(1, count);
  const longest = Math.min(duration / 12, 12 * gap * Math.max(20, neuronCount));
  return [Math.min(longest, Math.max(4 * resolution, Math.min(gap, longest / 300))), longest];
}

function templatePrior(settings: SequenceSettings, lengths: Range, resolution: number): TemplatePrior {
  const either = (value: number | undefined, range: Range): Range => (value === undefined ? range : [value, value]);
  const widest = lengths[1] / 2;
  // Rounded times would otherwise let the widths shrink to nothing and the likelihood grow without bound.
  const narrowest = Math.min(widest / 2, Math.max(resolution / 2, lengths[0] / 200));
  return {
    typeConcentration: settings.typeConcentration ?? DEFAULTS.typeConcentration,
    backgroundConcentration: settings.backgroundNeuronConcentration ?? DEFAULTS.backgroundNeuronConcentration,
    neuronConcentration: either(settings.neuronConcentration, [0.02, 20]),
    widthScale: either(settings.widthScale, [narrowest, widest]),
    offsetPseudoCount: either(settings.offsetPseudoCount, [1e-4, 10]),
    widthPseudoCount: settings.widthPseudoCount ?? DEFAULTS.widthPseudoCount,
    limit: (settings.maxSequenceLength ?? Infinity) / 2,
  };
}

/** A cut-off prior has no closed-form marginal, so with a limit its scales are fixed; a heavy tail may need a limit. */
function limitSettings(settings: SequenceSettings, count: number, longest: number, remarks: Remarks): SequenceSettings {
  const { widthScale, offsetPseudoCount, widthPseudoCount = DEFAULTS.widthPseudoCount, maxSequenceLength } = settings;
  if (maxSequenceLength !== undefined) {
    const length = settings.sequenceLength ?? Math.min(longest, maxSequenceLength / 2);
    return { widthScale: widthScale ?? length / 30, offsetPseudoCount: offsetPseudoCount ?? 0.01 };
  }
  if (count < MANY_SPIKES || widthPseudoCount >= 3 || !widthScale || !offsetPseudoCount) return {};
  const limit = Math.max(20 * widthScale * Math.max(1, offsetPseudoCount ** -0.5), 3 * (settings.sequenceLength ?? 0));
  remarks.notes.push(
    `The prior on widths has a heavy tail, which is slow on a long recording, so it is cut off at a sequence length ` +
      `of ${limit.toPrecision(3)}. Choose another with --max-sequence-length.`,
  );
  return { maxSequenceLength: limit };
}

function countTypes({ types }: SequenceSettings, fixedCount: number | undefined, remarks: Remarks): number {
  if (types === "auto") throw new InputError('"types": "auto" needs a fit with cross-validation. Give a number.');
  if (fixedCount !== undefined && types !== undefined && types !== fixedCount) {
    throw new InputError(`"types" is ${types}, but the templates have ${fixedCount}.`);
  }
  if ((types ?? fixedCount) === undefined) {
    remarks.notes.push(`Sequence types: ${DEFAULTS.types}. Choose another number with --types, or --types auto.`);
  }
  return types ?? fixedCount ?? DEFAULTS.types;
}

export function prepareSpikes(
  { coordinates: [times], marks }: SpikeSelection,
  observation: Observation,
  given: SequenceSettings,
  remarks: Remarks,
): { dataset: SequenceDataset; settings: SequenceSettings } {
  const { domain } = observation;
  const origin = domain.box[0][0];
  const arranged = arrangeRows(observation, 1, (row, positions, start) => {
    positions[start] = times[row] - origin;
  });
  const { count } = arranged;
  const table = templateTable(given);
  const fixed = table && readTemplates(table, marks.labels);
  const types = countTypes(given, fixed?.typeLabels.length, remarks);
  if (types * marks.labels.length > MOST_CELLS) {
    throw new InputError(`${types} types of ${marks.labels.length} neurons pass the limit of ${MOST_CELLS} responses.`);
  }
  const resolution = smallestStep(arranged.positions.subarray(0, count));
  const plausible = plausibleLengths(domain.observedVolume, count, marks.labels.length, resolution);
  const filled = fixed ? {} : limitSettings(given, count, plausible[1], remarks);
  const settings = { ...given, ...filled };
  const { sequenceLength, maxSequenceLength = Infinity } = settings;
  const [shortest, longest] = (sequenceLength ? [sequenceLength / 1.5, sequenceLength * 1.5] : plausible).map(
    (length) => Math.min(length, maxSequenceLength),
  );
  const prior = templatePrior(settings, [shortest, longest], resolution);
  const warps = warpGrid(settings);
  return {
    dataset: {
      ...arranged,
      domain,
      startingSize: STARTING_SIZE,
      origin,
      neurons: arranged.rows.map((row) => marks.codes[row]),
      neuronLabels: marks.labels,
      typeLabels: fixed?.typeLabels ?? Array.from({ length: types }, (_, type) => String(type + 1)),
      warps: warps.grid,
      prior,
      fixed: fixed?.values,
      lengths: [shortest, longest],
      resolution,
    },
    settings: {
      types,
      typeConcentration: prior.typeConcentration,
      backgroundNeuronConcentration: prior.backgroundConcentration,
      ...(fixed ? {} : { widthPseudoCount: prior.widthPseudoCount }),
      ...filled,
      ...warps.settings,
    },
  };
}

/** Builds the dataset, and fills in the defaults: the time scale from the data, and priors on that scale. */
import { InputError } from "../../data/errors.ts";
import type { Observation, Reasons } from "../../process/dataset.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { arrangeRows } from "../../process/tile-order.ts";
import { burstDuration } from "./bursts/intervals.ts";
import type { SpikeSelection } from "./columns.ts";
import type { BurstIntervals, Range, Recording, SequenceDataset, TemplatePrior } from "./dataset.ts";
import { readTemplates, type TemplateValues, templateTable } from "./fixed-templates.ts";
import { choosePopulationBursts, planPopulationBursts } from "./population/plan.ts";
import { leastWidth } from "./search/scale.ts";
import type { SequenceSettings } from "./settings.ts";
import { expectsNone, surveyRecording } from "./survey.ts";
import { lengthOf, shapeOf } from "./templates.ts";
import { warpGrid } from "./warps.ts";

type Settings = SequenceSettings & ProcessSettings;

const DEFAULTS = { types: 2, typeConcentration: 3, backgroundNeuronConcentration: 1, widthPseudoCount: 4 };
/**
 * The paper's shape, under which amplitudes vary by a third. Real neurons fire in bursts, and a shape that is learned
 * falls until each burst is a small sequence of its own.
 */
const WEIGHT_SHAPE = 10;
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

function countTypes({ types }: SequenceSettings, fixedCount: number | undefined, remarks: Reasons): number {
  if (types === "auto") throw new InputError('"types": "auto" needs a fit with cross-validation. Give a number.');
  if (fixedCount !== undefined && types !== undefined && types !== fixedCount) {
    throw new InputError(`"types" is ${types}, but the templates have ${fixedCount}.`);
  }
  if ((types ?? fixedCount) === undefined) {
    const evidence = `Sequence types: ${DEFAULTS.types}, which is the default and no finding.`;
    remarks.decisions.push({ key: "types", value: DEFAULTS.types, evidence, override: { types: "auto" } });
  }
  return types ?? fixedCount ?? DEFAULTS.types;
}

function longestTemplate(
  { weights, offsets, widths }: TemplateValues,
  { neuronLabels, typeLabels, warps }: Recording,
): number {
  const lengths = typeLabels.map((_, type) => {
    const part = (values: Float64Array): Float64Array =>
      values.subarray(type * neuronLabels.length, (type + 1) * neuronLabels.length);
    return lengthOf(shapeOf({ weights: part(weights), offsets: part(offsets), widths: part(widths) }));
  });
  return Math.max(...lengths) * Math.max(...warps.values);
}

/** A cut-off prior has no closed-form marginal, so with a limit its scales are fixed; a heavy tail may need a limit. */
function limitSettings(settings: Settings, count: number, length: number, remarks: Reasons): Settings {
  const { widthScale, offsetPseudoCount, widthPseudoCount = DEFAULTS.widthPseudoCount, maxSequenceLength } = settings;
  if (maxSequenceLength !== undefined) {
    return { widthScale: widthScale ?? length / 20, offsetPseudoCount: offsetPseudoCount ?? 0.03 };
  }
  if (count < MANY_SPIKES || widthPseudoCount >= 3 || !widthScale || !offsetPseudoCount) return {};
  const limit = Number(Math.max(20 * widthScale * Math.max(1, offsetPseudoCount ** -0.5), 3 * length).toPrecision(2));
  const evidence = `The prior on widths has a heavy tail, which is slow on a long recording, so it is cut off at a sequence length of ${limit}.`;
  remarks.decisions.push({ key: "maxSequenceLength", value: limit, evidence, override: { maxSequenceLength: null } });
  return { maxSequenceLength: limit };
}

/**
 * A burst marks a moment no better than it is long, so the typical width is at least that. Sharper templates would match
 * the spikes within bursts and tile one sequence with several. A neuron with many spikes can still be sharper.
 */
function leastWidthScale(recording: Recording, length: number, bursts: BurstIntervals | undefined): number {
  const ofBursts = bursts ? Math.min(burstDuration(recording, bursts), length / 4) : 0;
  return Math.max(leastWidth(recording, length), ofBursts);
}

function templatePrior(settings: Settings, narrowest: number, length: number): TemplatePrior {
  const either = (value: number | undefined, range: Range): Range => (value === undefined ? range : [value, value]);
  return {
    typeConcentration: settings.typeConcentration ?? DEFAULTS.typeConcentration,
    backgroundConcentration: settings.backgroundNeuronConcentration ?? DEFAULTS.backgroundNeuronConcentration,
    neuronConcentration: either(settings.neuronConcentration, [0.02, 20]),
    widthScale: either(settings.widthScale, [narrowest, Math.max(2 * narrowest, length / 2)]),
    offsetPseudoCount: either(settings.offsetPseudoCount, [1e-4, 10]),
    widthPseudoCount: settings.widthPseudoCount ?? DEFAULTS.widthPseudoCount,
    limit: (settings.maxSequenceLength ?? Infinity) / 2,
  };
}

/** Says which of the settings for learning templates were given in vain. */
function noteUnused(settings: Settings, remarks: Reasons): void {
  const keys = [
    "sequenceLength",
    "maxSequenceLength",
    "neuronConcentration",
    "widthScale",
    "widthPseudoCount",
    "offsetPseudoCount",
  ] as const;
  const given = keys.filter((key) => settings[key] !== undefined);
  if (given.length > 0) remarks.notes.push(`With fixed templates these have no effect: ${given.join(", ")}.`);
}

export function prepareSpikes(
  { coordinates: [times], marks }: SpikeSelection,
  observation: Observation,
  given: Settings,
  remarks: Reasons,
): { dataset: SequenceDataset; settings: Settings } {
  const { domain } = observation;
  const table = templateTable(given);
  const fixed = table && readTemplates(table, marks.labels);
  const types = countTypes(given, fixed?.typeLabels.length, remarks);
  if (types * marks.labels.length > MOST_CELLS) {
    throw new InputError(`${types} types of ${marks.labels.length} neurons pass the limit of ${MOST_CELLS} responses.`);
  }
  const origin = domain.box[0][0];
  const arranged = arrangeRows(observation, 1, (row, positions, start) => {
    positions[start] = times[row] - origin;
  });
  const warps = warpGrid(given);
  const populationBursts = choosePopulationBursts(given, remarks);
  const recording: Recording = {
    ...arranged,
    domain,
    startingSize: STARTING_SIZE,
    origin,
    neurons: arranged.rows.map((row) => marks.codes[row]),
    neuronLabels: marks.labels,
    typeLabels: fixed?.typeLabels ?? Array.from({ length: types }, (_, type) => String(type + 1)),
    warps: warps.grid,
    resolution: smallestStep(arranged.positions.subarray(0, arranged.count)),
    hasPopulationBursts: populationBursts,
  };
  if (fixed) noteUnused(given, remarks);
  const survey = surveyRecording(recording, given, fixed && longestTemplate(fixed.values, recording), remarks);
  const sequenceLength = fixed ? 1 : survey.sequenceLength;
  const limits = fixed ? {} : limitSettings(given, recording.count, sequenceLength, remarks);
  const narrowest = leastWidthScale(recording, sequenceLength, survey.bursts);
  const prior = templatePrior({ ...given, ...limits }, narrowest, sequenceLength);
  return {
    dataset: {
      ...recording,
      prior,
      fixed: fixed?.values,
      sequenceLength,
      bursts: survey.bursts,
      ...(populationBursts && {
        population: planPopulationBursts(recording, survey.sequenceLength),
        dullKind: { unevenAxes: [0] },
      }),
      expectsNone: expectsNone(recording, { ...given, ...survey.settings }),
    },
    settings: {
      types,
      typeConcentration: prior.typeConcentration,
      backgroundNeuronConcentration: prior.backgroundConcentration,
      ...(!fixed && { sequenceLength, widthPseudoCount: prior.widthPseudoCount }),
      ...(given.prior !== "dirichlet-process" && { weightShape: given.weightShape ?? WEIGHT_SHAPE }),
      ...survey.settings,
      ...(populationBursts && { populationBursts }),
      ...limits,
      ...warps.settings,
    },
  };
}

/**
 * Looks over a recording before any chain runs: whether its neurons burst, whether any pattern repeats, and at what
 * time scale. These are decisions about the model, not part of the posterior, and each ends up in the settings.
 */

import { InputError } from "../../data/errors.ts";
import { type ReaderSettings, readsAsOf } from "../../data/reader-version.ts";
import { Random } from "../../math/random.ts";
import type { BackgroundSettings } from "../../process/backgrounds/settings.ts";
import type { Reasons } from "../../process/dataset.ts";
import { repeatsDecision } from "../../process/repeats.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { type BurstEvidence, findBursts, findPooledBursts } from "./bursts/evidence.ts";
import { burstIntervals, fastUnits } from "./bursts/intervals.ts";
import type { BurstIntervals, Recording } from "./dataset.ts";
import { firstSpikes, pointsInOrder, rasterOf } from "./search/raster.ts";
import { findScale, LEAST_SPIKES, type Scale, sliceSizes } from "./search/scale.ts";
import type { SequenceSettings } from "./settings.ts";

type Settings = SequenceSettings & ProcessSettings & BackgroundSettings & ReaderSettings;

export interface Survey {
  readonly bursts: BurstIntervals | undefined;
  readonly sequenceLength: number;
  readonly settings: Settings;
}

/** Where nothing repeats, the prior expects one sequence in this many such recordings. */
const RECORDINGS_A_SEQUENCE = 50;
/** A cell of the shared gain lasts for this many sequences, and for at least this many spikes. */
const GAIN_CELLS = { lengths: 2, spikes: 20, most: 4096 };
/**
 * Where no sequences are expected, each cell is cut into this many. Steps that cannot follow the gain closely leave the
 * rest to population bursts, which are then counted where there are none, and which chains are slow to trade for steps.
 */
const PARTS_OF_A_CELL = 5;
/** Without evidence, a burst's gap is this many steps of the clock or this share of a neuron's mean interval. */
const USUAL_GAP = { steps: 3, share: 0.02 };

function rounded(value: number, digits: number = 2): number {
  return Number(value.toPrecision(digits));
}

function show(length: number, { domain }: Recording): string {
  return `${rounded(length)} ${domain.axes[0].unit ?? "units of time"}`;
}

function meanInterval({ domain, neuronLabels, count }: Recording): number {
  return (domain.observedVolume * neuronLabels.length) / Math.max(1, count);
}

/** The excess of short intervals: first among all spikes, which is cheap, and then outside sequences. */
function weighBursts(
  recording: Recording,
  given: Settings,
  scaleOf: () => Scale,
): { ofAll?: BurstEvidence; outside?: BurstEvidence } {
  if (recording.count < LEAST_SPIKES) return {};
  const size = Math.max(...sliceSizes(recording));
  const raster = rasterOf(recording, pointsInOrder(recording), size, meanInterval(recording), new Random(0));
  const find = readsAsOf(3, given) ? findBursts : findPooledBursts;
  const ofAll = find(raster, recording.resolution);
  const found = ofAll && scaleOf().found;
  return { ofAll, outside: found ? find(found.raster, recording.resolution, found.inSequence) : ofAll };
}

/** The longest gap within a burst, if bursts are modelled. */
function chooseGap(recording: Recording, given: Settings, scaleOf: () => Scale, remarks: Reasons): number | undefined {
  const { repeats = "auto", burstGap } = given;
  if (repeats === "off" && burstGap !== undefined) {
    throw new InputError('"burstGap" has no meaning when "repeats" is "off".');
  }
  if (repeats === "off" || burstGap !== undefined) return burstGap;
  const { ofAll, outside } = weighBursts(recording, given, scaleOf);
  if (!outside && repeats === "auto") {
    remarks.decisions.push(repeatsDecision("off", "No bursts stood out, so each spike counts by itself."));
    return undefined;
  }
  const usual = Math.max(USUAL_GAP.steps * recording.resolution, USUAL_GAP.share * meanInterval(recording));
  const gap = rounded((outside ?? ofAll)?.gap ?? usual, 3);
  const percent = (share: number): string => `${rounded(100 * share)}%`;
  const cause =
    outside && repeats === "auto"
      ? `Neurons burst: outside sequences, ${percent(outside.observed)} of the spikes are soon followed by another, ` +
        `against ${percent(outside.expected)} by chance. `
      : "";
  const evidence = `${cause}A burst, with gaps of up to ${show(gap, recording)}, counts as one source.`;
  remarks.decisions.push({ key: "burstGap", value: gap, evidence, override: { burstGap: null, repeats: "off" } });
  return gap;
}

function intervalsOf(recording: Recording, gap: number, given: Settings): BurstIntervals {
  const counts = new Float64Array(recording.neuronLabels.length);
  for (const neuron of recording.neurons.subarray(0, recording.count)) counts[neuron]++;
  return { ...burstIntervals(recording, gap), isFast: readsAsOf(3, given) ? fastUnits(counts) : undefined };
}

/** A shared gain, unless the settings say anything of the background. `length` is 0 if no sequences are expected. */
function chooseGain(
  { domain, count, hasPopulationBursts }: Recording,
  length: number,
  given: Settings,
  remarks: Reasons,
): BackgroundSettings {
  // Beside population bursts, it is the steps that give each replicate a rate of its own.
  const isNeeded = hasPopulationBursts && domain.replicates !== undefined && typeof given.backgroundRate !== "number";
  if (given.background !== undefined || (given.backgroundRate !== undefined && !isNeeded)) return {};
  const cellLength = Math.max(GAIN_CELLS.lengths * length, (GAIN_CELLS.spikes * domain.observedVolume) / count);
  const cells = Math.min(GAIN_CELLS.most, Math.floor((domain.box[0][1] - domain.box[0][0]) / cellLength));
  if (cells < 2 && !isNeeded) return {};
  const parts = hasPopulationBursts && length === 0 ? PARTS_OF_A_CELL : 1;
  const value = { type: "steps" as const, cells: [parts * Math.max(2, cells)] };
  const evidence = "The background rates of all neurons may rise and fall together, in steps that outlast a sequence.";
  remarks.decisions.push({ key: "background", value, evidence, override: { background: "uniform" }, isRoutine: true });
  return { background: value };
}

/**
 * Many faint, wide sequences are all but a Poisson process, so the data cannot rule them out and a vague prior would
 * fill any recording with them. Where nothing repeats, each sequence must therefore earn its place against this prior.
 */
function scepticalPrior({ domain }: Recording, { prior }: Settings): Settings {
  if (prior === "dirichlet-process") return { concentration: { shape: 1, rate: 10 * RECORDINGS_A_SEQUENCE } };
  return { eventRate: { shape: 1, rate: RECORDINGS_A_SEQUENCE * domain.observedVolume } };
}

/** Whether settings expect as few sequences as the sceptical prior does. */
export function expectsNone({ domain }: Recording, { eventRate }: Settings): boolean {
  if (typeof eventRate !== "object") return false;
  return (eventRate.shape / eventRate.rate) * domain.observedVolume < 2 / RECORDINGS_A_SEQUENCE;
}

function remarkOnScale(
  { length, found }: Scale,
  recording: Recording,
  given: Settings,
  screens: boolean,
  remarks: Reasons,
): void {
  const shown = show(length, recording);
  const isGiven = given.sequenceLength !== undefined;
  const finding = `No repeating pattern stood out ${isGiven ? `near ${shown}` : "at any time scale"}`;
  if (!isGiven) {
    const evidence = found ? `Sequences last about ${shown}.` : `${finding}, so sequences are sought at ${shown}.`;
    const override = { sequenceLength: null };
    remarks.decisions.push({ key: "sequenceLength", value: rounded(length), evidence, override, isRoutine: !found });
  }
  if (found) return;
  if (screens) {
    const evidence = `${finding}, so the prior expects no sequences.`;
    remarks.decisions.push({ key: "screen", value: true, evidence, override: { screen: false }, isRoutine: true });
  }
  remarks.warnings.push(
    screens
      ? `${finding}, so the prior expects no sequences. To look for faint ones all the same, set "screen": false with ` +
          "--sequence-length, and check them with --shuffles 19."
      : `${finding}, so sequences are sought at ${shown}, and those found may be chance. ` +
          "Give the scale that you expect with --sequence-length, and check with --shuffles 19.",
  );
}

/** `fixedLength` is that of the longest template, if the templates are fixed. */
export function surveyRecording(
  recording: Recording,
  given: Settings,
  fixedLength: number | undefined,
  remarks: Reasons,
): Survey {
  const known = fixedLength ?? given.sequenceLength;
  let scaleOfAll: Scale | undefined;
  const scaleOf = (): Scale => {
    scaleOfAll ??= findScale(recording, given.screen !== false, known, given.maxSequenceLength);
    return scaleOfAll;
  };
  const burstGap = chooseGap(recording, given, scaleOf, remarks);
  const bursts = burstGap === undefined ? undefined : intervalsOf(recording, burstGap, given);
  const sources = firstSpikes(recording, bursts).recording;
  const isPriorOpen = given.eventRate === undefined && given.concentration === undefined && given.backgroundRate !== 0;
  const screens = given.screen !== false && isPriorOpen && fixedLength === undefined && recording.count >= LEAST_SPIKES;
  let scale: Scale | undefined;
  if (known === undefined || screens) {
    scale = bursts ? findScale(sources, given.screen !== false, known, given.maxSequenceLength) : scaleOf();
    remarkOnScale(scale, recording, given, screens, remarks);
  }
  const sequenceLength = known ?? rounded((scale as Scale).length);
  const isEmpty = screens && !scale?.found;
  return {
    bursts,
    sequenceLength,
    settings: {
      ...(bursts ? { repeats: "on", burstGap } : { repeats: "off" }),
      ...chooseGain(sources, isEmpty ? 0 : sequenceLength, given, remarks),
      ...(isEmpty && scepticalPrior(recording, given)),
    },
  };
}

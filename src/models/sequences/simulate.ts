/** Draws a recording. By default its templates come from the prior, and 70% of its spikes are background. */
import type { Columns } from "../../data/table.ts";
import { indices } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Axis } from "../../process/axes.ts";
import type { Domain } from "../../process/dataset.ts";
import { readWindow, windowTest } from "../../process/regions/window.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { simulatePoints } from "../../process/simulate.ts";
import { type BurstShape, drawBursts } from "./bursts/draw.ts";
import type { SequenceDataset } from "./dataset.ts";
import { templateNeurons, templateTable } from "./fixed-templates.ts";
import { SequenceModel } from "./model.ts";
import { prepareSpikes } from "./prepare.ts";
import type { SequenceSettings } from "./settings.ts";
import { drawBackgroundShares, drawTemplates, drawTypeShares, TemplateCounts } from "./template-update.ts";
import { startingTemplates } from "./templates.ts";

const DEFAULTS = { neurons: 80, sequenceLength: 0.5, weightShape: 20, meanWeight: 40, backgroundShare: 0.7 };
/** In sequence lengths: the recording, the mean time between sequences, and the margin for corrected edges. */
const SPANS = { duration: 600, gap: 5, margin: 5 };

/** A burst's mean size, and its longest gap in sequence lengths. No follower comes in the first part of that gap. */
const BURSTS = { size: 3, gap: 0.03, refractoryShare: 0.15 };

/** Its marks tell a spike's type and warp besides its neuron: they count through neurons, then types, then warps. */
class TellingModel extends SequenceModel {
  override drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const { neuronCount, typeCount } = this.templates;
    const warp = this.dataset.warps.values.indexOf(this.events.warps[slot]);
    return super.drawOffspring(slot, random, position) + neuronCount * (this.events.types[slot] + typeCount * warp);
  }
}

function emptyDataset(settings: SequenceSettings, length: number): SequenceDataset {
  const table = templateTable(settings);
  const labels = table
    ? templateNeurons(table)
    : Array.from({ length: settings.neurons ?? DEFAULTS.neurons }, (_, neuron) => String(neuron + 1));
  const axes: Axis[] = [{ name: "time", kind: "number" }];
  const { box, gaps } = readWindow(settings.window ?? [[0, settings.duration ?? SPANS.duration * length]], axes);
  const [low, high] = box[0];
  const margin = settings.edges === "correct" ? SPANS.margin * length : 0;
  const domain: Domain = { axes, box, gaps, parentBox: [[low - margin, high + margin]], observedVolume: high - low };
  const none = new Int32Array(0);
  const widthScale = settings.widthScale ?? length / 60;
  const priors = {
    sequenceLength: length,
    typeConcentration: 30,
    backgroundNeuronConcentration: 5,
    neuronConcentration: 0.5,
    widthPseudoCount: 20,
    widthScale,
    offsetPseudoCount: 12 * (widthScale / length) ** 2,
  };
  const selection = { axes, coordinates: [new Float64Array(0)], marks: { labels, codes: none } };
  const observation = { domain, rows: none, heldOutRows: none };
  return prepareSpikes(
    selection,
    observation,
    { ...priors, ...settings, repeats: "off", burstGap: undefined },
    { decisions: [], notes: [], warnings: [] },
  ).dataset;
}

/** Each neuron's mean number of followers is spread evenly from none to twice the average. */
function drawBurstShape(
  settings: SequenceSettings,
  length: number,
  neuronCount: number,
  random: Random,
): BurstShape | undefined {
  const { repeats, burstSize = BURSTS.size, burstGap = BURSTS.gap * length } = settings;
  const isAsked = settings.burstSize !== undefined || settings.burstGap !== undefined;
  if (repeats === "off" || (repeats !== "on" && !isAsked)) return undefined;
  const widths = Float64Array.of(BURSTS.refractoryShare, 1 - BURSTS.refractoryShare).map((share) => share * burstGap);
  const burstiness = Float64Array.from({ length: neuronCount }, () =>
    Math.log1p(2 * (burstSize - 1) * random.uniform()),
  );
  return { burstiness, hazards: Float64Array.of(0, 1 / widths[1]), widths };
}

export function simulateSequences(settings: SequenceSettings & ProcessSettings, random: Random): Columns {
  const length = settings.sequenceLength ?? DEFAULTS.sequenceLength;
  const dataset = emptyDataset(settings, length);
  const { domain, prior, neuronLabels, typeLabels, warps } = dataset;
  const templates = startingTemplates(dataset, random);
  const none = new TemplateCounts(templates);
  drawTypeShares(templates, none, prior, random);
  drawBackgroundShares(templates, none, prior, random);
  if (!dataset.fixed) drawTemplates(templates, none, prior, random);

  const { weightShape, meanWeight, backgroundShare } = DEFAULTS;
  const eventRate = 1 / (SPANS.gap * length);
  const backgroundRate = (eventRate * meanWeight * backgroundShare) / (1 - backgroundShare);
  const defaults = { eventRate, backgroundRate, weightShape, weightRate: weightShape / meanWeight };
  const model = new TellingModel(dataset, templates);
  const points = simulatePoints(model, domain, settings, defaults, random);
  const shape = drawBurstShape(settings, length, neuronLabels.length, random);
  const isInWindow = windowTest(domain);
  const bursts = shape && drawBursts(points, shape, 0, (time) => isInWindow(Float64Array.of(time)), random);
  const { coordinates, marks, clusters } = bursts ?? points;
  const [times] = coordinates;
  const order = indices(times.length).sort((a, b) => times[a] - times[b]);
  const labelled = (labels: readonly string[], code: (spike: number) => number): Columns[string] => {
    const numbers = labels.map(Number);
    if (numbers.every((number, i) => String(number) === labels[i])) {
      return Float64Array.from(order, (spike) => numbers[code(spike)]);
    }
    return Array.from(order, (spike) => labels[code(spike)]);
  };
  const pairOf = (spike: number): number => Math.floor(marks[spike] / neuronLabels.length);
  const warpOf = (spike: number): number => warps.values[Math.floor(pairOf(spike) / typeLabels.length)];
  return {
    neuron: labelled(neuronLabels, (spike) => marks[spike] % neuronLabels.length),
    time: Float64Array.from(order, (spike) => times[spike]),
    cluster: order.map((spike) => clusters[spike]),
    ...(bursts && { source: order.map((spike) => 1 + bursts.sources[spike]) }),
    type: labelled(["0", ...typeLabels], (spike) => clusters[spike] && 1 + (pairOf(spike) % typeLabels.length)),
    ...(warps.values.length > 1 && { warp: Float64Array.from(order, (spike) => clusters[spike] && warpOf(spike)) }),
  };
}

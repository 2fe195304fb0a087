/** Spike sequences for the sweep that stays on the device. There, an event's time is that of its template's centre. */
import source from "../../../../shaders/parallel/models/sequences.wgsl?raw";
import { extent } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { Allocate, Records } from "../../../process/model-shader.ts";
import {
  FARTHEST_STEP,
  type FeatureMoments,
  type Grid,
  type LastingEvents,
  NO_LASTING,
  NO_NOTES,
  type Notes,
  type ParallelModel,
  type ParallelSupport,
  readFixed,
  type Scales,
} from "../../../process/parallel-model.ts";
import type { Partition } from "../../../process/partition.ts";
import type { SequenceDataset } from "../dataset.ts";
import { TIME } from "../features.ts";
import type { SequenceModel } from "../model.ts";
import { LOG_PEAK, OFFSET, PRECISION, RESPONSE_LENGTH } from "../responses.ts";
import { TemplateCounts } from "../template-update.ts";
import { lengthOf } from "../templates.ts";

/** A response's words in `totals`: its spikes, a spare one, and the sums of their lags and of the squares. */
const CELL_WORDS = 6;

function gridOf({ domain, origin, fixed, warps, sequenceLength }: SequenceDataset): Grid {
  const [low, high] = domain.box[0];
  const farthest = (values: Float64Array): number => Math.max(...extent(values).map(Math.abs));
  const length = fixed ? farthest(fixed.offsets) + farthest(fixed.widths) : sequenceLength;
  const reach = 0.6 * (high - low) + 50 * length * farthest(warps.values);
  return { origin: Float64Array.of((low + high) / 2 - origin), step: reach / FARTHEST_STEP };
}

class ParallelSequences implements ParallelModel {
  readonly source: string;
  readonly grid: Grid;
  readonly featureCount: number;
  readonly sharedWords: number;
  readonly memberSteps: number;
  readonly readsClusters = false;
  readonly notes: Notes = NO_NOTES;
  readonly lasting: LastingEvents = NO_LASTING;
  private readonly counts: TemplateCounts;
  /** As last packed: the unit of time in the table, and each type's centre. */
  private unit = 1;
  private centres: number[] = [];

  constructor(private readonly model: SequenceModel) {
    const { typeCount, neuronCount } = model.templates;
    this.grid = gridOf(model.dataset);
    this.source = `const TYPES = ${typeCount}u;\nconst WARPS = ${model.dataset.warps.values.length}u;\n${source}`;
    this.featureCount = model.featureCount;
    this.sharedWords = CELL_WORDS * typeCount * neuronCount + neuronCount + typeCount;
    this.memberSteps = 12 * typeCount * model.dataset.warps.values.length;
    this.counts = new TemplateCounts(model.templates);
  }

  get marks(): Int32Array {
    return this.model.spikes.neurons;
  }

  writePoint(point: number, out: Float64Array): void {
    out[0] = this.model.spikes.times[point];
  }

  pack(allocate: Allocate, logLevel: number): Scales {
    const { responses, templates, dataset, shares } = this.model;
    const logSingleShifts = shares?.range ?? [0, 0];
    const { typeCount, neuronCount } = templates;
    const { shapes, table, logSingle, logBackground } = responses;
    const unit = Math.min(...shapes.map(({ width }) => width));
    const logUnit = Math.log(unit);
    this.unit = unit;
    this.centres = shapes.map(({ centre }) => centre);

    const packed = allocate("table", neuronCount * (typeCount + 1)).floats;
    let [leastOdds, mostOdds] = [Infinity, -Infinity];
    for (let neuron = 0, from = 0, at = 0; neuron < neuronCount; neuron++, at += 4) {
      for (let type = 0; type < typeCount; type++, from += RESPONSE_LENGTH, at += 4) {
        packed[at] = (table[from + OFFSET] - this.centres[type]) / unit;
        packed[at + 1] = Math.max(1e-24, table[from + PRECISION] * unit * unit);
        packed[at + 2] = table[from + LOG_PEAK] + logUnit;
      }
      packed[at] = logSingle[neuron];
      packed[at + 1] = logBackground[neuron];
      leastOdds = Math.min(leastOdds, logBackground[neuron] - logSingle[neuron]);
      mostOdds = Math.max(mostOdds, logBackground[neuron] - logSingle[neuron]);
    }

    const record = allocate("model", 1);
    const set = (field: string, index: number, ...values: number[]): void =>
      record.floats.set(values, record.offsetOf(field) + 4 * index);
    set("unit", 0, unit / this.grid.step);
    record.words[record.offsetOf("neuronCount")] = neuronCount;
    shapes.forEach((shape, type) => {
      const span = responses.span(type, logLevel + logSingleShifts[0]).map((lag) => Math.abs(lag - shape.centre));
      const reach = Math.min(1e30, Math.max(...span) / unit);
      set(
        "types",
        type,
        responses.logTypes[type],
        dataset.fixed ? shape.centre / unit : 0,
        reach,
        lengthOf(shape) / unit,
      );
    });
    dataset.warps.values.forEach((warp, i) => {
      set("warps", i, warp, 1 / warp, Math.log(Math.abs(warp)), dataset.warps.logPriors[i]);
    });
    return {
      logVolume: logUnit,
      widths: [unit / this.grid.step],
      logOwnFactors: shares?.logShifts ?? [],
      leastStretch: 1,
      logSingleShifts,
      logMostMark: extent(logBackground)[1],
      logMarkOdds: [leastOdds, mostOdds],
    };
  }

  loadClusters(): void {}

  loadEvents(records: Records, count: number, slots?: Int32Array): void {
    const { events, dataset } = this.model;
    const { origin, step } = this.grid;
    const [centre, kind, warp] = ["centre", "theta.kind", "theta.warp"].map((name) => records.offsetOf(name));
    for (let k = 0, at = 0; k < count; k++, at += records.stride) {
      const slot = slots ? slots[k] : k;
      events.types[slot] = records.words[at + kind];
      events.warps[slot] = dataset.warps.values[records.words[at + warp]];
      const time = origin[0] + step * records.integers[at + centre];
      events.times[slot] = time - events.warps[slot] * this.centres[events.types[slot]];
    }
  }

  updateShared(partition: Partition, totals: Uint32Array, random: Random): void {
    const { counts, unit } = this;
    const { typeCount, neuronCount } = this.model.templates;
    for (let type = 0, cell = 0; type < typeCount; type++) {
      const centre = this.centres[type];
      for (let neuron = 0; neuron < neuronCount; neuron++, cell++) {
        const spikes = totals[CELL_WORDS * cell];
        const lags = unit * readFixed(totals, CELL_WORDS * cell + 2);
        const squares = Math.max(unit * unit * readFixed(totals, CELL_WORDS * cell + 4), lags ** 2 / (spikes || 1));
        counts.spikes[cell] = spikes;
        counts.lags[cell] = lags + spikes * centre;
        counts.squares[cell] = squares + centre * (2 * lags + spikes * centre);
      }
    }
    const rest = totals.subarray(CELL_WORDS * typeCount * neuronCount);
    counts.background.set(rest.subarray(0, neuronCount));
    counts.events.set(rest.subarray(neuronCount, neuronCount + typeCount));
    this.countImputed(partition);
    this.model.updateFromCounts(counts, random);
  }

  restoreFeatures(reference: Float64Array, device: FeatureMoments, { means, variances }: FeatureMoments): void {
    for (let i = 0; i < means.length; i++) {
      means[i] = device.means[i];
      variances[i] = device.variances[i];
    }
    means[TIME] = reference[0] + this.grid.step * means[TIME];
    variances[TIME] *= this.grid.step ** 2;
  }

  /** Adds the imputed spikes, and the events that have no other. */
  private countImputed({ labels, sizes, firstImputed, pointCount }: Partition): void {
    const { counts } = this;
    const { events, spikes, templates } = this.model;
    const imputed = new Map<number, number>();
    for (let point = firstImputed; point < pointCount; point++) {
      const slot = labels[point];
      if (slot < 0) {
        counts.background[spikes.neurons[point]]++;
        continue;
      }
      const lag = (spikes.times[point] - events.times[slot]) / events.warps[slot];
      counts.add(events.types[slot] * templates.neuronCount + spikes.neurons[point], lag);
      imputed.set(slot, (imputed.get(slot) ?? 0) + 1);
    }
    for (const [slot, count] of imputed) if (count === sizes[slot]) counts.events[events.types[slot]]++;
  }
}

export const sequenceParallel: ParallelSupport<SequenceDataset> = {
  specimens: [
    {
      name: "spikes",
      settings: (pointCount) => ({
        simulation: { types: 2, duration: pointCount / 130, eventRate: 1, backgroundRate: 90 },
        fit: { types: 2, sequenceLength: 0.5, repeats: "off" },
      }),
    },
    {
      name: "bursts",
      settings: (pointCount) => ({
        simulation: { types: 2, duration: pointCount / 260, eventRate: 1, backgroundRate: 90, burstSize: 2 },
        fit: { types: 2, sequenceLength: 0.5, burstGap: 0.015 },
      }),
    },
  ],
  open: (model) => new ParallelSequences(model as SequenceModel),
};

/** The sequence likelihood for the GPU. */
import source from "../../../shaders/sequences.wgsl?raw";
import { finiteLog, type ModelShader, writeCoordinate } from "../../process/model-shader.ts";
import type { SequenceDataset } from "./dataset.ts";
import { LOG_PEAK, OFFSET, PRECISION, RESPONSE_LENGTH, type Responses } from "./responses.ts";
import type { Events } from "./statistics.ts";

export function sequenceShader(dataset: SequenceDataset, events: Events, responses: Responses): ModelShader {
  const { positions, neurons, domain } = dataset;
  const { typeCount, neuronCount } = responses.templates;
  const unit = domain.box[0][1] - domain.box[0][0];
  const logUnit = Math.log(unit);
  return {
    source,
    loopSteps: 1,
    logOffsets: Float64Array.of(-logUnit),

    packPoints(first, end, allocate): void {
      const records = allocate("points", end - first);
      const [time, neuron] = ["time", "neuron"].map((name) => records.offsetOf(name));
      for (let point = first, at = 0; point < end; point++, at += records.stride) {
        writeCoordinate(records, at + time, positions[point] / unit);
        records.words[at + neuron] = neurons[point];
      }
    },

    packEvents(slots, allocate): void {
      const records = allocate("events", slots.length);
      const [time, speed, logSpeed, firstResponse] = ["time", "speed", "logSpeed", "firstResponse"].map((name) =>
        records.offsetOf(name),
      );
      for (let i = 0, at = 0; i < slots.length; i++, at += records.stride) {
        writeCoordinate(records, at + time, events.times[slots[i]] / unit);
        records.floats[at + speed] = 1 / events.warps[slots[i]];
        records.floats[at + logSpeed] = -Math.log(Math.abs(events.warps[slots[i]]));
        records.words[at + firstResponse] = events.types[slots[i]] * neuronCount;
      }
      const packed = allocate("responses", typeCount * neuronCount);
      const [offset, inverseWidth, logPeak] = ["offset", "inverseWidth", "logPeak"].map((name) =>
        packed.offsetOf(name),
      );
      const { table } = responses;
      for (let type = 0, at = 0; type < typeCount; type++) {
        for (let neuron = 0; neuron < neuronCount; neuron++, at += packed.stride) {
          const from = (neuron * typeCount + type) * RESPONSE_LENGTH;
          packed.floats[at + offset] = table[from + OFFSET] / unit;
          packed.floats[at + inverseWidth] = Math.sqrt(table[from + PRECISION]) * unit;
          packed.floats[at + logPeak] = finiteLog(table[from + LOG_PEAK] + logUnit);
        }
      }
    },
  };
}

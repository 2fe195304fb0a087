/** The Gaussian likelihood for the GPU, flat or on the globe. */
import likelihood from "../../../shaders/gaussian.wgsl?raw";
import { packedLength } from "../../math/triangular.ts";
import { type ModelShader, writeCoordinate } from "../../process/model-shader.ts";
import type { PointTree } from "../../process/point-tree.ts";
import type { GaussianEvents } from "./events.ts";
import type { Space } from "./space.ts";

interface Parts {
  readonly tree: PointTree;
  readonly space: Space;
  readonly events: GaussianEvents;
}

export function gaussianShader({ tree, space, events }: Parts): ModelShader {
  const { positions, dimensions } = tree;
  const { width } = space;
  const triangle = packedLength(width);
  // A small region of the globe lies many units from zero, so positions are measured from the first point.
  const origin = Float64Array.from({ length: width }, (_, d) => positions[d] ?? 0);
  return {
    source: `const WIDTH = ${width};\nconst TRIANGLE = ${triangle};\n${likelihood}`,
    loopSteps: (width + 2) ** 2,
    // The device sees densities in stored coordinates, the same numbers whatever the data's units.
    logOffsets: Float64Array.of(-space.logUnitVolume),

    packPoints(first, end, allocate): void {
      const records = allocate("points", end - first);
      const position = records.offsetOf("position");
      for (let point = first; point < end; point++) {
        const at = (point - first) * records.stride + position;
        for (let d = 0; d < width; d++)
          writeCoordinate(records, at + 2 * d, positions[point * dimensions + d] - origin[d]);
      }
    },

    packEvents(slots, allocate): void {
      const records = allocate("events", slots.length);
      const [logPeak, centre, whitening] = ["logPeak", "centre", "whitening"].map((name) => records.offsetOf(name));
      const { values, stride } = events;
      const { floats } = records;
      for (let i = 0; i < slots.length; i++) {
        const from = slots[i] * stride;
        const at = i * records.stride;
        floats[at + logPeak] = values[from] + space.logUnitVolume;
        for (let d = 0; d < width; d++) writeCoordinate(records, at + centre + 2 * d, values[from + 1 + d] - origin[d]);
        for (let j = 0; j < triangle; j++) floats[at + whitening + j] = values[from + 1 + width + j];
      }
    },
  };
}

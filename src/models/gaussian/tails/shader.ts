/** The likelihood of tailed events for the GPU. */
import likelihood from "../../../../shaders/tailed.wgsl?raw";
import { type ModelShader, writeCoordinate } from "../../../process/model-shader.ts";
import type { TailedEvents } from "./events.ts";

export function tailedShader(events: TailedEvents): ModelShader {
  const { rows, tail, triangle, stride, chart } = events;
  const { tree, space, shader } = rows.base;
  const { width, dimensions } = space;
  const constants = { WIDTH: `${width}u`, AXES: `${dimensions}u`, TRIANGLE: triangle, HAS_ERRORS: rows.hasErrors };
  const head = Object.entries(constants).map(([name, value]) => `const ${name} = ${value};\n`);
  return {
    source: head.join("") + likelihood,
    loopSteps: (width + 2) ** (rows.hasErrors ? 3 : 2),
    logOffsets: shader.logOffsets,

    packPoints(first, end, allocate): void {
      const records = allocate("points", end - first);
      const variances = records.offsetOf("variances");
      shader.packPoints(first, end, () => records);
      for (let point = first; point < end; point++) {
        const at = (point - first) * records.stride + variances;
        for (let d = 0; d < dimensions; d++) records.floats[at + d] = rows.variances[rows.variancesOf(point) + d];
      }
    },

    // As for the Gaussian's points, positions are measured from the first one.
    packEvents(slots, allocate): void {
      const records = allocate("events", slots.length);
      const fields = ["logPeak", "inverseDof", "centre", "frame", "shape"];
      const [logPeak, inverseDof, centre, frame, shape] = fields.map((name) => records.offsetOf(name));
      const { values } = events;
      const { floats } = records;
      const matrix = rows.hasErrors ? events.at.covariance : events.at.whitening;
      for (let i = 0; i < slots.length; i++) {
        const at = i * records.stride;
        const place = events.centreOf(slots[i]);
        floats[at + logPeak] = tail.logPeak + (rows.hasErrors ? 0 : values[slots[i] * stride]);
        floats[at + inverseDof] = 1 / tail.dof;
        for (let d = 0; d < width; d++)
          writeCoordinate(records, at + centre + 2 * d, values[place + d] - tree.positions[d]);
        for (let j = width; j < chart.length; j++) floats[at + frame + j - width] = values[place + j];
        for (let j = 0; j < triangle; j++) floats[at + shape + j] = values[slots[i] * stride + matrix + j];
      }
    },
  };
}

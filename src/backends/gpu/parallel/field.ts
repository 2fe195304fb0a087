/** An uneven background on the device. */
import { extent } from "../../../math/arrays.ts";
import type { BackgroundField } from "../../../process/background.ts";
import type { Program } from "./program.ts";

/** Heights are packed as shares of the largest, and no share as less than this. */
const LEAST_SHARE = 1e-30;

/** log λ0 before the device's `floors`, and bounds on it after them. */
export interface BackgroundLevels {
  readonly logUnit: number;
  readonly logLeast: number;
  readonly logMost: number;
}

export class ParallelField {
  private readonly logFixedRange: readonly [number, number];

  /** Uploads where each of `count` points lies on the lattice. */
  constructor(
    private readonly program: Program,
    { isSmooth, strides, places, firstNodes, phases, logFixed, heights }: BackgroundField,
    count: number,
  ) {
    this.logFixedRange = logFixed ? extent(logFixed.subarray(0, count)) : [0, 0];
    const sites = program.array("sites").allocate(count);
    const [node, phase, fixed, along] = ["node", "phase", "logFixed", "along"].map((name) => sites.offsetOf(name));
    for (let point = 0, at = 0; point < count; point++, at += sites.stride) {
      sites.words[at + node] = firstNodes?.[point] ?? 0;
      for (let d = 0; d < strides.length; d++) {
        const place = places[point * strides.length + d];
        sites.words[at + node] += Math.floor(place) * strides[d];
        if (isSmooth) sites.floats[at + along + d] = place - Math.floor(place);
      }
      sites.words[at + phase] = phases?.[point] ?? 0;
      sites.floats[at + fixed] = logFixed?.[point] ?? 0;
    }
    sites.upload().releaseHost();
    const field = program.array("field").allocate(1);
    field.words.set(strides, field.offsetOf("strides"));
    field.words[field.offsetOf("firstPhaseHeight")] = heights.length;
    field.upload();
  }

  upload({ unit, heights, phaseHeights }: BackgroundField, logLevel: number): BackgroundLevels {
    const packed = this.program.array("heights").allocate(heights.length + phaseHeights.length);
    let [logUnit, logLeastShare, at] = [Math.log(unit) + logLevel, 0, 0];
    for (const values of [heights, phaseHeights]) {
      const [least, most] = extent(values);
      for (const value of values) packed.floats[at++] = Math.max(LEAST_SHARE, value / most);
      logUnit += Math.log(most);
      logLeastShare += Math.log(Math.max(LEAST_SHARE, least / most));
    }
    packed.upload();
    const [logLeastFixed, logMostFixed] = this.logFixedRange;
    return { logUnit, logLeast: logUnit + logLeastShare + logLeastFixed, logMost: logUnit + logMostFixed };
  }
}

/** Bursts in the sweep that stays on the device. */
import source from "../../../../shaders/parallel/emissions/bursts.wgsl?raw";
import { extent } from "../../../math/arrays.ts";
import type { ParallelEmission } from "../../../process/emission.ts";
import { END_OF_LIST } from "../../../process/parallel-model.ts";
import type { BurstIntervals, Recording } from "../dataset.ts";
import type { BurstParameters } from "./followers.ts";

/** The spikes of a burst that one invocation goes back through. */
const ANCESTOR_STEPS = 256;

export function parallelBursts(
  { count, neurons }: Recording,
  { previous, bins }: BurstIntervals,
  { values, burstiness, hazards }: BurstParameters,
  hear: ParallelEmission["hear"],
): ParallelEmission {
  const searches = Math.ceil(Math.log(count + 1) / Math.log(ANCESTOR_STEPS));
  return {
    source: `const ANCESTOR_STEPS = ${ANCESTOR_STEPS}u;\n${source}`,
    kernels: {
      start: ["addFollowing"],
      drawn: ["drawFollowers"],
      scored: [...Array(searches).fill("findFirstSpikes"), "labelRows"],
    },
    countWords: values.length,
    packPoints(allocate, length) {
      allocate("burstFloors", length);
      const records = allocate("intervals", count);
      const { words, stride } = records;
      const [before, factors] = [records.offsetOf("previous"), records.offsetOf("factors")];
      for (let point = 0, at = 0; point < count; point++, at += stride) {
        words[at + before] = previous[point] < 0 ? END_OF_LIST : previous[point];
        words[at + factors] = neurons[point];
        words[at + factors + 1] = burstiness.length + bins[point];
      }
    },
    pack(allocate, logVolume) {
      const { floats } = allocate("burstFactors", values.length);
      for (let i = 0; i < values.length; i++) floats[i] = Math.log(values[i]) + (i < burstiness.length ? 0 : logVolume);
      return Math.log(extent(burstiness)[1]) + Math.log(extent(hazards)[1]);
    },
    hear,
  };
}

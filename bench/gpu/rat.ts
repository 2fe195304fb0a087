import { type Config, type FitResult, readPath } from "../../src/node.ts";
import { compareBackends } from "../support/agreement.ts";
import * as option from "../support/options.ts";
import { definePart } from "../support/part.ts";
import { scoreLaps } from "../support/sequences.ts";
import { sharedData } from "../support/shared.ts";

const SETTINGS: Config = { types: 2, maxWarp: 2, timeRange: [4425, 5380], threads: 1 };
const LENGTHS: Config = { chains: 4, warmup: 300, samples: 300, thin: 1 };
const SCALARS = ["clusters", "sources", "backgroundShare", "sequenceLength", "responseWidth", "logLikelihood"];

export default definePart({
  about: "Whether a rat's sequences and bursts come out the same on cpu and on the device",
  options: { config: option.config },
  async run({ config }) {
    const [spikes, laps] = await Promise.all(
      ["spikes.csv", "laps.csv"].map((file) => readPath(sharedData("rat-linear-track", file))),
    );
    const lapsRight = (result: FitResult): string => {
      const score = scoreLaps(result, laps);
      return `${score.right} of ${score.laps}`;
    };
    const comparison = { scalars: SCALARS, reported: "burst", scores: { "laps right": lapsRight } };
    await compareBackends(spikes, { ...SETTINGS, ...LENGTHS, ...config }, comparison);
  },
});

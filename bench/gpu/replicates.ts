import { readPath } from "../../src/node.ts";
import { compareBackends } from "../support/agreement.ts";
import * as option from "../support/options.ts";
import { definePart } from "../support/part.ts";
import { sharedData } from "../support/shared.ts";

export default definePart({
  about: "Whether replicate plots come out the same on cpu and on the device",
  options: { config: option.config },
  async run({ config }) {
    const plots = await readPath(sharedData("..", "cases", "replicate-plots.csv"));
    const settings = { replicate: "plot", chains: 4, warmup: 200, samples: 300, thin: 1, threads: 1, ...config };
    await compareBackends(plots, settings, { scalars: ["clusters", "backgroundShare", "width_x"], reported: "plot" });
  },
});

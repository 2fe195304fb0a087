import { type Config, readPath } from "../../src/node.ts";
import { compareBackends } from "../support/agreement.ts";
import * as option from "../support/options.ts";
import { definePart } from "../support/part.ts";
import { sharedData } from "../support/shared.ts";

const SETTINGS: Config = { time: "time", timeShape: "omori", threads: 1 };
const LENGTHS: Config = { chains: 4, warmup: 300, samples: 200, thin: 1 };
const SCALARS = ["clusters", "backgroundShare", "width_km", "omoriExponent", "omoriDelay", "logLikelihood"];

export default definePart({
  about: "Whether a month of quakes in Omori clusters comes out the same on cpu and on the device",
  options: { config: option.config },
  async run({ config }) {
    const quakes = await readPath(sharedData("quakes-usgs-month", "all_month.csv"));
    await compareBackends(quakes, { ...SETTINGS, ...LENGTHS, ...config }, { scalars: SCALARS, reported: "onset" });
  },
});

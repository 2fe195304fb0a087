import { type Config, fit } from "../../src/node.ts";
import * as option from "../support/options.ts";
import { check, percent, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { type RestDesign, simulateRest } from "../support/rest.ts";

/** Population bursts are turned off, so that every one reaches the test. */
const SHORT: Config = { chains: 1, warmup: 60, samples: 40, threads: 1, backend: "cpu", populationBursts: false };
const DESIGNS: Record<string, Partial<RestDesign>> = {
  plain: {},
  "uneven rates": { unevenness: 1 },
  "half the neurons": { neurons: 30, recruited: 0.5, unevenness: 0.5 },
  "bursting neurons": { followers: 1, size: 14, unevenness: 0.5 },
  "few and rare": { bursts: 6, interval: 25 },
};
/** Without settings of its own, a way searches for the track. */
const WAYS: Record<string, Config | undefined> = {
  given: undefined,
  learned: { types: 1 },
  "learned, 2 types, warped and reversed": {
    types: 2,
    maxWarp: 2,
    warps: 3,
    reverse: true,
    screen: false,
    sequenceLength: 0.2,
  },
};
const LEVELS = [0.01, 0.05, 0.2];

export default definePart({
  about: "How often the test of order gives a small p-value to population bursts, which have no order",
  options: { seeds: option.seeds(10), config: option.config },
  async run({ seeds, config }) {
    const head = ["bursts", "templates", "events", ...LEVELS.map((level) => `p ≤ ${level}`), "fits with a discovery"];
    const row = startTable("Unordered bursts", head);
    for (const [name, design] of Object.entries(DESIGNS)) {
      for (const [way, settings] of Object.entries(WAYS)) {
        const pValues: number[] = [];
        let fooled = 0;
        for (let seed = 1; seed <= seeds; seed++) {
          const { spikes, search } = simulateRest(2000 + seed, design);
          const { events, summary } = await fit({ ...spikes }, { ...SHORT, ...(settings ?? search), seed, ...config });
          pValues.push(...events.order_p);
          if (summary.estimate.ordered) fooled++;
        }
        const shares = LEVELS.map((level) => pValues.filter((p) => p <= level).length / Math.max(1, pValues.length));
        row(name, way, pValues.length, ...shares.map(percent), `${fooled} of ${seeds}`);
        check(
          LEVELS.every((level, i) => shares[i] <= level + 3 * Math.sqrt((level * (1 - level)) / pValues.length)),
          `${name}, with ${way} templates, have too many small p-values`,
        );
      }
    }
  },
});

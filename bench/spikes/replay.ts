import { fit } from "../../src/node.ts";
import * as option from "../support/options.ts";
import { check, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { scoreReplays, simulateRest } from "../support/rest.ts";

const BOUNDS = { wrong: 1, found: 14 };

export default definePart({
  about: "Replays found and invented at a false discovery rate of 5%, among 32 population bursts",
  options: { seeds: option.seeds(10), config: option.config },
  async run({ seeds, config }) {
    const row = startTable("Simulated rest", ["seed", "replays", "events", "replays found", "called wrongly"]);
    for (let seed = 1; seed <= seeds; seed++) {
      for (const replays of [0, 16]) {
        const rest = simulateRest(1000 + seed, { replays });
        const result = await fit({ ...rest.spikes }, { ...rest.search, seed, threads: 1, ...config });
        const { found, wrong } = scoreReplays(result, rest);
        row(seed, replays, result.summary.estimate.clusters, found, wrong);
        if (replays === 0) check(wrong <= BOUNDS.wrong, `seed ${seed} calls ${wrong} unordered bursts replay`);
        else check(found >= BOUNDS.found, `seed ${seed} finds only ${found} of ${replays} replays`);
      }
    }
  },
});

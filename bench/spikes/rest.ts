import { Random } from "../../src/math/random.ts";
import { type Config, fit, readPath } from "../../src/node.ts";
import * as option from "../support/options.ts";
import { startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { sharedData } from "../support/shared.ts";

const RUNNING: Config = { types: 2, maxWarp: 2, timeRange: [4425, 5380], threads: 1 };
const RESTING: Config = { warpCentre: 0.1, maxWarp: 2, reverse: true, timeRange: [5380, 6400], threads: 1 };

export default definePart({
  about: "Replay in a rat's rest, under the templates of its runs and under scrambled ones",
  options: { seeds: option.seeds(3), config: option.config },
  async run({ seeds, config }) {
    const spikes = await readPath(sharedData("rat-linear-track", "spikes.csv"));
    const learned = (await fit(spikes, { ...RUNNING, ...config })).tables.templates;
    const [type, neuron, weight, offset, width] = ["type", "neuron", "weight", "offset", "width"].map((name) =>
      Array.from<number | string>(learned[name]),
    );
    const row = startTable("Rest", ["templates", "events", "with p ≤ 0.05", "ordered"]);
    for (let seed = 0; seed <= seeds; seed++) {
      const random = new Random(seed);
      const scrambled = [...new Set(type)].flatMap((own) => {
        const offsets = offset.filter((_, cell) => type[cell] === own);
        if (seed > 0) random.shuffle(offsets);
        return offsets;
      });
      const templates = { type, neuron, weight, offset: scrambled, width };
      const { events, summary } = await fit(spikes, { ...RESTING, templates, ...config });
      const small = Array.from(events.order_p).filter((p) => p <= 0.05).length;
      row(
        seed === 0 ? "true" : `scrambled, seed ${seed}`,
        summary.estimate.clusters,
        small,
        summary.estimate.ordered ?? 0,
      );
    }
  },
});

import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { type Config, fit, type Summary } from "../../src/node.ts";
import { INTERVAL_COLUMNS, intervalCells } from "../support/intervals.ts";
import * as option from "../support/options.ts";
import { check, percent, show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { rampTrains, type Trains, withBursts } from "../support/spike-trains.ts";

const SEQUENCES = 10;
const SHORT: Config = { types: 1, chains: 1, warmup: 200, samples: 700, threads: 1, backend: "cpu" };
const LEVEL = 0.9;

/** Each arm has the same first spikes. Two bursts of one neuron may run through each other, which the model does not allow. */
const ARMS = {
  single: (trains) => trains,
  regular: (trains) => withBursts(trains, 1.5, 0.006, undefined, Infinity),
  irregular: (trains) => withBursts(trains, 1.5, 0.006),
} satisfies Record<string, (trains: Trains) => Trains>;

/** Every 6 s there is a sequence. */
function firstSpikes(seed: number): Trains {
  return rampTrains({ background: 360, count: SEQUENCES, size: 30 }, (k) => 6 * k + 2, new Random(seed, 6));
}

export default definePart({
  about: "How often the count of sequences is right, with and without bursts after the same spikes",
  options: {
    arms: option.keys(ARMS, "the bursts"),
    seeds: option.seeds(50),
    first: option.first,
    config: option.config,
  },
  async run({ arms, seeds, first, config }) {
    const head = ["bursts", "estimate right", "groups right", ...INTERVAL_COLUMNS, "sources over the true number"];
    const row = startTable(`${SEQUENCES} sequences, ${seeds} seeds`, head);
    for (const arm of arms) {
      const summaries: Summary[] = [];
      const ratios: number[] = [];
      for (let seed = first; seed < first + seeds; seed++) {
        const sources = firstSpikes(seed);
        const { neuron, time } = ARMS[arm](sources);
        const { summary } = await fit({ neuron, time }, { ...SHORT, seed, ...config });
        summaries.push(summary);
        ratios.push(Number(summary.posterior.sources?.mean ?? summary.points) / sources.time.length);
      }
      const share = (holds: (summary: Summary) => boolean): number => summaries.filter(holds).length / seeds;
      const counts = summaries.map(({ posterior }) => posterior.clusters);
      row(
        arm,
        percent(share(({ estimate }) => estimate.clusters === SEQUENCES)),
        percent(share(({ estimate }) => estimate.groups === SEQUENCES)),
        ...intervalCells(counts, SEQUENCES),
        show(mean(ratios), 3),
      );
      const covered = counts.filter(({ q05, q95 }) => Number(q05) <= SEQUENCES && SEQUENCES <= Number(q95)).length;
      const least = LEVEL * seeds - 2 * Math.sqrt(LEVEL * (1 - LEVEL) * seeds);
      check(covered >= least, `with ${arm} bursts, only ${covered} of ${seeds} intervals hold the count`);
    }
  },
});

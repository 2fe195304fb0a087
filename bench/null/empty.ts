import { Random } from "../../src/math/random.ts";
import { type Columns, type Config, fit, type Summary, simulate } from "../../src/node.ts";
import { CORPUS } from "../support/clean-data.ts";
import { cpuSeconds, timed } from "../support/clock.ts";
import { columnsOf, etasCatalogue } from "../support/etas.ts";
import * as option from "../support/options.ts";
import { check, percent, show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { simulateRest } from "../support/rest.ts";
import { switchingTrains, unpatternedTrains, withBursts } from "../support/spike-trains.ts";

/** A fit of data without clusters is wrong if it puts more than this share of the rows in some. */
const MOST_CLUSTERED = 0.02;
const MOST_WRONG = 0.05;

function plot(seed: number, length: number, breadth: number, isSlanted: boolean): Columns {
  const random = new Random(seed);
  const angle = isSlanted ? 0.15 + 1.25 * random.uniform() : 0;
  const places = Array.from({ length: random.poisson(500) }, () => [
    length * random.uniform(),
    breadth * random.uniform(),
  ]);
  return {
    x: places.map(([u, v]) => u * Math.cos(angle) - v * Math.sin(angle)),
    y: places.map(([u, v]) => u * Math.sin(angle) + v * Math.cos(angle)),
  };
}

/** Twenty trials, of which a second in every six was recorded. */
function trials(seed: number): Columns {
  const random = new Random(seed);
  const rates = Array.from({ length: 20 }, () => random.gamma(4, 4));
  const time = Array.from({ length: random.poisson(500) }, () => 6 * random.integer(20) + random.uniform());
  return { neuron: time.map(() => 1 + random.categorical(rates)), time };
}

/** From 10 to 30 population bursts, whose size and the neurons' rates differ from seed to seed. */
function rest(seed: number): Columns {
  const random = new Random(seed, 3);
  const [bursts, size] = [10 + random.integer(21), 10 + random.integer(31)];
  return { ...simulateRest(seed, { bursts, size, unevenness: random.uniform() }).spikes };
}

function evenQuakes(seed: number): Columns {
  const random = new Random(seed);
  const count = random.poisson(200);
  const column = (draw: () => number): number[] => Array.from({ length: count }, draw);
  const [x, y, time] = [100, 100, 365].map((length) => column(() => length * random.uniform()));
  return { x, y, time, mag: column(() => 2 + random.gamma(1, Math.LN10)) };
}

/** Even on the sky. Nearer stars move faster, and all drift one way, so the other coordinates are skewed and heavy-tailed. */
function starField(seed: number): Columns {
  const random = new Random(seed);
  const parallax = Array.from({ length: random.poisson(200) }, () => 0.1 + random.gamma(2, 2.5));
  const motion = (drift: number): number[] => parallax.map((near) => near * (drift + 6 * random.normal()));
  const [ra, dec] = [120, -30].map((low) => parallax.map(() => low + 2 * random.uniform()));
  return { ra, dec, pmra: motion(-3), pmdec: motion(2), parallax };
}

const OMORI: Config = { timeShape: "omori" };
/** What the user would have to say of a kind. */
const SETTINGS: Record<string, Config> = {
  "even-quakes": OMORI,
  faults: OMORI,
  "faults-as-bells": { time: "time" },
  "star-field": { coords: ["ra", "dec", "pmra", "pmdec", "parallax"] },
};

const KINDS = {
  "even-quakes": evenQuakes,
  faults: (seed) => columnsOf(etasCatalogue(seed, false, 200)),
  "faults-as-bells": (seed) => columnsOf(etasCatalogue(seed, false, 200)),
  "star-field": starField,
  "uniform-points": (seed) => plot(seed, 1, 1, false),
  "slanted-plot": (seed) => plot(seed, 1000, 200, true),
  "poisson-spikes": (seed) => ({ ...switchingTrains(seed, false) }),
  "shared-gain": (seed) => ({ ...switchingTrains(seed) }),
  "small-poisson-spikes": (seed) => ({ ...unpatternedTrains("steady", seed, 500) }),
  "trial-gaps": trials,
  "population-bursts": rest,
  "long-poisson-spikes": (seed) => ({ ...unpatternedTrains("steady", seed) }),
  "long-shared-gain": (seed) => ({ ...unpatternedTrains(seed % 2 === 0 ? "states" : "waves", seed) }),
  "bursts-and-gain": (seed) => {
    const { neuron, time } = withBursts(unpatternedTrains("states", seed, 1200), 1.5, 0.006);
    return { neuron, time };
  },
  documents: (seed) => {
    const { cluster: _, ...columns } = simulate({ ...CORPUS, eventRate: 1e-12, backgroundRate: 4, seed });
    return columns;
  },
} satisfies Record<string, (seed: number) => Columns>;

function seesPattern({ model, warnings }: Summary): boolean {
  return model === "sequences" && !warnings.some((warning) => warning.startsWith("No repeating pattern"));
}

export default definePart({
  about: "How often default fits find clusters in data that have none",
  options: {
    kinds: option.keys(KINDS, "the data"),
    seeds: option.seeds(50),
    first: option.first,
    config: option.config,
  },
  async run({ kinds, seeds, first, config }) {
    const row = startTable(`Fits of ${seeds} seeds`, [
      "data",
      `over ${percent(MOST_CLUSTERED)} in clusters`,
      "most in clusters",
      "saw a pattern",
      "saw repeats",
      "failed a check",
      "did not settle",
      "processor seconds",
      "slowest fit",
    ]);
    for (const kind of kinds) {
      const started = cpuSeconds();
      const tally = { wrong: 0, most: 0, patterned: 0, repeating: 0, failing: 0, unsettled: 0, slowest: 0 };
      for (let seed = first; seed < first + seeds; seed++) {
        const settings: Config = { backend: "cpu", threads: 1, ...SETTINGS[kind], ...config, seed };
        const [{ summary, config: used }, seconds] = await timed(() => fit(KINDS[kind](seed), settings));
        const share = 1 - summary.estimate.backgroundPoints / summary.points;
        tally.wrong += Number(share > MOST_CLUSTERED);
        tally.most = Math.max(tally.most, share);
        tally.patterned += Number(seesPattern(summary));
        tally.repeating += Number(used.repeats === "on");
        tally.failing += Number(summary.checks?.some(({ passed }) => !passed) ?? false);
        tally.unsettled += Number(summary.verdicts?.advice !== undefined);
        tally.slowest = Math.max(tally.slowest, seconds);
      }
      row(
        kind,
        tally.wrong,
        percent(tally.most),
        tally.patterned,
        tally.repeating,
        tally.failing,
        tally.unsettled,
        show(cpuSeconds() - started, 0),
        show(tally.slowest, 0),
      );
      check(tally.wrong <= MOST_WRONG * seeds, `over ${percent(MOST_WRONG)} of the fits of ${kind} find clusters`);
    }
  },
});

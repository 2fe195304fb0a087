// Clusters and steady sources together, under a joint-distribution test. The process is simulated here from its definition.
import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { drawLag } from "../omori/support.ts";
import { gewekeFailures, gewekeScores } from "../support/geweke.ts";
import { startWithSources } from "./support.ts";

const prior = (mean) => ({ shape: 4, rate: 4 / mean });
/** Events are narrow, so few data sets spill over the window's edge, which the fit ignores. Those are passed over. */
const WIDTHS = { dof: 12, scale: 12 * 0.004 ** 2 };
const CLUSTERS = { eventRate: prior(3), weightShape: 2, weightRate: prior(1) };
const SOURCES = { eventRate: prior(2), weightShape: 1, weightRate: prior(0.4) };
const EVEN = prior(3);
const DECAY = { delay: 0.1, exponent: 1.2 };
const SETTINGS = {
  ...CLUSTERS,
  coords: ["x", "time"],
  time: "time",
  timeShape: "omori",
  omoriDelay: DECAY.delay,
  omoriExponent: DECAY.exponent,
  covariance: WIDTHS,
  evenAlong: ["time"],
  backgroundRate: EVEN,
  repeats: "off",
  window: [
    [0, 1],
    [0, 1],
  ],
};

/** Each row has its `cluster` and, if it is independent, its `source`; -1 is the background, and its even part. */
function simulateKinds(startsOnBackground, random) {
  const draw = (rate) => (typeof rate === "object" ? random.gamma(rate.shape, rate.rate) : rate);
  const [clusterRates, sourceRates] = [CLUSTERS, SOURCES].map((priors) =>
    Object.fromEntries(Object.entries(priors).map(([name, rate]) => [name, draw(rate)])),
  );
  const eventsOf = ({ eventRate, weightShape, weightRate }) =>
    Array.from({ length: random.poisson(eventRate) }, () => ({
      weight: random.gamma(weightShape, weightRate),
      centre: random.uniform(),
      sd: random.gamma(WIDTHS.dof / 2, WIDTHS.scale / 2) ** -0.5,
    }));
  const placeIn = ({ centre, sd }) => centre + sd * random.normal();
  const [evenRate, sources] = [draw(EVEN), eventsOf(sourceRates)];
  const weights = Float64Array.of(evenRate, ...sources.map(({ weight }) => weight));
  const mass = weights.reduce((a, b) => a + b);
  const independent = () => {
    const source = random.categorical(weights, weights.length) - 1;
    return { source, x: source < 0 ? random.uniform() : placeIn(sources[source]) };
  };
  const rows = Array.from({ length: random.poisson(mass) }, () => ({
    ...independent(),
    time: random.uniform(),
    cluster: -1,
  }));
  eventsOf(clusterRates).forEach((event, cluster) => {
    const onset = random.uniform();
    const members = Array.from({ length: random.poisson(event.weight) }, () => ({
      x: placeIn(event),
      time: onset + drawLag(1.001 - onset, DECAY, random),
      cluster,
    })).sort((a, b) => a.time - b.time);
    if (startsOnBackground && members.length > 0) {
      const head = independent();
      const shift = head.x - members[0].x;
      for (const member of members) member.x += shift;
      members[0].source = head.source;
    }
    rows.push(...members);
  });
  return { rows, clusterRates, sourceRates, evenRate, mass };
}

function statistics({ partition, prior, background: { sources } }) {
  const { rates } = sources.state.prior;
  return {
    clusters: partition.clusterCount,
    clustered: partition.labels.filter((label) => label >= 0).length,
    sources: sources.logWeights.length,
    eventRate: Math.log(prior.rates.eventRate),
    weightRate: Math.log(prior.rates.weightRate),
    evenRate: Math.log(sources.state.background.highestRate),
    sourceRate: Math.log(rates.eventRate),
    sourceWeightRate: Math.log(rates.weightRate),
  };
}

async function replicate(settings, seed) {
  const random = new Random(seed, 7);
  const { rows, ...truth } = simulateKinds(settings.sequenceStarts === "background", random);
  if (rows.length < 2 || rows.some(({ x, time }) => x < 0 || x > 1 || time > 1)) return undefined;
  const data = { x: rows.map(({ x }) => x), time: rows.map(({ time }) => time) };
  const { chain, dataset } = await startWithSources(
    data,
    { ...SETTINGS, ...settings, seed },
    { ...SOURCES, ...WIDTHS },
  );
  const { state } = chain;
  const { sources } = state.background;
  state.prior.rates = truth.clusterRates;
  state.partition.load(dataset.rows.map((row) => rows[row].cluster));
  sources.state.prior.rates = truth.sourceRates;
  sources.state.background.load([truth.evenRate]);
  sources.state.partition.load(dataset.steady.dataset.rows.map((row) => rows[row].source ?? -2));
  // The sources' weights are drawn anew, given the u that src/chain/steady/starts.ts describes.
  const heads = state.heads ? state.partition.clusterCount : 0;
  const stretch = 1 + (heads && random.gamma(heads, truth.mass));
  sources.stretchBy(stretch);
  state.background.load(Float64Array.of(0, ...sources.draw(state, stretch, random)));
  state.refreshFloor();
  const run = { truth: statistics(state), draws: [] };
  for (let sweep = 0; sweep < 15; sweep++) {
    await chain.step();
    run.draws.push(statistics(state));
  }
  return run;
}

it.each(["anywhere", "background"])(
  "keeps the joint distribution of both kinds, with sequences that start: %s",
  async (sequenceStarts) => {
    const runs = [];
    for (let seed = 1; runs.length < Number(process.env.GEWEKE_REPLICATES ?? 300); seed++) {
      const run = await replicate({ sequenceStarts }, seed);
      if (run) runs.push(run);
    }
    expect(gewekeFailures(gewekeScores(runs))).toEqual([]);
  },
);

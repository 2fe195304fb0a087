import { describe, expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { logSumExp } from "../../src/math/special.ts";
import { gaussian } from "../../src/models/gaussian/index.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";
import { geweke, gewekeFailures } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { logTimeMarginal } from "./support.ts";

const PLANE = { x: [2.1, 2.5, 1.8, 3.2, 3.0], y: [2.0, 2.3, 2.6, 2.9, 2.2], time: [0.4, 0.7, 4.1, 4.4, 9.9] };
const SIDE = [0, 5];
const DECAY = { omoriDelay: 0.3, omoriExponent: 1.3 };
const COVARIANCE = {
  dof: 5,
  scale: [
    [1.5, 0],
    [0, 1.5],
  ],
};
const COMMON = { timeShape: "omori", edges: "ignore", weightShape: 2, weightRate: 1, ...DECAY };
const FLAT = {
  ...COMMON,
  window: [SIDE, SIDE, [0, 10]],
  covariance: COVARIANCE,
  eventRate: 0.03,
  backgroundRate: 0.01,
};

/** The same places in km at the equator, where 5 km of the globe are flat to one part in a million. */
const DEGREE = (6371.0088 * Math.PI) / 180;
const inDegrees = (values) => values.map((km) => km / DEGREE);
const CASES = {
  plane: [PLANE, FLAT],
  globe: [
    { longitude: inDegrees(PLANE.x), latitude: inDegrees(PLANE.y), time: PLANE.time },
    { ...FLAT, window: [inDegrees(SIDE), inDegrees(SIDE), [0, 10]] },
  ],
  "time first": [PLANE, { ...FLAT, coords: ["time", "x", "y"], window: [[0, 10], SIDE, SIDE] }],
  "time alone": [{ time: PLANE.time }, { ...COMMON, window: [[0, 10]], eventRate: 0.3, backgroundRate: 0.2 }],
};

/** `startOf` gives the earliest onset for a row. */
function logPosteriorOf(settings, startOf = () => -0.001) {
  const decay = { delay: settings.omoriDelay / 10, exponent: settings.omoriExponent };
  const known = new Map();
  const logCluster = (members) => {
    const times = members.map((i) => PLANE.time[i] / 10);
    const logTimes =
      logTimeMarginal(times, decay, { from: startOf(members[0]), steps: 120 }) - (members.length - 1) * Math.log(10);
    const places = members.map((i) => [PLANE.x[i], PLANE.y[i]]);
    const logPlaces = settings.covariance ? logGaussianMarginal(places, settings.covariance) : 0;
    return logClusterPrior(members.length, settings) + logTimes + logPlaces;
  };
  return (labels) =>
    clustersOf(labels).reduce(
      (total, members) => {
        if (!known.has(String(members))) known.set(String(members), logCluster(members));
        return total + known.get(String(members));
      },
      labels.filter((label) => label < 0).length * Math.log(settings.backgroundRate),
    );
}

/** The second opens just before its first row. */
function expectUnlikeReplicates(settings, draws, options) {
  const plot = [1, 1, 2, 2, 2];
  const logPosterior = logPosteriorOf(FLAT, (row) => (plot[row] === 1 ? 0 : 0.4) - 0.001);
  const spans = (members) => members.some((i) => plot[i] !== plot[members[0]]);
  const exact = enumerate(5, true, (labels) => (clustersOf(labels).some(spans) ? -Infinity : logPosterior(labels)));
  const replicates = { replicate: "plot", replicateWindows: { 2: [SIDE, SIDE, [4, 10]] }, pooling: "complete" };
  return expectChain({ ...PLANE, plot }, { ...FLAT, ...replicates, ...settings }, exact, draws, options);
}

async function expectChain(data, settings, exact, draws, { mostError = 0.02, extra = () => [] } = {}) {
  const { chain, labels, backends, state } = await startChain(data, settings);
  const next = async () => {
    await chain.step();
    await chain.sync();
    return [...indicators(labels()), ...extra(state.model.scalars())];
  };
  for (let sweep = 0; sweep < 100; sweep++) await next();
  await expectMeans(next, exact, draws, mostError);
  chain.dispose();
  await backends.close();
}

async function expectLearnedDecay(settings, draws, mostError) {
  const gridOf = (low, high) => Array.from({ length: 16 }, (_, i) => low * (high / low) ** ((i + 0.5) / 16));
  // The delay runs from half the least gap between times to a tenth of the window.
  const grid = gridOf(0.15, 1).flatMap((omoriDelay) =>
    gridOf(0.1, 5).map((omoriExponent) => ({
      logs: [Math.log(omoriDelay), Math.log(omoriExponent)],
      logPrior: -2 * Math.log(omoriExponent / 1.1) ** 2,
      logPosterior: logPosteriorOf({ ...FLAT, omoriDelay, omoriExponent }),
    })),
  );
  const logJoints = (labels) => grid.map(({ logPrior, logPosterior }) => logPrior + logPosterior(labels));
  const meanLogs = (labels) => {
    const logs = logJoints(labels);
    const logTotal = logSumExp(logs);
    return [0, 1].map((i) => grid.reduce((sum, node, g) => sum + node.logs[i] * Math.exp(logs[g] - logTotal), 0));
  };
  const statistic = (labels) => [...indicators(labels), ...meanLogs(labels)];
  const exact = enumerate(5, true, (labels) => logSumExp(logJoints(labels)), statistic);
  const extra = ({ omoriDelay, omoriExponent }) => [Math.log(omoriDelay), Math.log(omoriExponent)];
  await expectChain(PLANE, { ...FLAT, omoriDelay: undefined, omoriExponent: undefined, ...settings }, exact, draws, {
    extra,
    mostError,
  });
}

describe("Omori clusters match an enumeration", () => {
  it.each([
    ["plane", "conditional", "cpu"],
    ["plane", "collapsed", "cpu"],
    ["plane", "rjmcmc", "cpu"],
    ["plane", "parallel", "cpu"],
    ["globe", "conditional", "reference"],
    ["time first", "collapsed", "reference"],
    ["time alone", "conditional", "cpu"],
  ])("%s, with %s on %s", async (name, sampler, backend) => {
    const [data, settings] = CASES[name];
    await expectChain(data, { ...settings, sampler, backend }, enumerate(5, true, logPosteriorOf(settings)), 6000);
  });

  it.each(["conditional", "collapsed"])("in two replicates, with %s", async (sampler) => {
    const plot = [1, 1, 2, 2, 2];
    const logPosterior = logPosteriorOf(FLAT);
    const spans = (members) => members.some((i) => plot[i] !== plot[members[0]]);
    const exact = enumerate(5, true, (labels) => (clustersOf(labels).some(spans) ? -Infinity : logPosterior(labels)));
    await expectChain({ ...PLANE, plot }, { ...FLAT, replicate: "plot", sampler }, exact, 4000);
  });

  it.each(["conditional", "parallel"])("in replicates of unlike length, with %s", (sampler) =>
    expectUnlikeReplicates({ sampler }, 4000),
  );

  it("with the decay learned", () => expectLearnedDecay({}, 8000));
});

const DELAYS = { least: 1e-3, most: 0.1 };

/** Onsets outside the window, patches held out, and a decay that is drawn from its prior and learned. */
const UNOBSERVED = {
  model: {
    timeShape: "omori",
    edges: "correct",
    window: [SIDE, [0, 10]],
    covariance: { dof: 20, scale: 0.8 },
    eventRate: { shape: 8, rate: 100 },
    backgroundRate: { shape: 8, rate: 60 },
    weightShape: 2,
    weightRate: { shape: 8, rate: 16 },
  },
  fit: { edgeMargin: [2, 10], holdOut: { share: 0.2 } },
  replicates: 100,
  sweeps: 10,
  // The least delay would otherwise depend on the data.
  definition: {
    ...gaussian,
    prepare(...inputs) {
      const { dataset, settings } = gaussian.prepare(...inputs);
      const factors = dataset.factors.map((spec) => ({ ...spec, leastDelay: DELAYS.least }));
      return { dataset: { ...dataset, factors }, settings };
    },
  },
  drawShared(random) {
    const delay = DELAYS.least * (DELAYS.most / DELAYS.least) ** random.uniform();
    const omoriExponent = 1.1 * Math.exp(0.5 * random.normal());
    if (omoriExponent < 0.1 || omoriExponent > 5) return UNOBSERVED.drawShared(random);
    const values = Float64Array.of(Math.log(delay), Math.log(omoriExponent), 0, 0);
    return { settings: { omoriDelay: 10 * delay, omoriExponent }, values };
  },
};

it.each(["conditional", "parallel"])("keeps the joint distribution of what is unobserved, with %s", async (sampler) => {
  expect(gewekeFailures(await geweke({ ...UNOBSERVED, fit: { ...UNOBSERVED.fit, sampler } }))).toEqual([]);
});

describeOnOneAdapter("Omori clusters", (adapter) => {
  it.each(["globe", "time alone"])("match an enumeration: %s", async (name) => {
    const [data, settings] = CASES[name];
    const exact = enumerate(5, true, logPosteriorOf(settings));
    await expectChain(data, { ...settings, backend: "gpu", sampler: "conditional" }, exact, 1600, { mostError: 0.035 });
  });

  it("match the enumeration in replicates of unlike length, on the parallel sampler", () =>
    expectUnlikeReplicates({ backend: "gpu", sampler: "parallel" }, 1600, { mostError: 0.035 }));

  it("match the enumeration with the decay learned, on the parallel sampler", () =>
    expectLearnedDecay({ backend: "gpu", sampler: "parallel" }, 3000, 0.035));

  it("keep the joint distribution of what is unobserved, on the parallel sampler", async () => {
    const backends = await gpuPool(adapter.gpu, true, { notes: [], warnings: [] });
    const fit = { ...UNOBSERVED.fit, sampler: "parallel" };
    expect(gewekeFailures(await geweke({ ...UNOBSERVED, fit, backends }))).toEqual([]);
  });
});

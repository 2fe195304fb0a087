// The hyperparameter updates against posteriors integrated on a grid: alone, and inside whole sweeps.
import { describe, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { logGamma, logSumExp } from "../../src/math/special.ts";
import { updateParameters } from "../../src/moves/sweep.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";

const points = [[0.3], [0.33], [0.38], [0.6], [0.62]];
const volume = 2;
const base = { window: [[0, volume]], edges: "ignore", backgroundRate: { shape: 2, rate: 1 } };
const fixedCovariance = { dof: 4, scale: [[0.01]] };
const fixedRates = { eventRate: 2, weightShape: 3, weightRate: 1 };

const steps = (low, high, count) => Array.from({ length: count }, (_, i) => low + ((i + 0.5) * (high - low)) / count);
const grid = (first, second) => first.flatMap((a) => second.map((b) => [a, b]));
const logGammaOfLog = ({ shape, rate }, log) => shape * log - rate * Math.exp(log);
const logBackground = (labels) => {
  const count = labels.filter((label) => label < 0).length;
  return logGamma(2 + count) - (2 + count) * Math.log(1 + volume);
};
const logPoints = (labels, covariance) =>
  clustersOf(labels).reduce(
    (total, members) =>
      total +
      logGaussianMarginal(
        members.map((i) => points[i]),
        covariance,
      ),
    0,
  );
const logSizes = (labels, rates) =>
  clustersOf(labels).reduce((total, { length }) => total + logClusterPrior(length, rates), 0);

/** Each case gives nodes for two log hyperparameters, the log joint density at one, and where the state holds them. */
const cases = {
  "weight shape and relative rate": {
    config: {
      ...base,
      covariance: fixedCovariance,
      eventRate: 2,
      weightShape: { shape: 3, rate: 1 },
      weightRate: { shape: 4, rate: 8, relative: true },
    },
    nodes: () => grid(steps(-4, 4, 50), steps(-8, 4, 60)),
    logJoint(labels, [a, b]) {
      const rates = { eventRate: 2, weightShape: Math.exp(a), weightRate: Math.exp(b) };
      const occupied = 1 - (rates.weightRate / (1 + rates.weightRate)) ** rates.weightShape;
      const prior = logGammaOfLog({ shape: 3, rate: 1 }, a) + logGammaOfLog({ shape: 4, rate: 8 }, b - a);
      return prior - 2 * volume * occupied + logSizes(labels, rates) + logPoints(labels, fixedCovariance);
    },
    read: ({ prior }) => [Math.log(prior.rates.weightShape), Math.log(prior.rates.weightRate)],
  },
  "event rate and weight rate": {
    config: {
      ...base,
      covariance: fixedCovariance,
      weightShape: 3,
      eventRate: { shape: 3, rate: 2 },
      weightRate: { shape: 4, rate: 4 },
    },
    nodes: () => grid(steps(-5, 3, 50), steps(-5, 3, 50)),
    logJoint(labels, [a, b]) {
      const rates = { eventRate: Math.exp(a), weightShape: 3, weightRate: Math.exp(b) };
      const occupied = 1 - (rates.weightRate / (1 + rates.weightRate)) ** 3;
      const prior = logGammaOfLog({ shape: 3, rate: 2 }, a) + logGammaOfLog({ shape: 4, rate: 4 }, b);
      return prior - rates.eventRate * volume * occupied + logSizes(labels, rates) + logPoints(labels, fixedCovariance);
    },
    read: ({ prior }) => [Math.log(prior.rates.eventRate), Math.log(prior.rates.weightRate)],
  },
  "concentration and weight rate": {
    config: {
      ...base,
      covariance: fixedCovariance,
      prior: "dirichlet-process",
      concentration: { shape: 3, rate: 1 },
      weightRate: { shape: 4, rate: 8 },
    },
    nodes: () => grid(steps(-5, 4, 50), steps(-6, 2, 50)),
    logJoint(labels, [a, b]) {
      const rate = Math.exp(b);
      const sizes = clustersOf(labels).map(
        ({ length }) => a - Math.log(volume) + logGamma(length) - length * Math.log1p(rate),
      );
      const prior = logGammaOfLog({ shape: 3, rate: 1 }, a) + logGammaOfLog({ shape: 4, rate: 8 }, b);
      return (
        sizes.reduce((x, y) => x + y, prior) - Math.exp(a) * Math.log1p(1 / rate) + logPoints(labels, fixedCovariance)
      );
    },
    read: ({ prior }) => [Math.log(prior.rates.eventRate * volume), Math.log(prior.rates.weightRate)],
  },
  "covariance scale and degrees of freedom": {
    config: { ...base, ...fixedRates },
    nodes: ({ covariance }) =>
      grid(
        steps(Math.log(covariance.leastWidths[0]), Math.log(covariance.mostWidths[0]), 50),
        steps(-7, Math.log(1e5), 50),
      ),
    logJoint(labels, [a, b]) {
      const dof = 1 + Math.exp(b);
      const covariance = { dof, scale: [[dof * (volume * Math.exp(a)) ** 2]] };
      return -0.5 * ((b - Math.log(10)) / 2) ** 2 + logSizes(labels, fixedRates) + logPoints(labels, covariance);
    },
    read: ({ model }) => [...model.saveShared()],
  },
};

describe.each(Object.entries(cases))("learning the %s", (_, { config, nodes, logJoint, read }) => {
  /** The log posterior of a partition, and given it the means of both log hyperparameters and of the background rate. */
  function integrate(labels, dataset) {
    const at = nodes(dataset);
    const logs = at.map((node) => logJoint(labels, node));
    const logTotal = logSumExp(logs);
    const means = [0, 1].map((i) => at.reduce((total, node, k) => total + node[i] * Math.exp(logs[k] - logTotal), 0));
    const backgroundRate = (2 + labels.filter((label) => label < 0).length) / (1 + volume);
    return { logPosterior: logTotal + logBackground(labels), means: [...means, backgroundRate] };
  }
  const observed = (state) => [...read(state), state.background.mass / volume];

  it("is exact for a fixed partition", async () => {
    const labels = [0, 0, 0, 1, 1];
    const { state, problem } = await startChain(points, config);
    state.partition.load(problem.dataset.rows.map((row) => labels[row]));
    const random = new Random(3);
    const next = () => {
      updateParameters(state, random);
      return observed(state);
    };
    await expectMeans(next, integrate(labels, problem.dataset).means, 20_000, 0.03);
  });

  it.each(["collapsed", "conditional"])("is exact within %s sweeps", async (sampler) => {
    const { chain, state, problem, labels } = await startChain(points, { ...config, sampler });
    const known = new Map();
    const integral = (partition) => {
      if (!known.has(`${partition}`)) known.set(`${partition}`, integrate(partition, problem.dataset));
      return known.get(`${partition}`);
    };
    const exact = enumerate(
      points.length,
      true,
      (z) => integral(z).logPosterior,
      (z) => [...indicators(z), ...integral(z).means],
    );
    const next = async () => {
      await chain.step();
      return [...indicators(labels()), ...observed(state)];
    };
    await expectMeans(next, exact, 20_000, 0.03);
  });
});

it("the widths and tilt of clusters in the plane have their posterior", async () => {
  const random = new Random(5);
  const clusters = [3, 4, 6].map((size) =>
    Array.from({ length: size }, () => random.normal()).map((u) => [
      0.5 + 0.02 * u,
      0.5 + 0.02 * u + 0.01 * random.normal(),
    ]),
  );
  const dof = 9;
  const config = { window: [0, 1].map(() => [0, 1]), edges: "ignore", covariance: { dof } };
  const { state, problem } = await startChain(clusters.flat(), config);
  const { leastWidths } = problem.dataset.covariance;
  const scatters = clusters.map((members) => {
    const means = [0, 1].map((d) => members.reduce((sum, point) => sum + point[d], 0) / members.length);
    const entry = (i, j) => members.reduce((sum, point) => sum + (point[i] - means[i]) * (point[j] - means[j]), 0);
    return [entry(0, 0), entry(1, 0), entry(1, 1)];
  });
  const nodes = grid(steps(-6, -2, 40), steps(-6, -2, 40))
    .flatMap((pair) => steps(-3, 3, 40).map((tilt) => [...pair, tilt]))
    .filter((node) => leastWidths.every((least, d) => Math.exp(node[d]) > least * Math.cosh(node[2])));
  const logs = nodes.map(([x, y, tilt]) => {
    const [xx, xy, yy] = [Math.exp(2 * x), Math.tanh(tilt) * Math.exp(x + y), Math.exp(2 * y)].map(
      (v) => (dof - 1) * v,
    );
    const logDeterminant = ([a, b, c]) => Math.log((xx + a) * (yy + c) - (xy + b) ** 2);
    return scatters.reduce(
      (total, scatter, k) =>
        total + (dof * logDeterminant([0, 0, 0]) - (dof + clusters[k].length - 1) * logDeterminant(scatter)) / 2,
      -Math.abs(x - y) - Math.abs(tilt),
    );
  });
  const logTotal = logSumExp(logs);
  const exact = [0, 1, 2].map((i) => nodes.reduce((sum, node, k) => sum + node[i] * Math.exp(logs[k] - logTotal), 0));
  const sizes = Int32Array.from(clusters, ({ length }) => length);
  const next = () => {
    state.model.updateGiven(sizes, Float64Array.from(scatters.flat()), sizes.length, random);
    return state.model.saveShared().filter((_, i) => i !== 2);
  };
  await expectMeans(next, exact, 10_000, 0.03);
});

describe("the widths and likeness of clusters in the plane", () => {
  const random = new Random(4);
  const clusters = [2, 3, 3, 7, 600].map((size, k) =>
    Array.from({ length: size }, () => [0.5 + 0.01 * (1 + k) * random.normal(), 0.5 + 0.02 * random.normal()]),
  );
  const window = [
    [0, 1],
    [0, 1],
  ];

  // Thousands of clusters take Metropolis steps. A lone point tells nothing, so many of them change only that.
  it.each([0, 4000])("have their posterior with %d lone points added", async (extra) => {
    const { model } = (await startChain(clusters.flat(), { window, edges: "ignore", covariance: { tilt: false } }))
      .state;
    const nodes = grid(steps(-5.5, -2, 24), steps(-5.5, -2.5, 24)).flatMap((pair) =>
      steps(-6, 7, 20).map((likeness) => [...pair, likeness]),
    );
    const scatters = clusters.map((members) => {
      const means = [0, 1].map((d) => members.reduce((sum, point) => sum + point[d], 0) / members.length);
      const entry = (i, j) => members.reduce((sum, point) => sum + (point[i] - means[i]) * (point[j] - means[j]), 0);
      return [entry(0, 0), entry(1, 0), entry(1, 1)];
    });
    const logs = nodes.map(([x, y, likeness]) => {
      const dof = 2 + Math.exp(likeness);
      const [xx, yy] = [x, y].map((log) => (dof - 1) * Math.exp(2 * log));
      return scatters.reduce(
        (total, [a, b, c], k) => {
          const after = dof + clusters[k].length - 1;
          const gammas = logGamma(after / 2) + logGamma((after - 1) / 2) - logGamma(dof / 2) - logGamma((dof - 1) / 2);
          return total + gammas + (dof / 2) * Math.log(xx * yy) - (after / 2) * Math.log((xx + a) * (yy + c) - b * b);
        },
        -Math.abs(x - y) - ((likeness - Math.log(10)) / 2) ** 2 / 2,
      );
    });
    const logTotal = logSumExp(logs);
    const exact = [0, 1, 2].map((i) => nodes.reduce((sum, node, k) => sum + node[i] * Math.exp(logs[k] - logTotal), 0));
    const sizes = Int32Array.from([...clusters.map(({ length }) => length), ...Array(extra).fill(1)]);
    const packed = Float64Array.from([...scatters.flat(), ...Array(3 * extra).fill(0)]);
    const next = () => {
      model.updateGiven(sizes, packed, sizes.length, random);
      return model.saveShared();
    };
    for (let round = 0; round < 500; round++) next();
    await expectMeans(next, exact, 4000, extra > 0 ? 0.3 : 0.03);
  });
});

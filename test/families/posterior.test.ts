// Each covariance family against its enumerated posterior, with widths integrated out by quadrature.
import { describe, expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { logSumExp } from "../../src/math/special.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";

const points = [
  [0.41, 0.44],
  [0.45, 0.4],
  [0.47, 0.47],
  [0.55, 0.56],
  [0.6, 0.53],
];
// The window is far from square, so a family that was round in the model's own units would fail.
const config = {
  window: [
    [0, 3],
    [0, 1],
  ],
  edges: "ignore",
  eventRate: 30,
  backgroundRate: 12,
  weightShape: 2.5,
  weightRate: 0.8,
};

function centred(members) {
  const mean = [0, 1].map((d) => members.reduce((sum, i) => sum + points[i][d], 0) / members.length);
  return members.map((i) => points[i].map((x, d) => x - mean[d]));
}

/** The log density of a cluster in the plane given its standard deviation, with a flat prior on its centre. */
function logRound(members, width) {
  const spread = centred(members).reduce((sum, [x, y]) => sum + x * x + y * y, 0);
  return (
    -(members.length - 1) * Math.log(2 * Math.PI * width ** 2) - Math.log(members.length) - spread / (2 * width ** 2)
  );
}

function logGrid(low, high, count = 120) {
  return Array.from({ length: count }, (_, i) => low * (high / low) ** ((i + 0.5) / count));
}

/** log E exp(logTerm(σ)) and the posterior mean of log σ, over widths whose prior weights have these logarithms. */
function average(widths, logPrior, logTerm) {
  const logs = widths.map((width) => logPrior(width) + logTerm(width));
  const total = logSumExp(logs);
  const meanLog = widths.reduce((sum, width, i) => sum + Math.log(width) * Math.exp(logs[i] - total), 0);
  return { log: total - logSumExp(widths.map(logPrior)), meanLog };
}

const ALL_WIDTHS = logGrid(1e-4, 30);
/** The log density of log σ when σ² is inverse gamma with shape (dof - 1) / 2 and scale `scale` / 2. */
const inverseGamma = (dof, scale) => (width) => -(dof - 1) * Math.log(width) - scale / (2 * width ** 2);
const sumOver = (clusters, term) => clusters.reduce((total, members) => total + term(members), 0);
const ownWidths = (clusters, dof, scale) =>
  sumOver(
    clusters,
    (members) => average(ALL_WIDTHS, inverseGamma(dof, scale), (width) => logRound(members, width)).log,
  );
const oneWidth = (clusters, widths, logPrior) =>
  average(widths, logPrior, (width) => sumOver(clusters, (members) => logRound(members, width)));

/** Clusters with one full covariance: as one cluster with their pooled scatter, but for each one's own centre. */
function pooled(clusters, covariance) {
  const offsets = clusters.flatMap((members) => {
    // Helmert contrasts: n - 1 independent offsets with the cluster's scatter.
    const own = members.map((i) => points[i]);
    return own
      .slice(1)
      .map((point, k) =>
        point.map(
          (x, d) =>
            (x - own.slice(0, k + 1).reduce((sum, p) => sum + p[d], 0) / (k + 1)) * Math.sqrt((k + 1) / (k + 2)),
        ),
      );
  });
  const joined = [[0, 0]];
  for (const offset of offsets) {
    const k = joined.length;
    joined.push(offset.map((x, d) => joined.reduce((sum, p) => sum + p[d], 0) / k + x * Math.sqrt((k + 1) / k)));
  }
  return (
    logGaussianMarginal(joined, covariance) +
    Math.log(joined.length) -
    sumOver(clusters, ({ length }) => Math.log(length))
  );
}

const FULL = {
  dof: 6,
  scale: [
    [0.008, 0.003],
    [0.003, 0.004],
  ],
};
const learnable = ({ leastWidths, mostWidths }) =>
  logGrid(Math.min(3 * leastWidths[0], leastWidths[1]), 3 * mostWidths[0], 40);
const CASES = {
  isotropic: [{ type: "isotropic", dof: 6, scale: 0.008 }, (clusters) => ({ log: ownWidths(clusters, 6, 0.008) })],
  "isotropic with a learned scale": [
    { type: "isotropic", dof: 6 },
    (clusters, limits) =>
      average(
        learnable(limits),
        () => 0,
        (width) => ownWidths(clusters, 6, 5 * width ** 2),
      ),
  ],
  "shared and isotropic": [
    { type: "shared-isotropic", dof: 6, scale: 0.008 },
    (clusters) => oneWidth(clusters, ALL_WIDTHS, inverseGamma(6, 0.008)),
  ],
  "shared and isotropic with a learned scale": [
    { type: "shared-isotropic" },
    (clusters, limits) => oneWidth(clusters, learnable(limits), () => 0),
  ],
  shared: [{ type: "shared", ...FULL }, (clusters) => ({ log: pooled(clusters, FULL) })],
  "shared with a learned scale": [
    { type: "shared" },
    (clusters, { leastWidths, mostWidths }) => {
      const [xs, ys] = [0, 1].map((d) => logGrid(leastWidths[d], mostWidths[d], 24));
      const pairs = xs.flatMap((x) => ys.map((y) => [x, y]));
      const term = ([x, y]) =>
        pooled(clusters, {
          dof: 3,
          scale: [
            [2 * (3 * x) ** 2, 0],
            [0, 2 * y ** 2],
          ],
        });
      return { log: logSumExp(pairs.map((pair) => term(pair) - Math.abs(Math.log(pair[0] / pair[1])))) };
    },
  ],
};

describe.each(Object.keys(CASES))("a covariance that is %s", (name) => {
  const [covariance, integrate] = CASES[name];
  const known = new Map();
  const samplers = name.endsWith("scale") ? ["collapsed", "conditional"] : ["collapsed", "conditional", "rjmcmc"];
  it.each(samplers)("has the exact posterior under the %s sampler", async (sampler) => {
    const run = await startChain(points, { ...config, covariance, sampler });
    const integralOf = (labels) => {
      if (!known.has(String(labels)))
        known.set(String(labels), integrate(clustersOf(labels), run.problem.dataset.covariance));
      return known.get(String(labels));
    };
    const logDensity = (labels) =>
      integralOf(labels).log +
      sumOver(clustersOf(labels), ({ length }) => logClusterPrior(length, config)) +
      labels.filter((label) => label < 0).length * Math.log(config.backgroundRate);
    const hasWidth = "width" in run.state.model.scalars();
    const exact = enumerate(points.length, true, logDensity, (labels) => [
      ...indicators(labels),
      hasWidth ? integralOf(labels).meanLog : 0,
    ]);
    const next = async () => {
      await run.chain.step();
      return [...indicators(run.labels()), hasWidth ? Math.log(run.state.model.scalars().width) : 0];
    };
    await expectMeans(next, exact, 20_000);
  });
});

describe("round clusters", () => {
  it.each(["isotropic", "shared-isotropic"])(
    "of type %s have the plane's densities on a small patch of the globe",
    async (type) => {
      const degree = (6371.0088 * Math.PI) / 180;
      const covariance = { type, dof: 6, scale: 50 };
      const offsets = points.map(([x, y]) => [x - 0.5, y - 0.5]);
      const globe = { longitude: offsets.map(([x]) => 179.95 + 2 * x), latitude: offsets.map(([, y]) => 60 + y) };
      globe.longitude = globe.longitude.map((longitude) => ((longitude + 180) % 360) - 180);
      const plane = offsets.map(([x, y]) => [2 * x * degree * Math.cos(((60 + y) * Math.PI) / 180), y * degree]);
      const densities = [];
      for (const data of [globe, plane]) {
        const { model, partition } = (await startChain(data, { covariance })).state;
        const shared = (await startChain(plane, { covariance })).state.model.saveShared();
        model.loadShared(shared);
        partition.load(new Int32Array(points.length));
        const whole = model.logMarginal(0);
        partition.move(0, -1);
        // On the globe the predictive only guides proposals.
        expect(model.logMarginal(0) + model.logPredictive(0, 0)).toBeCloseTo(whole, data === plane ? 6 : 4);
        densities.push(whole);
        model.drawParameters(0, new Random(1));
        const features = new Float64Array(model.featureCount);
        model.describe(0, features, 0);
        expect(features[2]).toBeCloseTo(features[3], 9);
      }
      expect(densities[0]).toBeCloseTo(densities[1], 1);
    },
  );

  it("are simulated and fitted with the standard deviation in the data's units", async () => {
    const window = [
      [0, 400],
      [0, 100],
    ];
    const covariance = { type: "shared-isotropic", dof: 1e6, scale: 4e6 };
    const { x, y } = simulate({ window, covariance, eventRate: 1e-3, backgroundRate: 1e-3 });
    const { summary } = await fit(
      { x, y },
      {
        window,
        edges: "ignore",
        covariance: { type: "shared-isotropic" },
        chains: 1,
        warmup: 100,
        samples: 100,
        thin: 1,
      },
    );
    expect(Math.abs(summary.posterior.width.mean - 2)).toBeLessThan(4 * summary.posterior.width.sd);
    expect(summary.posterior.width.sd).toBeLessThan(0.06);
  });

  it("are refused where they have no meaning", async () => {
    const quakes = { longitude: [1, 2, 3], latitude: [4, 6, 5], time: ["2020-01-01", "2020-01-02", "2020-01-04"] };
    await expect(startChain(quakes, { time: "time", covariance: { type: "isotropic" } })).rejects.toThrow(
      /needs one unit/,
    );
    await expect(startChain(quakes, { covariance: { type: "shared" } })).rejects.toThrow(/On the globe/);
    await expect(startChain(points, { covariance: { type: "isotropic", scale: [1, 2] } })).rejects.toThrow(
      /one number/,
    );
  });
});

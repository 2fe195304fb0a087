// Clusters as wide as continents, against sums over a grid of centres.
import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { EARTH_RADIUS_KM } from "../../src/process/axes.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { axesAt, integrateCentre, roundAbout, travel, wishartAbout } from "../support/globe.ts";

const window = [
  [-180, 180],
  [-90, 90],
];
const diagonal = (...entries) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));
const rowsOf = (places) => places.map(([longitude, latitude, z]) => ({ longitude, latitude, ...(z && { z }) }));

/** A curved and skewed cluster, about `km` long, which climbs along any third axis. */
function arc(count, km, hasHeight = false) {
  const random = new Random(count, km);
  return Array.from({ length: count }, () => {
    const along = random.gamma(4, 2) - 2;
    const { longitude, latitude } = travel([170, 55], [km * along, km * 0.3 * (along * along + random.normal())]);
    return hasHeight ? [longitude, latitude, 50 + along + random.normal()] : [longitude, latitude];
  });
}

async function oneCluster(places, covariance) {
  const coords = ["longitude", "latitude", "z"].slice(0, places[0].length);
  const box = [...window, [0, 100]].slice(0, coords.length);
  const { state } = await startChain(rowsOf(places), { coords, window: box, edges: "ignore", covariance });
  state.partition.load(new Int32Array(places.length));
  return state;
}

const LAWS = {
  full: (likeness, scale) => ({ dof: likeness + 1, scale: diagonal(scale, scale) }),
  "full, with a third axis": (likeness, scale) => ({ dof: likeness + 2, scale: diagonal(scale, scale, likeness) }),
  isotropic: (likeness, scale) => ({ type: "isotropic", dof: likeness + 1, scale }),
};

describe.each(Object.entries(LAWS))("with %s covariances", (_, law) => {
  async function caseOf(count, km, likeness, statistic) {
    const covariance = law(likeness, likeness * km ** 2);
    const places = arc(count, km, covariance.scale.length === 3);
    const logAbout = covariance.type ? roundAbout(covariance) : wishartAbout(covariance);
    const exact = integrateCentre(places, logAbout, (0.1 * Math.min(km, 1500)) / Math.sqrt(count), statistic);
    return { ...exact, ...(await oneCluster(places, covariance)) };
  }

  it("has the marginal to within 0.003", async () => {
    for (const count of [1, 2, 5, 40]) {
      for (const km of [20, 130, 600, 2000]) {
        for (const likeness of [1, 3, 1000]) {
          const { model, logMarginal } = await caseOf(count, km, likeness);
          const error = model.logMarginal(0) + model.logCorrection(0) - logMarginal;
          expect(Math.abs(error), `${count} points, ${km} km, likeness ${likeness}`).toBeLessThan(0.003);
        }
      }
    }
  });

  it.each([
    [1, 2000, 1],
    [3, 1500, 2],
    [60, 1500, 5],
    [20, 60, 5],
  ])("draws the centre of %d points, %d km wide, from its posterior", async (count, km, likeness) => {
    const [east, north] = axesAt([170, 55]);
    const statistic = (up) => {
      const [x, y] = [east, north].map(
        (axis) => (axis.reduce((sum, a, d) => sum + a * up[d], 0) * EARTH_RADIUS_KM) / km,
      );
      return [x, y, x * x, x * y, y * y];
    };
    const { model, means } = await caseOf(count, km, likeness, statistic);
    const random = new Random(5);
    const position = new Float64Array(3);
    const next = () => {
      model.drawParameters(0, random);
      model.locate(0, position);
      return statistic(axesAt(position)[2]);
    };
    await expectMeans(next, means, 20_000);
  });

  it("draws events whose mean density is the ratio of two marginals", async () => {
    const covariance = law(3, 6e6);
    const places = arc(4, 1500, covariance.scale.length === 3);
    const { model, partition } = await oneCluster(places, covariance);
    const logWith = model.logMarginal(0) + model.logCorrection(0);
    partition.move(0, -1);
    const logPredictive = logWith - model.logMarginal(0) - model.logCorrection(0);
    const random = new Random(6);
    const next = () => {
      model.drawParameters(0, random);
      return [Math.exp(model.logLikelihood(0, 0) - logPredictive)];
    };
    await expectMeans(next, [1], 40_000);
  });
});

it("imputes a wide event's offspring with the density that it scores them by", async () => {
  const { model } = await oneCluster([[10, 20]], { dof: 3, scale: 9e6 });
  const random = new Random(8);
  const position = new Float64Array(2);
  const next = () => {
    model.drawFromPrior(0, random, model.dataset.domain.box);
    return [Number(model.drawOffspring(0, random, position) === 0)];
  };
  expect(model.logSingle[0]).toBeLessThan(-0.3);
  await expectMeans(next, [Math.exp(model.logSingle[0])], 10_000);
});

describe("six places around the Pacific", () => {
  const places = [
    [-150, 60],
    [-120, 36],
    [-100, 15],
    [140, 37],
    [125, -3],
    [165, 50],
  ];
  const rates = { eventRate: 1.5e-8, backgroundRate: 4e-9, weightShape: 1, weightRate: 0.3 };
  const known = new Map();
  const logPosterior = (labels, dof) =>
    clustersOf(labels).reduce(
      (total, members) => {
        const key = `${dof}: ${members}`;
        const logAbout = wishartAbout({ dof, scale: diagonal(9e6, 9e6) });
        const own = members.map((i) => places[i]);
        if (!known.has(key)) known.set(key, integrateCentre(own, logAbout, 100).logMarginal);
        return total + logClusterPrior(members.length, rates) + known.get(key);
      },
      labels.filter((label) => label < 0).length * Math.log(rates.backgroundRate),
    );

  it.each([
    ["collapsed sweeps", { sampler: "collapsed", splitMergeMoves: 0, raiseMoves: 0 }],
    ["conditional sweeps", { sampler: "conditional", splitMergeMoves: 0, raiseMoves: 0 }],
    ["cluster moves", { sampler: "conditional", splitMergeMoves: 12, raiseMoves: 12 }],
    ["carving", { sampler: "conditional", splitMergeMoves: 0, raiseMoves: 0 }, 5],
    ["births and deaths", { sampler: "rjmcmc" }],
  ])("have the enumerated posterior under %s", async (_, settings, carve = 0) => {
    const config = { ...rates, ...settings, window, edges: "ignore", covariance: { dof: 3, scale: 9e6 } };
    const { chain, kernel, labels } = await startChain(rowsOf(places), config);
    kernel.proposalRates.carve = carve;
    const exact = enumerate(places.length, true, (partition) => logPosterior(partition, 3));
    const next = async () => {
      await chain.step();
      return indicators(labels());
    };
    await expectMeans(next, exact, 12_000);
  });

  it("have the posterior of the degrees of freedom, given their clusters", async () => {
    const labels = [0, 0, 1, 2, 2, 2];
    const config = { ...rates, window, edges: "ignore", covariance: { scale: 9e6 } };
    const { state, problem } = await startChain(rowsOf(places), config);
    state.partition.load(problem.dataset.rows.map((row) => labels[row]));
    const nodes = Array.from({ length: 24 }, (_, i) => -6 + i / 2);
    const weights = nodes.map((log) =>
      Math.exp(logPosterior(labels, 2 + Math.exp(log)) - logPosterior(labels, 3) - ((log - Math.log(10)) / 2) ** 2 / 2),
    );
    const mean = nodes.reduce((sum, log, i) => sum + log * weights[i], 0) / weights.reduce((a, b) => a + b);
    const random = new Random(9);
    const next = () => {
      state.model.updateShared(state.partition, random);
      return [state.model.saveShared()[2]];
    };
    await expectMeans(next, [mean], 10_000, 0.03);
  });
});

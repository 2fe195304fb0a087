// The choice between round and elliptic clusters against its enumerated posterior, with the widths and tilt on a grid.
import { describe, expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma } from "../../src/math/special.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const POINTS = [
  [0.41, 0.4],
  [0.45, 0.46],
  [0.52, 0.49],
  [0.6, 0.58],
];
const SIDES = [2, 1];
const DOF = 4;
const LIKENESS = DOF - 1;
const CONFIG = {
  window: SIDES.map((side) => [0, side]),
  edges: "ignore",
  eventRate: 20,
  backgroundRate: 3,
  weightShape: 2.5,
  weightRate: 0.8,
  covariance: { type: "auto", dof: DOF },
};

/** The middles of equal steps, each with its length. */
function steps(low, high, count) {
  return Array.from({ length: count }, (_, i) => [low + ((i + 0.5) * (high - low)) / count, (high - low) / count]);
}

function roundMarginal(points, width) {
  const n = points.length;
  const mean = [0, 1].map((d) => points.reduce((sum, point) => sum + point[d], 0) / n);
  const spread = points.reduce((sum, [x, y]) => sum + (x - mean[0]) ** 2 + (y - mean[1]) ** 2, 0);
  const [scale, before, after] = [LIKENESS * width ** 2, LIKENESS / 2, LIKENESS / 2 + n - 1];
  const logScales = before * Math.log(scale) - after * Math.log(scale + spread);
  return Math.exp(logGamma(after) - logGamma(before) + logScales) / (n * Math.PI ** (n - 1));
}

/** Each model's nodes: a prior weight, and the marginal of a cluster there. A tilt raises the floor under the widths. */
function nodesOf({ leastWidths, mostWidths }) {
  const [least, most] = [leastWidths, mostWidths].map((widths) => SIDES.map((side, d) => Math.log(side * widths[d])));
  const round = steps(Math.min(...least), Math.max(...most), 100).map(([log, weight]) => ({
    weight,
    marginal: (points) => roundMarginal(points, Math.exp(log)),
  }));
  const elliptic = steps(-3, 3, 30).flatMap(([tilt, step]) => {
    const [xs, ys] = [0, 1].map((d) => steps(least[d] + Math.log(Math.cosh(tilt)), most[d], 20));
    return xs.flatMap(([x, dx]) =>
      ys.map(([y, dy]) => {
        const cross = Math.tanh(tilt) * Math.exp(x + y);
        const scale = [
          [Math.exp(2 * x), cross],
          [cross, Math.exp(2 * y)],
        ].map((row) => row.map((entry) => LIKENESS * entry));
        const prior = Math.exp(-Math.abs(tilt) - Math.abs(x - y - Math.log(SIDES[0] / SIDES[1]))) / 4;
        return {
          weight: prior * step * Math.max(0, dx) * Math.max(0, dy),
          marginal: (points) => Math.exp(logGaussianMarginal(points, { dof: DOF, scale })),
        };
      }),
    );
  });
  return [round, elliptic];
}

const known = {};

/** The means of the labels' indicators, and then the chance of ellipses. */
function exactPosterior(limits) {
  const models = nodesOf(limits);
  const marginals = new Map();
  const evidenceOf = (labels) => {
    const clusters = clustersOf(labels).map((members) => {
      const points = members.map((i) => POINTS[i]);
      if (!marginals.has(`${members}`))
        marginals.set(
          `${members}`,
          models.map((nodes) => nodes.map(({ marginal }) => marginal(points))),
        );
      return marginals.get(`${members}`);
    });
    return models.map((nodes, m) =>
      nodes.reduce((sum, { weight }, i) => sum + clusters.reduce((product, own) => product * own[m][i], weight), 0),
    );
  };
  const logDensity = (labels) =>
    Math.log(evidenceOf(labels).reduce((round, elliptic) => round + elliptic)) +
    clustersOf(labels).reduce((sum, { length }) => sum + logClusterPrior(length, CONFIG), 0) +
    labels.filter((label) => label < 0).length * Math.log(CONFIG.backgroundRate);
  return enumerate(POINTS.length, true, logDensity, (labels) => [
    ...indicators(labels),
    evidenceOf(labels).reduce((round, elliptic) => elliptic / (round + elliptic)),
  ]);
}

async function expectEnumeration(sampler, draws, pool) {
  const { chain, state, problem, labels } = await startChain(POINTS, { ...CONFIG, sampler }, undefined, pool);
  known.posterior ??= exactPosterior(problem.dataset.covariance);
  const next = async () => {
    await chain.step();
    await chain.sync();
    return [...indicators(labels()), state.model.scalars().elliptic];
  };
  await expectMeans(next, known.posterior, draws, 0.03);
  expect(chain.isOnDevice).toBe(pool !== undefined);
  chain.dispose();
}

describe("the choice between round and elliptic clusters", () => {
  it.each(["collapsed", "conditional"])("has the exact posterior under the %s sampler", (sampler) =>
    expectEnumeration(sampler, 20_000),
  );

  it.each([
    ["round ones of two widths", (k) => (k % 2 === 0 ? [0.01, 0.01] : [0.03, 0.03]), 0],
    ["long ones in every direction", () => [0.03, 0.006], 1],
  ])("tells %s", async (_, widthsOf, elliptic) => {
    const random = new Random(1);
    const points = Array.from({ length: 12 }, (_, k) => {
      const [x, y, angle] = [random.uniform(), random.uniform(), Math.PI * random.uniform()];
      return Array.from({ length: 30 }, () => {
        const [u, v] = widthsOf(k).map((width) => width * random.normal());
        return [x + u * Math.cos(angle) - v * Math.sin(angle), y + u * Math.sin(angle) + v * Math.cos(angle)];
      });
    });
    const lengths = { chains: 1, warmup: 100, samples: 100, threads: 1 };
    const { summary } = await fit(points.flat(), { covariance: { type: "auto" }, ...lengths });
    expect(Math.abs(summary.posterior.elliptic.mean - elliptic)).toBeLessThan(0.1);
  });

  it("is made for molecules in a plane, unless a type is stated or the run is of format 2", () => {
    const random = new Random(2);
    const [x, y, z] = [0, 1, 2].map(() => Array.from({ length: 50 }, () => random.uniform()));
    const on = { model: "gaussian", repeats: "on", sources: { kind: "molecules" } };
    const typeOf = (data, settings) => prepareProblem(data, settings).dataset.covariance.type;
    expect(typeOf({ x, y }, on)).toBe("auto");
    expect(typeOf({ x, y }, {})).toBe("full");
    expect(typeOf({ x, y, z }, on)).toBe("full");
    expect(typeOf({ x, y }, { ...on, covariance: { type: "shared" } })).toBe("shared");
    const { covariance, molecules } = prepareProblem({ x, y }, settingsOfFormat(2, on)).dataset;
    expect([covariance.type, molecules.losesRows, molecules.unevenShare]).toEqual(["full", false, 0]);
    expect(() => typeOf({ x, y, z }, { covariance: { type: "auto" } })).toThrow(/two flat coordinates/);
  });
});

describeOnOneAdapter("the choice between round and elliptic clusters", (adapter) => {
  it("has the exact posterior", { timeout: 600_000 }, async () =>
    expectEnumeration("parallel", 3000, await gpuPool(adapter.gpu, true, { notes: [], warnings: [] })),
  );
});

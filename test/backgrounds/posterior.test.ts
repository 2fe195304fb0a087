// Uneven backgrounds inside a chain, against posteriors enumerated with the background integrated out.
import { describe, it } from "vitest";
import { logGamma } from "../../src/math/special.ts";
import { startChain } from "../support/chains.ts";
import { enumerate, expectMeans, indicators } from "../support/enumerate.ts";
import { gaussianPosterior } from "../support/gaussian.ts";

const times = [0.12, 0.2, 0.31, 0.74, 1.15];
const LENGTH = 1.25;
const level = { shape: 4, rate: 0.5 };
const config = {
  window: [[0, LENGTH]],
  edges: "ignore",
  eventRate: 4,
  weightShape: 2.5,
  weightRate: 0.8,
  covariance: { dof: 6, scale: [[0.02]] },
};

/** The mean of `term(p)` when p is Beta(a, b), by quadrature. */
function overBeta(a, b, term) {
  const shares = Array.from({ length: 400 }, (_, i) => (i + 0.5) / 400);
  const weights = shares.map((p) => p ** (a - 1) * (1 - p) ** (b - 1));
  return shares.reduce((sum, p, i) => sum + weights[i] * term(p), 0) / weights.reduce((x, y) => x + y);
}

/** Each background with its shape, which has mean one, given the first of its two cells' share p of the prior. */
const CASES = {
  piecewise: [{ type: "piecewise", cells: 2, concentration: 1 }, (p, t) => 2 * (t < LENGTH / 2 ? p : 1 - p)],
  // The window holds three steps of the first kind and two of the second.
  rhythmic: [
    { rhythm: { period: 0.5, cells: 2 }, concentration: 1 },
    (p, t) => (t % 0.5 < 0.25 ? p : 1 - p) / (0.6 * p + 0.4 * (1 - p)),
  ],
  "in proportion to a grid": [
    { grid: { window: [[-0.5, 1.5]], values: [7, 3, 0, 1] } },
    (_, t) => [3, 0, 1][Math.floor(t / 0.5)] / ((1.5 + 0.25) / LENGTH),
  ],
};

/** Three tents on two cells, whose shares are Dirichlet(1, 2, 1): the first is Beta(1, 3), and splits off the rest. */
function smoothMoment(background) {
  const tent = (t, node) => Math.max(0, 1 - Math.abs((2 * t) / LENGTH - node));
  const shape = (p, q, t) => 4 * p * tent(t, 0) + 2 * (1 - p) * q * tent(t, 1) + 4 * (1 - p) * (1 - q) * tent(t, 2);
  return overBeta(1, 3, (p) => overBeta(2, 1, (q) => background.reduce((product, t) => product * shape(p, q, t), 1)));
}

async function expectPosterior(background, sampler, moment) {
  const points = times.map((time) => [time]);
  const ofClusters = gaussianPosterior(points, { ...config, backgroundRate: 1 });
  const known = new Map();
  const exact = enumerate(times.length, true, (labels) => {
    const own = times.filter((_, i) => labels[i] < 0);
    if (!known.has(String(own))) known.set(String(own), moment(own));
    const ofLevel = logGamma(level.shape + own.length) - own.length * Math.log(level.rate + LENGTH);
    return ofClusters(labels) + ofLevel + Math.log(known.get(String(own)));
  });
  const run = await startChain(points, { ...config, background, backgroundRate: level, sampler });
  const next = async () => {
    await run.chain.step();
    return indicators(run.labels());
  };
  await expectMeans(next, exact, 20_000);
}

describe.each(["collapsed", "conditional", "rjmcmc"])("the %s sampler", (sampler) => {
  it.each(Object.keys(CASES))("is exact with a background that is %s", (name) => {
    const [background, shape] = CASES[name];
    return expectPosterior(background, sampler, (own) =>
      overBeta(1, 1, (p) => own.reduce((product, t) => product * shape(p, t), 1)),
    );
  });

  it("is exact with a background that is smooth", () =>
    expectPosterior({ type: "smooth", cells: 2, concentration: 4 / 3 }, sampler, smoothMoment));
});

describe("an even background with a bare box", () => {
  const background = { bare: [[[0.6, 0.9]]] };

  it.each(["collapsed", "conditional", "parallel"])("is exact under %s", async (sampler) => {
    const points = times.map((time) => [time]);
    const ofClusters = gaussianPosterior(points, { ...config, backgroundRate: 1 });
    const exact = enumerate(times.length, true, (labels) => {
      const count = labels.filter((label) => label < 0).length;
      const ofLevel = logGamma(level.shape + count) - count * Math.log(level.rate + LENGTH - 0.3);
      return labels[3] < 0 ? -Infinity : ofClusters(labels) + ofLevel;
    });
    const run = await startChain(points, { ...config, background, backgroundRate: level, sampler });
    const next = async () => {
      await run.chain.step();
      await run.chain.sync();
      return indicators(run.labels());
    };
    await expectMeans(next, exact, 10_000);
  });

  it("imputes nothing there, nor in the window's gap", async () => {
    const window = [
      [0, 1],
      [2, 2.5],
    ];
    const masks = [{ ranges: [[0.4, 0.7]] }];
    const settings = { ...config, window, masks, eventRate: 1e-9, backgroundRate: level, background };
    const { chain, state } = await startChain([0.1, 0.2, 0.22, 2.3], settings);
    const next = async () => {
      await chain.step();
      return [state.background.highestRate];
    };
    await expectMeans(next, [(level.shape + 4) / (level.rate + 1)], 10_000);
  });
});

it("counts the points that are imputed in a window's gap", async () => {
  // With next to no events, this is a Poisson process whose first cell is seen on a quarter of its length.
  const seen = [0.1, 0.2, 0.22, 1.3];
  const background = { type: "piecewise", cells: 2, concentration: 2 };
  const settings = {
    ...config,
    window: [
      [0, 0.25],
      [1, 2],
    ],
    eventRate: 1e-9,
    backgroundRate: 5,
    background,
  };
  const likelihood = (p) => p ** 3 * (1 - p) * Math.exp(-10 * (p / 4 + 1 - p));
  const exact = overBeta(2, 2, (p) => p * likelihood(p)) / overBeta(2, 2, likelihood);
  const { chain, state } = await startChain(seen, settings);
  const next = async () => {
    await chain.step();
    return [state.background.rateAt(Float64Array.of(0.5)) / 10];
  };
  await expectMeans(next, [exact], 20_000);
});

// The sampler under maps, against an enumeration and in joint-distribution tests, on the CPU and on the device.
import { describe, expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma, normalCdf } from "../../src/math/special.ts";
import { EFFECT_SD } from "../../src/moves/exposure/effects.ts";
import { drawEvents, updateParameters } from "../../src/moves/sweep.ts";
import { planMaps } from "../../src/process/maps/plan.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, expectMeans, indicators, partitions } from "../support/enumerate.ts";
import { geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

/** Above 1, the tests run so many times as long, and more of them on the device. */
const SCALE = Number(process.env.EXPOSURE_SCALE ?? 1);
const TIMEOUT = 600_000;

const LINE = {
  points: [0.2, 0.28, 0.45, 0.55, 0.8],
  known: [1, 0.25, 0.6, 0.8],
  covariate: [0, 1, 3, 1],
  width: 0.1,
  rates: { eventRate: 3, weightShape: 2, weightRate: 0.6, backgroundRate: 2 },
};

/** The posterior means of the `indicators` and the effect, by quadrature over each centre and over the effect. */
function enumerateLine(hasCovariate) {
  const { points, known, covariate, width } = LINE;
  const { eventRate, weightShape, weightRate, backgroundRate } = LINE.rates;
  const average = (values) => sum(values.map((value, cell) => value * known[cell])) / sum(known);
  const spread = Math.sqrt(average(covariate.map((z) => z * z)) - average(covariate) ** 2);
  const step = 0.01;
  const centres = Array.from({ length: 220 }, (_, i) => -0.6 + (i + 0.5) * step);
  const all = [...partitions(points.length, true)];
  const means = new Float64Array(indicators(all[0]).length + (hasCovariate ? 1 : 0));
  let total = 0;
  for (const effect of hasCovariate ? Array.from({ length: 101 }, (_, i) => (i - 50) / 10) : [0]) {
    const tilts = covariate.map((z) => Math.exp(effect * z));
    const heights = known.map((value, cell) => (value * tilts[cell]) / average(tilts));
    const masses = centres.map((centre) =>
      sum(heights.map((e, k) => e * (normalCdf(((k + 1) / 4 - centre) / width) - normalCdf((k / 4 - centre) / width)))),
    );
    const factors = new Map();
    const factorOf = (members) => {
      const shape = weightShape + members.length;
      const logPrior = logGamma(shape) - logGamma(weightShape) + weightShape * Math.log(weightRate);
      const terms = centres.map((centre, i) => {
        const squares = sum(members.map((point) => ((points[point] - centre) / width) ** 2));
        const logDensity = -squares / 2 - members.length * Math.log(width * Math.sqrt(2 * Math.PI));
        return Math.exp(logPrior + logDensity - shape * Math.log(weightRate + masses[i]));
      });
      return eventRate * step * sum(terms);
    };
    const seen = step * sum(masses.map((mass) => 1 - (weightRate / (weightRate + mass)) ** weightShape));
    const logShared =
      sum(points.map((x) => Math.log(heights[Math.floor(4 * x)]))) -
      eventRate * seen -
      ((effect * spread) / EFFECT_SD) ** 2 / 2;
    for (const labels of all) {
      let weight = Math.exp(logShared) * backgroundRate ** labels.filter((label) => label < 0).length;
      for (const members of clustersOf(labels)) {
        if (!factors.has(`${members}`)) factors.set(`${members}`, factorOf(members));
        weight *= factors.get(`${members}`);
      }
      total += weight;
      for (const [i, value] of [...indicators(labels), ...(hasCovariate ? [effect] : [])].entries())
        means[i] += weight * value;
    }
  }
  return means.map((mean) => mean / total);
}

async function expectLine(hasCovariate, settings, { draws, step = (chain) => chain.step(), pool }) {
  const window = [[0, 1]];
  const { chain, state, labels } = await startChain(
    { x: LINE.points },
    {
      ...LINE.rates,
      model: "gaussian",
      coords: ["x"],
      window,
      edgeMargin: 0.6,
      covariance: { dof: 1e5, scale: 1e5 * LINE.width ** 2 },
      exposure: { window, values: LINE.known },
      ...(hasCovariate && { covariates: { name: "z", window, values: LINE.covariate } }),
      ...settings,
    },
    undefined,
    pool,
  );
  const next = async () => {
    await step(chain);
    await chain.sync();
    return [...indicators(labels()), ...Object.values(state.exposure.scalars())];
  };
  for (let sweep = 0; sweep < 50; sweep++) await chain.step();
  await expectMeans(next, enumerateLine(hasCovariate), draws * SCALE, 0.04);
  chain.dispose();
}

describe("five points on a line", { timeout: TIMEOUT }, () => {
  it("have the enumerated posterior under an exposure", () =>
    expectLine(false, { sampler: "collapsed" }, { draws: 6000 }));

  it("have it with an effect too", () => expectLine(true, {}, { draws: 10_000 }));

  it("have it under the moves that impute nothing, by themselves", () => {
    const random = new Random(5);
    const step = ({ kernel: { exposureMoves } }) => {
      exposureMoves.moveClusters(random);
      exposureMoves.moveWeights(random, false);
    };
    let isStarted = false;
    const start = (chain) => {
      if (!isStarted) drawEvents(chain.state, random);
      isStarted = true;
      step(chain);
    };
    return expectLine(true, { splitMergeMoves: 3, raiseMoves: 3 }, { draws: 10_000, step: start });
  });

  it("have it when only the scans of the labels make and unmake clusters", () => {
    const random = new Random(7);
    let isStarted = false;
    const step = async ({ state, kernel: { exposureMoves, backend } }) => {
      if (!isStarted) drawEvents(state, random);
      isStarted = true;
      exposureMoves.moveClusters(random);
      for (let round = 0; round < 4; round++) await exposureMoves.moveLabels(backend, random, false);
    };
    return expectLine(false, { splitMergeMoves: 0, raiseMoves: 0 }, { draws: 10_000, step });
  });
});

const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const window = [
  [0, 1],
  [0, 1],
];
const PROCESS = {
  window,
  eventRate: prior(6),
  weightShape: 3,
  weightRate: prior(0.4),
  backgroundRate: prior(15),
  covariance: { dof: 12, scale: 0.06 },
};
const exposure = {
  window,
  values: [
    [1, 0.2, 0.5],
    [0.1, null, 1],
    [0.7, 0.9, 0],
  ],
};
const covariates = [
  { name: "height", window: [[0, 1]], values: [10, 30, 20, 40] },
  { x: [0.25, 0.25, 0.75, 0.75], y: [0.25, 0.75, 0.25, 0.75], soil: ["clay", "sand", "sand", "clay"] },
];

function withEffects(model) {
  const axes = ["x", "y"].map((name) => ({ name, kind: "number" }));
  const { terms } = planMaps(model, { axes, box: window });
  const drawEffects = (random) =>
    Object.fromEntries(terms.map(({ name, scale }) => [name, (EFFECT_SD * random.normal()) / scale]));
  return { model, drawEffects };
}

const learned = learnedCovariance({ least: 0.03, most: 0.12, dof: 12 });
const CASES = {
  "an exposure, with learned widths": { ...learned, model: { ...PROCESS, covariance: { dof: 12 }, exposure } },
  "effects, with held-out patches": {
    ...withEffects({ ...PROCESS, exposure, covariates }),
    fit: { holdOut: { share: 0.3, patch: 0.15 } },
  },
  "effects in two replicates, each with its own rates and half of the window": {
    ...withEffects({ ...PROCESS, covariates }),
    conditions: [0, 0],
    fit: {
      replicateWindows: {
        0: [
          [0, 0.5],
          [0, 1],
        ],
        1: [
          [0.5, 1],
          [0, 1],
        ],
      },
      outside: "drop",
      holdOut: { share: 0.3, patch: 0.15 },
    },
  },
};

async function expectInvariant({ fit, ...settings }, sampler, backends) {
  const scores = await geweke({ ...settings, fit: { ...fit, sampler }, replicates: 80 * SCALE, sweeps: 8, backends });
  if (SCALE > 1)
    console.log(
      expect.getState().currentTestName,
      JSON.stringify(scores, (_, v) => (typeof v === "number" ? +v.toFixed(2) : v)),
    );
  expect(gewekeFailures(scores)).toEqual([]);
}

describe("the joint distribution", { timeout: TIMEOUT }, () => {
  it.each(Object.keys(CASES))("is kept under %s", (name) => expectInvariant(CASES[name], "conditional"));

  it("is kept by the moves that impute nothing, by themselves", async () => {
    const random = new Random(6);
    const step = ({ state, kernel: { exposureMoves, imputer } }) => {
      drawEvents(state, random);
      exposureMoves.moveClusters(random);
      for (let round = 0; round < 3; round++) exposureMoves.moveWeights(random, false);
      imputer.impute(state, random);
    };
    const model = { ...PROCESS, eventRate: 6, backgroundRate: 15, exposure, covariates };
    await expectInvariant({ ...withEffects(model), step }, "conditional");
  });

  it.each([
    ["one pattern", {}],
    ["two replicates", { conditions: [0, 0] }],
  ])("is kept by the scans of the labels and the rates, in %s", async (_, settings) => {
    const random = new Random(8);
    const step = async ({ state, kernel: { exposureMoves, imputer, backend } }) => {
      // Nothing else moves the replicates' own factors.
      if (state.variation) updateParameters(state, random);
      drawEvents(state, random);
      exposureMoves.moveClusters(random);
      for (let round = 0; round < 6; round++) await exposureMoves.moveLabels(backend, random, false);
      imputer.impute(state, random);
    };
    const model = { ...PROCESS, weightShape: prior(2), backgroundRate: 15, exposure };
    await expectInvariant({ ...settings, model, step }, "conditional");
  });
});

describeOnOneAdapter("the parallel sampler", (adapter) => {
  const pool = () => gpuPool(adapter.gpu, true, { notes: [], warnings: [] });

  const names = Object.keys(CASES).filter((name) => SCALE > 1 || name.includes("held-out"));

  it.each(names)("keeps the joint distribution under %s", { timeout: TIMEOUT }, async (name) =>
    expectInvariant(CASES[name], "parallel", await pool()),
  );

  it("has the enumerated posterior", { timeout: TIMEOUT }, async () =>
    expectLine(true, { sampler: "parallel" }, { draws: 3000, pool: await pool() }),
  );
});

// Events with no point in the window's box, summed out.
import { describe, expect, it } from "vitest";
import { summariseDraws } from "../../src/analysis/diagnostics.ts";
import { gpuPool } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { Random } from "../../src/math/random.ts";
import { drawEvents, updateParameters } from "../../src/moves/sweep.ts";
import { InnerEvents } from "../../src/parts/exposure/inner-events.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { startChain } from "../support/chains.ts";
import { geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const REPLICATES = Number(process.env.GEWEKE_REPLICATES ?? 120);
const SQUARE = [
  [0, 1],
  [0, 1],
];

/**
 * The expected number of inner events for each unit of the box's volume, and its standard error. A point in the box has
 * Poisson siblings, of a weight that is Ga(α + 1, β), and counts for one over the number of its cluster's points there.
 */
function simulateInnerEvents(
  { sides, margins, widths, likeness, isRound = false, correlation = 0, shape, rate },
  trials,
) {
  const random = new Random(1);
  const root = (freedom) => Math.sqrt(random.gamma(freedom / 2, 0.5) / likeness);
  const [offset, centre] = [new Float64Array(sides.length), new Float64Array(sides.length)];
  const whitening = sides.map(() => new Float64Array(sides.length));
  const drawOffset = () => {
    for (let d = 0; d < sides.length; d++) {
      offset[d] = random.normal();
      for (let k = 0; k < d; k++) offset[d] -= whitening[d][k] * offset[k];
      offset[d] /= whitening[d][d];
    }
    if (correlation) offset[1] = correlation * offset[0] + Math.sqrt(1 - correlation ** 2) * offset[1];
  };
  const isInside = (side, d) => Math.abs(centre[d] + widths[d] * offset[d] - side / 2) < side / 2;
  let [total, squares] = [0, 0];
  for (let trial = 0; trial < trials; trial++) {
    for (let d = 0; d < sides.length; d++) {
      for (let k = 0; k < d && !isRound; k++) whitening[d][k] = random.normal() / Math.sqrt(likeness);
      whitening[d][d] = isRound && d > 0 ? whitening[0][0] : root(likeness + d);
    }
    drawOffset();
    for (let d = 0; d < sides.length; d++) centre[d] = random.uniform() * sides[d] - widths[d] * offset[d];
    if (sides.some((side, d) => Math.abs(centre[d] - side / 2) > side / 2 + margins[d])) continue;
    let inside = 1;
    for (let left = random.poisson(random.gamma(shape + 1, rate)); left > 0; left--) {
      drawOffset();
      if (sides.every(isInside)) inside++;
    }
    total += (shape || 1) / rate / inside;
    squares += ((shape || 1) / rate / inside) ** 2;
  }
  return [total / trials, Math.sqrt(squares - total ** 2 / trials) / trials];
}

const PLOT = { sides: [1000, 500], margins: [1000, 500], widths: [12, 11], likeness: 1.1, shape: 2, rate: 0.15 };

it.each([
  ["heavy tails", PLOT],
  ["round clusters", { ...PLOT, isRound: true }],
  ["clusters as wide as the window", { ...PLOT, widths: [100, 200], likeness: 1.05, shape: 5, rate: 0.2 }],
  ["narrow margins", { ...PLOT, widths: [100, 40], margins: [150, 200], likeness: 4 }],
  ["clusters much alike", { ...PLOT, widths: [70, 70], likeness: 300 }],
  ["thin tilted clusters", { ...PLOT, widths: [150, 120], likeness: 50, correlation: -0.98 }],
  ["tilted clusters of many widths", { ...PLOT, widths: [100, 60], likeness: 1.5, correlation: 0.8 }],
  ["the Dirichlet process", { ...PLOT, widths: [50, 30], likeness: 2.5, shape: 0 }],
  ["a line", { ...PLOT, sides: [1], margins: [1], widths: [0.05], likeness: 1.3 }],
  [
    "wide clusters on three axes",
    { ...PLOT, sides: [1, 1, 1], margins: [1, 1, 1], widths: [0.135, 0.135, 0.135], likeness: 1, shape: 3, rate: 0.3 },
  ],
  ["three axes", { ...PLOT, sides: [1, 1, 2], margins: [1, 1, 2], widths: [0.03, 0.05, 0.3], likeness: 1.2 }],
])("%s: the expected number of inner events is within a fiftieth", (_, setting) => {
  const { sides, margins, widths, likeness, isRound, correlation = 0 } = setting;
  const law = { isRound, likeness: () => likeness, width: (d) => widths[d], correlation: () => correlation };
  const inner = new InnerEvents(law, [{ sides, count: 3 }], margins);
  const [expected, error] = simulateInnerEvents(setting, 200_000);
  const count = inner.expectedCount(setting) / sides.reduce((volume, side) => volume * side, 3);
  expect(error / expected).toBeLessThan(0.005);
  expect(Math.abs(count / expected - 1)).toBeLessThan(0.02);
});

const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const CUT = {
  ...learnedCovariance({ least: 0.06, most: 0.2, dof: 8, mayTilt: true }),
  model: {
    window: SQUARE,
    covariance: { dof: 8 },
    eventRate: prior(5),
    weightShape: { shape: 8, rate: 3 },
    weightRate: prior(0.5),
    backgroundRate: prior(5),
  },
};
const TRIANGLE = {
  type: "Polygon",
  coordinates: [
    [
      [0, 0],
      [1, 0],
      [0, 1],
      [0, 0],
    ],
  ],
};

/** Such small patterns are not worth summing, so it is switched on as from a checkpoint. They share one lattice. */
async function expectInvariant({ fit, ...settings }) {
  const nodes = new Map();
  const step = async (chain) => {
    const { imputer } = chain.kernel;
    if (!imputer.outer) {
      imputer.load(chain.state, { ...imputer.save(), isSummed: true });
      imputer.outer.inner.nodes = nodes;
      chain.kernel.proposalRates.carve = 1;
    }
    await chain.step();
  };
  const scores = await geweke({ ...CUT, replicates: REPLICATES, step, fit: { edgeMargin: 1, ...fit }, ...settings });
  expect(nodes.size).toBeGreaterThan(0);
  expect(gewekeFailures(scores)).toEqual([]);
}

describe("cut clusters with learned widths keep their joint distribution", { timeout: 600_000 }, () => {
  it.each(["conditional", "parallel", "rjmcmc"])("under the %s sampler", (sampler) =>
    expectInvariant({ fit: { sampler } }),
  );

  it("in a polygon with patches held out", () =>
    expectInvariant({ model: { ...CUT.model, window: TRIANGLE }, fit: { holdOut: { share: 0.2, patch: 0.15 } } }));
});

/** The mean and its standard error of each learned parameter's logarithm, with the labels held as three cut clusters. */
async function parametersGivenLabels(settings, isSummed) {
  const data = {
    x: [0.02, 0.1, 0.2, 0.05, 0.5, 0.62, 0.45, 0.9, 0.75],
    y: [0.3, 0.45, 0.35, 0.2, 0.97, 0.8, 0.9, 0.1, 0.02],
    ...(settings.replicate && { plot: ["a", "a", "a", "a", "a", "a", "a", "b", "b"] }),
  };
  const labels = [0, 0, 0, 0, 1, 1, 1, 2, 2];
  const config = { ...CUT.model, covariance: {}, edgeMargin: 1, ...settings };
  const { state, kernel, problem } = await startChain(data, config);
  const { imputer } = kernel;
  state.partition.load(problem.dataset.rows.map((row) => labels[row]));
  imputer.load(state, { ...imputer.save(), margins: [1, 1], isSummed });
  const random = new Random(1);
  const trace = {};
  for (let round = 0; round < (isSummed ? 3000 : 12_000); round++) {
    imputer.dropOuterEvents();
    updateParameters(state, random, imputer.outer);
    drawEvents(state, random);
    imputer.impute(state, random);
    state.partition.rebuild();
    for (const [name, value] of Object.entries({ ...state.prior.rates, ...state.model.scalars() })) {
      trace[name] ??= [];
      if (round >= 200) trace[name].push(/^(elliptic|correlation)/.test(name) ? Math.abs(value) : Math.log(value));
    }
  }
  return Object.entries(trace).map(([name, values]) => {
    const { mean, sd, essBulk } = summariseDraws([values]);
    return { name, mean, error: sd / Math.sqrt(essBulk) };
  });
}

it.each([
  ["full covariances", {}],
  ["round or elliptic clusters", { covariance: { type: "auto" } }],
  ["round clusters", { covariance: { type: "isotropic" } }],
  [
    "replicates of two sizes",
    {
      replicate: "plot",
      pooling: "complete",
      replicateWindows: {
        b: [
          [0.5, 1],
          [0, 0.5],
        ],
      },
    },
  ],
])("gives the parameters of %s the posterior that imputing gives them", { timeout: 600_000 }, async (_, settings) => {
  const [summed, imputed] = [await parametersGivenLabels(settings, true), await parametersGivenLabels(settings, false)];
  for (const [i, { name, mean, error }] of summed.entries()) {
    expect(Math.abs(mean - imputed[i].mean), name).toBeLessThan(4 * Math.hypot(error, imputed[i].error));
  }
});

/** A chain that has finished warm-up on clusters of which some are very wide. */
async function startOnWideClusters(settings, pool) {
  const process = { window: SQUARE, eventRate: 40, backgroundRate: 20, weightShape: 3, weightRate: 0.25 };
  const covariance = { dof: 2.2, scale: 3e-4 };
  const { x, y } = simulate({ ...process, covariance, edges: "correct" });
  const config = { ...process, covariance: { dof: 2.2 }, init: "random", warmup: 200, samples: 40, thin: 1 };
  const started = await startChain({ x, y }, { ...config, ...settings }, undefined, pool);
  while (started.chain.isWarmingUp) await started.chain.step();
  return started;
}

async function expectResumed({ chain, problem, backends }) {
  expect(chain.kernel.imputer.outer).toBeDefined();
  await chain.sync();
  const restored = await Chain.restore(problem.definition, problem, chain.snapshot(), backends);
  for (const each of [chain, restored]) {
    while (!each.isDone) await each.step();
    await each.sync();
  }
  expect(restored.snapshot()).toEqual(chain.snapshot());
}

it("is chosen for wide margins, and resumes bit for bit", async () => expectResumed(await startOnWideClusters({})));

describeOnOneAdapter("on the device", (adapter) => {
  const pool = () => gpuPool(adapter.gpu, true, { notes: [], warnings: [] });

  it("cut clusters with learned widths keep their joint distribution", { timeout: 600_000 }, async () =>
    expectInvariant({ fit: { sampler: "parallel" }, sweeps: 12, backends: await pool() }),
  );

  it("a chain resumes bit for bit", { timeout: 600_000 }, async () =>
    expectResumed(await startOnWideClusters({ sampler: "parallel" }, await pool())),
  );
});

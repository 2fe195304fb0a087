// Whole chains of the parallel sampler, with their hyperparameters, imputation and backgrounds.
import { describe, expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { simulateProblem } from "../../src/fit/doctor/specimen.ts";
import { deviationsOnDevice } from "../../src/fit/doctor/sweep.ts";
import { readPath } from "../../src/io/node/read-path.ts";
import { GAUSSIAN_SPECIMENS } from "../../src/models/gaussian/parallel/specimens.ts";
import { expectSharedCase, startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { GEWEKE_LIMIT, geweke, gewekeFailures } from "../support/geweke.ts";
import { integrateCentre, roundAbout, wishartAbout } from "../support/globe.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { sharedPath } from "../support/shared-data.ts";

const SHARED = ["gaussian-2d", "gaussian-2d-background", "gaussian-3d-learned-rates", "dirichlet-process", "sequences"];
const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const rates = (volume) => ({
  eventRate: prior(6 / volume),
  weightShape: 3,
  weightRate: prior(0.6),
  backgroundRate: prior(10 / volume),
});
const POINTS = {
  ...rates(1),
  window: [
    [0, 1],
    [0, 1],
  ],
  covariance: { dof: 12, scale: 0.06 },
};
const SPIKES = {
  ...rates(10),
  model: "sequences",
  window: [[0, 10]],
  neurons: 4,
  types: 2,
  typeConcentration: 3,
  neuronConcentration: 2,
  backgroundNeuronConcentration: 2,
  widthScale: 0.3,
  widthPseudoCount: 20,
  offsetPseudoCount: 0.5,
};
const TRIANGLE = {
  type: "Polygon",
  coordinates: [
    [
      [0, 0],
      [1.5, 0],
      [0, 1.5],
      [0, 0],
    ],
  ],
};
const UNOBSERVED = {
  "points with corrected edges and held-out patches": { model: POINTS, fit: { holdOut: { share: 0.3, patch: 0.15 } } },
  "points of one shape that is learned, with corrected edges": {
    model: { ...POINTS, covariance: { ...POINTS.covariance, type: "shared" } },
  },
  "points in a polygon": { model: { ...POINTS, window: TRIANGLE } },
  "spikes with corrected edges and held-out patches": { model: SPIKES, fit: { holdOut: { share: 0.3, patch: 1.5 } } },
};

async function expectShared(context, name, backend) {
  const adjust = async (config) =>
    config.templates
      ? { ...config, templates: await templatesOf(sharedPath(context, "exact", name, config.templates)) }
      : config;
  await expectSharedCase(context, name, { sampler: "parallel", backend }, adjust);
}

async function templatesOf(path) {
  return Object.fromEntries((await readPath(path)).columns.map((column) => [column.name, [...column.numbers()]]));
}

describe("the plain parallel sampler", () => {
  for (const name of SHARED) it(`matches ${name}`, (context) => expectShared(context, name, "cpu"));

  it.each(Object.keys(UNOBSERVED))("keeps the posterior of %s", async (name) => {
    const { model, fit } = UNOBSERVED[name];
    expect(gewekeFailures(await geweke({ model, fit: { ...fit, sampler: "parallel" }, replicates: 120 }))).toEqual([]);
  });
});

describeOnOneAdapter("the parallel sampler", (adapter) => {
  const pool = () => gpuPool(adapter.gpu, true, { notes: [], warnings: [] });

  // Each takes 40,000 round trips. bench/exact/posteriors.ts runs the others too.
  for (const name of ["gaussian-3d-learned-rates", "sequences"]) {
    it(`matches ${name}`, { timeout: 900_000 }, (context) => expectShared(context, name, "gpu"));
  }

  it.each(Object.keys(UNOBSERVED))("keeps the posterior of %s", async (name) => {
    const { model, fit } = UNOBSERVED[name];
    const settings = {
      model,
      fit: { ...fit, sampler: "parallel" },
      replicates: 120,
      sweeps: 12,
      backends: await pool(),
    };
    expect(gewekeFailures(await geweke(settings))).toEqual([]);
  });

  it("keeps the joint distribution of 200,000 points, with thousands of moves at once", async () => {
    const { simulation, fit } = GAUSSIAN_SPECIMENS[0].settings(200_000);
    const problem = simulateProblem(simulation, fit);
    expect(await deviationsOnDevice(adapter.gpu, problem, async () => problem.truth)).toBeLessThan(GEWEKE_LIMIT);
    // The same test sees priors that are wrong.
    const wrong = simulateProblem(simulation, { ...fit, backgroundRate: 220 });
    expect(await deviationsOnDevice(adapter.gpu, wrong, async () => wrong.truth)).toBeGreaterThan(GEWEKE_LIMIT);
  });

  it.each([
    [
      "clusters",
      {
        dof: 3,
        scale: [
          [9e6, 0],
          [0, 9e6],
        ],
      },
      wishartAbout,
    ],
    ["round clusters", { type: "isotropic", dof: 3, scale: 9e6 }, roundAbout],
  ])("matches the enumeration of %s as wide as continents", { timeout: 900_000 }, async (_, covariance, about) => {
    const places = [
      [-150, 60],
      [-120, 36],
      [-100, 15],
      [140, 37],
      [165, 50],
    ];
    const fixed = { eventRate: 1.5e-8, backgroundRate: 4e-9, weightShape: 1, weightRate: 0.3 };
    const known = new Map();
    const logFactor = (members) => {
      const own = members.map((i) => places[i]);
      if (!known.has(`${members}`)) known.set(`${members}`, integrateCentre(own, about(covariance), 100).logMarginal);
      return logClusterPrior(members.length, fixed) + known.get(`${members}`);
    };
    const logBackground = (labels) => labels.filter((label) => label < 0).length * Math.log(fixed.backgroundRate);
    const exact = enumerate(places.length, true, (labels) =>
      clustersOf(labels).reduce((total, members) => total + logFactor(members), logBackground(labels)),
    );
    const rows = places.map(([longitude, latitude]) => ({ longitude, latitude }));
    const config = {
      ...fixed,
      covariance,
      window: [
        [-180, 180],
        [-90, 90],
      ],
      edges: "ignore",
      sampler: "parallel",
    };
    const { chain, labels } = await startChain(rows, config, undefined, await pool());
    const next = async () => {
      await chain.step();
      await chain.sync();
      return indicators(labels());
    };
    await expectMeans(next, exact, 8000, 0.025);
    chain.dispose();
  });
});

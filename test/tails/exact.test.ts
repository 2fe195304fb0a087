// Heavy tails and known errors against enumerated posteriors, and against the joint distribution where points are imputed.
import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { TAIL_DOF } from "../../src/models/gaussian/tails/shared.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { EARTH_RADIUS_KM } from "../../src/process/axes.ts";
import { Cutoffs } from "../../src/process/cutoffs.ts";
import { startChain } from "../support/chains.ts";
import { expectMeans, indicators } from "../support/enumerate.ts";
import { geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { flatMarginals, globeMarginals, posteriorMeans } from "./marginals.ts";

const SCALE = Number(process.env.TAILS_SCALE ?? 1);
const DRAWS = 8000 * SCALE;
const TIMEOUT = 600_000;
const SQUARE = [
  [0, 1],
  [0, 1],
];
const POINTS = [
  [0.4, 0.5],
  [0.44, 0.53],
  [0.37, 0.45],
  [0.6, 0.5],
  [0.7, 0.75],
];
const ERRORS = [
  [0.01, 0.1],
  [0.08, 0.02],
  [0, 0],
  [0.2, 0.05],
  [0.1, 0.15],
];
const NO_ERRORS = ERRORS.map(() => [0, 0]);
const RATES = { eventRate: 4, weightShape: 1.5, weightRate: 0.6, backgroundRate: 1 };
const PRIOR = { dof: 5, scale: [0.008, 0.012] };
const FLAT = { ...RATES, window: SQUARE, edges: "ignore", covariance: PRIOR, repeats: "off", rounding: "off" };
const KNOWN = { errors: ["x=dx", "y=dy"] };

function tableOf(points, errors) {
  const column = (rows, d) => rows.map((row) => row[d]);
  return { x: column(points, 0), y: column(points, 1), dx: column(errors, 0), dy: column(errors, 1) };
}

async function expectPosterior(table, config, exact, { step = ({ chain }) => chain.step(), scalars = [], model } = {}) {
  const started = await startChain(table, { coords: ["x", "y"], seed: 1, init: "random", ...config }, model);
  const next = async () => {
    await step(started);
    return [...indicators(started.labels()), ...scalars.map((name) => Math.log(started.state.model.scalars()[name]))];
  };
  for (let sweep = 0; sweep < 50; sweep++) await next();
  await expectMeans(next, exact, DRAWS, 0.04);
}

describe.each([
  ["heavy tails", { tailDof: 1.5 }, NO_ERRORS],
  ["known errors", KNOWN, ERRORS],
  ["both", { tailDof: 3, ...KNOWN }, ERRORS],
])("%s", (_, settings, errors) => {
  const marginals = flatMarginals(POINTS, errors, PRIOR, settings.tailDof ?? Infinity, 40_000 * SCALE);
  const exact = posteriorMeans(POINTS.length, RATES, [{ marginals }]);
  const table = tableOf(POINTS, errors);

  it.each([
    ["the whole sweep", {}],
    ["parent draws alone", { splitMergeMoves: 0, raiseMoves: 0 }],
    ["births and deaths", { sampler: "rjmcmc" }],
    ["the plain parallel sweep", { sampler: "parallel" }],
  ])(
    "match the enumeration under %s",
    (_, moves) => expectPosterior(table, { ...FLAT, ...settings, ...moves }, exact),
    TIMEOUT,
  );

  it("match it under the cluster moves alone", { timeout: TIMEOUT }, () => {
    const random = new Random(2);
    const step = ({ state, kernel }) => {
      kernel.clusterMoves.run(state, { splitMerge: 2, raiseCluster: 1 }, random);
      drawEvents(state, random);
      state.partition.rebuild();
    };
    return expectPosterior(table, { ...FLAT, ...settings }, exact, { step });
  });
});

it.each(["conditional", "parallel"])("%s matches it when cutoffs hide most events", { timeout: TIMEOUT }, (sampler) => {
  const marginals = flatMarginals(POINTS, NO_ERRORS, PRIOR, 1.5, 40_000 * SCALE);
  const cutoffs = new Cutoffs({ most: 300, power: 1.5, openChance: 0.05 });
  const step = ({ chain, state }) => {
    state.cutoffs = cutoffs;
    return chain.step();
  };
  const config = { ...FLAT, tailDof: 1.5, splitMergeMoves: 0, raiseMoves: 0, sampler };
  const exact = posteriorMeans(POINTS.length, RATES, [{ marginals }]);
  return expectPosterior(tableOf(POINTS, NO_ERRORS), config, exact, { step });
});

/** Midpoints in the logarithm. */
function logGrid(least, most, count) {
  return Array.from({ length: count }, (_, i) => Math.log(least) + ((i + 0.5) / count) * Math.log(most / least));
}

it("learns the degrees of freedom and a round width as the enumeration does", { timeout: TIMEOUT }, () => {
  const [least, most, dof] = [0.005, 0.15, 6];
  const random = new Random(3);
  const nodes = logGrid(TAIL_DOF.least, TAIL_DOF.most, 8).flatMap((logDof) =>
    logGrid(least, most, 8).map((logWidth) => {
      const prior = { dof, scale: [(dof - 1) * Math.exp(2 * logWidth)], isRound: true };
      const marginals = flatMarginals(POINTS, ERRORS, prior, Math.exp(logDof), 1500 * SCALE, random);
      return { marginals, values: [logDof, logWidth] };
    }),
  );
  const config = { ...FLAT, ...KNOWN, tails: "heavy", covariance: { type: "isotropic", dof } };
  return expectPosterior(tableOf(POINTS, ERRORS), config, posteriorMeans(POINTS.length, RATES, nodes), {
    scalars: ["tailDof", "width"],
    model: learnedCovariance({ least, most }).definition,
  });
});

it("matches the enumeration on the globe, with clusters as wide as continents", { timeout: TIMEOUT }, () => {
  const points = [
    [170, 60],
    [-160, 75],
    [150, 35],
    [-100, 20],
    [10, -30],
  ];
  const errors = ERRORS.map(([x]) => [x, x]);
  const rates = { ...RATES, eventRate: 0.5, backgroundRate: 0.1 };
  const prior = { dof: 5, scale: [0.5, 0.5] };
  const marginals = globeMarginals(points, errors, prior, 1.5, 150_000 * SCALE);
  const area = EARTH_RADIUS_KM ** 2;
  const config = {
    ...FLAT,
    ...KNOWN,
    geographic: true,
    tailDof: 1.5,
    window: [
      [-180, 180],
      [-90, 90],
    ],
    eventRate: rates.eventRate / area,
    backgroundRate: rates.backgroundRate / area,
    covariance: { dof: 5, scale: 0.5 * area },
  };
  const inKm = errors.map((pair) => pair.map((error) => error * EARTH_RADIUS_KM));
  return expectPosterior(tableOf(points, inKm), config, posteriorMeans(points.length, rates, [{ marginals }]));
});

describe("the joint distribution is kept", { timeout: TIMEOUT }, () => {
  const prior = (mean) => ({ shape: 4, rate: 4 / mean });
  const model = {
    eventRate: prior(4),
    weightShape: 3,
    weightRate: prior(0.6),
    backgroundRate: prior(6),
    window: SQUARE,
  };
  const fit = { edgeMargin: 0.3, holdOut: { share: 0.25, patch: 0.1 }, repeats: "off", background: "uniform" };
  const { definition, drawShared } = learnedCovariance({ least: 0.02, most: 0.04, dof: 12 });
  const heavy = {
    replicates: 60 * SCALE,
    sweeps: 10,
    model,
    fit: { ...fit, tailDof: 4, covariance: { dof: 12 } },
    definition,
    drawShared(random) {
      const { settings, values, logRoom } = drawShared(random);
      const head = [4, random.bits(), random.bits(), random.bits(), random.bits(), 0];
      return { settings: { ...settings, tailDof: 4 }, values: Float64Array.of(...head, ...values), logRoom };
    },
  };

  it("with edges, held-out patches and learned widths", async () => {
    expect(gewekeFailures(await geweke(heavy))).toEqual([]);
  });

  it("with replicates of their own widths", async () => {
    const few = { ...model, eventRate: 3, weightRate: 0.75, backgroundRate: 3 };
    const scores = await geweke({
      ...heavy,
      model: few,
      conditions: [0, 0, 1],
      fit: { ...heavy.fit, edgeMargin: 0.5 },
    });
    expect(scores).toHaveProperty("widthRatio_1");
    expect(gewekeFailures(scores)).toEqual([]);
  });

  it("where imputed points borrow their errors", async () => {
    const known = { ...model, ...KNOWN, covariance: { dof: 12, scale: 0.01 } };
    expect(gewekeFailures(await geweke({ replicates: 60 * SCALE, sweeps: 10, model: known, fit }))).toEqual([]);
  });
});

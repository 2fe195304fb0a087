// A joint-distribution test of molecules. Parameters and data are drawn from the prior and a chain starts at the truth,
// which is a draw from the posterior, so sweeps that keep the posterior invariant leave every statistic's mean alone.
import { expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { Random } from "../../src/math/random.ts";
import { gaussian } from "../../src/models/gaussian/index.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { EXCLUDED } from "../../src/process/partition.ts";
import { startChain } from "../support/chains.ts";
import { gewekeFailures, gewekeScores } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const ON_CPU = { sampler: "conditional", replicates: 300, sweeps: 20 };
const ON_DEVICE = { sampler: "parallel", replicates: 100, sweeps: 12 };
/** `simulate` does not tell the unobserved molecules. So many rounds draw them given the true labels. */
const IMPUTING_ROUNDS = 40;
const ERROR = { start: 0.02, logSd: 0.5, least: 0.008, most: 0.05 };
const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const PRIORS = { eventRate: prior(4), weightRate: prior(0.6), backgroundRate: prior(10) };
const PROCESS = {
  weightShape: 3,
  window: [
    [0, 1],
    [0, 1],
  ],
  edges: "correct",
  covariance: { type: "full", dof: 12, scale: 0.04 },
};

function drawTruth(seed) {
  const random = new Random(seed, 7);
  const rates = Object.fromEntries(
    Object.entries(PRIORS).map(([key, { shape, rate }]) => [key, random.gamma(shape, rate)]),
  );
  const molecules = simulate({ ...PROCESS, ...rates, seed });
  const endChance = random.uniform();
  let error = 0;
  while (!(error > ERROR.least && error < ERROR.most)) error = ERROR.start * Math.exp(ERROR.logSd * random.normal());
  const floorLogit = -2 + 1.5 * random.normal();
  let outlierShare = 1;
  while (outlierShare >= 0.5) outlierShare = 1 - random.uniform() ** (1 / 19);
  let errorShape = 0;
  while (!(errorShape > 2 && errorShape < 1e4)) errorShape = 20 * Math.exp(1.5 * random.normal());
  const unevenShare = random.uniform();
  const spreads = Array.from(molecules.x, () => {
    const own = new Float64Array(2).map(() => 1 / random.gamma(errorShape, errorShape));
    return random.uniform() < unevenShare ? own : own.fill(own[0]);
  });
  const sources = [];
  for (let m = 0; m < molecules.x.length; m++) {
    do sources.push(m);
    while (random.uniform() > endChance && sources.length < 400);
  }
  // Passing over a replicate for what was observed in it does no harm.
  if (sources.length < 3 || sources.length >= 400) return undefined;
  const uncertainty = sources.map(() => Math.exp(0.6 * random.normal()));
  const sorted = uncertainty.toSorted((a, b) => a - b);
  const median = (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
  const floor = 1 / (1 + Math.exp(-floorLogit));
  const errors = uncertainty.map(
    (u) => error * Math.sqrt(((1 - floor) * (u / median) ** 2 + floor) * (random.uniform() < outlierShare ? 8 : 1)),
  );
  const coordinates = [molecules.x, molecules.y].map((at, d) =>
    Float64Array.from(sources, (m, row) => at[m] + errors[row] * Math.sqrt(spreads[m][d]) * random.normal()),
  );
  return {
    rates,
    molecules,
    sources,
    uncertainty,
    coordinates,
    endChance,
    spreads,
    scatter: [outlierShare, floorLogit, errorShape, error, unevenShare],
  };
}

/** The model with the error's prior as it was simulated. It takes rows that lie outside the window, as their molecules do not. */
function definitionFor({ coordinates }) {
  return {
    ...gaussian,
    prepare(selection, ...rest) {
      const { dataset, settings } = gaussian.prepare({ ...selection, coordinates }, ...rest);
      const molecules = { ...dataset.molecules, errors: [{ axes: [0, 1], ...ERROR }] };
      return { dataset: { ...dataset, molecules }, settings };
    },
  };
}

function loadTruth({ prior, background, partition, model, sources }, order, truth) {
  const { grouping, scatter, blinking } = sources.parts;
  const { backgroundRate, ...rates } = truth.rates;
  prior.rates = { ...rates, weightShape: PROCESS.weightShape };
  background.load(Float64Array.of(backgroundRate));
  scatter.load(Float64Array.from(truth.scatter));
  blinking.values[0] = truth.endChance;
  const labels = new Int32Array(order.length).fill(EXCLUDED);
  for (let point = 0; point < order.length; point++) grouping.dissolve(point);
  for (const [m, cluster] of truth.molecules.cluster.entries()) {
    const rows = truth.sources.flatMap((source, row) => (source === m ? [row] : []));
    const members = Int32Array.from(rows, (row) => order.indexOf(row));
    grouping.form(
      members[0],
      members,
      members.length,
      Float64Array.of(truth.molecules.x[m], truth.molecules.y[m]),
      truth.spreads[m],
    );
    labels[members[0]] = cluster - 1;
  }
  model.tree.follow(partition.tiles);
  partition.load(labels);
}

function statistics({ prior, background, partition, model, sources }) {
  const { grouping, scatter, blinking } = sources.parts;
  const labels = [...partition.labels.subarray(0, model.tree.count)];
  const squares = labels.map((_, point) => scatter.squareOf(grouping, point, grouping.heads[point]));
  const spreads = labels.map((_, point) =>
    [0, 1].map((d) => Math.log(grouping.spreads[2 * grouping.heads[point] + d])),
  );
  return {
    eventRate: Math.log(prior.rates.eventRate),
    weightRate: Math.log(prior.rates.weightRate),
    backgroundRate: Math.log(background.save()[0]),
    clusters: new Set(labels.filter((label) => label >= 0)).size,
    backgroundMolecules: labels.filter((label) => label === -1).length,
    molecules: grouping.moleculeCount,
    loneRows: grouping.sizes.filter((size) => size === 1).length,
    distance: squares.reduce((sum, square) => sum + Math.log(square), 0) / squares.length,
    endChance: blinking.endChance,
    outlierShare: scatter.values[0],
    floor: scatter.values[1],
    errorShape: Math.log(scatter.spread.shape),
    spread: spreads.reduce((sum, [x, y]) => sum + x + y, 0) / labels.length,
    unevenness: spreads.reduce((sum, [x, y]) => sum + Math.abs(x - y), 0) / labels.length,
    unevenShare: scatter.spread.unevenShare,
    error: Math.log(scatter.errors[0]),
  };
}

async function replicate(truth, seed, { sampler, sweeps }, pool) {
  const [x, y] = truth.coordinates.map((values) => values.map((value) => Math.min(1, Math.max(0, value))));
  const settings = { ...PROCESS, ...PRIORS, edgeMargin: 0.35, sources: { kind: "molecules" }, rounding: "off" };
  const { chain, state, kernel, problem } = await startChain(
    { x, y, uncertainty: truth.uncertainty },
    { ...settings, sampler, init: "random", seed },
    definitionFor(truth),
    pool,
  );
  loadTruth(state, problem.dataset.rows, truth);
  state.refreshFloor();
  const before = statistics(state);
  const random = new Random(seed, 8);
  for (let round = 0; round < IMPUTING_ROUNDS; round++) {
    drawEvents(state, random);
    kernel.imputer.impute(state, random);
    state.partition.rebuild();
  }
  const draws = [];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    await chain.step();
    await chain.sync();
    draws.push(statistics(state));
  }
  expect(chain.isOnDevice).toBe(pool !== undefined);
  chain.dispose();
  return { truth: before, draws };
}

async function expectJointDistribution(lengths, pool) {
  const all = [];
  for (let seed = 1; all.length < Number(process.env.GEWEKE_REPLICATES ?? lengths.replicates); seed++) {
    const truth = drawTruth(seed);
    if (truth) all.push(await replicate(truth, seed, lengths, pool));
  }
  expect(gewekeFailures(gewekeScores(all))).toEqual([]);
}

it("sweeps of molecules and clusters keep the joint distribution", { timeout: 600_000 }, () =>
  expectJointDistribution(ON_CPU),
);

describeOnOneAdapter("sweeps of molecules and clusters", (adapter) => {
  it("keep the joint distribution", { timeout: 600_000 }, async () =>
    expectJointDistribution(ON_DEVICE, await gpuPool(adapter.gpu, true, { notes: [], warnings: [] })),
  );
});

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
/** Rows with uncertainties, which are all seen wherever they fall. */
const BOUNDLESS = { edges: "correct", losesRows: false, error: { start: 0.02, logSd: 0.5, least: 0.008, most: 0.05 } };
/** So wide an error that a fifth of the rows are lost. Clusters at edges that are ignored have no joint law, so none form. */
const BORDERED = { edges: "correct", losesRows: true, error: { start: 0.1, logSd: 0.5, least: 0.04, most: 0.25 } };
const UNCORRECTED = { ...BORDERED, edges: "ignore", fixed: { eventRate: 1e-12, weightRate: 1 } };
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

const isInside = (place) => place.every((value) => value >= 0 && value <= 1);

/** The rows that stay inside. Unless edges are corrected, the simulated points are first rows, and the molecules move off. */
function drawSeenRows(molecules, edges, endChance, drawOffset, random) {
  const rows = [];
  for (let m = 0; m < molecules.x.length; m++) {
    const drawRow = () => drawOffset(m).map((offset, d) => [molecules.x, molecules.y][d][m] + offset);
    let first = [molecules.x[m], molecules.y[m]];
    if (edges === "ignore") [molecules.x[m], molecules.y[m]] = drawRow();
    else {
      do first = drawRow();
      while (!isInside(first));
    }
    rows.push({ m, place: first });
    while (random.uniform() > endChance && rows.length < 400) {
      const place = drawRow();
      if (isInside(place)) rows.push({ m, place });
    }
  }
  const coordinates = [0, 1].map((d) => Float64Array.from(rows, ({ place }) => place[d]));
  return { sources: rows.map(({ m }) => m), coordinates };
}

function drawUncertainRows(molecules, floorLogit, endChance, drawOffset, random) {
  const sources = [];
  for (let m = 0; m < molecules.x.length; m++) {
    do sources.push(m);
    while (random.uniform() > endChance && sources.length < 400);
  }
  const uncertainty = sources.map(() => Math.exp(0.6 * random.normal()));
  const sorted = uncertainty.toSorted((a, b) => a - b);
  const median = (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
  const floor = 1 / (1 + Math.exp(-floorLogit));
  const offsets = sources.map((m, row) => drawOffset(m, (1 - floor) * (uncertainty[row] / median) ** 2 + floor));
  const coordinates = [molecules.x, molecules.y].map((at, d) =>
    Float64Array.from(sources, (m, row) => at[m] + offsets[row][d]),
  );
  return { sources, uncertainty, coordinates };
}

function drawTruth(seed, { edges, losesRows, error: range, fixed }) {
  const random = new Random(seed, 7);
  const rates = Object.fromEntries(
    Object.entries(PRIORS).map(([key, { shape, rate }]) => [key, fixed?.[key] ?? random.gamma(shape, rate)]),
  );
  const molecules = simulate({ ...PROCESS, ...rates, seed });
  const endChance = random.uniform();
  let error = 0;
  while (!(error > range.least && error < range.most)) error = range.start * Math.exp(range.logSd * random.normal());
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
  const drawOffset = (m, variance = 1) => {
    const own = variance * (random.uniform() < outlierShare ? 8 : 1);
    return Array.from(spreads[m], (spread) => error * Math.sqrt(own * spread) * random.normal());
  };
  const rows = losesRows
    ? drawSeenRows(molecules, edges, endChance, drawOffset, random)
    : drawUncertainRows(molecules, floorLogit, endChance, drawOffset, random);
  // Passing over a replicate for what was observed in it does no harm.
  if (rows.sources.length < 3 || rows.sources.length >= 400) return undefined;
  return {
    rates,
    molecules,
    ...rows,
    endChance,
    spreads,
    scatter: [outlierShare, floorLogit, errorShape, error, unevenShare],
  };
}

/** The model with the error's prior as it was simulated. It takes rows that lie outside the window, as their molecules do not. */
function definitionFor({ coordinates }, error) {
  return {
    ...gaussian,
    prepare(selection, ...rest) {
      const { dataset, settings } = gaussian.prepare({ ...selection, coordinates }, ...rest);
      const molecules = { ...dataset.molecules, errors: [{ axes: [0, 1], ...error }] };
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

async function replicate(truth, seed, { edges, losesRows, error, fixed }, { sampler, sweeps }, pool) {
  const [x, y] = truth.coordinates.map((values) => values.map((value) => Math.min(1, Math.max(0, value))));
  const sources = { kind: "molecules", losesRows };
  const margin = edges === "correct" && { edgeMargin: 0.35 };
  const settings = { ...PROCESS, ...PRIORS, ...fixed, ...margin, edges, sources, rounding: "off" };
  const { chain, state, kernel, problem } = await startChain(
    { x, y, ...(truth.uncertainty && { uncertainty: truth.uncertainty }) },
    { ...settings, sampler, init: "random", seed },
    definitionFor(truth, error),
    pool,
  );
  loadTruth(state, problem.dataset.rows, truth);
  state.refreshFloor();
  const idle = [...(fixed ? ["clusters", ...Object.keys(fixed)] : []), ...(truth.uncertainty ? [] : ["floor"])];
  const measure = () => Object.fromEntries(Object.entries(statistics(state)).filter(([key]) => !idle.includes(key)));
  const before = measure();
  const random = new Random(seed, 8);
  for (let round = 0; kernel.imputer && round < IMPUTING_ROUNDS; round++) {
    drawEvents(state, random);
    kernel.imputer.impute(state, random);
    state.partition.rebuild();
  }
  const draws = [];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    await chain.step();
    await chain.sync();
    draws.push(measure());
  }
  expect(chain.isOnDevice).toBe(pool !== undefined);
  chain.dispose();
  return { truth: before, draws };
}

async function expectJointDistribution(model, lengths, pool) {
  const all = [];
  for (let seed = 1; all.length < Number(process.env.GEWEKE_REPLICATES ?? lengths.replicates); seed++) {
    const truth = drawTruth(seed, model);
    if (truth) all.push(await replicate(truth, seed, model, lengths, pool));
  }
  expect(gewekeFailures(gewekeScores(all))).toEqual([]);
}

it.each([
  ["with uncertainties", BOUNDLESS],
  ["that lose rows at corrected edges", BORDERED],
  ["that lose rows at other edges", UNCORRECTED],
])("sweeps of molecules %s keep the joint distribution", { timeout: 600_000 }, (_, model) =>
  expectJointDistribution(model, ON_CPU),
);

describeOnOneAdapter("sweeps of molecules", (adapter) => {
  it.each([
    ["with uncertainties", BOUNDLESS],
    ["that lose rows at corrected edges", BORDERED],
    ["that lose rows at other edges", UNCORRECTED],
  ])("%s keep the joint distribution", { timeout: 600_000 }, async (_, model) =>
    expectJointDistribution(model, ON_DEVICE, await gpuPool(adapter.gpu, true, { notes: [], warnings: [] })),
  );
});

// Many copies of a tiny case, so far apart that their partitions are independent once the hyperparameters are fixed.
// Each starts from an exact draw, so a move that keeps the posterior keeps every mean, however badly it mixes alone.
import { expect } from "vitest";
import { applyParameters, parametersOf } from "../../src/chain/assemble.ts";
import { Random } from "../../src/math/random.ts";
import { logCorrectionOf } from "../../src/moves/marginals.ts";
import { logPosteriorDensity } from "../../src/process/posterior-density.ts";
import { TEMPLATES } from "../sequences/support.ts";
import { startChain } from "../support/chains.ts";
import { indicators, partitions } from "../support/enumerate.ts";

const POINTS = [
  [0.42, 0.4, 0.5],
  [0.45, 0.44, 0.52],
  [0.5, 0.47, 0.47],
  [0.55, 0.5, 0.55],
  [0.56, 0.56, 0.5],
  [0.47, 0.55, 0.44],
];
const RATES = { weightShape: 3, weightRate: 1 };
const scaleOf = (length, entry) =>
  Array.from({ length }, (_, i) => Array.from({ length }, (_, j) => (i === j ? entry : entry / 5)));

function flat(dimensions, rates) {
  const coords = ["x", "y", "z"].slice(0, dimensions);
  return {
    rows: (copy) =>
      POINTS.map((point) => Object.fromEntries(coords.map((name, d) => [name, point[d] + (d ? 0 : 20 * copy)]))),
    config: (copies) => ({
      coords,
      window: coords.map((_, d) => [0, d ? 1 : 20 * copies]),
      covariance: { dof: 12, scale: scaleOf(dimensions, 0.015) },
      ...rates,
    }),
  };
}

function globe(hasTime, rates) {
  const coords = ["longitude", "latitude", "z"].slice(0, hasTime ? 3 : 2);
  const ranges = [
    [-180, 180],
    [40, 41],
    [0, 1],
  ];
  const scale = [
    [1.5e-2, 0, 0],
    [0, 1.5e-2, 0],
    [0, 0, 1.5e-2],
  ];
  return {
    rows: (copy) =>
      POINTS.map(([x, y, z]) => ({
        longitude: -179 + 0.17 * copy + x / 85,
        latitude: 40.5 + y / 111,
        ...(hasTime && { z }),
      })),
    config: () => ({
      coords,
      window: ranges.slice(0, coords.length),
      covariance: { dof: 12, scale: scale.slice(0, coords.length).map((row) => row.slice(0, coords.length)) },
      ...rates,
    }),
  };
}

/** The first time is far from the window's start, and the last is near its end. */
function decaying({ rows, config }, settings) {
  const times = [4.1, 4.12, 4.6, 6.5, 6.45, 9.9];
  return {
    rows: (copy) => rows(copy).map((row, i) => ({ ...row, time: times[i] })),
    config(copies) {
      const { coords, window, ...others } = config(copies);
      return { ...others, coords, time: "time", window: [...window, [0, 10]], timeShape: "omori", ...settings };
    },
  };
}

function spikes(settings) {
  const [neurons, times] = [
    [1, 2, 3, 3, 1, 2],
    [14.2, 14.7, 15.1, 15.3, 15.9, 15.2],
  ];
  return {
    rows: (copy) => neurons.map((neuron, i) => ({ neuron, time: times[i] + 30 * copy })),
    config: (copies) => ({
      window: [[0, 30 * copies]],
      templates: TEMPLATES,
      background: "uniform",
      ...RATES,
      ...settings,
    }),
  };
}

/** Seven copies to a replicate, so that some tiles hold one pattern and some two, all at the same coordinates. */
function inReplicates({ rows, config }) {
  return {
    rows: (copy) => rows(copy % 7).map((row) => ({ ...row, plot: Math.floor(copy / 7) })),
    config: () => ({ ...config(7), replicate: "plot" }),
  };
}

const round = (type) => ({ type, dof: 6, scale: 0.008 });

export const CASES = {
  "a line": flat(1, { ...RATES, eventRate: 20, backgroundRate: 6 }),
  "a plane": flat(2, { ...RATES, eventRate: 150, backgroundRate: 40 }),
  "a plane without background": flat(2, { weightShape: 30, weightRate: 10, eventRate: 150, backgroundRate: 0 }),
  "a Dirichlet process": flat(2, { prior: "dirichlet-process", weightRate: 0.2, backgroundRate: 0 }),
  "replicates of a plane": inReplicates(flat(2, { ...RATES, eventRate: 150, backgroundRate: 40 })),
  "a volume": flat(3, { ...RATES, eventRate: 900, backgroundRate: 200 }),
  "the globe": globe(false, { ...RATES, eventRate: 150, backgroundRate: 40 }),
  "the globe and a third axis": globe(true, { ...RATES, eventRate: 900, backgroundRate: 200 }),
  "round clusters": flat(2, { ...RATES, eventRate: 150, backgroundRate: 40, covariance: round("isotropic") }),
  "clusters of one shape": flat(3, {
    ...RATES,
    eventRate: 900,
    backgroundRate: 200,
    covariance: { type: "shared", dof: 12, scale: scaleOf(3, 0.015) },
  }),
  "round clusters of one size on the globe": globe(false, {
    ...RATES,
    eventRate: 150,
    backgroundRate: 40,
    covariance: round("shared-isotropic"),
  }),
  aftershocks: decaying(flat(2, { ...RATES, eventRate: 15, backgroundRate: 3 }), {
    omoriDelay: 0.05,
    omoriExponent: 1.2,
  }),
  "slow aftershocks on the globe without background": decaying(
    globe(false, { ...RATES, eventRate: 15, backgroundRate: 0 }),
    {
      omoriDelay: 1e-4,
      omoriExponent: 0.5,
    },
  ),
  "replicates of round aftershocks": inReplicates(
    decaying(flat(2, { ...RATES, eventRate: 15, backgroundRate: 3, covariance: round("isotropic") }), {
      omoriDelay: 0.01,
      omoriExponent: 1,
    }),
  ),
  spikes: spikes({ eventRate: 1.5, backgroundRate: 0.9 }),
  "bursts of spikes": spikes({ eventRate: 1.5, backgroundRate: 0.9, repeats: "on", burstGap: 0.6 }),
  "warped spikes without background": spikes({
    eventRate: 1.5,
    backgroundRate: 0,
    warps: 3,
    maxWarp: 1.6,
    reverse: true,
  }),
};

const SIZE = 6;
/** A right sampler passes this many standard errors in all but one of 150,000 comparisons. */
const ERRORS = 4.5;

/** The first `filled` copies, in a window that has room for `copies`. */
function start({ rows, config }, copies, settings, filled = copies) {
  const data = Array.from({ length: filled }, (_, copy) => rows(copy)).flat();
  const own = config(copies);
  const concentration = own.prior && { concentration: 40 * 20 * copies };
  return startChain(data, { edges: "ignore", repeats: "off", init: "random", ...own, ...concentration, ...settings });
}

/** Every partition of one copy with its probability, from the example's `logDensity` or else from the CPU's model. */
async function enumerated(example, copies) {
  const { state, problem } = await start(example, copies, { backend: "reference" }, 1);
  const all = [...partitions(SIZE, state.background.mass > 0)];
  const logs = all.map((labels) => {
    if (example.logDensity) return example.logDensity(labels);
    state.partition.load(problem.dataset.rows.map((row) => labels[row]));
    const corrections = Array.from({ length: state.partition.slotCount }, (_, slot) => logCorrectionOf(state, slot));
    return corrections.reduce((a, b) => a + b, logPosteriorDensity(state));
  });
  const largest = Math.max(...logs);
  return { all, weights: logs.map((log) => Math.exp(log - largest)), parameters: parametersOf(state) };
}

/**
 * `open(started)` returns a function that makes one move and resolves to the fitted points' labels. The means over
 * `sweeps` moves are compared with the enumeration, and the share of copies that a move changes is returned.
 */
export async function expectInvariance(example, settings, open, { copies = 2000, sweeps = 12 } = {}) {
  const { all, weights, parameters } = await enumerated(example, copies);
  const started = await start(example, copies, settings);
  const { state, problem } = started;
  const { rows } = problem.dataset;
  applyParameters(state, { shared: parameters.shared });
  const random = new Random(5);
  const current = Array.from({ length: copies }, () => all[random.categorical(weights)]);
  const labelOf = (row, own = current[Math.floor(row / SIZE)][row % SIZE]) =>
    own < 0 ? own : row - (row % SIZE) + own;
  state.partition.load(rows.map((row) => labelOf(row)));
  const move = await open(started, random);

  const means = current.map((labels) => indicators(labels).fill(0));
  const before = current.map((labels) => indicators(labels).join());
  const ordered = new Int32Array(rows.length);
  let changed = 0;
  for (let sweep = 0; sweep < sweeps; sweep++) {
    const labels = await move();
    for (let point = 0; point < rows.length; point++) ordered[rows[point]] = labels[point];
    for (let copy = 0; copy < copies; copy++) {
      const values = indicators(ordered.subarray(SIZE * copy, SIZE * (copy + 1)));
      if (sweep === sweeps - 1 && values.join() !== before[copy]) changed++;
      for (let i = 0; i < values.length; i++) means[copy][i] += values[i] / sweeps;
    }
  }
  const total = weights.reduce((a, b) => a + b);
  const exact = means[0].map(() => 0);
  all.forEach((labels, p) => {
    for (const [i, value] of indicators(labels).entries()) exact[i] += (value * weights[p]) / total;
  });
  exact.forEach((expected, i) => {
    const mean = means.reduce((sum, own) => sum + own[i], 0) / copies;
    const variance = means.reduce((sum, own) => sum + (own[i] - mean) ** 2, 0) / (copies - 1);
    // An event too rare to have been seen has no variance, so allow for a few visits.
    const tolerance = ERRORS * Math.sqrt(variance / copies) + 3 / copies;
    expect(Math.abs(mean - expected), `statistic ${i}: ${mean} against ${expected}`).toBeLessThan(tolerance);
  });
  await started.backends.close();
  return changed / copies;
}

// Clusters and steady sources together, against an enumeration of both kinds of event.

import { describe, it } from "vitest";
import { openBackend } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma } from "../../src/math/special.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { logTimeMarginal } from "../omori/support.ts";
import { withRareTurns } from "../parallel/turns.ts";
import { clustersOf, expectMeans, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const DATA = { x: [0.5, 0.56, 0.62, 0.7, 1.3], time: [1, 1.3, 2.6, 1.1, 2.2] };
const WINDOW = [
  [0, 2],
  [0, 3],
];
const CLUSTERS = { eventRate: 0.6, weightShape: 2, weightRate: 1 };
const COVARIANCE = {
  dof: 5,
  scale: [
    [0.05, 0],
    [0, 0.5],
  ],
};
/** The sources' own rate and the even rate are learned. */
const STEADY = { eventRate: { shape: 3, rate: 2 }, weightShape: 1, weightRate: 0.5, dof: 4, scale: 0.04 };
const EVEN = { shape: 2, rate: 8 };

const logBell = (points) => logGaussianMarginal(points, COVARIANCE);

const OMORI = {
  timeShape: "omori",
  time: "time",
  sequenceStarts: "anywhere",
  omoriDelay: 0.3,
  omoriExponent: 1.3,
  covariance: { dof: 4, scale: [[0.05]] },
};
function logOmori(points) {
  const decay = { delay: OMORI.omoriDelay / 3, exponent: OMORI.omoriExponent, start: -0.001 };
  const logTimes = logTimeMarginal(
    points.map(([, time]) => time / 3),
    decay,
    { steps: 120 },
  );
  return (
    logTimes -
    (points.length - 1) * Math.log(3) +
    logGaussianMarginal(
      points.map(([x]) => [x]),
      OMORI.covariance,
    )
  );
}

/** log ∫ r^count exp(-r exposure) Ga(r) dr, up to a constant. */
const logPoisson = ({ shape, rate }, count, exposure) =>
  logGamma(shape + count) - (shape + count) * Math.log(rate + exposure);

/** `durations` has each pattern's, and `plot` each row's pattern. */
function exactMeans(plot, durations, logMarginal) {
  const points = DATA.x.map((x, row) => [x, DATA.time[row]]);
  const isMixed = (rows) => rows.some((row) => plot[row] !== plot[rows[0]]);
  const logCluster = (rows) => logClusterPrior(rows.length, CLUSTERS) + logMarginal(rows.map((row) => points[row]));
  const logSource = (rows) =>
    logClusterPrior(rows.length, { ...STEADY, eventRate: 1 }) +
    logGaussianMarginal(
      rows.map((row) => [DATA.x[row]]),
      { dof: STEADY.dof, scale: [[STEADY.scale]] },
    ) -
    rows.length * Math.log(durations[plot[rows[0]]]);
  const volume = 2 * durations.reduce((a, b) => a + b);
  const exposure = (2 * durations.length) / (1 + STEADY.weightRate);
  let [means, total] = [undefined, 0];
  for (const labels of partitions(points.length, true)) {
    const rest = labels.flatMap((label, row) => (label < 0 ? [row] : []));
    for (const inner of partitions(rest.length, true)) {
      const sources = clustersOf(inner).map((members) => members.map((i) => rest[i]));
      if ([...clustersOf(labels), ...sources].some(isMixed)) continue;
      const logs = [
        ...clustersOf(labels).map(logCluster),
        ...sources.map(logSource),
        logPoisson(STEADY.eventRate, sources.length, exposure),
        logPoisson(EVEN, inner.filter((label) => label < 0).length, volume),
      ];
      const weight = Math.exp(logs.reduce((a, b) => a + b));
      const values = [...indicators(labels), ...[0, 1, 2].map((count) => +(sources.length === count))];
      means = values.map((value, i) => (means?.[i] ?? 0) + weight * value);
      total += weight;
    }
  }
  return means.map((value) => value / total);
}

async function expectExact(
  settings,
  draws,
  { plot = [0, 0, 0, 0, 0], durations = [3], step, logMarginal = logBell } = {},
) {
  const given = { ...CLUSTERS, covariance: COVARIANCE, backgroundRate: EVEN, window: WINDOW, edges: "ignore" };
  const schedule = { warmup: 0, samples: 1, thin: 1e9, seed: 1 };
  const config = { ...given, ...schedule, coords: ["x", "time"], evenAlong: ["time"], ...settings };
  const problem = prepareProblem({ ...DATA, plot }, config);
  const { steady, rows } = problem.dataset;
  const { dof, scale, ...rates } = STEADY;
  // The model's own unit is the window's side.
  const covariance = { ...steady.dataset.covariance, dof, scale: Float64Array.of(scale / 4) };
  const plan = { ...steady, priors: { ...steady.priors, ...rates }, dataset: { ...steady.dataset, covariance } };
  const job = { ...problem, dataset: { ...problem.dataset, steady: plan } };
  const backends = await openBackend(settings.backend ?? "cpu", { pointCount: 5, suitsGpu: true }, problem.remarks);
  const chain = await Chain.start(problem.definition, job, 0, backends);
  const next = async () => {
    await (step ? step(chain) : chain.step());
    await chain.sync();
    const { partition, background } = chain.state;
    const labels = Array.from(rows, (_, row) => partition.labels[rows.indexOf(row)]);
    return [...indicators(labels), ...[0, 1, 2].map((count) => +(background.sources.logWeights.length === count))];
  };
  await expectMeans(next, exactMeans(plot, durations, logMarginal), draws);
  chain.dispose();
  backends.close?.();
}

describe("clusters among steady sources match the enumerated posterior", () => {
  for (const sampler of ["conditional", "collapsed", "parallel", "rjmcmc"]) {
    it(`under ${sampler}`, () => expectExact({ sampler }, 12_000));
  }

  const ownMove =
    (random) =>
    ({ state }) =>
      state.background.move(state, random, { isWarmingUp: false, holdsParameters: false });

  it("under the sources' own move alone, which changes kinds", () =>
    expectExact({}, 80_000, { step: ownMove(new Random(4)) }));

  // Their closed forms are only close, so a change of kind has a second stage.
  it("with Omori clusters", () => expectExact(OMORI, 12_000, { logMarginal: logOmori }));

  it("with Omori clusters, under the sources' own move alone", () =>
    expectExact(OMORI, 80_000, { logMarginal: logOmori, step: ownMove(new Random(4)) }));

  it("in two replicates of unlike length", () => {
    const replicateWindows = { 1: [WINDOW[0], [0, 9]] };
    const settings = { replicate: "plot", replicateWindows };
    return expectExact(settings, 12_000, { plot: [0, 0, 1, 1, 1], durations: [3, 9] });
  });
});

describeOnOneAdapter("clusters among steady sources", () => {
  it("match the enumerated posterior when the host moves them in some sweeps only", { timeout: 300_000 }, () => {
    withRareTurns();
    return expectExact({ sampler: "parallel", backend: "gpu" }, 5000);
  });
});

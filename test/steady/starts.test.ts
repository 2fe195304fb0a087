// Sequences that start where the background is, against an enumeration of both kinds of event.
import { describe, expect, it } from "vitest";
import { columnsOf, etasCatalogue } from "../../bench/support/etas.ts";
import { mean, sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma, logSumExp } from "../../src/math/special.ts";
import { shiftHeads } from "../../src/moves/shift-heads.ts";
import { drawEvents, moveBackground } from "../../src/moves/sweep.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { Cutoffs } from "../../src/process/cutoffs.ts";
import { logTimeMarginal } from "../omori/support.ts";
import { withRareTurns } from "../parallel/turns.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { startWithSources } from "./support.ts";

/** Two quakes tie in time, and one has no magnitude. */
const DATA = { x: [0.5, 0.56, 0.62, 0.7, 1.3], time: [1, 1.3, 2.6, 1, 2.2], mag: [3, 4.6, 3.2, 3.9, Number.NaN] };
const [SIDE, SPAN] = [2, 3];
const CLUSTERS = { eventRate: 0.4, weightShape: 2, weightRate: 1 };
const DECAY = { delay: 0.1, exponent: 1.3, start: -0.001 };
const COVARIANCE = { dof: 4, scale: [[0.05]] };
const STEADY = { eventRate: { shape: 3, rate: 2 }, weightShape: 1, weightRate: 0.5, dof: 4, scale: 0.04 };
const EVEN = { shape: 2, rate: 8 };
const SETTINGS = {
  ...CLUSTERS,
  coords: ["x", "time"],
  time: "time",
  timeShape: "omori",
  omoriDelay: DECAY.delay * SPAN,
  omoriExponent: DECAY.exponent,
  covariance: COVARIANCE,
  evenAlong: ["time"],
  backgroundRate: EVEN,
  window: [
    [0, SIDE],
    [0, SPAN],
  ],
};

const grid = (from, to, count) => Array.from({ length: count }, (_, i) => from + ((to - from) * (i + 0.5)) / count);
const placesOf = (rows) => rows.map((row) => [DATA.x[row]]);
const headOf = (rows) => rows.reduce((a, b) => (DATA.time[b] < DATA.time[a] ? b : a));
const logPoisson = ({ shape, rate }, count, exposure) =>
  logGamma(shape + count) - (shape + count) * Math.log(rate + exposure);

function logCluster(rows) {
  const times = rows.map((row) => DATA.time[row] / SPAN);
  return (
    logClusterPrior(rows.length, CLUSTERS) +
    logTimeMarginal(times, DECAY, { steps: 120 }) -
    (rows.length - 1) * Math.log(SPAN) +
    logGaussianMarginal(placesOf(rows), COVARIANCE)
  );
}

/** Of the independent quakes, with the factor (V / M)^K written as an integral over u. The sources' sizes are geometric. */
function logIndependent(sources, evenCount, headCount) {
  const { weightRate: rate } = STEADY;
  const logAt = (exposure) =>
    sum(sources.map(({ length }) => Math.log(rate) + logGamma(length + 1) - (length + 1) * Math.log(rate + exposure))) +
    logPoisson(STEADY.eventRate, sources.length, (SIDE * exposure) / (rate + exposure)) +
    logPoisson(EVEN, evenCount, exposure * SIDE * SPAN);
  const shape = { dof: STEADY.dof, scale: [[STEADY.scale]] };
  const logPlaces = sum(
    sources.map((rows) => logGaussianMarginal(placesOf(rows), shape) - rows.length * Math.log(SPAN)),
  );
  if (headCount === 0) return logPlaces + logAt(1);
  const logIntegral = logSumExp(grid(-14, 10, 48).map((logU) => headCount * logU + logAt(1 + Math.exp(logU))));
  return logPlaces + logIntegral + Math.log(0.5) + headCount * Math.log(SIDE * SPAN) - logGamma(headCount);
}

/** The heads' magnitudes with their effect integrated out, and its mean. */
function weighMagnitudes(heads) {
  const known = DATA.mag.filter(Number.isFinite);
  const sd = Math.sqrt(mean(known.map((m) => (m - mean(known)) ** 2)));
  const effects = grid(-6 / sd, 6 / sd, 60);
  const tilt = (a, m) => (Number.isNaN(m) ? 1 : Math.exp(a * m) / mean(known.map((other) => Math.exp(a * other))));
  const weights = effects.map((a) =>
    heads.reduce((w, row) => w * tilt(a, DATA.mag[row]), Math.exp(-0.5 * (a * sd) ** 2)),
  );
  return { weight: sum(weights), effect: sum(weights.map((weight, i) => weight * effects[i])) / sum(weights) };
}

const statistics = (labels, sources, effect) => [
  ...indicators(labels),
  ...[0, 1, 2].map((count) => +(sources === count)),
  effect / 4,
];

function exactMeans() {
  let [means, total] = [undefined, 0];
  for (const labels of partitions(DATA.x.length, true)) {
    const clusters = clustersOf(labels);
    const heads = clusters.map(headOf);
    const rest = labels.flatMap((label, row) => (label < 0 || heads.includes(row) ? [row] : []));
    const magnitudes = weighMagnitudes(heads);
    const logClusters = sum(clusters.map(logCluster));
    for (const inner of partitions(rest.length, true)) {
      const sources = clustersOf(inner).map((members) => members.map((i) => rest[i]));
      const evenCount = inner.filter((label) => label < 0).length;
      const weight = magnitudes.weight * Math.exp(logClusters + logIndependent(sources, evenCount, heads.length));
      means = statistics(labels, sources.length, magnitudes.effect).map(
        (value, i) => (means?.[i] ?? 0) + weight * value,
      );
      total += weight;
    }
  }
  return means.map((value) => value / total);
}
const EXACT = exactMeans();

const start = (settings, data = DATA) => startWithSources(data, { ...SETTINGS, ...settings }, STEADY);

async function expectExact(settings, draws, step = (chain) => chain.step()) {
  const { chain, dataset } = await start(settings);
  const next = async () => {
    await step(chain);
    const { partition, background, heads } = chain.state;
    const labels = DATA.x.map((_, row) => partition.labels[dataset.rows.indexOf(row)]);
    return statistics(labels, background.sources.logWeights.length, heads.scalars().magnitudeEffect);
  };
  await expectMeans(next, EXACT, draws);
}

describe("sequences that start where the background is match the enumerated posterior", () => {
  for (const sampler of ["conditional", "collapsed", "parallel"]) {
    it(`under ${sampler}`, () => expectExact({ sampler }, 12_000));
  }

  it("under the conditional sweep and the sources' move, with no other that changes a head", () => {
    const random = new Random(3);
    return expectExact({}, 12_000, async ({ state, kernel: { sampler, backend } }) => {
      state.background.move(state, random, { isWarmingUp: false, holdsParameters: false });
      drawEvents(state, random);
      await sampler.assign(state, random, backend, (await backend.drawParents(state, random.bits(), true)).parents);
      state.partition.rebuild();
    });
  });

  it("under cutoffs that refuse many new clusters", () => {
    const cutoffs = new Cutoffs({ most: 300, power: 1.5, openChance: 0.05 });
    return expectExact({ sampler: "conditional" }, 12_000, (chain) => {
      chain.state.cutoffs = cutoffs;
      return chain.step();
    });
  });

  it("under the moves of clusters, heads and sources alone", () => {
    const random = new Random(4);
    return expectExact({}, 160_000, ({ state, kernel }) => {
      kernel.clusterMoves.run(state, { splitMerge: 0.4, raiseCluster: 0.2 }, random);
      moveBackground(state, random, {});
    });
  });

  it("when heads are looked for only a short way off", () => {
    const random = new Random(5);
    return expectExact({ sampler: "conditional" }, 12_000, async (chain) => {
      await chain.step();
      chain.state.model.radii[0] = 0.01;
      for (let round = 0; round < 10; round++) shiftHeads(chain.state, chain.state.heads, random);
      chain.state.model.gatherRadii();
    });
  });
});

describeOnOneAdapter("sequences that start where the background is", () => {
  // The host moves the sources at some sweeps only. The chain repeats one of the others, under tilts that stay as set.
  it("match the enumerated posterior under fixed tilts", async () => {
    withRareTurns();
    const [tilts, rate, copies] = [[0.3, 4, 0.5, 2, 1.5], 0.25, 40];
    const copied = (values, pitch) => grid(0, copies, copies).flatMap((k) => values.map((value) => value + pitch * k));
    const window = [[0, 200 * copies], SETTINGS.window[1]];
    const { chain, dataset, backends } = await start(
      { sampler: "parallel", backend: "gpu", backgroundRate: rate, window, repeats: "off" },
      { x: copied(DATA.x, 200), time: copied(DATA.time, 0) },
    );
    const { partition, heads } = chain.state;
    const logRates = Float64Array.from(dataset.rows, (row) => Math.log(tilts[row % tilts.length]));
    heads.load(logRates, heads.volume, 0, []);
    const logDensity = (labels) =>
      sum(clustersOf(labels).map((rows) => logCluster(rows) + Math.log(tilts[headOf(rows)]))) +
      labels.filter((label) => label < 0).length * Math.log(rate);
    const next = async () => {
      chain.sweeps = 6;
      await chain.step();
      await chain.sync();
      const each = Array.from({ length: copies }, (_, k) =>
        indicators(tilts.map((_, row) => partition.labels[dataset.rows.indexOf(k * tilts.length + row)])),
      );
      return each[0].map((_, i) => mean(each.map((values) => values[i])));
    };
    for (let sweep = 0; sweep < 60; sweep++) await next();
    await expectMeans(next, enumerate(tilts.length, true, logDensity), 600);
    chain.dispose();
    backends.close?.();
  }, 300_000);
});

describe("where sequences start", () => {
  const { mag, ...quakes } = columnsOf(etasCatalogue(501, true, 50));
  const startsOf = (settings) =>
    prepareProblem({ ...quakes, plot: mag.map((_, row) => row % 2) }, { timeShape: "omori", ...settings }).config
      .sequenceStarts;

  it("is the background, for Omori clusters among steady sources", () => {
    expect(startsOf({})).toBe("background");
    const others = [{ timeShape: "gaussian", time: "time" }, { evenAlong: ["all"] }, { evenAlong: ["x"] }];
    for (const other of [...others, { replicate: "plot" }, { sampler: "rjmcmc" }]) {
      expect(startsOf(other)).toBeUndefined();
    }
  });

  it("cannot be a background that has no sources", () => {
    expect(() => startsOf({ sequenceStarts: "background", evenAlong: ["all"] })).toThrow(/only if it is even in time/);
  });
});

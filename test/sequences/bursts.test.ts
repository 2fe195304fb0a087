import { describe, expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma } from "../../src/math/special.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, expectMeans, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

// Frames of 0.1, and bursts that skip none: one bin for a second spike in the same frame, and one for the next frame.
const FRAME = 0.1;
const DATA = { neuron: [1, 1, 1, 2, 2, 2], time: [14.2, 14.3, 14.4, 14.5, 14.5, 14.9] };
/** For each spike that can follow: the one before it, and the bin of its lag. */
const LINKS = [
  { point: 1, before: 0, bin: 1 },
  { point: 2, before: 1, bin: 1 },
  { point: 4, before: 3, bin: 0 },
];
/** For each neuron and bin, the frames at risk. */
const AT_RISK = [
  [3, 3],
  [3, 2],
];
const TEMPLATES = { type: [1, 1], neuron: [1, 2], weight: [0.6, 0.4], offset: [-0.2, 0.2], width: [0.15, 0.25] };
const RATES = { eventRate: 0.8, weightShape: 3, weightRate: 1, backgroundRate: 1.5 };
const CONFIG = { ...RATES, window: [[0, 30]], edges: "ignore", templates: TEMPLATES, burstGap: FRAME };

function clusterDensity(points) {
  let total = 0;
  for (let time = 12; time < 17; time += 0.02) {
    total += points.reduce((product, point) => {
      const row = DATA.neuron[point] - 1;
      const z = (DATA.time[point] - time - TEMPLATES.offset[row]) / TEMPLATES.width[row];
      return (
        (product * TEMPLATES.weight[row] * Math.exp((-z * z) / 2)) / (TEMPLATES.width[row] * Math.sqrt(2 * Math.PI))
      );
    }, 0.02);
  }
  return total;
}

/** The followers' density: exponential burstinesses in closed form, and on a grid the roots of the Ga(1/2, 1) hazards. */
function followerDensity(links) {
  let total = 0;
  for (let a = 0.01; a < 4; a += 0.02) {
    for (let b = 0.01; b < 4; b += 0.02) {
      const chances = [a * a, b * b];
      let term = links.reduce(
        (product, { bin }) => (product * chances[bin]) / FRAME,
        Math.exp(-chances[0] - chances[1]),
      );
      for (const [row, frames] of AT_RISK.entries()) {
        const count = links.filter(({ point }) => DATA.neuron[point] === row + 1).length;
        term *= Math.exp(logGamma(1 + count)) / (1 + frames[0] * chances[0] + frames[1] * chances[1]) ** (1 + count);
      }
      total += term;
    }
  }
  return total;
}

/** The means of the partition's indicators, with followers under their sources' labels, and of who follows. */
function enumerateBursts() {
  const means = [];
  let total = 0;
  for (let choice = 0; choice < 2 ** LINKS.length; choice++) {
    const links = LINKS.filter((_, i) => (choice >> i) & 1);
    const sources = [...DATA.time.keys()].filter((point) => !links.some((link) => link.point === point));
    const ofFollowers = followerDensity(links);
    for (const own of partitions(sources.length, true)) {
      const background = sources.filter((_, i) => own[i] < 0);
      const ofFirst = background.filter((point) => DATA.neuron[point] === 1).length;
      const logShares =
        logGamma(1 + ofFirst) + logGamma(1 + background.length - ofFirst) - logGamma(2 + background.length);
      const weight = clustersOf(own).reduce(
        (product, members) =>
          product * Math.exp(logClusterPrior(members.length, RATES)) * clusterDensity(members.map((i) => sources[i])),
        ofFollowers * RATES.backgroundRate ** background.length * Math.exp(logShares),
      );
      const labels = DATA.time.map((_, point) => own[sources.indexOf(point)]);
      for (const { point, before } of links) labels[point] = labels[before];
      total += weight;
      [...indicators(labels), ...LINKS.map((link) => +links.includes(link))].forEach((value, i) => {
        means[i] = (means[i] ?? 0) + value * weight;
      });
    }
  }
  return means.map((value) => value / total);
}

describe("the enumerated posterior of sequences and bursts on frames", { timeout: 120_000 }, () => {
  const exact = enumerateBursts();

  it.each(["collapsed", "conditional", "rjmcmc", "parallel"])("is matched by %s", async (sampler) => {
    const { chain, state, problem, backends } = await startChain(DATA, { ...CONFIG, sampler });
    const { rows } = problem.dataset;
    const { followers } = state.model;
    const random = new Random(1);
    const next = async () => {
      await chain.step();
      state.drawRepeats(random);
      const labels = followers.inherit(state.partition.labels);
      const ordered = DATA.time.map((_, row) => labels[rows.indexOf(row)]);
      return [...indicators(ordered), ...LINKS.map(({ point }) => followers.follows[rows.indexOf(point)])];
    };
    await expectMeans(next, exact, 12_000);
    chain.dispose();
    await backends.close();
  });

  describeOnOneAdapter("is matched by parallel", (adapter) => {
    it("in the labels, the background's share and the number of bursts that the device reports", {
      timeout: 900_000,
    }, async () => {
      const pool = await gpuPool(adapter.gpu, true, { notes: [], warnings: [] });
      const config = { ...CONFIG, sampler: "parallel", thin: 1, saveDraws: true };
      const { chain, problem } = await startChain(DATA, config, undefined, pool);
      const { rows, count } = problem.dataset;
      const next = async () => {
        await chain.step();
        const labels = chain.recorder.labels.pop();
        expect(chain.trace.backgroundShare.at(-1)).toBe(labels.filter((label) => label < 0).length / count);
        const ordered = DATA.time.map((_, row) => labels[rows.indexOf(row)]);
        return [...indicators(ordered), (count - chain.trace.sources.at(-1)) / LINKS.length];
      };
      await expectMeans(next, [...exact.slice(0, -LINKS.length), mean(exact.slice(-LINKS.length))], 6000, 0.025);
      expect(chain.isOnDevice).toBe(true);
      chain.dispose();
    });
  });
});

describe("the lags within neurons", () => {
  const prepare = (time, settings) =>
    prepareProblem({ neuron: time.map(() => 1), time }, { sequenceLength: 1, burstGap: 0.5, ...settings }).dataset;
  const total = (values) => values.reduce((a, b) => a + b);

  it("end at a gap in the window", () => {
    const window = [
      [0, 2],
      [2.1, 9],
    ];
    const { bursts, resolution } = prepare([1.9, 2.2, 2.201], { window });
    expect([...bursts.previous].filter((before) => before >= 0)).toHaveLength(1);
    expect(total(bursts.exposures)).toBeCloseTo(0.1 + 0.001 + 0.5 + 3 * resolution, 2);
  });

  it("never join a fitted spike to a held-out one", () => {
    const time = Array.from({ length: 400 }, (_, i) => 0.25 * i + 0.001 * (i % 7));
    const { bursts, count, rows, domain, resolution } = prepare(time, { holdOut: { share: 0.2 }, screen: false });
    expect(rows.length - count).toBeGreaterThan(20);
    bursts.previous.forEach((before, point) => {
      if (before >= 0) expect(before < count).toBe(point < count);
    });
    expect(total(bursts.heldOutExposures)).toBeGreaterThan(0.15 * (rows.length - count));
    expect(total(bursts.exposures)).toBeLessThan(domain.observedVolume + count * resolution);
  });
});

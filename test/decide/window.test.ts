// Windows of several parts: separate plots, tight groups far away, and recordings with a pause after every trial.
import { describe, expect, it } from "vitest";
import { chooseWindow } from "../../src/decide/window/choose.ts";
import { fit } from "../../src/fit/fit.ts";
import { indices } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { simulateFromFit } from "../../src/predict/simulate.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { createBackground } from "../../src/process/backgrounds/plan.ts";
import { volumeWithin } from "../../src/process/regions/window.ts";
import { pattern, poissonSpikes, slanted } from "../regions/patterns.ts";
import { evidenceOf } from "../support/results.ts";

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);
const SHORT = { chains: 1, warmup: 150, samples: 100 };

/** Patterns of the unit square, each moved to its place. */
function joined(...placed) {
  return {
    x: placed.flatMap(([{ x }, east]) => x.map((value) => value + east)),
    y: placed.flatMap(([{ y }, , north]) => y.map((value) => value + north)),
  };
}
const partsOf = (...input) => prepareProblem(...input).dataset.domain.gaps?.polygon?.length ?? 1;
const site = (seed, background = 60) => pattern({ seed, background, clusters: 4, size: 25 });
function group(seed, size) {
  const { x, y } = pattern({ seed, clusters: 1, size: 3 * size, clips: false });
  return { x: x.slice(0, size), y: y.slice(0, size) };
}

describe("separate plots", () => {
  it.each([
    ["two clustered plots", 2, (seed) => joined([site(seed), 0, 0], [site(seed + 50), 20, 15])],
    ["three plots in a row", 3, (seed) => joined(...[0, 1, 2].map((k) => [site(seed + 50 * k), 2 * k, 0]))],
    [
      "two even plots",
      2,
      (seed) => joined(...[0, 1].map((k) => [pattern({ seed: seed + 50 * k, background: 200 }), 0, 3 * k])),
    ],
  ])("%s are found", (_, count, draw) => {
    expect(SEEDS.filter((seed) => partsOf(draw(seed)) === count).length).toBeGreaterThanOrEqual(18);
    expect(partsOf(draw(1), { readerVersion: 2 })).toBe(1);
  });

  it("are seldom seen in the gaps that a few clusters leave on a thin background", () => {
    const seeds = Array.from({ length: 150 }, (_, i) => 101 + i);
    const isCut = (seed) => {
      const { x, y } = simulate({ eventRate: 10, backgroundRate: 30, covariance: { dof: 5, scale: 0.004 }, seed });
      return partsOf({ x, y }, { repeats: "off" }) > 1;
    };
    expect(seeds.filter(isCut).length).toBeLessThanOrEqual(2);
  });

  it("keep their background, and a check compares them", async () => {
    const { summary } = await fit(joined([site(1), 0, 0], [site(2), 20, 15]), SHORT);
    expect(evidenceOf(summary)).toMatch(/2 separate plots/);
    expect(Math.abs(summary.estimate.backgroundPoints - 120)).toBeLessThan(15);
    expect(summary.checks).toContainEqual(expect.objectContaining({ name: "even background", passed: true }));
  });

  it("are found on the globe, across the date line", () => {
    const { x, y } = joined([site(1), 0, 0], [site(2), 5, 3]);
    const { dataset } = prepareProblem({ lon: x.map((east) => ((east + 357) % 360) - 180), lat: y });
    expect([dataset.count, dataset.domain.gaps.polygon.length]).toEqual([x.length, 2]);
    expect(volumeWithin(dataset.domain) / 111.2 ** 2).toBeCloseTo(2, 0);
  });

  const disc = (seed) => pattern({ seed, background: 100, inside: (x, y) => Math.hypot(x - 0.5, y - 0.5) < 0.5 });
  it.each([
    ["two Gaussian clusters", (seed) => pattern({ seed, clusters: 2, size: 60, width: 0.02, clips: false })],
    ["five Gaussian clusters", (seed) => pattern({ seed, clusters: 5, size: 80, width: 0.03, clips: false })],
    ["evenly filled discs", (seed) => joined([disc(seed), 0, 0], [disc(seed + 50), 5, 3])],
    ["the stretches of a transect", (seed) => slanted(pattern({ seed, background: 600 }), 0, 1000, 20)],
    ["the halves of a plot with a thin background", (seed) => site(seed, 15)],
  ])("%s are no plots", (_, draw) => {
    expect(SEEDS.filter((seed) => partsOf(draw(seed)) > 1).length).toBeLessThanOrEqual(1);
  });
});

describe("a tight group far from the rest", () => {
  const plot = pattern({ background: 100, clusters: 35 });

  it.each([9, 60])("of %i rows is kept, in a part of its own", (size) => {
    const data = joined([plot, 0, 0], [group(3, size), 4, 0]);
    const { dataset } = prepareProblem(data);
    expect([dataset.count, dataset.domain.gaps.polygon.length]).toEqual([data.x.length, 2]);
    expect(volumeWithin(dataset.domain)).toBeLessThan(1.1);
  });

  it("comes out as a cluster, and a stray beside it is still left out", async () => {
    const data = joined([plot, 0, 0], [{ x: [0], y: [0] }, -99, 0], [group(3, 9), 4, 0]);
    const { points, summary } = await fit(data, { chains: 1, warmup: 60, samples: 30 });
    const labels = [...points.cluster.slice(plot.x.length + 1)];
    const clustered = labels.filter((label) => label > 0);
    expect(clustered.length).toBeGreaterThan(labels.length / 2);
    expect([new Set(clustered).size, summary.rows.leftOut[0].count]).toEqual([1, 1]);
    expect(prepareProblem(data, { readerVersion: 2 }).dataset.count).toBe(plot.x.length);
  });

  it.each([
    ["clusters that are far larger", { background: 300, clusters: 12, size: 60 }],
    ["no cluster", { background: 600 }],
  ])("is a cluster beside a plot with %s", async (_, rest) => {
    const own = pattern({ seed: 2, ...rest });
    const result = await fit(joined([own, 0, 0], [group(4, 6), 4, 0]), { chains: 1, warmup: 60, samples: 30 });
    const labels = new Set(result.points.cluster.slice(own.x.length));
    expect([labels.size, labels.has(0)]).toEqual([1, false]);
    expect(Math.abs(result.summary.posterior.backgroundRate.mean / rest.background - 1)).toBeLessThan(0.1);
    const { x, cluster } = simulateFromFit(result);
    const background = x.filter((_, row) => cluster[row] === 0);
    expect(Math.max(...background)).toBeLessThan(2);
    expect(Math.abs(background.length / rest.background - 1)).toBeLessThan(0.25);
  });

  it("keeps its background if it is no denser than the plot's", () => {
    const hasBare = (seed) => {
      const small = slanted(pattern({ seed: seed + 50, background: 20 }), 0, 0.2, 0.2);
      return prepareProblem(joined([pattern({ seed, background: 500 }), 0, 0], [small, 4, 0])).config.background.bare;
    };
    expect(SEEDS.filter(hasBare)).toEqual([]);
  });

  it("is bare of background on the globe, across the date line", () => {
    const { x, y } = joined([plot, 0, 0], [group(3, 9), 4, 0]);
    const { dataset } = prepareProblem({ lon: x.map((east) => ((east + 357) % 360) - 180), lat: y });
    const { logRates } = createBackground(dataset, 1);
    const bare = [...dataset.rows].filter((_, point) => logRates[point] < 0);
    expect([bare.length, Math.min(...bare)]).toEqual([9, plot.x.length]);
  });

  it("is no code for a missing value, nor rows with swapped coordinates", () => {
    const { x, y } = pattern({ seed: 5, background: 8 });
    for (const far of [
      { x: x.map(() => -9), y: y.map((value) => value / 100) },
      { x, y },
    ]) {
      expect(prepareProblem(joined([plot, 0, 0], [far, 7, 7])).dataset.count).toBe(plot.x.length);
    }
  });
});

describe("short trials", () => {
  function stretchesIn({ neuron, time }) {
    const marks = { labels: Array.from({ length: 11 }, String), codes: Int32Array.from(neuron) };
    const selection = { axes: [{ name: "time", kind: "number" }], coordinates: [Float64Array.from(time)], marks };
    return chooseWindow({}, selection, indices(time.length), { remote: [] }).window.length;
  }

  /** 30 stretches of about 25 spikes, and nothing between them. */
  function stretches(seed, pause, place) {
    const random = new Random(seed);
    const data = { neuron: [], time: [] };
    for (let k = 0, start = 0; k < 30; k++, start += 1 + pause(random)) {
      for (let left = random.poisson(25); left > 0; left--) {
        data.neuron.push(1 + random.integer(10));
        data.time.push(start + place(random, data.neuron.at(-1)));
      }
    }
    return data;
  }

  it.each([
    ["a fixed pause", () => 5],
    ["a pause that varies", (random) => 2 + 4 * random.uniform()],
  ])("are found with %s", (_, pause) => {
    const counts = SEEDS.map((seed) => stretchesIn(stretches(seed, pause, (random) => random.uniform())));
    expect(counts.filter((count) => count === 30).length).toBeGreaterThanOrEqual(18);
  });

  it.each([
    ["bursts of all neurons", () => 5, (random) => 0.2 * random.normal()],
    ["sequences that a stimulus evokes", () => 5, (random, neuron) => (neuron + random.uniform()) / 10],
    ["events at random times", (random) => 5 * random.gamma(1), (random) => random.uniform()],
  ])("are not %s", (_, pause, place) => {
    expect(SEEDS.filter((seed) => stretchesIn(stretches(seed, pause, place)) > 1).length).toBeLessThanOrEqual(1);
  });

  it("hold no sequences and no bursts where neurons fire at random", async () => {
    const data = poissonSpikes({ duration: 90, highest: 3, rate: (time) => (time % 6 < 1 ? 3 : 0) });
    const { summary, config } = await fit(data, SHORT);
    expect([summary.estimate.clusters, config.repeats, config.window.length]).toEqual([0, "off", 15]);
    expect(prepareProblem(data, { readerVersion: 2 }).config.window).toHaveLength(1);
  });
});

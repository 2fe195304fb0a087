// A background of steady sources: what is decided, what it promises to the chain, and what it does to fits.
import { describe, expect, it, vi } from "vitest";
import { columnsOf, etasCatalogue } from "../../bench/support/etas.ts";
import { Chain } from "../../src/chain/chain.ts";
import { fit } from "../../src/fit/fit.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { logSumExp } from "../../src/math/special.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { simulateFromFit } from "../../src/predict/simulate.ts";
import { emptyBackground } from "../../src/predict/stored-fit.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { resultFiles, resultNames } from "../../src/results/files.ts";
import { runTo, startChain } from "../support/chains.ts";

const QUAKES = etasCatalogue(501, true, 150);
const OMORI = { time: "time", timeShape: "omori", backend: "cpu" };
const SHORT = { chains: 1, warmup: 100, samples: 80, threads: 1, seed: 1 };

describe("the axes along which the background is even", () => {
  const evenAlong = (settings) => prepareProblem(columnsOf(QUAKES), settings).config.evenAlong;

  it("are the time, where there is one and the background is left open", () => {
    expect(evenAlong({ time: "time" })).toEqual(["time"]);
    expect(evenAlong({ coords: ["x", "y"] })).toBeUndefined();
    expect(evenAlong({ time: "time", background: "uniform" })).toBeUndefined();
    expect(evenAlong({ time: "time", backgroundRate: 0 })).toBeUndefined();
  });

  it("are the time under a trend in space, and none under a trend in time", () => {
    const random = new Random(1);
    const draw = (power) => Array.from({ length: 3000 }, () => (0.3 + random.uniform()) ** power);
    const configOf = (x, time) => prepareProblem({ x, y: draw(1), time }, { time: "time" }).config;
    expect(configOf(draw(0.4), draw(1)).evenAlong).toEqual(["time"]);
    expect(configOf(draw(1), draw(0.4)).background).toMatchObject({ type: "smooth" });
  });

  it("are all of them in the runs of earlier releases", () => {
    for (const version of [1, 2]) {
      const { dataset } = prepareProblem(columnsOf(QUAKES), settingsOfFormat(version, { ...OMORI, model: "gaussian" }));
      expect(dataset.steady).toBeUndefined();
    }
  });

  it("must be coordinates, and leave the background's shape open", () => {
    expect(() => evenAlong({ evenAlong: ["mag"] })).toThrow(/names "mag", but the coordinates are x, y/);
    expect(() => evenAlong({ evenAlong: ["x"], background: "smooth" })).toThrow(/another shape of background/);
  });
});

describe("the span of steady sources", () => {
  const SIDE = [0, 1];
  const random = new Random(1);
  const even = Array.from({ length: 300 }, () => [random.uniform(), random.uniform(), random.uniform()]);
  const clustered = Array.from({ length: 12 }, () => [0, 0, 0].map(() => 0.2 + 0.6 * random.uniform())).flatMap(
    (centre) => Array.from({ length: 10 }, () => centre.map((at, d) => at + (d < 2 ? 0.03 : 0.06) * random.normal())),
  );
  const rows = [...even, ...clustered];
  const data = Object.fromEntries(["x", "y", "time"].map((name, d) => [name, rows.map((row) => row[d])]));
  const given = { time: "time", evenAlong: ["time"], edges: "ignore", outside: "drop", window: [[0, 2], SIDE, SIDE] };
  const hide = (x, time) => ({ ranges: [x, SIDE, time], scored: false });
  const east = hide([1, 2], SIDE);

  it.for([
    ["a place", { masks: [east] }, 1],
    ["a place for nearly all the time", { masks: [hide([1, 2], [0.01, 1])] }, 1],
    ["a time", { masks: [hide([0, 2], [0, 0.25])] }, 0.75],
    ["a place, and a time in two parts", { masks: [east, hide([0, 0.5], [0, 0.25]), hide([0.5, 1], [0, 0.25])] }, 0.75],
    ["a place, and specks", { masks: [east], holdOut: { share: 0.2 } }, 0.8],
    ["whole places in patches", { holdOut: { share: 0.2, patch: [0.1, 0.1, 1] } }, 1],
  ])("is the time that is observed where the rows are, without %s", ([, settings, span]) => {
    expect(prepareProblem(data, { ...given, ...settings }).dataset.steady.spans[0]).toBeCloseTo(span, 9);
  });

  it("leaves the clusters to be found when half of the map is masked", async () => {
    const { summary } = await fit(data, { ...given, ...SHORT, masks: [east] });
    expect(summary.estimate.clusters).toBeGreaterThanOrEqual(9);
  });
});

describe("a chain with steady sources", () => {
  it("counts those of a polygon on its area", async () => {
    const polygon = {
      type: "Polygon",
      coordinates: [
        [
          [0, 0],
          [200, 0],
          [0, 200],
          [0, 0],
        ],
      ],
    };
    const settings = { time: "time", evenAlong: ["time"], window: { polygon }, outside: "drop" };
    const { state } = await startChain(columnsOf(QUAKES), settings);
    expect(state.background.sources.state.prior.volume).toBeCloseTo(20_000, 6);
  });

  it("goes on from a snapshot as if it had not stopped", async () => {
    const { chain, problem, backends } = await startChain(columnsOf(QUAKES), { ...OMORI, warmup: 12 });
    const saved = structuredClone((await runTo(chain, 8)).snapshot());
    const again = await Chain.restore(problem.definition, problem, saved, backends);
    await runTo(chain, 16);
    expect(chain.state.background.sources.logWeights.length).toBeGreaterThan(0);
    expect((await runTo(again, 16)).snapshot()).toEqual(chain.snapshot());
  });

  it("gives each point the intensity of all its sources, less their discounts", async () => {
    const { chain, state } = await startChain(columnsOf(QUAKES), { ...OMORI, warmup: 30 });
    await runTo(chain, 30);
    const { logRates, logWeights, state: own, fromOwn, logSpans } = state.background.sources;
    expect(logWeights.length).toBeGreaterThan(1);
    fromOwn.forEach((other, point) => {
      const terms = logWeights.map((_, slot) => own.logWeights[slot] + own.logLikelihood(slot, point));
      const logSum = logSumExp([own.background.logRates[0], ...terms]);
      expect(Math.abs(logRates[other] + logSpans[0] - logSum)).toBeLessThan(2e-5);
    });
  });

  it("draws the same labels whether or not the backend sums the terms of new clusters", async () => {
    const start = () => startChain(columnsOf(QUAKES), { ...OMORI, warmup: 20 });
    const [summed, plain] = [await start(), await start()];
    const sums = vi.spyOn(summed.kernel.backend, "sumTerms");
    vi.spyOn(plain.kernel.backend, "sumTerms").mockReturnValue(undefined);
    await runTo(summed.chain, 20);
    await runTo(plain.chain, 20);
    expect(sums.mock.results.filter(({ value }) => value).length).toBeGreaterThan(100);
    expect(summed.labels()).toEqual(plain.labels());
  });

  it("draws as many background points in a part of the window as its intensity says, gaps or not", async () => {
    const window = {
      intervals: [
        [0, 500],
        [1000, 1500],
      ],
      ranges: [
        [0, 200],
        [0, 200],
      ],
    };
    const settings = { time: "time", window, outside: "drop", warmup: 20 };
    const { chain, state, problem } = await startChain(columnsOf(QUAKES), settings);
    await runTo(chain, 20);
    const whole = emptyBackground(problem.dataset);
    whole.load(state.background.save());
    const [random, position, draws] = [new Random(2), new Float64Array(3), 70_000];
    const rates = Array.from({ length: draws }, () => {
      position.set([50 + 50 * random.uniform(), 50 + 100 * random.uniform(), 500 * random.uniform()]);
      return 50 * 100 * 500 * whole.rateAt(position, 0);
    });
    const expected = mean(rates);
    const error = Math.sqrt(mean(rates.map((rate) => (rate - expected) ** 2)) / draws);
    // A background that skips the gaps is drawn from as often as if they had its mean rate.
    for (const [background, mass] of [
      [state.background, 1.5 * state.background.mass],
      [whole, whole.mass],
    ]) {
      let count = 0;
      for (let draw = 0; draw < draws; draw++) {
        background.drawPosition(random, position);
        const [x, y, time] = position;
        if (x > 50 && x < 100 && y > 50 && y < 150 && time < 500) count++;
      }
      const tolerance = 4 * Math.hypot(error, (mass * Math.sqrt(count)) / draws);
      expect(Math.abs((mass * count) / draws - expected)).toBeLessThan(tolerance);
      expect(tolerance).toBeLessThan(0.2 * expected);
    }
  });

  it("ends alike from a start with every quake steady and from one with faults made of clusters", async () => {
    const start = (settings) => startChain(columnsOf(QUAKES), { ...OMORI, warmup: 100, ...settings });
    const shareOf = ({ state: { partition } }) =>
      1 - mean(partition.labels.map((label) => +(label >= 0))) + partition.clusterCount / QUAKES.length;
    const [steady, clustered, even] = [await start({}), await start({}), await start({ evenAlong: ["all"] })];
    const random = new Random(3);
    steady.state.partition.load(steady.state.partition.labels.fill(-1));
    const { eventRate } = steady.state.prior.rates;
    steady.state.prior.rates.eventRate = 1e-300;
    for (let i = 0; i < 40; i++)
      steady.state.background.move(steady.state, random, { isWarmingUp: true, holdsParameters: false });
    steady.state.prior.rates.eventRate = eventRate;
    steady.state.refreshFloor();
    await runTo(even.chain, 20);
    while (shareOf(even) >= 0.3 && even.chain.isWarmingUp) await even.chain.step();
    clustered.state.background.load(even.state.background.save());
    clustered.state.model.loadShared(even.state.model.saveShared());
    clustered.state.prior.rates = { ...even.state.prior.rates };
    clustered.state.partition.load(even.state.partition.labels);
    clustered.state.refreshFloor();
    expect(shareOf(steady) - shareOf(clustered)).toBeGreaterThan(0.7);
    const ends = [];
    for (const run of [steady, clustered]) {
      const shares = [];
      for (let sweeps = 120; sweeps < 200; sweeps++)
        shares.push(shareOf({ state: (await runTo(run.chain, sweeps)).state }));
      ends.push(mean(shares));
    }
    expect(Math.abs(ends[0] - ends[1])).toBeLessThan(0.05);
  });
});

describe("a fit with steady sources", () => {
  it("declusters quakes on faults, and writes the catalogue", async () => {
    const result = await fit(columnsOf(QUAKES), { ...OMORI, ...SHORT });
    const probabilities = Array.from(result.points.independentProbability);
    expect(Math.abs(mean(probabilities) - mean(QUAKES.map(({ isIndependent }) => +isIndependent)))).toBeLessThan(0.1);
    expect(mean(QUAKES.map(({ isIndependent }, row) => +(probabilities[row] > 0.5 === isIndependent)))).toBeGreaterThan(
      0.85,
    );
    const { clusters, backgroundShare } = result.trace;
    expect(mean(probabilities)).toBeCloseTo(mean(backgroundShare) + mean(clusters) / QUAKES.length, 5);
    const file = resultFiles(result).find(({ name }) => name === "declustered.csv");
    const lines = [...file.chunks()].join("").trim().split("\n");
    expect(lines[0]).toBe("x,y,time,mag,independent_probability");
    expect(lines.slice(1).map((line) => Number(line.split(",")[2]))).toEqual(
      QUAKES.filter((_, row) => probabilities[row] > 0.5).map(({ time }) => time),
    );
    expect(resultNames(result.problem)).toContain("declustered.csv");

    // The faults cover a small part of the map, and a simulation starts its sequences on them.
    const { x, y, cluster } = simulateFromFit(result);
    const isOnFault = (row) => QUAKES.filter((quake) => Math.hypot(quake.x - x[row], quake.y - y[row]) < 6).length > 2;
    const clustered = [...cluster.keys()].filter((row) => cluster[row] > 0);
    expect(mean(clustered.map((row) => +isOnFault(row)))).toBeGreaterThan(0.5);
  });

  it.for(["omori", "gaussian"])("finds no %s cluster on faults without aftershocks", async (timeShape) => {
    const settings = { ...OMORI, ...SHORT, chains: 4, samples: 200, timeShape };
    const { summary } = await fit(columnsOf(etasCatalogue(502, false, 200)), settings);
    expect(summary.estimate.clusters).toBe(0);
    expect(summary.checks.find(({ name }) => name === "even background").passed).toBe(true);
  });

  it("finds the black spots and not the towns, given a greatest width", async () => {
    const random = new Random(6);
    const blob = (count, x, y, sd) =>
      Array.from({ length: count }, () => [x + sd * random.normal(), y + sd * random.normal()]);
    const spots = [
      [30, 30],
      [33, 27],
      [70, 62],
      [15, 80],
      [55, 45],
    ];
    const towns = [...blob(300, 30, 30, 5), ...blob(200, 70, 60, 3), ...blob(60, 80, 20, 1.5)];
    const places = [...spots.flatMap(([x, y]) => blob(20, x, y, 0.15)), ...towns];
    const fitOf = (rows, settings) =>
      fit({ x: rows.map(([x]) => x), y: rows.map(([, y]) => y) }, { ...SHORT, maxWidth: 0.5, ...settings });
    for (const settings of [{}, { background: "uniform" }]) {
      const { events, points } = await fitOf(places, settings);
      expect(Math.max(...events.sd_x, ...events.sd_y)).toBeLessThan(0.5);
      expect(mean(points.cluster.subarray(0, 100).map(Math.sign))).toBeGreaterThan(0.9);
      if (!settings.background) expect(events.size).toHaveLength(5);
    }
    expect((await fitOf(towns, {})).summary.estimate.clusters).toBe(0);
  });

  it("tells a cluster of stars from a field that is even on the sky alone", async () => {
    const random = new Random(5);
    const stars = Array.from({ length: 340 }, (_, star) =>
      star < 40
        ? [0.5 + 0.05 * random.normal(), 0.5 + 0.05 * random.normal(), 2 + 0.1 * random.normal()]
        : [random.uniform(), random.uniform(), random.gamma(2, 1)],
    );
    const data = Object.fromEntries(["u", "v", "motion"].map((name, d) => [name, stars.map((star) => star[d])]));
    const { events } = await fit(data, { ...SHORT, coords: Object.keys(data), evenAlong: ["u", "v"] });
    expect(events.size).toHaveLength(1);
    expect(Math.abs(events.size[0] - 40)).toBeLessThan(6);
  });
});

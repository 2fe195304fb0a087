import { describe, expect, it } from "vitest";
import { fit, InputError, LiveChain, simulate } from "../../src/index.ts";
import { mean } from "../../src/math/arrays.ts";

const SHORT = { warmup: 40, samples: 6, thin: 2, backend: "cpu" };
const DATA = {
  gaussian: simulate({ eventRate: 6, backgroundRate: 60 }),
  sequences: simulate({ model: "sequences", neurons: 20, duration: 10, eventRate: 1, backgroundRate: 10 }),
  documents: simulate({ model: "documents", documents: 150, authors: 5, words: 200, documentLength: 10 }),
};

describe("a live chain", () => {
  const cases = Object.keys(DATA).flatMap((model) =>
    ["conditional", "collapsed", "rjmcmc"].map((sampler) => [model, { sampler }]),
  );
  const unitSquare = [
    [0, 1],
    [0, 1],
  ];
  cases.push(["sequences", { repeats: "on", burstGap: 0.05 }]);
  cases.push(["gaussian", { window: unitSquare, edges: "correct" }], ["gaussian", { prior: "dirichlet-process" }]);

  cases.push(["gaussian", { tails: "heavy" }]);

  it.each(cases)("repeats fit on %s with %j, although it is looked at", async (model, settings) => {
    const live = new LiveChain(DATA[model], { ...SHORT, ...settings, samples: 1000 });
    expect(live.config.model).toBe(model);
    await live.start();
    while (live.keptDraws < SHORT.samples) {
      const { labels, sizes, scalars } = live.draw();
      expect(sizes).toEqual(sizes.map((_, k) => labels.filter((label) => label === k + 1).length));
      expect([scalars.clusters, live.clusterCount]).toEqual([sizes.length, sizes.length]);
      await live.step();
      if (live.keptDraws > 0) live.result();
    }
    const result = live.result();
    await live.close();
    const whole = await fit(DATA[model], result.config);
    expect(result.trace).toEqual(whole.trace);
    expect(result.points).toEqual(whole.points);
  });

  it("gives labels in the table's order, with the shapes of their clusters", async () => {
    const live = new LiveChain(DATA.gaussian, SHORT);
    await live.start({ search: false });
    expect(new Set(live.draw().labels)).toEqual(new Set([0]));
    while (live.keptDraws === 0) await live.step();
    const { labels, events } = live.draw();
    const [x] = live.points().coordinates;
    const members = x.filter((_, row) => labels[row] === 1);
    const mean = members.reduce((a, b) => a + b) / members.length;
    expect(members.length).toBeGreaterThan(15);
    expect(events.sd_x[0]).toBeLessThan(0.05);
    expect(Math.abs(mean - events.x[0])).toBeLessThan((4 * events.sd_x[0]) / Math.sqrt(members.length));
  });

  it.each([
    ["molecules", { repeats: "on", eventRate: 4, backgroundRate: 30, seed: 2 }, {}],
    [
      "bursts",
      { model: "sequences", neurons: 20, duration: 20, eventRate: 0.6, backgroundRate: 10, types: 1, repeats: "on" },
      { types: 1 },
    ],
  ])("labels every row of its %s, as the kept draws do", async (_, simulated, settings) => {
    const { cluster: __, source: ___, ...data } = simulate(simulated);
    const live = new LiveChain(data, { ...SHORT, ...settings, thin: 1, saveDraws: true });
    expect(live.config.repeats).toBe("on");
    await live.start();
    const seen = [];
    while (live.keptDraws < 30) {
      await live.step();
      if (live.keptDraws > 0) seen.push(live.draw());
    }
    // A draw is kept part of the way through a sweep, so only the averages agree.
    const result = live.result();
    const shareIn = (draws) => mean(draws.map(({ labels }) => mean(Array.from(labels, (label) => +(label === 0)))));
    expect(shareIn(seen)).toBeCloseTo(shareIn([...result.draws()]), 1);
    expect(mean(seen.map(({ scalars }) => scalars.backgroundShare))).toBeCloseTo(mean(result.trace.backgroundShare), 1);
    const [{ labels, sizes }] = seen;
    expect(sizes).toEqual(sizes.map((_, k) => labels.filter((label) => label === k + 1).length));
  });

  it("gives replicates and their clusters in the data's own coordinates", async () => {
    const { x, y } = DATA.gaussian;
    const data = { x: [...x, ...x], y: [...y, ...y], plot: [...x, ...x].map((_, row) => (row < x.length ? "a" : "b")) };
    const live = new LiveChain(data, { ...SHORT, replicate: "plot" });
    await live.start();
    while (live.keptDraws === 0) await live.step();
    expect([...live.points().coordinates[0]]).toEqual(data.x.map((value) => expect.closeTo(value, 9)));
    const { events, sizes } = live.draw();
    const large = [...sizes.keys()].filter((k) => sizes[k] > 9);
    expect(new Set(large.map((k) => events.replicate[k]))).toEqual(new Set(["a", "b"]));
    expect(Math.max(...large.flatMap((k) => [events.x[k], events.y[k]]))).toBeLessThan(1.1);
  });

  it("marks the rows that it does not fit", async () => {
    const live = new LiveChain(DATA.sequences, { ...SHORT, timeRange: [0, 5] });
    await live.start();
    expect(Array.from(live.draw().labels, (label) => label < 0)).toEqual(Array.from(DATA.sequences.time, (t) => t > 5));
  });

  it("refuses what it cannot do yet, or any more", async () => {
    const live = new LiveChain(DATA.gaussian, SHORT);
    await expect(live.step()).rejects.toThrow("not been started");
    await live.start();
    expect(() => live.result()).toThrow(InputError);
    await live.close();
    expect(() => live.draw()).toThrow("closed");
  });
});

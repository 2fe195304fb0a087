// The test of each sequence's order: what it calls ordered, and what a fit then says.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { scoreReplays, simulateRest } from "../../bench/support/rest.ts";
import { describeFit } from "../../src/cli/summary.ts";
import { fit } from "../../src/fit/fit.ts";
import { falseDiscoveryRates } from "../../src/math/false-discovery.ts";
import { tilesForEachChosen } from "../../src/models/sequences/order/tiles.ts";
import { headlineOf } from "../../src/report/content/finding.ts";
import { SHORT } from "./support.ts";

const WITHOUT_BURSTS = { ...SHORT, populationBursts: false };
const orderCheck = ({ summary }) => summary.checks.find(({ name }) => name === "neurons fire in order");

describe("false discovery rates", () => {
  it("are the least levels at which the step-up rule takes each test", () => {
    const pValues = fc.array(fc.integer({ min: 1, max: 200 }), { maxLength: 20 });
    const property = fc.property(pValues, fc.integer({ min: 0, max: 99 }), (steps, percent) => {
      const [values, level] = [Float64Array.from(steps, (step) => step / 200), (percent + 1e-4) / 100];
      const bound = values.toSorted().findLast((p, rank) => p <= (level * (rank + 1)) / values.length) ?? 0;
      expect(Array.from(falseDiscoveryRates(values), (q) => q <= level)).toEqual(Array.from(values, (p) => p <= bound));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("the tiles that a fit chose from", () => {
  it("count against an event in an ordinary tile, and not against one in each busy tile", () => {
    const busy = [0, 1, 2, 3, 4, 5, 6, 7].map((tile) => tile + 0.5);
    const quiet = Array.from({ length: 90 }, (_, tile) => tile + 8.5);
    const times = Float64Array.from([...busy, ...busy, ...busy, ...quiet]).sort();
    expect(tilesForEachChosen(times, [...busy, 20.2, 50.7], 1, 0.4)).toEqual([...busy.map(() => 1), 45, 45]);
  });
});

describe("population bursts that the model does not allow for", { timeout: 120_000 }, () => {
  it.for([
    ["learned", () => ({ types: 1 })],
    ["given", ({ search }) => search],
  ])("are called so under %s templates", async ([, settingsOf]) => {
    const rest = simulateRest(1, { bursts: 19 });
    const result = await fit(rest.spikes, { ...WITHOUT_BURSTS, ...settingsOf(rest) });
    expect(result.summary.estimate.clusters).toBeGreaterThanOrEqual(19);
    expect(result.summary.estimate.ordered).toBe(0);
    expect(orderCheck(result).passed).toBe(false);
    expect(describeFit(result)).toMatch(/in 0 of the \d+ events. .* these are population bursts and not sequences/);
    expect(headlineOf(result)).toMatch(/^No ordered sequences, only population bursts, among/);
  });

  it.for([
    ["learned", () => ({ types: 1 })],
    ["given", ({ search }) => search],
  ])(
    "of some neurons, which burst, get no more small p-values than chance under %s templates",
    async ([, settingsOf]) => {
      const rest = simulateRest(2, { bursts: 100, interval: 1.5, recruited: 0.7, followers: 0.5, unevenness: 0.5 });
      const { events } = await fit(rest.spikes, { ...WITHOUT_BURSTS, warmup: 20, samples: 15, ...settingsOf(rest) });
      const count = events.order_p.length;
      expect(count).toBeGreaterThan(80);
      for (const level of [0.01, 0.05, 0.2]) {
        const bound = count * level + 3 * Math.sqrt(count * level * (1 - level));
        expect(events.order_p.filter((p) => p <= level).length).toBeLessThan(bound);
      }
    },
  );
});

describe("replay", { timeout: 120_000 }, () => {
  it("is found in both directions, with its extent, in each trial's own time", async () => {
    const rest = simulateRest(3, { bursts: 20, replays: 20 });
    const { neuron, time } = rest.spikes;
    const trials = { neuron, time: time.map((at) => at % 30), trial: time.map((at) => Math.floor(at / 30)) };
    const result = await fit(trials, { ...SHORT, ...rest.search, replicate: "trial", window: [[0, 30]] });
    const { events, points } = result;
    const inWhole = { ...events, time: events.time.map((at, k) => at + 30 * Number(events.replicate[k])) };
    expect(scoreReplays({ events: inWhole }, rest)).toEqual({ found: 20, wrong: 0 });
    expect(orderCheck(result).passed).toBe(true);
    expect(describeFit(result)).toMatch(/neurons fire in order in 20 of the 2\d events.*order_q/s);
    for (const [k, cluster] of events.cluster.entries()) {
      const rows = [...time.keys()].filter((row) => points.cluster[row] === cluster);
      expect(events.start[k]).toBeCloseTo(Math.min(...rows.map((row) => trials.time[row])), 9);
      expect(events.end[k]).toBeCloseTo(Math.max(...rows.map((row) => trials.time[row])), 9);
      expect(events.neurons[k]).toBe(new Set(rows.map((row) => neuron[row])).size);
    }
  });

  it("is told from the population bursts among it", async () => {
    const rest = simulateRest(4, { replays: 16 });
    const { found, wrong } = scoreReplays(await fit(rest.spikes, { ...SHORT, ...rest.search }), rest);
    expect(found).toBeGreaterThanOrEqual(14);
    expect(wrong).toBeLessThanOrEqual(1);
  });

  it("is ordered under templates that are learned from it", async () => {
    const rest = simulateRest(5, { bursts: 20, replays: 20 });
    const { summary } = await fit(rest.spikes, { ...SHORT, types: 1, maxWarp: 1.5, warps: 5, reverse: true });
    expect(summary.estimate.ordered).toBeGreaterThanOrEqual(18);
  });
});

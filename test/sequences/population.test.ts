// Population bursts in whole fits: they are counted, they are no sequences, and they hide none.
import { describe, expect, it } from "vitest";
import { simulateRest } from "../../bench/support/rest.ts";
import { faintTrains, switchingTrains, withBursts } from "../../bench/support/spike-trains.ts";
import { describeFit } from "../../src/cli/summary.ts";
import { fit } from "../../src/fit/fit.ts";
import { planFit } from "../../src/fit/plan.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { Burst, saveBursts } from "../../src/models/sequences/population/burst.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { BACKGROUND } from "../../src/process/partition.ts";
import { runTo, startChain } from "../support/chains.ts";
import { SHORT } from "./support.ts";

describe("population bursts", { timeout: 120_000 }, () => {
  it("are counted under their own name, as background, and are not taken for neurons that burst", async () => {
    const result = await fit(simulateRest(1, { bursts: 19 }).spikes, SHORT);
    const { estimate, posterior, points } = result.summary;
    expect(result.config.repeats).toBe("off");
    expect(estimate.backgroundPoints).toBe(points);
    expect(Math.abs(posterior.populationBursts.mean - 19)).toBeLessThan(1);
    expect(describeFit(result)).toMatch(/background holds about (19|20) population bursts/);
  });

  it.each([1, 2])("are not made of a gain that jumps, so a default fit settles soon: seed %i", async (seed) => {
    const { summary, config } = await fit(switchingTrains(seed), { backend: "cpu", threads: 1, chains: 2 });
    expect(summary.posterior.populationBursts.mean).toBeLessThan(1);
    expect(summary.posterior.logLikelihood.essBulk).toBeGreaterThan(100);
    expect(config.samples * config.thin).toBeLessThan(2000);
  });

  it("cannot keep a fit that expects no sequences running for long", () => {
    const budgetOf = (settings) => planFit(switchingTrains(1), { sequenceLength: 0.5, ...settings }).rule.maxSweeps;
    expect(budgetOf({ screen: false }) / budgetOf({})).toBe(4);
  });

  it("leave room for neurons that do burst", () => {
    const { spikes } = simulateRest(2, { bursts: 19, followers: 0.3 });
    expect(prepareProblem(spikes, { sequenceLength: 0.2, screen: false }).config.repeats).toBe("on");
  });

  it("do not take the place of a rarer sequence, whose template is learned", async () => {
    const rest = simulateRest(3, { bursts: 50, replays: 20, interval: 2 });
    const { estimate, posterior } = (await fit(rest.spikes, { ...SHORT, types: 1, reverse: true })).summary;
    expect(estimate.ordered).toBeGreaterThanOrEqual(18);
    expect(Math.abs(posterior.populationBursts.mean - 30)).toBeLessThan(2);
  });

  it("come out the same from a start with only sequences and from one with only bursts", async () => {
    const rest = simulateRest(4, { bursts: 16, replays: 8 });
    const { chain, state, problem } = await startChain(rest.spikes, rest.search);
    const { positions, origin, population } = problem.dataset;
    const counts = () => [state.partition.clusterCount, state.background.bursts.length];
    const settled = async () => {
      const totals = [0, 0];
      await runTo(chain, chain.sweeps + 60);
      for (let draw = 0; draw < 40; draw++) {
        await chain.step();
        for (const [kind, count] of counts().entries()) totals[kind] += count / 40;
      }
      return totals;
    };
    const middles = rest.bursts.map((time) => time - origin);
    const start = (bursts, labels) => {
      const [law, base] = [state.background.law.values.slice(), Float64Array.of(6)];
      state.background.load(saveBursts(6, { law, bursts, rest: base }));
      state.partition.load(labels);
      state.refreshFloor();
      return counts();
    };
    const nearest = Int32Array.from(positions, (time) => middles.findIndex((own) => Math.abs(time - own) < 0.15));
    const bursts = middles.map((time) => new Burst(population, time, Math.log(0.05), Math.log(20)));
    expect(
      start(
        bursts,
        nearest.map(() => BACKGROUND),
      ),
    ).toEqual([0, 16]);
    const fromBursts = await settled();
    expect(start([], nearest)).toEqual([16, 0]);
    for (const count of [...fromBursts, ...(await settled())]) expect(Math.abs(count - 8)).toBeLessThan(1);
  });

  it("are left out where the settings state the background, and in a run of format 2", () => {
    const { spikes, search } = simulateRest(1, { bursts: 4 });
    const has = (settings) => prepareProblem(spikes, settings).dataset.population !== undefined;
    expect(has(search)).toBe(true);
    expect(has({ ...search, background: "uniform" })).toBe(false);
    expect(has({ ...search, background: "uniform", populationBursts: true })).toBe(true);
    expect(has(settingsOfFormat(2, search))).toBe(false);
  });
});

it("the screen sees most faint sequences of neurons that burst, and none where there are none", () => {
  const seen = (count, populationBursts) =>
    [1, 2, 3, 4, 5, 6].filter((seed) => {
      const { neuron, time } = withBursts(faintTrains(seed, count), 1.5, 0.005);
      return !prepareProblem({ neuron, time }, { types: 1, burstGap: 0.015, populationBursts }).dataset.expectsNone;
    }).length;
  expect(seen(10, true)).toBeGreaterThan(Math.max(3, seen(10, false)));
  expect(seen(0, true)).toBe(0);
}, 60_000);

import { describe, expect, it } from "vitest";
import { summariseDraws } from "../../src/analysis/diagnostics.ts";
import { driftOf } from "../../src/analysis/drift.ts";
import { chainsOf, inRounds, ProgressMeter, runChainsHere } from "../../src/fit/chains.ts";
import { asFinished, concludeFit, fit } from "../../src/fit/fit.ts";
import { planFit } from "../../src/fit/plan.ts";
import { reviewRound } from "../../src/fit/rounds.ts";
import { Random } from "../../src/math/random.ts";
import { defaultBudget, sweepCount } from "../../src/problem/schedule.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { hiddenDrift, slowChains } from "../support/traces.ts";

const RULE = { ess: 100, maxSweeps: 10_000, lengthensWarmup: true };
const SCHEDULE = { chains: 4, warmup: 200, samples: 400, thin: 1 };
const recordsOf = (chains) => chains.map((draws) => ({ trace: { clusters: draws.map(() => 3), rate: draws } }));

describe("the review of a round", () => {
  const review = (chains, rule = {}) => reviewRound({ ...RULE, ...rule }, SCHEDULE, recordsOf(chains));
  const slow = slowChains(new Random(1), 0.98);
  const drifting = slowChains(new Random(2), 0.5).map((draws) => draws.map((x, i) => x + 9 * Math.exp(-i / 80)));

  it("stops when every scalar is precise, and not before", () => {
    const quick = slowChains(new Random(1), 0.5);
    expect(review(quick).next).toBeUndefined();
    expect(review(quick, { ess: 700 }).next.round.samples).toBeGreaterThanOrEqual(500);
    expect(
      review(
        quick.with(
          0,
          quick[0].map((x) => x + 1),
        ),
        { ess: 1 },
      ).next,
    ).toBeDefined();
  });

  it("at most doubles the draws, and keeps to the budget", () => {
    const { round, forecast } = review(slow).next;
    expect(round).toEqual({ warmup: 200, samples: 800 });
    expect(forecast.samples).toBeGreaterThan(1200);
    expect(review(slow, { maxSweeps: 650 }).next.forecast).toEqual({ warmup: 200, samples: 450 });
    expect(review(slow, { maxSweeps: 600 }).next).toBeUndefined();
  });

  it("turns drifting draws into warm-up, unless that is fixed or they could not be replaced", () => {
    expect(review(drifting).next.round).toEqual({ warmup: 600, samples: 500 });
    expect(review(drifting, { lengthensWarmup: false }).next.round.warmup).toBe(200);
    expect(review(drifting, { maxSweeps: 900 }).next.round.warmup).toBe(200);
  });

  it("does not stop at a drift that R-hat misses", () => {
    const { rhat, essBulk } = summariseDraws(hiddenDrift());
    expect([rhat < 1.05, essBulk > 100]).toEqual([true, true]);
    expect(review(hiddenDrift()).next.round.warmup).toBe(600);
    expect(review(hiddenDrift(), { lengthensWarmup: false }).next.round).toEqual({ warmup: 200, samples: 500 });
  });

  it("passes the usual budget only for a drift that is large beside the value", () => {
    const about = (value) => drifting.map((draws) => draws.map((x) => x + value));
    const spent = (value, driftSweeps) => review(about(value), { maxSweeps: 600, driftSweeps }).next?.round;
    expect(spent(20, 1800)).toEqual({ warmup: 600, samples: 400 });
    expect(spent(20, 1300)).toEqual({ warmup: 900, samples: 400 });
    expect([spent(20, 900), spent(2000, 1800)]).toEqual([undefined, undefined]);
    expect(review(slow, { maxSweeps: 600, driftSweeps: 1800 }).next).toBeUndefined();
  });
});

it("finds a drift that chains share while they lie far apart", () => {
  const apart = slowChains(new Random(4), 0.5).map((draws, chain) => draws.map((x) => x + 6 * chain));
  expect(driftOf(apart)).toBeUndefined();
  const { early, late } = driftOf(apart.map((draws) => draws.map((x, i) => x - i / 40)));
  expect(early - late).toBeCloseTo(6.25, 0);
});

it("finds a drift that ends at a constant, but none in one chain's excursion or in constants", () => {
  const counts = (isOff) => [0, 1, 2, 3].map((chain) => Array.from({ length: 400 }, (_, i) => 3 + +isOff(chain, i)));
  expect(driftOf(counts((chain, i) => i < 50 + 5 * chain))).toMatchObject({ late: 3 });
  expect(driftOf(counts((chain, i) => chain === 0 && i > 20 && i < 90))).toBeUndefined();
  expect(driftOf(counts((chain, i) => chain === 0 && ((i > 20 && i < 30) || i === 300)))).toBeUndefined();
  expect(driftOf([0.1, 0.7].map((value) => Array(401).fill(value)))).toBeUndefined();
});

it.each([0.5, 0.95, 0.99])("seldom takes chains with autocorrelation %f for drifting ones", (correlation) => {
  const random = new Random(3);
  const alarms = Array.from({ length: 100 }, () => driftOf(slowChains(random, correlation)));
  expect(alarms.filter(Boolean).length).toBeLessThanOrEqual(5);
});

it("gives large data that do not drift no more than their usual length", () => {
  expect([1e5, 1e6, 1e7].map((points) => defaultBudget(250, points))).toEqual([250, 250, 250]);
  expect(defaultBudget(400, 12_000)).toBeGreaterThan(4000);
});

it("plans room for large data to drift, and the same room when they resume in a later round", () => {
  const random = new Random(1);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: 100_000 }, () => random.uniform()));
  const plan = (settings, round) => planFit({ x, y }, { background: "uniform", ...settings }, { round });
  const { problem, rule } = plan({});
  expect(rule).toMatchObject({ maxSweeps: 250, driftSweeps: 750, isBrief: false });
  const round = { warmup: 250, samples: 75 };
  expect(plan({}, round).problem.config).toEqual({ ...problem.config, ...round, tuning: 100 });
  expect([plan({ warmup: 100 }).rule.driftSweeps, plan({ maxSweeps: 300 }).rule.driftSweeps]).toEqual([250, 300]);
});

describe("large data whose chains disagree", () => {
  const random = new Random(1);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: 100_000 }, () => random.uniform()));
  const window = Array(2).fill([0, 1]);
  async function endOn(adapter, settings = {}) {
    const { problem, rule } = planFit({ x, y }, { window, background: "uniform", repeats: "off", ...settings });
    const tasks = chainsOf(problem);
    const chains = await inRounds(
      tasks,
      { rule },
      new ProgressMeter(tasks, {}),
      async ([
        {
          problem: { config },
        },
      ]) => ({
        records: recordsOf(tasks.map((_, k) => Array.from({ length: config.samples }, (_, i) => k + (i % 2)))),
        sweeps: tasks.map(() => sweepCount(config)),
        stoppedAt: [],
        adapter,
      }),
    );
    return [chains.sweeps[0], asFinished(problem, chains).config.maxSweeps];
  }

  it("run longer on a hardware GPU alone, and the config says how long", async () => {
    expect(await endOn("nvidia h100 80gb hbm3")).toEqual([2000, 2000]);
    expect(await endOn("llvmpipe llvm 15")).toEqual([250, 750]);
    expect(await endOn(null)).toEqual([250, 750]);
  });

  it("keep there to a stated limit, and to the usual one under a sampler that leaves the work to the host", async () => {
    expect(await endOn("apple m2", { maxSweeps: 400 })).toEqual([400, 400]);
    expect(await endOn("apple m2", { sampler: "conditional" })).toEqual([250, 750]);
  });
});

describe("a fit without samples", () => {
  const { x, y } = simulate({
    window: [
      [0, 0.2],
      [0, 1],
    ],
    seed: 3,
  });
  const points = { x, y };

  it("is repeated by its config, after rounds that lengthened its warm-up", async () => {
    const settings = { tuning: 0, thin: 1, init: "random", ess: 40, maxSweeps: 400 };
    const { problem, rule } = planFit(points, settings, { round: { warmup: 0, samples: 24 } });
    const [rounds, progress] = [[], []];
    const options = { rule, onRound: (round) => rounds.push(round), onProgress: (step) => progress.push(step) };
    const result = await concludeFit(problem, await runChainsHere(chainsOf(problem), options), 0, {});
    expect(rounds.length).toBeGreaterThan(1);
    expect(result.config).toMatchObject({ ...rounds.at(-1), tuning: 0 });
    expect(result.config.warmup).toBeGreaterThan(0);
    const done = 4 * sweepCount(result.config);
    expect(progress.at(-1)).toMatchObject({ sweeps: done, totalSweeps: done, ess: expect.any(Number) });
    expect(progress.filter(({ sweeps, totalSweeps }) => sweeps >= totalSweeps)).toHaveLength(1);

    const again = await fit(points, result.config);
    for (const part of ["config", "trace", "points", "events"]) expect(again[part], part).toEqual(result[part]);
    expect(again.summary.verdicts).toEqual(result.summary.verdicts);
  });

  describeOnOneAdapter("on a device", () => {
    it("drops the draws of a drifting round, and ends as a fit with that warm-up would", async () => {
      const settings = { backend: "gpu", sampler: "parallel", tuning: 0, thin: 1, init: "random" };
      const { problem, rule } = planFit(points, settings, { round: { warmup: 0, samples: 32 } });
      const spent = { ...rule, maxSweeps: 32, driftSweeps: 70 };
      const result = await concludeFit(problem, await runChainsHere(chainsOf(problem), { rule: spent }), 0, {});
      expect(result.config).toMatchObject({ warmup: 38, samples: 32, backend: "gpu" });
      const again = await fit(points, result.config);
      for (const part of ["trace", "points", "events"]) expect(again[part], part).toEqual(result[part]);
    });
  });

  it("starts with a short round, unless its lengths are stated", async () => {
    expect(planFit(points, {}).problem.config).toMatchObject({ warmup: 150, samples: 125, maxSweeps: 30_000 });
    expect(planFit(points, { ess: 400 }).problem.config).toMatchObject({ warmup: 150, samples: 500 });
    expect(planFit(points, { samples: 7 }).problem.config).toMatchObject({ warmup: 1000, samples: 7, thin: 1 });
    expect(planFit(points, { warmup: 700 }).problem.config).toMatchObject({ warmup: 700 });
    expect(planFit(points, { tuning: 700 }).problem.config).toMatchObject({ warmup: 700 });
    expect(planFit(points, {}, { startsLong: true }).problem.config).toMatchObject({ warmup: 1000, samples: 750 });
    const { config, summary } = await fit(points);
    expect(sweepCount(config)).toBeLessThan(1250);
    expect(summary.verdicts.warnings).toEqual([]);
  });

  it("fits its first round into a small budget, and keeps a warm-up that is given", () => {
    expect(planFit(points, { maxSweeps: 100 }).problem.config).toMatchObject({ warmup: 40, samples: 30, thin: 2 });
    expect(planFit(points, { maxSweeps: 2 }).problem.config).toMatchObject({ warmup: 0, samples: 1 });
    const { problem, rule } = planFit(points, { maxSweeps: 100, warmup: 90 });
    expect([problem.config.warmup, problem.config.samples, rule.lengthensWarmup]).toEqual([90, 5, false]);
    expect(() => planFit(points, { maxSweeps: 90, warmup: 90 })).toThrow(/leaves no draw/);
    expect(planFit(points, { samples: 7, ess: 500 }).rule).toBeUndefined();
  });
});

// What a chain on the device promises besides its posterior: repeatable draws, checkpoints and counters.
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { summariseDraws } from "../../src/analysis/diagnostics.ts";
import { estimateClusters } from "../../src/analysis/estimate/estimate.ts";
import { LabelTally } from "../../src/analysis/estimate/tally.ts";
import { gpuPool, hostPool } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { fit } from "../../src/fit/fit.ts";
import { LiveChain } from "../../src/fit/live.ts";
import { sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { runTo } from "../support/chains.ts";
import { describeOnOneAdapter, withLimits } from "../support/gpu.ts";

const SQUARE = [
  [0, 2],
  [0, 2],
];
const { cluster: truth, ...POINTS } = simulate({ window: SQUARE, seed: 3 });
const { cluster: _, ...SPIKES } = simulate({ model: "sequences", types: 2, duration: 30, seed: 3 });
const BURSTING = { model: "sequences", duration: 25, backgroundRate: 20, burstSize: 2, seed: 3 };
const BURSTS = (({ neuron, time }) => ({ neuron, time }))(simulate(BURSTING));
const AFTERSHOCKS = (({ x, y, time }) => ({ x, y, time }))(simulate({ timeShape: "omori", seed: 3 }));
const BLINKING = (({ x, y, frame, uncertainty }) => ({ x, y, frame, uncertainty }))(
  simulate({ repeats: "on", eventRate: 6, backgroundRate: 50, seed: 3 }),
);
const LENGTHS = { chains: 1, warmup: 40, samples: 60, thin: 1, sampler: "parallel" };

/** One cluster of 5,000 points among small ones. */
function withGiant() {
  const random = new Random(4);
  const around = (values) => [...values, ...Array.from({ length: 5000 }, () => 1 + 0.05 * random.normal())];
  return { x: around(POINTS.x), y: around(POINTS.y) };
}

/** Clusters this wide have thousands of these points in a neighbourhood. */
function crowded() {
  const random = new Random(4);
  const [x, y] = [0, 1].map(() => Array.from({ length: 6000 }, () => random.uniform()));
  return [
    { x, y },
    { eventRate: 2, weightShape: 10, weightRate: 0.02, covariance: { dof: 30, scale: 1 } },
  ];
}

const FITS = {
  points: [POINTS, {}],
  "points with corrected edges, a hold-out and a smooth background": [
    POINTS,
    { window: SQUARE, holdOut: { share: 0.1 }, background: "smooth" },
  ],
  "points with a margin so narrow that its unseen clusters are held": [POINTS, { window: SQUARE, edgeMargin: 0.02 }],
  "round clusters of one size": [POINTS, { covariance: { type: "shared-isotropic" } }],
  "a giant cluster": [withGiant(), {}],
  "wide clusters on a dense background": crowded(),
  aftershocks: [AFTERSHOCKS, { timeShape: "omori" }],
  "aftershocks with corrected edges": [
    AFTERSHOCKS,
    {
      timeShape: "omori",
      window: [
        [0, 1],
        [0, 1],
        [0, 100],
      ],
    },
  ],
  spikes: [SPIKES, { types: 2, repeats: "off" }],
  bursts: [BURSTS, { burstGap: 0.02, sequenceLength: 0.5 }],
  molecules: [{ x: BLINKING.x, y: BLINKING.y }, { repeats: "on" }],
  "molecules with frames, uncertainties and corrected edges": [BLINKING, { window: Array(2).fill([0, 1]) }],
};

function expectSameMeans(own, expected) {
  own.forEach((summary, i) => {
    const error = Math.hypot(...[summary, expected[i]].map(({ sd, essBulk }) => sd / Math.sqrt(essBulk ?? 1)));
    expect(Math.abs(summary.mean - expected[i].mean), `statistic ${i}`).toBeLessThanOrEqual(4.5 * error);
  });
}

describe("what the parallel sampler does not cover", () => {
  it.each([
    [{}, simulate({ dimensions: 5 }), /more than 4 coordinates/],
    [{}, simulate({ model: "documents" }), /documents model/],
  ])("is refused if it is asked for: %o", (settings, { cluster, ...data }, words) => {
    expect(() => prepareProblem(data, { ...settings, sampler: "parallel" })).toThrow(words);
  });
});

describeOnOneAdapter("a chain on the device", (adapter) => {
  const poolOf = (isRequired = true, remarks = { notes: [], warnings: [] }) =>
    gpuPool(adapter.gpu, isRequired, remarks);
  const begin = async (problem, pool) => Chain.start(problem.definition, problem, 0, pool ?? (await poolOf()));

  it.each(Object.keys(FITS))("repeats itself on %s, however it is read, saved and restored", async (name) => {
    const problem = prepareProblem(FITS[name][0], { ...LENGTHS, ...FITS[name][1] });
    const whole = await runTo(await begin(problem), 100);
    let chain = await begin(problem);
    for (const stop of [7, 40, 47, 90]) {
      await runTo(chain, stop - 3);
      const saved = structuredClone((await runTo(chain, stop)).snapshot());
      chain.dispose();
      chain = await Chain.restore(problem.definition, problem, saved, await poolOf());
    }
    expect((await runTo(chain, 100)).snapshot()).toEqual(whole.snapshot());
    expect(whole.isOnDevice && chain.isOnDevice).toBe(true);
    expect(whole.record().tally.drawCount).toBe(60);
    for (const each of [whole, chain]) each.dispose();
  });

  it.each(["points", "bursts", "aftershocks"])(
    "counts the estimate of %s as the host would from the same draws",
    async (name) => {
      const problem = prepareProblem(FITS[name][0], { ...LENGTHS, ...FITS[name][1], saveDraws: true });
      const chain = await runTo(await begin(problem), 140);
      const { tally, labels, wholeDraws } = chain.record();
      const judge = new LabelTally(tally.pointCount, tally.featureCount);
      for (const [draw, own] of labels.entries())
        judge.add(own, wholeDraws[draw].events.length / tally.featureCount, wholeDraws[draw].events);
      const [counted, expected] = [tally, judge.snapshot()].map((each) => estimateClusters([each]));
      expect(tally.backgroundCounts).toEqual(judge.snapshot().backgroundCounts);
      expect(adjustedRandIndex(counted.labels, expected.labels)).toBeGreaterThan(0.98);
      const same = counted.clusters.filter(({ mean, sd }) =>
        expected.clusters.some((other) =>
          [...mean, ...sd].every((value, i) => Math.abs(value - [...other.mean, ...other.sd][i]) < 1e-4),
        ),
      );
      expect(same.length).toBeGreaterThan(0.7 * counted.clusters.length);
      // The two forget rare identities at different times.
      expect(sum(tally.sizeSums) / sum(judge.snapshot().sizeSums)).toBeCloseTo(1, 2);
      chain.dispose();
    },
  );

  it.each(["a weekly rhythm", "a smooth shape", "a grid"])(
    "draws a background with %s as the CPU does",
    async (name) => {
      const random = new Random(6);
      const y = Array.from({ length: 600 }, () => random.uniform());
      const days = y.map(() => 28 * Math.sqrt(random.uniform()));
      const time = days.map((day) => new Date(Date.UTC(2020, 0, 6) + 864e5 * day).toISOString());
      const [data, settings] = {
        "a weekly rhythm": [
          { y, time },
          { coords: ["y"], time: "time", background: "weekly" },
        ],
        "a smooth shape": [{ x: days, y }, { background: { type: "smooth", cells: [3, 2] } }],
        "a grid": [
          { x: days, y },
          {
            background: {
              grid: {
                values: [
                  [1, 1],
                  [2, 5],
                ],
              },
            },
          },
        ],
      }[name];
      const fixed = { weightShape: 4, weightRate: 2, eventRate: 3, covariance: { dof: 20, scale: 0.1 } };
      const problem = prepareProblem(data, { ...LENGTHS, ...fixed, ...settings });
      const [own, expected] = await Promise.all(
        [await poolOf(), hostPool("cpu")].map(async (pool) => {
          const { trace, wholeDraws } = (await runTo(await begin(problem, pool), 840)).record();
          const heights = [...wholeDraws[0].background.keys()]
            .slice(0, 8)
            .map((i) => wholeDraws.map(({ background }) => background[i]));
          return [trace.clusters, trace.backgroundShare, ...heights].map((draws) => summariseDraws([draws]));
        }),
      );
      expectSameMeans(own, expected);
    },
  );

  it("scores bursts as the CPU does, with a hold-out and a background in steps", async () => {
    const settings = { ...FITS.bursts[1], holdOut: { share: 0.2 }, background: "steps" };
    const problem = prepareProblem(BURSTS, { ...LENGTHS, ...settings, warmup: 100 });
    const [own, expected] = await Promise.all(
      [await poolOf(), hostPool("cpu")].map(async (pool) => {
        const { trace } = await runTo(await begin(problem, pool), 600);
        const names = ["logLikelihood", "heldOutLogLikelihood", "sources", "backgroundShare", "backgroundRate"];
        return names.map((name) => summariseDraws([trace[name]]));
      }),
    );
    expectSameMeans(own, expected);
  });

  it("draws molecules and their parameters as the CPU does", async () => {
    const [data, settings] = FITS["molecules with frames, uncertainties and corrected edges"];
    // With four clusters, learned priors wander for thousands of sweeps, which so short a chain's error would not show.
    const fixed = { eventRate: 6, weightShape: 9, weightRate: 0.3, covariance: { dof: 5, scale: 1e-3 } };
    const problem = prepareProblem(data, { ...LENGTHS, ...settings, ...fixed, warmup: 100 });
    const [own, expected] = await Promise.all(
      [await poolOf(), hostPool("cpu")].map(async (pool) => {
        const { trace, wholeDraws } = (await runTo(await begin(problem, pool), 500)).record();
        const names = ["logLikelihood", "sources", "rowsPerSource", "error_x", "clusters", "backgroundShare"];
        const shared = [...wholeDraws[0].shared.keys()].map((i) => wholeDraws.map(({ shared }) => shared[i]));
        return [...names.map((name) => trace[name]), ...shared].map((draws) => summariseDraws([draws]));
      }),
    );
    expectSameMeans(own, expected);
  });

  it("gives every spike of a very long burst the label of its first", async () => {
    const train = Array.from({ length: 3000 }, (_, i) => 5 + 0.002 * i);
    const data = { neuron: [...train.map(() => 1), 2], time: [...train, 5] };
    const templates = { type: [1, 1], neuron: [1, 2], weight: [1, 1], offset: [0, 0], width: [1e-4, 1e-4] };
    const rates = { eventRate: 0.01, weightShape: 100, weightRate: 50, backgroundRate: 1e-6 };
    const settings = { ...LENGTHS, ...rates, templates, window: [[0, 20]], burstGap: 0.003, saveDraws: true };
    const chain = await runTo(await begin(prepareProblem(data, settings)), 45);
    const { trace, labels } = chain.record();
    expect(trace.sources.at(-1)).toBe(2);
    expect(new Set(labels.at(-1))).toEqual(new Set([0]));
    chain.dispose();
  });

  it.each(["spikes", "aftershocks"])("moves the background of %s in every sweep, as the CPU does", async (name) => {
    const [data, settings] = FITS[name];
    const chain = await runTo(await begin(prepareProblem(data, { ...LENGTHS, ...settings, warmup: 8 })), 20);
    expect(chain.isOnDevice).toBe(true);
    expect(new Set(chain.trace.backgroundRate).size).toBe(12);
    chain.dispose();
  });

  it("cuts a long sweep into short submits, with the same draws", async () => {
    const problem = prepareProblem(POINTS, { ...LENGTHS, init: "random", warmup: 4 });
    const submit = vi.spyOn(adapter.gpu.device.queue, "submit");
    onTestFinished(() => submit.mockRestore());
    const run = async () => {
      const [submits, { dispatches }] = [submit.mock.calls.length, adapter.gpu.counters];
      const chain = await runTo(await begin(problem), 8);
      const work = [submit.mock.calls.length - submits, adapter.gpu.counters.dispatches - dispatches];
      const snapshot = chain.snapshot();
      chain.dispose();
      return { work, snapshot };
    };
    const [whole, cut] = [await run(), await withLimits(adapter.gpu, { submitSteps: 2 ** 14 }, run)];
    expect(cut.snapshot).toEqual(whole.snapshot);
    for (const i of [0, 1]) expect(cut.work[i]).toBeGreaterThan(2 * whole.work[i]);
  });

  it("reads back bytes in proportion to the clusters, in one round trip", async () => {
    const perSweep = async (data) => {
      const chain = await runTo(
        await begin(prepareProblem(data, { ...LENGTHS, warmup: 20, background: "uniform" })),
        22,
      );
      const before = { ...adapter.gpu.counters };
      for (let sweep = 0; sweep < 10; sweep++) await chain.step();
      chain.dispose();
      expect(adapter.gpu.counters.roundTrips - before.roundTrips).toBe(10);
      return (adapter.gpu.counters.bytesDown - before.bytesDown) / 10;
    };
    const { cluster, ...dense } = simulate({ window: SQUARE, seed: 3, backgroundRate: 2000, weightRate: 0.03 });
    expect(dense.x.length).toBeGreaterThan(8 * POINTS.x.length);
    expect(await perSweep(dense)).toBeLessThan(1.5 * (await perSweep(POINTS)));
  });

  it.each([
    ["points", 0],
    ["wide clusters on a dense background", 4],
    ["a giant cluster", 1],
  ])("leaves to the host the cluster moves that are too large for it, on %s", async (name, turns) => {
    const problem = prepareProblem(FITS[name][0], { ...LENGTHS, ...FITS[name][1] });
    const chain = await runTo(await begin(problem), LENGTHS.warmup);
    const tuned = structuredClone(chain.kernel.proposalRates);
    const run = vi.spyOn(chain.kernel.clusterMoves, "run");
    await runTo(chain, LENGTHS.warmup + 16);
    expect(run).toHaveBeenCalledTimes(turns);
    expect(chain.kernel.proposalRates).toEqual(tuned);
    chain.dispose();
  });

  it("is what auto means on the gpu backend, or says why not", async () => {
    const settings = { ...LENGTHS, sampler: "auto", backend: "gpu" };
    const { summary, config, points } = await fit(POINTS, settings);
    expect([summary.sampler, config.sampler]).toEqual(["parallel", "parallel"]);
    expect(adjustedRandIndex(points.cluster, truth)).toBeGreaterThan(0.7);
    expect((await fit(POINTS, config)).points).toEqual(points);
    const { cluster, ...wide } = simulate({ dimensions: 5 });
    const other = (await fit(wide, settings)).summary;
    expect(other.sampler).toBe("conditional");
    expect(other.notes).toContainEqual(expect.stringMatching(/parallel does not cover more than 4 coordinates/));
  });

  it("runs live, and reads its labels only when asked", async () => {
    const [eager, lazy] = [0, 1].map(() => new LiveChain(POINTS, { backend: "gpu", warmup: 10, samples: 10 }));
    for (const chain of [eager, lazy]) await chain.start();
    const fetch = vi.spyOn(lazy.chain, "fetch");
    for (let sweep = 0; sweep < 20; sweep++) {
      await eager.step();
      await lazy.step({ read: false });
      expect(eager.draw().sizes).toHaveLength(lazy.clusterCount);
    }
    expect(fetch).not.toHaveBeenCalled();
    expect(() => lazy.draw()).toThrow(/read\(\)/);
    await lazy.read();
    expect(lazy.result().points).toEqual(eager.result().points);
    expect(lazy.sampler).toBe("parallel");
    for (const chain of [eager, lazy]) await chain.close();
  });
});

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compareSettings } from "../../src/analysis/held-out/folds.ts";
import { Chain } from "../../src/chain/chain.ts";
import { cv, planCv } from "../../src/fit/cv/cv.ts";
import { fit } from "../../src/fit/fit.ts";
import { indices, sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { HELD_OUT, Zones, zoneVolumes } from "../../src/process/regions/zones.ts";
import { startChain } from "../support/chains.ts";

const UNIT = [
  [0, 1],
  [0, 1],
];
const SHORT = { chains: 1, warmup: 30, samples: 20, backend: "cpu" };
const { x, y } = simulate({ seed: 2 });
const POINTS = { x, y };
const { neuron, time } = simulate({ model: "sequences", neurons: 20, duration: 20, seed: 2 });
const SPIKES = { neuron, time };
const { cluster: _, ...CORPUS } = simulate({
  model: "documents",
  documents: 200,
  authors: 12,
  words: 200,
  documentLength: 15,
});
const heldOutRows = ({ dataset }) => [...dataset.rows.slice(dataset.count)].sort((a, b) => a - b);

describe("masks", () => {
  it("hold a point on a shared edge once, a low bound always, and a high bound only at the window's end", () => {
    const data = { x: [0.2, 0.4, 0.6, 1, 0.1, 0.3], y: [0.5, 0.5, 0.5, 1, 0.5, 0] };
    const masks = [
      [0.2, 0.4],
      [0.4, 0.6],
      [0.9, 2],
    ].map((range) => ({ ranges: [range, [0, 1]] }));
    const problem = prepareProblem(data, { window: UNIT, masks });
    expect(heldOutRows(problem)).toEqual([0, 1, 3, 5]);
    expect(problem.dataset.domain.observedVolume).toBeCloseTo(0.5, 12);
  });

  it("have the volume of their union, for each mark and with patches", () => {
    const range = fc
      .tuple(fc.nat(7), fc.integer({ min: 1, max: 4 }))
      .map(([low, length]) => [low, Math.min(8, low + length)]);
    const mask = fc.record({ box: fc.tuple(range, range), marks: fc.constantFrom(undefined, [0], [1]) });
    const box = [
      [0, 8],
      [0, 8],
    ];
    const axes = ["x", "y"].map((name) => ({ name, kind: "number" }));
    const patches = fc.option(
      fc.nat().map((seed) => ({ box, lengths: [1, 3], share: 0.3, fold: 2, seed })),
      { nil: undefined, freq: 2 },
    );
    const property = fc.property(fc.array(mask, { minLength: 1 }), patches, (masks, patches) => {
      const regions = { axes, box, masks, patches };
      const zones = new Zones(regions);
      const count = (mark) =>
        indices(64).filter((i) => zones.of(Float64Array.of(i % 8, i >> 3), mark) === HELD_OUT).length;
      expect([...zoneVolumes(regions, 2).heldOut]).toEqual([count(0), count(1)]);
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([
    [POINTS, { window: UNIT, masks: [{ ranges: UNIT }] }, /cover every point/],
    [
      POINTS,
      {
        window: UNIT,
        masks: [
          {
            ranges: [
              [0, 0.5],
              [0, 1],
            ],
          },
          {
            ranges: [
              [0.5, 1],
              [0, 1],
            ],
          },
        ],
      },
      /cover every point/,
    ],
    [
      POINTS,
      {
        window: UNIT,
        masks: [
          {
            ranges: [
              [2, 3],
              [0, 1],
            ],
          },
        ],
      },
      /Mask 1 lies outside/,
    ],
    [POINTS, { masks: [{ ranges: [[0, 1]] }] }, /Mask 1 has 1 ranges/],
    [SPIKES, { masks: [{ ranges: [[0, 1]], marks: [99] }] }, /no such neuron/],
    [POINTS, { holdOut: { patch: [1, 1, 1] } }, /has 3 lengths/],
    [POINTS, { holdOut: { patch: 1e-20 } }, /too small/],
  ])("are refused with the cause (%#)", (data, config, message) => {
    expect(() => prepareProblem(data, config)).toThrow(message);
  });
});

describe("patches", () => {
  it.each([
    ["points", POINTS],
    ["spikes", SPIKES, { sequenceLength: 0.5 }],
    ["documents", CORPUS],
  ])("share out the %s among ten folds", (_, data, config = {}) => {
    const foldsOf = (settings) =>
      [...indices(10)].map((fold) => prepareProblem(data, { ...config, ...settings, holdOut: { fold: fold + 1 } }));
    const stated = foldsOf({ window: prepareProblem(data, config).config.window });
    const all = [...indices(stated[0].table.rowCount)];
    expect(stated.flatMap(heldOutRows).sort((a, b) => a - b)).toEqual(all);
    // An inferred window cannot know of the outermost rows when they are held out.
    const inferred = foldsOf({});
    const scored = inferred.flatMap(heldOutRows);
    const unscored = sum(inferred.flatMap(({ rowAccount }) => rowAccount.leftOut.map(({ count }) => count)));
    expect(new Set(scored).size).toBe(scored.length);
    expect(scored.length + unscored).toBe(all.length);
    expect(unscored).toBeLessThan(0.02 * all.length);
  });

  it("take PPSeq.jl's keys, and the same share of every neuron", () => {
    const { config, dataset } = prepareProblem(SPIKES, { window: [[0, 20]], percent_masked: 20, mask_lengths: 0.5 });
    expect(config.holdOut).toMatchObject({ share: 0.2, patch: [0.5] });
    for (const volume of zoneVolumes(dataset.domain, 20).heldOut) expect(volume).toBeCloseTo(4, 9);
  });
});

describe("a fit with held-out points", { timeout: 120_000 }, () => {
  const CASES = [
    ["points", POINTS, { window: UNIT, holdOut: { patch: 0.05 }, repeats: "off" }],
    ["spikes", SPIKES, { window: [[0, 20]], holdOut: {} }],
    ["documents", CORPUS, { window: [[0, 100]], holdOut: {} }],
  ];

  it.each(CASES)("learns the same from %s whatever was held out", async (_, data, config) => {
    const first = await fit(data, { ...SHORT, ...config });
    const held = new Set(heldOutRows(first.problem));
    const [kept] = held;
    // All held-out rows become copies of one, with new words.
    const changed = Object.entries(data).map(([name, values]) => [
      name,
      Array.from(values, (value, row) => (!held.has(row) ? value : name === "text" ? "w1 w1 zebra" : values[kept])),
    ]);
    const second = await fit(Object.fromEntries(changed), { ...SHORT, ...config });
    // The document model draws word probabilities only as they are needed, so its log-likelihoods are other draws.
    const learned = ({ config, trace }) => ({ config, ...trace, heldOutLogLikelihood: 0, logLikelihood: 0 });
    expect(learned(second)).toEqual(learned(first));
    expect(second.summary.heldOut.score).not.toBe(first.summary.heldOut.score);
    expect(first.points.cluster[kept]).toBeNaN();
  });

  it.each(CASES)("goes on bit for bit from a snapshot of %s", async (_, data, config) => {
    const { chain, problem, backends } = await startChain(data, { ...config, warmup: 12, samples: 10, thin: 1 });
    const snapshots = [];
    while (!chain.isDone) {
      if ([5, 15].includes(chain.sweeps)) snapshots.push(structuredClone(chain.snapshot()));
      await chain.step();
    }
    for (const snapshot of snapshots) {
      const resumed = await Chain.restore(problem.definition, problem, snapshot, backends);
      while (!resumed.isDone) await resumed.step();
      expect(resumed.record()).toEqual(chain.record());
    }
  });

  it("scores a known Poisson process by its formula", async () => {
    const random = new Random(3);
    const uniform = () => Array.from({ length: 400 }, () => random.uniform());
    const data = { x: uniform(), y: uniform() };
    const config = {
      window: UNIT,
      masks: [
        {
          ranges: [
            [0, 0.25],
            [0, 1],
          ],
        },
      ],
      backgroundRate: 300,
      eventRate: 1e-12,
    };
    const { heldOut } = (await fit(data, { ...SHORT, ...config, samples: 400 })).summary;
    const points = data.x.filter((x) => x < 0.25).length;
    const rate = (400 - points) / 0.75;
    expect(heldOut.points).toBe(points);
    expect(heldOut.poissonLogLikelihood).toBeCloseTo(points * Math.log(rate) - rate / 4, 9);
    expect(Math.abs(heldOut.logLikelihood - (points * Math.log(300) - 75))).toBeLessThan(4 * Math.sqrt(75 / 400));
  });

  it("scores each draw as the sum over every event does", async () => {
    const { chain, state, kernel, problem } = await startChain(POINTS, { holdOut: {}, warmup: 20, thin: 1 });
    while (chain.isWarmingUp) await chain.step();
    let expected = 0;
    const { drawParents } = kernel.backend;
    kernel.backend.drawParents = function (...inputs) {
      const slots = [...indices(state.partition.slotCount)].filter((slot) => state.partition.sizes[slot] > 0);
      expected = -kernel.imputer.heldOutCount;
      for (let point = problem.dataset.count; point < problem.dataset.rows.length; point++) {
        const terms = slots.map((slot) => Math.exp(state.logWeights[slot] + state.model.logLikelihood(slot, point)));
        expected += Math.log(Math.exp(state.floor.logTotal[0]) + sum(terms));
      }
      return drawParents.apply(this, inputs);
    };
    await chain.step();
    expect(chain.record().trace.heldOutLogLikelihood[0]).toBeCloseTo(expected, 4);
  });

  it.each([
    { backgroundRate: 0 },
    { backgroundRate: 0, prior: "dirichlet-process" },
    { prior: "dirichlet-process", edgeMargin: 0.1 },
  ])("beats a Poisson process on clustered points with %j", async (config) => {
    const { summary } = await fit(POINTS, { ...SHORT, ...config, holdOut: {} });
    expect(summary.heldOut.gain).toSatisfy((gain) => gain > 0.5 && gain < 5);
  });
});

describe("cv", { timeout: 120_000 }, () => {
  it("takes the simplest setting within two standard errors of the top, fold by fold", () => {
    const setting = (...gains) =>
      gains.map((gain) => ({ points: 10, logLikelihood: 10 * gain - 30, poissonLogLikelihood: -30 }));
    const { rows, best } = compareSettings([setting(0, 1, 2), setting(0.5, 2.2, 2.7), setting(1, 2, 3)]);
    expect(best).toBe(1);
    expect(compareSettings([setting(0.9, 1.9, 2.89), setting(1, 2, 3)]).best).toBe(1);
    expect(rows[2]).toMatchObject({ score: -1, gain: 2, difference: 0 });
    expect(rows[2].standardError).toBeCloseTo(1 / Math.sqrt(3), 12);
    expect(rows[0]).toMatchObject({ difference: -1, differenceError: 0 });
  });

  it("lays nested keys over the config, sorts counts, and keeps the folds", () => {
    const { candidates } = planCv(
      POINTS,
      { covariance: { scale: 0.001 }, folds: 2 },
      { "covariance.dof": [5, 50], seed: [1, 2] },
    );
    expect(candidates[3].settings).toEqual({ covariance: { dof: 50 }, seed: 2 });
    expect(candidates[3].problems[0].config.covariance).toEqual({ dof: 50, scale: 0.001 });
    expect(candidates[3].problems.map(heldOutRows)).toEqual(candidates[0].problems.map(heldOutRows));
    expect(planCv(SPIKES, { folds: 2 }, { types: [3, 1, 3] }).candidates.map(({ name }) => name)).toEqual([
      "types=1",
      "types=3",
    ]);
  });

  it("prefers the width that made the data", async () => {
    const config = { ...SHORT, folds: 3, covariance: { dof: 1000 } };
    const { best, warnings } = await cv(POINTS, config, { "covariance.scale": [20, 0.3, 0.002] });
    expect(best).toEqual({ covariance: { scale: 0.3 } });
    expect(warnings).toEqual([]);
  });

  it.each([
    [{ typs: [1] }, /Did you mean "types"/],
    [{ types: [] }, /list of values/],
    [{ "holdOut.share": [0.1, 0.2] }, /same folds/],
    [{ minRate: [0, 2.5] }, /hold out different rows/],
  ])("refuses the grid %j", (grid, message) => {
    expect(() => planCv(SPIKES, { folds: 2 }, grid)).toThrow(message);
  });
});

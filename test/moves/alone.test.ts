// Each partition move by itself, and all together, against the enumerated posterior.
import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { Carve } from "../../src/moves/carve/carve.ts";
import { ClusterMoves } from "../../src/moves/cluster-moves.ts";
import { RaiseCluster } from "../../src/moves/raise-cluster.ts";
import { SplitMerge } from "../../src/moves/split-merge.ts";
import { drawEvents, sweep } from "../../src/moves/sweep.ts";
import { EXCLUDED } from "../../src/process/partition.ts";
import { startChain } from "../support/chains.ts";
import { enumerate, expectMeans, indicators } from "../support/enumerate.ts";
import { gaussianPosterior } from "../support/gaussian.ts";

const points = [
  [0.41, 0.44],
  [0.45, 0.4],
  [0.47, 0.47],
  [0.53, 0.55],
  [0.58, 0.53],
  [0.55, 0.61],
];
const config = {
  window: [
    [0, 1],
    [0, 1],
  ],
  edges: "ignore",
  eventRate: 30,
  backgroundRate: 12,
  weightShape: 2.5,
  weightRate: 0.8,
  covariance: {
    dof: 6,
    scale: [
      [0.008, 0.002],
      [0.002, 0.006],
    ],
  },
};
const alone = { splitMergeMoves: 0, raiseMoves: 0 };

async function expectPosterior(settings, step, draws = 30_000) {
  const run = await startChain(points, settings);
  const exact = enumerate(points.length, settings.backgroundRate > 0, gaussianPosterior(points, settings));
  const random = new Random(7);
  const next = async () => {
    await step(run, random);
    return indicators(run.labels());
  };
  await expectMeans(next, exact, draws);
}

const oneSweep = ({ chain }) => chain.step();

describe.each(["collapsed", "conditional"])("the %s sweep", (sampler) => {
  for (const backend of ["reference", "cpu"]) {
    it(`is exact alone on ${backend}`, () => expectPosterior({ ...config, ...alone, sampler, backend }, oneSweep));
  }
  it("is exact alone without background", () =>
    expectPosterior({ ...config, ...alone, sampler, backgroundRate: 0 }, oneSweep));
  it("is exact with the cluster moves, from a random start", () =>
    expectPosterior({ ...config, sampler, init: "random", splitMergeMoves: 3, raiseMoves: 3 }, oneSweep));

  // Filler points, excluded from every move, spread the six real ones over tiles that are not neighbours.
  it("is exact when a cluster spans distant tiles", async () => {
    const spread = [0.1, 0.3, 0.31, 0.52, 0.7, 0.9].map((x) => [x]);
    const filler = Array.from({ length: 314 }, (_, i) => [(i + 0.5) / 314]);
    const settings = {
      ...config,
      ...alone,
      sampler,
      window: [[0, 1]],
      eventRate: 1,
      backgroundRate: 0.1,
      covariance: { dof: 1, scale: [[0.001]] },
    };
    const { state, kernel, problem, labels } = await startChain([...spread, ...filler], settings);
    state.partition.load(problem.dataset.rows.map((row) => (row < spread.length ? -1 : EXCLUDED)));
    const exact = enumerate(spread.length, true, gaussianPosterior(spread, settings));
    const firstWithFourth = 2 * spread.length + 1 + 3;
    expect(exact[firstWithFourth]).toBeGreaterThan(0.05);
    const random = new Random(7);
    const next = async () => {
      await sweep(state, kernel, random);
      return indicators(labels().subarray(0, spread.length));
    };
    await expectMeans(next, exact, 60_000, 0.03);
  });
});

describe("split-merge", () => {
  it.each([2.5, 0.4, 12])("is exact alone with weight shape %d", (weightShape) => {
    const move = new SplitMerge();
    const settings = { ...config, backgroundRate: 0, weightShape, weightRate: weightShape / 3 };
    return expectPosterior(settings, ({ state }, random) => {
      for (let i = 0; i < 10; i++) move.propose(state, random.integer(points.length), random);
    });
  });

  // With a mean weight of a half, most proposals on unions of four points or more are given up.
  it("is exact alone when it favours small unions", () => {
    const moves = new ClusterMoves();
    const settings = { ...config, backgroundRate: 0, weightRate: 5 };
    return expectPosterior(settings, ({ state }, random) => moves.splitSmall(state, 3, random));
  });

  it("is exact without a dealer, also when rounding has left a point without odds", () => {
    const move = new SplitMerge();
    let isSpoilt = false;
    return expectPosterior({ ...config, backgroundRate: 0 }, ({ state }, random) => {
      if (!isSpoilt) {
        const logPredictive = state.model.logPredictive.bind(state.model);
        state.model.logPredictive = (slot, point) => (point % 2 === 0 ? Number.NaN : logPredictive(slot, point));
        Object.defineProperty(state.model, "guides", { value: undefined });
        isSpoilt = true;
      }
      for (let i = 0; i < 10; i++) move.propose(state, random.integer(points.length), random);
    });
  });
});

describe("a model's lists of related points", () => {
  it("keep split-merge and raising exact", () => {
    const moves = [new SplitMerge(), new RaiseCluster()];
    const related = (point) => Int32Array.of(1, 4, 2, 3).map((step) => (point + step) % points.length);
    return expectPosterior(config, ({ state }, random) => {
      state.model.markGuides = { related };
      for (let i = 0; i < 12; i++) moves[i % 2].propose(state, random.integer(points.length), random);
    });
  });
});

describe("carving a cluster out of the others", () => {
  // It never makes or unmakes a cluster of one point, so it needs the sweep to reach every partition.
  it.each([
    [2.5, 12],
    [0.3, 3],
    [12, 0],
  ])(
    "is exact with weight shape %d and background rate %d, given a rare Gibbs sweep",
    async (weightShape, backgroundRate) => {
      const settings = { ...config, ...alone, backgroundRate, weightShape, weightRate: weightShape / 3 };
      let move = null;
      let moved = 0;
      let steps = 0;
      const step = async ({ state, chain }, random) => {
        move ??= new Carve(state, state.model.guides.draft);
        if (steps++ % 4 === 0) await chain.step();
        drawEvents(state, random);
        move.start();
        for (let i = 0; i < 40; i++)
          moved += Number(move.propose(state, random.integer(points.length), random).moved > 0);
      };
      await expectPosterior(settings, step, 20_000);
      expect(moved / steps).toBeGreaterThan(0.2);
    },
  );
});

describe("raising a cluster from the background", () => {
  it.each([2.5, 12])("is exact alone with weight shape %d", (weightShape) => {
    const move = new RaiseCluster();
    return expectPosterior({ ...config, weightShape, weightRate: weightShape / 3 }, ({ state }, random) => {
      for (let i = 0; i < 20; i++) move.propose(state, random.integer(points.length), random);
    });
  });
});

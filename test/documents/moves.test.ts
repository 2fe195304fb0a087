import { describe, expect, it } from "vitest";
import { simulate } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";
import { Condense } from "../../src/moves/condense.ts";
import { RaiseCluster } from "../../src/moves/raise-cluster.ts";
import { SplitMerge } from "../../src/moves/split-merge.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { logMarks, logPosterior, logTimes, RATES, SETTINGS, SMALL } from "./support.ts";

const FIXED = { ...SETTINGS, eventWidth: 0.8, wordConcentration: 3, authorConcentration: 0.7 };
const MARKS = { wordConcentration: 3, authorEach: 0.7 };
const logCluster = (points) => logTimes(points, 0.8) + logMarks(points, MARKS);

describe("moves among related documents match an enumeration", () => {
  const [condense, raise, splitMerge] = [new Condense(), new RaiseCluster(), new SplitMerge()];
  const moves = {
    condense: (state, anchor, random) =>
      condense.propose(state, anchor, state.model.markGuides.related(anchor), random),
    raise: (state, anchor, random) => raise.propose(state, anchor, random),
    splitMerge: (state, anchor, random) => splitMerge.propose(state, anchor, random),
  };
  it.each([[["condense"]], [["raise"]], [["raise", "splitMerge"]]])("%j", async (names) => {
    const { state, labels } = await startChain(SMALL, FIXED);
    const random = new Random(3);
    const next = () => {
      for (let anchor = 0; anchor < 6; anchor++) for (const name of names) moves[name](state, anchor, random);
      return indicators(labels());
    };
    await expectMeans(
      next,
      enumerate(6, true, (labels) => logPosterior(labels, logCluster)),
      48_000,
    );
  });

  it("in two replicates, each with related documents of its own", async () => {
    const plot = [1, 1, 2, 2, 2, 1];
    const { state, labels, problem } = await startChain(
      { ...SMALL, plot },
      { ...FIXED, eventWidth: 8, replicate: "plot" },
    );
    const { rows, logBackgroundMark } = problem.dataset;
    expect(state.model.markGuides.related(0)).toHaveLength(2);
    const logTerm = (points) =>
      points.some((i) => plot[i] !== plot[points[0]])
        ? -Infinity
        : logClusterPrior(points.length, RATES) + logTimes(points, 8) + logMarks(points, MARKS);
    const exact = enumerate(6, true, (own) =>
      clustersOf(own).reduce(
        (total, points) => total + logTerm(points),
        rows.reduce(
          (total, row, point) => total + (own[row] < 0 ? Math.log(RATES.backgroundRate) + logBackgroundMark[point] : 0),
          0,
        ),
      ),
    );
    const random = new Random(3);
    const next = () => {
      for (let anchor = 0; anchor < 6; anchor++) for (const move of Object.values(moves)) move(state, anchor, random);
      return indicators(labels());
    };
    await expectMeans(next, exact, 8000);
  });
});

it("lists a document's fellows first among those related to it", async () => {
  const { cluster, ...data } = simulate({ model: "documents", documents: 600, seed: 2 });
  const { state, problem } = await startChain(data, {});
  const truth = problem.dataset.rows.map((row) => cluster[row]);
  const members = [...truth.keys()].filter((point) => truth[point] > 0);
  const hits = members.filter((point) => truth[state.model.markGuides.related(point)[0]] === truth[point]);
  expect(hits.length).toBeGreaterThan(0.9 * members.length);
});

describe("a document's own term", () => {
  it.each([
    { documentLength: 40, isDecisive: true },
    { documentLength: 8, isDecisive: false },
  ])("stands for its intensity only if it has many rare words: %j", async ({ documentLength, isDecisive }) => {
    const data = simulate({ model: "documents", documents: 500, documentLength, wordConcentration: 150 });
    const { state, chain, kernel } = await startChain(data, { wordConcentration: 150 });
    for (let sweep = 0; sweep < 10; sweep++) await chain.step();
    expect(state.model.isDecisive).toBe(isDecisive);
    drawEvents(state, new Random(1));
    const own = state.partition.labels.reduce(
      (total, slot, point) =>
        total +
        (slot < 0 ? state.floor.logBackground[point] : state.logWeights[slot] + state.model.logLikelihood(slot, point)),
      0,
    );
    const gap = (await kernel.backend.drawParents(state, 1, true)).logIntensity - own;
    expect(gap / 500 < 0.002).toBe(isDecisive);
  });
});

// The device's moves on molecules against enumerated posteriors. With every parameter held, copies of a case that lie
// far apart are independent chains, so each sweep gives a thousand draws and thousands of jobs run at once.
import { expect, it, vi } from "vitest";
import { ParallelSweep } from "../../src/backends/gpu/parallel/sweep.ts";
import { groupSources } from "../../src/chain/parallel/group.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { planRounds } from "../../src/moves/parallel/plan.ts";
import { fixedField } from "../../src/process/background.ts";
import { EXCLUDED } from "../../src/process/partition.ts";
import { startChain } from "../support/chains.ts";
import { describeOnAdapters, describeOnOneAdapter } from "../support/gpu.ts";
import { CASES, PLAIN } from "./cases.ts";
import { enumerateJoint, jointIndicators } from "./enumerate.ts";

const PITCH = 6;
const SWEEPS = { warmup: 20, kept: 30 };
/** A right sampler passes this many standard errors in all but one of 150,000 comparisons. */
const ERRORS = 4.5;

const framed = CASES["frames, learned counts and an uneven background"];
const HELD = {
  "replicates that overlap": { ...PLAIN, plots: 4 },
  "long molecules": { ...PLAIN, sources: { ...PLAIN.sources, rows: 4, error: 0.03 } },
  "errors that differ between axes": CASES["errors that differ between axes"],
  "frames and an uneven background": { ...framed, sources: { ...framed.sources, rows: 3 } },
  "uncertainties in three dimensions": CASES["uncertainties in three dimensions"],
};
/** Which of a sweep's kernels run. Passing rows makes no molecule, so one round of splits and merges goes with it. */
const MOVES = {
  "splits and merges": ({ kernel }) => kernel !== "passRows",
  "passes of rows": ({ kernel, stage }) => kernel !== "divideMolecules" || stage === 0,
};

function startCopies({ rows, frames, uncertainties, width, sources, backgroundRates, plots, ...rates }, side) {
  const coords = ["x", "y", "z"].slice(0, rows[0].length);
  const data = Array.from({ length: side ** 2 }, (_, copy) =>
    rows.map((row, i) => ({
      ...Object.fromEntries(
        coords.map((name, d) => [
          name,
          row[d] + PITCH * [(copy % side) - (copy % (plots ?? 1)), Math.floor(copy / side), 0][d],
        ]),
      ),
      ...(plots && { plot: copy % plots }),
      ...(frames && { frame: frames[i] }),
      ...(uncertainties && { uncertainty: uncertainties[i] }),
    })),
  );
  return startChain(data.flat(), {
    ...{ ...rates, coords, repeats: "on", rounding: "off", edges: "ignore", init: "random" },
    sources: { ...sources, losesRows: false },
    covariance: { type: "full", dof: 1e6, scale: 1e6 * width ** 2 },
    window: coords.map(() => [0, PITCH * side]),
    background: "uniform",
    ...(plots && { replicate: "plot", pooling: "complete" }),
  });
}

/** The copies fill a square of this `side`. Every kernel runs in warm-up. */
async function expectEnumeration(gpu, model, isRun, side = 32) {
  const copies = side ** 2;
  const { state, problem } = await startCopies(model, side);
  const { definition, dataset } = problem;
  const size = model.rows.length;
  const backgroundRates = model.backgroundRates ?? model.rows.map(() => model.backgroundRate);
  if (model.backgroundRates)
    state.background.field = fixedField(
      Float64Array.from(dataset.rows, (row) => Math.log(backgroundRates[row % size])),
    );
  state.partition.load(new Int32Array(dataset.count).fill(-1));
  const { parallel, heads } = state.sources;
  const planMoves = parallel.planMoves.bind(parallel);
  const sweep = await ParallelSweep.open(gpu, definition.parallel.open(state.model, dataset), state, false);
  const random = new Random(5);
  const exact = enumerateJoint({ ...model, backgroundRates, isHeld: true });
  const means = exact.map(() => new Float64Array(copies));
  const points = new Int32Array(dataset.count);
  for (const [point, row] of dataset.rows.entries()) points[row] = point;
  sweep.load(random);
  for (let done = -SWEEPS.warmup; done < SWEEPS.kept; done++) {
    if (done === 0) vi.spyOn(parallel, "planMoves").mockImplementation((random) => planMoves(random).filter(isRun));
    await sweep.run({ rounds: planRounds(state, {}, random), scores: false, reads: {} }, random);
    if (done < 0) continue;
    const { labels } = await sweep.fetch();
    sweep.sources.unpack();
    for (let copy = 0; copy < copies; copy++) {
      const own = Array.from(points.subarray(size * copy, size * (copy + 1)), (point) => heads[point]);
      const values = jointIndicators(
        own.map((head) => labels[head]),
        own,
      );
      for (let i = 0; i < values.length; i++) means[i][copy] += values[i] / SWEEPS.kept;
    }
  }
  sweep.dispose();
  const scores = means.map((own, i) => {
    const middle = mean(own);
    const error = Math.sqrt(mean(own.map((value) => (value - middle) ** 2)) / (copies - 1));
    // An event too rare to have been seen has no variance, so allow for a few visits.
    return Math.abs(middle - exact[i]) / (error + 1 / (copies * SWEEPS.kept));
  });
  expect(Math.max(...scores)).toBeLessThan(ERRORS);
}

describeOnOneAdapter("molecules", (adapter) => {
  it.each([
    ["replicates that overlap", "splits and merges"],
    ["long molecules", "passes of rows"],
    ["errors that differ between axes", "splits and merges"],
    ["frames and an uneven background", "splits and merges"],
    ["frames and an uneven background", "passes of rows"],
    ["uncertainties in three dimensions", "splits and merges"],
  ])("from %s match the enumeration with %s", (name, move) => expectEnumeration(adapter.gpu, HELD[name], MOVES[move]));

  it("find every row's partner, even beside a tile that holds two replicates", async () => {
    const random = new Random(1);
    const rows = Array.from({ length: 1000 }, (_, molecule) => {
      const [x, y] = [random.uniform(), random.uniform()];
      return [0, 1].map(() => ({ x: x + 1e-5 * random.normal(), y: y + 1e-5 * random.normal(), plot: molecule % 7 }));
    });
    const settings = { sources: { error: 1e-5 }, replicate: "plot", pooling: "complete", background: "uniform" };
    const { problem } = await startChain(rows.flat(), { ...settings, repeats: "on", init: "random" });
    const { labels } = await groupSources(adapter.gpu, problem.definition, problem, 40, random);
    expect(labels.filter((label) => label !== EXCLUDED)).toHaveLength(1000);
  });
});

describeOnAdapters("a few hundred copies of molecules", (adapter) => {
  it("match the enumeration with every move", () =>
    expectEnumeration(adapter.gpu, HELD["frames and an uneven background"], () => true, 16));
});

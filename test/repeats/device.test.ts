// The device's moves on molecules against enumerated posteriors. With every parameter held, copies of a case that lie
// far apart are independent chains, so each sweep gives a thousand draws and thousands of jobs run at once.
import { expect, it, vi } from "vitest";
import { ParallelSweep } from "../../src/backends/gpu/parallel/sweep.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { planRounds } from "../../src/moves/parallel/plan.ts";
import { fixedField } from "../../src/process/background.ts";
import { startChain } from "../support/chains.ts";
import { describeOnAdapters } from "../support/gpu.ts";
import { CASES, PLAIN } from "./cases.ts";
import { enumerateJoint, jointIndicators } from "./enumerate.ts";

const SIDE = Number(process.env.MOLECULE_SIDE ?? 32);
const COPIES = SIDE ** 2;
const PITCH = 6;
const SWEEPS = { warmup: Number(process.env.MOLECULE_WARMUP ?? 30), kept: Number(process.env.MOLECULE_SWEEPS ?? 30) };
/** A right sampler passes this many standard errors in all but one of 150,000 comparisons. */
const ERRORS = 4.5;

const framed = CASES["frames, learned counts and an uneven background"];
const HELD = {
  "positions alone": PLAIN,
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

function startCopies({ rows, frames, uncertainties, width, sources, backgroundRates, ...rates }) {
  const coords = ["x", "y", "z"].slice(0, rows[0].length);
  const data = Array.from({ length: COPIES }, (_, copy) =>
    rows.map((row, i) => ({
      ...Object.fromEntries(
        coords.map((name, d) => [name, row[d] + PITCH * [copy % SIDE, Math.floor(copy / SIDE), 0][d]]),
      ),
      ...(frames && { frame: frames[i] }),
      ...(uncertainties && { uncertainty: uncertainties[i] }),
    })),
  );
  return startChain(data.flat(), {
    ...{ ...rates, coords, sources, repeats: "on", rounding: "off", edges: "ignore", init: "random" },
    covariance: { type: "full", dof: 1e6, scale: 1e6 * width ** 2 },
    window: coords.map(() => [0, PITCH * SIDE]),
    background: "uniform",
  });
}

async function expectEnumeration(gpu, model, isRun) {
  const { state, problem } = await startCopies(model);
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
  vi.spyOn(parallel, "planMoves").mockImplementation((random) => planMoves(random).filter(isRun));
  const sweep = await ParallelSweep.open(gpu, definition.parallel.open(state.model, dataset), state, false);
  const random = new Random(5);
  const exact = enumerateJoint({ ...model, backgroundRates, isHeld: true });
  const means = exact.map(() => new Float64Array(COPIES));
  const points = new Int32Array(dataset.count);
  for (const [point, row] of dataset.rows.entries()) points[row] = point;
  sweep.load(random);
  for (let done = -SWEEPS.warmup; done < SWEEPS.kept; done++) {
    await sweep.run({ rounds: planRounds(state, {}, random), scores: false, reads: {} }, random);
    if (done < 0) continue;
    const { labels } = await sweep.fetch();
    sweep.sources.unpack();
    for (let copy = 0; copy < COPIES; copy++) {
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
    const error = Math.sqrt(mean(own.map((value) => (value - middle) ** 2)) / (COPIES - 1));
    // An event too rare to have been seen has no variance, so allow for a few visits.
    return Math.abs(middle - exact[i]) / (error + 1 / (COPIES * SWEEPS.kept));
  });
  expect(Math.max(...scores)).toBeLessThan(ERRORS);
}

describeOnAdapters("molecules", (adapter) => {
  for (const [name, model] of Object.entries(HELD)) {
    it.each(Object.keys(MOVES))(`from ${name} match the enumeration with %s`, (move) =>
      expectEnumeration(adapter.gpu, model, MOVES[move]),
    );
  }
});

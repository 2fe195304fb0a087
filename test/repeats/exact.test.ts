// The joint model of molecules and clusters against enumerated posteriors.
import { describe, expect, it } from "vitest";
import { Chain } from "../../src/chain/chain.ts";
import { SlabSweep } from "../../src/chain/slabs/sweep.ts";
import { SlabSweeper } from "../../src/chain/slabs/sweeper.ts";
import { Random } from "../../src/math/random.ts";
import { sweep } from "../../src/moves/sweep.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { BACKGROUND, EXCLUDED } from "../../src/process/partition.ts";
import { startChain } from "../support/chains.ts";
import { expectMeans } from "../support/enumerate.ts";
import { CASES, PLAIN } from "./cases.ts";
import { enumerateJoint, jointIndicators } from "./enumerate.ts";

/** A chain on a case, with any `filler` rows excluded from every move, and the case's exact posterior. */
async function start(model, settings = {}, filler = []) {
  const { rows, frames, uncertainties, width, sources, eventRate, weightShape, weightRate, backgroundRate } = model;
  const coords = ["x", "y", "z"].slice(0, rows[0].length);
  const data = Object.fromEntries(coords.map((name, d) => [name, [...rows, ...filler].map((row) => row[d])]));
  const run = await startChain(
    { ...data, ...(frames && { frame: frames }), ...(uncertainties && { uncertainty: uncertainties }) },
    {
      ...{ eventRate, weightShape, weightRate, backgroundRate, coords, repeats: "on", rounding: "off" },
      sources: { ...sources, losesRows: false },
      covariance: { type: "full", dof: 1e6, scale: 1e6 * width ** 2 },
      window: coords.map(() => [0, 1]),
      ...(model.timeWidth && {
        time: "frame",
        covariance: { type: "full", dof: 1e6, scale: [width, width, model.timeWidth].map((sd) => 1e6 * sd ** 2) },
        window: [...coords.map(() => [0, 1]), [-1, 9]],
      }),
      edges: "ignore",
      // Any other start groups rows into molecules, the filler among them.
      init: "random",
      ...settings,
    },
  );
  const { state, problem } = run;
  const order = problem.dataset.rows;
  const backgroundRates = model.backgroundRates ?? rows.map(() => backgroundRate);
  if (model.backgroundRates)
    state.background.logRates = Float64Array.from(order, (row) => Math.log(backgroundRates[row]));
  state.refreshFloor();
  state.partition.load(order.map((row) => (row < rows.length ? BACKGROUND : EXCLUDED)));
  const points = rows.map((_, row) => order.indexOf(row));
  const statistics = () => {
    const heads = points.map((point) => state.sources.heads[point]);
    return jointIndicators(
      heads.map((head) => state.partition.labels[head]),
      heads,
    );
  };
  return { ...run, statistics, exact: enumerateJoint({ ...model, backgroundRates }) };
}

describe.each(Object.entries(CASES))("molecules from %s", (_, model) => {
  it.each([
    ["regrouping alone", (moves) => (moves.splitMerge.propose = () => {}), "conditional"],
    ["splits and merges alone", (moves) => (moves.regroup.run = () => {}), "conditional"],
    ["every move and the collapsed sampler", () => {}, "collapsed"],
  ])("match the enumeration with %s", async (_, disable, sampler) => {
    const { chain, state, statistics, exact } = await start(model, { sampler });
    disable(state.sources.moves);
    await expectMeans(() => chain.step().then(statistics), exact, 16_000);
  });
});

it("molecules match the enumeration under the plain parallel sampler, which takes over from a device", async () => {
  const { chain, statistics, exact } = await start(PLAIN, { sampler: "parallel" });
  await expectMeans(() => chain.step().then(statistics), exact, 16_000);
});

describe("molecules in slabs", () => {
  it("match the enumeration, with rows in four tiles", async () => {
    const model = { ...PLAIN, backgroundRate: 2, rows: [0.2, 0.3, 0.45, 0.55, 0.8].map((x) => [x]) };
    model.sources = { ...PLAIN.sources, error: 0.08 };
    const filler = Array.from({ length: 123 }, (_, i) => [(i + 0.5) / 123]);
    const moves = { sampler: "conditional", splitMergeMoves: 10, raiseMoves: 10 };
    const { state, kernel, problem, statistics, exact } = await start(model, moves, filler);
    const slabSweep = new SlabSweep(problem.definition, problem, 2);
    const random = new Random(5);
    // Slabs cannot form a molecule or a cluster that fits in none of them, so a whole sweep goes between.
    const next = async () => {
      await sweep(state, kernel, random, { holdsParameters: true });
      for (let i = 0; i < 2; i++) {
        await slabSweep.run(state, slabSweep.cut(state, random), kernel.proposalRates, random, {
          holdsParameters: true,
        });
      }
      return statistics();
    };
    await expectMeans(next, exact, 10_000);
  });

  async function warmChain() {
    const { x, y, frame, uncertainty } = simulate({ repeats: "on" });
    const run = await startChain({ x, y, frame, uncertainty }, { warmup: 12, sampler: "conditional" });
    while (run.chain.isWarmingUp) await run.chain.step();
    return run;
  }

  it("are the same with helpers as without", async () => {
    const draws = [];
    for (const count of [0, 2]) {
      const { chain, state, kernel, problem } = await warmChain();
      const helpers = Array.from({ length: count }, () => new SlabSweeper(problem.definition, problem));
      const slabSweep = new SlabSweep(problem.definition, problem, 5, helpers);
      const random = new Random(5);
      for (let i = 0; i < 5; i++)
        await slabSweep.run(state, slabSweep.cut(state, random), kernel.proposalRates, random, {});
      const { labels, sources, shared } = chain.snapshot();
      draws.push({ labels, sources, shared });
    }
    expect(draws[1]).toEqual(draws[0]);
  });

  it("go on from a snapshot bit for bit", async () => {
    const { chain, problem, backends } = await warmChain();
    const restored = await Chain.restore(problem.definition, problem, structuredClone(chain.snapshot()), backends);
    for (let i = 0; i < 5; i++) await Promise.all([chain.step(), restored.step()]);
    expect(restored.snapshot()).toEqual(chain.snapshot());
  });
});

// With all parameters fixed, patterns that lie apart are independent, so each must have the posterior that it has alone.
import { expect, it } from "vitest";
import { Chain } from "../../src/chain/chain.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { startChain } from "../support/chains.ts";
import { BatchMeans, expectMeans } from "../support/enumerate.ts";
import { enumerateJoint, jointIndicators } from "./enumerate.ts";

const X = [0.02, 0.08, 0.9, 0.97];
const OTHERS = [0.5, 0.95];
const RATES = { eventRate: 2, weightShape: 2, weightRate: 1, backgroundRate: 3 };
/** Rows are lost only at the window's box, which differs between the cases that are compared. */
const SOURCES = { rows: 1.5, error: 0.1, outlierShare: 0, errorShape: 1e6, losesRows: false };

/** Draws the statistics of the rows of `X`, which come first. `joined` counts the moves that join one to any other row. */
async function start(data, width, settings) {
  const { chain, state, problem } = await startChain(data, {
    ...{ ...RATES, sources: SOURCES, coords: ["x"], repeats: "on", rounding: "off", window: [[0, 1]] },
    covariance: { type: "full", dof: 1e6, scale: 1e6 * width ** 2 },
    background: "uniform",
    ...settings,
  });
  const points = data.x.map((_, row) => problem.dataset.rows.indexOf(row));
  const { sources } = state;
  const headsAndLabels = () => {
    const heads = points.map((point) => sources.heads[point]);
    return [heads, heads.map((head) => state.partition.labels[head])];
  };
  const meet = (values) => values.slice(X.length).some((v) => v >= 0 && values.slice(0, X.length).includes(v));
  const run = {
    joined: 0,
    async next() {
      await chain.step();
      const [heads, labels] = headsAndLabels().map((values) => values.slice(0, X.length));
      return jointIndicators(labels, heads);
    },
  };
  const move = sources.move.bind(sources);
  sources.move = (...given) => {
    move(...given);
    run.joined += headsAndLabels().some(meet);
  };
  return run;
}

async function meansOf({ next }) {
  const means = new BatchMeans(6000);
  while (means.count < means.draws) means.add(await next());
  return Array.from(means.batches[0], (_, i) => means.estimate(i));
}

const PLOTS = { x: [...X, ...OTHERS], plot: [...X.map(() => 2), ...OTHERS.map(() => 1)] };

it.each([
  ["a later replicate", PLOTS, { replicate: "plot" }],
  [
    "one of two intervals",
    { x: [...X, 5.5] },
    {
      window: [
        [0, 1],
        [5, 6],
      ],
    },
  ],
  [
    "a window of which the rest is masked",
    { x: X },
    { window: [[-1, 2]], masks: [{ ranges: [[-1, 0]] }, { ranges: [[1, 2]] }] },
  ],
])("molecules with corrected edges in %s are as they are alone", async (_, data, settings) => {
  const edges = { edges: "correct", edgeMargin: 0.8 };
  const alone = await meansOf(await start({ x: X }, 0.2, edges));
  const among = await meansOf(await start(data, 0.2, { ...edges, ...settings }));
  alone.forEach(({ mean, error }, i) => {
    expect(error).toBeLessThan(0.02);
    expect(Math.abs(mean - among[i].mean), `statistic ${i}`).toBeLessThanOrEqual(5 * Math.hypot(error, among[i].error));
  });
});

it.each([
  ["clusters", 2, SOURCES],
  ["molecules", 0.2, { ...SOURCES, error: 1 }],
])("%s that would reach the next replicate keep to their own", async (_, width, sources) => {
  const run = await start(PLOTS, width, { replicate: "plot", edges: "ignore", sources });
  const backgroundRates = X.map(() => RATES.backgroundRate);
  await expectMeans(
    run.next,
    enumerateJoint({ ...RATES, rows: X.map((x) => [x]), width, sources, backgroundRates }),
    8000,
  );
  expect(run.joined).toBe(0);
});

it("a chain of molecules with corrected edges goes on from a snapshot bit for bit", async () => {
  const side = [0, 1];
  const covariance = { type: "full", dof: 1000, scale: 0.1 };
  const process = {
    eventRate: 150,
    weightShape: 20,
    weightRate: 4,
    backgroundRate: 1,
    covariance,
    window: [side, side],
  };
  const { x, y } = simulate({ ...process, edges: "correct" });
  const settings = { ...process, repeats: "on", sources: { ...SOURCES, error: 0.005 }, sampler: "conditional" };
  const { chain, problem, backends } = await startChain({ x, y }, { ...settings, warmup: 10 });
  while (chain.isWarmingUp) await chain.step();
  const restored = await Chain.restore(problem.definition, problem, structuredClone(chain.snapshot()), backends);
  for (let i = 0; i < 30; i++) await Promise.all([chain.step(), restored.step()]);
  expect(restored.snapshot().random).toEqual(chain.snapshot().random);
});

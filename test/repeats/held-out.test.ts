// Molecules under hold-out. A held-out row is most often one more row of a molecule that the fit has seen.

import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { cv } from "../../src/fit/cv/cv.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { startChain } from "../support/chains.ts";

const WINDOW = [
  [0, 1],
  [0, 1],
];
const SOURCES = { rows: 4, error: 0.002 };

/** Molecules that lie at random, each with a few rows. */
function blinking(seed) {
  const { x, y, frame } = simulate({
    window: WINDOW,
    eventRate: 1e-9,
    backgroundRate: 400,
    repeats: "on",
    sources: SOURCES,
    seed,
  });
  return { x, y, frame };
}

it.each([
  ["rows that are hidden one by one", { holdOut: { share: 0.4 } }],
  [
    "a mask",
    {
      masks: [
        {
          ranges: [
            [0, 0.4],
            [0, 1],
          ],
        },
      ],
    },
  ],
])("expects as many held-out rows as there are, under %s", async (_, hiding) => {
  const ratios = [];
  for (const seed of [1, 2, 3, 4]) {
    const settings = {
      ...hiding,
      window: WINDOW,
      edges: "ignore",
      background: "uniform",
      warmup: 40,
      samples: 20,
      thin: 1,
    };
    const { chain, problem } = await startChain(blinking(seed), settings);
    while (!chain.isDone) await chain.step();
    const { draws, mass, logIntensities } = chain.record().heldOut;
    expect(problem.config.sources.kind).toBe("molecules");
    ratios.push(Math.log(mass / draws / logIntensities.length));
  }
  // One ratio has a standard deviation of about 0.07 for single rows, and 0.13 for a mask.
  expect(Math.abs(ratios.reduce((a, b) => a + b) / ratios.length)).toBeLessThan(hiding.masks ? 0.26 : 0.14);
});

it("gives a held-out row a density that adds up to that number", async () => {
  const { chain, state } = await startChain(blinking(1), {
    holdOut: { share: 0.4 },
    window: WINDOW,
    edges: "ignore",
    warmup: 30,
  });
  while (chain.isWarmingUp) await chain.step();
  const { rowTree, grouping } = state.sources.parts;
  const [point, side] = [rowTree.count, 400];
  let [integral, mass] = [0, 0];
  // One held-out row is moved over a grid, on a background of as many molecules as were seen.
  for (let cell = 0; cell < side * side; cell += 1) {
    rowTree.positions.set([((cell % side) + 0.5) / side, (Math.floor(cell / side) + 0.5) / side], 2 * point);
    const logIntensities = Float64Array.of(Math.log(400));
    mass = state.sources.scoreRows({ points: Int32Array.of(point), logIntensities, mass: 0 });
    integral += (0.4 * Math.exp(logIntensities[0])) / side ** 2;
  }
  expect(Math.abs(grouping.moleculeCount / 400 - 1)).toBeLessThan(0.3);
  expect(integral / mass).toBeCloseTo(1, 1);
});

it("cross-validation tells blinking molecules from points", async () => {
  const settings = { window: WINDOW, edges: "ignore", warmup: 40, samples: 20, backend: "cpu", folds: 2 };
  const { rows } = await cv(blinking(5), settings, { "sources.rows": [1.01, 4] });
  expect(rows[1].score - rows[0].score).toBeGreaterThan(0.1);
});

it("refuses patches about as large as the error", () => {
  expect(() => prepareProblem(blinking(1), { holdOut: { patch: 0.004 } })).toThrow(/would cut most molecules in two/);
});

it("stays out of a run of format 2, which fitted such rows as points", () => {
  const table = tableFrom(blinking(1), "data");
  const repeatsIn = (version) =>
    prepareProblem(table, settingsOfFormat(version, { holdOut: {} }, table)).config.repeats;
  expect([2, 3].map(repeatsIn)).toEqual(["off", "on"]);
});

// What the count of molecules is sensitive to: the area of their background, and errors that differ between axes.
import { describe, expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { runTo, startChain } from "../support/chains.ts";

/** Unclustered molecules of five rows on average, in a square of side 1,000. `errorsOf` gives one's along x and y. */
function blink(seed, molecules, errorsOf = () => [6, 6], isSeen = () => true) {
  const random = new Random(seed, 4);
  const rows = Array.from({ length: molecules }, () => {
    const [centre, errors] = [[0, 1].map(() => 1000 * random.uniform()), errorsOf(random)];
    const count = 1 + Math.floor(Math.log(random.uniform()) / Math.log(0.8));
    return Array.from({ length: count }, () => centre.map((at, d) => at + errors[d] * random.normal()));
  });
  const seen = rows.flat().filter(([x, y]) => Math.min(x, y) > 0 && Math.max(x, y) < 1000 && isSeen(x, y));
  return { x: seen.map(([x]) => x), y: seen.map(([, y]) => y) };
}

describe("the share of their box that molecules fill", () => {
  const ON = { model: "gaussian", repeats: "on", outline: "extent" };
  const shareOf = (data, settings = ON) => prepareProblem(data, settings).config.filledShare;

  it("is all of it for a square field", () => {
    for (let seed = 1; seed <= 5; seed++) expect(shareOf(blink(seed, 250))).toBe(1);
  });

  it("is about that of a disc for a round field", () => {
    const isSeen = (x, y) => Math.hypot(x - 500, y - 500) < 500;
    const shares = [1, 2, 3, 4, 5].map((seed) => shareOf(blink(seed, 600, undefined, isSeen)));
    // Each of the 12 strips is as long as its longest chord, which adds up to one strip's area.
    expect(mean(shares)).toBeGreaterThan(Math.PI / 4);
    expect(mean(shares)).toBeLessThan(Math.PI / 4 + 1 / 12);
  });

  it("stays too low in a run of format 2", () => {
    expect(shareOf(blink(1, 250), settingsOfFormat(2, ON))).toBeLessThan(0.98);
  });
});

describe("a trend in the density of molecules, with clusters among them", () => {
  /** Of 20 patterns whose density changes by `slope` either side of its mean, those that get a smooth background. */
  function countFound(slope, settings = {}) {
    const isFound = (seed) => {
      const random = new Random(seed, 5);
      const place = () => [1800 * random.uniform(), 1800 * random.uniform()];
      const around = (centre, width, length) =>
        Array.from({ length }, () => centre.map((at) => at + width * random.normal()));
      const molecules = [
        ...Array.from({ length: 30 }, () => around(place(), 28, 11)).flat(),
        ...Array.from({ length: 1200 }, place).filter(([x]) => 2 * random.uniform() < 1 + slope * (x / 900 - 1)),
      ];
      const rows = molecules.flatMap((at) => around(at, 12, 1 + Math.floor(-4 * Math.log(random.uniform()))));
      const data = { x: rows.map(([x]) => x), y: rows.map(([, y]) => y) };
      const { background } = prepareProblem(data, { repeats: "on", outline: "extent", ...settings }).config;
      return (background.type ?? background) === "smooth";
    };
    return Array.from({ length: 20 }, (_, i) => isFound(i + 1)).filter(Boolean).length;
  }

  it("is mostly found, as it was not in format 2", () => {
    expect(countFound(0.8)).toBeGreaterThan(10);
    expect(countFound(0.8, { readerVersion: 2 })).toBeLessThan(10);
  });

  it("is not found where there is none", () => expect(countFound(0)).toBe(0));
});

it("a molecule that is alone in its event is labelled as background", async () => {
  // Nearly every molecule is an event's only point.
  const rates = { eventRate: 4e-2, weightShape: 1000, weightRate: 1e6, backgroundRate: 1e-8 };
  const known = { covariance: { dof: 1000, scale: 4e5 }, sources: { error: 2, errorShape: 1000, outlierShare: 0 } };
  const lengths = { chains: 1, warmup: 50, samples: 50, threads: 1 };
  const { summary } = await fit(
    blink(1, 40, () => [2, 2]),
    { ...rates, ...known, ...lengths },
  );
  expect(summary.posterior.clusters.mean).toBeGreaterThan(30);
  expect(summary.estimate.clusters).toBe(0);
});

describe("the share of molecules whose error differs between axes", () => {
  const drawError = (random) => 4 * Math.exp(0.5 * random.normal());

  it.each([
    ["none", (random) => new Array(2).fill(drawError(random)), 0],
    ["all", (random) => [drawError(random), drawError(random)], 1],
  ])("is learned if it is %s", async (_, errorsOf, truth) => {
    const draws = [];
    // One data set's posterior mean lies about 3% from its true count.
    for (const seed of [1, 2, 3, 4]) {
      const { chain, state } = await startChain(blink(seed, 250, errorsOf), { repeats: "on" });
      for (let sweeps = 30; sweeps < 100; sweeps++) {
        await runTo(chain, sweeps);
        draws.push([state.sources.parts.scatter.spread.unevenShare, state.sources.scalars().sources]);
      }
    }
    expect(Math.abs(mean(draws.map(([share]) => share)) - truth)).toBeLessThan(0.2);
    expect(Math.abs(mean(draws.map(([, count]) => count)) / 250 - 1)).toBeLessThan(0.05);
  });
});

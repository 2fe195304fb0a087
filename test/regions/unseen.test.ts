// Events whose points are all in unobserved regions.
import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { logGamma } from "../../src/math/special.ts";
import { drawSize } from "../../src/process/partition-prior.ts";
import { startChain } from "../support/chains.ts";
import { expectMeans } from "../support/enumerate.ts";

it.each([
  [9, 0.3],
  [3, 20],
  [0.2, 0.05],
  [0, 0.5],
  [0, 1e-12],
])("have negative binomial or logarithmic sizes, at shape %d and rate %d", async (shape, rate) => {
  const logEmptyProbability = -shape * Math.log1p(1 / rate);
  const total = shape === 0 ? Math.log1p(1 / rate) : Math.expm1(-logEmptyProbability) / shape;
  const chanceOf = (size) =>
    Math.exp(logGamma(size + shape) - logGamma(1 + shape) - logGamma(size + 1) - size * Math.log1p(rate)) / total;
  const limits = [1, 2, 5, 15, 30, 60, 1000];
  const exact = limits.map((limit) => Array.from({ length: limit }, (_, i) => chanceOf(i + 1)).reduce((a, b) => a + b));
  const random = new Random(1);
  const next = () => {
    const size = drawSize({ shape, rate, logEmptyProbability }, random);
    return limits.map((limit) => Number(size <= limit));
  };
  await expectMeans(next, exact, 100_000);
});

it("stay within the limit when the priors make them huge", async () => {
  const config = {
    prior: "dirichlet-process",
    concentration: 5,
    weightRate: 1e-12,
    covariance: { dof: 50, scale: 1e-8 },
    window: [[0, 1]],
    masks: [{ ranges: [[0.5, 1]] }],
  };
  const { chain, state } = await startChain({ x: [0.1, 0.2, 0.3] }, { ...config, splitMergeMoves: 0, raiseMoves: 0 });
  await chain.step();
  expect(Math.max(...state.partition.sizes)).toBeGreaterThan(1000);
  expect(Math.max(...state.partition.sizes)).toBeLessThanOrEqual(100_000);
});

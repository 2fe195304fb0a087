/** Each distribution against its probabilities, and the independence of streams. */
import { expect, test } from "vitest";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma, normalCdf } from "../../src/math/special.ts";
import { expectFrequencies } from "../support/frequencies.ts";

const DRAWS = 200_000;
const evenly = (outcomes) => new Map(Array.from({ length: outcomes }, (_, outcome) => [outcome, 1 / outcomes]));
const expectUniform = (draw) => expectFrequencies(evenly(200), () => Math.floor(200 * draw()), DRAWS);

/** The gamma distribution function at e^logX, by its power series. */
function gammaCdf(shape, logX) {
  const x = Math.exp(logX);
  let series = 1;
  for (let n = 1, term = 1; term > 1e-12 * series; n++) {
    term *= x / (shape + n);
    series += term;
  }
  return series * Math.exp(shape * logX - x - logGamma(shape + 1));
}

test("the generator gives the reference output of xoshiro128**", () => {
  const random = new Random();
  random.words.set([1, 2, 3, 4]);
  expect([1, 2, 3, 4, 5].map(() => random.bits())).toEqual([11520, 0, 5927040, 70819200, 2031721883]);
});

test("uniform and integer", () => {
  const random = new Random(1);
  expectUniform(() => random.uniform());
  expectFrequencies(evenly(49), () => 7 * random.integer(7) + random.integer(7), DRAWS);
});

test("normal", () => {
  const random = new Random(2);
  expectUniform(() => normalCdf(random.normal()));
});

test.each([0.05, 0.6, 1, 2.5, 90])("gamma with shape %f", (shape) => {
  const random = new Random(3);
  expectUniform(() => gammaCdf(shape, Math.log(0.3 * random.gamma(shape, 0.3))));
});

test.each([1e-6, 3])("the logarithm of a gamma with shape %f", (shape) => {
  const random = new Random(4);
  expectUniform(() => gammaCdf(shape, random.logOfGamma(shape)));
});

test.each([0.2, 9.9, 10, 37.5, 20_000])("Poisson with mean %f", (rate) => {
  const random = new Random(5);
  const probability = (count) => Math.exp(count * Math.log(rate) - rate - logGamma(count + 1));
  const expected = new Map(Array.from({ length: 2 * rate + 30 }, (_, count) => [count, probability(count)]));
  expectFrequencies(expected, () => random.poisson(rate), DRAWS);
});

test("categorical draws use only the first `count` weights", () => {
  const random = new Random(6);
  const weights = [1, 0, 6, 3, 0, 50];
  const expected = new Map(weights.slice(0, 5).map((weight, index) => [index, weight / 10]));
  const logWeights = Float64Array.from(weights, (weight) => Math.log(weight) - 5000);
  expectFrequencies(expected, () => random.categorical(weights, 5), DRAWS);
  expectFrequencies(expected, () => random.categoricalFromLogs(logWeights.slice(), 5), DRAWS);
});

test("a Dirichlet component has its beta marginal, and tiny concentrations still sum to 1", () => {
  const random = new Random(7);
  expectUniform(() => random.dirichlet([2.5, 0.3, 0.7])[0] ** 2.5);
  expect(mean(random.dirichlet([1e-9, 1e-9]))).toBeCloseTo(0.5, 12);
});

test("shuffles give every order equally often", () => {
  const random = new Random(8);
  const orders = ["abcd", "acbd", "bacd", "bcad", "cabd", "cbad"];
  const shuffled = () => {
    const letters = [..."abcd"];
    random.shuffle(letters, 3);
    return letters.join("");
  };
  expectFrequencies(new Map(orders.map((order) => [order, 1 / 6])), shuffled, 60_000);
});

test.each([
  ["neighbouring seeds", (seed) => [[2 * seed], [2 * seed + 1]]],
  [
    "neighbouring chains",
    (seed) => [
      [seed, 0],
      [seed, 1],
    ],
  ],
  [
    "swapped keys",
    (seed) => [
      [seed, -1],
      [-1, seed],
    ],
  ],
  ["an added key", (seed) => [[seed], [seed, 0]]],
  ["seeds 2³² apart", (seed) => [[seed], [seed + 2 ** 32]]],
])("streams of %s are independent, at the start and later", (_, keysOf) => {
  const streamsOf = (seed) => keysOf(seed).map((keys) => new Random(...keys));
  const cellOf = ([first, second]) => 10 * first.integer(10) + second.integer(10);
  let seed = 0;
  expectFrequencies(evenly(100), () => cellOf(streamsOf(seed++)), 30_000);
  const streams = streamsOf(1);
  expectFrequencies(evenly(100), () => cellOf(streams), DRAWS);
});

test("a copy of the words resumes a stream", () => {
  const original = new Random(9);
  original.normal();
  const copy = new Random();
  copy.words.set(original.words);
  expect([copy.normal(), copy.gamma(2)]).toEqual([original.normal(), original.gamma(2)]);
});

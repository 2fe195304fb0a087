// A fit runs a check that could fail, or says that it ran none. Its warnings point only where the data do.
import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { suspectRepeats } from "../../src/models/gaussian/repeats/suspicion.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { pattern } from "../regions/patterns.ts";

const SHORT = { chains: 1, warmup: 60, samples: 20 };
const random = new Random(1);
const draws = (length, draw) => Array.from({ length }, draw);

it("fails a field that is even on the sky and comes out as a cluster, and passes true clusters", async () => {
  const [even, bell] = [() => random.uniform(), () => random.normal()];
  const field = {
    a: draws(300, even),
    b: draws(300, even),
    c: draws(300, bell),
    d: draws(300, bell),
    e: draws(300, bell),
  };
  const { summary } = await fit(field, { ...SHORT, coords: Object.keys(field) });
  expect(summary.checks).toMatchObject([
    { name: "bounded clusters", passed: false, text: expect.stringMatching(/along [ab]\b/) },
  ]);
  const cloud = { ...field, a: draws(300, bell), b: draws(300, bell) };
  const clean = await fit(cloud, { ...SHORT, coords: Object.keys(cloud) });
  expect(clean.summary.checks).toMatchObject([{ name: "bounded clusters", passed: true }]);
});

it("checks sequences that leave no background", async () => {
  const { neuron, time } = simulate({ model: "sequences", types: 1, neurons: 12, duration: 20, backgroundRate: 0 });
  const { summary } = await fit({ neuron, time }, { ...SHORT, types: 1 });
  expect(summary.estimate.backgroundPoints).toBeLessThan(30);
  expect(summary.checks.map(({ name }) => name)).toContain("sequences recur");
});

it("says so where no check applies", async () => {
  const { x, y } = pattern({ background: 25 });
  const { summary } = await fit({ x, y }, { ...SHORT, warmup: 200, samples: 100 });
  expect(summary.checks).toEqual([]);
  expect(summary.notes.join()).toMatch(/No model check applies/);
});

it.each([
  ["alike in width", 0.05, 0.03, true],
  ["far apart", 0.5, 0.002, true],
  ["neither, as stands of trees are", 0.5, 0.03, false],
])("takes many small clusters for repeats, or not, if they are %s", (_, logSpread, width, isSuspect) => {
  const clusters = draws(200, () => {
    const logWidth = Math.log(width) + logSpread * random.normal();
    const mean = Float64Array.of(0, random.uniform(), random.uniform(), logWidth, logWidth, 0);
    return { size: Math.ceil(8 * random.gamma(1)), mean };
  }).sort((a, b) => b.size - a.size);
  expect(suspectRepeats(clusters, 1800, 2) !== undefined).toBe(isSuspect);
});

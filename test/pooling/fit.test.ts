import { beforeAll, describe, expect, it } from "vitest";
import { Chain } from "../../src/chain/chain.ts";
import { describeFit } from "../../src/cli/summary.ts";
import { fit } from "../../src/fit/fit.ts";
import { mean } from "../../src/math/arrays.ts";
import { predictIntensity, simulateFromFit } from "../../src/predict/index.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { contrastSentences } from "../../src/results/comparison.ts";
import { contrastsIn } from "../../src/results/contrasts.ts";
import { resultFiles, resultNames } from "../../src/results/files.ts";
import type { FitResult } from "../../src/results/result.ts";
import { runTo, startChain } from "../support/chains.ts";

const SHORT = { chains: 2, warmup: 100, samples: 200, backend: "cpu" };
const WIDTH = 0.01;
const PROCESS = {
  eventRate: 10,
  weightShape: 20,
  weightRate: 1,
  backgroundRate: 40,
  covariance: { dof: 200, scale: 199 * WIDTH ** 2 },
};
const COMPARED = { coords: ["x", "y"], replicate: "replicate", condition: "condition" };

function study(conditions, { replicates = 3, spread = 0.05, ...settings } = {}) {
  const { cluster, ...data } = simulate({ ...PROCESS, ...settings, study: { replicates, spread, conditions } });
  return data;
}

function contrastOf(result, quantity) {
  return contrastsIn(result.tables.contrasts).find((row) => row.quantity === quantity);
}

function spreadWithin({ cluster, x }, rows) {
  const members = groupRows(rows, cluster);
  members.delete(0);
  const squares = [...members.values()].flatMap((own) => own.map((row) => (x[row] - mean(own.map((i) => x[i]))) ** 2));
  return Math.sqrt(mean(squares));
}

function groupRows(rows, labels) {
  const groups = new Map();
  for (const row of rows) groups.set(labels[row], [...(groups.get(labels[row]) ?? []), row]);
  return groups;
}

describe("a study in which the treatment doubles the width and triples the background", () => {
  let result: FitResult;
  beforeAll(async () => {
    result = await fit(study({ control: {}, treated: { width: 2, backgroundRate: 3 } }), { ...SHORT, ...COMPARED });
  });

  it("finds those differences and no other", () => {
    const truths = { eventRate: 1, meanWeight: 1, width: 2, backgroundRate: 3 };
    for (const [quantity, truth] of Object.entries(truths)) {
      const { ratio, ratio_q05, ratio_q95, probability_greater, reference } = contrastOf(result, quantity);
      expect(reference).toBe("control");
      // Twice the half-width of a 90% interval is over three standard deviations.
      expect(Math.abs(Math.log(ratio / truth)), quantity).toBeLessThan(Math.log(ratio_q95 / ratio_q05));
      if (truth > 1) expect(probability_greater).toBeGreaterThan(0.98);
    }
    expect(describeFit(result)).toMatch(/In treated, the width of a cluster is \d\.\d\d times that in control \(90%/);
  });

  it("gives each replicate's values, and writes the files that it names", () => {
    const { condition, width, width_q05, width_q95 } = result.tables.replicates;
    expect(condition).toEqual(["control", "control", "control", "treated", "treated", "treated"]);
    width.forEach((own, k) => {
      expect(own / (WIDTH * (k < 3 ? 1 : 2))).toBeCloseTo(1, 0);
      expect([width_q05[k] < own, own < width_q95[k]]).toEqual([true, true]);
    });
    const names = resultFiles(result).map(({ name }) => name);
    expect(names).toContain("contrasts.csv");
    expect(resultNames(result.problem)).toEqual(expect.arrayContaining(names));
  });

  it("predicts and simulates each replicate with its own values", async () => {
    const places = { x: [0.5, 0.5], y: [0.5, 0.5], replicate: ["r1", "r6"] };
    const rates = await predictIntensity(result, places, { part: "background" });
    const { background_rate } = result.tables.replicates;
    expect(rates[0] / background_rate[0]).toBeCloseTo(1, 1);
    expect(rates[1] / background_rate[5]).toBeCloseTo(1, 1);

    const drawn = simulateFromFit(result);
    const [control, treated] = ["control", "treated"].map((name) =>
      [...drawn.condition.keys()].filter((row) => drawn.condition[row] === name),
    );
    expect(spreadWithin(drawn, treated) / spreadWithin(drawn, control)).toBeGreaterThan(1.5);
    const [few, many] = [control, treated].map((rows) => rows.filter((row) => drawn.cluster[row] === 0).length);
    expect(many / few).toBeGreaterThan(2);
  });
});

it("finds no difference between cells that vary but come from one population", async () => {
  const widths = [0.7, 1.2, 0.8, 1.3, 0.85, 1.25];
  const cells = widths.map((factor, k) =>
    simulate({ ...PROCESS, covariance: { dof: 200, scale: 199 * (factor * WIDTH) ** 2 }, seed: k + 1 }),
  );
  const joined = (entry) => cells.flatMap((cell, k) => Array.from(cell.x, (_, row) => entry(cell, row, k)));
  const data = {
    x: joined(({ x }, row) => x[row]),
    y: joined(({ y }, row) => y[row]),
    replicate: joined((_, __, k) => k % 3),
    condition: joined((_, __, k) => (k < 3 ? "a" : "b")),
  };
  const result = await fit(data, { ...SHORT, ...COMPARED, reference: "b" });
  const { ratio, ratio_q05, ratio_q95 } = contrastOf(result, "width");
  expect([ratio < 1, ratio_q05 < 1, ratio_q95 > 1]).toEqual([true, true, true]);
  expect(result.tables.replicates.replicate).toEqual(["a/0", "a/1", "a/2", "b/0", "b/1", "b/2"]);
  for (const [k, own] of result.tables.replicates.width.entries()) {
    expect(Math.abs(Math.log(own / (WIDTH * widths[k])))).toBeLessThan(0.2);
  }
  const [rate] = await predictIntensity(result, { x: [0.5], y: [0.5], replicate: [1], condition: ["b"] });
  expect(rate).toBeGreaterThan(0);
});

it("finds no cluster where replicates differ only in density, and says nothing of widths", async () => {
  const data = study({ a: {}, b: { backgroundRate: 4 } }, { eventRate: 1e-9, backgroundRate: 80, spread: 0.4 });
  const result = await fit(data, { ...SHORT, ...COMPARED });
  expect(result.summary.estimate.clusters).toBe(0);
  const sentences = contrastSentences(result).join(" ");
  expect(sentences).toContain("No cluster was found in a or b");
  expect(sentences).not.toMatch(/width|size/);
});

it("finds that clusters are rarer in a condition that has none, and not merely too small to see", async () => {
  const data = study({ none: { eventRate: 1e-9 }, some: {} }, { eventRate: 4, replicates: 4 });
  const result = await fit(data, { ...SHORT, ...COMPARED, samples: 400 });
  expect(contrastOf(result, "eventRate").ratio_q05).toBeGreaterThan(2);
  expect([...result.tables.replicates.clusters.slice(0, 4)]).toEqual([0, 0, 0, 0]);
});

it("takes each condition for one replicate if none are named, and warns of that", () => {
  const { replicate, ...data } = study({ a: {}, b: {} }, { replicates: 1 });
  const { remarks, dataset, config, spec } = prepareProblem(data, { condition: "condition" });
  expect(dataset.domain.replicates.labels).toEqual(["a", "b"]);
  expect(remarks.warnings.join()).toContain('"a", "b" each have only one replicate, so a comparison cannot tell');
  expect(prepareProblem(data, config).dataset.pooling).toEqual(dataset.pooling);
  expect(prepareProblem(data, { condition: "condition" }, undefined, spec).dataset.pooling).toEqual(dataset.pooling);
});

it("points out a column of conditions that was not used", () => {
  const { remarks } = prepareProblem(study({ a: {}, b: {} }), { replicate: "replicate" });
  expect(remarks.notes.join()).toContain("give --condition condition");
});

it.each([
  [{ reference: "c" }, /the reference is "c", but "condition" holds only "a", "b"/],
  [{ condition: undefined, reference: "a" }, /give --condition/],
  [{ condition: "same" }, /"same" is "one" in every row/],
  [{ condition: "x" }, /limit is/],
])("refuses %o", (settings, message) => {
  const data = study({ a: {}, b: {} }, { replicates: 1 });
  const same = data.x.map(() => "one");
  expect(() => prepareProblem({ ...data, same }, { ...COMPARED, ...settings })).toThrow(message);
});

it("keeps what the settings fix the same in all replicates, and everything under complete pooling", async () => {
  const data = study({ a: {}, b: {} });
  const fixed = { coords: ["x", "y"], replicate: "replicate", eventRate: 10, covariance: PROCESS.covariance };
  expect(Object.keys((await startChain(data, fixed)).state.variation.save())).toEqual(["meanWeight", "backgroundRate"]);
  expect((await startChain(data, { ...fixed, pooling: "complete" })).state.variation).toBeUndefined();
});

it("goes on from a snapshot as if it had never stopped", async () => {
  const window = [
    [0, 1],
    [0, 1],
  ];
  const settings = { ...COMPARED, window, warmup: 6, samples: 10, thin: 1 };
  const { chain, problem, backends } = await startChain(study({ a: {}, b: { width: 2 } }), settings);
  const saved = structuredClone((await runTo(chain, 9)).snapshot());
  const restored = await Chain.restore(problem.definition, problem, saved, backends);
  expect((await runTo(restored, 16)).trace).toEqual((await runTo(chain, 16)).trace);
});

it("simulates trials that share their templates but not their spikes", () => {
  const settings = { model: "sequences", types: 1, window: [[0, 50]], backgroundRate: 0, eventRate: 0.5 };
  const { neuron, time, replicate } = simulate({ ...settings, study: { replicates: 2, spread: 0 } });
  const [first, second] = ["r1", "r2"].map((name) => [...replicate.keys()].filter((row) => replicate[row] === name));
  expect(time[first[0]]).not.toBe(time[second[0]]);
  const shares = (rows) =>
    [...new Set(neuron)].map((own) => rows.filter((row) => neuron[row] === own).length / rows.length);
  const [one, other] = [shares(first), shares(second)];
  const chiSquare = one.reduce((total, share, n) => total + (share - other[n]) ** 2 / (share + other[n]), 0) * 2;
  expect(chiSquare / (1 / first.length + 1 / second.length)).toBeLessThan(one.length + 5 * Math.sqrt(2 * one.length));
  expect(() => simulate({ ...settings, study: { conditions: { a: { width: 2 } } } })).toThrow(/changes a width/);
});

// A replicate's factor on the widths must be the same as a prior with a wider scale, in every family.
import { describe, expect, it } from "vitest";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { startChain } from "../support/chains.ts";

const LOG_FACTOR = 0.7;
const random = new Random(3);
const column = () => Array.from({ length: 12 }, () => random.uniform());
const data = { x: column(), y: column(), z: column(), plot: Array.from({ length: 12 }, (_, row) => row % 2) };

/** Two models: in one the second plot is stretched, and in the other all widths are. Slot 0 has five of its points. */
function models(type, coords) {
  const { definition, dataset } = prepareProblem(data, { coords, replicate: "plot", covariance: { type } });
  const own = [...dataset.rows.keys()].filter((point) => data.plot[dataset.rows[point]] === 1);
  const pair = [0, 1].map(() => definition.create(dataset, new Random(1)));
  pair[0].varying[0].take(Float64Array.of(0, LOG_FACTOR), 0);
  pair[1].varying[0].take(Float64Array.of(0, 0), LOG_FACTOR);
  for (const model of pair) {
    model.reserve(1);
    for (const point of own.slice(1)) model.add(0, point);
  }
  return { pair, own, box: dataset.domain.box };
}

describe.each(["full", "isotropic", "shared", "shared-isotropic"])("a stretched replicate of type %s", (type) => {
  it.each([[["x", "y"]], [["x", "y", "z"]]])("has the densities and draws of wider clusters on %s", (coords) => {
    const { pair, own, box } = models(type, coords);
    const [stretched, widened] = pair.map((model) => {
      const values = [model.marginals.logMarginal(0), model.marginals.logPredictive(0, own[0])];
      model.drawParameters(0, new Random(5));
      values.push(model.logLikelihood(0, own[0]));
      model.drawFromPrior(0, new Random(6), box, 1);
      return [...values, model.logLikelihood(0, own[0])];
    });
    for (const [i, value] of stretched.entries()) expect(value / widened[i]).toBeCloseTo(1, 7);
    expect(pair[1].varying[0].shared() / pair[0].varying[0].shared()).toBeCloseTo(Math.exp(LOG_FACTOR), 9);
  });

  it("stays above the floor of the widths, where identical rows would draw it down without end", async () => {
    const thrice = Object.fromEntries(Object.entries(data).map(([name, own]) => [name, [...own, ...own, ...own]]));
    const settings = { coords: ["x", "y"], replicate: "plot", covariance: { type }, repeats: "off", edges: "ignore" };
    const { chain, state } = await startChain(thrice, { ...settings, background: "uniform", warmup: 0 });
    state.partition.load(state.model.dataset.rows.map((row) => row % data.x.length));
    for (let sweep = 0; sweep < 60; sweep++) await chain.step();
    const { logRoom } = state.model.covarianceLaw();
    expect(Math.min(...state.model.stretches.logs) + logRoom).toBeGreaterThan(-1e-6);
  });

  it("has a prior that is flat in the logarithm of the shared width", () => {
    const [width] = models(type, ["x", "y"]).pair[0].varying;
    const logs = [-0.5, -0.2, 0].map((shift) => width.logPrior(shift));
    for (const log of logs) expect(log).toBeCloseTo(mean(logs), 9);
  });
});

it("guides the cluster moves of a stretched replicate by its true marginals", () => {
  const { pair, own } = models("full", ["x", "y"]);
  const [{ marginals }] = pair;
  const { draft } = marginals.guides;
  draft.start(Int32Array.from([...own.slice(1), own[0]]), own.length);
  for (let place = 1; place < own.length - 1; place++) draft.change(place, 1);
  expect(draft.logMarginal()).toBeCloseTo(marginals.logMarginal(0), 4);
  expect(draft.logPredictive(own.length - 1, false)).toBeCloseTo(marginals.logPredictive(0, own[0]), 4);
  const gains = pair.map(({ marginals: { guides } }) => {
    guides.dealer.load(Int32Array.from(own), own.length);
    return guides.dealer.logGain(Uint8Array.of(0, 1, 1, 0, 1, 0));
  });
  expect(gains[0]).toBeCloseTo(gains[1], 4);
  pair[0].reserve(2);
  for (const point of own.slice(3)) pair[0].remove(0, point);
  for (const point of [own[0], ...own.slice(3)]) pair[0].add(1, point);
  const { dealer } = marginals.guides;
  dealer.load(Int32Array.from([own[1], own[0], ...own.slice(2)]), own.length);
  expect(dealer.logGain(Uint8Array.of(0, 1, 0, 1, 1, 1))).toBeCloseTo(dealer.logGainOf(0, 1, own[1]), 4);
});

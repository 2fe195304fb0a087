import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { startChain } from "../support/chains.ts";
import { BatchMeans, enumerate, expectMeans, indicators } from "../support/enumerate.ts";
import { gaussianPosterior, logGaussianMarginal } from "../support/gaussian.ts";
import { travel } from "../support/globe.ts";

/** A model whose slot 0 holds every point but the last row, and the number of that last point. */
async function modelOf(data, config) {
  const { state, problem } = await startChain(data, { edges: "ignore", ...config });
  const { rows } = problem.dataset;
  state.partition.load(rows.map((row) => (row < rows.length - 1 ? 0 : -1)));
  return { model: state.model, last: rows.indexOf(rows.length - 1) };
}

describe.each([1, 2, 3, 20])("in %d dimensions, far from the origin", (dimensions) => {
  const random = new Random(dimensions);
  const axes = Array.from({ length: dimensions }, (_, d) => d);
  const points = Array.from({ length: 9 }, () => axes.map((d) => 1e9 + (d + 1) * random.normal()));
  const covariance = {
    dof: dimensions + 4,
    scale: axes.map((i) => axes.map((j) => (i + 1) * (j + 1) * (i === j ? 3 : 1))),
  };
  const members = points.slice(0, -1);
  const logPredictive = logGaussianMarginal(points, covariance) - logGaussianMarginal(members, covariance);

  it("has the marginal and the predictive of the formula", async () => {
    const { model, last } = await modelOf(points, { covariance });
    expect(model.logMarginal(0)).toBeCloseTo(logGaussianMarginal(members, covariance), 5);
    expect(model.logPredictive(0, last)).toBeCloseTo(logPredictive, 5);
  });

  it("draws events whose mean density is the predictive", async () => {
    // Near the centre, the density varies little enough between draws to be averaged even in 20 dimensions.
    const firm = { dof: 40 * dimensions, scale: covariance.scale.map((row) => row.map((x) => x * 15 * dimensions)) };
    const probe = [...members, axes.map((d) => 1e9 + 0.3 * (d + 1))];
    const { model, last } = await modelOf(probe, { covariance: firm });
    const expected = logGaussianMarginal(probe, firm) - logGaussianMarginal(members, firm);
    const next = () => {
      model.drawParameters(0, random);
      return [Math.exp(model.logLikelihood(0, last) - expected)];
    };
    await expectMeans(next, [1], 10_000);
  });

  it("bounds where an event reaches", async () => {
    const { model } = await modelOf(points, { covariance });
    const box = new Float64Array(2 * dimensions);
    const batch = new Float64Array(32);
    for (let trial = 0; trial < 50; trial++) {
      model.drawParameters(0, random);
      model.logLikelihoods(0, 0, points.length, batch);
      for (let point = 0; point < points.length; point++) {
        expect(batch[point]).toBeCloseTo(model.logLikelihood(0, point), 9);
        expect(model.reach(0, batch[point] - 1e-6, box)).toBe(true);
        const position = model.tree.positions.subarray(point * dimensions, (point + 1) * dimensions);
        expect(position.every((x, d) => x >= box[2 * d] && x <= box[2 * d + 1])).toBe(true);
      }
    }
  });
});

describe("the guides in the plane", () => {
  const random = new Random(1);
  const points = Array.from({ length: 40 }, () => [1e9 + random.normal(), random.normal() ** 3]);
  const order = Int32Array.from(points.keys());
  const scale = [
    [3, 1],
    [1, 2],
  ];
  async function twoAnchors() {
    const { state } = await startChain(points, { edges: "ignore", covariance: { dof: 3.5, scale } });
    state.partition.load(order.map((point) => (point < 2 ? point : -1)));
    return state;
  }

  it("deal a split as the slots would", async () => {
    const { model, partition } = await twoAnchors();
    const { dealer } = model.guides;
    const sides = new Uint8Array(points.length).fill(1, 1, 2);
    dealer.load(order, points.length);
    const logDealt = dealer.deal(sides, 0.7, random);
    let expected = 0;
    for (const point of order.subarray(2)) {
      const terms = [0, 1].map((side) => (partition.sizes[side] + 0.7) * Math.exp(model.logPredictive(side, point)));
      expected += Math.log(terms[sides[point]] / (terms[0] + terms[1]));
      partition.move(point, sides[point]);
    }
    expect(logDealt).toBeCloseTo(expected, 6);
    expect(dealer.logProbability(sides, 0.7, -Infinity)).toBeCloseTo(expected, 6);
    const logHalves = model.logMarginal(0) + model.logMarginal(1);
    partition.load(new Int32Array(points.length));
    expect(dealer.logGain(sides)).toBeCloseTo(logHalves - model.logMarginal(0), 6);
  });

  it.each([
    ["flat", { x: points.map(([x]) => x), y: points.map(([, y]) => y) }],
    ["on the globe", { longitude: points.map(([x]) => 5 * (x - 1e9)), latitude: points.map(([, y]) => 50 + y) }],
  ])("weigh a merge by its slots as they do by its points: %s", async (_, data) => {
    const { model, partition } = (await startChain(data, { edges: "ignore" })).state;
    const sides = Uint8Array.from(order, (point) => Number(point % 3 === 1));
    partition.load(Int32Array.from(sides));
    const { dealer } = model.guides;
    dealer.load(order, points.length);
    expect(dealer.logGainOf(0, 1, 0)).toBeCloseTo(dealer.logGain(sides), 8);
  });

  it("follow a draft as a slot would", async () => {
    const { model, partition } = await twoAnchors();
    const { draft } = model.guides;
    draft.start(order, points.length);
    for (let step = 0; step < 200; step++) {
      const point = 2 + random.integer(points.length - 2);
      const was = Number(partition.labels[point] === 0);
      partition.move(point, -1);
      expect(draft.logPredictive(point, was === 1)).toBeCloseTo(model.logPredictive(0, point), 6);
      partition.move(point, -was);
      draft.change(point, 1 - 2 * was);
      expect(draft.logMarginal()).toBeCloseTo(model.logMarginal(0), 6);
    }
  });
});

describe.each([
  ["on the equator", [10, 0]],
  ["across the date line", [180, -55]],
  ["around the pole", [0, 89.9]],
])("on the globe, %s", (_, origin) => {
  const offsets = [
    [-9, -6],
    [-5, -10],
    [-3, -3],
    [3, 5],
    [8, 3],
    [5, 11],
  ];
  const window = [
    [-180, 180],
    [-90, 90],
  ];

  it.each([
    [1, 1e-4],
    [10, 5e-3],
    [100, 0.2],
  ])("is within the stated bound of flat space at %d times 10 km", async (stretch, tolerance) => {
    const flat = offsets.map((offset) => offset.map((km) => km * stretch));
    const covariance = {
      dof: 6,
      scale: [
        [200 * stretch ** 2, 0],
        [0, 200 * stretch ** 2],
      ],
    };
    const { model, last } = await modelOf(
      flat.map((offset) => travel(origin, offset)),
      { window, covariance },
    );
    const marginal = logGaussianMarginal(flat.slice(0, -1), covariance);
    expect(Math.abs(model.logMarginal(0) - marginal)).toBeLessThan(tolerance);
    expect(Math.abs(model.logPredictive(0, last) - logGaussianMarginal(flat, covariance) + marginal)).toBeLessThan(
      tolerance,
    );
  });

  it.each(["collapsed", "conditional"])("%s sweeps match the enumeration in km", async (sampler) => {
    const config = {
      eventRate: 3e-3,
      backgroundRate: 1.2e-3,
      weightShape: 2.5,
      weightRate: 0.8,
      covariance: {
        dof: 6,
        scale: [
          [70, 0],
          [0, 70],
        ],
      },
    };
    const places = offsets.map((offset) => travel(origin, offset));
    const { chain, labels } = await startChain(places, { ...config, window, edges: "ignore", sampler });
    const next = async () => {
      await chain.step();
      return indicators(labels());
    };
    await expectMeans(next, enumerate(offsets.length, true, gaussianPosterior(offsets, config)), 12_000);
  });
});

it("keeps the far side of the globe out of a cluster", async () => {
  const places = [
    { lon: 20, lat: 10 },
    { lon: 20.1, lat: 10.1 },
    { lon: -159.95, lat: -10.05 },
  ];
  const { model, last } = await modelOf(places, { covariance: { dof: 6, scale: 500 } });
  model.drawParameters(0, new Random(1));
  expect(model.logPredictive(0, last)).toBeLessThan(-80);
  expect(model.logLikelihood(0, last)).toBeLessThan(-120);
});

it.each([45, 88, 89.999])("draws a long, thin cluster at latitude %d as it would in flat space", async (latitude) => {
  const random = new Random(2);
  const flat = Array.from({ length: 31 }, () => [100 * random.normal(), 10 * random.normal()]);
  const covariance = { dof: 5, scale: 500 };
  const meanLogLikelihood = async (points) => {
    const { model } = await modelOf(points, { covariance });
    const means = new BatchMeans(2000);
    while (means.count < means.draws) {
      model.drawParameters(0, random);
      means.add([points.reduce((total, _, point) => total + model.logLikelihood(0, point), 0)]);
    }
    return means.estimate(0);
  };
  const plane = await meanLogLikelihood(flat);
  const globe = await meanLogLikelihood(flat.map((offset) => travel([30, latitude], offset)));
  expect(Math.abs(globe.mean - plane.mean)).toBeLessThan(5 * Math.hypot(globe.error, plane.error));
});

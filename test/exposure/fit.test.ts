// Maps from settings to predictions: their cells, their units, and what is simulated, scored and checked under them.
import { describe, expect, it } from "vitest";
import { checkRipley, fit, intensityGrid, predictIntensity, simulate, simulateFromFit } from "../../src/index.ts";
import { mean, sum } from "../../src/math/arrays.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { volumeOf } from "../../src/process/axes.ts";
import { exposureOf } from "../../src/process/maps/exposure.ts";
import { fitWith, largestRatioError } from "../predict/support.ts";

const UNIT = [0, 1];
const window = [UNIT, UNIT];
const halves = (left, right) => ({ name: "half", window: [UNIT], values: [left, right] });
const BRIEF = { window, chains: 1, warmup: 60, samples: 150, threads: 1 };
const THOMAS = { window, edges: "correct", weightShape: 20, covariance: { dof: 200, scale: 200 * 0.02 ** 2 } };
/** Settings under which no cluster can form. */
const POISSON = { eventRate: 1e-9, covariance: { dof: 200, scale: 1e-8 } };
const count = (values, test) => Array.from(values).filter(test).length;

function places(settings) {
  const { cluster: _, ...columns } = simulate(settings);
  return columns;
}

describe("the cells", () => {
  it("are cut by a polygon, and by maps that do not line up", () => {
    const triangle = {
      type: "Polygon",
      coordinates: [
        [
          [0, 0],
          [1, 0],
          [0, 1],
          [0, 0],
        ],
      ],
    };
    const covariates = { name: "row", axes: ["y"], window: [[-1, 2]], values: [9, 5, 7, 9] };
    const { dataset } = prepareProblem(
      { x: [0.1, 0.6], y: [0.7, 0.2] },
      { window: triangle, exposure: halves(1, 0.5), covariates },
    );
    const { volumes, volume, terms } = dataset.maps;
    expect(Array.from(volumes).sort()).toEqual([1 / 8, 1 / 8, 1 / 4].map((area) => expect.closeTo(area, 12)));
    expect(volume).toBeCloseTo(7 / 16, 12);
    expect(terms).toEqual([{ name: "row", scale: expect.closeTo(2 * Math.sqrt(10 / 49), 12) }]);
  });

  it("have their true areas on the globe, across the date line", () => {
    const exposure = {
      window: [
        [-180, 180],
        [-90, 90],
      ],
      values: [
        [0.1, 0.2, 0.3],
        [0.4, 0.6, 1],
      ],
    };
    const box = [
      [170, 200],
      [0, 60],
    ];
    const { dataset } = prepareProblem({ longitude: [175, -170], latitude: [50, 10] }, { window: box, exposure });
    const area = (longitudes, latitudes) => volumeOf([longitudes, latitudes], dataset.domain.axes);
    const expected =
      0.6 * area([170, 180], [0, 30]) +
      area([170, 180], [30, 60]) +
      0.2 * area([180, 200], [0, 30]) +
      0.3 * area([180, 200], [30, 60]);
    expect(dataset.maps.volume / expected).toBeCloseTo(1, 10);
    const heightAt = (...place) => exposureOf(dataset).heightAt(Float64Array.from(place), 0);
    expect([heightAt(175, 50), heightAt(-170, 10), heightAt(190, 50)]).toEqual(
      [1, 0.2, 0.3].map((e) => expect.closeTo(e, 9)),
    );
  });

  it("are unobserved without data, and the rows in them are left out with a warning", () => {
    const data = { x: [0.1, 0.2, 0.3, 0.9], y: [0.1, 0.5, 0.9, 0.5] };
    const { dataset, rowAccount, remarks } = prepareProblem(data, { window, exposure: halves(1, null) });
    expect([dataset.count, dataset.maps.volume]).toEqual([3, 0.5]);
    expect(rowAccount.leftOut).toMatchObject([{ count: 1, reason: expect.stringContaining("no data") }]);
    expect(remarks.warnings.join()).toContain("no data");
    expect(() => prepareProblem(data, { window, exposure: halves(0, 1) })).toThrow("3 rows, most of them");
  });

  it.each([
    [{ covariates: halves(2, 2) }, "half is the same all over the window"],
    [{ covariates: halves(1, 2), effects: { halve: 1 } }, '"effects" names halve, but the covariates are half.'],
    [
      { exposure: { window: [UNIT], values: Array.from({ length: 4000 }, (_, i) => (i ? 1 : 4000)) } },
      "2000 times the mean",
    ],
  ])("are refused with a cause: %#", (settings, message) => {
    expect(() => prepareProblem({ x: [0.1, 0.9], y: [0.2, 0.8] }, { window, ...settings })).toThrow(message);
  });
});

it("corrects the edges of a default window, or says that it does not", () => {
  const [few, many] = [200, 3000].map((backgroundRate) =>
    prepareProblem(places({ window, eventRate: 1e-9, backgroundRate }), { exposure: halves(1, 0.9) }),
  );
  expect([few.config.edges, many.config.edges]).toEqual(["correct", "ignore"]);
  expect([few, many].map(({ remarks }) => remarks.notes.join().includes("--edges correct"))).toEqual([false, true]);
});

it("simulates clusters and background in proportion to the maps", () => {
  const maps = {
    exposure: { axes: ["y"], ...halves(1, 0.5) },
    covariates: halves(10, 20),
    effects: { half: Math.log(3) / 10 },
  };
  const { x, y, cluster } = simulate({ ...THOMAS, ...maps, eventRate: 20_000, weightRate: 20, backgroundRate: 20_000 });
  for (const isClustered of [false, true]) {
    const counts = [0, 0, 0, 0];
    for (let i = 0; i < x.length; i++)
      if (cluster[i] > 0 === isClustered) counts[2 * Math.floor(2 * x[i]) + Math.floor(2 * y[i])]++;
    // Clusters of one point on average double the variance of a count.
    for (const [i, expected] of [2500, 1250, 7500, 3750].entries()) {
      expect(Math.abs(counts[i] - expected)).toBeLessThan(4 * Math.sqrt(2 * expected));
    }
  }
});

it("gives the same fit in any units of the exposure and the covariates", async () => {
  const data = places({ ...THOMAS, eventRate: 10, weightRate: 2, backgroundRate: 20 });
  const run = async (factor) => {
    const maps = {
      exposure: { axes: ["y"], ...halves(2 * factor, 6 * factor) },
      covariates: halves(factor, 3 * factor),
    };
    return (await fit(data, { ...BRIEF, ...maps, warmup: 5, samples: 5 })).trace;
  };
  const [small, large] = [await run(1), await run(1024)];
  expect(largestRatioError(large.meanWeight, small.meanWeight)).toBeLessThan(1e-6);
  expect(
    largestRatioError(
      large.effect_half.map((effect) => 1024 * effect),
      small.effect_half,
    ),
  ).toBeLessThan(1e-6);
});

describe("a fit", async () => {
  const stripes = { window: [UNIT], values: Array.from({ length: 10 }, (_, i) => (i % 2 ? 0.2 : 1)) };
  const data = places({ ...THOMAS, exposure: stripes, eventRate: 25, weightRate: 1, backgroundRate: 300, seed: 2 });
  const result = await fit(data, { ...BRIEF, exposure: stripes });

  it("finds the size, width and background at an exposure of 1, and passes its checks", () => {
    for (const [name, truth] of Object.entries({ meanWeight: 20, width_x: 0.02, backgroundRate: 300 })) {
      const { mean, sd } = result.summary.posterior[name];
      expect(Math.abs(mean - truth), name).toBeLessThan(Math.min(4 * sd, 0.3 * truth));
    }
    expect(result.summary.checks.map(({ name, passed }) => [name, passed])).toContainEqual(["even background", true]);
  });

  it("predicts an intensity that adds up to the points in each kind of stripe", async () => {
    const { values } = await intensityGrid(result, { cells: [100, 50] });
    for (const parity of [0, 1]) {
      const seen = count(data.x, (x) => Math.floor(10 * x) % 2 === parity);
      const expected = sum(values.filter((_, cell) => Math.floor(cell / 10) % 2 === parity)) / values.length;
      expect(Math.abs(expected - seen)).toBeLessThan(3 * Math.sqrt(seen));
    }
  });

  it("draws new patterns under the map, among which the data's L is ordinary", () => {
    const drawn = [1, 2, 3, 4, 5, 6, 7, 8].flatMap((seed) => Array.from(simulateFromFit(result, { seed }).x));
    expect(Math.abs(count(drawn, (x) => Math.floor(10 * x) % 2) / drawn.length - 1 / 6)).toBeLessThan(0.04);
    expect(Math.abs(Math.log(drawn.length / 8 / data.x.length))).toBeLessThan(0.25);
    expect(checkRipley(result, { replicates: 39 }).pValue).toBeGreaterThan(0.05);
  });
});

it("multiplies each draw's intensity by that draw's own exposure", async () => {
  const draws = [
    { background: [100], effects: Float64Array.of(0) },
    { background: [10], effects: Float64Array.of(Math.log(3) / 2) },
  ];
  const fitted = fitWith({ x: [0.1, 0.9], y: [0.2, 0.8] }, { window, covariates: halves(0, 1) }, draws);
  const values = await predictIntensity(fitted, { x: [0.2, 0.7], y: [0.5, 0.5] });
  expect(largestRatioError(values, [(100 + 5) / 2, (100 + 15) / 2])).toBeLessThan(1e-6);
});

describe("points without clusters", () => {
  const exposure = halves(1, 0.25);
  const data = places({ window, exposure, eventRate: 1e-9, backgroundRate: 1600 });

  it("have the Poisson score where they are held out", async () => {
    const masks = [{ ranges: [UNIT, [0.4, 0.6]] }];
    const { summary } = await fit(data, {
      ...BRIEF,
      exposure,
      masks,
      eventRate: 1e-9,
      backgroundRate: 1600,
      warmup: 0,
    });
    const heldOut = Array.from(data.x).filter((_, i) => data.y[i] >= 0.4 && data.y[i] < 0.6);
    const exact = sum(heldOut.map((x) => Math.log(x < 0.5 ? 1600 : 400))) - 200;
    expect(Math.abs(summary.heldOut.logLikelihood - exact)).toBeLessThan(4 * Math.sqrt(200 / BRIEF.samples));
  });

  it("get the effect of a Poisson regression, and no cluster", async () => {
    const { summary, points } = await fit(data, { ...BRIEF, covariates: halves(0, 1) });
    const [left, right] = [count(data.x, (x) => x < 0.5), count(data.x, (x) => x >= 0.5)];
    const error = Math.sqrt(1 / left + 1 / right);
    expect(Math.abs(summary.posterior.effect_half.mean - Math.log(right / left))).toBeLessThan(error);
    expect(Math.abs(Math.log(summary.posterior.effect_half.sd / error))).toBeLessThan(0.4);
    expect(mean(points.cluster.map((label) => Number(label > 0)))).toBe(0);
  });

  it("fail the check of the background under a wrong map", async () => {
    const { summary } = await fit(data, { ...BRIEF, ...POISSON, exposure: halves(1, 1), samples: 10 });
    expect(summary.checks.find(({ name }) => name === "even background")).toMatchObject({
      passed: false,
      text: expect.stringContaining("given the maps"),
    });
  });
});

it("says so if the effects reach their limit", async () => {
  const values = Array.from({ length: 4000 }, (_, i) => (i ? 0 : 1));
  const data = {
    x: Array.from({ length: 60 }, (_, i) => Math.sqrt(i + 1) * (i < 55 ? 1e-5 : 0.1)),
    y: Array.from({ length: 60 }, (_, i) => i / 60),
  };
  const { summary } = await fit(data, { ...BRIEF, covariates: { window: [UNIT], values }, ...POISSON });
  expect(summary.checks.find(({ name }) => name === "size of effects")?.passed).toBe(false);
});

it.each([
  ["a time", { coords: ["x", "y", "t"], window: [UNIT, UNIT, UNIT] }, { time: "t" }, "t"],
  ["Omori clusters", { timeShape: "omori", window: [UNIT, UNIT, [0, 100]] }, {}, "x"],
  [
    "the globe",
    {
      geographic: true,
      window: [
        [0, 9],
        [50, 59],
      ],
    },
    {},
    "latitude",
  ],
])("finds an effect with %s", async (_, process, settings, axis) => {
  const range = process.window[["x", "latitude", "t"].indexOf(axis)];
  const covariates = { name: "z", axes: [axis], window: [range], values: Array.from({ length: 40 }, (_, i) => i % 2) };
  const data = places({ ...process, covariates, effects: { z: 1 }, weightShape: 4, weightRate: 0.4 });
  const { summary } = await fit(data, { ...BRIEF, ...process, ...settings, covariates, warmup: 40, samples: 60 });
  const { mean, sd } = summary.posterior.effect_z;
  expect(sd).toBeLessThan(0.3);
  expect(Math.abs(mean - 1)).toBeLessThan(4 * sd);
});

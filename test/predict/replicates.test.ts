// Simulation from a fit, Ripley's L and its check.
import { describe, expect, it } from "vitest";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { RipleyEstimator } from "../../src/analysis/ripley.ts";
import { fit } from "../../src/fit/fit.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { checkRipley, simulateFromFit } from "../../src/predict/index.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { drawUniform } from "../../src/process/axes.ts";
import { drawOccupiedSizes } from "../../src/process/simulate.ts";
import { expectMeans } from "../support/enumerate.ts";
import { fitWith, largestRatioError } from "./support.ts";

const WIDTH = 0.03;
const thomas = { covariance: { type: "shared-isotropic" }, edges: "correct" };
const square = (side) => [
  [0, side],
  [0, side],
];
const thomasL = (r) => Math.sqrt(r * r + (1 - Math.exp(-((r / WIDTH) ** 2) / 4)) / (30 * Math.PI));
const thomasDraw = (changes = {}) => ({
  rates: { eventRate: 30, weightShape: 1e4, weightRate: 1e3 },
  shared: Float64Array.of(Math.log(WIDTH), 0),
  ...changes,
});

it("draws the events that have offspring as often as a gamma-mixed Poisson law has each size", () => {
  const [rates, volume] = [{ eventRate: 1e6, weightShape: 0.02, weightRate: 0.1 }, 2];
  const sizes = drawOccupiedSizes(rates, volume, new Random(1));
  const random = new Random(2);
  const plain = Array.from({ length: random.poisson(2e6) }, () => random.poisson(random.gamma(0.02, 0.1)));
  expect(sizes).not.toContain(0);
  for (const least of [1, 2, 4, 8, 16, 32]) {
    const [one, other] = [sizes, plain].map((own) => own.filter((size) => size >= least && size < 2 * least).length);
    expect(Math.abs(one - other)).toBeLessThan(4 * Math.sqrt(one + other));
  }
});

function thomasData(side, seed) {
  const covariance = { ...thomas.covariance, dof: 1e8, scale: 1e8 * WIDTH ** 2 };
  const { x, y } = simulate({
    ...thomas,
    covariance,
    ...thomasDraw().rates,
    backgroundRate: 0,
    window: square(side),
    seed,
  });
  return { x, y };
}

describe("simulation from a fit", () => {
  it("has the expected counts in a polygon, with clusters from outside it and an uneven background", async () => {
    const window = {
      type: "Polygon",
      coordinates: [
        [
          [0, 0],
          [0.5, 0],
          [0, 0.5],
          [0, 0],
        ],
      ],
    };
    const background = { grid: { values: [[1], [3]] } };
    const known = fitWith({ x: [0.1, 0.3], y: [0.2, 0.1] }, { ...thomas, window, background }, [
      thomasDraw({ background: [200] }),
    ]);
    let seed = 0;
    const next = () => {
      const { x, y, cluster } = simulateFromFit(known, { seed: seed++ });
      const count = (test) => x.filter((_, i) => test(i)).length;
      const isBackground = (i) => cluster[i] === 0;
      return [
        count((i) => !isBackground(i)),
        count((i) => isBackground(i) && x[i] < 0.25),
        count(isBackground),
        count((i) => x[i] + y[i] > 0.5),
      ];
    };
    await expectMeans(next, [300 / 8, (100 * 3) / 32, (100 * 3) / 32 + 300 / 32, 0], 1600, 0.03);
  });

  it("gives spikes that can be fitted again, in the fit's own names", async () => {
    const { neuron, time } = simulate({ model: "sequences", neurons: 10, duration: 30 });
    const short = { chains: 1, warmup: 20, samples: 5, thin: 1 };
    const result = await fit({ unit: Array.from(neuron, (id) => `n${id}`), time }, { ...short, neuron: "unit" });
    const again = simulateFromFit(result);
    expect(Object.keys(again)).toEqual(["unit", "time", "cluster"]);
    expect(again.unit.every((label) => /^n\d+$/.test(label))).toBe(true);
    expect(Math.abs(Math.log(again.time.length / time.length))).toBeLessThan(1);
    expect((await fit(again, result.config)).summary.points).toBe(again.time.length);
  });

  it("gives documents with a weekly rhythm, whose events share their words", async () => {
    const { cluster, ...data } = simulate({
      model: "documents",
      documents: 500,
      window: [["2021-01-04", "2021-03-01"]],
    });
    const isWeekend = (time) => new Date(time).getUTCDay() % 6 === 0;
    const rows = Array.from(cluster.keys()).filter((i) => cluster[i] > 0 || !isWeekend(data.time[i]));
    const corpus = rows.map((i) => ({ time: data.time[i], author: data.author[i], text: data.text[i] }));
    const short = { chains: 1, warmup: 60, samples: 10, thin: 1 };
    const result = await fit(corpus, { ...short, background: "weekly" });
    const again = simulateFromFit(result);
    const background = again.time.filter((_, i) => again.cluster[i] === 0);
    expect(background.filter(isWeekend).length / background.length).toBeLessThan(0.1);
    const refit = await fit({ ...again }, { ...short, background: "weekly" });
    expect(adjustedRandIndex(refit.points.cluster, again.cluster)).toBeGreaterThan(0.8);
  });

  it("takes a Dirichlet process, whose points number concentration / weightRate", async () => {
    const draw = { rates: { eventRate: 4, weightShape: 0, weightRate: 0.2 }, shared: Float64Array.of(-12, 0) };
    const known = fitWith(
      [
        [0.1, 0.2],
        [0.3, 0.1],
      ],
      { ...thomas, edges: "ignore", window: square(1), prior: "dirichlet-process" },
      [thomasDraw(draw)],
    );
    let seed = 0;
    await expectMeans(() => [simulateFromFit(known, { seed: seed++ }).cluster.length], [20], 800, 0.03);
  });
});

describe("Ripley's L", () => {
  const plain = (names) => names.map((name) => ({ name, kind: "number" }));
  const WINDOWS = {
    "a ring": {
      axes: plain(["x", "y"]),
      box: square(2),
      reach: 0.4,
      isIn: ([x, y]) => Math.abs(Math.hypot(x - 1, y - 1) - 0.7) < 0.3,
    },
    "a cube": { axes: plain(["x", "y", "z"]), box: [...square(1), [0, 1]], reach: 0.25 },
    "a line": { axes: plain(["x"]), box: [[5, 9]], reach: 1 },
    "a polar patch": {
      axes: ["longitude", "latitude"].map((kind) => ({ name: kind, kind })),
      box: [
        [150, 210],
        [65, 85],
      ],
      reach: 400,
    },
  };

  it.each(Object.keys(WINDOWS))("is the radius for uniform points in %s", (name) => {
    const { axes, box, reach, isIn = () => true } = WINDOWS[name];
    const contains = (position) =>
      box.every(([low, high], d) => position[d] >= low && position[d] <= high) && isIn(position);
    const random = new Random(1);
    const points = Array.from({ length: 5000 }, () => new Float64Array(axes.length));
    for (const point of points) drawUniform(box, axes, random, point);
    const estimator = new RipleyEstimator({ axes, box, contains, dimensions: axes.length }, reach, random);
    const curve = estimator.estimate(
      axes.map((_, d) => Float64Array.from(points.filter(contains), (point) => point[d])),
    );
    // Without the edge correction it would be 7 to 17% low at the reach.
    expect(largestRatioError(curve.subarray(12), estimator.radii.subarray(12))).toBeLessThan(0.025);
  });

  it("follows the Thomas process's formula on a thinned part of a large window, and says so", () => {
    const { radii, median, low, high, observed, notes, points } = checkRipley(
      fitWith(thomasData(15, 1), { ...thomas, window: square(15) }, [thomasDraw()]),
    );
    const exact = radii.map(thomasL);
    expect(largestRatioError(median.subarray(4), exact.subarray(4))).toBeLessThan(0.025);
    expect(observed.every((value, i) => Math.abs(value - median[i]) < high[i] - low[i])).toBe(true);
    expect(points).toBeLessThan(3300);
    expect(notes.join(" ")).toMatch(/part of the window.*random/);
  });

  it("has uniform p-values under the true model, and a small one under a wrong width", () => {
    const check = (seed, draw, replicates) =>
      checkRipley(fitWith(thomasData(1, seed), { ...thomas, window: square(1) }, [draw]), { seed, replicates });
    const values = Array.from({ length: 40 }, (_, seed) => check(seed, thomasDraw(), 9).pValue);
    expect(Math.abs(mean(values) - 0.55)).toBeLessThan((4 * 0.287) / Math.sqrt(40));
    expect(check(1, thomasDraw({ shared: Float64Array.of(Math.log(2 * WIDTH), 0) }), 99).pValue).toBe(0.01);
  });

  it("thins replicates that are far larger than the data, which leaves L as it is", () => {
    const huge = thomasDraw({ rates: { eventRate: 30, weightShape: 1e4, weightRate: 1e-6 } });
    const { radii, median } = checkRipley(fitWith(thomasData(2, 1), { ...thomas, window: square(2) }, [huge]));
    const exact = radii.map(thomasL);
    expect(largestRatioError(median.subarray(4), exact.subarray(4))).toBeLessThan(0.025);
  });

  it("rounds the replicates as the data are rounded, if the fit takes them as exact", () => {
    const { x, y } = thomasData(2, 1);
    const round = (values) => values.map((value) => Math.round(20 * value) / 20);
    const rounded = fitWith(
      { x: round(x), y: round(y) },
      { ...thomas, window: square(2), rounding: "off", repeats: "off" },
      [thomasDraw()],
    );
    const { observed, low, high } = checkRipley(rounded, { replicates: 39 });
    // Only ties are as near as the first radius.
    expect(observed[1]).toBe(observed[0]);
    expect(Math.abs(observed[0] - (low[0] + high[0]) / 2)).toBeLessThan(high[0] - low[0]);
  });

  it("refuses a handful of points", () => {
    expect(() =>
      checkRipley(
        fitWith(
          [
            [0, 1],
            [1, 0],
          ],
          {},
          [{}],
        ),
      ),
    ).toThrow(/needs 10 points/);
  });
});

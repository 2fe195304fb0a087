// What `repeats` and `rounding` decide by default, and the answers that follow, on simulated data.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { adjustedRandIndex, fit, simulate } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { findGrid } from "../../src/models/gaussian/repeats/grid.ts";
import { Places } from "../../src/models/gaussian/repeats/places.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { evidenceOf } from "../support/results.ts";

const SHORT = { chains: 1, warmup: 100, samples: 100, backend: "cpu" };
const roundTo = (values, step) => Array.from(values, (value) => step * Math.round(value / step));

function uniform(count, seed = 1) {
  const random = new Random(seed);
  const draw = () => Array.from({ length: count }, () => random.uniform());
  return { x: draw(), y: draw() };
}

/** The same points, with these rows entered once more. */
function withCopies({ x, y }, rows) {
  return { x: [...x, ...rows.map((row) => x[row])], y: [...y, ...rows.map((row) => y[row])] };
}

/** Expects the settings that a problem states to give the same dataset again. */
function decide(data, settings = {}) {
  const problem = prepareProblem(data, settings);
  const again = prepareProblem(data, JSON.parse(JSON.stringify(problem.config)));
  expect(again.dataset.rows).toEqual(problem.dataset.rows);
  expect(again.dataset.positions).toEqual(problem.dataset.positions);
  expect(again.dataset.molecules).toEqual(problem.dataset.molecules);
  return { ...problem, notes: evidenceOf(problem.remarks), warnings: problem.remarks.warnings.join(" ") };
}

describe("identical places", () => {
  it("are found as a map of them finds them", () => {
    const cell = fc.constantFrom(-0, 0, 1, 2.5, 1e-9, -7);
    const property = fc.property(fc.array(fc.tuple(cell, cell, fc.nat(1)), { minLength: 1 }), (rows) => {
      const coordinates = [0, 1].map((d) => Float64Array.from(rows, (row) => row[d]));
      const { firstRows } = new Places(
        coordinates,
        [undefined, undefined],
        Int32Array.from(rows, (row) => row[2]),
      );
      expect([...firstRows]).toEqual(rows.map((row) => rows.findIndex((other) => `${other}` === `${row}`)));
    });
    fc.assert(property, { seed: 1 });
  });

  it("are no clusters, and their rows share a source", async () => {
    const copied = Array.from({ length: 40 }, (_, i) => 7 * i);
    const { summary, points, config } = await fit(withCopies(uniform(600), copied), SHORT);
    expect(config).toMatchObject({ repeats: "on", sources: { kind: "places" }, rounding: "off" });
    expect(summary.estimate).toMatchObject({ clusters: 0, sources: 600 });
    expect([...points.source.slice(600)]).toEqual(copied.map((row) => points.source[row]));
  });

  it("leave the width of true clusters alone when records pile on a centroid", async () => {
    const truth = simulate({ geographic: true, seed: 2 });
    const pile = (values, value) => [...roundTo(values, 1e-4), ...new Array(60).fill(value)];
    const piled = await fit({ longitude: pile(truth.longitude, 4.5), latitude: pile(truth.latitude, 4.5) }, SHORT);
    const plain = await fit({ longitude: truth.longitude, latitude: truth.latitude }, SHORT);
    expect(evidenceOf(piled.summary)).toMatch(/60 rows lie at one place, longitude 4.5, latitude 4.5/);
    expect(piled.summary.posterior.width_km.mean / plain.summary.posterior.width_km.mean).toBeCloseTo(1, 0);
    const counts = [piled, plain].map(({ summary }) => summary.posterior.clusters);
    const error = Math.hypot(...counts.map(({ sd, essBulk }) => sd / Math.sqrt(essBulk)));
    expect(Math.abs(counts[0].mean - counts[1].mean)).toBeLessThan(4 * error);
  });

  it("are repeats on a fine grid, where stems share a place far more often than neighbouring ones", () => {
    const { x, y } = uniform(2000);
    const stems = Array.from({ length: 800 }, (_, i) => i % 500);
    const { config, dataset } = decide(withCopies({ x: roundTo(x, 0.002), y: roundTo(y, 0.002) }, stems), {
      repeats: "on",
    });
    expect(config.sources).toEqual({ kind: "places" });
    expect(dataset.count).toBeGreaterThan(1980);
    expect(dataset.count).toBeLessThanOrEqual(2000);
  });

  it("are not repeats in different replicates, or with repeats off", () => {
    const twice = withCopies(
      uniform(50),
      Array.from({ length: 50 }, (_, i) => i),
    );
    const plot = twice.x.map((_, row) => (row < 50 ? "a" : "b"));
    expect(prepareProblem({ ...twice, plot }, { replicate: "plot" }).dataset.count).toBe(100);
    expect(decide(twice, { repeats: "off" }).dataset.count).toBe(100);
  });
});

describe("rounded coordinates", () => {
  it.each([
    ["whole numbers", 5, (value) => value + 2.5],
    ["tenths in single precision", 0.1, Math.fround],
    ["ten minutes of arc, printed to three decimals", 1 / 6, (value) => Number((value - 120).toFixed(3))],
    [
      "a grid with a tenth of precise rows and a stray",
      2,
      (value, row) => (row === 1 ? -9999.5 : value + (row % 10 ? 0 : row / 997)),
    ],
  ])("show their step as %s", (_, step, record) => {
    const values = Float64Array.from(uniform(500).x, (u, row) => record(step * Math.floor(30 * u), row));
    expect(findGrid(values, 2).step / step).toBeCloseTo(1, 3);
  });

  it("are not seen in precise ones, nor in a handful of rows", () => {
    for (let seed = 1; seed <= 20; seed++)
      expect(decide(uniform(10 * seed, seed)).config).toMatchObject({ repeats: "off", rounding: "off" });
    expect(decide({ x: [1, 2, 3, 4, 5, 5], y: [1, 1, 2, 3, 4, 5] }).config.rounding).toBe("off");
  });

  it.each([
    [
      "both axes",
      ({ x, y }) => ({ x: roundTo(x, 0.05), y: roundTo(y, 0.05) }),
      [0.05, 0.05],
      {
        window: [
          [0, 1],
          [0, 1],
        ],
      },
    ],
    ["one axis", ({ x, y }) => ({ x: x.map((u) => Math.floor(12 * u)), y }), [1, 0], {}],
    [
      "degrees",
      ({ x, y }) => ({ lon: x.map((u) => Math.floor(20 * u) / 10), lat: y.map((u) => 50 + Math.floor(20 * u) / 10) }),
      [0.1, 0.1],
      {},
    ],
  ])("make no clusters of uniform points, on %s", async (_, record, steps, settings) => {
    const data = record(uniform(800));
    expect(decide(data, settings).config).toMatchObject({ repeats: "off", rounding: steps });
    expect((await fit(data, { ...SHORT, chains: 4, ...settings })).summary.estimate.clusters).toBe(0);
  });

  it("name the start of their cell where the window says so", () => {
    const { x, y } = uniform(2000);
    const data = { x: x.map((u) => Math.floor(10 * u)), y };
    const { positions } = decide(data, {
      window: [
        [0, 10],
        [0, 1],
      ],
    }).dataset;
    expect(positions.filter((value, i) => i % 2 === 0 && value > 0.95).length).toBeGreaterThan(60);
  });

  it("keep clusters as wide as a cell, and merge only a pile among them", async () => {
    const { x, y, cluster } = simulate({ covariance: { dof: 200, scale: 0.08 }, seed: 3 });
    const rounded = { x: roundTo(x, 0.02), y: roundTo(y, 0.02) };
    const data = withCopies(rounded, new Array(80).fill(cluster.indexOf(0)));
    expect(decide(data).config).toMatchObject({ sources: { kind: "piles" }, rounding: [0.02, 0.02] });
    const { points } = await fit(data, SHORT);
    const exact = await fit({ x, y }, SHORT);
    const score = (labels) => adjustedRandIndex(cluster, labels.slice(0, cluster.length));
    expect(score(points.cluster)).toBeGreaterThan(score(exact.points.cluster) - 0.15);
  });

  it("refuses a step for the wrong number of coordinates", () => {
    expect(() => prepareProblem(uniform(9), { rounding: [1, 1, 1] })).toThrow(/3 steps.*x, y/);
  });
});

describe("molecules", () => {
  const process = { repeats: "on", eventRate: 12, backgroundRate: 150, weightRate: 0.5, seed: 4 };
  const { cluster, source, ...measured } = simulate(process);
  const { x, y, frame, uncertainty } = measured;
  const moleculeCount = new Set(source).size;

  it.each([
    ["frames and uncertainties", measured, {}],
    ["frames", { x, y, frame }, {}],
    ["uncertainties in another unit", { x, y, uncertainty: uncertainty.map((u) => 1000 * u) }, {}],
    ["positions alone", { x, y }, { repeats: "on" }],
  ])("are counted, and their clusters found, from %s", async (_, data, settings) => {
    expect(decide(data, settings).notes).toMatch(/Repeats are on: several rows may be one molecule/);
    const { summary, points, events } = await fit(data, { ...SHORT, chains: 2, samples: 400, ...settings });
    const { sources, error_x } = summary.posterior;
    expect(Math.abs(sources.mean - moleculeCount)).toBeLessThan(4 * sources.sd);
    expect(sources.sd).toBeLessThan(0.1 * moleculeCount);
    expect(error_x.mean / (0.3 * Math.sqrt(2.5e-4))).toBeCloseTo(1, 0);
    expect(adjustedRandIndex(cluster, points.cluster)).toBeGreaterThan(0.8);
    expect(Math.abs(summary.estimate.sources / moleculeCount - 1)).toBeLessThan(0.2);
    expect(events.sources[0]).toBeLessThan(events.size[0] / 2);
    const labelOf = new Map(Array.from(points.source, (id, row) => [id, points.cluster[row]]));
    expect(points.source.every((id, row) => labelOf.get(id) === points.cluster[row])).toBe(true);
  });

  it("that are dense do not start out twice too many", async () => {
    const { x, y, source } = simulate({
      ...{ repeats: "on", eventRate: 30, weightShape: 24, weightRate: 2, backgroundRate: 360 },
      ...{ covariance: { dof: 200, scale: 200 * 0.023 ** 2 }, sources: { rows: 5, error: 0.014 }, uncertainty: "none" },
    });
    const { sources } = (await fit({ x, y }, { ...SHORT, repeats: "on", warmup: 40, samples: 40 })).summary.posterior;
    expect(Math.abs(Math.log(sources.mean / new Set(source).size))).toBeLessThan(Math.log(1.6));
  });

  it("at random make no clusters, and without repeats draw a pointer to the flag", async () => {
    const { x, y, frame } = simulate({ ...process, eventRate: 1e-9, backgroundRate: 300 });
    expect((await fit({ x, y, frame }, SHORT)).summary.estimate.clusters).toBe(0);
    // Without frames, chance clusters come and go over hundreds of sweeps.
    expect((await fit({ x, y }, { ...SHORT, chains: 2, samples: 600, repeats: "on" })).summary.estimate.clusters).toBe(
      0,
    );
    expect((await fit({ x, y }, SHORT)).summary.warnings.join(" ")).toMatch(/--repeats on/);
  });

  it("leave small true clusters standing where nothing blinks", async () => {
    const { x, y, cluster } = simulate({
      eventRate: 80,
      weightShape: 30,
      weightRate: 5,
      covariance: { dof: 50, scale: 0.003 },
    });
    const random = new Random(1);
    const frame = x.map(() => random.integer(5000));
    const plain = await fit({ x, y }, SHORT);
    const marked = await fit({ x, y, frame, uncertainty: x.map(() => 0.002) }, SHORT);
    expect(plain.summary.warnings.join(" ")).not.toMatch(/repeats/);
    expect(marked.summary.posterior.rowsPerSource.mean).toBeLessThan(1.2);
    expect(adjustedRandIndex(cluster, marked.points.cluster)).toBeGreaterThan(
      adjustedRandIndex(cluster, plain.points.cluster) - 0.1,
    );
  });

  describe("that lie far apart in small groups", () => {
    const random = new Random(2);
    const centres = Array.from({ length: 10 }, () => [30_000 * random.uniform(), 30_000 * random.uniform()]);
    const [x, y] = [0, 1].map((d) => centres.flatMap((at) => [0, 1, 2, 3].map(() => at[d] + 600 * random.normal())));
    const errors = x.map(() => 10 + 4 * random.uniform());
    const inNanometres = { "x [nm]": x, "y [nm]": y, "uncertainty [nm]": errors };
    const frame = x.map(() => 7);

    it.each([
      ["one frame", { x, y, frame, uncertainty: errors }, {}, 12],
      ["one frame alone", { x, y, frame }, { repeats: "on" }, undefined],
      ["errors in the coordinates' unit", inNanometres, {}, 12],
      ["errors in a smaller unit", { "x [um]": x, "y [um]": y, "uncertainty [nm]": errors }, {}, 0.012],
    ])("stay apart, given %s", async (_, data, settings, error) => {
      decide(data, settings);
      const { posterior, estimate } = (await fit(data, { ...SHORT, ...settings })).summary;
      expect(estimate.sources).toBe(40);
      const [, learned] = Object.entries(posterior).find(([name]) => name.startsWith("error_x"));
      // Single rows say nothing of the error, so it keeps its prior, whose logarithm has a standard deviation of 0.2.
      if (error) expect(Math.abs(Math.log(learned.mean / error))).toBeLessThan(3 * 0.2);
    });

    it("are fitted as the second release did, in a run of that release", () => {
      const { config, dataset } = decide({ ...inNanometres, frame }, { readerVersion: 2 });
      expect(config.frame).toBe("none");
      expect(dataset.molecules.errors[0].start).toBeGreaterThan(300);
    });

    it("are not looked for because of a single frame", () => {
      expect(decide({ x, y, frame }).config.repeats).toBe("off");
    });
  });

  it("take missing uncertainties for typical ones, and do without a broken column that nobody named", () => {
    const gapped = Array.from(uncertainty, (u, row) => (row === 3 ? "NaN" : row === 4 ? "0" : `${u}`));
    const { dataset } = decide({ x, y, uncertainty: gapped });
    expect([3, 4].map((row) => dataset.molecules.variances[dataset.rows.indexOf(row)])).toEqual([1, 1]);
    const broken = { x, y, frame: Array.from(frame, (value, row) => (row === 5 ? "n/a" : `${value}`)) };
    expect(decide(broken).warnings).toMatch(/not used.*row 6/);
    expect(() => prepareProblem(broken, { frame: "frame" })).toThrow(/row 6/);
  });

  it.each([[{ sampler: "rjmcmc" }], [{ sampler: "parallel", holdOut: { share: 0.2 } }]])(
    "are refused with %j if asked for, and else left out with a warning",
    (settings) => {
      expect(() => prepareProblem(measured, { ...settings, repeats: "on" })).toThrow(
        /Molecules cannot be combined with|cannot be combined with molecules/,
      );
      expect(decide(measured, settings).warnings).toMatch(/suggest molecules that blink/);
    },
  );

  it("are guessed under the parallel sampler, but not in its runs of format 2", () => {
    const settings = { sampler: "parallel" };
    expect(decide(measured, settings).config.repeats).toBe("on");
    expect(decide(measured, settingsOfFormat(2, { ...settings, model: "gaussian" })).config.repeats).toBe("off");
    const window = {
      type: "Polygon",
      coordinates: [
        [
          [-1e5, -1e5],
          [1e6, -1e5],
          [-1e5, 1e6],
          [-1e5, -1e5],
        ],
      ],
    };
    expect(decide(measured, { ...settings, window }).config.repeats).toBe("off");
  });

  it("are not guessed on the globe, where an uncertainty says nothing of repeats", () => {
    expect(decide({ lon: x, lat: y, uncertainty }).config.repeats).toBe("off");
    expect(() => prepareProblem({ lon: x, lat: y, uncertainty }, { uncertainty: "uncertainty" })).toThrow(
      /longitude and latitude/,
    );
  });
});

import { describe, expect, test } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { volumeWithin } from "../../src/process/regions/window.ts";
import { pattern, poissonSpikes, slanted, withRows } from "./patterns.ts";

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);
const SPIKES = { sequenceLength: 0.5 };
const CLUSTERED = pattern({ background: 200, clusters: 10 });
const warningsOf = (...input) => prepareProblem(...input).remarks.warnings.join("\n");

/** Prepares the data, and checks that the settings that were filled in give the same dataset again. */
function prepared(data, settings = {}) {
  const problem = prepareProblem(data, settings);
  const again = prepareProblem({ ...problem.table, coverage: undefined }, JSON.parse(JSON.stringify(problem.config)));
  expect(again.dataset.domain).toEqual(problem.dataset.domain);
  expect(again.dataset.rows).toEqual(problem.dataset.rows);
  return problem;
}

describe("stray rows", () => {
  const plot = { x: CLUSTERED.x.map((x) => 500 + 100 * x), y: CLUSTERED.y.map((y) => 300 + 100 * y) };
  const map = { longitude: CLUSTERED.x.map((x) => 179.5 + x), latitude: CLUSTERED.y.map((y) => 50 + y) };
  const texts = simulate({ model: "documents", window: [["2020-01-01", "2020-02-01"]] });
  const days = { time: texts.time.map((time) => time.slice(0, 10)), text: [...texts.text] };
  test.each([
    ["a code for a missing value", plot, [{ x: -9999, y: -9999 }]],
    ["the origin", plot, [{ x: 0, y: 0 }]],
    ["a row just beyond the plot", plot, [{ x: 550, y: 430 }]],
    [
      "strays at several distances",
      plot,
      [
        { x: 0, y: 0 },
        { x: -9999, y: 350 },
        { x: 550, y: 1e9 },
      ],
    ],
    ["the origin of a map across the date line", map, [{ longitude: 0, latitude: 0 }]],
    ["a spike", poissonSpikes({}), [{ neuron: 1, time: 5000 }], SPIKES],
    [
      "a date of 1970",
      { time: [...texts.time], text: [...texts.text] },
      [{ time: "1970-01-01T00:00:00Z", text: "zebra" }],
    ],
    ["a whole day of 1970", days, [{ time: "1970-01-01", text: "zebra" }]],
  ])("%s is named, and the rest are fitted as without it", (_, data, strays, settings = {}) => {
    const clean = prepareProblem(data, settings);
    const { dataset, remarks, rowAccount, table } = prepared(withRows(data, ...strays), settings);
    const first = table.rowCount - strays.length + 1;
    expect(dataset.domain).toEqual(clean.dataset.domain);
    expect(dataset.positions).toEqual(clean.dataset.positions);
    expect(remarks.warnings.join()).toContain(`far from all the others: data, row ${first} (`);
    expect(rowAccount.leftOut.at(-1)).toMatchObject({ count: strays.length, rows: strays.map((_, i) => first + i) });
  });

  test("a stated window, or strays: keep, is obeyed", () => {
    const data = withRows(plot, { x: 0, y: 0 });
    for (const settings of [
      { strays: "keep" },
      {
        window: [
          [0, 600],
          [0, 400],
        ],
      },
    ]) {
      expect(prepared(data, settings).dataset.count).toBe(data.x.length);
    }
  });

  test("a sparse worldwide catalogue has none", () => {
    for (const seed of SEEDS) {
      const random = new Random(seed);
      const anywhere = () => ({ longitude: 360 * random.uniform() - 180, latitude: 120 * random.uniform() - 60 });
      expect(warningsOf(withRows(map, ...Array.from({ length: 25 }, anywhere)))).toBe("");
    }
  });
});

describe("outlines", () => {
  test.each([
    ["disc", (x, y) => Math.hypot(x - 0.5, y - 0.5) < 0.5, Math.PI / 4],
    ["L", (x, y) => x < 0.4 || y < 0.4, 0.64],
    ["plot with a lake", (x, y) => Math.hypot(x - 0.4, y - 0.6) > 0.25, 1 - Math.PI / 16],
  ])("a %s is followed", (_, inside, area) => {
    const data = pattern({ background: 1500, inside });
    const { dataset } = prepared(data);
    expect(dataset.count).toBe(1500);
    expect(volumeWithin(dataset.domain) / area).toBeCloseTo(1, 1);
    expect(prepareProblem(data, { outline: "extent" }).dataset.domain.gaps).toBeUndefined();
  });

  test("a slanted plot is a rectangle, with clusters in it too", () => {
    const { domain } = prepared(slanted(pattern({ background: 400, clusters: 20 }), 0.5)).dataset;
    expect(domain.gaps.polygon[0][0]).toHaveLength(5);
    expect(volumeWithin(domain) / 2e5).toBeCloseTo(1, 1);
  });

  test("a slanted plot on the globe is followed across the date line", () => {
    const { x, y } = slanted(pattern({ background: 500 }), 0.5, 1, 0.2);
    const longitude = x.map((east) => ((2 * east + 359) % 360) - 180);
    const { dataset } = prepared({ longitude, latitude: y.map((north) => 60 + north) });
    expect(dataset.count).toBe(500);
    expect(volumeWithin(dataset.domain) / (0.2 * 111.2 ** 2)).toBeCloseTo(1, 1);
  });

  test.each([
    ["uniform points", { background: 300 }],
    ["one wide cluster", { clusters: 1, size: 1000, width: 0.1, clips: false }],
    ["three clusters", { clusters: 3, size: 300, width: 0.05, clips: false }],
    ["many clusters", { clusters: 60, width: 0.03 }],
    ["clusters on a thin background", { background: 30, clusters: 15 }],
  ])("%s have neither an outline nor strays", (_, settings) => {
    const changed = SEEDS.map((seed) => prepareProblem(pattern({ ...settings, seed }))).filter(
      ({ dataset, table }) => dataset.domain.gaps || dataset.count < table.rowCount,
    );
    expect(changed.length).toBeLessThanOrEqual(1);
  });

  test("points on one line are called so", () => {
    const { x } = pattern({ background: 300 });
    const rounded = (values) => values.map((value) => Number(value.toFixed(3)));
    expect(warningsOf({ x: rounded(x), y: rounded(x.map((value) => 0.7 * value + 1)) })).toMatch(
      /one line.*--coords x/,
    );
    expect(warningsOf({ x, y: x.map(() => 2) })).toMatch(/one line: y is the same/);
    expect(warningsOf(pattern({ clusters: 2, size: 200, width: 0.002 }))).toBe("");
  });
});

describe("time that was not observed", () => {
  test("silences between trials are found", () => {
    const data = poissonSpikes({ duration: 200, highest: 5, rate: (time) => (time % 10 < 3 ? 5 : 0) });
    const { domain } = prepared(data, SPIKES).dataset;
    expect(domain.gaps.intervals.ranges).toHaveLength(20);
    expect(volumeWithin(domain) / 60).toBeCloseTo(1, 1);
  });

  test("slow times are no silences", () => {
    for (const rate of [() => 2, (time) => 1 + Math.sin(time / 3), (time) => (time % 10 < 3 ? 2 : 0.2)]) {
      const cut = SEEDS.filter((seed) => prepareProblem(poissonSpikes({ seed, rate }), SPIKES).dataset.domain.gaps);
      expect(cut.length).toBeLessThanOrEqual(1);
    }
  });

  test("the pauses between sequences without a background are no silences", () => {
    const cut = SEEDS.filter((seed) => {
      const { neuron, time } = simulate({ model: "sequences", neurons: 30, duration: 60, backgroundRate: 0, seed });
      return prepareProblem({ neuron, time }, SPIKES).dataset.domain.gaps;
    });
    expect(cut.length).toBeLessThanOrEqual(1);
  });

  test("a file's own intervals are the window, less its invalid times, and a neuron's gaps are masked", () => {
    const table = tableFrom({ neuron: [1, 2, 1, 2, 1, 1], time: [1, 2, 4.5, 21, 25, 29] }, "units");
    const observed = new Map([
      [
        "1",
        [
          [0, 10],
          [20, 30],
        ],
      ],
      [
        "2",
        [
          [0, 10],
          [20, 22],
        ],
      ],
    ]);
    const covered = { ...table, coverage: { observed, invalid: [[4, 5]] } };
    const { dataset, rowAccount } = prepared(covered, SPIKES);
    expect(dataset.domain.gaps.intervals.ranges).toEqual([
      [0, 4],
      [5, 10],
      [20, 30],
    ]);
    expect(dataset.domain.observedVolume).toBeCloseTo(19 - 8 / 2);
    expect(dataset.domain.poissonScore).toBeUndefined();
    expect(rowAccount).toMatchObject({ read: 6, fitted: 5, leftOut: [{ count: 1, first: "units, row 3" }] });
    expect(prepareProblem(covered, { ...SPIKES, window: [[0, 40]] }).dataset.domain.observedVolume).toBe(40);
  });
});

test.each([[{ share: 0.3 }], [{ share: 0.3, patch: 0.1 }]])(
  "the window does not depend on the rows that %j holds out",
  (holdOut) => {
    const { dataset, config } = prepared(CLUSTERED, { holdOut });
    const heldOut = new Set(dataset.rows.subarray(dataset.count));
    expect(heldOut.size / CLUSTERED.x.length).toBeGreaterThan(0.15);
    // Far rows are added until one is held out, and so is neither fitted nor called a stray.
    const moved = SEEDS.map((i) =>
      prepareProblem(withRows(CLUSTERED, { x: 1 + i / 19, y: -0.01 }), { holdOut }),
    ).filter(
      (problem) =>
        problem.rowAccount.leftOut.some(({ reason }) => reason === "lie outside the window") &&
        problem.dataset.count === dataset.count &&
        problem.remarks.warnings.length === 0,
    );
    expect(moved.length).toBeGreaterThan(0);
    for (const problem of moved) expect(problem.config.window).toEqual(config.window);
    const fitted = Object.fromEntries(
      ["x", "y"].map((name) => [name, CLUSTERED[name].filter((_, row) => !heldOut.has(row))]),
    );
    expect(prepareProblem(fitted, { holdOut }).config.window).toEqual(config.window);
  },
);

// Predictions from fits with replicates, repeats and Omori clusters, and from results of format 1.
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { checkRipley, fit, intensityGrid, predictIntensity, simulate, simulateFromFit } from "../../src/index.ts";
import { sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { openResults } from "../../src/node.ts";
import { fitWith } from "./support.ts";

const SHORT = { chains: 1, warmup: 100, samples: 30, thin: 1, backend: "cpu" };

/** The expected number of points in the grid's box. */
function massOf({ box, cells, values }) {
  const cell = box.reduce((volume, [low, high], d) => (volume * (high - low)) / cells[d], 1);
  return cell * sum(values.filter(Number.isFinite));
}

/** The posterior mean of an expected count lies within a few of its Poisson errors of the count. */
const expectNear = (mass, count) => expect(Math.abs(mass - count)).toBeLessThan(2 * Math.sqrt(count));

describe("with replicates", () => {
  const random = new Random(1);
  const windows = {
    a: [
      [0, 1],
      [0, 1],
    ],
    b: [
      [100, 102],
      [50, 51],
    ],
  };
  const draw = (plot) =>
    Array.from({ length: 40 }, () => [
      plot,
      ...windows[plot].map(([low, high]) => low + (high - low) * random.uniform()),
    ]);
  const rows = [...draw("a"), ...draw("b")];
  const data = Object.fromEntries(["plot", "x", "y"].map((name, i) => [name, rows.map((row) => row[i])]));
  const settings = { replicate: "plot", replicateWindows: windows, edges: "ignore", coords: ["x", "y"] };
  const { shifts } = fitWith(data, settings, []).problem.dataset.domain.replicates;
  // One round event of weight 30 in the middle of b.
  const event = [30, 101 + shifts[1][0], 50.5 + shifts[1][1], Math.log(0.1), Math.log(0.1), 0];
  const known = fitWith(data, settings, [
    { events: [event], patternStarts: Int32Array.of(0, 0, event.length), background: [500] },
  ]);
  const peak = 500 + 30 / (2 * Math.PI * 0.01);

  it("gives each point the intensity of its own replicate, and none outside that window", async () => {
    // The last point is where b's event lies in the draws' coordinates, which a shares.
    const at = { plot: ["b", "a", "a", "a"], x: [101, 0.5, 101, event[1] - shifts[0][0]], y: [50.5, 0.5, 50.5, 0.5] };
    const near = [peak, 500].map((value) => expect.closeTo(value, 1));
    expect([...(await predictIntensity(known, at))]).toEqual([...near, Number.NaN, near[1]]);
    expect([...(await predictIntensity(known, { x: [101], y: [50.5] }, { replicate: "b" }))]).toEqual([near[0]]);
  });

  it("lays a grid on one replicate's window, and integrates over that alone", async () => {
    const grid = await intensityGrid(known, { replicate: "b", cells: 64 });
    expect(grid.box).toEqual(windows.b);
    expect(massOf(grid)).toBeCloseTo(1030, 0);
    expect(massOf(await intensityGrid(known, { replicate: "a", axes: ["y"] }))).toBeCloseTo(500, 0);
  });

  it("refuses to guess the replicate", async () => {
    await expect(intensityGrid(known)).rejects.toThrow(/Choose one with --replicate: a, b\./);
    await expect(predictIntensity(known, { x: [0], y: [0] })).rejects.toThrow(/no column "plot"/);
    await expect(predictIntensity(known, { plot: ["c"], x: [0], y: [0] })).rejects.toThrow(/row \d.*no replicate "c"/);
    const pooled = fitWith({ x: data.x, y: data.y }, {}, [{}]);
    await expect(intensityGrid(pooled, { replicate: "a" })).rejects.toThrow(/has no replicates/);
  });

  it("simulates each in its own window, with no cluster in two", () => {
    const rates = { eventRate: 20, weightShape: 1e4, weightRate: 1e3 };
    const { plot, x, y, cluster } = simulateFromFit({ ...known, wholeDraws: [{ ...known.wholeDraws[0], rates }] });
    const of = (name, values) => [...values].filter((_, row) => plot[row] === name);
    for (const [name, box] of Object.entries(windows)) {
      for (const [d, values] of [x, y].entries()) {
        expect(of(name, values).every((value) => value >= box[d][0] && value <= box[d][1])).toBe(true);
      }
      const expected = 500 * (box[0][1] - box[0][0]);
      expect(Math.abs(of(name, cluster).filter((label) => label === 0).length - expected)).toBeLessThan(
        4 * Math.sqrt(expected),
      );
    }
    const [first, second] = ["a", "b"].map((name) => new Set(of(name, cluster)));
    expect(Math.min(first.size, second.size)).toBeGreaterThan(5);
    expect([...first].filter((label) => second.has(label))).toEqual([0]);
  });

  it("checks Ripley's L on one replicate", () => {
    const { points, notes, radii } = checkRipley(known, { replicate: "b", replicates: 9 });
    expect([points, notes]).toEqual([40, ["Checked on replicate b."]]);
    expect(radii.at(-1)).toBeLessThanOrEqual(0.25);
  });
});

it("counts molecules in the intensity and in Ripley's L", async () => {
  const { cluster: _, source, ...data } = simulate({ repeats: "on", eventRate: 8, backgroundRate: 100, seed: 2 });
  const result = await fit(data, SHORT);
  const molecules = new Set(source).size;
  expect(source.length).toBeGreaterThan(3 * molecules);
  expectNear(massOf(await intensityGrid(result)), molecules);
  const { points, pValue } = checkRipley(result, { replicates: 39 });
  expect(points).toBe(result.summary.estimate.sources);
  expect(pValue).toBeGreaterThan(0.05);
});

it("counts bursts in the intensity, and simulates them whole", async () => {
  const { neuron, time, source } = simulate({ model: "sequences", repeats: "on", neurons: 15, duration: 40, seed: 2 });
  const result = await fit({ neuron, time }, { ...SHORT, repeats: "on" });
  const bursts = new Set(source).size;
  expectNear(massOf(await intensityGrid(result)), result.summary.posterior.sources.mean);
  const drawn = simulateFromFit(result);
  expect(source.length / bursts).toBeGreaterThan(1.3);
  expect(drawn.source.length / new Set(drawn.source).size / (source.length / bursts)).toBeCloseTo(1, 0.5);
  const neuronOfSource = new Map(Array.from(drawn.source, (each, row) => [each, drawn.neuron[row]]));
  expect(Array.from(drawn.source, (each) => neuronOfSource.get(each))).toEqual(drawn.neuron);
});

it("gives an Omori cluster no intensity before its onset, and all of its mass after", async () => {
  const random = new Random(3);
  const place = (centre, row) => (row < 200 ? centre + 0.02 * random.normal() : random.uniform());
  // Delays with the density (t + 0.05)^-1.5, up to the end of the window.
  const delay = () => 0.05 * ((1 - 0.97 * random.uniform()) ** -2 - 1);
  const column = (make) => Array.from({ length: 260 }, (_, row) => make(row));
  const data = {
    x: column((row) => place(0.3, row)),
    y: column((row) => place(0.6, row)),
    time: column((row) => (row < 200 ? 40 + delay() : 100 * random.uniform())),
  };
  const window = [
    [0, 1],
    [0, 1],
    [0, 100],
  ];
  const result = await fit(data, { ...SHORT, timeShape: "omori", time: "time", window });
  const times = [39.5, 40.1, 41];
  const [before, soon, later] = await predictIntensity(result, {
    x: times.map(() => 0.3),
    y: times.map(() => 0.6),
    time: times,
  });
  const exact = (t) => ((200 / 0.97) * 0.5 * Math.sqrt(0.05) * (t + 0.05) ** -1.5) / (2 * Math.PI * 0.02 ** 2);
  expect(before).toBeLessThan(10);
  expect(Math.abs(Math.log(soon / exact(0.1)))).toBeLessThan(0.4);
  expect(Math.abs(Math.log(later / exact(1)))).toBeLessThan(0.5);
  for (const axes of [["x", "y"], ["time"], ["x", "time"]])
    expectNear(massOf(await intensityGrid(result, { axes })), 260);
});

// What release 0.1.0 predicts from the same folders, in the first cells of a coarse grid.
it.each([
  ["gaussian", [510.8615, 1161.666, 409.6469, 332.3255]],
  ["sequences", [11.08944, 15.67445, 27.56189, 8.956489]],
  ["documents", [0.5343605, 1.762861, 0.3031899, 0.1748332]],
])("predicts from a %s fit of format 1 as its release did", async (model, released) => {
  const result = await openResults(fileURLToPath(new URL(`../fixtures/format-1/${model}`, import.meta.url)));
  const { values } = await intensityGrid(result, { cells: 4 });
  expect(released.map((value, cell) => values[cell] / value)).toEqual(released.map(() => expect.closeTo(1, 4)));
  expect(result.points.group).toBeUndefined();
  expect(simulateFromFit(result).source).toBeUndefined();
});

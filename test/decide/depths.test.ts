// A catalogue's default depth is a value that was not measured.
import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { pattern } from "../regions/patterns.ts";

function catalogue(depthOf, name = "depth") {
  const random = new Random(2);
  const { x, y } = pattern({ background: 300 });
  return { longitude: x, latitude: y, [name]: x.map((_, row) => depthOf(40 * random.uniform(), row)) };
}
const withDefaults = (depth, row) => (row % 3 === 0 ? 10 : row % 10 === 1 ? 33 : depth);
const defaultsOf = (data, settings) =>
  prepareProblem(data, { coords: Object.keys(data), ...settings }).config.defaultDepths;

it("makes no sheet of the rows that have it, and fits them all", async () => {
  const data = catalogue(withDefaults);
  const settings = { coords: Object.keys(data), chains: 1, warmup: 100, samples: 50 };
  const { summary } = await fit(data, settings);
  expect([summary.estimate.clusters, summary.rows.fitted]).toEqual([0, 300]);
  expect(summary.decisions).toContainEqual(expect.objectContaining({ key: "defaultDepths", value: [10, 33] }));
  const { events } = await fit(data, { ...settings, defaultDepths: "none" });
  expect(events.size[0]).toBeGreaterThan(20);
});

it("is found among depths that are rounded", () => {
  expect(
    defaultsOf(catalogue((depth, row) => Math.round(withDefaults(depth, 3 * row + (row % 2))), "Depth/km")),
  ).toContain(10);
});

it("is found where some networks round to whole kilometres", () => {
  const random = new Random(3);
  const { x, y } = pattern({ background: 6000 });
  const depth = x.map((_, row) => (row % 25 === 0 ? 10 : Number((20 * random.uniform()).toFixed(row % 3 ? 2 : 0))));
  expect(defaultsOf({ x, y, depth })).toEqual([10]);
});

it.each([
  ["measured depths", catalogue((depth) => depth)],
  ["depths in whole kilometres", catalogue((depth) => Math.round(depth / 2))],
  ["some depths in whole kilometres", catalogue((depth, row) => (row % 2 ? depth / 4 : Math.round(depth / 4)))],
])("is not seen in %s", (_, data) => expect(defaultsOf(data)).toBe("none"));

it("is not sought in other columns, nor in the runs of earlier releases", () => {
  expect(defaultsOf(catalogue(withDefaults, "deposit"))).toBeUndefined();
  expect(defaultsOf(catalogue(withDefaults), { readerVersion: 2 })).toBeUndefined();
});

import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { checkMaps } from "../../src/decide/maps.ts";
import { indices } from "../../src/math/arrays.ts";
import { parseConfig } from "../../src/problem/config.ts";
import { rastersOf } from "../../src/process/maps/settings.ts";
import { axesNamed, SQUARE } from "./support.ts";

const NONE = Number.NaN;

it("reads nested values, with null for no data", () => {
  const values = [
    [1, null],
    [3, 4],
  ];
  const { exposure } = rastersOf({ exposure: { window: SQUARE, values } });
  expect(exposure).toEqual({
    name: "exposure",
    axes: ["x", "y"],
    window: SQUARE,
    cells: [2, 2],
    values: Float64Array.of(1, NONE, 3, 4),
  });
});

it("takes a table's coordinates by name, and every other column for a covariate", () => {
  const table = { elev: [7, 8, null], x: [0.5, 1.5, 0.5], y: [0.5, 0.5, 1.5], soil: ["sand", "clay", "sand"] };
  const frame = { axes: ["x", "y"], window: SQUARE, cells: [2, 2] };
  expect(rastersOf({ covariates: table }).covariates).toEqual([
    { name: "elev", ...frame, values: Float64Array.of(7, NONE, 8, NONE) },
    { name: "soil", ...frame, values: Float64Array.of(1, 1, 0, NONE), categories: ["clay", "sand"] },
  ]);
});

const grid = (values, name = "soil") => ({ name, window: SQUARE, cells: [2, 2], values });

it("takes names for categories, and numbers too if asked", () => {
  const covariates = [grid([30, 4, null, 30]), grid(["b", null, "a", "b"], "use")];
  expect(rastersOf({ covariates, categorical: ["Soil"] }).covariates).toMatchObject([
    { categories: ["4", "30"], values: Float64Array.of(1, 0, NONE, 1) },
    { categories: ["a", "b"], values: Float64Array.of(1, NONE, 0, 1) },
  ]);
});

it("stores a large map packed, with the same values", () => {
  const line = Array.from({ length: 1500 }, (_, i) => (i === 7 ? null : i / 7));
  const given = { exposure: { window: SQUARE, values: [line, line] }, covariates: { x: line.map((_, i) => i), line } };
  const config = parseConfig(given);
  expect(JSON.stringify(config, null, 2).split("\n").length).toBeLessThan(40);
  expect(rastersOf(config)).toEqual(rastersOf(given));
  expect(parseConfig(JSON.parse(JSON.stringify(config)))).toEqual(config);
});

it.each([
  [{ exposure: grid([1, -2, 3, 4]) }, /holds -2, but an exposure must be a number of at least 0/],
  [{ exposure: { x: [0, 1], a: [1, 2], b: [1, 2] } }, /takes one map, but was given 2: a, b/],
  [{ exposure: { window: SQUARE, values: [[1]], axis: ["x"] } }, /unknown key "exposure.axis". Did you mean "axes"/],
  [{ covariates: "elev.asc" }, /name of a file. Read it first, with readMap/],
  [{ covariates: [grid([1, 2, 3, 4]), grid([1, 2, 3, 4])] }, /Two covariates are named soil/],
  [{ covariates: grid([1, 2, 3, 4]), categorical: ["sol"] }, /names sol, but the covariates are soil/],
  [{ covariates: { x: [...indices(60)], a: [...indices(60)] }, categorical: ["a"] }, /over 50 categories/],
  [{ covariates: grid([1, 2, 3]) }, /has 3 values/],
  [{ covariates: grid([1, "a", 3, 4]) }, /all numbers or all names/],
  [{ covariates: grid("float32:AAA") }, /packed values of the map soil are damaged/],
  [
    { covariates: { ...grid([1, 2, 3, 4]), axes: ["x", "t"] } },
    /has the axes x, t, but the data's coordinates are x, y/,
  ],
])("refuses %j", (settings, message) => expect(() => rastersOf(parseConfig(settings))).toThrow(message));

/** What is said of a map of 30 x 30 cells under 40 points on a diagonal. */
function remarksOn(window, [low, high], axes: object[] = axesNamed("x", "y"), valueAt = (cell) => cell + 0.5) {
  const x = Float64Array.from(indices(40), (i) => low + ((high - low) * i) / 39);
  const covariates = { name: "elev", window, cells: [30, 30], values: Array.from(indices(900), valueAt) };
  const remarks = { notes: [], warnings: [], decisions: [] };
  const observation = { rows: indices(40), heldOutRows: indices(0) };
  const selection = { axes, coordinates: [x, x.map((value) => value / 4)] };
  checkMaps({ covariates }, selection as never, observation as never, tableFrom({ x }, "trees.csv"), remarks);
  return [...remarks.notes, ...remarks.warnings];
}

const square = (low, high) => [0, 1].map(() => [low, high]);
const GLOBE = ["longitude", "latitude"].map((kind) => ({ name: kind, kind }));

it("accepts points on a map's border, and longitudes that are counted another way", () => {
  expect(remarksOn(SQUARE, [0, 2])).toEqual([]);
  expect(remarksOn([[0, 360], square(-93, 93)[0]], [-120, -20], GLOBE)).toEqual([]);
});

it("refuses a map that misses points, or is in other coordinates, with both extents", () => {
  expect(() => remarksOn(SQUARE, [0, 2.1])).toThrow(
    "The map elev misses 2 of the 40 points (first: trees.csv, row 39). " +
      "It spans x 0 to 2, y 0 to 2, and the points span x 0 to 2.1, y 0 to 0.525.",
  );
  expect(() => remarksOn(square(5e5, 6e5), [0, 2])).toThrow(/misses 40.*x 500000 to 600000.*same coordinates/);
  expect(() => remarksOn(square(0, 2000), [0, 2])).toThrow(/every point in one of its cells.*same coordinates/);
  expect(() => remarksOn(square(0, 500), [10, 80], GLOBE)).toThrow(/is not in degrees.*longitude 10 to 80/);
});

it("points out codes that were read as amounts, and a mark of no data that was read as a number", () => {
  expect(remarksOn(SQUARE, [0, 2], undefined, (cell) => cell % 4)).toEqual([
    expect.stringMatching(/--categorical elev/),
  ]);
  expect(remarksOn(SQUARE, [0, 2], undefined, (cell) => cell || -9999)).toEqual([expect.stringMatching(/holds -9999/)]);
});

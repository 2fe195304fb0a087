import { expect, it } from "vitest";
import { rastersOf } from "../../src/process/maps/settings.ts";

const NONE = Number.NaN;
const SQUARE: [number, number][] = [
  [0, 2],
  [0, 2],
];

it("reads nested values, with null for no data", () => {
  const values = [
    [1, null],
    [3, 4],
  ];
  const { exposure } = rastersOf({ exposure: { window: SQUARE, values } });
  expect(exposure).toEqual({ name: "exposure", window: SQUARE, cells: [2, 2], values: Float64Array.of(1, NONE, 3, 4) });
});

it("takes a table's coordinates by name, and every other column for a covariate", () => {
  const table = { elev: [7, 8, null], x: [0.5, 1.5, 0.5], y: [0.5, 0.5, 1.5], soil: ["sand", "clay", "sand"] };
  const frame = { axes: ["x", "y"], window: SQUARE, cells: [2, 2] };
  expect(rastersOf({ covariates: table }).covariates).toEqual([
    { name: "elev", ...frame, values: Float64Array.of(7, NONE, 8, NONE) },
    { name: "soil", ...frame, values: Float64Array.of(1, 1, 0, NONE), categories: ["clay", "sand"] },
  ]);
});

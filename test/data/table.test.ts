// Tables from memory, finding columns and dropping rows.
import { describe, expect, test } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { findColumn, guessColumn } from "../../src/data/find-column.ts";
import { dropIncompleteRows } from "../../src/data/select-rows.ts";

describe("tableFrom", () => {
  test("shares typed arrays, and passes a table through", () => {
    const x = Float64Array.of(1, 2);
    const table = tableFrom({ x, n: Int32Array.of(3, 4) });
    expect(table.columns[0].numbers()).toBe(x);
    expect([...table.columns[1].numbers()]).toEqual([3, 4]);
    expect(tableFrom(table)).toBe(table);
  });

  test("takes records with dates and nested fields", () => {
    const table = tableFrom([{ when: new Date(5), by: { name: "a" } }, { when: "1970-01-02" }]);
    expect([...findColumn(table, "when").times()]).toEqual([5, 86_400_000]);
    expect([0, 1].map((row) => findColumn(table, "by.name").text(row))).toEqual(["a", ""]);
  });

  test("refuses what is no table, and what is not finite", () => {
    expect(() => tableFrom([])).toThrow(/no rows/);
    expect(() => tableFrom({ x: 1 })).toThrow(/"x" must be an array/);
    expect(() => tableFrom(7)).toThrow(/must be an array of records/);
    expect(() => tableFrom({ x: Float64Array.of(1, Infinity) }).columns[0].numbers()).toThrow(/row 2.*infinite/);
  });
});

describe("finding columns", () => {
  const names = [" X [nm] ", "y (nm)", "y (px)", "Spike Time_ms", "user.name", "Latitude"];
  const table = tableFrom(Object.fromEntries(names.map((name) => [name, [1]])), "t.csv");

  test.each([
    ["x", 0],
    [" x [NM]", 0],
    ["y [px]", 2],
    ["spike_time", 3],
    ["name", 4],
    ["USER.name", 4],
    ["6", 5],
  ])("%s", (name, position) => expect(findColumn(table, name)).toBe(table.columns[position]));

  test("names split into key and unit", () => {
    expect(table.columns[0]).toMatchObject({ name: "X [nm]", key: "x", unit: "nm" });
    expect(table.columns[3]).toMatchObject({ key: "spike time", unit: "ms" });
  });

  test("says what there is", () => {
    expect(() => findColumn(table, "lattitude")).toThrow(
      /t.csv has no column "lattitude". Did you mean "Latitude"\?.*"user.name"/,
    );
    expect(() => findColumn(table, "y")).toThrow(/any of "y \(nm\)", "y \(px\)"/);
    expect(() => findColumn(tableFrom([[1, 2]]), "x")).toThrow(/number from 1 to 2/);
  });

  test("guesses in the order of the usual names", () => {
    expect(guessColumn(table, ["lat", "name", "latitude", "x"]).name).toBe("Latitude");
    expect(guessColumn(table, ["name"]).name).toBe("user.name");
    expect(guessColumn(table, ["z"])).toBeUndefined();
  });
});

test("dropped rows are counted, and later messages still name the file's row", () => {
  const table = tableFrom({ x: [1, null, 3, 4, 5], y: ["1", "2", "NA", "4", "bad"], other: ["", "", "", "", "a"] });
  const complete = dropIncompleteRows(table, table.columns.slice(0, 2));
  expect([...findColumn(complete, "x").numbers()]).toEqual([1, 4, 5]);
  expect(complete.notes).toEqual(['Dropped 2 of 5 rows for a missing value in "x" or "y" (the first is data, row 2).']);
  expect(() => findColumn(complete, "y").numbers()).toThrow(/row 5/);
  expect(dropIncompleteRows(complete, complete.columns.slice(0, 2))).toBe(complete);
  const empty = tableFrom({ x: [null] });
  expect(() => dropIncompleteRows(empty, empty.columns)).toThrow(/every row has a missing value/);
});

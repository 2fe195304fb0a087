// JSON, GeoJSON, Parquet, NumPy and Excel files, and config files.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { findColumn } from "../../src/data/find-column.ts";
import { parseJsonConfig } from "../../src/io/json-config.ts";
import { severalGeometries } from "./samples.ts";
import { expectRefusal, inChunks, npy, read, valuesOf, xlsx } from "./support.ts";

const points = { x: [1.5, 3], y: [2, 4] };
const readJson = (value) => read(typeof value === "string" ? value : JSON.stringify(value), {}, "data.json");
const point = (coordinates, properties = {}) => ({
  type: "Feature",
  geometry: { type: "Point", coordinates },
  properties,
});
const collection = (...features) => ({ type: "FeatureCollection", features });

describe("JSON", () => {
  test.each([
    ["records", '[{"x": 1.5, "y": 2},\n{"y": 4, "x": 3}]'],
    ["columns", '{"x": [1.5, 3], "y": [2, 4]}'],
    ["pandas' default", '{"x": {"0": 1.5, "1": 3}, "y": {"0": 2, "1": 4}}'],
    ["pandas' index", '{"0": {"x": 1.5, "y": 2}, "1": {"x": 3, "y": 4}}'],
    ["pandas' split", '{"columns": ["x", "y"], "index": [0, 1], "data": [[1.5, 2], [3, 4]]}'],
    ["records beside metadata", '{"count": 2, "rows": [{"x": 1.5, "y": 2}, {"x": 3, "y": 4}]}'],
    ["comments", '[{"x": 1.5, "y": 2}, // first\n{"x": 3, "y": 4},]'],
    ["JSON Lines", '\ufeff{"x": 1.5, "y": 2}\r\n\r\n{"x": "3", "y": 4}'],
    ["packed JSON Lines", gzipSync('{"x": 1.5, "y": 2}\n{"x": 3, "y": 4}\n')],
  ])("%s", async (_, content) => {
    expect(valuesOf(await read(inChunks(Buffer.from(content), 1), {}, "standard input"))).toEqual(points);
  });

  test("rows as lists", async () => {
    expect(valuesOf(await readJson("[[1.5, 2], [3, 4]]"))).toEqual({ column1: points.x, column2: points.y });
  });

  test("nested fields, absent fields, word lists and long ids", async () => {
    const table = await read(
      '{"by": {"id": 1234567890123456789}, "words": ["a", "b"]}\n{"by": {"id": 1234567890123456788}, "n": NaN}',
    );
    expect(findColumn(table, "by.id").categories().labels).toHaveLength(2);
    expect(findColumn(table, "id").text(0)).toBe("1234567890123456789");
    expect([0, 1].map((row) => findColumn(table, "words").text(row))).toEqual(["a b", ""]);
    await expectRefusal(() => findColumn(table, "n").numbers(), /row 1.*missing value, here and in 1 more/);
  });

  test.each([
    ['{"x": 1}\n\n{"x": }\n', /row 3: not valid JSON/],
    ['[{"x": 1},\n{"x" 2}]', /line 2, column 6: not valid JSON/],
    ['[{"x": 1}, 2]', /row 2: expected a record/],
    ["[[1, 2], [3]]", /row 2: expected a list of 2/],
    ['{"x": [1, 2], "y": [3]}', /"y" has 1 values, but "x" has 2/],
    ['{"a": [{"x": 1}], "b": [{"x": 2}]}', /several tables/],
    ["[]", /no rows/],
    ["[".repeat(100_000), /nested too deeply/],
  ])("refuses bad file %#", (content, message) => expectRefusal(() => readJson(content), message));
});

describe("GeoJSON", () => {
  test("the week of earthquakes in vega-datasets", async () => {
    const bytes = readFileSync("node_modules/vega-datasets/data/earthquakes.json");
    const { features } = JSON.parse(bytes);
    const table = await read(bytes);
    expect(table.columns.slice(0, 4).map((column) => column.name)).toEqual([
      "longitude",
      "latitude",
      "altitude",
      "mag",
    ]);
    expect([...table.columns[1].numbers()]).toEqual(features.map((feature) => feature.geometry.coordinates[1]));
    expect([...findColumn(table, "properties.time").times()]).toEqual(
      features.map((feature) => feature.properties.time),
    );
  });

  test("multipoints, one feature a line, clashing properties and projections", async () => {
    const lonLat = { longitude: [1, 3], latitude: [2, 4] };
    expect(valuesOf(await readJson('{"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}'))).toEqual(lonLat);
    expect(valuesOf(await readJson(`${JSON.stringify(point([1, 2]))}\n${JSON.stringify(point([3, 4]))}`))).toEqual(
      lonLat,
    );
    expect(valuesOf(await readJson(point([1, 2], { latitude: 9 })))).toEqual({
      longitude: [1],
      latitude: [2],
      "properties.latitude": [9],
    });
    const crs = { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::27700" } };
    expect(valuesOf(await readJson({ ...collection(point([1, 2])), crs }))).toEqual({ x: [1], y: [2] });
  });

  test("other geometries and absent ones name their feature", async () => {
    const line = { type: "Feature", geometry: { type: "LineString", coordinates: [] } };
    await expectRefusal(() => readJson(collection(point([1, 2]), line)), /feature 2: the geometry is a LineString/);
    const table = await readJson(collection(point([1, 2]), { type: "Feature", geometry: null }));
    await expectRefusal(() => table.columns[0].numbers(), /feature 2.*missing/);
  });
});

describe("Parquet", () => {
  const parquet = (columnData) => new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 2 }));

  test("every type, across row groups", async () => {
    const file = parquet([
      { name: "x", data: [0.1, 2, 3], type: "DOUBLE" },
      { name: "single", data: [0.5, 2, 3], type: "FLOAT" },
      { name: "n", data: [1n, 2n, 3n], type: "INT64" },
      { name: "when", data: [1e12, 2e12, 0].map((time) => new Date(time)), type: "TIMESTAMP" },
      { name: "who", data: ["é", null, "b"], type: "STRING" },
      { name: "meta", data: [{ a: 1 }, { a: 2 }, { a: 3 }], type: "JSON" },
      { name: "geometry", data: [1, 2, 3].map((x) => ({ type: "Point", coordinates: [x, -x] })), type: "GEOMETRY" },
    ]);
    expect(valuesOf(await read(file))).toEqual({
      x: [0.1, 2, 3],
      single: [0.5, 2, 3],
      n: [1, 2, 3],
      when: [1e12, 2e12, 0],
      who: ["é", "", "b"],
      "meta.a": [1, 2, 3],
      longitude: [1, 2, 3],
      latitude: [-1, -2, -3],
    });
  });

  test("long ids, nulls and damage", async () => {
    const file = parquet([
      { name: "id", data: [2n ** 60n, 2n ** 60n + 1n], type: "INT64" },
      { name: "x", data: [1, null], type: "DOUBLE" },
    ]);
    const [id, x] = (await read(file)).columns;
    expect(id.text(1)).toBe("1152921504606846977");
    await expectRefusal(() => x.numbers(), /row 2.*missing/);
    await expectRefusal(() => read(file.subarray(0, -5)), /cannot be read as Parquet/);
  });
});

describe("NumPy", () => {
  const columns = { column1: [1, 3, 5], column2: [2, 4, 6] };
  test.each([
    ["doubles", npy(Float64Array.of(1, 2, 3, 4, 5, 6), "<f8", [3, 2]), columns],
    ["Fortran order", npy(Float32Array.of(1, 3, 5, 2, 4, 6), "<f4", [3, 2], "True"), columns],
    ["a vector of integers", npy(BigInt64Array.of(1n, 3n, 5n), "<i8"), { column1: [1, 3, 5] }],
  ])("%s", async (_, file, values) => {
    expect(valuesOf(await read(file))).toEqual(values);
  });

  test("np.array([x, y])", async () => {
    const table = await read(
      npy(
        Float64Array.from({ length: 400 }, (_, at) => at),
        "<f8",
        [2, 200],
      ),
    );
    expect(table.columns.map((column) => column.numbers()[1])).toEqual([1, 201]);
    expect(table.notes).toHaveLength(1);
  });

  test.each([
    [npy(new Float64Array(5), "<f8", [3, 2]), /declares 6 values and holds 5/],
    [npy(new Float64Array(8), "<f8", [2, 2, 2]), /shape \(2, 2, 2\)/],
    [npy(new Float64Array(2), "|O"), /type '\|O'/],
    [npy(new Float64Array(2), "<f8").subarray(0, 9), /damaged/],
  ])("refuses bad file %#", (file, message) => expectRefusal(() => read(file), message));
});

describe("Excel", () => {
  const when = new Date("2020-01-28T23:20:04Z");
  const workbook = xlsx({
    Empty: [],
    Trees: [["North plot"], [], ["x", "when", "who"], [1.234, when, 'A, "b"'], ["oops", when, "c"], [3, when, "d"]],
    More: [
      ["x", "y"],
      [1.5, 2],
      [3, 4],
    ],
  });

  test("the first sheet with data, below its title", async () => {
    const table = await read(workbook);
    expect(table.decisions).toMatchObject([{ key: "sheet", value: "Trees" }]);
    expect(findColumn(table, "when").times()[0]).toBe(when.getTime());
    expect(findColumn(table, "who").text(0)).toBe('A, "b"');
    await expectRefusal(() => findColumn(table, "x").numbers(), /row 5.*"oops"/);
  });

  test("a sheet by name or number", async () => {
    for (const sheet of ["more", "3"]) expect(valuesOf(await read(workbook, { sheet }))).toEqual(points);
    await expectRefusal(() => read(workbook, { sheet: "Less" }), /no sheet "Less".*"More"/);
  });

  test("other archives, damage and a huge unpacked size", async () => {
    await expectRefusal(() => read(zipSync({ "a.csv": Buffer.from("x") })), /zip archive/);
    await expectRefusal(() => read(workbook.subarray(0, 300)), /cannot be read as an Excel workbook/);
    const huge = Buffer.from(zipSync({ "xl/workbook.xml": new Uint8Array(1000) }, { level: 0 }));
    huge.writeUInt32LE(2 ** 30, huge.indexOf("PK\x01\x02") + 24);
    await expectRefusal(() => read(huge), /over the limit of 500 MB/);
  });
});

describe("config files", () => {
  const text = '\ufeff{ // note\r\n "a": "é//x", /* more */ "b": [1, 2,],\r\n}';
  test.each([text, Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text.slice(1), "latin1")])(
    "form %#",
    (source) => {
      expect(parseJsonConfig(source, "c.json")).toEqual({ a: "é//x", b: [1, 2] });
    },
  );

  test.each([
    ['{\n"a": 1\n"b": 2}', /c.json, line 3, column 1: not valid JSON: comma expected/],
    ['{"a": 1,\n"a": 2}', /line 2.*"a" is given twice/],
    ["", /is empty/],
    ["// nothing", /value expected at the end/],
  ])("refuses %j", (source, message) => expectRefusal(() => parseJsonConfig(source, "c.json"), message));
});

test("of several geometries in Parquet, the primary one is read", async () => {
  const table = await read(severalGeometries());
  expect(valuesOf(table)).toEqual({ longitude: [1], latitude: [2] });
  expect(table.decisions).toMatchObject([{ key: "variable", value: "place" }]);
  expect(valuesOf(await read(severalGeometries(), { variable: "origin" })).longitude).toEqual([8]);
  await expectRefusal(() => read(severalGeometries(), { variable: "x" }), /no geometry "x".*"origin", "place"/);
});

test("a far cell of a workbook is named, and troubles only its own sheet", async () => {
  const withRow = (row) => {
    const files = unzipSync(xlsx({ "R&amp;D": [["x"], [1]], Other: [["y"], [2]] }));
    const path = "xl/worksheets/s0.xml";
    return zipSync({ ...files, [path]: strToU8(strFromU8(files[path]).replace("</sheetData>", `${row}$&`)) });
  };
  const far = withRow('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>');
  await expectRefusal(() => read(far), /sheet "R&D" .* as far out as XFD1048576\./);
  expect(valuesOf(await read(far, { sheet: "Other" }))).toEqual({ y: [2] });
  await expectRefusal(() => read(withRow('<row r="4000000000"/>')), /row 4000000000/);
  expect(valuesOf(await read(withRow('<row r="9000"><c r="XFD9000" s="1"/></row>')))).toEqual({ x: [1] });
});

// Maps in text: ESRI ASCII grids and tables of cell centres.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { expectRefusal, inChunks, read } from "../io/support.ts";
import { axesNamed, covariatesIn } from "./support.ts";

const maps = fc
  .record({
    cells: fc.tuple(fc.integer({ min: 2, max: 6 }), fc.integer({ min: 2, max: 6 })),
    corner: fc.tuple(fc.integer({ min: -5e6, max: 5e6 }), fc.integer({ min: -90, max: 90 })),
    steps: fc.tuple(fc.constantFrom(0.25, 30), fc.constantFrom(0.25, 30)),
  })
  .chain((frame) => {
    const length = frame.cells[0] * frame.cells[1];
    const value = fc.option(fc.double({ min: -9000, max: 1e30, noNaN: true }), { nil: Number.NaN });
    const values = fc.array(value, { minLength: length - 1, maxLength: length - 1 });
    return values.map((values) => ({ ...frame, values: Float64Array.of(1.5, ...values.map((value) => value + 0)) }));
  });

function rasterOf({ cells, corner, steps, values }, name) {
  const window = corner.map((low, d) => [low, low + cells[d] * steps[d]]);
  return { name, axes: ["x", "y"], window, cells, values };
}

it("reads an ASCII grid however it is spelt, packed or cut into chunks", async () => {
  const spellings = fc.record({
    origin: fc.constantFrom("corner", "center", "centre"),
    mark: fc.constantFrom(undefined, "-9999", "-32768", "nan", "-3.4028234663852886e+38"),
    gap: fc.constantFrom(" ", "\t", "   ", ";"),
    end: fc.constantFrom("\n", "\r\n", "\r", " \n\n"),
    decimal: fc.constantFrom(".", ","),
    encoding: fc.constantFrom<BufferEncoding>("utf8", "utf16le"),
    bom: fc.constantFrom("", "\ufeff"),
    isUpper: fc.boolean(),
    isOneLine: fc.boolean(),
    isPacked: fc.boolean(),
    chunk: fc.integer({ min: 1, max: 200 }),
  });
  const property = fc.asyncProperty(maps, spellings, async (map, how) => {
    const { cells, corner, steps, values } = map;
    const origin = (d) => corner[d] + (how.origin === "corner" ? 0 : steps[d] / 2);
    const header = [
      ["ncols", cells[0]],
      ["nrows", cells[1]],
      [`xll${how.origin}`, origin(0)],
      [`yll${how.origin}`, origin(1)],
      ...(steps[0] === steps[1] ? [["cellsize", steps[0]]] : steps.map((step, d) => [`d${"xy"[d]}`, step])),
      ...(how.mark ? [["NODATA_value", how.mark]] : []),
    ];
    const rows = Array.from({ length: cells[1] }, (_, row) =>
      Array.from({ length: cells[0] }, (_, i) => values[(i + 1) * cells[1] - 1 - row]).map((value) =>
        Number.isNaN(value) ? (how.mark ?? -9999) : value,
      ),
    );
    const lines = [...header, ...(how.isOneLine ? [rows.flat()] : rows)].map((words) => words.join(how.gap));
    const text = how.bom + lines.join(how.end).replaceAll(".", how.decimal);
    const bytes = Buffer.from(how.isUpper ? text.toUpperCase() : text, how.encoding);
    const source = inChunks(how.isPacked ? gzipSync(bytes) : bytes, how.chunk);
    expect(await covariatesIn(source, "elev.asc")).toEqual([rasterOf(map, "elev")]);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it("reads a table of centres with its rows and columns in any order", async () => {
  const property = fc.asyncProperty(
    maps,
    fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
    fc.nat(),
    async (map, order, turn) => {
      const { cells, corner, steps, values } = map;
      const rows = Array.from(values, (value, cell) => [
        corner[0] + (Math.floor(cell / cells[1]) + 0.5) * steps[0],
        corner[1] + ((cell % cells[1]) + 0.5) * steps[1],
        Number.isNaN(value) ? "NA" : value,
      ]).reverse();
      rows.push(...rows.splice(0, turn % rows.length));
      const text = [["Easting", "Y [m]", "N"], ...rows].map((row) => order.map((at) => row[at]).join()).join("\n");
      expect(await covariatesIn(text, "soil.csv")).toEqual([rasterOf(map, "N")]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

const HEADER = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n";

it("lays a grid on the axes that run east and north, in whatever order the data have them", async () => {
  const [map] = await covariatesIn(`${HEADER}1 2 3\n4 5 6`, "a.asc", axesNamed("time", "northing", "easting"));
  expect(map.axes).toEqual(["easting", "northing"]);
});

it("names an XYZ table's values after its file", async () => {
  const [map] = await covariatesIn("0.5 0.5 7\n1.5 0.5 8\n0.5 1.5 9\n", "rain.xyz");
  expect(map).toMatchObject({ name: "rain", cells: [2, 2], values: Float64Array.of(7, 9, 8, Number.NaN) });
});

it("minds neither the last digits of a centre nor the case of a category", async () => {
  const [map] = await covariatesIn(`x,y,soil\n0.1,0,clay\n0.3,0,clay\n0.1,1,sand\n${0.1 + 0.2},1,Clay`, "soil.csv");
  expect(map).toMatchObject({ cells: [2, 2], categories: ["clay", "sand"], values: Float64Array.of(0, 1, 0, 0) });
});

it("reads a table along dates", async () => {
  const table = "date,effort\n25/01/1970,1\n26/01/1970,2\n28/01/1970,4\n";
  const [map] = await covariatesIn(table, "effort.csv", [...axesNamed("x", "y"), { name: "date", kind: "date" }]);
  expect(map).toMatchObject({ axes: ["date"], window: [[23.5, 27.5]], values: Float64Array.of(1, 2, Number.NaN, 4) });
});

it.each([
  [`${HEADER}1 2 3\n4 5`, /has 5 values, but its header promises 3 x 2/],
  [`${HEADER}1 2 3\n4 5 6\n7`, /line 8: there are more values/],
  [`${HEADER}1 2 3\r\n4 five 6`, /line 7: "five" is not a number/],
  [`${HEADER}1 2\n3 4\n5 6`, /Are ncols and nrows swapped/],
  [`${HEADER}nrows 2\n1 2 3\n4 5 6`, /line 6: the header gives nrows twice/],
  [`${HEADER.replace("cellsize 1\n", "")}1 2 3\n4 5 6`, /has no dx or cellsize/],
  [`${HEADER.replace("cellsize 1", "cellsize -1")}1 2 3\n4 5 6`, /must be above 0/],
  [`${HEADER.replace("3", "2.5")}1`, /ncols is 2.5/],
  [`${HEADER.replace("3", "900000000")}1`, /with 900000000 x 2 cells: over the limit/],
  ["x,y,a\n0,0,1\n1,0,2\n0,1,oops\n1,1,4", /row 4: column "a" holds "oops"/],
  ["x,y,a\n0,0,1\n1,0,2\n0,1,3\n1,0,4", /row 4 of its cells: this cell of the grid already has a value/],
  ["x,y,a\n0,0,1\n1,0,2\n2.4,1,3", /evenly spaced/],
  ["x,y,a\n0,0,1\n1,0,2\n,1,3", /row 3 of its cells: the cell's x is missing/],
  ["x,y\n0,0\n1,1", /another for their values/],
])("refuses %j", (text, message) => expectRefusal(() => covariatesIn(text, "map.txt"), message));

it("tells a user who gives a grid as the points", () =>
  expectRefusal(() => read(`${HEADER}1 2 3\n4 5 6`), /an ESRI ASCII grid.*--covariates/));

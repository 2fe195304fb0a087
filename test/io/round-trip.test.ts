// The CSV writer, and generated tables through each writer and reader.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/data/errors.ts";
import { csvChunks } from "../../src/io/csv.ts";
import { inChunks, npy, read, valuesOf, xlsx } from "./support.ts";

const csv = (...input) => [...csvChunks(...input)].join("");
const check = (property, numRuns = 150) => fc.assert(property, { seed: 9, numRuns });

const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const prose = fc.string({ unit: fc.constantFrom(...'ab é😀,;|\t\n\r"#1'), maxLength: 12 }).map((text) => `w${text}z`);
const time = fc.integer({ min: 0, max: 4e9 }).map((seconds) => seconds * 1000);
const records = fc.array(fc.record({ x: number, text: prose, when: time, y: number }), { minLength: 1, maxLength: 30 });
const columnsOf = (rows) =>
  Object.fromEntries(["x", "text", "when", "y"].map((key) => [key, rows.map((row) => row[key])]));
const withDates = (rows) => rows.map((row) => ({ ...row, when: new Date(row.when) }));

describe("round trips", () => {
  const encodings = {
    plain: (text) => Buffer.from(text),
    marked: (text) => Buffer.from(`\ufeff${text}`),
    wide: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    packed: (text) => gzipSync(text),
  };
  const dialect = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    newline: fc.constantFrom("\n", "\r\n", "\r"),
    quotes: fc.boolean(),
    title: fc.constantFrom("", "# a comment\n", "Results of the second run\n\n"),
    encoding: fc.constantFrom(...Object.keys(encodings)),
    chunk: fc.integer({ min: 3, max: 300 }),
  });

  test("another library's CSV, in any dialect", () =>
    check(
      fc.asyncProperty(records, dialect, async (rows, { title, encoding, chunk, ...format }) => {
        const bytes = encodings[encoding](title + Papa.unparse(withDates(rows), format));
        expect(valuesOf(await read(inChunks(bytes, chunk)))).toEqual(columnsOf(rows));
      }),
      400,
    ));

  const writers = {
    "our CSV": (rows) => csv({ ...columnsOf(rows), when: rows.map((row) => new Date(row.when).toISOString()) }),
    JSON: (rows) => JSON.stringify(withDates(rows)),
    "JSON Lines": (rows) =>
      withDates(rows)
        .map((row) => JSON.stringify(row))
        .join("\n"),
    Parquet(rows) {
      const types = { x: "DOUBLE", text: "STRING", when: "TIMESTAMP", y: "DOUBLE" };
      const columnData = Object.entries(columnsOf(withDates(rows))).map(([name, data]) => ({
        name,
        data,
        type: types[name],
      }));
      return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 7 }));
    },
    Excel: (rows) => xlsx({ Data: [Object.keys(rows[0]), ...withDates(rows).map(Object.values)] }),
  };
  test.each(Object.entries(writers))("%s", (_, write) =>
    check(
      fc.asyncProperty(records, async (rows) => {
        expect(valuesOf(await read(write(rows)))).toEqual(columnsOf(rows));
      }),
      60,
    ),
  );

  test("numbers without a header, as text and as .npy", () =>
    check(
      fc.asyncProperty(records, fc.constantFrom(",", "\t", " ", ";"), async (rows, delimiter) => {
        const expected = { column1: rows.map((row) => row.x), column2: rows.map((row) => row.y) };
        const array = Float64Array.from(rows.flatMap((row) => [row.x, row.y]));
        expect(valuesOf(await read(rows.map((row) => row.x + delimiter + row.y).join("\n")))).toEqual(expected);
        expect(valuesOf(await read(npy(array, "<f8", [rows.length, 2])))).toEqual(expected);
      }),
    ));

  test("many pages of rows", async () => {
    const x = Array.from({ length: 9000 }, (_, row) => row / 7);
    const who = x.map((_, row) => (row < 5000 ? `a${row}` : `é${row}`));
    const text = csv({ x, who });
    const table = await read(inChunks(Buffer.from(text), 10_000));
    expect(valuesOf(table)).toEqual({ x, who });
    expect(csv({}, table)).toBe(text);
  });

  test("any jumble of text gives a table or an InputError", () => {
    const unit = fc.constantFrom(...',;\t \n\n\r"#.-1205ex[]{}:', "NA", "2020-01-02");
    return check(
      fc.asyncProperty(fc.string({ unit, maxLength: 40, size: "max" }), async (text) => {
        const outcome = await read(text)
          .then(valuesOf)
          .catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else expect(Object.keys(outcome).length).toBeGreaterThan(0);
      }),
      3000,
    );
  });
});

describe("writing CSV", () => {
  test("formulas stay text, and signed numbers stay numbers", () => {
    const cells = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =A1", "\tx", '=F("a")', "a;=1", "-2.5e-3", "+4", "a=b"];
    const written = [
      "'=1+1",
      "'+cmd",
      "'-2+3",
      "'@SUM(A1)",
      "' =A1",
      '"\'\tx"',
      '"\'=F(""a"")"',
      '"a;=1"',
      "-2.5e-3",
      "+4",
      "a=b",
    ];
    expect(csv({ "=name": cells })).toBe(`'=name\n${written.join("\n")}\n`);
  });

  test("missing, infinite and single-precision numbers", () => {
    expect(csv({ a: [Number.NaN, -Infinity], b: Float32Array.of(0.1, 16_777_215) })).toBe("a,b\n,0.1\n-Inf,16777215\n");
  });

  test("input columns come first, as they were, with decimal points and free names", async () => {
    const table = await read("id;x;Cluster;note\n007;-1,50;NA;=1\n8;2;3;a,b\n");
    expect(csv({ cluster: [1, 0] }, table)).toBe(
      'id,x,Cluster_input,note,cluster\n007,-1.50,NA,\'=1,1\n8,2,3,"a,b",0\n',
    );
  });

  test("columns of unequal length are a bug", () => {
    expect(() => csv({ a: [1], b: [1, 2] })).toThrow(/"b" has 2 values for 1 rows/);
  });
});

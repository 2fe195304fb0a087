// Numbers, dates and labels in cells.
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { parsePlainNumber } from "../../src/data/parse-number.ts";

const column = (values, options = {}, name = "v") => tableFrom({ [name]: values }, "data", options).columns[0];

function quick(text) {
  const values = new Float64Array(1);
  parsePlainNumber(new DataView(new TextEncoder().encode(text).buffer), 0, text.length, 46, values, 0);
  return values[0];
}

describe("the quick number reader", () => {
  test("agrees with Number to the last bit, and seldom declines", () => {
    const digits = (maxLength) =>
      fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength, size: "max" });
    const exponent = fc.constantFrom("", "", "", "e+02", "E-3", "e0");
    const texts = fc
      .sample(fc.tuple(fc.constantFrom("", "-", "+"), digits(8), fc.constant("."), digits(16), exponent), {
        seed: 1,
        numRuns: 60_000,
      })
      .map((parts) => parts.join(""));
    const read = texts.filter((text) => !Number.isNaN(quick(text)));
    expect(read.filter((text) => !Object.is(quick(text), Number(text)))).toEqual([]);
    expect(read.length / texts.length).toBeGreaterThan(0.95);
  });

  test.each([
    "9007199254740993",
    "9007199254740992.99999",
    "9007199254740993.00001",
    "4503599627370496.5",
    "1e23",
    "5e-324",
  ])("is right or declines at %s", (text) => expect(quick(text)).toBeOneOf([Number(text), Number.NaN]));

  test.each(["", "-", ".", "1e", "1e+", "1.2.3", "0x10", "1 2", "e5", "1e5x"])("declines %j", (text) =>
    expect(quick(text)).toBeNaN(),
  );
});

describe.each(["UTC", "America/Los_Angeles", "Asia/Kolkata"])("dates, on a machine in %s", (zone) => {
  afterEach(() => vi.unstubAllEnvs());
  const spellings = {
    "2013-02-28T00:00:00Z": [
      "2013-02-28",
      "2013/2/28",
      "2013.02.28",
      "28/02/2013",
      "2/28/13",
      "28.02.2013",
      "28-Feb-13",
      "28feb2013",
      "February 28th, 2013",
      "Thursday, 28 February 2013",
      "2013 Feb 28",
      "2/28/2013 12:00 AM",
      20130228,
    ],
    "2013-02-28T14:30:05Z": [
      "2013-02-28T14:30:05",
      "2013-02-28 14:30:05 UTC",
      "2013-02-28T20:00:05+05:30",
      "2013-02-28 09:30:05-0500",
      "2013-02-28 15:30:05+01",
      "20130228T143005Z",
      "2/28/2013 2:30:05 PM",
      "Thu, 28 Feb 2013 09:30:05 EST",
      "Thu Feb 28 14:30:05 +0000 2013",
      "Thu Feb 28 2013 15:30:05 GMT+0100 (Central European Standard Time)",
      "28/Feb/2013:14:30:05 +0000",
      new Date(1362061805e3),
      1362061805,
      "1362061805000",
      1362061805e6,
      1362061805000000000n,
    ],
    "2013-02-28T14:30:05.250Z": ["2013-02-28T14:30:05.25Z", "2013-02-28 14:30:05,250", 1362061805.25],
    "2013-02-01T00:00:00Z": ["2013-02", "Feb 2013", "01.02.2013"],
  };
  test.each(Object.entries(spellings))("%s", (iso, values) => {
    vi.stubEnv("TZ", zone);
    expect(values.map((value) => column([value]).times()[0])).toEqual(values.map(() => Date.parse(iso)));
  });
});

describe("dates", () => {
  test.each(["2013-02-30", "2013-13-01", "2013-02-01 25:00", "2013-02-01 10:00 XYZ", "Marching 3 2013", "soon"])(
    "%s names its row",
    (text) => {
      expect(() => column(["2013-01-01", text, "2013-01-02"]).times()).toThrow(/data, row 2.*not a date/);
    },
  );

  test("one row settles the order for all", () => {
    expect(column(["01/02/2013", "13/02/2013"]).times()[0]).toBe(Date.UTC(2013, 1, 1));
    expect(column(["01/02/2013", "02/13/2013"]).times()[0]).toBe(Date.UTC(2013, 0, 2));
    expect(column(["13/02/01"], { dateOrder: "ymd" }).times()[0]).toBe(Date.UTC(2013, 1, 1));
    expect(() => column(["13/02/2013", "02/13/2013"]).times()).toThrow(/row 2.*--date-order/);
  });

  test("the unit of epoch numbers", () => {
    expect(column([5], {}, "time [ms]").times()[0]).toBe(5);
    expect(() => column([41_275], {}, "Date").times()).toThrow(/--epoch-unit excel/);
    expect(column([41_275.5], { epochUnit: "excel" }, "Date").times()[0]).toBe(Date.UTC(2013, 0, 1, 12));
    expect(column([15_706], { epochUnit: "days" }).times()[0]).toBe(Date.UTC(2013, 0, 1));
  });
});

test("a few bad cells do not change a column's kind", () => {
  const kinds = [
    ["1", "x", "2"],
    ["2013-01-01", "", "x", "2013-01-02"],
    ["a", "b", "1"],
  ].map((values) => column(values).kind);
  expect(kinds).toEqual(["number", "date", "text"]);
});

test("labels are in natural order, and 1.0 is 1", () => {
  const { labels, codes } = column(["10", "1.0", "2", "1", "1.000e+00", "u10", "u2", "1.10", "1.1"]).categories();
  expect(labels).toEqual(["1", "1.1", "1.10", "2", "10", "u2", "u10"]);
  expect([...codes]).toEqual([4, 0, 3, 0, 0, 6, 5, 2, 1]);
  expect(() => column(["a", "", "b"]).categories()).toThrow(/row 2.*missing/);
});

// The files are GDAL's: see test/fixtures/maps/make.sh.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/data/errors.ts";
import { expectRefusal } from "../io/support.ts";
import { covariatesIn } from "./support.ts";

const bytesOf = (name) => readFileSync(new URL(`../fixtures/maps/${name}.tif`, import.meta.url));
const read = (name) => covariatesIn(bytesOf(name), `${name}.tif`);

const MAP = {
  axes: ["x", "y"],
  window: [
    [500_000, 501_110],
    [4_000_000, 4_000_420],
  ],
  cells: [37, 21],
  values: Float64Array.from({ length: 37 * 21 }, (_, cell) => {
    const [i, j] = [Math.floor(cell / 21), cell % 21];
    return (i < 16 && j > 4) || (i === 20 && j === 3) ? Number.NaN : 3 * i + 5 * j;
  }),
};

it.each("int16 lzw zstd big-endian bigtiff point scaled mask alpha sparse rounded-mark south-up".split(" "))(
  "reads the same map from %s.tif",
  async (name) => expect(await read(name)).toEqual([{ name, ...MAP }]),
);

it("reads a gzipped file", async () => {
  expect(await covariatesIn(gzipSync(bytesOf("lzw")), "dem.v2.tif.gz")).toEqual([{ name: "dem.v2", ...MAP }]);
});

it("names bands by their descriptions, or else by number", async () => {
  const [rain, soil] = await read("bands");
  expect([rain.name, soil]).toEqual(["rain", { name: "soil & pH", ...MAP }]);
  expect(rain.values).not.toEqual(MAP.values);
  expect(await read("planar")).toEqual([1, 2].map((band) => ({ name: `planar_${band}`, ...MAP })));
});

it.each([
  ["rotated", /rotated\.tif is rotated or warped.*gdalwarp/],
  ["plain", /a TIFF without coordinates/],
  ["picture", /a colour picture/],
  ["lerc", /gdal_translate/],
  ["big-endian-predictor", /gdal_translate/],
])("refuses %s.tif", (name, message) => expectRefusal(() => read(name), message));

it("refuses a huge map from its header", async () => {
  const bytes = bytesOf("int16");
  const entries = bytes.readUInt32LE(4) + 2;
  for (const entry of [0, 1]) bytes.writeUInt16LE(60_000, entries + 12 * entry + 8);
  await expectRefusal(() => covariatesIn(bytes, "dem.tif"), /dem\.tif, with 60000 x 60000 cells: over the limit/);
});

it.each(["int16", "lzw", "sparse"])("refuses %s.tif wherever it is cut short", async (name) => {
  const bytes = bytesOf(name);
  for (let length = 4; length < bytes.length; length += 37) {
    await expectRefusal(() => covariatesIn(bytes.subarray(0, length), "cut.tif"), /cut\.tif/);
  }
});

it("reads a damaged file or blames it", async () => {
  const damage = fc.tuple(
    fc.constantFrom("int16", "bands", "sparse", "mask"),
    fc.integer({ min: 4, max: 800 }),
    fc.nat(255),
  );
  await fc.assert(
    fc.asyncProperty(damage, async ([name, at, byte]) => {
      const bytes = bytesOf(name).fill(byte, at, at + 1);
      await covariatesIn(bytes, "bad.tif").catch((error) => expect(error).toBeInstanceOf(InputError));
    }),
    { seed: 1, numRuns: 200 },
  );
});

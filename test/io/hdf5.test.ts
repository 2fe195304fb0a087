// What NWB files say of their recording, their compression, and Picasso's localisations.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readPath } from "../../src/io/node/read-path.ts";
import { hdf5File } from "./hdf5-files.ts";
import { expectRefusal, read, valuesOf } from "./support.ts";

const units = {
  "units/id": { data: Int32Array.of(4, 5, 6) },
  "units/spike_times": { data: Float64Array.of(1.5, 2.5, 0.5) },
  "units/spike_times_index": { data: Uint8Array.of(2, 2, 3) },
};

describe("NWB", () => {
  const observed = {
    "units/obs_intervals": { data: Float64Array.of(5, 6, 0, 2, 1, 3, 0, 9), shape: [4, 2] },
    "units/obs_intervals_index": { data: Uint8Array.of(3, 3, 4) },
  };
  const invalid = {
    "intervals/invalid_times/start_time": { data: Float64Array.of(7, 2) },
    "intervals/invalid_times/stop_time": { data: Float64Array.of(8, 2.75) },
  };

  test("observed and invalid times come in order, with overlaps joined", async () => {
    const { coverage, rowCount } = await readPath(hdf5File({ ...units, ...observed, ...invalid }));
    expect(JSON.stringify([...coverage.observed])).toBe('[["4",[[0,3],[5,6]]],["6",[[0,9]]]]');
    expect(coverage.invalid.flat()).toEqual([2, 2.75, 7, 8]);
    expect(rowCount).toBe(3);
    expect((await readPath(hdf5File(units))).coverage).toBeUndefined();
  });

  test.each([
    [{ ...observed, "units/obs_intervals_index": { data: Uint8Array.of(1, 2, 3) } }, /obs_intervals_index does not/],
    [
      { ...invalid, "intervals/invalid_times/stop_time": { data: Float64Array.of(8, 1) } },
      /invalid_times holds 2 to 1/,
    ],
    [{ ...invalid, "intervals/invalid_times/stop_time": { data: Float64Array.of(8) } }, /2 starts and 1 stops/],
  ])("refuses wrong intervals %#", async (datasets, message) => {
    const path = hdf5File({ ...units, ...datasets });
    await expectRefusal(() => readPath(path), message);
  });

  test("units go by their own names, if those tell them apart", async () => {
    const path = hdf5File({ ...units, ...observed, "units/unit_name": { data: ["17", "42", "108"] } });
    const table = await readPath(path);
    expect([valuesOf(table).neuron, [...table.coverage.observed.keys()]]).toEqual([
      [17, 17, 108],
      ["17", "108"],
    ]);
    expect(valuesOf(await readPath(path, { readerVersion: 2 })).neuron).toEqual([4, 4, 6]);
    expect(
      valuesOf(await readPath(hdf5File({ ...units, "units/unit_name": { data: ["a", "a", "b"] } }))).neuron,
    ).toEqual([4, 4, 6]);
  });

  test("units are found among processed data, and several tables need a choice", async () => {
    const at = (table) =>
      Object.fromEntries(
        Object.entries({ ...units, ...observed }).map(([path, one]) => [path.replace("units", table), one]),
      );
    const table = await readPath(hdf5File(at("processing/ecephys/units")));
    expect([table.rowCount, table.coverage.observed.size]).toEqual([3, 2]);
    const path = hdf5File({ ...at("processing/ecephys/raw"), ...at("processing/ecephys/curated") });
    await expectRefusal(() => readPath(path), /several tables.*processing\/ecephys\/curated, processing/);
    expect((await readPath(path, { variable: "raw" })).notes[0]).toContain("processing/ecephys/raw");
  });

  const times = Float64Array.from({ length: 600 }, (_, spike) => spike / 4);
  const packed = (compression, compression_opts) => ({
    ...units,
    "units/spike_times": { data: times, chunks: [200], compression, compression_opts },
    "units/spike_times_index": { data: Uint16Array.of(200, 400, 600) },
  });

  test("LZF is read from disk and from bytes, and another filter is named", async () => {
    const path = hdf5File(packed(32000, [4, 261, 1600]));
    expect(readFileSync(path).includes(Buffer.from(times.buffer, 0, 1600))).toBe(false);
    for (const table of [await readPath(path), await read(readFileSync(path))]) {
      expect(valuesOf(table).time).toEqual([...times]);
    }
    const other = hdf5File(packed(32015, [3]));
    await expectRefusal(() => readPath(other), /spike_times is compressed with HDF5 filter 32015.*zstd/);
  });
});

test("Picasso's localisations, across the parts in which they are read", async () => {
  const frame = Uint32Array.from({ length: 33_000 }, (_, row) => row >> 2);
  const columns = { frame, x: Float32Array.from(frame, (_, row) => row / 7), y: Float64Array.from(frame, Math.sqrt) };
  const path = hdf5File({ locs: { columns } });
  const expected = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, [...values]]));
  expect(JSON.stringify(valuesOf(await readPath(path))) === JSON.stringify(expected)).toBe(true);
});

test.each([
  [{}, /in camera pixels/],
  [{ picasso_format: "1.3" }, /It gives every length in nm/],
  [{ picasso_format: "2.0" }, /2.0, is newer.*Check its units/],
])("Picasso's units follow from %j", async (attributes, note) => {
  const path = hdf5File({ "": { attributes }, locs: { columns: { x: Float32Array.of(1), y: Float32Array.of(2) } } });
  expect((await readPath(path)).notes[0]).toMatch(note);
});

test("a heap of text that the library would walk for ever is refused", async () => {
  const bytes = readFileSync(hdf5File({ ...units, "units/unit_name": { data: ["a", "b", "c"] } }));
  const freeSpace = bytes.indexOf("GCOL") + 16 + 3 * 24;
  bytes.fill(0, freeSpace, freeSpace + 16);
  await expectRefusal(() => read(bytes), /damaged.*a heap of text/);
});

// Files, standard input, Kilosort folders and NWB files on disk.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import * as hdf5 from "h5wasm/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { findColumn } from "../../src/data/find-column.ts";
import { readPath } from "../../src/io/node/read-path.ts";
import { sharedPath } from "../support/shared-data.ts";
import { expectRefusal, npy, read, scratchFolder, valuesOf } from "./support.ts";

test("standard input", async () => {
  const spy = vi.spyOn(process, "stdin", "get").mockReturnValue(Readable.from([Buffer.from("x,y\n1,2\n")]));
  onTestFinished(() => spy.mockRestore());
  expect(valuesOf(await readPath("-"))).toEqual({ x: [1], y: [2] });
});

test("a missing file, and a folder of something else", async () => {
  const folder = scratchFolder();
  await expectRefusal(() => readPath(join(folder, "absent.csv")), /absent.csv: no such file/);
  await expectRefusal(() => readPath(folder), /folder without spike_times.npy/);
});

describe("Kilosort", () => {
  function kilosort(changes = {}) {
    const folder = scratchFolder();
    const files = {
      "spike_times.npy": npy(BigUint64Array.of(100n, 200n, 400n), "<u8", [3, 1]),
      "spike_clusters.npy": npy(Int32Array.of(7, 2, 9), "<i4"),
      "params.py": "raise SystemExit\r\n# sample_rate = 1\r\nsample_rate = 2e2  # Hz\r\n",
      "cluster_group.tsv": "cluster_id\tgroup\n2\tnoise\n7\tgood\n",
      "cluster_KSLabel.tsv": "cluster_id\tKSLabel\n2\tmua\n7\tmua\n9\tgood\n",
      ...changes,
    };
    for (const [name, content] of Object.entries(files))
      if (content !== null) writeFileSync(join(folder, name), content);
    return folder;
  }

  test("curated labels come first", async () => {
    const expected = { neuron: [7, 2, 9], time: [0.5, 1, 2], label: ["good", "noise", "unsorted"] };
    expect(valuesOf(await readPath(kilosort()))).toEqual(expected);
    expect(valuesOf(await readPath(join(kilosort(), "params.py")))).toEqual(expected);
  });

  test("an uncurated folder, with the rate given", async () => {
    const folder = kilosort({ "cluster_group.tsv": "cluster_id\tgroup\n", "params.py": null });
    expect(valuesOf(await readPath(folder, { sampleRate: 100 }))).toMatchObject({
      time: [1, 2, 4],
      label: ["mua", "mua", "good"],
    });
  });

  test.each([
    [{ "params.py": null }, /no params.py.*--sample-rate/],
    [{ "params.py": "offset = 0" }, /no sample rate.*--sample-rate/],
    [{ "params.py": "sample_rate = get_rate()" }, /"get_rate\(\)" is not a positive number/],
    [{ "spike_clusters.npy": null }, /no spike_clusters.npy/],
    [{ "spike_clusters.npy": npy(Int32Array.of(1), "<i4") }, /has 3 spikes.*has 1/],
    [{ "spike_times.npy": npy(new BigInt64Array(3), "<i8").subarray(0, -3) }, /spike_times.npy.*damaged/],
    [{ "spike_times.npy": "" }, /spike_times.npy.*damaged/],
  ])("refuses bad folder %#", (changes, message) => expectRefusal(() => readPath(kilosort(changes)), message));
});

describe("NWB", () => {
  async function nwb(datasets, group = "units") {
    await hdf5.ready;
    const path = join(scratchFolder(), "units.nwb");
    const file = new hdf5.File(path, "w");
    const units = file.create_group(group);
    for (const [name, data] of Object.entries(datasets)) units.create_dataset({ name, data });
    file.close();
    return path;
  }
  const units = {
    id: Int32Array.of(4, 5, 6),
    spike_times: Float64Array.of(1.5, 2.5, 0.5),
    spike_times_index: Uint8Array.of(2, 2, 3),
    quality: ["good", "good", "mua"],
  };

  test("from disk and from bytes", async () => {
    const path = await nwb(units);
    for (const table of [await readPath(path), await read(readFileSync(path))]) {
      expect(valuesOf(table)).toEqual({ neuron: [4, 4, 6], time: [1.5, 2.5, 0.5], label: ["good", "good", "mua"] });
      expect(table.notes).toEqual(["No spikes in 1 of the 3 units."]);
    }
  });

  test("no units, no spikes, a wrong index, and a file cut short", async () => {
    await expectRefusal(async () => readPath(await nwb(units, "other")), /without an NWB units table/);
    await expectRefusal(async () => readPath(await nwb({ id: units.id })), /no spike times/);
    await expectRefusal(
      async () => readPath(await nwb({ ...units, spike_times_index: Uint8Array.of(2, 1, 3) })),
      /damaged/,
    );
    const path = await nwb(units);
    const start = readFileSync(path).subarray(0, 500);
    writeFileSync(path, start);
    await expectRefusal(() => readPath(path), /cannot be read as NWB/);
  });
});

describe("public data", () => {
  test.for([
    ["quakes-usgs-month/all_month.csv", 12_397, "time", "date"],
    ["smlm-thunderstorm/03_storm.csv", 17_361, "x", "number"],
    ["songbird-hvc/songbird_spikes.txt", 3336, "2", "number"],
    ["rat-linear-track/spikes.csv", 28_829, "time", "number"],
    ["congress-press/2013-q1.csv", 3494, "date", "date"],
  ])("%s", async ([path, rows, name, kind], context) => {
    const column = findColumn(await readPath(sharedPath(context, "data", path)), name);
    expect(column.kind).toBe(kind);
    expect(kind === "date" ? column.times() : column.numbers()).toHaveLength(rows);
  });

  test("every CSV file reads with nothing skipped", async (context) => {
    const folder = sharedPath(context, "data");
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".csv"));
    expect(files.length).toBeGreaterThan(100);
    for (const file of files) expect(await readPath(join(folder, file))).toMatchObject({ hasHeader: true, notes: [] });
  });

  test("kilosort4", async (context) => {
    const table = await readPath(sharedPath(context, "data", "kilosort4"));
    const { labels, codes } = findColumn(table, "neuron").categories();
    const label = findColumn(table, "label");
    const good = new Set(codes.filter((_, row) => label.text(row) === "good"));
    expect([table.rowCount, labels.length, good.size]).toEqual([290_360, 403, 253]);
  });

  test("nwb-units", async (context) => {
    const table = await readPath(sharedPath(context, "data", "nwb-units", "A8604-211122.nwb"));
    expect(table.rowCount).toBe(21_354);
    expect(findColumn(table, "neuron").categories().labels).toEqual(["6", "191", "206"]);
  });
});

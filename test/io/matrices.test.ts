// Matrices of neurons by frames, and Suite2p's folders: how they become events, and what stays a table of points.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fit } from "../../src/index.ts";
import { readPath } from "../../src/io/node/read-path.ts";
import { pickledNumber } from "../../src/io/pickled-number.ts";
import { Random } from "../../src/math/random.ts";
import { readingSettings } from "../../src/models/index.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { blips, expectRefusal, npyOf, pickledRate, read, scratchFolder, valuesOf } from "./support.ts";

const turned = (rows) => rows[0].map((_, column) => rows.map((row) => row[column]));
const csv = (rows) => rows.map((row) => row.join(",")).join("\n");
const eventsOf = async (...given) => Object.values(valuesOf(await read(...given)));
const decided = ({ decisions }) => Object.fromEntries(decisions.map(({ key, value }) => [key, value]));

describe("a matrix of activity", () => {
  const rows = blips(3, 60);
  const frames = [0, 20, 40, 1, 21, 41, 2, 22, 42];

  test("gives the same events whichever way it lies, in .npy and in text, and says how", async () => {
    for (const content of [npyOf(rows), npyOf(turned(rows)), csv(rows), csv(turned(rows))]) {
      expect((await eventsOf(content))[1]).toEqual(frames);
    }
    const table = await read(npyOf(turned(rows)));
    expect(decided(table)).toEqual({ matrix: "columns", activityThreshold: 2, sampleRate: null });
    expect(table.columns[1].unit).toBe("frames");
    expect((await eventsOf(npyOf(rows), { sampleRate: 10 }))[1]).toEqual(frames.map((frame) => frame / 10));
  });

  test("takes its neurons' names and its frames' times from a header", async () => {
    const body = csv(turned(rows).map((row, frame) => [5 + frame / 4, ...row]));
    const [neuron, time] = await eventsOf(`Time (s),C01,C02,C03\n${body}`);
    expect([neuron[3], time]).toEqual(["C02", frames.map((frame) => 5 + frame / 4)]);
    expect((await read(`time,AVA,AVB,RIM\n${body}`)).rowCount).toBe(60);
    expect((await eventsOf(`time,AVA,AVB,RIM\n${body}`, { matrix: "columns" }))[0][8]).toBe("RIM");
  });

  test("in text may have an empty column, and a bad cell in it is named", async () => {
    const body = csv(turned(rows).map((row) => [row[0], "", row[1], row[2]]));
    expect((await eventsOf(`c1,c2,c3,c4\n${body}`))[1]).toEqual(frames);
    await expectRefusal(() => read(`c1,c2,c3,c4\n${body}\n0,,#DIV/0!,0`), /row 62: column "c3" holds "#DIV/);
  });

  test("has one event for each run above the threshold, at its peak", async () => {
    const trace = new Array(200).fill(0);
    trace.splice(10, 3, 6.5, 9, 7);
    [trace[50], trace[70], trace[199]] = [0.2, 8, 8];
    const matrix = npyOf([trace, trace.map((value) => 1000 * value), trace]);
    expect((await eventsOf(matrix))[1]).toEqual([11, 70, 199, 11, 70, 199, 11, 70, 199]);
    expect((await eventsOf(matrix, { activityThreshold: 0 }))[1].slice(0, 4)).toEqual([11, 50, 70, 199]);
  });

  test("of counts keeps every spike, within its frame", async () => {
    const bin = fc.oneof({ arbitrary: fc.constant(0), weight: 8 }, fc.integer({ min: 1, max: 5 }));
    const matrices = fc.array(fc.array(bin, { minLength: 60, maxLength: 60 }), { minLength: 3, maxLength: 6 });
    const property = fc.asyncProperty(matrices, async (rows) => {
      const [neuron, time] = await eventsOf(npyOf(rows));
      const binned = rows.map((row) => row.map(() => 0));
      for (const [spike, at] of time.entries()) binned[neuron[spike]][Math.floor(at)]++;
      expect(binned).toEqual(rows);
      expect(new Set(time.map((at, spike) => `${neuron[spike]} ${at}`)).size).toBe(time.length);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
    const truths = Uint8Array.from(blips(3, 60, () => 1).flat());
    expect((await eventsOf(npyOf(rows, truths, "|b1")))[1]).toEqual(frames);
  });

  test("was not observed where it is NaN", async () => {
    const { coverage } = await read(npyOf(rows.with(1, rows[1].toSpliced(5, 3, Number.NaN, Number.NaN, Number.NaN))));
    expect(JSON.stringify([...coverage.observed.values()])).toBe("[[[0,60]],[[0,5],[8,60]],[[0,60]]]");
  });

  test("is refused where either side could be the neurons, or its traces are not deconvolved", async () => {
    await expectRefusal(() => read(npyOf(blips(60, 70))), /60 by 70 either side.*--matrix rows/);
    expect(decided(await read(npyOf(blips(70, 60)), {}, "spks.npy")).matrix).toBe("rows");
    const traces = await read(
      npyOf(blips(8, 200).map((row) => row.map((value, frame) => 50 + value + Math.sin(frame)))),
    );
    await expectRefusal(() => prepareProblem(traces, { model: "sequences" }), /--matrix rows.*Deconvolve/);
  });

  test("stays a table when the settings say so, as do points with a flat axis", async () => {
    for (const options of [
      { matrix: "no" },
      { model: "documents" },
      { coords: ["1", "2"] },
      { neuron: "2" },
      { readerVersion: 2 },
    ]) {
      expect((await read(npyOf(turned(rows)), readingSettings(options))).rowCount).toBe(60);
    }
    expect((await read(`w1,w2,w3\n${csv(turned(rows))}`)).rowCount).toBe(60);
    expect((await read(npyOf(rows[0].map((_, row) => [Math.sin(row), Math.cos(row), 0])))).columns.length).toBe(3);
  });

  test.each([0, Number.NaN, -1])("is told from spike times that are filled up with %d", async (filler) => {
    const trains = [50, 8, 20].map((length) =>
      Array.from({ length: 50 }, (_, at) => (at < length ? 0.5 + at : filler)),
    );
    const [neuron, time] = await eventsOf(npyOf(trains));
    expect([neuron.length, neuron[57], time[57]]).toEqual([78, 1, 7.5]);
  });

  test("of noisy calcium events gives the sequences that are in it", async () => {
    const random = new Random(3);
    const activity = Array.from({ length: 16 }, (_, neuron) => {
      const trace = Array.from({ length: 800 }, () => (random.uniform() < 0.2 ? 3 * random.uniform() : 0));
      for (let start = 30; start < 750; start += 85) {
        const frame = Math.round(start + neuron + random.normal());
        trace.splice(frame, 2, 30 + 30 * random.uniform(), 20);
      }
      return trace;
    });
    const settings = { types: 1, chains: 1, warmup: 60, samples: 30, backend: "cpu" };
    const { events } = await fit(await read(npyOf(activity)), settings);
    expect(events.cluster.length).toBe(9);
  });
});

describe("Suite2p", () => {
  function folderOf(files) {
    const folder = scratchFolder();
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    return folder;
  }
  const plane = (path) => ({
    [`${path}/spks.npy`]: npyOf(blips(2, 40)),
    [`${path}/iscell.npy`]: npyOf([
      [0, 0.2],
      [1, 0.9],
    ]),
    [`${path}/ops.npy`]: pickledRate(4),
  });

  test("gives its cells in seconds from any of its folders, or from spks.npy", async () => {
    const folder = folderOf(plane("suite2p/plane0"));
    for (const path of ["", "suite2p", "suite2p/plane0", "suite2p/plane0/spks.npy"]) {
      const table = await readPath(join(folder, path));
      expect(valuesOf(table)).toEqual({ neuron: [1, 1], time: [0.25, 5.25] });
      expect(decided(table)).toMatchObject({ rejected: "drop", sampleRate: 4 });
    }
    expect(valuesOf(await readPath(folder, { rejected: "keep", sampleRate: 1 })).time).toEqual([0, 20, 1, 21]);
  });

  test("keeps its planes apart, and counts none twice", async () => {
    const folder = folderOf({ ...plane("plane10"), ...plane("plane2"), ...plane("combined") });
    expect(valuesOf(await readPath(folder)).neuron).toEqual(["plane2_1", "plane2_1", "plane10_1", "plane10_1"]);
    const uneven = folderOf({ ...plane("."), "iscell.npy": npyOf([[1, 1]]) });
    await expectRefusal(() => readPath(uneven), /spks has 2 regions, but iscell has 1/);
  });

  test.each([
    ["X\x02\0\0\0fsq\x09K\x1e", 30],
    ["\x8c\x02fs\x94M\x2c\x01", 300],
    ["\x8c\x02fs\x94h\x05h\x0bC\x08\0\0\0\0\0\0\x2f\x40\x94\x86\x94R\x94", 15.5],
    ["\x8c\x02fs\x94h\x05h\x0bC\x04\0\0\xf0\x40\x94\x86\x94R\x94", 7.5],
    ["\x8c\x02fs\x94h\x05h\x0bC\x08\x0c\0\0\0\0\0\0\0\x94\x86\x94R\x94", 12],
    ["\x8c\x02fs\x94N\x8c\x03tau\x94K\x01", undefined],
    ["\x8c\x02fs\x94\x8c\x02no\x94\x8c\x03tau\x94h\x05h\x0bC\x08\0\0\0\0\0\0\x2f\x40\x94\x86", undefined],
  ])("finds the frame rate however Python pickled it %#", (pickle, rate) => {
    expect(pickledNumber(Buffer.from(pickle, "latin1"), "fs")).toBe(rate);
  });
});

// MATLAB files of each version: what is taken for the data, and what is refused.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readPath } from "../../src/io/node/read-path.ts";
import { level5, matrix, sparse, structs, table, version73 } from "./matlab-files.ts";
import { blips, expectRefusal, read, scratchFolder, valuesOf } from "./support.ts";

const count = (length, scale = 1) => Array.from({ length }, (_, at) => scale * at);
const kinds = count(12).map((row) => (row % 2 ? "oak" : "é"));
const variables = {
  limits: matrix([[0, 1]]),
  plot: { kind: kinds, x: matrix([count(12, 0.5)]), y: matrix(count(12).map((y) => [y])) },
  regions: structs(count(12).map((row) => ({ Area: row, Centroid: matrix([[row / 4, -row]]) }))),
  raster: sparse(blips(3, 60, () => 1)),
  trains: [matrix([[0.5, 1.5]]), matrix([]), matrix([[0.25], [2], [3]])],
  units: structs([
    { id: 7, times: matrix([[1, 2]]) },
    { id: 9, times: matrix([[0.5]]) },
  ]),
  Fs: 20,
  T: table,
};

describe.each([
  ["-v7", level5],
  ["-v6 in the other byte order", (values) => level5(values, { isPacked: false, isLittle: false })],
  ["-v7.3", version73],
])("a file saved with %s", (_, save) => {
  test("gives each kind of variable", async () => {
    const path = join(scratchFolder(), "a.mat");
    writeFileSync(path, save(variables));
    const named = async (variable) => valuesOf(await readPath(path, { variable }));
    expect(await named("plot")).toEqual({ kind: kinds, x: count(12, 0.5), y: count(12) });
    expect(await named("plot.y")).toEqual(await named("plot"));
    expect(await named("regions")).toEqual({
      Area: count(12),
      Centroid_1: count(12, 0.25),
      Centroid_2: count(12).map((y) => 0 - y),
    });
    expect(await named("trains")).toEqual({ neuron: [1, 1, 3, 3, 3], time: [0.5, 1.5, 0.25, 2, 3] });
    expect(await named("units")).toEqual({ neuron: [1, 1, 2], time: [1, 2, 0.5] });
    const { neuron, time } = await named("raster");
    expect([neuron.slice(2, 4), time.slice(2, 4)]).toEqual([
      [1, 2],
      [40 / 20, 1 / 20],
    ]);
    await expectRefusal(() => readPath(path), /several sets of data.*--variable.*raster \(3 by 60\)/);
    await expectRefusal(() => named("T"), /called T.*T, which is a table.*writetable/);
  });

  test("needs no choice where the rest are settings", async () => {
    const rows = count(12).map((row) => [row, row / 8]);
    const found = await read(
      save({ limits: variables.limits, name: "a", xy: matrix(rows), t: matrix([count(12, 3)]) }),
    );
    expect(valuesOf(found)).toEqual({ t: count(12, 3), xy_1: count(12), xy_2: count(12, 1 / 8) });
    expect(found.decisions).toMatchObject([{ key: "variable", value: "t" }]);
  });
});

test("any matrix of points comes back as it was saved", async () => {
  const value = fc.oneof(fc.double({ min: 1, max: 1e9, noNaN: true }), fc.integer({ min: 1, max: 255 }));
  const rows = fc
    .integer({ min: 2, max: 5 })
    .chain((width) => fc.array(fc.array(value, { minLength: width, maxLength: width }), { minLength: 2 }));
  const saving = fc.record({ isPacked: fc.boolean(), isLittle: fc.boolean() });
  const property = fc.asyncProperty(rows, saving, async (rows, saving) => {
    const columns = Object.values(valuesOf(await read(level5({ points: matrix(rows) }, saving))));
    expect(columns).toEqual(rows[0].map((_, column) => rows.map((row) => row[column])));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("Suite2p's Fall.mat gives the cells' deconvolved activity, at its frame rate", async () => {
  const spks = matrix(blips(3, 60));
  const iscell = matrix([
    [1, 0.9],
    [0, 0.1],
    [1, 0.8],
  ]);
  const { neuron, time } = valuesOf(await read(level5({ F: spks, Fneu: spks, spks, iscell, ops: { fs: 4 } })));
  expect([neuron, time]).toEqual([
    [0, 0, 0, 2, 2, 2],
    [0, 5, 10, 0.5, 5.5, 10.5],
  ]);
});

test("a vector of times tells which side has the frames, and when they were", async () => {
  const found = await read(
    level5({ S: matrix(blips(70, 60)), t: matrix([count(60).map((frame) => 100 + frame / 2)]) }),
  );
  expect(valuesOf(found).time.slice(0, 4)).toEqual([100, 110, 120, 100.5]);
  expect(found.coverage.observed.get("70")).toEqual([[100, 130]]);
});

test("traces in cells are not taken for times, and a changed byte of packed data is noticed", async () => {
  const traces = [matrix([[1, 3, 2]]), matrix([[2, 1, 0]])];
  await expectRefusal(() => read(level5({ traces })), /item 1 of traces is no list of spike times/);
  const file = level5({ x: matrix([count(50, Math.PI)]) });
  file[file.length - 1] ^= 1;
  await expectRefusal(() => read(file), /cannot be read as a MATLAB file/);
});

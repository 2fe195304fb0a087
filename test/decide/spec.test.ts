// A stored run obeys what was decided for it. Here this process guesses otherwise than the command that began the run.

import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { csvChunks } from "../../src/io/csv.ts";
import { loadChain } from "../../src/jobs/checkpoint.ts";
import { openRun, savedTasks } from "../../src/jobs/saved-run.ts";
import { intensityGrid, openResults, resume } from "../../src/node.ts";
import { configSchema } from "../../src/problem/config.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { fingerprintOf } from "../../src/results/archive.ts";
import { pattern, slanted, withRows } from "../regions/patterns.ts";
import { scratch, succeed } from "../support/cli.ts";
import { readCsv, readJson, resultsIn } from "../support/results.ts";

vi.mock("../../src/decide/background/trend.ts", async (original) => ({
  ...(await original()),
  findTrend: () => undefined,
}));
vi.mock("../../src/decide/window/strays.ts", async (original) => ({
  ...(await original()),
  markStrays: (_, rows) => new Uint8Array(rows.length),
}));

const { x, y } = pattern({ background: 3000, inside: (x, _, random) => random.uniform() < 0.1 + 0.9 * x });
const DATA = withRows({ x, y }, { x: -9999, y: 0.5 });
const SHORT = ["--chains", 1, "--warmup", 3, "--threads", 1, "--no-report", "--backend", "cpu"];

function begin(...words) {
  const cwd = scratch();
  writeFileSync(join(cwd, "points.csv"), [...csvChunks(DATA)].join(""));
  succeed(cwd, [words[0], "points.csv", "--out", "run", ...SHORT, ...words.slice(1)]);
  return cwd;
}

it("resumes and predicts with the model that a fit began with", async () => {
  const cwd = begin("fit", "--samples", 2);
  const guessed = prepareProblem(DATA);
  expect([guessed.config.background, guessed.dataset.count]).toEqual(["uniform", 3001]);

  cpSync(join(cwd, "run"), join(cwd, "same"), { recursive: true });
  succeed(cwd, ["resume", "same", "--samples", 4]);
  await resume(join(cwd, "run"), { samples: 4 });
  expect(readJson(cwd, "run", "config.json").background.type).toBe("smooth");
  expect(readJson(cwd, "run", "summary.json").rows.leftOut).toMatchObject([{ reason: "lie far from all the others" }]);
  const [{ "summary.json": now, ...files }, { "summary.json": then, ...expected }] = ["run", "same"].map((name) =>
    resultsIn(join(cwd, name)),
  );
  expect(files).toEqual(expected);
  expect([now.decisions, now.notes]).toEqual([then.decisions, then.notes]);

  succeed(cwd, ["predict", "same", "--out", "grid.csv", "--cells", 3, "--backend", "cpu"]);
  const { values } = await intensityGrid(await openResults(join(cwd, "run")), { cells: 3, backend: "cpu" });
  const predicted = readCsv(cwd, "grid.csv").map(({ intensity }) => expect.closeTo(Number(intensity), 2));
  expect([...values]).toEqual(predicted);
});

it("resumes each fold of a cross-validation with its own model", async () => {
  const cwd = begin("cv", "--samples", 2, "--folds", 2, "--grid", "weightShape=2,4");
  const before = readJson(cwd, "run", "cv.json");
  await resume(join(cwd, "run"));
  expect(readJson(cwd, "run", "cv.json")).toEqual(before);
});

it("knows a chain whatever the order of its tiles, and never takes its points in another order", () => {
  const run = openRun(join(begin("fit", "--samples", 2), "run"));
  const problem = prepareProblem(DATA, run.manifest.settings, undefined, run.manifest.specs[0]);
  const checkpointWith = (rows) =>
    savedTasks(run, [{ problem: { ...problem, dataset: { ...problem.dataset, rows } }, index: 0 }])[0].checkpoint;
  const { rows } = problem.dataset;
  expect(loadChain(checkpointWith(rows)).identity).toBe(checkpointWith(rows.toReversed()).identity);
  expect(() => loadChain(checkpointWith(rows.toReversed()))).toThrow(/in the order of another release/);
  expect(() => loadChain(checkpointWith(rows.subarray(1)))).toThrow(/of another chain/);
});

const spikes = simulate({ model: "sequences", types: 1, neurons: 8, duration: 15, burstSize: 2 });
const texts = simulate({ model: "documents", documents: 80, repeats: "on" });
const { cluster, source, ...molecules } = simulate({
  repeats: "on",
  window: [
    [0, 0.2],
    [0, 1],
  ],
});

it.each([
  [
    "a round field",
    (({ x, y }) => ({ x, y }))(pattern({ background: 90, inside: (x, y) => Math.hypot(x - 0.5, y - 0.5) < 0.5 })),
    {},
  ],
  ["a slanted plot", slanted(pattern({ background: 400 }), 0.5), { coords: ["x", "y"] }],
  ["rounded places", { x: x.map((value) => value.toFixed(1)), y }, {}],
  ["replicates", { x, y, plot: x.map((_, row) => row % 3) }, { replicate: "plot" }],
  ["molecules", molecules, {}],
  ["bursts", { neuron: spikes.neuron, time: spikes.time }, {}],
  ["copied texts", { time: texts.time, author: texts.author, text: texts.text }, {}],
])("leaves nothing to guess, and gives the same dataset, for %s", (_, data, settings) => {
  const { spec, dataset, config, remarks } = prepareProblem(data, settings);
  const again = prepareProblem(data, { ...settings, ...JSON.parse(JSON.stringify(spec.settings)) });
  expect(again.remarks.decisions).toEqual([]);
  expect(again.config).toEqual(config);
  expect(fingerprintOf(again.dataset)).toBe(fingerprintOf(dataset));
  for (const { key, override, evidence } of remarks.decisions) {
    expect(Object.keys(configSchema.shape)).toEqual(expect.arrayContaining([key, ...Object.keys(override)]));
    expect(evidence).not.toContain("--");
  }
});

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { adjustedRandIndex, fit, predictLabels, simulate } from "../../src/node.ts";
import { scratchFolder } from "../io/support.ts";
import { command } from "../support/commands.ts";
import { readCsv } from "../support/results.ts";
import { fitWith } from "./support.ts";

const SHORT = { chains: 2, warmup: 100, samples: 40 };
const rowsOf = (columns, keep) =>
  Object.fromEntries(
    Object.entries(columns).map(([name, values]) => [name, Array.from(values).filter((_, row) => keep(row))]),
  );
const agreement = (a, b) => Array.from(a).filter((label, row) => label === b[row]).length / a.length;

it("gives the ratios of the mean intensities, whatever order the draws keep their events in", () => {
  const x = [1.9, 2, 2.1, 3.9, 4, 4.1, 8];
  const [left, right, clump] = [
    [30, 2, 0.5],
    [10, 4, 0.5],
    [0.5, 8, 0.5],
  ];
  const draws = [
    { background: [1], events: [left, right] },
    { background: [3], events: [clump, right, left] },
  ];
  const stored = fitWith(
    { x },
    { window: [[0, 10]], background: "uniform", rounding: "off" },
    draws.map(({ events, ...rest }) => ({
      ...rest,
      events: events.map(([weight, centre, sd]) => [weight, centre, Math.log(sd)]),
    })),
  );
  const points = { cluster: Float32Array.of(1, 1, 1, 2, 2, 2, 0) };
  const at = [2.5, 3.3, 8, 11];
  const term = ([weight, centre, sd], x) =>
    (weight * Math.exp(-0.5 * ((x - centre) / sd) ** 2)) / sd / Math.sqrt(2 * Math.PI);
  const whole = (x) => 2 + term(left, x) + term(right, x) + term(clump, x) / 2;
  const { cluster, probability, backgroundProbability } = predictLabels({ ...stored, points }, { x: at });
  expect([...cluster]).toEqual([1, 2, 0, Number.NaN]);
  [term(left, 2.5) / whole(2.5), term(right, 3.3) / whole(3.3), 1].forEach((expected, row) => {
    expect(probability[row]).toBeCloseTo(expected, 4);
    expect(backgroundProbability[row]).toBeCloseTo(2 / whole(at[row]), 4);
  });
});

it.each([
  [
    "points",
    {
      window: [
        [0, 0.6],
        [0, 1],
      ],
    },
    {},
  ],
  [
    "the globe",
    {
      geographic: true,
      window: [
        [178, -178],
        [0, 3],
      ],
    },
    {
      window: [
        [178, -178],
        [0, 3],
      ],
    },
  ],
  ["Omori clusters", { timeShape: "omori" }, { timeShape: "omori" }],
  ["spikes", { model: "sequences", types: 1, neurons: 15, duration: 25 }, { types: 1 }],
])("labels unseen rows of %s about as well as the fit labels its own", async (_, simulation, settings) => {
  const { cluster, type, ...data } = simulate(simulation);
  const [isOld, isNew] = [(row) => row % 4 > 0, (row) => row % 4 === 0];
  const result = await fit(rowsOf(data, isOld), { ...SHORT, ...settings });
  expect(agreement(predictLabels(result, rowsOf(data, isOld)).cluster, result.points.cluster)).toBeGreaterThan(0.93);
  const labels = predictLabels(result, rowsOf(data, isNew)).cluster;
  const isInside = (_, row) => labels[row] >= 0;
  expect(labels.filter(isInside).length).toBeGreaterThan(0.9 * labels.length);
  const own = adjustedRandIndex(result.points.cluster, rowsOf({ cluster }, isOld).cluster);
  const unseen = adjustedRandIndex(labels.filter(isInside), rowsOf({ cluster }, isNew).cluster.filter(isInside));
  expect(unseen).toBeGreaterThan(own - 0.12);
});

it("finds no cluster in data without any", async () => {
  const { x, y } = simulate({ eventRate: 1e-9, backgroundRate: 300 });
  const labels = predictLabels(await fit({ x, y }, SHORT), { x: y, y: x });
  expect(labels.cluster.filter((label) => label > 0)).toHaveLength(0);
});

it("keeps to each row's replicate", async () => {
  const parts = [1, 2].map((seed) =>
    simulate({
      window: [
        [0, 0.4],
        [0, 1],
      ],
      seed,
    }),
  );
  const rows = parts.flatMap(({ x, y }, k) =>
    Array.from(x, (_, row) => ({ x: x[row] + 5 * k, y: y[row], plot: `p${k}` })),
  );
  const result = await fit(rows, { ...SHORT, replicate: "plot" });
  const { cluster, group } = predictLabels(result, rows);
  expect(agreement(cluster, result.points.cluster)).toBeGreaterThan(0.93);
  expect(agreement(group, result.points.group)).toBeGreaterThan(0.93);
});

it("refuses documents, whose words the draws lack", async () => {
  const { cluster, ...data } = simulate({ model: "documents", documents: 40 });
  const result = await fit(data, { chains: 1, warmup: 2, samples: 2 });
  expect(() => predictLabels(result, data)).toThrow(/does not keep its events' words/);
});

it("writes the function's labels beside the rows, and counts those without one", async () => {
  const cwd = scratchFolder();
  const [out, at, labelled] = ["fit", "new.csv", "labels.csv"].map((name) => join(cwd, name));
  const { neuron, time } = simulate({ model: "sequences", types: 1, neurons: 8, duration: 10 });
  const result = await fit({ neuron, time }, { chains: 1, warmup: 20, samples: 5, types: 1 }, { out, report: false });
  const rows = { time: [...time.slice(5, 60), 5], neuron: [...neuron.slice(5, 60), 999] };
  writeFileSync(at, ["time,neuron", ...rows.time.map((time, row) => `${time},${rows.neuron[row]}`)].join("\n"));
  const { stderr } = await command("predict", out, "--at", at, "--labels", "--out", labelled);
  expect(stderr).toMatch(/1 of the rows .* neuron that the fit lacks/);
  const written = readCsv(labelled);
  expect(Object.keys(written[0])).toEqual([
    "time",
    "neuron",
    "cluster",
    "probability",
    "background_probability",
    "group",
  ]);
  expect(written.map(({ cluster }) => Number.parseFloat(cluster))).toEqual([...predictLabels(result, rows).cluster]);
  expect((await command("predict", out, "--labels", "--out", "-")).stderr).toContain("--at");
});

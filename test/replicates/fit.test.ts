import { describe, expect, it } from "vitest";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { fit } from "../../src/fit/fit.ts";
import { mean } from "../../src/math/arrays.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { pattern, withRows } from "../regions/patterns.ts";
import { evidenceOf } from "../support/results.ts";

const SHORT = { replicate: "plot", chains: 1, warmup: 80, samples: 40, backend: "cpu" };

/** One table of the patterns, whose true clusters are numbered apart. */
function stacked(patterns) {
  const data = { plot: patterns.flatMap(({ truth }, k) => Array.from(truth, () => `p${k + 1}`)) };
  for (const name of Object.keys(patterns[0])) data[name] = patterns.flatMap((own) => [...own[name]]);
  const truth = patterns.flatMap((own, k) => Array.from(own.truth, (cluster) => cluster && 1000 * k + cluster));
  return { ...data, truth };
}

const plots = (settings) =>
  [1, 2, 3].map((seed) => pattern({ seed, background: 60, clusters: 5, ...settings?.(seed) }));
const moved = (patterns, place) => patterns.map(({ x, y, truth }, k) => ({ ...place(x, y, k), truth }));
const simulated = (settings) =>
  [1, 2, 3].map((seed) => {
    const { cluster, ...columns } = simulate({ ...settings, seed });
    return { ...columns, truth: cluster };
  });

describe("replicates", () => {
  it.each([
    ["overlaid plots", plots(), "x", 0.03],
    [
      "plots far apart",
      moved(plots(), (x, y, k) => ({ x: x.map((u) => u + 500 * k), y: y.map((v) => v - 70 * k) })),
      "y",
      0.03,
    ],
    [
      "plots on the globe",
      moved(plots(), (x, y, k) => ({ longitude: x.map((u) => u + 60 * k - 100), latitude: y })),
      "longitude",
      0.03,
    ],
    ["streams of documents", simulated({ model: "documents", documents: 150, words: 300, authors: 8 }), "time", 3],
  ])("of %s have their own clusters, each placed in its own window", async (_, patterns, axis, tolerance) => {
    const { truth, ...data } = stacked(patterns);
    const { points, events, tables, config, problem } = await fit(data, SHORT);
    expect(adjustedRandIndex(points.cluster, truth)).toBeGreaterThan(0.8);
    Array.from(events.cluster).forEach((cluster, k) => {
      const rows = truth.flatMap((_, row) => (points.cluster[row] === cluster ? [row] : []));
      expect([...new Set(rows.map((row) => data.plot[row]))]).toEqual([events.replicate[k]]);
      expect(Math.abs(events[axis][k] - mean(rows.map((row) => data[axis][row])))).toBeLessThan(tolerance);
    });
    expect([...tables.replicates.points]).toEqual(patterns.map((own) => own.truth.length));
    expect(tables.replicates.clusters).toEqual(
      ["p1", "p2", "p3"].map((plot) => events.replicate.filter((own) => own === plot).length),
    );
    const again = prepareProblem(data, JSON.parse(JSON.stringify(config))).dataset;
    expect(again.domain).toEqual(problem.dataset.domain);
    expect(again.rows).toEqual(problem.dataset.rows);
  });

  it("have a stray left out of its own window", () => {
    const data = stacked(plots());
    const { config, rowAccount } = prepareProblem(withRows(data, { plot: "p2", x: -9999, y: -9999 }), SHORT);
    expect(config.replicateWindows).toEqual(prepareProblem(data, SHORT).config.replicateWindows);
    expect(rowAccount.leftOut).toMatchObject([{ count: 1, rows: [data.x.length + 1] }]);
  });

  it("may have a single row, or none in the window", () => {
    const data = withRows(stacked(plots()), { plot: "one", x: 0.5, y: 0.5 }, { plot: "none", x: 2, y: 0.5 });
    const volumes = (settings) =>
      prepareProblem(data, { ...SHORT, ...settings }).dataset.domain.replicates.regions.map(
        ({ observedVolume }) => observedVolume,
      );
    for (const volume of volumes({})) expect(volume).toBeCloseTo(1, 0);
    expect(
      volumes({
        window: [
          [0, 1],
          [0, 1],
        ],
        outside: "drop",
      }),
    ).toEqual([1, 1, 1, 1, 1]);
  });

  it("hold out their share each, and beat a Poisson process on it", async () => {
    const { summary, problem } = await fit(stacked(plots()), { ...SHORT, holdOut: { share: 0.25 } });
    expect(summary.rows.heldOut / summary.rows.read).toBeCloseTo(0.25, 1);
    for (const { box, observedVolume } of problem.dataset.domain.replicates.regions) {
      expect(observedVolume / box.reduce((area, [low, high]) => area * (high - low), 1)).toBeCloseTo(0.75, 3);
    }
    expect(summary.heldOut.gain).toBeGreaterThan(0.5);
  });

  it("get a background rate each if their densities differ, and a failed check if they may not", async () => {
    const data = stacked(plots((seed) => ({ background: seed === 2 ? 500 : 120, clusters: 0 })));
    const { summary } = await fit(data, SHORT);
    expect(summary.posterior.backgroundRateSpread.q05).toBeGreaterThan(0.3);
    expect(summary.estimate.backgroundPoints / summary.points).toBeGreaterThan(0.98);
    expect(summary.checks).toContainEqual(expect.objectContaining({ name: "even background", passed: true }));
    const pooled = await fit(data, { ...SHORT, pooling: "complete" });
    expect(evidenceOf(pooled.summary)).toMatch(/differs between replicates/);
    expect(pooled.summary.estimate.backgroundPoints / summary.points).toBeGreaterThan(0.98);
    const even = await fit(data, { ...SHORT, pooling: "complete", background: "uniform" });
    expect(even.summary.warnings.join()).toMatch(/--background piecewise/);
  });

  it.each([
    [{ replicate: "site" }, /"site"/],
    [{ replicate: "x" }, /both a coordinate and/],
    [
      {
        replicateWindows: {
          p9: [
            [0, 1],
            [0, 1],
          ],
        },
      },
      /replicate "p9"/,
    ],
    [
      {
        window: [
          [0, 0.5],
          [0, 1],
        ],
      },
      /row \d+: x is .* outside the window's 0 to 0.5/,
    ],
  ])("refuse %j", (settings, message) => {
    expect(() => prepareProblem(stacked(plots()), { ...SHORT, ...settings })).toThrow(message);
  });
});

it("a column of plots, channels or times that is left unused is named with its flag", () => {
  const data = stacked(plots());
  const more = {
    ...data,
    Channel: data.x.map((_, row) => row % 2),
    date: data.x.map((_, row) => `2020-01-0${1 + (row % 9)}`),
  };
  const notes = (settings) =>
    prepareProblem(more, settings).remarks.notes.filter((note) => note.includes("was not used"));
  expect(notes({}).map((note) => note.match(/--\w+ \w+/)[0])).toEqual([
    "--time date",
    "--replicate plot",
    "--replicate Channel",
  ]);
  expect(notes({ replicate: "plot", time: "date" })).toEqual([]);
});

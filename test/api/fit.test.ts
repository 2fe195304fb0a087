import { describe, expect, it } from "vitest";
import { adjustedRandIndex, fit, InputError, simulate } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";

const short = { chains: 2, warmup: 80, samples: 80, backend: "cpu" };
const { cluster: truth, ...points } = simulate({ seed: 5 });
const countOf = (labels) => new Set([...labels].filter((label) => label > 0)).size;

describe("with no priors", () => {
  it("does as well as with the true ones", async () => {
    const { cluster, ...wide } = simulate({
      window: [
        [0, 2],
        [0, 2],
      ],
      seed: 2,
    });
    const known = {
      eventRate: 20,
      backgroundRate: 200,
      weightShape: 9,
      weightRate: 0.3,
      covariance: { dof: 5, scale: 1e-3 },
    };
    const [untuned, told] = [await fit(wide, short), await fit(wide, { ...short, ...known })];
    const [first, second] = [untuned, told].map((result) => adjustedRandIndex(cluster, result.points.cluster));
    expect(first).toBeGreaterThan(second - 0.02);
    expect(first).toBeGreaterThan(0.7);
    expect(Math.abs(untuned.summary.posterior.clusters.mean / countOf(cluster) - 1)).toBeLessThan(0.1);
  });

  it("finds nothing in noise", async () => {
    const { x, y } = simulate({ eventRate: 1e-9, backgroundRate: 600 });
    const { estimate, points } = (await fit({ x, y }, short)).summary;
    expect(estimate.backgroundPoints / points).toBeGreaterThan(0.95);
  });

  it("finds a few clusters of thousands", async () => {
    const random = new Random(4);
    const centres = [
      [0, 0],
      [9, 1],
      [3, 8],
    ];
    const rows = Array.from({ length: 6000 }, (_, i) => centres[i % 3].map((centre) => centre + random.normal()));
    expect((await fit(rows, short)).summary.estimate.clusters).toBe(3);
  });

  it("keeps the background of a round field of view", async () => {
    const { x, y, cluster } = simulate({ eventRate: 8, backgroundRate: 4000, weightRate: 0.05, seed: 3 });
    const isInside = (_, i) => Math.hypot(x[i] - 0.5, y[i] - 0.5) < 0.5;
    const result = await fit({ x: x.filter(isInside), y: y.filter(isInside) }, short);
    const share = cluster.filter(isInside).filter((label) => label === 0).length / result.summary.points;
    expect(Math.abs(result.summary.posterior.backgroundShare.mean - share)).toBeLessThan(0.1);
  });

  it("is not changed by the units", async () => {
    const scaled = await fit({ x: points.x.map((x) => x * 2 ** 30), y: points.y.map((y) => y / 2 ** 10) }, short);
    const plain = await fit(points, short);
    expect(scaled.points.cluster).toEqual(plain.points.cluster);
    expect(scaled.summary.posterior.eventRate.mean * 2 ** 20).toBeCloseTo(plain.summary.posterior.eventRate.mean, 6);
  });

  it("joins a cluster across the date line, in space and time", async () => {
    const random = new Random(9);
    const rows = Array.from({ length: 240 }, (_, i) => ({
      lat: -60 + 0.1 * random.normal() + (i % 3 === 2 ? 5 : 0),
      lon: ((360 + 0.2 * random.normal() + (i % 3 === 2 ? 10 : 0)) % 360) - 180,
      day: new Date(Date.UTC(2020, i % 3 === 1 ? 5 : 0, 15) + 86_400_000 * random.normal()).toISOString(),
    }));
    const { events } = await fit(rows, { ...short, time: "day" });
    expect([...events.size]).toEqual([80, 80, 80]);
    const onTheLine = [0, 1, 2].filter((k) => Math.abs(events.lon[k]) > 179.9);
    expect(onTheLine.map((k) => events.day[k].slice(0, 9)).sort()).toEqual(["2020-01-1", "2020-06-1"]);
    // 0.2 degrees of longitude at 60 degrees south are 11.1 km.
    for (const k of onTheLine) expect(Math.abs(events.sd_east_km[k] - 11.1)).toBeLessThan(2.5);
  });

  it.each([
    ["one point", [[3, 4]]],
    ["one point repeated", Array(50).fill([3, 4])],
    ["two points repeated", [...Array(200).fill([3, 4]), ...Array(200).fill([5, 1])]],
    ["points on a line", Array.from({ length: 200 }, (_, i) => [i, 2 * i])],
    ["one place on the globe", Array(5).fill({ lon: 0, lat: 90 })],
  ])("fits %s without NaN", async (_, rows) => {
    const result = await fit(rows, short);
    const columns = [result.points, result.events, result.trace].flatMap(Object.values);
    expect(columns.flatMap((column) => [...column]).every(Number.isFinite)).toBe(true);
  });
});

describe("fit", () => {
  it("repeats itself from the settings that it returns", async () => {
    const first = await fit(points, short);
    expect((await fit(points, JSON.parse(JSON.stringify(first.config)))).trace).toEqual(first.trace);
    expect((await fit(points, { ...short, seed: 2 })).trace).not.toEqual(first.trace);
  });

  it("gives the co-occupancy of chosen rows", async () => {
    const rows = [1, 2].flatMap((label) => [...truth.keys()].filter((row) => truth[row] === label).slice(0, 3));
    const result = await fit(points, { ...short, saveDraws: true, coOccupancy: rows.map((row) => row + 1) });
    const draws = [...result.draws()];
    const shared = (i, j) =>
      draws.filter(({ labels }) => labels[i] > 0 && labels[i] === labels[j]).length / draws.length;
    expect(result.coOccupancy.matrix.map((row) => [...row])).toEqual(rows.map((i) => rows.map((j) => shared(i, j))));
  });

  it("reports progress and stops when aborted", async () => {
    const controller = new AbortController();
    const seen = [];
    const onProgress = (progress) => {
      seen.push(progress);
      controller.abort(new Error("enough"));
    };
    await expect(fit(points, { samples: 1e6 }, { onProgress, signal: controller.signal })).rejects.toThrow("enough");
    expect(seen.at(-1).sweeps).toBeLessThan(seen.at(-1).totalSweeps);
  });

  it("warns in plain words when the chains have not settled", async () => {
    const { warnings } = (await fit(points, { warmup: 0, samples: 30, init: "random" })).summary;
    expect(warnings.join()).toMatch(/chains disagree.*Run longer/);
  });

  it("leaves out rows with a missing value only when asked, and says so", async () => {
    const holed = { x: points.x.with(3, Number.NaN), y: points.y.with(7, Number.NaN) };
    await expect(fit(holed, short)).rejects.toThrow(/row 4.*missing/);
    const { summary } = await fit(holed, { ...short, missing: "drop" });
    expect(summary.points).toBe(truth.length - 2);
    expect(summary.warnings.join()).toMatch(/Dropped 1 of.*"x".*Dropped 1 of.*"y"/);
  });

  it.each([
    [{ eventRates: 3 }, /unknown key "eventRates". Did you mean "eventRate"/],
    [{ covariance: { dofs: 3 } }, /"covariance.dofs". Did you mean "dof"/],
    [{ eventRate: -1 }, /"eventRate" is -1/],
    [{ eventRate: { shape: 1 } }, /"eventRate.rate" is missing/],
    [{ covariance: { dof: 1 } }, /must be above 1/],
    [
      {
        covariance: {
          scale: [
            [1, 2],
            [2, 1],
          ],
        },
      },
      /positive definite/,
    ],
    [{ concentration: 2 }, /belongs to the Dirichlet process/],
    [{ prior: "dirichlet-process", sampler: "rjmcmc" }, /infinitely many/],
    [
      {
        window: [
          [0, 0.5],
          [0, 1],
        ],
      },
      /row \d+.*outside the window/,
    ],
    [{ coords: ["x", "z"] }, /"z"/],
    [{ model: "gaussian", types: 2 }, /sequences model/],
  ])("refuses %j", async (config, message) => {
    const error = await fit(points, config).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

// Heavy tails and known errors in whole fits, on data that have them and on data that do not.
import { describe, expect, it } from "vitest";
import { starField, studentClusters } from "../../bench/support/tailed-data.ts";
import { hostPool } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { adjustedRandIndex, fit, predictIntensity, predictLabels, simulate, simulateFromFit } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";
import { Student } from "../../src/models/gaussian/tails/student.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulatedState } from "../gpu/states.ts";
import { runTo, startChain } from "../support/chains.ts";
import { describeOnOneAdapter, expectKernelMatches } from "../support/gpu.ts";

const SHORT = { chains: 1, warmup: 80, samples: 80, backend: "cpu" };
const SQUARE = [
  [0, 1],
  [0, 1],
];
const TIMEOUT = { timeout: 300_000 };
const halos = ({ summary }) => summary.checks.find(({ name }) => name === "no halos");

describe("heavy tails", TIMEOUT, () => {
  it("count clusters that Gaussian tails give halos, and predict their tails", async () => {
    const { cluster, ...data } = studentClusters(2, 1);
    const heavy = await fit(data, { ...SHORT, tails: "heavy", window: SQUARE });
    const { clusters, tailDof } = heavy.summary.posterior;
    expect(Math.abs(clusters.mean / 12 - 1)).toBeLessThan(0.2);
    expect(Math.abs(tailDof.mean - 2)).toBeLessThan(0.5);
    expect(adjustedRandIndex(cluster, heavy.points.cluster)).toBeGreaterThan(0.8);
    expect(halos(heavy)).toBeUndefined();

    const lattice = Array.from({ length: 120 * 120 }, (_, i) => [
      ((i % 120) + 0.5) / 120,
      (Math.floor(i / 120) + 0.5) / 120,
    ]);
    const places = { x: lattice.map(([x]) => x), y: lattice.map(([, y]) => y) };
    const intensities = await predictIntensity(heavy, places, { draws: 4, backend: "cpu" });
    const total = intensities.reduce((sum, value) => sum + (value || 0) / lattice.length, 0);
    expect(Math.abs(total / cluster.length - 1)).toBeLessThan(0.06);
    const labelled = predictLabels(heavy, data, { draws: 4 });
    expect(adjustedRandIndex(labelled.cluster, heavy.points.cluster)).toBeGreaterThan(0.9);

    const gaussian = await fit(data, SHORT);
    expect(halos(gaussian)).toMatchObject({ passed: false, text: expect.stringContaining("--tails heavy") });
  });

  it("come out light on Gaussian clusters, which have no halos", async () => {
    const { cluster, ...data } = studentClusters(Infinity, 2);
    const [heavy, gaussian] = [await fit(data, { ...SHORT, tails: "heavy" }), await fit(data, SHORT)];
    expect(heavy.summary.posterior.tailDof.q05).toBeGreaterThan(10);
    expect(adjustedRandIndex(gaussian.points.cluster, heavy.points.cluster)).toBeGreaterThan(0.97);
    expect(halos(gaussian).passed).toBe(true);
  });

  it("are not advised for tight clusters beside the middle of a slanted fault", async () => {
    const random = new Random(1);
    const scatter = (count, aside, length, width) =>
      Array.from({ length: count }, () => {
        const [along, across] = [length * random.normal(), aside + width * random.normal()];
        return { x: 0.5 + along + across, y: 0.5 + along - across };
      });
    const background = Array.from({ length: 60 }, () => ({ x: random.uniform(), y: random.uniform() }));
    const beside = [-0.012, 0.012].flatMap((aside) => scatter(30, aside, 0.001, 0.001));
    const result = await fit([...scatter(40, 0, 0.07, 0.001), ...beside, ...background], SHORT);
    expect(result.summary.estimate.clusters).toBe(3);
    expect(halos(result).passed).toBe(true);
  });

  it("have a capped margin in a window, and a note without one", async () => {
    const { x, y } = studentClusters(2, 1, { clusters: 2, background: 20 });
    const settings = { tailDof: 2, covariance: { dof: 1e4, scale: 1 }, window: SQUARE };
    const { chain } = await startChain({ x, y }, settings);
    // One Student offset in 100 is over 9.9 widths, and one in 2,000 over 45.
    for (const margin of (await runTo(chain, 1)).snapshot().imputed.margins) expect(margin / 0.149).toBeCloseTo(1, 0);
    const notesOf = (given) => prepareProblem({ x, y }, { tails: "heavy", ...given }).remarks.notes.join();
    expect(notesOf({})).toContain("tailDof comes out too high");
    expect(notesOf({ window: SQUARE })).not.toContain("tailDof");
  });

  it("find nothing in even points", async () => {
    const { x, y } = studentClusters(2, 3, { clusters: 0, background: 500 });
    expect((await fit({ x, y }, { ...SHORT, tails: "heavy" })).summary.estimate.clusters).toBe(0);
  });

  it.each([0.5, 2, 30, 200])("are mapped by Gaussian terms at %d degrees of freedom", (dof) => {
    for (const dimensions of [1, 2, 5]) {
      const tail = new Student(dimensions, dof);
      for (const square of dof < 10 ? [0, 1, 9, 100] : [0, 1, 9]) {
        const term = ({ weight: u, probability }) =>
          probability * (u / (2 * Math.PI)) ** (dimensions / 2) * Math.exp((-u * square) / 2);
        const mixture = tail.nodes().reduce((sum, node) => sum + term(node), 0);
        expect(Math.abs(Math.log(mixture) - tail.logPeak + tail.fall(square))).toBeLessThan(0.01);
      }
    }
  });
});

describe("known errors", TIMEOUT, () => {
  it("keep a cluster of stars whole, at its true width", async () => {
    const { member, ...stars } = starField(1);
    const result = await fit(stars, SHORT);
    const { summary, points } = result;
    expect(summary.decisions.find(({ key }) => key === "errors").value).toContain("ra=ra_error");
    expect(summary.estimate.clusters).toBe(1);
    expect(adjustedRandIndex(member, points.cluster)).toBeGreaterThan(0.9);
    // With their errors, the members' motions spread by 0.2.
    for (const { mean, sd } of [summary.posterior.width_pmra, summary.posterior.width_pmdec]) {
      expect(Math.abs(mean - 0.05)).toBeLessThan(3 * sd);
      expect(sd).toBeLessThan(0.025);
    }
    const again = simulateFromFit(result);
    for (const name of ["ra_error", "pmra_error"])
      expect(Math.min(...again[name])).toBeGreaterThan(0.99 * Math.min(...stars[name]));
    expect(() => predictLabels(result, stars)).toThrow("measurement errors");
  });

  it("are in milliarcseconds for a star's place, and are left out on request", () => {
    const stars = starField(1);
    expect(prepareProblem(stars, {}).dataset.errors[0][0]).toBeCloseTo(stars.ra_error[0] / 3.6e6, 15);
    expect(prepareProblem(stars, { errors: "none" }).dataset.errors).toBeUndefined();
    expect(prepareProblem(stars, { readerVersion: 2, coords: ["pmra", "pmdec"] }).dataset.errors).toBeUndefined();
  });

  it("are simulated with their columns", () => {
    const settings = { errors: { x: "dx" }, backgroundRate: 0, covariance: { dof: 1e4, scale: 1 }, eventRate: 100 };
    const { x, dx, cluster } = simulate(settings);
    const [firsts, squares] = [new Map(), []];
    for (const [row, label] of cluster.entries()) {
      const other = firsts.get(label);
      if (other === undefined) firsts.set(label, row);
      else if (firsts.delete(label)) squares.push((x[row] - x[other]) ** 2 / (2e-4 + dx[row] ** 2 + dx[other] ** 2));
    }
    const mean = squares.reduce((a, b) => a + b) / squares.length;
    expect(Math.abs(mean - 1)).toBeLessThan(4 * Math.sqrt(2 / squares.length));
  });

  it.each([
    [["x=minus"], /row 2.*"minus" is -1, but an error cannot be negative/],
    [["z=dx"], /names "z", but the coordinates are x, y/],
    [["dx"], /pairs of a coordinate and a column/],
    [["x=dx", "X=dx"], /twice/],
    [["x=absent"], /no column "absent"/],
  ])("refuse %j", (errors, message) => {
    const table = { x: [0, 1, 3], y: [2, 0, 1], dx: [1, 1, 1], minus: [1, -1, 1] };
    expect(() => prepareProblem(table, { errors })).toThrow(message);
  });
});

const BOTH = { tails: "heavy", errors: ["x=dx", "y=dy"] };

it.each([
  [
    "edges and held-out patches",
    { ...BOTH, window: SQUARE, edges: "correct" },
    { edgeMargin: 0.1, holdOut: { share: 0.2 } },
  ],
  ["replicates", { tails: "heavy" }, { replicate: "plot" }],
  ["Omori clusters and steady sources", { ...BOTH, timeShape: "omori" }, { time: "time" }],
])("a chain with %s resumes bit for bit", TIMEOUT, async (_, process, settings) => {
  const { cluster, ...data } = simulate({ ...process, weightRate: 0.5, weightShape: 5 });
  const config = { ...process, ...settings, warmup: 8, samples: 8, thin: 1 };
  const { chain, problem } = await startChain({ ...data, plot: cluster.map((label) => label % 2) }, config);
  const saved = structuredClone((await runTo(chain, 11)).snapshot());
  const resumed = await Chain.restore(problem.definition, problem, saved, hostPool("cpu"));
  expect((await runTo(resumed, 16)).snapshot()).toEqual((await runTo(chain, 16)).snapshot());
  expect(chain.clusterCount).toBeGreaterThan(3);
});

describeOnOneAdapter("the tailed likelihood matches the reference", (adapter) => {
  const globe = { geographic: true, coords: ["x", "y"] };
  it.each([
    ["in the plane", { tailDof: 2 }],
    ["with errors in space", { errors: ["x=dx", "z=dz"], coords: ["x", "y", "z"] }],
    ["on the globe", { ...globe, tailDof: 100 }],
    ["with both, and Omori clusters", { ...globe, ...BOTH, timeShape: "omori", time: "time", evenAlong: ["all"] }],
  ])("%s", async (_, config) => {
    await expectKernelMatches(adapter.gpu, await simulatedState({ coords: ["x", "y"], ...config }));
  });
});

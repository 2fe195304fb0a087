import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { Chain } from "../../src/chain/chain.ts";
import { adjustedRandIndex, defineModel, fit, InputError, simulate } from "../../src/index.ts";
import { AuxiliarySampler } from "../../src/moves/auxiliary.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";

const SIDE = 0.3;
const RATES = { eventRate: 200, weightShape: 2, weightRate: 1 };
// The first three lie by a corner, where events often fall outside the window.
const POINTS = [
  [0.01, 0.02],
  [0.04, 0.005],
  [0.05, 0.06],
  [0.11, 0.08],
  [0.13, 0.12],
];
const DATA = { x: POINTS.map(([x]) => x), y: POINTS.map(([, y]) => y) };
const WINDOW = {
  window: [
    [0, SIDE],
    [0, SIDE],
  ],
  edges: "ignore",
};

async function runDocumentedExample() {
  const page = readFileSync(new URL("../../docs/reference/custom-models.md", import.meta.url), "utf8");
  const code = page.match(/```js\nimport .*\n([\s\S]*?)```/)[1];
  const body = `return (async () => { ${code}; return { matern, data, result }; })()`;
  return new Function("defineModel", "fit", "simulate", "console", body)(defineModel, fit, simulate, { log() {} });
}

/** The radius is integrated in closed form, from the farthest point outwards, and the centre on a grid. */
function maternLogMarginal(points) {
  const [least, most, step] = [0.02, 0.06, 0.0005];
  const power = 1 - 2 * points.length;
  let total = 0;
  for (let x = points[0][0] - most + step / 2; x < points[0][0] + most; x += step) {
    for (let y = points[0][1] - most + step / 2; y < points[0][1] + most; y += step) {
      const radius = Math.sqrt(Math.max(least ** 2, ...points.map((p) => (p[0] - x) ** 2 + (p[1] - y) ** 2)));
      if (radius < most) total += (most ** power - radius ** power) / power;
    }
  }
  return Math.log((total * step ** 2) / (most - least) / Math.PI ** points.length);
}

const SD = 0.025;
const meanOf = (points) => [0, 1].map((d) => points.reduce((total, point) => total + point[d], 0) / points.length);
const drawCentre = (points, random) => ({
  location: meanOf(points).map((mean) => mean + (SD * random.normal()) / Math.sqrt(points.length)),
  parameters: {},
});
const THOMAS = {
  name: "thomas",
  drawPrior: () => ({}),
  drawOffset: (_, random) => [SD * random.normal(), SD * random.normal()],
  logDensity: ([x, y]) => -(x * x + y * y) / (2 * SD ** 2) - Math.log(2 * Math.PI * SD ** 2),
};

function thomasLogMarginal(points) {
  const [x, y] = meanOf(points);
  const scatter = points.reduce((total, point) => total + (point[0] - x) ** 2 + (point[1] - y) ** 2, 0);
  return -scatter / (2 * SD ** 2) - (points.length - 1) * Math.log(2 * Math.PI * SD ** 2) - Math.log(points.length);
}

/** `config.isAlone` runs Algorithm 8 without the births and deaths. */
async function expectPosterior(model, logMarginal, config, logPrior = (size) => logClusterPrior(size, RATES)) {
  const known = new Map();
  const exact = enumerate(POINTS.length, config.backgroundRate > 0, (labels) => {
    let total = 0;
    for (const label of labels) if (label < 0) total += Math.log(config.backgroundRate);
    for (const members of clustersOf(labels)) {
      if (!known.has(`${members}`)) known.set(`${members}`, logMarginal(members.map((point) => POINTS[point])));
      total += logPrior(members.length) + known.get(`${members}`);
    }
    return total;
  });
  const { isAlone, ...settings } = { ...(config.prior ? {} : RATES), ...WINDOW, ...config };
  const { chain, kernel, labels } = await startChain(DATA, settings, model);
  if (isAlone) kernel.sampler = new AuxiliarySampler();
  for (let sweep = 0; sweep < 100; sweep++) await chain.step();
  const next = async () => {
    await chain.step();
    return indicators(labels());
  };
  await expectMeans(next, exact, 24_000);
}

describe("the documented Matérn model", () => {
  let example = null;
  beforeAll(async () => {
    example = await runDocumentedExample();
  }, 60_000);

  it("recovers the clusters that it simulated", () => {
    const { data, result } = example;
    expect(adjustedRandIndex(data.cluster, Int32Array.from(result.points.cluster))).toBeGreaterThan(0.7);
    expect(Math.abs(result.summary.posterior.clusters.mean - Math.max(...data.cluster))).toBeLessThan(3);
    for (const radius of result.events.radius) expect(Math.abs(radius - 0.04)).toBeLessThan(0.02);
  });

  it.each([
    { sampler: "conditional", backgroundRate: 40 },
    { sampler: "conditional", backgroundRate: 40, isAlone: true },
    { sampler: "conditional", backgroundRate: 0, init: "random", isAlone: true },
    { sampler: "rjmcmc", backgroundRate: 40 },
    { sampler: "rjmcmc", backgroundRate: 0, births: "prior", init: "random" },
  ])("matches the enumerated posterior with %o", async (config) => {
    await expectPosterior(example.matern, maternLogMarginal, config);
  });

  it("matches the enumerated posterior of a Dirichlet process", async () => {
    const config = { prior: "dirichlet-process", concentration: 5, backgroundRate: 0 };
    const logPrior = (size) => Math.log((5 / SIDE ** 2) * [1, 1, 2, 6, 24][size - 1]);
    await expectPosterior(example.matern, maternLogMarginal, config, logPrior);
  });

  it.each(["conditional", "rjmcmc"])("goes on from a snapshot of %s as if it had not stopped", async (sampler) => {
    const { chain, problem, backends } = await startChain(example.data, { sampler }, example.matern);
    for (let sweep = 0; sweep < 30; sweep++) await chain.step();
    const restored = await Chain.restore(example.matern, problem, structuredClone(chain.snapshot()), backends);
    for (let sweep = 0; sweep < 10; sweep++) for (const each of [chain, restored]) await each.step();
    expect(chain.state.partition.clusterCount).toBeGreaterThan(3);
    expect(restored.snapshot()).toEqual(chain.snapshot());
  });
});

describe("a Thomas model", () => {
  const marginals = { logMarginal: thomasLogMarginal, drawPosterior: drawCentre };

  it.each(["collapsed", "conditional", "rjmcmc"])("with marginals is exact under %s", async (sampler) => {
    await expectPosterior(defineModel({ ...THOMAS, marginals }), thomasLogMarginal, { sampler, backgroundRate: 40 });
  });

  it("is exact with an update of its own", async () => {
    let calls = 0;
    const update = (_, points, random) => {
      calls++;
      return drawCentre(points, random);
    };
    await expectPosterior(defineModel({ ...THOMAS, update }), thomasLogMarginal, { backgroundRate: 40 });
    expect(calls).toBeGreaterThan(1000);
  });

  it.each([
    [{ logDensity: undefined }, /"logDensity" must be a function/],
    [{ logDensity: () => -Infinity }, /"logDensity" is -Infinity at the offset/],
    [{ drawPrior: () => 3 }, /"drawPrior" must return an object/],
    [{ drawOffset: () => [Number.NaN, 0] }, /"drawOffset" must return an array of finite numbers/],
    [{ reach: () => SD }, /"reach" is 0.025, which leaves out/],
    [{ marginals: { logMarginal: thomasLogMarginal } }, /"drawPosterior" must be a function/],
    [{ marginals: { ...marginals, logMarginal: () => 1 } }, /of one point must be 0/],
    [{ marginals, update: (event) => event }, /"update" has no use/],
  ])("is refused with %o", (change, message) => {
    expect(() => defineModel({ ...THOMAS, ...change })).toThrow(message);
  });

  it.each([
    [{ sampler: "collapsed" }, /needs "marginals"/],
    [{ splitMergeMoves: 10 }, /need "marginals"/],
    [{ backend: "gpu" }, /no shader/],
    [{ covariance: { dof: 5 } }, /setting of the gaussian model/],
    [{ timeShape: "omori" }, /"timeShape" is a setting of the gaussian model/],
    [{ types: "auto" }, /"types" is a setting of the sequences model/],
    [{ period: 7 }, /"period" is a setting of the documents model/],
    [{ repeats: "on" }, /cannot be combined with repeats/],
    [{ sampler: "parallel" }, /no shader/],
    [{ model: "gaussian" }, /names another model/],
    [{ coords: ["x"] }, /offsets have 2 coordinates, but these are x/],
  ])("refuses the config %o", async (config, message) => {
    const error = await fit(DATA, config, { model: defineModel(THOMAS) }).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

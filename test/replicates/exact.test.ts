import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { logGamma } from "../../src/math/special.ts";
import { updateParameters } from "../../src/moves/sweep.ts";
import { startChain } from "../support/chains.ts";
import { BatchMeans, clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { gaussianPosterior } from "../support/gaussian.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const SAMPLERS = ["collapsed", "conditional", "rjmcmc"];
const PLAIN = { repeats: "off", replicate: "plot", pooling: "complete", backend: "cpu" };

function spans(labels, plots) {
  return clustersOf(labels).some((members) => members.some((i) => plots[i] !== plots[members[0]]));
}

async function expectPosterior(data, config, logDensity, draws, proposalRates = {}) {
  const exact = enumerate(data.plot.length, true, (labels) =>
    spans(labels, data.plot) ? -Infinity : logDensity(labels),
  );
  const { chain, kernel, labels, backends } = await startChain(data, { ...PLAIN, ...config });
  Object.assign(kernel.proposalRates, proposalRates);
  let spanning = 0;
  const next = async () => {
    await chain.step();
    await chain.sync();
    const drawn = [...labels()];
    spanning += spans(drawn, data.plot);
    return indicators(drawn);
  };
  await expectMeans(next, exact, draws);
  expect(spanning).toBe(0);
  expect(chain.isOnDevice).toBe(config.sampler === "parallel" && config.backend === "gpu");
  await backends.close();
}

describe("two plots that share an event rate", () => {
  const points = [
    [0.2, 0.3],
    [0.5, 0.4],
    [0.9, 0.8],
    [0.25, 0.3],
    [0.5, 0.45],
    [1.8, 0.2],
  ];
  const data = { plot: ["a", "a", "a", "b", "b", "b"], x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  // These clusters are wide and heavy-tailed enough to reach across the gap between the plots.
  const fixed = {
    weightShape: 2,
    weightRate: 0.8,
    backgroundRate: 0.15,
    covariance: {
      dof: 2,
      scale: [
        [1, 0],
        [0, 1],
      ],
    },
  };
  const prior = { shape: 2, rate: 1 };
  const replicateWindows = {
    a: [
      [0, 1],
      [0, 1],
    ],
    b: [
      [0, 2],
      [0, 0.75],
    ],
  };
  const exposure = 2.5 * (1 - (0.8 / 1.8) ** 2);
  const atUnitRate = gaussianPosterior(points, { ...fixed, eventRate: 1 });
  const logDensity = (labels) => {
    const shape = prior.shape + clustersOf(labels).length;
    return atUnitRate(labels) + logGamma(shape) - shape * Math.log(prior.rate + exposure);
  };
  it.each(SAMPLERS)("match their enumerated posterior under %s", (sampler) =>
    expectPosterior(
      data,
      { ...fixed, eventRate: prior, replicateWindows, edges: "ignore", sampler },
      logDensity,
      12_000,
    ),
  );
  it("match it under parallel, in its plain form", () =>
    expectPosterior(
      data,
      { ...fixed, eventRate: prior, replicateWindows, edges: "ignore", sampler: "parallel" },
      logDensity,
      12_000,
    ));
  it("match it on the reference backend", () =>
    expectPosterior(
      data,
      { ...fixed, eventRate: prior, replicateWindows, edges: "ignore", backend: "reference" },
      logDensity,
      8000,
    ));
  describeOnOneAdapter("with a GPU", () =>
    it.each(["parallel", "conditional", "rjmcmc"])("match it under %s", (sampler) =>
      expectPosterior(
        data,
        { ...fixed, eventRate: prior, replicateWindows, edges: "ignore", sampler, backend: "gpu" },
        logDensity,
        2500,
      ),
    ),
  );
  it("match it with carving, whose drafts know nothing of plots", () =>
    expectPosterior(data, { ...fixed, eventRate: prior, replicateWindows, edges: "ignore" }, logDensity, 6000, {
      carve: 4,
    }));
});

describe("two trials that share templates and the neurons' background rates", () => {
  const data = { plot: [1, 1, 1, 2, 2], neuron: [1, 2, 2, 1, 2], time: [0.2, 0.7, 0.9, 0.3, 0.6] };
  const templates = { type: [1, 1], neuron: [1, 2], weight: [0.4, 0.6], offset: [-0.3, 0.2], width: [0.8, 1.2] };
  const rates = { eventRate: 1.5, weightShape: 3, weightRate: 1.5, backgroundRate: 0.4 };
  const logMarginal = (members) => {
    let total = 0;
    for (let time = -8; time < 9; time += 0.05) {
      total += members.reduce((product, i) => {
        const [weight, offset, width] = ["weight", "offset", "width"].map(
          (name) => templates[name][data.neuron[i] - 1],
        );
        return (
          (product * weight * Math.exp(-0.5 * ((data.time[i] - time - offset) / width) ** 2)) /
          (width * Math.sqrt(2 * Math.PI))
        );
      }, 0.05);
    }
    return Math.log(total);
  };
  const logDensity = (labels) => {
    const [first, second] = [1, 2].map(
      (neuron) => labels.filter((label, i) => label < 0 && data.neuron[i] === neuron).length,
    );
    const background =
      (first + second) * Math.log(rates.backgroundRate) +
      logGamma(1 + first) +
      logGamma(1 + second) -
      logGamma(2 + first + second);
    return clustersOf(labels).reduce(
      (total, members) => total + logClusterPrior(members.length, rates) + logMarginal(members),
      background,
    );
  };
  it.each(SAMPLERS)("match their enumerated posterior under %s", (sampler) =>
    expectPosterior(data, { ...rates, templates, window: [[0, 1]], edges: "ignore", sampler }, logDensity, 10_000),
  );
});

it.each(["data", "prior"])("rjmcmc with births from the %s is exact where events lie by another plot", (births) => {
  const data = { x: [0.2, 0.8, 0.5, 0.4, 0.6], plot: [1, 2, 2, 3, 4] };
  const rates = { eventRate: 1, weightShape: 2, weightRate: 1, backgroundRate: 1 };
  const fixed = { ...rates, covariance: { dof: 50, scale: [[200]] } };
  const logDensity = gaussianPosterior(
    data.x.map((x) => [x]),
    fixed,
  );
  return expectPosterior(
    data,
    { ...fixed, window: [[0, 1]], edges: "ignore", sampler: "rjmcmc", births },
    logDensity,
    10_000,
  );
});

it("gives no spike to a sequence of another trial when learned responses are as wide as the trials", async () => {
  const random = new Random(1);
  const plot = Array.from({ length: 40 }, (_, i) => i % 8);
  const data = { plot, neuron: plot.map(() => 1 + random.integer(3)), time: plot.map(() => random.uniform()) };
  const rates = { eventRate: 4, weightShape: 3, weightRate: 1, backgroundRate: 1 };
  const priors = { widthScale: 1, offsetPseudoCount: 1, screen: false };
  const settings = { ...PLAIN, ...rates, ...priors, window: [[0, 1]], edges: "ignore", init: "random" };
  const { chain, state, labels } = await startChain(data, settings);
  for (let sweep = 0; sweep < 300; sweep++) {
    await chain.step();
    updateParameters(state, random);
    expect(spans([...labels()], plot)).toBe(false);
  }
});

it("gives a plot with corrected edges the posterior that it has alone, though offspring fall in the next window", async () => {
  const config = {
    repeats: "off",
    window: [[0, 1]],
    edgeMargin: 1,
    covariance: { dof: 3, scale: 4 },
    eventRate: 1,
    weightShape: 3,
    weightRate: 0.5,
    backgroundRate: 1,
  };
  const x = [0.1, 0.5, 0.95];
  const meansOf = async (data, settings) => {
    const { chain, labels } = await startChain(data, { ...config, ...settings });
    const means = new BatchMeans(8000);
    while (means.count < means.draws) {
      await chain.step();
      means.add(indicators(labels().slice(0, x.length)));
    }
    return Array.from(means.batches[0], (_, i) => means.estimate(i));
  };
  const alone = await meansOf({ x }, {});
  const among = await meansOf({ x: [...x, 0.3, 0.8], plot: [2, 2, 2, 1, 3] }, PLAIN);
  alone.forEach(({ mean, error }, i) => {
    expect(error).toBeLessThan(0.02);
    expect(Math.abs(mean - among[i].mean)).toBeLessThanOrEqual(5 * Math.hypot(error, among[i].error));
  });
});

// Given each replicate's factors, every move must draw from the product of the replicates' own posteriors.
import { describe, expect, it } from "vitest";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators } from "../support/enumerate.ts";
import { gaussianPosterior } from "../support/gaussian.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const POINTS = [
  [0.2, 0.3],
  [0.4, 0.4],
  [0.8, 0.7],
  [0.25, 0.3],
  [0.5, 0.45],
  [0.7, 0.2],
];
const plot = [0, 0, 0, 1, 1, 1];
const data = { plot, x: POINTS.map(([x]) => x), y: POINTS.map(([, y]) => y) };
const SHARED = { eventRate: 2, weightShape: 2, weightRate: 1, backgroundRate: 0.6 };
const FACTORS = { eventRate: [0.4, 3], meanWeight: [2.5, 0.5], backgroundRate: [1.8, 0.5], width: [0.5, 2] };
const [DOF, SCALE] = [4, 0.1];
const firm = (mean) => ({ shape: 1e12, rate: 1e12 / mean });

const posteriors = [0, 1].map((k) => {
  const scale = SCALE * FACTORS.width[k] ** 2;
  return gaussianPosterior(POINTS.slice(3 * k, 3 * k + 3), {
    eventRate: SHARED.eventRate * FACTORS.eventRate[k],
    weightShape: SHARED.weightShape,
    weightRate: SHARED.weightRate / FACTORS.meanWeight[k],
    backgroundRate: SHARED.backgroundRate * FACTORS.backgroundRate[k],
    covariance: {
      dof: DOF,
      scale: [
        [scale, 0],
        [0, scale],
      ],
    },
  });
});
const exact = enumerate(POINTS.length, true, (labels) =>
  clustersOf(labels).some((members) => plot[members[0]] !== plot[members.at(-1)])
    ? -Infinity
    : posteriors[0](labels.slice(0, 3)) + posteriors[1](labels.slice(3)),
);

async function expectPosterior(settings, draws, proposalRates = {}) {
  const { chain, state, kernel, labels, backends } = await startChain(data, {
    ...SHARED,
    ...Object.fromEntries(["eventRate", "weightRate", "backgroundRate"].map((name) => [name, firm(SHARED[name])])),
    covariance: { dof: DOF, scale: SCALE },
    window: [
      [0, 1],
      [0, 1],
    ],
    ...{ replicate: "plot", repeats: "off", edges: "ignore", backend: "cpu" },
    ...settings,
  });
  const saved = Object.entries(FACTORS).map(([name, factors]) => [
    name,
    Float64Array.of(...factors.map(Math.log), 0, 0, 0),
  ]);
  state.variation.load(Object.fromEntries(saved));
  state.variation.update = () => {};
  for (const [pattern, factor] of FACTORS.width.entries()) state.model.stretches.set(pattern, Math.log(factor));
  state.model.forgetSummaries();
  state.refreshFloor();
  Object.assign(kernel.proposalRates, proposalRates);
  const next = async () => {
    await chain.step();
    await chain.sync();
    return indicators([...labels()]);
  };
  await expectMeans(next, exact, draws);
  expect(chain.isOnDevice).toBe(settings.sampler === "parallel" && settings.backend === "gpu");
  await backends.close();
}

describe("two plots with factors of their own", () => {
  it.each(["collapsed", "conditional", "rjmcmc", "parallel"])("match their enumerated posterior under %s", (sampler) =>
    expectPosterior({ sampler }, 8000),
  );

  it.each(["splitMerge", "raiseCluster", "carve"])("match it when %s does most of the work", (move) =>
    expectPosterior({}, 4000, { [move]: 4 }),
  );

  describeOnOneAdapter("with a GPU", () =>
    it.each(["parallel", "conditional"])("match it under %s", (sampler) =>
      expectPosterior({ sampler, backend: "gpu" }, 2500),
    ),
  );
});

// The kernel factor that docs/development.md gives as its example.
import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { predictIntensity, simulate } from "../../src/index.ts";
import { logSumExp } from "../../src/math/special.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { model } from "./exponential.ts";

const DATA = { x: [2.1, 2.5, 1.8, 3.2, 3.0], time: [0.4, 1.7, 4.1, 4.4, 6] };
const SETTINGS = {
  coords: ["x"],
  time: "time",
  window: [
    [0, 5],
    [0, 10],
  ],
  edges: "ignore",
  covariance: { dof: 5, scale: [[1.5]] },
  eventRate: 0.1,
  backgroundRate: 0.03,
  weightShape: 2,
  weightRate: 1,
};

/** The onset is integrated out by the midpoint rule, in the data's units, where the rate is 0.8. */
function logCluster(members) {
  const times = members.map((i) => DATA.time[i]);
  const logs = Array.from({ length: 4000 }, (_, i) => {
    const onset = Math.min(...times) - 0.005 * (i + 0.5);
    return times.reduce((total, time) => total + Math.log(0.8) - 0.8 * (time - onset), Math.log(0.005));
  });
  const places = members.map((i) => [DATA.x[i]]);
  return logClusterPrior(members.length, SETTINGS) + logSumExp(logs) + logGaussianMarginal(places, SETTINGS.covariance);
}

async function expectEnumeration(settings, draws, mostError) {
  const exact = enumerate(5, true, (labels) =>
    clustersOf(labels).reduce(
      (total, members) => total + logCluster(members),
      labels.filter((label) => label < 0).length * Math.log(SETTINGS.backgroundRate),
    ),
  );
  const { chain, labels, backends } = await startChain(DATA, { ...SETTINGS, ...settings }, model);
  const next = async () => {
    await chain.step();
    return indicators(labels());
  };
  await expectMeans(next, exact, draws, mostError);
  chain.dispose();
  await backends.close();
}

it.each(["conditional", "collapsed"])("matches an enumeration with %s", (sampler) =>
  expectEnumeration({ sampler }, 5000, 0.02),
);

describeOnOneAdapter("its shader", () => {
  it("matches the enumeration", () => expectEnumeration({ backend: "gpu", sampler: "conditional" }, 1600, 0.035));
});

it("simulates, and gives a table of events and an intensity that decays at its rate", async () => {
  const settings = { coords: ["x"], time: "time", eventRate: 0.05, backgroundRate: 0.1, weightRate: 0.01 };
  const { cluster: _, ...data } = simulate(settings, { model });
  const result = await fit(data, { coords: ["x"], time: "time", chains: 1, warmup: 60, samples: 40 }, { model });
  const [[x], [onset]] = [result.events.x, result.events.time];
  const [soon, later] = await predictIntensity(result, { x: [x, x], time: [onset + 2, onset + 7] });
  const [low, high] = result.problem.dataset.domain.box[1];
  expect(Math.log(soon / later)).toBeCloseTo((8 * 5) / (high - low), 1);
});

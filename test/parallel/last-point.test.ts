// A cluster that lies beyond an edge and shows a single point. No move with keepers can make or end one.
import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const DATA = { x: [0.01, 0.99, 0.5, 0.5, 0.02, 0.98], y: [0.5, 0.5, 0.01, 0.99, 0.02, 0.98] };
const SETTINGS = {
  window: Array(2).fill([0, 1]),
  eventRate: 5,
  backgroundRate: 3,
  weightShape: 100,
  weightRate: 5,
  covariance: { dof: 100, scale: 0.25 },
  chains: 1,
  warmup: 20,
  samples: 3000,
  threads: 1,
};

const countOf = async (settings) => (await fit(DATA, { ...SETTINGS, ...settings })).summary.posterior.clusters;

async function expectConditionalCount(backend) {
  const [own, judge] = [
    await countOf({ sampler: "parallel", backend }),
    await countOf({ sampler: "conditional", backend: "cpu" }),
  ];
  const errorOf = ({ sd, essBulk }) => sd / Math.sqrt(essBulk);
  expect(judge.mean).toBeGreaterThan(1);
  expect(own.essBulk).toBeGreaterThan(30);
  expect(Math.abs(own.mean - judge.mean)).toBeLessThan(4 * Math.hypot(errorOf(own), errorOf(judge)));
}

it("comes and goes under the plain parallel sampler", () => expectConditionalCount("cpu"));

describeOnOneAdapter("a cluster that shows one point", () => {
  it("comes and goes on the device", () => expectConditionalCount("gpu"));
});

// Each step of the parallel sweep, alone and with the others, on the device and in its plain form.
import { describe, expect, it } from "vitest";
import { ParallelSweep } from "../../src/backends/gpu/parallel/sweep.ts";
import { planRounds } from "../../src/moves/parallel/plan.ts";
import {
  drawAroundKeepers,
  flipLonePoints,
  raiseInCells,
  splitAndMergeByClaims,
} from "../../src/moves/parallel/sampler.ts";
import { RaiseCluster } from "../../src/moves/raise-cluster.ts";
import { SplitMerge } from "../../src/moves/split-merge.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { describeOnAdapters } from "../support/gpu.ts";
import { CASES, expectInvariance } from "./copies.ts";

const STEPS = ["keepers", "lone", "raise", "splitMerge"];

const roundsOf = (state, steps, random) => planRounds(state, {}, random).filter(({ move }) => steps.includes(move));

/** On the device the parents are always drawn, which leaves the number of clusters as it is. */
const onDevice =
  (gpu, steps) =>
  async ({ problem: { definition, dataset }, state }, random) => {
    const device = await ParallelSweep.open(gpu, definition.parallel.open(state.model, dataset), state, false);
    device.load(random);
    return async () => {
      const order = { rounds: roundsOf(state, steps, random), flipsLonePoints: steps.includes("lone"), scores: false };
      return (await device.run({ ...order, reads: { labels: [0, dataset.count] } }, random)).labels.integers;
    };
  };

const inPlainForm =
  (steps) =>
  ({ state, kernel }, random) =>
  async () => {
    drawEvents(state, random);
    if (steps.includes("keepers")) await drawAroundKeepers(state, random, kernel.backend);
    if (steps.includes("lone") && state.background.mass > 0) flipLonePoints(state, random);
    for (const round of roundsOf(state, steps, random)) {
      if (round.move === "raise") raiseInCells(state, new RaiseCluster(), round, random);
      else splitAndMergeByClaims(state, new SplitMerge(), round, random);
    }
    state.partition.rebuild();
    return state.partition.labels;
  };

function suite(formOf, alone, together) {
  for (const name of alone) {
    const steps = /without|Dirichlet/.test(name) ? ["keepers", "splitMerge"] : STEPS;
    it.each(steps)(`keeps the posterior of ${name} under %s`, async (step) => {
      expect(await expectInvariance(CASES[name], { backend: "cpu" }, formOf([step]))).toBeGreaterThan(0.15);
    });
  }
  it.each(together)("keeps the posterior of %s under all steps", async (name) => {
    expect(await expectInvariance(CASES[name], { backend: "cpu" }, formOf(STEPS), { sweeps: 30 })).toBeGreaterThan(0.5);
  });
}

describe("the plain parallel sweep", () => {
  suite(
    inPlainForm,
    ["a plane", "a plane without background"],
    [
      "a plane",
      "a Dirichlet process",
      "round clusters",
      "clusters of one shape",
      "spikes",
      "bursts of spikes",
      "aftershocks",
    ],
  );
});

describeOnAdapters("the parallel sweep", (adapter) => {
  const formOf = (steps) => onDevice(adapter.gpu, steps);
  // SwiftShader takes long to compile each variant, so it gets one of each model.
  if (adapter.kind === "swiftshader")
    suite(formOf, [], ["a plane", "the globe", "round clusters", "bursts of spikes", "aftershocks"]);
  else
    suite(
      formOf,
      ["a plane", "a plane without background", "spikes", "bursts of spikes", "aftershocks"],
      Object.keys(CASES),
    );
});

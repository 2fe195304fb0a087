// Whole chains on the device. A round trip costs more than a sweep of so few points, so these are short.
import { expect, it } from "vitest";
import { simulate } from "../../src/index.ts";
import { startChain } from "../support/chains.ts";
import { describeOnAdapters, describeOnOneAdapter } from "../support/gpu.ts";
import { CASES, expectEnumerated } from "./cases.ts";

describeOnOneAdapter("rjmcmc", () => {
  it.for([
    ["with background", "prior", 1],
    ["without background", "data", 256],
    ["on the window's edge", "data", 256],
  ])("matches the enumerated posterior %s, with %s births at batch size %i", async ([name, births, batchSize]) => {
    await expectEnumerated(CASES[name], { backend: "gpu", births, batchSize }, 2000, 0.05);
  });
});

const SMALL = { gaussian: {}, sequences: { duration: 8, neurons: 20 }, documents: { documents: 200, words: 100 } };

describeOnAdapters("rjmcmc", () => {
  it.for(Object.keys(SMALL))("accepts the same jumps as on the CPU for the %s model", async (model) => {
    const { cluster: _, ...data } = simulate({ model, seed: 1, ...SMALL[model] });
    const config = { model, sampler: "rjmcmc", init: "random", birthDeathMoves: 100, batchSize: 256 };
    const weights = [];
    for (const backend of ["cpu", "gpu"]) {
      const { chain, state, backends } = await startChain(data, { ...config, backend });
      const before = state.partition.clusterCount;
      // One sweep only: the backends draw different parents at its end.
      await chain.step();
      weights.push(state.logWeights.slice());
      expect(state.logWeights.subarray(0, before)).toContain(-Infinity);
      chain.dispose();
      await backends.close();
    }
    expect(weights[1]).toEqual(weights[0]);
  });
});

import { expect, it } from "vitest";
import { compareWithReference, TOLERANCE } from "../../src/backends/check.ts";
import { CpuBackend } from "../../src/backends/cpu/backend.ts";
import { GpuBackend } from "../../src/backends/gpu/backend.ts";
import { Random } from "../../src/math/random.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { NEW_CLUSTER } from "../../src/process/backend.ts";
import { BACKGROUND } from "../../src/process/partition.ts";
import { describeOnAdapters, describeOnOneAdapter, expectKernelMatches, withLimits } from "../support/gpu.ts";
import { PAPER, simulatedState, stateOf } from "./states.ts";

async function drawOnce(gpu, state, seed, allowNew = true) {
  const backend = new GpuBackend(gpu, state.model.shader, state.model.tree.count);
  const draws = await backend.drawParents(state, seed, allowNew);
  backend.dispose();
  return draws;
}

/** Clusters of the same shape and weight in one place, so that every point has a real choice among all of them. */
function overlapping(dimensions, clusters, size) {
  const random = new Random(3);
  const column = () => Float64Array.from({ length: clusters * size }, () => random.normal());
  const columns = Object.fromEntries(Array.from({ length: dimensions }, (_, d) => [`x${d + 1}`, column()]));
  const cluster = Int32Array.from({ length: clusters * size }, (_, i) => 1 + (i % clusters));
  return stateOf({ ...columns, cluster }, { covariance: { dof: 500, scale: 500 } });
}

it("the comparison rejects a backend whose weights are off by a fifth", async () => {
  const state = await simulatedState(PAPER);
  const backend = new CpuBackend();
  const honest = await compareWithReference(backend, state);
  expect(honest.deviations).toBeLessThan(TOLERANCE.deviations);
  const biased = {
    async drawParents(_, seed, allowNew) {
      const { logWeights } = state;
      state.logWeights = logWeights.map((logWeight) => logWeight + 0.2);
      const draws = await backend.drawParents(state, seed, allowNew);
      state.logWeights = logWeights;
      return draws;
    },
  };
  const { deviations, logIntensityError } = await compareWithReference(biased, state);
  expect(deviations).toBeGreaterThan(TOLERANCE.deviations);
  expect(logIntensityError).toBeGreaterThan(TOLERANCE.logIntensityError);
});

describeOnAdapters("the parent draws match the reference", (adapter) => {
  it.each([1, 2, 3])("in %i dimensions", async (dimensions) => {
    const config = { ...PAPER, window: Array(dimensions).fill([0, 1]), covariance: { dof: 6, scale: 5e-3 } };
    await expectKernelMatches(adapter.gpu, await simulatedState(config));
  });

  it("in 20 dimensions", async () => {
    await expectKernelMatches(adapter.gpu, await overlapping(20, 4, 30));
  });

  it("with more events in reach than llvmpipe's loops allow one invocation", async () => {
    const state = await overlapping(1, 1, 30);
    const random = new Random(6);
    while (state.partition.slotCount < 70_000) {
      const slot = state.partition.append();
      state.drawFromPrior(slot, random);
      state.setLogWeight(slot, 0);
    }
    await expectKernelMatches(adapter.gpu, state, { repeats: 2 });
  });

  it("on the globe, across the date line", async () => {
    const columns = simulate({
      geographic: true,
      window: [
        [176, 185],
        [50, 59],
      ],
      seed: 2,
    });
    await expectKernelMatches(adapter.gpu, await stateOf(columns));
  });

  it("at coordinates near 1e9", async () => {
    const { x, y, cluster } = simulate({ ...PAPER, seed: 2 });
    const columns = { x: x.map((value) => value + 1e9), y: y.map((value) => value - 1e9), cluster };
    await expectKernelMatches(adapter.gpu, await stateOf(columns, { ...PAPER, window: undefined }));
  });

  it("in a window 1e9 cluster widths wide", async () => {
    const { x, y, cluster } = simulate({ ...PAPER, seed: 2 });
    const spread = (value, row) => value + (cluster[row] % 2) * 2e7;
    const state = await stateOf({ x: x.map(spread), y: y.map(spread), cluster }, { ...PAPER, window: undefined });
    await expectKernelMatches(adapter.gpu, state);
  });

  it("without a background", async () => {
    await expectKernelMatches(adapter.gpu, await simulatedState({ ...PAPER, backgroundRate: 0 }));
  });

  it.each([true, false])("where new clusters are likely and allowNew is %s", async (allowNew) => {
    const state = await simulatedState({ ...PAPER, eventRate: 300, weightShape: 1, weightRate: 0.5 });
    await expectKernelMatches(adapter.gpu, state, { allowNew });
  });

  it("with a floor for each point, empty slots and a part of the tiles", async () => {
    const state = await simulatedState(PAPER);
    const random = new Random(5);
    const logRates = Float64Array.from({ length: state.model.tree.count }, () => 5 + 2 * random.normal());
    state.floor.refresh(state.model, logRates, Float64Array.of(4));
    for (const slot of [0, 7]) state.setLogWeight(slot, -Infinity);
    state.partition.tiles = state.partition.tiles.filter((tile) => tile % 3 !== 1);
    await expectKernelMatches(adapter.gpu, state);
    const limits = { bindingBytes: 4096, loopSteps: 2 * (4 * state.model.shader.loopSteps + 1) };
    await withLimits(adapter.gpu, limits, () => expectKernelMatches(adapter.gpu, state, { repeats: 60 }));
  });

  it("when each list takes several rounds", async () => {
    const state = await overlapping(2, 9, 20);
    const loopSteps = 2 * (4 * state.model.shader.loopSteps + 1);
    await withLimits(adapter.gpu, { loopSteps }, () => expectKernelMatches(adapter.gpu, state));
  });

  it("and stay the same when bindings, dispatches and submits are small", async () => {
    const state = await simulatedState(PAPER);
    const whole = await drawOnce(adapter.gpu, state, 9);
    for (const limits of [{ bindingBytes: 2048 }, { workgroupsPerDimension: 2 }, { submitSteps: 20_000 }]) {
      const split = await withLimits(adapter.gpu, limits, () => drawOnce(adapter.gpu, state, 9));
      expect(split.parents).toEqual(whole.parents);
      expect(split.logIntensity).toBeCloseTo(whole.logIntensity, 8);
    }
  });

  it("for a point that nothing explains, which starts a cluster", async () => {
    const state = await simulatedState({ ...PAPER, backgroundRate: 0 });
    state.logWeights.fill(-Infinity);
    const { parents, logIntensity } = await drawOnce(adapter.gpu, state, 1, false);
    expect(new Set(parents)).toEqual(new Set([NEW_CLUSTER]));
    const expected = await new CpuBackend().drawParents(state, 1, false);
    expect(logIntensity / expected.logIntensity).toBeCloseTo(1, 5);
  });
});

describeOnOneAdapter("the parent draws have the right frequency", (adapter) => {
  it.each([
    ["the last", NEW_CLUSTER, 1],
    ["the first", BACKGROUND, -1],
  ])("when %s option has probability 1e-6", async (_, rare, sign) => {
    const random = new Random(4);
    const x = Float64Array.from({ length: 2 ** 18 }, () => random.uniform());
    const state = await stateOf({ x, cluster: new Int32Array(x.length) });
    state.floor.refresh(state.model, Float64Array.of(0), Float64Array.of(sign * Math.log(1e-6)));
    const backend = new GpuBackend(adapter.gpu, state.model.shader, x.length);
    const repeats = 150;
    let seen = 0;
    for (let seed = 0; seed < repeats; seed++) {
      const { parents } = await backend.drawParents(state, seed, true);
      for (let at = parents.indexOf(rare); at >= 0; at = parents.indexOf(rare, at + 1)) seen++;
    }
    backend.dispose();
    const expected = 1e-6 * repeats * x.length;
    expect(Math.abs(seen - expected)).toBeLessThan(4 * Math.sqrt(expected));
  });
});

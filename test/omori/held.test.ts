// The onsets that the device holds, in many far-apart copies of one cluster that no move changes.
import { expect, it } from "vitest";
import { ParallelSweep } from "../../src/backends/gpu/parallel/sweep.ts";
import { Random } from "../../src/math/random.ts";
import { startChain } from "../support/chains.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { logTimeMarginal } from "./support.ts";

const COPIES = 1500;
const CASES = [
  { times: [0.3, 0.301, 0.34, 0.7], delay: 1e-3, exponent: 1.2 },
  // So near the end, the kernel's mass within the window has much to say.
  { times: [0.9, 0.97], delay: 1e-5, exponent: 0.4 },
];

describeOnOneAdapter("held onsets", (adapter) => {
  it.each(CASES)("reach their posterior from a start at the first member, for p = $exponent", async (example) => {
    const { times, delay, exponent } = example;
    const rows = Array.from({ length: COPIES }, (_, copy) =>
      times.map((time, i) => ({ x: 20 * copy + 1 + 0.01 * i, y: 0.5, time })),
    ).flat();
    const window = [20 * COPIES, 1, 1].map((high) => [0, high]);
    const fixed = { omoriDelay: delay, omoriExponent: exponent, covariance: { dof: 12, scale: 0.015 } };
    const settings = { window, edges: "ignore", backgroundRate: 0, rounding: "off", repeats: "off", init: "random" };
    const { state, problem } = await startChain(rows, { timeShape: "omori", ...settings, ...fixed });
    state.partition.load(problem.dataset.rows.map((row) => Math.floor(row / times.length)));
    const model = problem.definition.parallel.open(state.model, problem.dataset);
    const { origin, step } = model.grid;
    const device = await ParallelSweep.open(adapter.gpu, model, state, false);
    const random = new Random(1);
    const centres = new Int32Array(3 * COPIES);
    const carried = { keeperKey: [1, 2], sumUnit: [], centres, identities: new Int32Array(0) };
    for (let slot = 0; slot < COPIES; slot++) {
      const first = state.partition.first[slot];
      const place = [...state.model.tree.positions.subarray(3 * first, 3 * first + 2), times[0]];
      for (const [d, value] of place.entries()) centres[3 * slot + d] = Math.round((value - origin[d]) / step);
    }
    device.load(random, carried);
    for (let sweep = 0; sweep < 60; sweep++) await device.run({ rounds: [], scores: false, reads: {} }, random);
    const held = (await device.fetch()).carried.centres.filter((_, at) => at % 3 === 2).sort();
    device.dispose();
    const decay = { delay, exponent, start: -0.001 };
    for (const share of [0.05, 0.3, 0.6, 0.9]) {
      const from = origin[2] + step * (held[share * COPIES] - 0.5);
      const later = Math.exp(logTimeMarginal(times, decay, { from }) - logTimeMarginal(times, decay));
      expect(Math.abs(1 - later - share)).toBeLessThan(4 * Math.sqrt((share * (1 - share)) / COPIES));
    }
  });
});

// What a chain on the device saves on corrected edges: it reads only the border's events, and holds the unseen clusters.
import { expect, it, onTestFinished, vi } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { UnseenEvents } from "../../src/parts/exposure/unseen-events.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { runTo, startChain } from "../support/chains.ts";
import { geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const RATES = { eventRate: prior(6), weightShape: 3, weightRate: prior(0.6), backgroundRate: prior(10) };
const square = (side) => Array(2).fill([0, side]);
const HELD = {
  "points with a learned covariance": {
    model: { ...RATES, window: square(1), edgeMargin: 0.4 },
    ...learnedCovariance({ least: 0.03, most: 0.1, dof: 12 }),
  },
  spikes: {
    model: {
      ...{ ...RATES, model: "sequences", window: [[0, 1]], edgeMargin: 1, neurons: 4, types: 2 },
      ...{ typeConcentration: 3, neuronConcentration: 2, backgroundNeuronConcentration: 2 },
      ...{ widthScale: 0.03, widthPseudoCount: 20, offsetPseudoCount: 0.5 },
    },
  },
};

describeOnOneAdapter("corrected edges on the device", (adapter) => {
  const pool = () => gpuPool(adapter.gpu, true, { notes: [], warnings: [] });

  it.each(Object.keys(HELD))("keep the posterior of %s while the unseen clusters are held", async (name) => {
    const held = vi.spyOn(UnseenEvents.prototype, "sweepsHeld").mockReturnValue(6);
    onTestFinished(() => held.mockRestore());
    const settings = { ...HELD[name], fit: { sampler: "parallel" }, replicates: 100, sweeps: 12 };
    expect(gewekeFailures(await geweke({ ...settings, backends: await pool() }))).toEqual([]);
  });

  it("list every event that comes near an edge, and few others", async () => {
    const { cluster, ...points } = simulate({ window: square(5), seed: 2 });
    const settings = { window: square(5), sampler: "parallel", init: "random", warmup: 20 };
    const { chain, state } = await startChain(points, settings, undefined, await pool());
    await runTo(chain, 20);
    const { sweep, model } = chain.parallel;
    const order = { rounds: [], scores: false, reads: { events: true, border: true } };
    const { sizes, events, border } = await sweep.run(order, chain.random);
    state.partition.outline(sizes, 0);
    const centre = new Float64Array(2);
    /** In the event's own standard deviations. */
    const depthOf = (slot) => {
      state.model.locate(slot, centre);
      const law = state.model.gaussianForm.widthLaw;
      return Math.min(...centre.map((x, d) => Math.min(x, 5 - x) / Math.sqrt(law.covarianceOf(slot, d, d))));
    };
    model.loadEvents(border.events, border.slots.length, border.slots);
    const listed = new Map(Array.from(border.slots, (slot) => [slot, depthOf(slot)]));
    model.loadEvents(events, sizes.length);
    expect(listed.size).toBeGreaterThan(20);
    for (const slot of sizes.keys()) {
      if (listed.has(slot)) expect(listed.get(slot)).toBe(depthOf(slot));
      expect(listed.has(slot) ? depthOf(slot) < 9 : depthOf(slot) > 6, `slot ${slot}`).toBe(true);
    }
    chain.dispose();
  });
});

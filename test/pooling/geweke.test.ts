import { describe, expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { GEWEKE_LIMIT, geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const REPLICATES = Number(process.env.GEWEKE_REPLICATES ?? 120);
const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const rates = (volume) => ({
  eventRate: prior(2 / volume),
  weightShape: 3,
  weightRate: prior(1.2),
  backgroundRate: prior(4 / volume),
});
const UNIT = [0, 1];
const POINTS = {
  model: { ...rates(1), window: [UNIT, UNIT] },
  ...learnedCovariance({ least: 0.008, most: 0.06, dof: 12 }),
  conditions: [0, 0, 1],
  replicates: REPLICATES,
  sweeps: 12,
};
const FIT = { repeats: "off", background: "uniform", edges: "correct", edgeMargin: 0.6, covariance: { dof: 12 } };

describe("partial pooling", () => {
  it("keeps the posterior", async () => {
    const scores = await geweke({ ...POINTS, fit: FIT });
    expect(Object.keys(scores)).toEqual(expect.arrayContaining(["widthRatio_1", "backgroundRateSpread"]));
    expect(gewekeFailures(scores)).toEqual([]);
  });

  it("keeps it without conditions, and with patches held out", async () => {
    const fit = { ...FIT, holdOut: { share: 0.3, patch: 0.25 } };
    expect(gewekeFailures(await geweke({ ...POINTS, conditions: [0, 0, 0], fit }))).toEqual([]);
  });

  it("would be seen to fail if a replicate's width took no notice of its clusters", async () => {
    const step = (chain) => {
      chain.state.model.freshLogMarginal = () => 0;
      return chain.step();
    };
    const drifts = Object.values(await geweke({ ...POINTS, fit: FIT, step })).map(({ drift }) => Math.abs(drift));
    expect(Math.max(...drifts)).toBeGreaterThan(GEWEKE_LIMIT);
  });
});

describeOnOneAdapter("partial pooling", (adapter) => {
  it("keeps the posterior on the device", async () => {
    const backends = await gpuPool(adapter.gpu, true, { notes: [], warnings: [] });
    const step = async (chain) => {
      await chain.step();
      expect(chain.isOnDevice).toBe(true);
    };
    expect(gewekeFailures(await geweke({ ...POINTS, fit: { ...FIT, sampler: "parallel" }, backends, step }))).toEqual(
      [],
    );
  });
});

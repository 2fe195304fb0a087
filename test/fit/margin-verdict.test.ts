import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { simulate } from "../../src/problem/simulate.ts";

it("judges the intensity in the window, though most events lie in the margin", async () => {
  const window = [
    [0, 1],
    [0, 1],
  ];
  const covariance = { dof: 50, scale: 0.02 };
  const model = { window, covariance, eventRate: 8, weightShape: 20, weightRate: 1, backgroundRate: 5 };
  const { x, y } = simulate({ ...model, seed: 1 });
  const settings = { edgeMargin: 1, chains: 2, warmup: 60, samples: 60, backend: "cpu", threads: 1 };
  const { summary } = await fit({ x, y }, { ...model, ...settings });
  expect(summary.verdicts.intensity.spread).toBeLessThan(0.15);
});

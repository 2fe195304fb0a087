import { expect, it } from "vitest";
import { compareWithReference, TOLERANCE } from "../../src/backends/check.ts";
import { CpuBackend } from "../../src/backends/cpu/backend.ts";
import { GaussianTiles } from "../../src/backends/cpu/gaussian-tile.ts";
import { ReferenceBackend } from "../../src/backends/reference/backend.ts";
import { Random } from "../../src/math/random.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { OMITTED_SHARE } from "../../src/process/floor.ts";
import { TILE_SIZE } from "../../src/process/point-tree.ts";
import { startChain } from "../support/chains.ts";

it.each([
  [
    "with background",
    {
      window: [
        [0, 2],
        [0, 2],
      ],
    },
  ],
  [
    "without background",
    {
      window: [
        [0, 2],
        [0, 2],
      ],
      backgroundRate: 0,
    },
  ],
  [
    "on the globe",
    {
      geographic: true,
      window: [
        [160, -160],
        [60, 85],
      ],
    },
  ],
  [
    "of thin clusters on the globe",
    {
      geographic: true,
      window: [
        [100, 118],
        [30, 48],
      ],
      covariance: { dof: 1.5, scale: 100 },
    },
  ],
  ["of Omori clusters", { timeShape: "omori", eventRate: 1, backgroundRate: 10, covariance: { dof: 2, scale: 5e-5 } }],
])("leaves out under a millionth of any point's probability %s", async (_, settings) => {
  const { cluster, ...points } = simulate(settings);
  const { backgroundRate, timeShape } = settings;
  const { chain, state, kernel } = await startChain(points, { backgroundRate, timeShape, warmup: 15 });
  while (chain.isWarmingUp) await chain.step();
  drawEvents(state, new Random(1));
  const reference = await new ReferenceBackend().drawParents(state, 1, true);
  // Cutoffs leave the posterior as it is, and take a little from the log-likelihood that is reported.
  const cut = await kernel.backend.drawParents(state, 1, true);
  expect(Math.abs(cut.logIntensity - reference.logIntensity)).toBeLessThan(1e-3 * cluster.length);
  state.cutoffs = undefined;
  const { logIntensity } = await kernel.backend.drawParents(state, 1, true);
  expect(Math.abs(logIntensity - reference.logIntensity)).toBeLessThan(OMITTED_SHARE * cluster.length);

  const { model, partition, logWeights, floor } = state;
  let largestShare = 0;
  let listed = 0;
  for (let point = 0; point < cluster.length; point++) {
    const near = new Set(kernel.backend.eventsNear(Math.floor(point / TILE_SIZE)));
    let share = 0;
    for (let slot = 0; slot < partition.slotCount; slot++) {
      const logFloor = floor.logTotal[point] ?? floor.logTotal[0];
      if (!near.has(slot)) share += Math.exp(logWeights[slot] + model.logLikelihood(slot, point) - logFloor);
    }
    largestShare = Math.max(largestShare, share);
    listed += near.size;
  }
  expect(largestShare).toBeLessThan(OMITTED_SHARE);
  expect(listed / cluster.length).toBeLessThan(partition.slotCount / 3);
});

it.each([
  ["in one dimension", { dimensions: 1, eventRate: 5 }, {}],
  ["in the plane, on an uneven background", { eventRate: 8 }, { background: { type: "piecewise" } }],
  ["with no background", { eventRate: 8, backgroundRate: 0 }, { backgroundRate: 0 }],
  ["on the globe", { geographic: true, eventRate: 8e-6 }, {}],
  ["with Omori clusters", { timeShape: "omori", eventRate: 0.08 }, { timeShape: "omori" }],
  [
    "with Omori clusters on a line",
    { timeShape: "omori", dimensions: 2, eventRate: 0.08 },
    { timeShape: "omori", coords: ["x"] },
  ],
  ["with Omori clusters on the globe", { timeShape: "omori", geographic: true }, { timeShape: "omori" }],
  ["in 7 dimensions", { dimensions: 7, eventRate: 8 }, {}],
  [
    "in 20 dimensions, where terms pass the range of 32 bits",
    { dimensions: 20, eventRate: 5, covariance: { dof: 60, scale: 1e-4 } },
    {},
  ],
])("draws as the reference does, with SIMD and without, %s", async (_, settings, config) => {
  expect(GaussianTiles.open()).not.toBeNull();
  const { cluster: _truth, ...points } = simulate(settings);
  const { chain, state } = await startChain(points, { ...config, warmup: 10 });
  while (chain.isWarmingUp) await chain.step();
  drawEvents(state, new Random(1));
  for (const usesSimd of [true, false]) {
    for (const allowNew of [true, false]) {
      const agreement = await compareWithReference(new CpuBackend(usesSimd), state, 200, allowNew);
      expect(agreement.logIntensityError).toBeLessThan(TOLERANCE.logIntensityError);
      expect(agreement.deviations).toBeLessThan(TOLERANCE.deviations);
    }
  }
});

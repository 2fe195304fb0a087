import { expect, it } from "vitest";
import { ReferenceBackend } from "../../src/backends/reference/backend.ts";
import { Random } from "../../src/math/random.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { OMITTED_SHARE } from "../../src/process/floor.ts";
import { TILE_SIZE } from "../../src/process/point-tree.ts";
import { simulate } from "../../src/run/simulate.ts";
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
])("leaves out under a millionth of any point's probability %s", async (_, settings) => {
  const { cluster, ...points } = simulate(settings);
  const { chain, state, kernel } = await startChain(points, { backgroundRate: settings.backgroundRate, warmup: 15 });
  while (chain.isWarmingUp) await chain.step();
  drawEvents(state, new Random(1));
  const { logIntensity } = await kernel.backend.drawParents(state, 1, true);
  const reference = await new ReferenceBackend().drawParents(state, 1, true);
  expect(Math.abs(logIntensity - reference.logIntensity)).toBeLessThan(OMITTED_SHARE * cluster.length);

  const { model, partition, logWeights, floor } = state;
  let largestShare = 0;
  let listed = 0;
  for (let point = 0; point < cluster.length; point++) {
    const near = new Set(kernel.backend.eventsNear(Math.floor(point / TILE_SIZE)));
    let share = 0;
    for (let slot = 0; slot < partition.slotCount; slot++) {
      if (!near.has(slot)) share += Math.exp(logWeights[slot] + model.logLikelihood(slot, point) - floor.logTotal[0]);
    }
    largestShare = Math.max(largestShare, share);
    listed += near.size;
  }
  expect(largestShare).toBeLessThan(OMITTED_SHARE);
  expect(listed / cluster.length).toBeLessThan(partition.slotCount / 3);
});

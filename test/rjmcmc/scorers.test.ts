import { describe, expect, it } from "vitest";
import { CpuJumpScorer } from "../../src/backends/cpu/jumps.ts";
import { DeviceModel } from "../../src/backends/gpu/device-model.ts";
import { GpuJumpScorer } from "../../src/backends/gpu/jumps.ts";
import { ReferenceJumpScorer } from "../../src/backends/reference/jumps.ts";
import { Random } from "../../src/math/random.ts";
import { EventMap } from "../../src/process/event-map.ts";
import { startChain } from "../support/chains.ts";
import { describeOnAdapters, withLimits } from "../support/gpu.ts";

const UNIT_SQUARE = [
  [0, 1],
  [0, 1],
];

/** A state of the given points, with an event drawn given each list of rows in `anchors`. */
async function stateOf(data, config, anchors) {
  const fixed = { window: UNIT_SQUARE, edges: "ignore", eventRate: 20, weightShape: 9, weightRate: 0.3 };
  const { state, problem } = await startChain(data, { ...fixed, ...config, sampler: "rjmcmc" });
  const random = new Random(1);
  const slots = anchors.map((rows) => {
    const slot = state.partition.open();
    for (const row of rows) state.model.add(slot, problem.dataset.rows.indexOf(row));
    state.drawEvent(slot, 30, random);
    return slot;
  });
  return { state, slots };
}

function sceneOf(state, slots, live, isIndexed, isHeld) {
  const events = new EventMap();
  events.reset(state, isIndexed);
  for (const slot of slots) events.place(state, slot);
  for (const slot of live) events.add(slot);
  return { state, events, isHeld, needsAffinity: true };
}

/** Deaths of the first `deaths` live events, and births of all the others, with the reference's scores. */
function judged({ state, slots }, liveCount, deaths, isHeld = new Uint8Array(state.model.tree.count)) {
  const live = slots.slice(0, liveCount);
  const jumps = [...live.slice(0, deaths), ...slots.slice(liveCount)].map((slot) => ({
    slot,
    isBirth: !live.includes(slot),
  }));
  new ReferenceJumpScorer().score(sceneOf(state, slots, live, false, isHeld), jumps);
  return { state, jumps, createScene: () => sceneOf(state, slots, live, true, isHeld) };
}

async function uniformState(count, scale, eventCount) {
  const random = new Random(2);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: count }, () => random.uniform()));
  const anchors = Array.from({ length: eventCount }, (_, row) => [row]);
  return stateOf({ x, y }, { backgroundRate: 50, covariance: { dof: 6, scale } }, anchors);
}

/** Two clumps, each with an event. The first has two faint events besides. */
async function dominatedCase() {
  const random = new Random(3);
  const x = Array.from({ length: 64 }, (_, i) => (i < 32 ? 0.2 : 0.8) + 0.01 * random.normal());
  const y = x.map(() => 0.5 + 0.01 * random.normal());
  const clump = (first) => Array.from({ length: 32 }, (_, i) => first + i);
  const config = { backgroundRate: 0, covariance: { dof: 6, scale: 5e-4 } };
  const made = await stateOf({ x, y }, config, [clump(0), clump(32), clump(0), clump(0)]);
  // What remains of the first clump's intensity is 1e-11 of it, far below the precision of f32.
  for (const slot of made.slots.slice(2)) made.state.logWeights[slot] -= 25;
  return judged(made, 4, 3);
}

function once(make) {
  let made = null;
  return () => {
    made ??= make();
    return made;
  };
}

const CASES = {
  crowded: once(async () => {
    const isHeld = Uint8Array.from({ length: 1001 }, (_, point) => point % 7 === 0);
    return judged(await uniformState(1001, 0.02, 80), 50, 20, isHeld);
  }),
  million: once(async () => judged(await uniformState(1e6, 0.01, 7), 4, 2)),
  dominated: once(dominatedCase),
};

/** f32 holds each point's term to about 1e-6 of its size. */
function expectScores(scored, expected, precision) {
  for (const [i, jump] of expected.entries()) {
    for (const name of ["logRatio", "logAffinity"]) {
      const tolerance = precision * (10 + Math.abs(jump[name]));
      expect(Math.abs(scored[i][name] - jump[name]), `${name} of jump ${i}: ${jump[name]}`).toBeLessThan(tolerance);
    }
  }
}

/** `use(state, action)` calls `action` with a scorer. */
function scorerSuite(use, precision) {
  const score = async (scorer, scene, jumps) => {
    const scored = jumps.map(({ slot, isBirth }) => ({ slot, isBirth }));
    await scorer.score(scene, scored);
    return scored;
  };

  it.each(["crowded", "million"])("match the reference in the %s case", { timeout: 120_000 }, async (name) => {
    const { state, jumps, createScene } = await CASES[name]();
    await use(state, async (scorer) => expectScores(await score(scorer, createScene(), jumps), jumps, precision));
  });

  it("match the reference for the death of a dominant event with no background", async () => {
    const { state, jumps, createScene } = await CASES.dominated();
    const [dominant, only, faint] = jumps;
    expect(dominant.logRatio / 32).toBeLessThan(-20);
    await use(state, async (scorer) => {
      const scored = await score(scorer, createScene(), jumps);
      expectScores([scored[0], scored[2]], [dominant, faint], precision);
      // No other event reaches the second clump, and the death of its only one is refused either way.
      expect(Math.max(only.logRatio, scored[1].logRatio)).toBeLessThan(-1000);
    });
  });

  it("follow the events as they change", async () => {
    const { state, jumps, createScene } = await CASES.crowded();
    const scene = createScene();
    const changed = [jumps[0], jumps.at(-1)];
    const flip = ({ slot, isBirth }) => (isBirth ? scene.events.add(slot) : scene.events.remove(slot));
    await use(state, async (scorer) => {
      await score(scorer, scene, jumps);
      for (const jump of changed) {
        flip(jump);
        const reverse = { ...jump, isBirth: !jump.isBirth, logRatio: -jump.logRatio };
        expectScores(await score(scorer, scene, [reverse]), [reverse], precision);
        flip(reverse);
      }
      expectScores(await score(scorer, scene, jumps), jumps, precision);
    });
  });
}

describe("the CPU's ratios", () => {
  scorerSuite((_, action) => action(new CpuJumpScorer()), 1e-7);
});

describeOnAdapters("the batched ratios", (adapter) => {
  const use = async (state, action) => {
    const model = new DeviceModel(adapter.gpu, state.model.shader, state.model.tree.count);
    const scorer = new GpuJumpScorer(model);
    const before = adapter.gpu.counters.roundTrips;
    await action(scorer, model);
    // A scorer that had fallen back to the CPU would match too.
    expect(adapter.gpu.counters.roundTrips).toBeGreaterThan(before);
    scorer.dispose();
    model.dispose();
  };
  scorerSuite(use, 1e-5);

  it("are the same when the work is split to fit small limits", async () => {
    const { state, jumps, createScene } = await CASES.crowded();
    const limits = { bindingBytes: 8192, loopSteps: 200, submitSteps: 20_000, workgroupsPerDimension: 5 };
    await withLimits(adapter.gpu, limits, () =>
      use(state, async (scorer, model) => {
        const scored = jumps.map(({ slot, isBirth }) => ({ slot, isBirth }));
        const before = adapter.gpu.counters.roundTrips;
        await scorer.score(createScene(), scored);
        expect(model.chunks.length).toBeGreaterThan(1);
        expect(adapter.gpu.counters.roundTrips - before).toBeGreaterThan(20);
        expectScores(scored, jumps, 1e-5);
      }),
    );
  });

  it("are taken over by the CPU when the device cannot hold the work", async () => {
    const { state, jumps, createScene } = await CASES.crowded();
    const model = new DeviceModel(adapter.gpu, state.model.shader, state.model.tree.count);
    const scorer = new GpuJumpScorer(model);
    const scored = jumps.map(({ slot, isBirth }) => ({ slot, isBirth }));
    await withLimits(adapter.gpu, { loopSteps: 1 }, () => scorer.score(createScene(), scored));
    expectScores(scored, jumps, 1e-7);
    scorer.dispose();
    model.dispose();
  });
});

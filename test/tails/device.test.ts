// Heavy tails and known errors under the parallel sampler, on the device. exact.test.ts has its plain form.
import { expect, it } from "vitest";
import { ParallelSweep } from "../../src/backends/gpu/parallel/sweep.ts";
import { gpuPool } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { TAIL_DOF } from "../../src/models/gaussian/tails/shared.ts";
import { planRounds } from "../../src/moves/parallel/plan.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { expectInvariance } from "../parallel/copies.ts";
import { runTo } from "../support/chains.ts";
import { geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { TAILED_CASES } from "./copies.ts";

const SCALE = Number(process.env.TAILS_SCALE ?? 1);
const SQUARE = Array(2).fill([0, 1]);
const SIZES = { copies: 1500, sweeps: 20 * SCALE };

/** `alter` may change the model's source. */
const onDevice =
  (gpu, alter = (source) => source) =>
  async ({ problem: { definition, dataset }, state }, random) => {
    // The events start as draws from their proposals, and these steps bring them to their posterior.
    for (let round = 0; round < 8; round++) drawEvents(state, random);
    state.partition.rebuild();
    const model = definition.parallel.open(state.model, dataset);
    model.source = alter(model.source);
    const device = await ParallelSweep.open(gpu, model, state, false);
    device.load(random);
    return async () => {
      const order = { rounds: planRounds(state, {}, random), scores: false, reads: { labels: [0, dataset.count] } };
      return (await device.run(order, random)).labels.integers;
    };
  };

describeOnOneAdapter("tails on the device", (adapter) => {
  const pool = () => gpuPool(adapter.gpu, true, { notes: [], warnings: [] });

  it.each(Object.keys(TAILED_CASES))("keep the posterior of %s", async (name) => {
    const moved = await expectInvariance(TAILED_CASES[name], { backend: "cpu" }, onDevice(adapter.gpu), SIZES);
    expect(moved).toBeGreaterThan(0.5);
  });

  it("fail that test if a point's u is drawn with the wrong shape", async () => {
    const open = onDevice(adapter.gpu, (source) => source.replace("offset), DIMENSIONS);", "offset), 1u);"));
    const outcome = expectInvariance(TAILED_CASES["heavy tails"], { backend: "cpu" }, open, SIZES);
    await expect(outcome).rejects.toThrow(/^statistic/);
  });

  it("keep the joint distribution with edges, held-out patches, and the widths and ν learned", async () => {
    const prior = (mean) => ({ shape: 4, rate: 4 / mean });
    const rates = { eventRate: prior(4), weightShape: 3, weightRate: prior(0.4), backgroundRate: prior(6) };
    const { definition, drawShared } = learnedCovariance({ least: 0.01, most: 0.04, dof: 12 });
    const fit = { tails: "heavy", covariance: { dof: 12 }, repeats: "off", background: "uniform" };
    const scores = await geweke({
      replicates: 80 * SCALE,
      sweeps: 12,
      model: { ...rates, window: SQUARE, edgeMargin: 0.5 },
      // The simulation's own margin follows the widths. These events lie exactly where the fit's do.
      simulation: { window: Array(2).fill([-0.5, 1.5]), edges: "ignore" },
      fit: { ...fit, outside: "drop", holdOut: { share: 0.25, patch: 0.1 }, sampler: "parallel" },
      definition,
      backends: await pool(),
      drawShared(random) {
        const { settings, values, logRoom } = drawShared(random);
        const tailDof = TAIL_DOF.least * (TAIL_DOF.most / TAIL_DOF.least) ** random.uniform();
        const head = [tailDof, random.bits(), random.bits(), random.bits(), random.bits(), 0];
        return { settings: { ...settings, tailDof }, values: Float64Array.of(...head, ...values), logRoom };
      },
    });
    expect(scores).toHaveProperty("tailDof");
    expect(gewekeFailures(scores)).toEqual([]);
  });

  it("find ν, and repeat themselves however they are read, saved and restored", async () => {
    const { cluster, ...data } = simulate({ tailDof: 1.5, seed: 3 });
    const lengths = { chains: 1, warmup: 100, samples: 40, thin: 1 };
    const problem = prepareProblem(data, { ...lengths, tails: "heavy", window: SQUARE, background: "uniform" });
    const begin = async () => Chain.start(problem.definition, problem, 0, await pool());
    const whole = await runTo(await begin(), 140);
    let chain = await begin();
    for (const stop of [7, 100, 109]) {
      await runTo(chain, stop - 3);
      const saved = structuredClone((await runTo(chain, stop)).snapshot());
      chain.dispose();
      chain = await Chain.restore(problem.definition, problem, saved, await pool());
    }
    expect((await runTo(chain, 140)).snapshot()).toEqual(whole.snapshot());
    expect(whole.isOnDevice && chain.isOnDevice).toBe(true);
    // A chain starts at 3, and these data fix ν to about a tenth.
    expect(Math.abs(Math.log(whole.trace.tailDof.at(-1) / 1.5))).toBeLessThan(0.4);
    for (const each of [whole, chain]) each.dispose();
  });
});

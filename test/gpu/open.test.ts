import { afterEach, describe, expect, it, vi } from "vitest";
import { setAdapterSource } from "../../src/backends/gpu/adapters.ts";
import { useDawn } from "../../src/backends/gpu/node/dawn.ts";
import { openBackend } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { InputError } from "../../src/data/errors.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { workloadOf } from "../../src/problem/sampler.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { startChain } from "../support/chains.ts";
import { describeOnAdapters, describeOnOneAdapter } from "../support/gpu.ts";
import { PAPER } from "./states.ts";

const LARGE = { pointCount: 1e6, suitsGpu: true };
const { x, y } = simulate(PAPER);
const ON_GPU = { ...PAPER, sampler: "conditional", backend: "gpu" };

async function open(choice, workload = LARGE) {
  const remarks = { notes: [], warnings: [] };
  const pool = await openBackend(choice, workload, remarks);
  await pool.close();
  return { pool, remarks };
}

/** Offers one pretended adapter, and returns a spy on the search for it. */
function offer(info) {
  const device = { limits: {}, lost: new Promise(() => {}), destroy() {}, addEventListener() {} };
  const adapters = vi.fn(async function* () {
    yield { info, limits: {}, requestDevice: async () => device };
  });
  setAdapterSource({ adapters, advice: () => "" });
  return adapters;
}

describe("choosing a backend", () => {
  afterEach(() => {
    vi.unstubAllEnvs();
    useDawn();
  });

  it("auto takes a hardware GPU for large data, and says so", async () => {
    offer({ device: "radeon-rx" });
    const { pool, remarks } = await open("auto");
    expect([pool.name, pool.adapter]).toEqual(["gpu", "radeon rx"]);
    expect(remarks.notes).toEqual(["Backend: gpu, on radeon rx."]);
  });

  it.each([{ pointCount: 5000 }, { suitsGpu: false }])("auto does not even look for one given %o", async (change) => {
    const adapters = offer({ device: "radeon-rx" });
    expect((await open("auto", { ...LARGE, ...change })).pool.name).toBe("cpu");
    expect(adapters).not.toHaveBeenCalled();
  });

  it("auto takes a GPU only for a sweep that stays on it", async () => {
    offer({ device: "radeon-rx" });
    const chosen = async (settings) => {
      const workload = workloadOf(prepareProblem({ x, y }, settings));
      return (await open("auto", { ...workload, pointCount: 1e6 })).pool.name;
    };
    for (const settings of [{}, { sampler: "parallel" }, { covariance: { type: "isotropic" } }])
      expect(await chosen(settings)).toBe("gpu");
    const others = [{ sampler: "conditional" }, { sampler: "rjmcmc" }];
    for (const settings of others) expect(await chosen(settings)).toBe("cpu");
  });

  it("holds only software, and adapters that may be software, to llvmpipe's limit on loops", async () => {
    const stepsOn = async (info) => {
      offer(info);
      return (await open("gpu")).pool.gpu.limits.loopSteps;
    };
    for (const info of [{ device: "llvmpipe-llvm-15" }, { vendor: "", architecture: "" }])
      expect(await stepsOn(info)).toBeLessThan(65_535);
    expect(await stepsOn({ device: "radeon-rx" })).toBeGreaterThan(2048 * 12 * 40);
  });

  it("auto passes over software that calls itself hardware", async () => {
    offer({ device: "llvmpipe-llvm-15", isFallbackAdapter: false });
    const { pool, remarks } = await open("auto");
    expect(pool.name).toBe("cpu");
    expect(remarks).toEqual({ notes: ["Backend: cpu (no hardware GPU was found)."], warnings: [] });
  });

  it("a model without a shader is refused by gpu, and runs on the CPU under auto", async () => {
    offer({ device: "radeon-rx" });
    const model = { tree: { count: 1e6 } };
    await expect((await open("gpu")).pool.create(model)).rejects.toThrow(/no shader.*--backend cpu/);
    const { pool } = await open("auto");
    await pool.create(model);
    expect([pool.name, pool.adapter]).toEqual(["cpu", null]);
  });

  it("gpu without an adapter says what to install", async () => {
    vi.stubEnv("NEYMAN_ADAPTER", "none");
    await expect(open("gpu")).rejects.toThrow(InputError);
    await expect(open("gpu")).rejects.toThrow(/apt install libegl1/);
  });

  it("a misspelt adapter is refused", async () => {
    vi.stubEnv("NEYMAN_ADAPTER", "lvmpipe");
    await expect(open("gpu")).rejects.toThrow(/must be one of: hardware, llvmpipe/);
    await expect(open("gpu", { ...LARGE, adapter: "voodoo" })).rejects.toThrow(/names no adapter.*llvmpipe/);
  });
});

async function labelsAfter(chain, sweeps) {
  for (let sweep = 0; sweep < sweeps; sweep++) await chain.step();
  const { labels, pointCount } = chain.state.partition;
  return labels.slice(0, pointCount);
}

describeOnAdapters("a device", () => {
  it("gives chains that interleave the draws that they make alone", async () => {
    const { problem, backends } = await startChain({ x, y }, ON_GPU);
    const run = async (index) => labelsAfter(await Chain.start(problem.definition, problem, index, backends), 15);
    const apart = [await run(0), await run(1), await run(2)];
    expect(await Promise.all([0, 1, 2].map(run))).toEqual(apart);
    expect(apart[0]).not.toEqual(apart[1]);
    expect(backends.gpu.counters.roundTrips).toBe(6 * 15);
    await backends.close();
  });

  it.each(["before the first sweep", "between sweeps", "during a sweep"])(
    "that is lost %s hands over to the CPU with one warning",
    async (moment) => {
      const { problem, backends, chain } = await startChain({ x, y }, ON_GPU);
      if (moment !== "before the first sweep") await labelsAfter(chain, 5);
      const onCpu = await Chain.restore(problem.definition, problem, chain.snapshot(), (await open("cpu")).pool);
      const lose = () => backends.gpu.device.destroy();
      if (moment !== "during a sweep") lose();
      const labels = labelsAfter(chain, 5);
      if (moment === "during a sweep") lose();
      expect(await labels).toEqual(await labelsAfter(onCpu, 5));
      expect(problem.remarks.warnings).toEqual([expect.stringMatching(/device was lost.*continued on the CPU/)]);
      chain.dispose();
      await backends.close();
    },
  );
});

describeOnOneAdapter("a device", () => {
  it("that cannot hold the events hands over to the CPU", async () => {
    const { problem, backends, chain } = await startChain({ x, y }, { ...ON_GPU, init: "random" });
    backends.gpu.limits.bindingBytes = 512;
    await labelsAfter(chain, 20);
    expect(problem.remarks.warnings).toEqual([expect.stringMatching(/"events" needs \d+ records/)]);
    await backends.close();
  });

  it("reports a faulty shader rather than falling back", async () => {
    const { backends, state } = await startChain({ x, y }, ON_GPU);
    const shader = { ...state.model.shader, source: state.model.shader.source.replace("-> f32", "-> u32") };
    const backend = await backends.create({ shader, tree: state.model.tree });
    await expect(backend.drawParents(state, 1, true)).rejects.toThrow(/u32/);
    await backends.close();
  });
});

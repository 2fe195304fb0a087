// Each way in which a chain leaves the device, and what the fit then does.
import { expect, it, onTestFinished, vi } from "vitest";
import { Settings } from "../../src/backends/gpu/parallel/settings.ts";
import { gpuPool, hostPool, openBackend } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { fit } from "../../src/fit/fit.ts";
import { LiveChain } from "../../src/fit/live.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { runTo } from "../support/chains.ts";
import { describeOnOneAdapter, watchDevices, withLimits } from "../support/gpu.ts";

const SQUARE = [
  [0, 2],
  [0, 2],
];
const { cluster: _, ...POINTS } = simulate({ window: SQUARE, seed: 3 });
const LENGTHS = { chains: 1, warmup: 40, samples: 60, thin: 1, sampler: "parallel" };

/** One oblique cluster, `aspect` times as long as it is thick, under a prior that allows that. */
function needle(aspect) {
  const random = new Random(4);
  const along = Array.from({ length: 200 }, () => 0.5 + 0.05 * random.normal());
  const data = { x: along, y: along.map((value) => value + (0.1 / aspect) * random.normal()) };
  return [data, { window: SQUARE, edges: "ignore", covariance: { dof: 2, scale: (0.1 / aspect) ** 2 } }];
}

function around(count, width) {
  const random = new Random(4);
  const [x, y] = [0, 1].map(() => Array.from({ length: count }, () => 1 + width * random.normal()));
  return { x, y };
}

/** Replaces a method of the sweep's settings for one test. `change` gets the usual one, bound, and the arguments. */
function tamper(method, change) {
  const usual = Settings.prototype[method];
  const spy = vi.spyOn(Settings.prototype, method).mockImplementation(function (...parts) {
    return change(usual.bind(this), ...parts);
  });
  onTestFinished(() => spy.mockRestore());
}

/** For each cause, in the words of its warning: the data, settings, starting label of each point, and any preparation. */
const CAUSES = {
  "too narrow for its coordinates": { data: around(50, 1e-10), covariance: { dof: 9, scale: 1e-19 } },
  "too wide for its sums": { data: around(200, 0.2), covariance: { dof: 2, scale: 1e-14 }, labelOf: () => 0 },
  "too many clusters overlap": {
    data: around(4500, 0.01),
    covariance: { dof: 50, scale: 50 },
    backgroundRate: 0,
    splitMergeMoves: 0,
    raiseMoves: 0,
    labelOf: (point) => point,
  },
  "the localisation error is too small": { data: POINTS, repeats: "on", sources: { error: 1e-9 } },
  "a binding holds": { data: POINTS, limits: { bindingBytes: 2 ** 15 } },
  // No data reach these two within a test's time.
  "more clusters than it can hold": {
    data: POINTS,
    prepare: () => tamper("packParameters", (usual, ...parts) => ({ ...usual(...parts), births: 2 ** 23 })),
  },
  "ran out of room for clusters": {
    data: POINTS,
    prepare: () =>
      tamper("set", (usual, field, ...values) => usual(field, ...(field === "slotCapacity" ? [2] : values))),
  },
};

describeOnOneAdapter("a chain on the device", (adapter) => {
  const poolOf = (isRequired, remarks) => gpuPool(adapter.gpu, isRequired, remarks);
  const begin = (problem, pool) => Chain.start(problem.definition, problem, 0, pool);

  it.each(Object.keys(CAUSES))("goes on as one of the CPU would, and warns: %s", async (cause) => {
    const { data, labelOf = () => -1, limits = {}, prepare, ...settings } = CAUSES[cause];
    const rates = { eventRate: 20, backgroundRate: 200, weightShape: 9, weightRate: 0.3 };
    const fixed = { ...rates, window: SQUARE, edges: "ignore", repeats: "off", init: "random", warmup: 0 };
    const problem = prepareProblem(data, { ...LENGTHS, ...fixed, ...settings });
    const remarks = { notes: [], warnings: [] };
    const chain = await begin(problem, await poolOf(true, remarks));
    chain.state.partition.load(problem.dataset.rows.map(labelOf));
    const onCpu = await Chain.restore(problem.definition, problem, chain.snapshot(), hostPool("cpu"));
    prepare?.();
    await withLimits(adapter.gpu, limits, () => runTo(chain, 1));
    expect(remarks.warnings).toEqual([expect.stringMatching(new RegExp(`${cause}.*continued on the CPU`))]);
    expect([chain.isOnDevice, chain.hasLeftGpu]).toEqual([false, true]);
    expect(chain.snapshot()).toEqual((await runTo(onCpu, 1)).snapshot());
  });

  it.each([
    [300, []],
    [30_000, [expect.stringMatching(/too long and thin[\s\S]*continued on the CPU/)]],
  ])("keeps a cluster %d times as long as it is thick only if f32 can tell its thickness", async (aspect, warnings) => {
    const [data, settings] = needle(aspect);
    const remarks = { notes: [], warnings: [] };
    const chain = await begin(prepareProblem(data, { ...LENGTHS, ...settings }), await poolOf(true, remarks));
    await runTo(chain, 60);
    expect(remarks.warnings).toEqual(warnings);
    expect(chain.isOnDevice).toBe(warnings.length === 0);
    chain.dispose();
  });

  it("leaves once a molecule has more rows than an invocation may go through, and goes on growing it", async () => {
    const settings = { repeats: "on", sources: { error: 0.01 }, window: SQUARE, edges: "ignore", init: "random" };
    const rates = { eventRate: 1e-100, weightShape: 9, weightRate: 0.3, backgroundRate: 0.25, raiseMoves: 0 };
    const remarks = { notes: [], warnings: [] };
    const problem = prepareProblem(around(300, 0.01), { ...LENGTHS, ...settings, ...rates });
    const chain = await begin(problem, await poolOf(true, remarks));
    chain.state.partition.load(problem.dataset.rows.map(() => -1));
    await withLimits(adapter.gpu, { loopSteps: 1600 }, () => runTo(chain, 100));
    expect(remarks.warnings).toEqual([expect.stringMatching(/a molecule has over 100 rows.*continued on the CPU/)]);
    expect(Math.max(...chain.state.sources.parts.grouping.sizes)).toBeGreaterThan(200);
  });

  it.each([true, false])("meets a shader that does not compile (required: %s)", async (isRequired) => {
    const remarks = { notes: [], warnings: [] };
    const problem = prepareProblem(POINTS, LENGTHS);
    const { parallel } = problem.definition;
    const open = (...parts) => Object.assign(parallel.open(...parts), { source: "fn broken( {" });
    const faulty = { ...problem, definition: { ...problem.definition, parallel: { ...parallel, open } } };
    const running = begin(faulty, await poolOf(isRequired, remarks)).then((chain) => runTo(chain, 100));
    if (isRequired) return expect(running).rejects.toThrow(/cannot run on.*did not compile[\s\S]*--backend cpu/);
    expect((await running).record().trace.clusters).toHaveLength(60);
    expect(remarks.warnings).toEqual([expect.stringMatching(/did not compile[\s\S]*continued on the CPU/)]);
  });

  it.each([20, 70])("goes on from its last reading if the device is lost at sweep %d", async (sweep) => {
    const problem = prepareProblem(POINTS, LENGTHS);
    const pool = await openBackend("gpu", { pointCount: 0, suitsGpu: true }, problem.remarks);
    const chain = await runTo(await begin(problem, pool), sweep - 10);
    const onCpu = await Chain.restore(problem.definition, problem, chain.snapshot(), hostPool("cpu"));
    while (chain.sweeps < sweep) await chain.step();
    pool.gpu.device.destroy();
    expect((await runTo(chain, 100)).snapshot()).toEqual((await runTo(onCpu, 100)).snapshot());
    expect(problem.remarks.warnings).toContainEqual(expect.stringMatching(/device was lost.*continued on the CPU/));
    await pool.close();
  });

  it("leaves a device that refuses a command, if the fit did not ask for one", async () => {
    const problem = prepareProblem(POINTS, { ...LENGTHS, init: "random" });
    const { gpu } = await openBackend("gpu", { pointCount: 0, suitsGpu: true }, problem.remarks);
    onTestFinished(() => gpu.close());
    const chain = await runTo(await begin(problem, await gpuPool(gpu, false, problem.remarks)), 3);
    gpu.device.createBuffer({ size: 4, usage: 0 });
    await runTo(chain, 6);
    expect([chain.sweeps, chain.hasLeftGpu]).toEqual([6, true]);
    expect(problem.remarks.warnings).toContainEqual(expect.stringMatching(/usage[\s\S]*continued on the CPU/i));
  });

  it.each([
    ["auto", "warm-up", 30],
    ["auto", "its last sweep", 120],
    ["conditional", "warm-up", 30],
  ])("under %s makes a whole fit of cpu if the device is lost in %s", async (sampler, _, moment) => {
    const gpus = watchDevices();
    const onProgress = ({ sweeps }) => sweeps === moment && gpus[0].device.destroy();
    const settings = { chains: 3, warmup: 20, samples: 20, thin: 1, sampler, backend: "gpu", init: "random" };
    const { summary, trace } = await fit(POINTS, settings, { onProgress });
    expect(summary).toMatchObject({ backend: "cpu", adapter: null, sampler: "conditional" });
    expect(summary.warnings).toContainEqual(expect.stringContaining(`${gpus[0].name}, could not go on`));
    expect(trace.clusters).toHaveLength(60);
  });

  it("makes up for lost sweeps when it runs live", async () => {
    const gpus = watchDevices();
    const live = new LiveChain(POINTS, { backend: "gpu", warmup: 5, samples: 5, thin: 1 });
    await live.start({ search: false });
    for (let sweep = 0; sweep < 10; sweep++) await live.step({ read: false });
    gpus[0].device.destroy();
    await live.read();
    expect(live.result().trace.clusters).toHaveLength(5);
    expect(live.result().summary).toMatchObject({ backend: "cpu", adapter: null, sampler: "parallel" });
    await live.close();
  });
});

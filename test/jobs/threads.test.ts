// The worker exists only once built, so these tests use the built library.
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { inLanes } from "../../src/fit/chains.ts";
import { fit as fitFromSource } from "../../src/fit/fit.ts";
import { gaussian } from "../../src/models/gaussian/index.ts";
import { built } from "../support/cli.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const { fit, simulate } = await import(join(built, "node.js"));
const data = simulate({
  window: [
    [0, 3],
    [0, 3],
  ],
});
const LONG = { chains: 3, warmup: 30, samples: 20, saveDraws: true };

function watchWorkers() {
  const workers = [];
  const add = (worker) => workers.push(worker);
  process.on("worker", add);
  onTestFinished(() => void process.off("worker", add));
  return workers;
}

function watchProcesses() {
  const children = [];
  const add = ({ process }) => children.push(process);
  subscribe("child_process", add);
  onTestFinished(() => void unsubscribe("child_process", add));
  return children;
}

it("gives the same draws on one thread and on two, which share the data", async () => {
  const workers = watchWorkers();
  const alone = await fit(data, { ...LONG, threads: 1 });
  expect(workers).toHaveLength(0);
  const steps = [];
  const threaded = await fit(data, { ...LONG, threads: 2 }, { onProgress: ({ sweeps }) => steps.push(sweeps) });
  expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
  expect(threaded.problem.dataset.positions.buffer).toBeInstanceOf(SharedArrayBuffer);
  for (const key of ["trace", "points", "events", "wholeDraws"]) expect(threaded[key], key).toEqual(alone[key]);
  expect(Array.from(threaded.draws(), ({ labels }) => labels.join())).toEqual(
    Array.from(alone.draws(), ({ labels }) => labels.join()),
  );
  expect(steps).toEqual(steps.toSorted((a, b) => a - b));
  expect(steps.at(-1)).toBe(150);
});

it("starts no thread for a small fit, or for a model of the user's own", async () => {
  const workers = watchWorkers();
  await fit(simulate(), { chains: 2, warmup: 5, samples: 5, threads: 2 });
  const stop = new AbortController();
  const options = { model: { ...gaussian }, signal: stop.signal, onProgress: () => stop.abort(new Error("enough")) };
  await expect(fit(data, { ...LONG, threads: 2 }, options)).rejects.toThrow("enough");
  expect(workers).toHaveLength(0);
});

it("ends its threads on an abort, and rejects with the reason", async () => {
  const workers = watchWorkers();
  const stop = new AbortController();
  const options = { signal: stop.signal, onProgress: () => stop.abort(new Error("enough")) };
  await expect(fit(data, { samples: 100_000, threads: 2 }, options)).rejects.toThrow("enough");
  expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
});

it("stops the other lanes when one fails, and throws that failure", async () => {
  const started = [];
  const run = async (item, _, signal) => {
    started.push(item);
    if (item === 1) throw new Error("first cause");
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    signal.throwIfAborted();
  };
  await expect(inLanes([0, 1, 2], 2, undefined, run)).rejects.toThrow("first cause");
  expect(started).toEqual([0, 1]);
});

describeOnOneAdapter("chains that share a device", () => {
  it("take turns, and draw what each would draw alone", async () => {
    const config = { backend: "gpu", warmup: 10, samples: 10 };
    const phases = [];
    const both = await fitFromSource(
      simulate(),
      { ...config, chains: 2 },
      { onProgress: ({ phase }) => phases.push(phase) },
    );
    const alone = await fitFromSource(simulate(), { ...config, chains: 1 });
    expect(both.trace.logLikelihood.slice(0, 10)).toEqual(alone.trace.logLikelihood);
    // One after the other, the first chain would be sampling from the eleventh sweep on.
    expect(phases.indexOf("sampling")).toBeGreaterThan(10);
  });

  it("have a process each if threads are asked for, with the same draws", async () => {
    const children = watchProcesses();
    const alone = await fit(data, { ...LONG, backend: "gpu" });
    expect(children).toHaveLength(0);
    const apart = await fit(data, { ...LONG, backend: "gpu", threads: 2 });
    expect(children.map(({ killed }) => killed)).toEqual([true, true]);
    expect(apart.summary).toMatchObject({ backend: "gpu", adapter: alone.summary.adapter, sampler: "parallel" });
    expect(apart.summary.notes).toEqual(alone.summary.notes);
    for (const key of ["trace", "points", "events", "wholeDraws"]) expect(apart[key], key).toEqual(alone[key]);
  });

  it("end their processes on an abort, and report one that dies", async () => {
    const children = watchProcesses();
    const endless = { samples: 100_000, threads: 2, backend: "gpu" };
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort(new Error("enough")) };
    await expect(fit(data, endless, options)).rejects.toThrow("enough");
    await expect(fit(data, endless, { onProgress: () => children[2].kill("SIGKILL") })).rejects.toThrow("SIGKILL");
    expect(children.map(({ killed }) => killed)).toEqual([true, true, true, true]);
  });

  it("take it as an abort if its signal ends processes that are still starting", async () => {
    const children = watchProcesses();
    const stop = new AbortController();
    const running = fit(data, { ...LONG, threads: 2, backend: "gpu" }, { signal: stop.signal });
    await expect.poll(() => children.length, { interval: 1, timeout: 60_000 }).toBe(2);
    for (const child of children) child.kill("SIGINT");
    children[0].once("exit", () => stop.abort(new Error("enough")));
    await expect(running).rejects.toThrow("enough");
  });

  it("go on with a thread each when they have to leave it", async () => {
    const workers = watchWorkers();
    const tooNarrow = { ...LONG, init: "random", covariance: { dof: 9, scale: 1e-19 }, backend: "gpu" };
    const left = await fit(data, { ...tooNarrow, threads: 2 });
    expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
    expect(left.summary).toMatchObject({ backend: "cpu", adapter: null, sampler: "conditional" });
    expect(left.summary.warnings).toContainEqual(expect.stringMatching(/too narrow.*continued on the CPU/));
    expect(left.trace).toEqual((await fit(data, { ...tooNarrow, threads: 1 })).trace);
  });
});

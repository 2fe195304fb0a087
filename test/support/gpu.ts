// Runs a suite on each software adapter. The two are independent compilers, so a shader that passes both is portable.
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, vi } from "vitest";
import { compareWithReference, TOLERANCE } from "../../src/backends/check.ts";
import { openGpu } from "../../src/backends/gpu/adapters.ts";
import { GpuBackend } from "../../src/backends/gpu/backend.ts";
import { Gpu } from "../../src/backends/gpu/device.ts";
import { ADAPTER_VARIABLE, useDawn } from "../../src/backends/gpu/node/dawn.ts";
import { NO_ADAPTER } from "./gpu-reporter.js";

useDawn();

/** Setting NEYMAN_ADAPTER, say to `hardware`, runs the suites on that adapter alone. */
const forced = process.env[ADAPTER_VARIABLE];
const KINDS = forced && forced !== "none" ? [forced] : ["llvmpipe", "swiftshader"];

/**
 * Inside `suite(adapter)`, the backend "gpu" means that adapter, in child processes too, and `adapter.gpu` is a device
 * on it for the tests to share. Without the adapter the tests are skipped, or fail if CI is set.
 */
export function describeOnAdapters(title, suite, kinds = KINDS) {
  for (const kind of kinds) {
    describe(`${title} on ${kind}`, () => {
      const adapter = { kind, gpu: undefined };
      beforeAll(async () => {
        if (forced === "none") return;
        process.env[ADAPTER_VARIABLE] = kind;
        adapter.gpu = await openGpu();
      });
      beforeEach((context) => {
        if (adapter.gpu) return;
        if (process.env.CI) throw new Error(`CI is set, so a GPU test may not be skipped, but ${kind} was not found.`);
        context.skip(NO_ADAPTER);
      });
      afterAll(() => {
        adapter.gpu?.close();
        process.env[ADAPTER_VARIABLE] = forced ?? "";
      });
      suite(adapter);
    });
  }
}

/** For tests whose outcome does not depend on the shader compiler. */
export function describeOnOneAdapter(title, suite) {
  describeOnAdapters(title, suite, KINDS.slice(0, 1));
}

/** The devices that do any work from now until the test ends. */
export function watchDevices() {
  const gpus = [];
  const { submit } = Gpu.prototype;
  const spy = vi.spyOn(Gpu.prototype, "submit").mockImplementation(function () {
    if (!gpus.includes(this)) gpus.push(this);
    submit.call(this);
  });
  onTestFinished(() => spy.mockRestore());
  return gpus;
}

/** Runs `action` with some of a device's limits lowered. */
export async function withLimits(gpu, limits, action) {
  const usual = { ...gpu.limits };
  Object.assign(gpu.limits, limits);
  try {
    return await action();
  } finally {
    Object.assign(gpu.limits, usual);
  }
}

/** Expects the reference's log intensity and choice frequencies, for a state on which `drawEvents` has been called. */
export async function expectKernelMatches(gpu, state, { repeats = 200, allowNew = true } = {}) {
  const backend = new GpuBackend(gpu, state.model.shader, state.model.tree.count);
  try {
    const agreement = await compareWithReference(backend, state, repeats, allowNew);
    expect(agreement.logIntensityError).toBeLessThan(TOLERANCE.logIntensityError);
    expect(agreement.deviations).toBeLessThan(TOLERANCE.deviations);
    return agreement;
  } finally {
    backend.dispose();
  }
}

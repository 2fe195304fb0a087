// Ends a test run by saying which tests were skipped and why, and how to enable those of the GPU.

/** The note on a test that was skipped for want of an adapter. */
export const NO_ADAPTER = "no WebGPU adapter";

const ADAPTER_ADVICE =
  "GPU tests need the software adapters llvmpipe and SwiftShader.\n" +
  "On Debian: apt install libegl1 libegl-dev libegl-mesa0 libgles2 libgl1-mesa-dri chromium\n" +
  "To run them on a hardware GPU: NEYMAN_ADAPTER=hardware npm test";

export class GpuSkipReporter {
  onTestRunEnd(modules) {
    const counts = new Map();
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        const reason = test.result().note ?? `in ${module.relativeModuleId}`;
        counts.set(reason, (counts.get(reason) ?? 0) + 1);
      }
    }
    if (counts.size === 0) return;
    const lines = [...counts].map(([reason, count]) => `Skipped ${count} ${count === 1 ? "test" : "tests"}: ${reason}`);
    console.log(`${[...lines, ...(counts.has(NO_ADAPTER) ? [ADAPTER_ADVICE] : [])].join("\n")}\n`);
  }
}

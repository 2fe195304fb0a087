// Ends a test run by saying how many GPU tests were skipped, and how to enable them.

/** The note on a test that was skipped for want of an adapter. */
export const NO_ADAPTER = "no WebGPU adapter";

export class GpuSkipReporter {
  onTestRunEnd(modules) {
    const skipped = modules
      .flatMap((module) => [...module.children.allTests("skipped")])
      .filter((test) => test.result().note === NO_ADAPTER);
    if (skipped.length === 0) return;
    console.log(
      `Skipped ${skipped.length} GPU tests, which need the software adapters llvmpipe and SwiftShader.\n` +
        "On Debian: apt install libegl1 libegl-mesa0 libgles2 libgl1-mesa-dri chromium\n" +
        "To run them on a hardware GPU: NEYMAN_ADAPTER=hardware npm test\n",
    );
  }
}

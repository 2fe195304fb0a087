import { it } from "vitest";
import { CASES, expectEnumerated } from "../rjmcmc/cases.ts";
import { expectSharedCase } from "../support/chains.ts";
import { describeOnAdapters, describeOnOneAdapter } from "../support/gpu.ts";

const settings = { sampler: "conditional", backend: "gpu" };
/** Without the cluster moves, every change of the partition comes from the device's draws. */
const alone = { ...settings, splitMergeMoves: 0, raiseMoves: 0 };

describeOnAdapters("the conditional sweep alone", ({ kind }) => {
  // A round trip to SwiftShader takes several times as long, so it gets one case.
  const names = kind === "swiftshader" ? ["with background"] : ["with background", "without background"];
  it.each(names)("matches the enumerated posterior %s", async (name) => {
    await expectEnumerated(CASES[name], alone, 8000);
  });
});

describeOnOneAdapter("the conditional sampler", () => {
  for (const name of ["gaussian-2d", "gaussian-2d-background", "gaussian-3d-learned-rates", "dirichlet-process"]) {
    it(`matches ${name}`, async (context) => {
      await expectSharedCase(context, name, settings);
    });
  }
});

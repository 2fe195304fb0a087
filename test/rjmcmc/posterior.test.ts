import { describe, expect, it } from "vitest";
import { fit, simulate } from "../../src/index.ts";
import { expectSharedCase } from "../support/chains.ts";
import { CASES, expectEnumerated } from "./cases.ts";

describe.each(Object.keys(CASES))("the enumerated posterior %s", (name) => {
  for (const births of ["prior", "data"]) {
    it(`is matched by ${births} births, one at a time`, async () => {
      await expectEnumerated(CASES[name], { births, batchSize: 1 }, 40_000);
    });

    it(`is matched by ${births} births in full batches of 256`, async () => {
      await expectEnumerated(CASES[name], { births, batchSize: 256, birthDeathMoves: 256 }, 1500, 0.04);
    });
  }

  it("is matched in short batches on the reference backend", async () => {
    await expectEnumerated(CASES[name], { backend: "reference", batchSize: 4 }, 12_000);
  });
});

describe.each(["gaussian-2d", "gaussian-2d-background", "gaussian-3d-learned-rates"])("%s", (name) => {
  it.for([1, 256])("is matched on the CPU at batch size %i", async (batchSize, context) => {
    await expectSharedCase(context, name, { sampler: "rjmcmc", backend: "cpu", batchSize });
  });
});

describe("rjmcmc", () => {
  const data = simulate({ seed: 1 });

  it("refuses a Dirichlet process", async () => {
    await expect(fit(data, { sampler: "rjmcmc", prior: "dirichlet-process" })).rejects.toThrow(/infinitely many/);
  });

  it("refuses more empty events than it can hold", async () => {
    const config = { sampler: "rjmcmc", eventRate: 1e12, weightShape: 1, weightRate: 1 };
    await expect(fit(data, config)).rejects.toThrow(/events without offspring/);
  });
});

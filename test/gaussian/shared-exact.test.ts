import { describe, it } from "vitest";
import { expectSharedCase } from "../support/chains.ts";

describe.each(["gaussian-2d", "gaussian-2d-background", "gaussian-3d-learned-rates", "dirichlet-process"])(
  "%s",
  (name) => {
    for (const sampler of ["collapsed", "conditional"]) {
      for (const backend of ["reference", "cpu"]) {
        it(`is matched by ${sampler} on ${backend}`, async (context) => {
          await expectSharedCase(context, name, { sampler, backend });
        });
      }
    }
  },
);

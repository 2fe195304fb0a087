// The WGSL of every variant of the sweep that stays on the device.
import { parallelSource } from "../../src/backends/gpu/parallel/source.ts";
import { startChain } from "../support/chains.ts";
import { TAILED_CASES } from "../tails/copies.ts";
import { CASES } from "./copies.ts";

const MOLECULES = Object.fromEntries(
  ["a line", "a plane", "a volume"].map((name, index) => {
    const { rows, config } = CASES[name];
    const blinking = (copy) => rows(copy).map((row, frame) => ({ ...row, ...(index > 0 && { frame }) }));
    return [
      `molecules in ${name}`,
      { rows: blinking, config: () => ({ ...config(1), sources: { kind: "molecules" } }) },
    ];
  }),
);

const { aftershocks } = CASES;
const TAILED = {
  ...TAILED_CASES,
  "aftershocks with heavy tails": { ...aftershocks, config: () => ({ ...aftershocks.config(1), tails: "heavy" }) },
};

const EITHER_SHAPE = {
  "round or elliptic clusters": {
    rows: CASES["a plane"].rows,
    config: () => ({ ...CASES["a plane"].config(1), covariance: { type: "auto" } }),
  },
};

export async function parallelSources() {
  const sources = {};
  for (const [index, [name, { rows, config }]] of Object.entries({
    ...CASES,
    ...MOLECULES,
    ...TAILED,
    ...EITHER_SHAPE,
  }).entries()) {
    const { state, problem } = await startChain(rows(0), { concentration: undefined, ...config(1), init: "random" });
    const { parallel } = problem.definition;
    const field = index % 2 === 0 ? undefined : { isSmooth: index % 4 === 1, strides: [1, 5] };
    sources[name] = parallelSource(parallel.open(state.model, problem.dataset), {
      field,
      imputes: index % 3 === 0,
      emission: state.emission.parallel,
      hasPatterns: index % 4 === 1,
      locals: index % 4 === 1 ? 3 : 0,
      hasHeads: index % 4 === 2,
      mostMembers: 100,
    });
  }
  return sources;
}

import { type Config, fit, simulate } from "../../src/node.ts";
import { type Contrast, contrastsIn } from "../../src/results/contrasts.ts";
import * as option from "../support/options.ts";
import { startTable } from "../support/output.ts";
import { unitWindow } from "../support/paper-setup.ts";
import { definePart } from "../support/part.ts";

const TRUTH = { eventRate: 1, meanWeight: 1, width: 2, backgroundRate: 1 };
const REGION: Config = { window: unitWindow(2), edges: "correct" };
const PROCESS: Config = {
  ...{ eventRate: 8, weightShape: 10, weightRate: 10 / 15, backgroundRate: 40 },
  covariance: { dof: 30, scale: 29 * 0.01 ** 2 },
  study: { replicates: 5, spread: 0.25, conditions: { control: {}, treated: TRUTH } },
};
const RUN: Config = { replicate: "replicate", condition: "condition", chains: 1, warmup: 100, samples: 400 };
const FIRST_SEED = 1001;

export default definePart({
  about:
    "Two conditions of five cells that vary by 25%: how often the ratios' intervals cover, and find a doubled width",
  options: { seeds: option.seeds(100) },
  async run({ seeds }) {
    const contrasts: Contrast[] = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + seeds; seed++) {
      const { cluster: _, ...data } = simulate({ ...PROCESS, ...REGION, seed });
      contrasts.push(...contrastsIn((await fit(data, { ...REGION, ...RUN, backend: "cpu", seed })).tables.contrasts));
    }
    const row = startTable(`${seeds} studies`, ["quantity", "true ratio", "covered", "called different"]);
    for (const [quantity, truth] of Object.entries(TRUTH)) {
      const own = contrasts.filter((contrast) => contrast.quantity === quantity);
      const covering = (ratio: number): number =>
        own.filter(({ ratio_q05, ratio_q95 }) => ratio_q05 <= ratio && ratio <= ratio_q95).length;
      row(quantity, truth, covering(truth), own.length - covering(1));
    }
  },
});

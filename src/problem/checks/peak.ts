/** Says so if the covariates' effects press against the limit on how uneven they may make the intensity. */
import { exposureOf, meanExposure, mostLevel } from "../../process/maps/exposure.ts";
import type { Check } from "./check.ts";

/** The last so many draws of each chain are looked at, and this share of the limit is near it. */
const NEAR = { draws: 10, share: 0.7 };

export const checkPeak: Check = ({ dataset }, { draws }) => {
  const exposure = exposureOf(dataset);
  if (!exposure) return undefined;
  const most = mostLevel(exposure.plan, dataset.count);
  const last = draws.flatMap((chain) => chain.slice(-NEAR.draws));
  const near = last.filter(({ effects }) => {
    exposure.load(effects);
    return exposure.level > NEAR.share * most;
  });
  if (exposure.plan.terms.length === 0 || near.length <= last.length / NEAR.draws) return undefined;
  const text =
    `The effects were held back where the highest intensity is ${Math.round(most / meanExposure(exposure.plan))} times the mean, ` +
    "so they may be larger than reported. Take the logarithm of a skewed covariate, or use larger cells.";
  return { name: "size of effects", passed: false, text };
};

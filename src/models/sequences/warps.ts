/** The grid of time warps. A warp ω turns an offset b and a width σ into ω b and |ω| σ. */
import { logSumExp } from "../../math/special.ts";
import type { SequenceSettings } from "./settings.ts";

export interface WarpGrid {
  /** The positive warps in increasing order, then their negatives if sequences may run backwards. */
  readonly values: Float64Array;
  readonly logPriors: Float64Array;
}

const DEFAULTS = { warps: 9, maxWarp: 2, warpVariance: 1 };

/** Either of `warps` and `maxWarp` turns warping on. Returns the settings that it filled in too. */
export function warpGrid(settings: SequenceSettings): { grid: WarpGrid; settings: SequenceSettings } {
  const warps = settings.maxWarp === 1 ? 1 : (settings.warps ?? (settings.maxWarp ? DEFAULTS.warps : 1));
  const { maxWarp = DEFAULTS.maxWarp, warpVariance = DEFAULTS.warpVariance, warpCentre = 1 } = settings;
  const exponents = Array.from({ length: warps }, (_, i) => (warps === 1 ? 0 : (2 * i) / (warps - 1) - 1));
  const signs = settings.reverse ? [1, -1] : [1];
  const values = Float64Array.from(signs.flatMap((sign) => exponents.map((u) => sign * warpCentre * maxWarp ** u)));
  const logWeights = values.map((_, i) => -(exponents[i % warps] ** 2) / (2 * warpVariance));
  const logTotal = logSumExp(logWeights);
  return {
    grid: { values, logPriors: logWeights.map((logWeight) => logWeight - logTotal) },
    settings: warps === 1 ? {} : { warps, maxWarp, warpVariance },
  };
}

/** Predictions from a fit. */
export type { Fitted } from "./predict-fit.ts";
export {
  type GridOptions,
  type IntensityGrid,
  type IntensityOptions,
  intensityGrid,
  predictIntensity,
} from "./predict-intensity.ts";
export { checkRipley, type RipleyCheck, type RipleyOptions } from "./predict-ripley.ts";
export { simulateFromFit } from "./predict-simulate.ts";

/** Predictions from a fit. */

export { type GridOptions, type IntensityGrid, intensityGrid } from "./intensity/grid.ts";
export type { IntensityOptions } from "./intensity/mean.ts";
export { predictIntensity } from "./intensity/points.ts";
export { type LabelOptions, type PredictedLabels, predictLabels } from "./labels/labels.ts";
export { checkRipley, type RipleyCheck, type RipleyOptions } from "./ripley.ts";
export { simulateFromFit } from "./simulate.ts";
export type { Fitted } from "./stored-fit.ts";

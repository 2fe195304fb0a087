/** The public API, for browsers and Node alike. */
export { adjustedRandIndex, coOccupancyAccuracy } from "./analysis/agreement.ts";
export { type ScalarSummary, summariseDraws } from "./analysis/diagnostics.ts";
export type { TableInput } from "./data/build-table.ts";
export { InputError } from "./data/errors.ts";
export type { Columns, Table } from "./data/table.ts";
export { defineModel } from "./models/custom/define.ts";
export type { LatentEvent, ModelSpecification } from "./models/custom/specification.ts";
export * as theory from "./process/theory/index.ts";
export { type ReportExtras, renderCvReport, renderReport } from "./report/render.ts";
export type { Config } from "./run/config.ts";
export { type CvOptions, type CvResult, cv } from "./run/cv.ts";
export type { Grid } from "./run/cv-grid.ts";
export { type ResultFile, resultFiles } from "./run/files.ts";
export { type FitOptions, fit, type Progress } from "./run/fit.ts";
export * from "./run/predict.ts";
export type { FitResult, Summary } from "./run/result.ts";
export { simulate } from "./run/simulate.ts";

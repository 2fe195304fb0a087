/** `fit` and `cv` as Node has them: the chains run on worker threads where that pays, with the same results. */
import type { TableInput } from "../data/build-table.ts";
import { InputError } from "../data/errors.ts";
import { type CvOptions, type CvResult, cv as cvAnywhere } from "../fit/cv/cv.ts";
import type { Grid } from "../fit/cv/grid.ts";
import { type FitOptions, fit as fitAnywhere } from "../fit/fit.ts";
import type { Config } from "../problem/config.ts";
import type { FitResult } from "../results/result.ts";
import { fitInFolder, type KeepOptions } from "./library.ts";
import { runChainsInNode } from "./runner.ts";

/** Fits a model to a table. */
export async function fit(
  data: TableInput,
  config: Config = {},
  options: FitOptions & KeepOptions = {},
): Promise<FitResult> {
  if (options.out === undefined) return fitAnywhere(data, config, { runChains: runChainsInNode, ...options });
  if (options.model) throw new InputError('A model of your own is code, which no checkpoint holds. Leave out "out".');
  return fitInFolder(data, config, options.out, options);
}

/** Compares the settings of `grid`, such as `{ types: [1, 2, 3] }`, each laid over `config`. */
export function cv(data: TableInput, config: Config = {}, grid: Grid = {}, options: CvOptions = {}): Promise<CvResult> {
  return cvAnywhere(data, config, grid, { runChains: runChainsInNode, ...options });
}

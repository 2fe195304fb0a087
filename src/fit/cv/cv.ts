/** Cross-validation: fits each setting of a grid with the same patches held out, and compares their scores. */

import { compareSettings, type PooledScore } from "../../analysis/held-out/folds.ts";
import { type HeldOutScore, scoreHeldOut } from "../../analysis/held-out/score.ts";
import type { ChainRecord } from "../../chain/recorder.ts";
import { type TableInput, tableFrom } from "../../data/build-table.ts";
import { InputError } from "../../data/errors.ts";
import type { Table } from "../../data/table.ts";
import type { Spec } from "../../decide/spec.ts";
import { sum } from "../../math/arrays.ts";
import { type Config, parseConfig } from "../../problem/config.ts";
import { type Problem, prepareProblem } from "../../problem/problem.ts";
import type { Reasons, Remarks } from "../../process/dataset.ts";
import type { ModelDefinition } from "../../process/model-definition.ts";
import { DEFAULT_SHARE } from "../../process/regions/patches.ts";
import { FORMAT_VERSION } from "../../results/format.ts";
import { type ChainTask, chainsOf, type RunOptions, runChainsHere } from "../chains.ts";
import { expandGrid, type Grid, type GridPoint, nameSettings, withValue } from "./grid.ts";

export interface CvRow extends PooledScore {
  readonly settings: GridPoint;
  readonly name: string;
}

/** The content of `cv.json`. */
export interface CvResult extends Remarks, Partial<Pick<Reasons, "decisions">> {
  readonly formatVersion: number;
  /** The simplest settings whose shortfall from the highest score is within two of its standard errors. */
  readonly best: GridPoint;
  /** From the simplest setting on. */
  readonly rows: CvRow[];
  readonly folds: number;
  /** With `fold`, these repeat one fold in a fit. */
  readonly holdOut: Config["holdOut"];
  /** The number of points that each fold holds out. */
  readonly heldOutPoints: number[];
}

export interface CvOptions extends RunOptions {
  /** A cluster model of your own, in place of `config.model`. */
  readonly model?: ModelDefinition;
}

/** One setting with a problem for each fold. */
export interface Candidate {
  readonly settings: GridPoint;
  readonly name: string;
  readonly problems: readonly Problem[];
}

export interface ScoredCandidate extends Candidate {
  readonly folds: readonly HeldOutScore[];
}

export interface CvPlan {
  readonly candidates: readonly Candidate[];
  readonly tasks: ChainTask[];
  /** From the tasks' records, in the same order. */
  finish(records: readonly ChainRecord[]): CvResult;
}

const DEFAULT_FOLDS = 5;
/** With fewer held-out points than this in all, the standard errors are themselves rough. */
const FEW_POINTS = 50;

/** A score needs only posterior means, so a fold's chain is this share of a fit's, if that leaves so many sweeps. */
const SHORTER = { share: 0.2, least: 100 };

export function bestRowOf({ rows, best }: CvResult): number {
  const place = rows.findIndex(({ settings }) => JSON.stringify(settings) === JSON.stringify(best));
  return Math.max(0, place);
}

function prepareFold(table: Table, settings: Config, model?: ModelDefinition, spec?: Spec): Problem {
  const problem = prepareProblem(table, settings, model, spec);
  const shorten = (key: "warmup" | "samples"): number =>
    settings[key] ??
    Math.min(problem.config[key], Math.max(SHORTER.least, Math.round(SHORTER.share * problem.config[key])));
  return { ...problem, config: { ...problem.config, warmup: shorten("warmup"), samples: shorten("samples") } };
}

function heldOutRows({ dataset }: Problem): Int32Array {
  return dataset.rows.slice(dataset.count).sort();
}

function checkFolds(candidates: readonly Candidate[]): void {
  const [first, ...others] = candidates;
  const expected = first.problems.map(heldOutRows);
  if (expected.every((rows) => rows.length === 0)) {
    throw new InputError(
      `${first.problems[0].table.name}: no fold holds out any point. Raise "holdOut.share" or "folds".`,
    );
  }
  for (const { name, problems } of others) {
    const isSame = problems
      .map(heldOutRows)
      .every(
        (rows, fold) => rows.length === expected[fold].length && rows.every((row, i) => row === expected[fold][i]),
      );
    if (!isSame) {
      throw new InputError(
        `${name} and ${first.name} hold out different rows, so their scores cannot be compared. If their windows were inferred, state one.`,
      );
    }
  }
}

export function scoreCandidates(candidates: readonly Candidate[], records: readonly ChainRecord[]): ScoredCandidate[] {
  const left = records.flatMap(({ heldOut }) => heldOut ?? []);
  return candidates.map((candidate) => ({
    ...candidate,
    folds: candidate.problems.flatMap(
      ({ dataset, config }) => scoreHeldOut(dataset, left.splice(0, config.chains)) ?? [],
    ),
  }));
}

function warningsAbout(candidates: readonly ScoredCandidate[], chosen: PooledScore): string[] {
  const [{ folds, problems }] = candidates;
  const points = sum(folds.map((fold) => fold.points));
  const baselines = candidates.map((candidate) => sum(candidate.folds.map((fold) => fold.poissonLogLikelihood)));
  const checks: [boolean, string][] = [
    [points < FEW_POINTS, `Only ${points} points were held out in all, so the comparison is rough.`],
    [
      folds.length * (problems[0].config.holdOut?.share ?? 0) > 1 + 1e-9,
      'The folds overlap, so the standard errors are too small. Lower "folds" or "holdOut.share".',
    ],
    [
      baselines.some((baseline) => Math.abs(baseline - baselines[0]) > 1e-6 * points),
      "The settings describe different things, such as different vocabularies: compare their gains, not their scores.",
    ],
    [chosen.gain < chosen.standardError, "The best setting predicts no better than a homogeneous Poisson process."],
  ];
  return checks.flatMap(([applies, warning]) => (applies ? [warning] : []));
}

export function concludeCv(candidates: readonly ScoredCandidate[]): CvResult {
  const { rows, best } = compareSettings(candidates.map(({ folds }) => folds));
  const { folds, problems, settings } = candidates[best];
  const { fold: _, ...holdOut } = problems[0].config.holdOut ?? {};
  const { decisions, notes, warnings } = problems[0].remarks;
  return {
    formatVersion: FORMAT_VERSION,
    best: settings,
    rows: rows.map((row, i) => ({ name: candidates[i].name, settings: candidates[i].settings, ...row })),
    folds: folds.length,
    holdOut,
    heldOutPoints: folds.map(({ points }) => points),
    decisions,
    notes: [...notes],
    warnings: [...warnings, ...warningsAbout(candidates, rows[best])],
  };
}

/** Every chain of every fold of every setting. The folds stand in for a fit's several chains, so each has one by default. */
export function planCv(
  data: TableInput,
  settings: Config,
  grid: Grid,
  model?: ModelDefinition,
  specs: readonly Spec[] = [],
): CvPlan {
  const config = parseConfig(settings);
  const table = tableFrom(data, "data", config);
  const share = config.holdOut?.share ?? DEFAULT_SHARE;
  const folds = config.folds ?? Math.max(2, Math.min(DEFAULT_FOLDS, Math.floor(1 / share + 1e-9)));
  const holdOut = { seed: config.seed, ...config.holdOut };
  const base = { chains: 1, ...config, saveDraws: undefined, coOccupancy: undefined };
  const candidates = expandGrid(grid).map((combination, index) => {
    const applyTo = (start: object): GridPoint =>
      combination.reduce<GridPoint>((point, [key, value]) => withValue(point, key, value), { ...start });
    const name = nameSettings(combination);
    const changed = parseConfig(applyTo(base), `The grid's ${name}`);
    const problems = Array.from({ length: folds }, (_, fold) =>
      prepareFold(table, { ...changed, holdOut: { ...holdOut, fold: fold + 1 } }, model, specs[index * folds + fold]),
    );
    return { settings: applyTo({}), name, problems };
  });
  checkFolds(candidates);
  return {
    candidates,
    tasks: candidates.flatMap(({ problems }) => problems.flatMap(chainsOf)),
    finish: (records) => concludeCv(scoreCandidates(candidates, records)),
  };
}

/** Compares the settings of `grid`, such as `{ types: [1, 2, 3] }`, each laid over `config`. */
export async function cv(
  data: TableInput,
  config: Config = {},
  grid: Grid = {},
  options: CvOptions = {},
): Promise<CvResult> {
  const plan = planCv(data, config, grid, options.model);
  const { records, remarks } = await (options.runChains ?? runChainsHere)(plan.tasks, options);
  const result = plan.finish(records);
  result.notes.push(...remarks.notes);
  result.warnings.push(...remarks.warnings);
  return result;
}

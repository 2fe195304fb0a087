/** What the commands that run chains have in common: a request, its plan and its outcome. */

import type { Table } from "../data/table.ts";
import type { Spec } from "../decide/spec.ts";
import type { ChainTask, FinishedChains, Progress, RunOptions } from "../fit/chains.ts";
import type { CvResult } from "../fit/cv/cv.ts";
import type { StoppingRule } from "../fit/rounds.ts";
import type { Reasons, Remarks } from "../process/dataset.ts";
import type { ResultFile } from "../results/files.ts";
import type { FitResult } from "../results/result.ts";
import type { WayOn } from "../results/verdicts/advice.ts";
import type { Manifest } from "./saved-run.ts";

export type Findings = { readonly fit: FitResult } | { readonly cv: CvResult };

/** Whatever hears how a run goes. */
export interface Listener {
  note(text: string): void;
  warn(text: string): void;
  remarks(remarks: Remarks & Partial<Reasons>): void;
  print(text: string): void;
  readonly progress: (progress: Progress) => void;
  /** Hears the most seconds that the advice to run longer would take. */
  forecast(seconds: number): void;
  /** Hears the results, once they are written. */
  conclude(findings: Findings): void;
}

export interface Outcome {
  /** The last one marks the results as complete. */
  readonly files: readonly ResultFile[];
  readonly findings: Findings;
  readonly remarks: Remarks;
  report(): Promise<string>;
}

export interface Plan {
  readonly tasks: readonly ChainTask[];
  readonly remarks: Remarks;
  /** What was decided: one for a fit, and one for each fold of each setting of a cross-validation. */
  readonly specs: Spec[];
  /** The files that its outcome may have. */
  readonly fileNames: readonly string[];
  /** Present if the tasks are one round of a fit that samples until precise. */
  readonly rule?: StoppingRule;
  /** `read` is the seconds that passed before the chains started. `options` are for any further chains. */
  finish(chains: FinishedChains, read: number, options: RunOptions, wayOn?: WayOn): Promise<Outcome>;
}

/** What a run is asked to do, as plain JSON. */
export type Request = Pick<Manifest, "settings" | "notes" | "details" | "round" | "specs"> &
  Partial<Pick<Manifest, "formatVersion">>;

/** A command that runs chains. The same table and request must always give the same plan. */
export interface Study {
  readonly command: Manifest["command"];
  /** Work that comes before the plan, if there is any. It returns what to add to the request. */
  settle?(table: Table, request: Request, options: RunOptions): Promise<Request | undefined>;
  /** Throws if there is such work. */
  checkSettled?(request: Request): void;
  /** If there is such work: the files that the plan will have after it. */
  foresee?(table: Table, request: Request): readonly string[] | undefined;
  plan(table: Table, request: Request): Plan;
}

export interface SittingFlags {
  readonly quiet?: boolean;
  readonly memory?: number;
  /** Stops the run in place of the process's signals. */
  readonly signal?: AbortSignal;
}

/** The least time between a chain's checkpoints, unless another is given. */
export const CHECKPOINT_SECONDS = 3;

export interface RunFlags extends SittingFlags {
  readonly out: string;
  readonly force?: boolean;
  /** The paths of the files that the settings were read from. */
  readonly settingFiles?: readonly string[];
  readonly report?: boolean;
  readonly slurm?: boolean;
  readonly checkpointSeconds: number;
}

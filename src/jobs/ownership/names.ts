/** The names that have a meaning in a results folder, besides those of the tables. */

export const SUMMARY = "summary.json";
export const CONFIG = "config.json";
export const POSTERIOR = "posterior.bin";
export const CV = "cv.json";
export const REPORT = "report.html";
export const JOB_SCRIPT = "job.sh";
export const LEDGER = ".neyman-files";

export const CHECKPOINT = "checkpoint";
/** The checkpoint of a run that will replace another, until its results are safe. */
export const NEXT_CHECKPOINT = "checkpoint.new";
export const MANIFEST = "run.json";
/** In a checkpoint: data that came through a pipe, or from memory. */
export const INPUT_COPY = "input";
/** In a checkpoint: the ledger again, since copying a folder often leaves its hidden files behind. */
export const LEDGER_COPY = "results.sha256";

/** The numbers that describe one sequence, in the order of `describe`. Results put the log weight before them. */
import type { ClusterSummary } from "../../process/model-definition.ts";

/** When the middle of the sequence passes, since the dataset's origin. */
export const TIME = 0;
export const LOG_WARP = 1;
/** 1 forwards and -1 backwards. */
export const DIRECTION = 2;
/** From here on, 1 for the sequence's type and 0 for each other. */
export const FIRST_TYPE = 3;

export interface Sequence {
  readonly type: number;
  readonly time: number;
  /** Negative if it runs backwards. */
  readonly warp: number;
}

/** A cluster of the estimate, with its likeliest type and direction. */
export function sequenceOf({ mean }: ClusterSummary): Sequence {
  const shares = mean.subarray(1 + FIRST_TYPE);
  const warp = (mean[1 + DIRECTION] < 0 ? -1 : 1) * Math.exp(mean[1 + LOG_WARP]);
  return { type: shares.indexOf(Math.max(...shares)), time: mean[1 + TIME], warp };
}

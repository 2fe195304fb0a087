/** The numbers that describe one sequence, in the order of `describe`. Results put the log weight before them. */

/** When the middle of the sequence passes, since the dataset's origin. */
export const TIME = 0;
export const LOG_WARP = 1;
/** 1 forwards and -1 backwards. */
export const DIRECTION = 2;
/** From here on, 1 for the sequence's type and 0 for each other. */
export const FIRST_TYPE = 3;

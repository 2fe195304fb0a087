/** The outcome of comparing one feature of the data with what the fitted model allows. */

export interface ModelCheck {
  /** What was compared, in a few words that stay the same from fit to fit: "even background". */
  readonly name: string;
  readonly passed: boolean;
  /** If it failed: what does not fit, and what to try. Otherwise what was found. A failed check's text is also a warning. */
  readonly text: string;
  /** The chance of so large a departure if the model held, where the check has one. */
  readonly pValue?: number;
}

/** A check fails below this p-value, so that all of a fit's checks together seldom fail on data that it does fit. */
export const CHECK_LEVEL = 0.002;

/** Of the clusters that are said to pass a test of their own, at most this share is expected to do so by chance. */
export const FALSE_DISCOVERY_RATE = 0.05;

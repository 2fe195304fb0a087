/** A guess that was made for the user, as plain data. The terminal, the report and the demo each word it their way. */
export interface Decision {
  /** The setting that was guessed, by its config key: `repeats`. */
  readonly key: string;
  /** What it was taken to be, as JSON: `"on"`. */
  readonly value: unknown;
  /** What was seen and what was made of it, in whole sentences that name no flag or key. */
  readonly evidence: string;
  /**
   * Settings of which any one chooses otherwise: `{ repeats: "off" }`. A null stands for a value that only the user can
   * give: `{ window: null, outline: "extent" }`.
   */
  readonly override: Readonly<Record<string, string | number | boolean | null>>;
  /** True if a brief account may leave it out: nothing unusual was seen, or a warning tells of it. */
  readonly isRoutine?: boolean;
}

/** A quantity that may differ between replicates: in each it is a shared value times a factor of its own. */
import type { Partition } from "../partition.ts";

/** The occupied slots of each pattern. */
export class PatternClusters {
  readonly slots: readonly number[][];
  /** The clustered points of each pattern, imputed ones included. */
  readonly points: Float64Array;

  constructor({ sizes, slotCount }: Pick<Partition, "sizes" | "slotCount">, homes: Int32Array, patternCount: number) {
    this.slots = Array.from({ length: patternCount }, (): number[] => []);
    this.points = new Float64Array(patternCount);
    for (let slot = 0; slot < slotCount; slot++) {
      if (sizes[slot] === 0) continue;
      this.slots[homes[slot]].push(slot);
      this.points[homes[slot]] += sizes[slot];
    }
  }
}

/** What the partition says of each pattern's factor. It is good until the next `take`. */
export interface Evidence {
  /** Up to a constant. */
  logLikelihood(pattern: number, logFactor: number): number;
  /** Roughly its curvature, from the partition alone. It sets the length of steps. */
  information(pattern: number): number;
}

/** Standard deviations on the scale of logarithms: of the half-normal prior of the spread, and between conditions. */
export interface Latitude {
  readonly spread: number;
  readonly conditions: number;
}

/**
 * Rates differ far more than sizes and widths do. Were those as free, a condition without clusters could as well have
 * many that are too small or too wide to see, and its rate would be unknown.
 */
export const OF_RATES: Latitude = { spread: 1, conditions: 1.5 };
export const OF_SIZES: Latitude = { spread: 0.5, conditions: 0.6 };

const SHARE = "shareOf_";

/** The name of a quantity that is one kind's share of the events. Chains may number the kinds differently, so no trace has it. */
export function shareName(kind: string): string {
  return SHARE + kind;
}

export function kindOfShare(name: string): string | undefined {
  return name.startsWith(SHARE) ? name.slice(SHARE.length) : undefined;
}

export interface Varying {
  readonly name: string;
  readonly latitude: Latitude;
  /** In the data's units. */
  shared(): number;
  /** The prior is cut off where any pattern's log factor is below this. */
  leastLog(): number;
  weigh(clusters: PatternClusters): Evidence;
  /** The log prior density of the shared value's logarithm, were that greater by `shift`. */
  logPrior(shift: number): number;
  /** Adds `shift` to the shared value's logarithm, and takes each pattern's log factor on the result. */
  take(logFactors: Float64Array, shift: number): void;
}

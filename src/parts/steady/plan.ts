/**
 * Steady sources: events of a dull kind, which have any shape along some axes and are even along the rest. A fault gives
 * quakes all year, and the stars of the field cover the sky. Their points count as background, whose intensity is
 *
 *     λ0(x) = b + Σ w g(u | θ) / S,
 *
 * where u is x on the uneven axes, and the span S is the observed volume of the even ones.
 */
import type { ClusterModel } from "../../process/cluster-model.ts";
import type { Dataset, Domain, DullKind } from "../../process/dataset.ts";
import type { ProcessPriors } from "../../process/settings.ts";
import { domainOn } from "../kernel/kernel.ts";

/** Plain data. */
export interface SteadyPlan extends DullKind {
  /** The same rows on the uneven axes alone, in an order of their own. */
  readonly dataset: Dataset;
  readonly priors: ProcessPriors;
  /** S in each pattern. */
  readonly spans: readonly number[];
  /** Present if masks hide some places for longer than others: the share of S that is lost at each of `dataset`'s points. */
  readonly lostShares?: Float64Array;
}

export interface SteadyDataset extends Dataset {
  readonly steady?: SteadyPlan;
}

/** Σ w g(u | θ) over a run of slots, at a position in the data's units. */
export type SteadySum = (position: Float64Array, first: number, end: number) => number;

/** The steady sources' kernel. Their θ outlast a sweep, so they can be saved. */
export interface SteadyKernel {
  readonly model: ClusterModel;
  readonly eventLength: number;
  saveEvent(slot: number, out: Float64Array, start: number): void;
  loadEvent(slot: number, values: Float64Array, start: number): void;
  /** log g at its centre. */
  logPeak(slot: number): number;
  /** Of the sources as they are now, with these log weights. Terms below exp(`logLeast`) may be left out. */
  sumOf(logWeights: Float64Array, logLeast: number): SteadySum;
}

/** The domain on the uneven axes, with the gaps that lie on them, and with no edge corrected. */
export function unevenPart(domain: Domain, own: readonly number[]): Domain {
  const { replicates, gaps: { polygon, intervals } = {} } = domain;
  const axis = own.indexOf(intervals?.axis ?? -1);
  return {
    ...domainOn(domain, own),
    correction: undefined,
    gaps: {
      polygon: own[1] === 1 ? polygon : undefined,
      intervals: intervals && axis >= 0 ? { ...intervals, axis } : undefined,
    },
    replicates: replicates && {
      ...replicates,
      regions: replicates.regions.map((region) => unevenPart(region, own)),
      patterns: replicates.patterns.map((pattern) => unevenPart(pattern, own)),
      shifts: replicates.shifts.map((shift) => own.map((d) => shift[d])),
      strips: undefined,
    },
  };
}

/** The background intensity λ0(x), apart from its marks, which are the model's. */

import type { Random } from "../math/random.ts";
import type { Sheets } from "./backgrounds/sheets.ts";
import type { PointValues } from "./point-values.ts";
import type { Varying } from "./pooling/varying.ts";
import { type Rate, startingValue } from "./settings.ts";
import type { State } from "./state.ts";

/** What a background needs to know of a partition. */
export interface BackgroundLabels {
  readonly labels: Int32Array;
  readonly backgroundCount: number;
  readonly pointCount: number;
}

/** An uneven background as a device sees it: λ0 at point p is unit × fixed(p) × phaseHeights[phase(p)] × Σ tent(p, node) heights[node]. */
export interface BackgroundField {
  /** True for tents on the cells' corners, and false for one node a cell. */
  readonly isSmooth: boolean;
  /** The node stride of each divided axis, of which there may be none. */
  readonly strides: readonly number[];
  /** For each point, its place along each divided axis, in cells. */
  readonly places: Float64Array;
  /** Where each point's sheet has its first node. */
  readonly firstNodes?: Int32Array;
  /** Each point's phase, if there are rhythms. */
  readonly phases?: Int32Array;
  /** Each point's fixed log height, under a user's grid. */
  readonly logFixed?: Float64Array;
  readonly unit: number;
  readonly heights: Float64Array;
  readonly phaseHeights: Float64Array;
  /**
   * As `update`, without a pass over the fitted points. Those in the background are given as counts by node, each
   * credited to a tent by its conditional, and by phase. `logRates` is stale until the next `load`.
   */
  updateFromCounts(
    nodes: ArrayLike<number>,
    phases: ArrayLike<number>,
    partition: BackgroundLabels & { readonly firstImputed: number },
    random: Random,
  ): void;
}

/** The field of a background that the device takes as fixed, because the host draws all of it in `move`. */
export function fixedField(logRates: Float64Array): BackgroundField {
  const one = Float64Array.of(1);
  const flat = { isSmooth: false, strides: [], places: new Float64Array(0), unit: 1, heights: one, phaseHeights: one };
  return { ...flat, logFixed: logRates, updateFromCounts: () => {} };
}

export interface MoveOptions {
  readonly isWarmingUp: boolean;
  readonly holdsParameters: boolean;
}

export interface Background {
  readonly sheets: Sheets;
  /** A view of the present values, to be asked for anew after every change. */
  readonly field?: BackgroundField;
  /** log λ0 at each fitted and held-out point. */
  readonly logRates: PointValues;
  /** The integral of λ0 over the sheets. */
  readonly mass: number;
  /** True if `mass` is the integral over the window alone, so that the window's gaps need no imputing. */
  readonly skipsGaps?: boolean;
  /** It has one if each pattern has a level of its own, drawn around a shared one. `update` gathers its evidence. */
  readonly varying: readonly Varying[];
  /** A bound on λ0 over the box. */
  readonly highestRate: number;
  /** Draws λ0 given the background points, imputed ones included, of which there are `backgroundCount`. */
  update(partition: BackgroundLabels, random: Random): void;
  /**
   * For a background that has events of its own: moves them, and may pass points and whole events to and from the
   * clusters. It may leave background points `EXCLUDED` until its next move. The state must be whole and current.
   */
  move?(state: State, random: Random, options: MoveOptions): void;
  /** Draws a position on the sheets in proportion to λ0, and returns its pattern. */
  drawPosition(random: Random, position: Float64Array): number;
  rateAt(position: Float64Array, pattern: number): number;
  /** Takes note of where an imputed point lies, for a background that depends on it. */
  setImputed(point: number, position: Float64Array, pattern: number): void;
  /** Its own scalars for the trace, besides the mean rate. Always the same names. */
  scalars(): Record<string, number>;
  /** The mean rate over the box, then whatever else is sampled. */
  save(): Float64Array;
  load(values: Float64Array): void;
}

export class UniformBackground implements Background {
  readonly logRates: PointValues = new Float64Array(1);
  readonly skipsGaps: boolean = true;
  readonly varying = [];
  private rate = 0;

  /** Sampling starts from a rate that would give `startingCount` points. */
  constructor(
    private readonly prior: Rate,
    readonly sheets: Sheets,
    startingCount: number,
    /** The window's, if that is less than its box's. */
    private readonly volume: number = sheets.volume,
  ) {
    this.load([startingValue(prior, startingCount / this.volume)]);
  }

  get mass(): number {
    return this.rate * this.volume;
  }

  get highestRate(): number {
    return this.rate;
  }

  update({ backgroundCount }: { readonly backgroundCount: number }, random: Random): void {
    if (typeof this.prior === "number") return;
    this.load([random.gamma(this.prior.shape + backgroundCount, this.prior.rate + this.volume)]);
  }

  drawPosition(random: Random, position: Float64Array): number {
    return this.sheets.drawPosition(random, position);
  }

  setImputed(): void {}

  rateAt(): number {
    return this.rate;
  }

  scalars(): Record<string, number> {
    return {};
  }

  save(): Float64Array {
    return Float64Array.of(this.rate);
  }

  load(values: ArrayLike<number>): void {
    this.rate = values[0];
    this.logRates[0] = Math.log(this.rate);
  }
}

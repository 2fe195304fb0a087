/** Quick stand-ins for a model's marginals. They guide proposals only, so they may be approximate. */
import type { Random } from "../math/random.ts";

/** Divides points between two halves. Points 0 and 1 start halves 0 and 1, and `sides` holds each point's half. */
export interface Dealer {
  load(points: Int32Array, count: number): void;
  /** The log marginals of the halves, less that of the whole. */
  logGain(sides: Uint8Array): number;
  /** The same for two slots as the halves, with `anchor` as point 0. It loads no point, and so is quick. */
  logGainOf(first: number, second: number, anchor: number): number;
  /** Deals the points in turn, to each half by (its size + `shape`) times its predictive. Returns the log probability. */
  deal(sides: Uint8Array, shape: number, random: Random): number;
  /** The log probability that `deal` gives `sides`. It may stop once that has fallen below `logLeast`. */
  logProbability(sides: Uint8Array, shape: number, logLeast: number): number;
}

/** A cluster in the making, among a few nearby points. */
export interface Draft {
  /** Whether the clusters now differ so much in width that tight ones will lie within wide ones. */
  readonly hasManyScales: boolean;
  /** Starts with `points[0]` alone. The others are then named by their places in `points`. */
  start(points: Int32Array, count: number): void;
  /** Adds (`sign` 1) or removes (-1) a point. */
  change(place: number, sign: number): void;
  /** log p(x | the members other than x). */
  logPredictive(place: number, isMember: boolean): number;
  logMarginal(): number;
  /** Roughly the log marginal of `size` points that fill a ball, whose squared radius is in the tree's coordinates. */
  logMarginalOfBall(size: number, square: number): number;
}

export interface Guides {
  readonly dealer: Dealer;
  readonly draft: Draft;
}

/** For a model whose marks, such as words, say more of a point's cluster than its position does. */
export interface MarkGuides {
  /** The few points likeliest to share a cluster with a fitted one, the likeliest first, by a rule that ignores the partition. */
  related(point: number): Int32Array;
  /** The effort that the cluster moves deserve, as a multiple of the usual. */
  readonly effort: number;
  /** `logPredictive` of a fitted point for `slots[first]` up to `slots[end]`, at the same places of `out`, but faster. */
  logPredictives(slots: Int32Array, first: number, end: number, point: number, out: Float64Array): void;
  /** True while each point is all but certain of its label given the drawn events, so that its own term is its whole intensity. */
  isDecisive(): boolean;
}

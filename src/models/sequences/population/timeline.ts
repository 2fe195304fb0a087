/** The fitted and imputed spikes in order of time, each with the background's rate there: what the moves on population bursts work on. */
import { firstAtLeast, indices, withRoom } from "../../../math/arrays.ts";
import { fastLog } from "../../../math/fast.ts";
import type { Burst } from "./burst.ts";

export class Timeline {
  count: number;
  /** Each spike's number in the partition. */
  points: Int32Array;
  times: Float64Array;
  /** Whether it is the background's: in no sequence, and no follower. */
  isFree: Uint8Array;
  /** λ0. */
  rates: Float64Array;
  /** What `gain` last found: the sum of the burst's rates at the free spikes. */
  rateSum = 0;
  /** The fitted spikes. */
  private readonly ordered: Int32Array;

  constructor(times: Float64Array) {
    this.count = times.length;
    this.ordered = indices(times.length).sort((a, b) => times[a] - times[b] || a - b);
    this.points = this.ordered.slice();
    this.times = Float64Array.from(this.ordered, (point) => times[point]);
    this.isFree = new Uint8Array(times.length);
    this.rates = new Float64Array(times.length);
  }

  /** Takes in the imputed spikes from `first` up to `end`, in place of any earlier ones. `times` is in the partition's order. */
  arrange(times: Float64Array, first: number, end: number): void {
    const { ordered } = this;
    const pointCount = ordered.length + end - first;
    if (pointCount === ordered.length && this.count === ordered.length) return;
    const imputed = indices(end - first)
      .map((i) => first + i)
      .sort((a, b) => times[a] - times[b] || a - b);
    this.count = pointCount;
    this.points = withRoom(this.points, pointCount);
    this.times = withRoom(this.times, pointCount);
    this.isFree = withRoom(this.isFree, pointCount);
    this.rates = withRoom(this.rates, pointCount);
    for (let i = 0, j = 0; i + j < pointCount; ) {
      const isOwn = j === imputed.length || (i < ordered.length && times[ordered[i]] <= times[imputed[j]]);
      const point = isOwn ? ordered[i++] : imputed[j++];
      this.points[i + j - 1] = point;
      this.times[i + j - 1] = times[point];
    }
  }

  /** The first spike at or after `time`. */
  firstFrom(time: number): number {
    return firstAtLeast(this.times, 0, this.count, time);
  }

  /** Adds a burst to the rates (`sign` 1) or takes it out (-1). */
  change(burst: Burst, sign: number): void {
    const { times, rates, count } = this;
    for (let i = this.firstFrom(burst.low); i < count && times[i] <= burst.high; i++) {
      rates[i] += sign * burst.rateAt(times[i]);
    }
  }

  /** What a burst adds to the log-likelihood of the free spikes. `isCounted` says whether the rates hold it already. */
  gain(burst: Burst, isCounted: boolean): number {
    const { times, rates, isFree, count } = this;
    let [logs, product, rateSum] = [0, 1, 0];
    for (let i = this.firstFrom(burst.low); i < count && times[i] <= burst.high; i++) {
      if (isFree[i] === 0) continue;
      const own = burst.rateAt(times[i]);
      rateSum += own;
      product *= 1 + own / Math.max(1e-30 * own, isCounted ? rates[i] - own : rates[i]);
      if (product < 1e200) continue;
      logs += fastLog(product);
      product = 1;
    }
    this.rateSum = rateSum;
    return logs + fastLog(product) - burst.mass;
  }
}

/** One population burst, and all of a draw's as plain numbers. */
import { fastExp } from "../../../math/fast.ts";
import { LOG_TWO_PI, normalCdf } from "../../../math/special.ts";
import type { PopulationPlan } from "./plan.ts";

/** A burst ends this many widths from its middle. */
export const REACH = 5;
const WHOLE_SHARE = 1 - 2 * normalCdf(-REACH);

/** The last stretch that begins by `time`, or else the first. */
function stretchAt({ stretches }: PopulationPlan, time: number): readonly [number, number] {
  let [low, high] = [0, stretches.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (stretches[middle][0] <= time) low = middle;
    else high = middle - 1;
  }
  return stretches[low];
}

export class Burst {
  /** σ, which is e^`logWidth` or the least width. */
  readonly width: number;
  /** Whether its middle lies in the window, as it must. */
  readonly isInside: boolean;
  /** It has spikes between these times, and is expected to have `mass` of them. */
  readonly low: number;
  readonly high: number;
  readonly mass: number;
  readonly peak: number;

  constructor(
    plan: PopulationPlan,
    readonly time: number,
    readonly logWidth: number,
    readonly logWeight: number,
  ) {
    const [start, end] = stretchAt(plan, time);
    const width = Math.max(plan.widths[0], Math.exp(logWidth));
    this.width = width;
    this.isInside = time >= start && time <= end;
    this.low = Math.max(start, time - REACH * width);
    this.high = Math.min(end, time + REACH * width);
    const isWhole = this.low > start && this.high < end;
    const share = isWhole ? WHOLE_SHARE : normalCdf((this.high - time) / width) - normalCdf((this.low - time) / width);
    this.mass = Math.exp(logWeight) * share;
    this.peak = Math.exp(logWeight - LOG_TWO_PI / 2) / width;
  }

  holds(time: number): boolean {
    return time >= this.low && time <= this.high;
  }

  /** Its rate at a time that it holds. */
  rateAt(time: number): number {
    const gap = (time - this.time) / this.width;
    return this.peak * fastExp(-0.5 * gap * gap);
  }
}

/** A saved background is its mean rate, the number of bursts, their law, each burst, and then the rest of it. */
const SAVED = { count: 1, law: 2, bursts: 6, stride: 3 };

export interface SavedBursts {
  readonly law: Float64Array;
  readonly bursts: Burst[];
  readonly rest: Float64Array;
}

export function saveBursts(meanRate: number, { law, bursts, rest }: SavedBursts): Float64Array {
  const end = SAVED.bursts + SAVED.stride * bursts.length;
  const values = new Float64Array(end + rest.length);
  values.set([meanRate, bursts.length, ...law]);
  for (const [k, { time, logWidth, logWeight }] of bursts.entries()) {
    values.set([time, logWidth, logWeight], SAVED.bursts + SAVED.stride * k);
  }
  values.set(rest, end);
  return values;
}

export function loadBursts(plan: PopulationPlan, values: Float64Array): SavedBursts {
  const end = SAVED.bursts + SAVED.stride * values[SAVED.count];
  const bursts: Burst[] = [];
  for (let at = SAVED.bursts; at < end; at += SAVED.stride) {
    bursts.push(new Burst(plan, values[at], values[at + 1], values[at + 2]));
  }
  return { law: values.subarray(SAVED.law, SAVED.bursts), bursts, rest: values.subarray(end) };
}

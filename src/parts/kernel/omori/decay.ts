/**
 * The Omori-Utsu law. Times here run from 0 to 1 across the window.
 *
 * An event with onset τ has offspring at lags from 0 to `END` - τ, with a density in proportion to (1 + lag / c)^-p.
 * Its weight is thus the number expected before the window ends. A sequence that is cut short says nothing false of p,
 * and p may be 1 or less, at which the whole law has no finite integral.
 */
import { expLessOne, fastLog, logOnePlus } from "../../../math/fast.ts";
import type { AxisLaw } from "../axis-factor.ts";
import { OnsetPosterior } from "./onset-posterior.ts";

/** Just past the window, whose last point would otherwise have an infinite density as a cluster of its own. */
export const END = 1.001;
/**
 * The earliest onset with offspring in the window. Where edges are ignored, the prior counts no event before the window.
 * Such events would explain points at no cost, and a host of clusters of one point would drive out the background.
 */
export const START = { corrected: -1, ignored: -0.001 } as const;

export class Decay implements AxisLaw<OnsetPosterior> {
  readonly wgsl: string = `
fn logKernel(lag: f32, shape: vec2f) -> f32 {
  return select(LOG_ZERO, -shape.y * log(1.0 + max(lag, 0.0) / shape.x), lag >= 0.0);
}`;

  constructor(
    /** c. */
    public delay: number,
    /** p. */
    public exponent: number,
    readonly start: number,
  ) {}

  get shape(): [number, number] {
    return [this.delay, this.exponent];
  }

  cluster(): OnsetPosterior {
    return new OnsetPosterior(this);
  }

  /** Whether an onset can have offspring in the window. Those of any other event lie at its onset, and tell nothing. */
  isActive(onset: number): boolean {
    return onset > this.start && onset < END;
  }

  /** log (1 + lag / c)^-p. */
  logKernel(lag: number): number {
    return lag < 0 ? -Infinity : -this.exponent * fastLog(1 + lag / this.delay);
  }

  /** The kernel's integral from 0 to `lag`. */
  mass(lag: number): number {
    const power = 1 - this.exponent;
    const log = logOnePlus(lag / this.delay);
    return this.delay * (power === 0 ? log : expLessOne(power * log) / power);
  }

  /** The kernel's integral from an onset to the end. */
  massLeft(onset: number): number {
    return this.mass(END - onset);
  }

  /** The inverse of `mass`. */
  lagWithMass(mass: number): number {
    const power = 1 - this.exponent;
    return this.delay * expLessOne(power === 0 ? mass / this.delay : logOnePlus((power * mass) / this.delay) / power);
  }

  /** The lag within which this share of an event's offspring come. */
  quantile(onset: number, share: number): number {
    if (share === 0 || !this.isActive(onset)) return 0;
    if (share === 1) return END - onset;
    return Math.min(END - onset, this.lagWithMass(share * this.massLeft(onset)));
  }

  /** The share of an event's offspring that come before `time`. */
  shareBefore(onset: number, time: number): number {
    if (time <= onset) return 0;
    return this.isActive(onset) && time < END ? this.mass(time - onset) / this.massLeft(onset) : 1;
  }

  /** The log density of an event's offspring at its onset. */
  logPeak(onset: number): number {
    return this.isActive(onset) ? -fastLog(this.massLeft(onset)) : -Infinity;
  }
}

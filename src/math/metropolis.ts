/** Metropolis and slice steps for a few hyperparameters. */
import type { Random } from "./random.ts";

/** A slice grows to at most this many widths, and is given up after this many shrinkings. */
const SLICE = { mostWidths: 8, mostShrinkings: 60 };

/**
 * First intervals for slices of a log width and of a log shape, where many clusters fix those tightly. Steps of the
 * posterior's own size would take hundreds of sweeps to follow a partition that is still forming.
 */
export const BOLD_SLICES = { logWidth: 0.25, logShape: 2 } as const;

/** A walker over a log density, which remembers its current value so that each step costs one evaluation. */
export class Walker {
  private logCurrent: number;

  /** `values` is changed in place. `logDensity` may have side effects: after a step, they can be a refused proposal's. */
  constructor(
    private readonly values: Float64Array,
    private readonly logDensity: (values: Float64Array) => number,
    private readonly random: Random,
  ) {
    this.logCurrent = logDensity(values);
  }

  /**
   * Proposes to shift the listed values together, by about `scale`. The step's size is itself random, so a scale that
   * is off by a factor of a few still mixes. `scale` must not depend on the values being shifted.
   */
  step(which: readonly number[], scale: number): void {
    const { values, random } = this;
    const before = which.map((index) => values[index]);
    const shift = scale * Math.exp(0.7 * random.normal()) * random.normal();
    for (const index of which) values[index] += shift;
    const logProposed = this.logDensity(values);
    if (Math.log(random.uniform()) < logProposed - this.logCurrent) this.logCurrent = logProposed;
    else for (let i = 0; i < which.length; i++) values[which[i]] = before[i];
  }

  /**
   * Shifts the listed values together by Neal's (2003) slice sampling, with stepping out. It costs about five evaluations
   * and is nearly a Gibbs draw along that line. `width` must not depend on the values being shifted.
   */
  slice(which: readonly number[], width: number): void {
    const { values, random } = this;
    const before = which.map((index) => values[index]);
    const logDensityAt = (shift: number): number => {
      for (let i = 0; i < which.length; i++) values[which[i]] = before[i] + shift;
      return this.logDensity(values);
    };
    const logLevel = this.logCurrent + Math.log(random.uniform());
    let low = -width * random.uniform();
    let high = low + width;
    const downwards = random.integer(SLICE.mostWidths);
    for (let left = downwards; left > 0 && logDensityAt(low) > logLevel; left--) low -= width;
    for (let left = SLICE.mostWidths - 1 - downwards; left > 0 && logDensityAt(high) > logLevel; left--) high += width;
    for (let left = SLICE.mostShrinkings; left > 0; left--) {
      const shift = low + (high - low) * random.uniform();
      const logProposed = logDensityAt(shift);
      if (logProposed > logLevel) {
        this.logCurrent = logProposed;
        return;
      }
      if (shift < 0) low = shift;
      else high = shift;
    }
    for (let i = 0; i < which.length; i++) values[which[i]] = before[i];
  }
}

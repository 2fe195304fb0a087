/** Random-walk Metropolis steps for a few hyperparameters. */
import type { Random } from "./random.ts";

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
}

/**
 * One sampled factor of the background: a height for each cell, with mean one.
 *
 * The cells' shares of the mass are Dirichlet, with `concentration` k for a cell of average size. So a cell with few
 * points borrows from the mean, and k, whose logarithm is normal unless it is given, learns how even the factor is.
 */
import { Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import { logGamma } from "../../math/special.ts";

const CONCENTRATION = { logMedian: Math.log(5), logSd: 2, logLeast: Math.log(0.05), logMost: Math.log(1e5) };
const LEAST_HEIGHT = 1e-100;

export class Factor {
  /** log k, then the heights. */
  readonly values: Float64Array;
  readonly heights: Float64Array;
  /** To be filled before `update`: the background points of each cell. */
  readonly counts: Int32Array;
  /** To be filled before `update`: the integral over each cell of the other factors. */
  readonly exposures: Float64Array;

  constructor(
    private readonly shares: Float64Array,
    private readonly concentration: number | undefined,
  ) {
    this.values = new Float64Array(1 + shares.length).fill(1);
    this.values[0] = concentration === undefined ? CONCENTRATION.logMedian : Math.log(concentration);
    this.heights = this.values.subarray(1);
    this.counts = new Int32Array(shares.length);
    this.exposures = new Float64Array(shares.length);
  }

  /**
   * The likelihood is Π h^n / Z^N with Z = Σ h e, which no scaling of the heights changes. Give them a scale from its
   * prior, so that they are independent gammas, and draw u ~ Ga(N, Z): given u the gammas are conjugate, so k takes
   * Metropolis steps with them integrated out and they are then drawn anew. Dropping the scale and u ends the move.
   */
  update(random: Random): void {
    const { shares, counts, exposures, heights, values } = this;
    const cellCount = shares.length;
    let total = 0;
    let integral = 0;
    for (let i = 0; i < cellCount; i++) {
      total += counts[i];
      integral += heights[i] * exposures[i];
    }
    const whole = Math.exp(values[0]) * cellCount;
    const scale = Math.max(LEAST_HEIGHT, random.gamma(whole, whole));
    const latent = total > 0 ? random.gamma(total, scale * integral) : 0;
    if (this.concentration === undefined) {
      const walker = new Walker(values, () => this.logMarginal(latent), random);
      for (let round = 0; round < 2; round++) walker.step([0], round === 0 ? 1 : 3 / Math.sqrt(cellCount));
    }
    let mean = 0;
    for (let i = 0; i < cellCount; i++) {
      const shape = Math.exp(values[0]) * cellCount * shares[i];
      heights[i] = random.gamma(shape + counts[i], shape + latent * exposures[i]);
      mean += shares[i] * heights[i];
    }
    for (let i = 0; i < cellCount; i++) heights[i] = Math.max(LEAST_HEIGHT, heights[i] / Math.max(mean, 1e-300));
  }

  /** The log density of log k given u, up to a constant. */
  private logMarginal(latent: number): number {
    const { shares, counts, exposures } = this;
    const [logConcentration] = this.values;
    if (logConcentration < CONCENTRATION.logLeast || logConcentration > CONCENTRATION.logMost) return -Infinity;
    const whole = Math.exp(logConcentration) * shares.length;
    let total = -0.5 * ((logConcentration - CONCENTRATION.logMedian) / CONCENTRATION.logSd) ** 2;
    for (let i = 0; i < shares.length; i++) {
      const shape = whole * shares[i];
      const expected = latent * exposures[i];
      total -= shape * Math.log1p(expected / shape);
      if (counts[i] > 0)
        total += logGamma(shape + counts[i]) - logGamma(shape) - counts[i] * Math.log(shape + expected);
    }
    return total;
  }
}

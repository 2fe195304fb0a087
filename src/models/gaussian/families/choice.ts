/**
 * Lets the posterior choose, in a flat plane, between elliptic clusters and round ones. Either way each has its own width.
 *
 * An inverse Wishart prior cannot let widths vary and keep shapes round, so round clusters of several widths come out
 * drawn towards one width, or stretched over their neighbours. The two models have about even prior odds. A reversible
 * jump (Green, 1995) goes between them with every covariance integrated out. It keeps e and the mean log width. On the way
 * to ellipses it draws the log ratio of the widths and the tilt, with a Jacobian of 1, and on the way back it drops them.
 */
import type { Random } from "../../../math/random.ts";
import { LOG_TWO_PI } from "../../../math/special.ts";
import type { CovariancePrior } from "../covariance-prior.ts";
import type { Space } from "../space.ts";
import type { Scatters } from "./family.ts";
import type { IsotropicFamily } from "./round.ts";

/** Where the values of a `CovariancePrior` in the plane have log(e - 1), and any tilt. */
const LIKENESS = 2;
const TILT = 3;

/** While clusters are round, `prior` follows `round`, with equal widths and no tilt. */
export class ShapeChoice {
  isRound = false;
  private readonly logUnits: Float64Array;

  constructor(
    private readonly prior: CovariancePrior,
    readonly round: IsotropicFamily,
    space: Space,
  ) {
    this.logUnits = space.units.map(Math.log);
  }

  save(): Float64Array {
    return Float64Array.of(...this.prior.values, Number(this.isRound));
  }

  load(values: Float64Array): void {
    const { prior, logUnits } = this;
    this.isRound = values[prior.values.length] === 1;
    prior.load(values.subarray(0, prior.values.length));
    this.round.load(Float64Array.of((values[0] + logUnits[0] + values[1] + logUnits[1]) / 2, values[LIKENESS]));
  }

  /** The log ratio of the widths and the tilt each have a Laplace prior, whose constant `prior` leaves out. */
  logPrior(): number {
    const { prior } = this;
    return this.isRound ? this.round.logPrior() : prior.logHyperprior() - (prior.values.length - 2) * Math.LN2;
  }

  /** Updates the present model's parameters, and then proposes the other model. */
  update(scatters: Scatters, random: Random, logFactor?: () => number): void {
    const { count, sizes, matrices } = scatters;
    if (this.isRound) {
      this.round.update(scatters, random, logFactor);
      this.load(this.valuesNearRound(true, [0, 0]));
    } else {
      this.prior.update(sizes, matrices, count, random, logFactor);
      this.load(this.save());
    }
    const logDensity = (): number => {
      const logPrior = this.logPrior();
      if (logPrior === -Infinity) return logPrior;
      const logData = this.isRound ? this.round.logMarginals(scatters) : this.prior.logMarginalOf(scatters);
      return logPrior + logData + (logFactor?.() ?? 0);
    };
    const [before, logBefore, wasRound] = [this.save(), logDensity(), this.isRound];
    const step = Math.sqrt(2 / this.prior.informationIn(sizes, count));
    const own = [before[0] + this.logUnits[0] - before[1] - this.logUnits[1], ...before.subarray(TILT, -1)];
    const departures = wasRound ? own.map(() => step * random.normal()) : own;
    const logProposal = departures.reduce((sum, x) => sum - 0.5 * (LOG_TWO_PI + (x / step) ** 2) - Math.log(step), 0);
    this.load(this.valuesNearRound(!wasRound, wasRound ? departures : [0, 0]));
    if (!(Math.log(random.uniform()) < logDensity() - logBefore + (wasRound ? -logProposal : logProposal)))
      this.load(before);
  }

  /** Multiplies the widths by e^`shift`. */
  widen(shift: number): void {
    this.prior.widen(shift);
    this.load(this.save());
  }

  private valuesNearRound(isRound: boolean, [logRatio, tilt]: readonly number[]): Float64Array {
    const [logWidth, likeness] = this.round.save();
    const widths = this.logUnits.map((logUnit, d) => logWidth - logUnit + (0.5 - d) * logRatio);
    return Float64Array.of(...widths, likeness, ...(this.prior.values.length > TILT ? [tilt] : []), Number(isRound));
  }
}

/** The decay that all clusters share: log c is uniform between limits, and log p is normal within limits. */
import { sum } from "../../../math/arrays.ts";
import { fastLog } from "../../../math/fast.ts";
import { fewTerms, type Terms } from "../../../math/few-terms.ts";
import { Walker } from "../../../math/metropolis.ts";
import type { Random } from "../../../math/random.ts";
import { Decay } from "./decay.ts";

/** Delays are shares of the window's length. What is undefined is learned. */
export interface DecaySettings {
  readonly delay: number | undefined;
  readonly exponent: number | undefined;
  readonly leastDelay: number;
  /** Whether the priors are `BRISK`. */
  readonly isBrisk?: boolean;
  /** One of `START`. */
  readonly start: number;
}

/** With a longer delay, a cluster would hardly decay within the window. */
export const MOST_DELAY = 0.1;
/**
 * A cluster with a long delay or a small exponent is nearly steady. Where clusters start on the background, nothing else
 * would tell the two apart. So the prior of log c is then divided by 1 + c / `delay`, and nine tenths of that of p lie
 * between 0.7 and 1.7, as aftershocks' exponents do.
 */
const BRISK = { delay: 1e-3, logSd: 0.25 };
/** Nine tenths of the prior lie between 0.5 and 2.5, around the 1.1 that is usual for aftershocks. */
export const EXPONENT = { median: 1.1, logSd: 0.5, least: 0.1, most: 5 } as const;
const STARTING_DELAY = 1e-3;
const ROUNDS = 2;

export class DecayPrior {
  readonly decay: Decay;
  /** log c and log p. */
  readonly logs: Float64Array = new Float64Array(2);

  /** `random` scatters the start, so that chains which agree have not merely stayed where they began. */
  constructor(
    readonly settings: DecaySettings,
    random: Random,
  ) {
    this.decay = new Decay(1, 1, settings.start);
    const guess = Math.max(STARTING_DELAY, 2 * settings.leastDelay) * Math.exp(0.6 * (2 * random.uniform() - 1));
    const { delay = guess, exponent = EXPONENT.median * Math.exp(0.1 * random.normal()) } = settings;
    this.load([Math.log(delay), Math.log(exponent)]);
  }

  get isFixed(): boolean {
    return this.settings.delay !== undefined && this.settings.exponent !== undefined;
  }

  load(logs: ArrayLike<number>): void {
    this.logs.set(logs);
    this.derive();
  }

  logDensity(): number {
    const { settings, decay } = this;
    if (settings.delay === undefined && (decay.delay < settings.leastDelay || decay.delay > MOST_DELAY))
      return -Infinity;
    const ofDelay = settings.delay === undefined && settings.isBrisk ? -Math.log1p(decay.delay / BRISK.delay) : 0;
    if (settings.exponent !== undefined) return ofDelay;
    if (decay.exponent < EXPONENT.least || decay.exponent > EXPONENT.most) return -Infinity;
    return (
      ofDelay - 0.5 * (Math.log(decay.exponent / EXPONENT.median) / (settings.isBrisk ? BRISK : EXPONENT).logSd) ** 2
    );
  }

  /**
   * Slices each parameter given the active onsets. `sequences` has each one's time to the end, weighted by its size.
   * `logsOf` gives the sum of log(1 + lag / delay) over all members.
   */
  update(sequences: Terms, logsOf: (delay: number) => number, random: Random): void {
    const { settings, logs, decay } = this;
    const { places, weights } = fewTerms(sequences);
    let known = { delay: Number.NaN, logs: 0 };
    const logDensity = (): number => {
      this.derive();
      let total = this.logDensity();
      if (total === -Infinity) return total;
      if (known.delay !== decay.delay) known = { delay: decay.delay, logs: logsOf(decay.delay) };
      for (let k = 0; k < places.length; k++) total -= weights[k] * fastLog(decay.mass(places[k]));
      return total - decay.exponent * known.logs;
    };
    const walker = new Walker(logs, logDensity, random);
    const error = 1 / Math.sqrt(1 + sum(sequences.weights));
    for (let round = 0; round < ROUNDS; round++) {
      if (settings.delay === undefined) walker.slice([0], 10 * error);
      if (settings.exponent === undefined) walker.slice([1], 2 * error);
    }
    this.derive();
  }

  private derive(): void {
    this.decay.delay = Math.exp(this.logs[0]);
    this.decay.exponent = Math.exp(this.logs[1]);
  }
}

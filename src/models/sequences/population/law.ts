/**
 * The prior of the population bursts. Their log widths and log weights are normal, about typical values and with spreads
 * that are all learned: like bursts then cost no more than a template that imitates them. A few are odd, and are drawn
 * as the typical values are, so that one artefact cannot set the scale for all.
 */
import { Walker } from "../../../math/metropolis.ts";
import type { Random } from "../../../math/random.ts";
import { Burst } from "./burst.ts";
import type { PopulationPlan } from "./plan.ts";

/** Places in `values`, which are all logarithms. */
export const [WIDTH, WEIGHT, WIDTH_SPREAD, WEIGHT_SPREAD] = [0, 1, 2, 3];
export const ODD_SHARE = 0.02;
const LOG_SPREADS = [Math.log(0.1), Math.log(0.8)];

function uniformOn([low, high]: readonly number[], random: Random): number {
  return low + (high - low) * random.uniform();
}

export class BurstLaw {
  readonly values: Float64Array = new Float64Array(4);
  private readonly logWidths: readonly number[];
  private readonly logRatio: number;
  private readonly duration: number;

  constructor(readonly plan: PopulationPlan) {
    this.logWidths = plan.widths.map(Math.log);
    this.logRatio = Math.log(plan.weights.ratio);
    this.duration = plan.stretches.reduce((total, [low, high]) => total + high - low, 0);
    const middle = (this.logWidths[0] + this.logWidths[1]) / 2;
    const spread = (LOG_SPREADS[0] + LOG_SPREADS[1]) / 2;
    this.values.set([middle, this.logLeastWeight(middle) + this.logRatio / 2, spread, spread]);
  }

  /** The log intensity of one more burst beside `others`, with their rate integrated out. */
  logIntensity(burst: Burst, others: number): number {
    const { shape, rate } = this.plan.count;
    return Math.log(((shape + others) / (rate + 1) / this.duration) * this.density(burst));
  }

  /** The density of a burst's log width and log weight. */
  density({ logWidth, logWeight }: Burst, oddShare: number = ODD_SHARE): number {
    const { values } = this;
    const ofWidth = (logWidth - values[WIDTH]) * Math.exp(-values[WIDTH_SPREAD]);
    const ofWeight = (logWeight - values[WEIGHT]) * Math.exp(-values[WEIGHT_SPREAD]);
    const logUsual = -0.5 * (ofWidth * ofWidth + ofWeight * ofWeight) - values[WIDTH_SPREAD] - values[WEIGHT_SPREAD];
    const odd = +this.isInRange(logWidth, logWeight) / ((this.logWidths[1] - this.logWidths[0]) * this.logRatio);
    return ((1 - oddShare) * Math.exp(logUsual)) / (2 * Math.PI) + oddShare * odd;
  }

  /** A burst whose time is given by `timeOf` its width. */
  draw(timeOf: (width: number) => number, random: Random, oddShare: number = ODD_SHARE): Burst {
    const { values, plan } = this;
    const [logWidth, logWeight] =
      random.uniform() < oddShare
        ? this.drawInRange(random)
        : [
            values[WIDTH] + Math.exp(values[WIDTH_SPREAD]) * random.normal(),
            values[WEIGHT] + Math.exp(values[WEIGHT_SPREAD]) * random.normal(),
          ];
    return new Burst(plan, timeOf(Math.max(plan.widths[0], Math.exp(logWidth))), logWidth, logWeight);
  }

  /** Slice steps given the bursts, or without any a draw from the prior. */
  update(bursts: readonly Burst[], random: Random): void {
    const { values } = this;
    if (bursts.length === 0) {
      values.set([...this.drawInRange(random), uniformOn(LOG_SPREADS, random), uniformOn(LOG_SPREADS, random)]);
      return;
    }
    const isSpread = (which: number): boolean => values[which] >= LOG_SPREADS[0] && values[which] <= LOG_SPREADS[1];
    const logDensity = (): number =>
      this.isInRange(values[WIDTH], values[WEIGHT]) && isSpread(WIDTH_SPREAD) && isSpread(WEIGHT_SPREAD)
        ? bursts.reduce((total, burst) => total + Math.log(this.density(burst)), 0)
        : -Infinity;
    const walker = new Walker(values, logDensity, random);
    for (let which = 0; which < values.length; which++) walker.slice([which], 2 / Math.sqrt(bursts.length));
  }

  private logLeastWeight(logWidth: number): number {
    const { least, forRootWidth } = this.plan.weights;
    return Math.log(Math.max(least, forRootWidth * Math.exp(logWidth / 2)));
  }

  private isInRange(logWidth: number, logWeight: number): boolean {
    const excess = logWeight - this.logLeastWeight(logWidth);
    return logWidth >= this.logWidths[0] && logWidth <= this.logWidths[1] && excess >= 0 && excess <= this.logRatio;
  }

  private drawInRange(random: Random): [number, number] {
    const logWidth = uniformOn(this.logWidths, random);
    return [logWidth, this.logLeastWeight(logWidth) + this.logRatio * random.uniform()];
  }
}

/**
 * Updates the event rate ν and the weights' shape α and rate β, given the cluster sizes.
 *
 * The paper draws them given the weights and a number of empty events. Those auxiliary variables slow the chain, and
 * they integrate out in closed form, as does ν under its gamma prior. So α and β take slice steps on their
 * marginal posterior, and ν is then drawn from its conditional.
 */
import { quickLogGamma } from "../math/fast.ts";
import { Walker } from "../math/metropolis.ts";
import type { Random } from "../math/random.ts";
import type { PartitionPrior } from "../process/partition-prior.ts";
import { logPriorOfLog } from "../process/settings.ts";

/** The clusters' number, their points, and Σ log Γ(n + α), which is remembered while α stays. */
class Sizes {
  readonly clusters: number = 0;
  readonly points: number = 0;
  private shape = Number.NaN;
  private logGammas = 0;

  constructor(private readonly counts: ReadonlyMap<number, number>) {
    for (const [size, count] of counts) {
      this.clusters += count;
      this.points += count * size;
    }
  }

  logGammasWith(shape: number): number {
    if (shape === this.shape) return this.logGammas;
    let total = 0;
    this.counts.forEach((count, size) => {
      total += count * quickLogGamma(size + shape);
    });
    this.shape = shape;
    this.logGammas = total;
    return total;
  }
}

/** The terms of the prior on partitions that hold β, for so many clusters and points. */
export function logRateTerms(
  { shape, rate, logEmptyProbability }: PartitionPrior,
  clusters: number,
  points: number,
): number {
  return (shape > 0 ? clusters * logEmptyProbability : 0) - points * Math.log1p(rate);
}

/** The log posterior density of (log α, log β) at the prior's current rates, up to a constant. */
function logPosterior(prior: PartitionPrior, sizes: Sizes, exposure: number, rateTerms: number): number {
  const { priors, rates, shape } = prior;
  const { clusters } = sizes;
  let total = sizes.logGammasWith(shape) + rateTerms;
  if (shape > 0) total -= clusters * quickLogGamma(shape);
  const events = prior.eventRatePrior;
  if (typeof events === "number") total -= events * exposure;
  else total -= (events.shape + clusters) * Math.log(events.rate + exposure);
  if (priors.prior === "neyman-scott" && typeof priors.weightShape === "object") {
    total += logPriorOfLog(priors.weightShape, rates.weightShape);
  }
  if (typeof priors.weightRate === "object") {
    total += logPriorOfLog(priors.weightRate, rates.weightRate / (priors.weightRate.relative ? rates.weightShape : 1));
  }
  return total;
}

/**
 * `exposure` gives the expected number of such clusters as are counted, at unit event rate and the present α and β.
 * `rateTerms` stands for `logRateTerms` where β differs between the patterns.
 */
export function updateRates(
  prior: PartitionPrior,
  sizeCounts: ReadonlyMap<number, number>,
  random: Random,
  exposure: () => number = () => prior.exposure,
  rateTerms?: () => number,
): void {
  const { priors, rates } = prior;
  const sizes = new Sizes(sizeCounts);
  const { clusters } = sizes;
  // While annealing, a learned shape would simply undo the temperature.
  const learnsShape =
    priors.prior === "neyman-scott" && typeof priors.weightShape === "object" && prior.temperature === 1;
  const learnsRate = typeof priors.weightRate === "object";
  if (learnsShape || learnsRate) {
    const logs = Float64Array.of(Math.log(rates.weightShape), Math.log(rates.weightRate));
    const evaluate = (): number => {
      if (learnsShape) rates.weightShape = Math.exp(logs[0]);
      if (learnsRate) rates.weightRate = Math.exp(logs[1]);
      return logPosterior(prior, sizes, exposure(), rateTerms?.() ?? logRateTerms(prior, clusters, sizes.points));
    };
    const walker = new Walker(logs, evaluate, random);
    const scale = 1 / Math.sqrt(1 + clusters);
    // The data fix the mean weight if the shape is large, and the rate if it is small.
    if (learnsShape && learnsRate) walker.slice([0, 1], 8 * scale);
    if (learnsShape) walker.slice([0], 6 * scale);
    if (learnsRate) walker.slice([1], rates.weightShape === 0 ? 2 : 4 * scale);
    evaluate();
  }
  const events = prior.eventRatePrior;
  rates.eventRate =
    typeof events === "number" ? events : random.gamma(events.shape + clusters, events.rate + exposure());
}

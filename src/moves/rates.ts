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
import { logPriorOfLog, type Rate } from "../process/settings.ts";

/** The prior of `rates.eventRate`, which for the Dirichlet process is the concentration per unit volume. */
function eventRatePrior({ priors, volume }: PartitionPrior): Rate {
  if (priors.prior === "neyman-scott") return priors.eventRate;
  const { concentration } = priors;
  if (typeof concentration === "number") return concentration / volume;
  return { shape: concentration.shape, rate: concentration.rate * volume };
}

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

/** The log posterior density of (log α, log β) at the prior's current rates, up to a constant. */
function logPosterior(prior: PartitionPrior, sizes: Sizes, exposure: number): number {
  const { priors, rates, shape, rate } = prior;
  const { clusters } = sizes;
  let total = sizes.logGammasWith(shape) - sizes.points * Math.log1p(rate);
  if (shape > 0) total += clusters * (prior.logEmptyProbability - quickLogGamma(shape));
  const events = eventRatePrior(prior);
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

/** `exposure` gives the expected number of such clusters as are counted, at unit event rate and the present α and β. */
export function updateRates(
  prior: PartitionPrior,
  sizeCounts: ReadonlyMap<number, number>,
  random: Random,
  exposure: () => number = () => prior.exposure,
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
      return logPosterior(prior, sizes, exposure());
    };
    const walker = new Walker(logs, evaluate, random);
    const scale = 1 / Math.sqrt(1 + clusters);
    // The data fix the mean weight if the shape is large, and the rate if it is small.
    if (learnsShape && learnsRate) walker.slice([0, 1], 8 * scale);
    if (learnsShape) walker.slice([0], 6 * scale);
    if (learnsRate) walker.slice([1], rates.weightShape === 0 ? 2 : 4 * scale);
    evaluate();
  }
  const events = eventRatePrior(prior);
  rates.eventRate =
    typeof events === "number" ? events : random.gamma(events.shape + clusters, events.rate + exposure());
}

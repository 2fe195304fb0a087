/**
 * Updates the event rate ν and the weights' shape α and rate β, given the cluster sizes.
 *
 * The paper draws them given the weights and a number of empty events. Those auxiliary variables slow the chain, and
 * they integrate out in closed form, as does ν under its gamma prior. So α and β take Metropolis steps on their
 * marginal posterior, and ν is then drawn from its conditional.
 */
import { Walker } from "../math/metropolis.ts";
import type { Random } from "../math/random.ts";
import { logGamma } from "../math/special.ts";
import type { PartitionPrior } from "../process/partition-prior.ts";
import { logPriorOfLog, type Rate } from "../process/settings.ts";

const ROUNDS = 3;

/** The prior of `rates.eventRate`, which for the Dirichlet process is the concentration per unit volume. */
function eventRatePrior({ priors, volume }: PartitionPrior): Rate {
  if (priors.prior === "neyman-scott") return priors.eventRate;
  const { concentration } = priors;
  if (typeof concentration === "number") return concentration / volume;
  return { shape: concentration.shape, rate: concentration.rate * volume };
}

/** The log posterior density of (log α, log β) at the prior's current rates, up to a constant. */
function logPosterior(prior: PartitionPrior, sizeCounts: ReadonlyMap<number, number>): number {
  const { priors, rates, shape, rate } = prior;
  let clusters = 0;
  let total = 0;
  for (const [size, count] of sizeCounts) {
    clusters += count;
    total += count * (logGamma(size + shape) - size * Math.log1p(rate));
  }
  if (shape > 0) total += clusters * (prior.logEmptyProbability - logGamma(shape));
  const events = eventRatePrior(prior);
  if (typeof events === "number") total -= events * prior.exposure;
  else total -= (events.shape + clusters) * Math.log(events.rate + prior.exposure);
  if (priors.prior === "neyman-scott" && typeof priors.weightShape === "object") {
    total += logPriorOfLog(priors.weightShape, rates.weightShape);
  }
  if (typeof priors.weightRate === "object") {
    total += logPriorOfLog(priors.weightRate, rates.weightRate / (priors.weightRate.relative ? rates.weightShape : 1));
  }
  return total;
}

export function updateRates(prior: PartitionPrior, sizeCounts: ReadonlyMap<number, number>, random: Random): void {
  const { priors, rates } = prior;
  let clusters = 0;
  for (const count of sizeCounts.values()) clusters += count;
  // While annealing, a learned shape would simply undo the temperature.
  const learnsShape =
    priors.prior === "neyman-scott" && typeof priors.weightShape === "object" && prior.temperature === 1;
  const learnsRate = typeof priors.weightRate === "object";
  if (learnsShape || learnsRate) {
    const logs = Float64Array.of(Math.log(rates.weightShape), Math.log(rates.weightRate));
    const evaluate = (): number => {
      if (learnsShape) rates.weightShape = Math.exp(logs[0]);
      if (learnsRate) rates.weightRate = Math.exp(logs[1]);
      return logPosterior(prior, sizeCounts);
    };
    const walker = new Walker(logs, evaluate, random);
    const scale = 1 / Math.sqrt(1 + clusters);
    for (let round = 0; round < ROUNDS; round++) {
      if (learnsRate) walker.step([1], rates.weightShape === 0 ? 1 : 1.5 * scale);
      // Moving both keeps the mean weight, which the data fix far better than either.
      if (learnsShape) walker.step(learnsRate ? [0, 1] : [0], (learnsRate ? 4 : 1.5) * scale);
    }
    evaluate();
  }
  const events = eventRatePrior(prior);
  rates.eventRate =
    typeof events === "number" ? events : random.gamma(events.shape + clusters, events.rate + prior.exposure);
}

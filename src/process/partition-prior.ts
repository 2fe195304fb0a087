/**
 * The prior on partitions, with weights and empty events integrated out.
 *
 * With event rate ν on volume V, weights Ga(α, β) and q = (β / (1 + β))^α, clusters of sizes n have prior density
 * exp(-ν V (1 - q)) Π ν q Γ(n + α) / Γ(α) (1 + β)^-n. The Dirichlet process is the limit α → 0 with α ν V → γ.
 */
import type { Random } from "../math/random.ts";
import { logGamma } from "../math/special.ts";
import { type ProcessPriors, type Rate, startingValue } from "./settings.ts";

export interface Rates {
  /** ν, or γ / V for the Dirichlet process. */
  eventRate: number;
  /** α; 0 for the Dirichlet process. */
  weightShape: number;
  /** β. */
  weightRate: number;
}

/** Where the rates start, for `count` clustered points in clusters of about `meanSize`. */
export function startingRates(priors: ProcessPriors, volume: number, count: number, meanSize: number): Rates {
  const clusters = Math.max(1, count / meanSize);
  if (priors.prior === "dirichlet-process") {
    const eventRate = startingValue(priors.concentration, clusters / Math.log1p(meanSize)) / volume;
    return { eventRate, weightShape: 0, weightRate: startingValue(priors.weightRate, 1 / meanSize) };
  }
  const weightShape = startingValue(priors.weightShape, 5);
  const unit = typeof priors.weightRate === "object" && priors.weightRate.relative ? weightShape : 1;
  const weightRate = unit * startingValue(priors.weightRate, weightShape / meanSize / unit);
  return { eventRate: startingValue(priors.eventRate, clusters / volume), weightShape, weightRate };
}

/** The mean intensity, at an exposure of 1, of the events that have no point at all at the exposure `level`. */
export function emptyIntensity(priors: ProcessPriors, rates: Rates, level: number): number {
  const prior = new PartitionPrior(priors, 1, rates);
  prior.level = level;
  return Math.exp(prior.logNewCluster) / level;
}

export class PartitionPrior {
  /** Annealing multiplies the variance of the weights by this and keeps their mean. */
  temperature = 1;
  /** Under a map: the exposure at which a chain holds its weights. `rates` are those at an exposure of 1. */
  level = 1;
  /** The cluster factors of small sizes, and the ν, α and β for which they hold. */
  private readonly factors: Float64Array = new Float64Array(256);
  private readonly factorRates: Float64Array = new Float64Array(3);

  constructor(
    readonly priors: ProcessPriors,
    /** The volume on which events lie. */
    public volume: number,
    public rates: Rates,
  ) {}

  /** The prior of `rates.eventRate`, which for the Dirichlet process is the concentration per unit volume. */
  get eventRatePrior(): Rate {
    const { priors, volume } = this;
    if (priors.prior === "neyman-scott") return priors.eventRate;
    const { concentration } = priors;
    if (typeof concentration === "number") return concentration / volume;
    return { shape: concentration.shape, rate: concentration.rate * volume };
  }

  /** α at the current temperature. */
  get shape(): number {
    return this.rates.weightShape / this.temperature;
  }

  /** β at the current temperature and level. */
  get rate(): number {
    return this.rates.weightRate / (this.temperature * this.level);
  }

  /** log q, the log probability that an event has no offspring. */
  get logEmptyProbability(): number {
    return -this.shape * Math.log1p(1 / this.rate);
  }

  /** The log weight of a new cluster per unit volume, log(α ν q / (1 + β)), to set against the background rate. */
  get logNewCluster(): number {
    const perEvent = Math.log(this.shape || 1) + this.logEmptyProbability - Math.log1p(this.rate);
    return Math.log(this.rates.eventRate) + perEvent;
  }

  /** The expected number of occupied clusters at unit event rate, V (1 - q). */
  get exposure(): number {
    return this.volume * (this.shape === 0 ? Math.log1p(1 / this.rate) : -Math.expm1(this.logEmptyProbability));
  }

  /** The weight of joining a cluster of `size` points, (n + α) / (1 + β). */
  joinWeight(size: number): number {
    return (size + this.shape) / (1 + this.rate);
  }

  /** The logarithm of one cluster's factor in the prior density. */
  logClusterFactor(size: number): number {
    const { factors, factorRates, shape, rate } = this;
    if (factorRates[0] !== this.rates.eventRate || factorRates[1] !== shape || factorRates[2] !== rate) {
      factorRates.set([this.rates.eventRate, shape, rate]);
      factors.fill(Number.NaN);
    }
    if (size < factors.length && !Number.isNaN(factors[size])) return factors[size];
    const factor = this.logNewCluster + logGamma(size + shape) - logGamma(1 + shape) - (size - 1) * Math.log1p(rate);
    if (size < factors.length) factors[size] = factor;
    return factor;
  }
}

/**
 * The number of offspring of an event that has any. Spread them over a unit of time: the first comes at t with a density
 * in proportion to (β + t)^-(α + 1), the weight is then Ga(α + 1, β + t), and the rest are Poisson.
 */
export function drawSize(
  { shape, rate, logEmptyProbability }: Pick<PartitionPrior, "shape" | "rate" | "logEmptyProbability">,
  random: Random,
): number {
  const share = random.uniform();
  const growth =
    shape === 0 ? share * Math.log1p(1 / rate) : -Math.log1p(share * Math.expm1(logEmptyProbability)) / shape;
  const time = Math.min(1, rate * Math.expm1(growth));
  return 1 + random.poisson((1 - time) * random.gamma(shape + 1, rate + time));
}

/** Each pattern's own prior on partitions: its event rate and its mean weight are the shared ones times its factors. */
import { PartitionPrior, type Rates } from "../partition-prior.ts";
import { type GammaPrior, logPriorOfLog } from "../settings.ts";
import type { SavedVariation } from "./hierarchy.ts";
import { type Evidence, OF_RATES, OF_SIZES, type PatternClusters, type Varying } from "./varying.ts";

const EVENT_RATE = "eventRate";
const MEAN_WEIGHT = "meanWeight";

export function ratesOfPattern(
  { rates, variation }: { rates: Rates; variation?: SavedVariation },
  pattern: number,
): Rates {
  const factor = (name: string): number => Math.exp(variation?.[name]?.[pattern] ?? 0);
  return {
    ...rates,
    eventRate: rates.eventRate * factor(EVENT_RATE),
    weightRate: rates.weightRate / factor(MEAN_WEIGHT),
  };
}

export class PatternPriors {
  /** Those that the settings leave to be learned. */
  readonly varying: readonly Varying[];
  readonly onEventRate: Float64Array;
  readonly onMeanWeight: Float64Array;
  private readonly own: readonly PartitionPrior[];

  /** `volumes` are those on which each pattern's events lie. */
  constructor(
    private readonly shared: PartitionPrior,
    volumes: readonly number[],
  ) {
    const { priors, rates } = shared;
    this.own = volumes.map((volume) => new PartitionPrior(priors, volume, { ...rates }));
    this.onEventRate = new Float64Array(volumes.length).fill(1);
    this.onMeanWeight = this.onEventRate.slice();
    const { weightRate } = priors;
    this.varying = [
      ...(typeof shared.eventRatePrior === "object" ? [this.eventRates()] : []),
      ...(typeof weightRate === "object" && priors.prior === "neyman-scott" ? [this.meanWeights(weightRate)] : []),
    ];
  }

  get count(): number {
    return this.own.length;
  }

  /** Good until the shared prior or the factors change. */
  of(pattern: number): PartitionPrior {
    const own = this.own[pattern];
    const { rates, temperature, level } = this.shared;
    own.level = level;
    own.temperature = temperature;
    own.rates.eventRate = rates.eventRate * this.onEventRate[pattern];
    own.rates.weightShape = rates.weightShape;
    own.rates.weightRate = rates.weightRate / this.onMeanWeight[pattern];
    return own;
  }

  setVolumes(volumes: readonly number[]): void {
    for (const [pattern, own] of this.own.entries()) own.volume = volumes[pattern];
  }

  /** The expected number of occupied clusters in all patterns, were the shared event rate 1. */
  exposure(): number {
    let total = 0;
    for (let pattern = 0; pattern < this.count; pattern++)
      total += this.onEventRate[pattern] * this.of(pattern).exposure;
    return total;
  }

  private eventRates(): Varying {
    const { shared, onEventRate } = this;
    return {
      name: EVENT_RATE,
      latitude: OF_RATES,
      shared: () => shared.rates.eventRate,
      leastLog: () => -Infinity,
      weigh: ({ slots }: PatternClusters): Evidence => {
        const expected = slots.map((_, pattern) => shared.rates.eventRate * this.of(pattern).exposure);
        return {
          logLikelihood: (pattern, log) => slots[pattern].length * log - expected[pattern] * Math.exp(log),
          information: (pattern) => slots[pattern].length,
        };
      },
      logPrior: (shift) => logPriorOfLog(shared.eventRatePrior as GammaPrior, shared.rates.eventRate * Math.exp(shift)),
      take(logFactors, shift) {
        shared.rates.eventRate *= Math.exp(shift);
        onEventRate.set(logFactors.map(Math.exp));
      },
    };
  }

  private meanWeights(prior: GammaPrior & { readonly relative?: boolean }): Varying {
    const { shared, onMeanWeight } = this;
    return {
      name: MEAN_WEIGHT,
      latitude: OF_SIZES,
      shared: () => shared.rates.weightShape / shared.rates.weightRate,
      leastLog: () => -Infinity,
      weigh: ({ slots, points }: PatternClusters): Evidence => {
        const { shape, rate } = shared;
        const events = slots.map((_, pattern) => this.of(pattern).rates.eventRate * this.own[pattern].volume);
        return {
          logLikelihood(pattern, log) {
            const own = rate * Math.exp(-log);
            const logEmpty = -shape * Math.log1p(1 / own);
            return (
              slots[pattern].length * logEmpty -
              points[pattern] * Math.log1p(own) +
              events[pattern] * Math.expm1(logEmpty)
            );
          },
          information: (pattern) => 1 / (1 / points[pattern] + 1 / (shape * slots[pattern].length)),
        };
      },
      logPrior(shift) {
        const { weightShape, weightRate } = shared.rates;
        return logPriorOfLog(prior, (weightRate * Math.exp(-shift)) / (prior.relative ? weightShape : 1));
      },
      take(logFactors, shift) {
        shared.rates.weightRate *= Math.exp(-shift);
        onMeanWeight.set(logFactors.map(Math.exp));
      },
    };
  }
}

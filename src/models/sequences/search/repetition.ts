/**
 * Tells patterns that repeat from mere changes of rate.
 *
 * When all neurons speed up together, a spike's time says nothing of its neuron. So an occurrence is credited only with
 * what it explains beyond the pooled spike train, which no shared gain can supply, and with nothing if one neuron makes
 * it alone.
 */
import { sum } from "../../../math/arrays.ts";
import { fastLog } from "../../../math/fast.ts";
import { type Match, type Pattern, responseAt } from "./pattern.ts";
import { forEachTerm } from "./pursuit.ts";
import { firstFrom, type Raster } from "./raster.ts";
import type { Mixture, Search } from "./search.ts";

const PROFILE_BINS = 128;
/** An occurrence is one neuron's own doing if that neuron has more than this share of its spikes. */
const MOST_OF_ONE_NEURON = 0.75;
/** The evidence, in nats, from which a pattern counts as repeating. */
const LEAST_EVIDENCE = 10;

export interface Repetition {
  /** The patterns that repeat, and their penalised log-likelihood ratio given the pooled spike times. */
  readonly patterns: readonly Pattern[];
  readonly evidence: number;
  /** Whether each spike of the raster lies in one of their occurrences. */
  readonly inSequence: Uint8Array;
}

/** The sum of all responses, in bins from the pattern's lowest lag to its highest. */
function pooledProfile(pattern: Pattern): Float64Array {
  const step = (pattern.high - pattern.low) / PROFILE_BINS;
  const profile = Float64Array.from({ length: PROFILE_BINS }, (_, bin) =>
    pattern.weights.reduce(
      (total, _, neuron) => total + responseAt(pattern, neuron, pattern.low + (bin + 0.5) * step),
      0,
    ),
  );
  const area = sum(profile) * step;
  return profile.map((height) => (area > 0 ? (height * pattern.size) / area : 0));
}

/** What an occurrence adds to the log-likelihood of the spike times without their neurons. */
function pooledGain(raster: Raster, pattern: Pattern, profile: Float64Array, match: Match, rate: number): number {
  const { time, warp, strength } = match;
  const [from, to] = warp > 0 ? [pattern.low, pattern.high] : [pattern.high, pattern.low];
  let gain = -strength * pattern.size;
  for (let spike = firstFrom(raster, time + warp * from); raster.times[spike] < time + warp * to; spike++) {
    const place = ((raster.times[spike] - time) / warp - pattern.low) / (pattern.high - pattern.low);
    const height = profile[Math.max(0, Math.min(PROFILE_BINS - 1, Math.floor(place * PROFILE_BINS)))];
    gain += fastLog(1 + (strength * height) / (Math.abs(warp) * rate * raster.gains[spike]));
  }
  return gain;
}

/**
 * Occurrences are credited against the background's shares of the neurons, which fit all spikes worse than their overall
 * shares do. This is by how much: a pattern can win it back merely by taking some neurons and leaving others.
 */
function headStart({ rates, duration }: Raster, backgroundRates: Float64Array): number {
  const ratio = sum(backgroundRates) / sum(rates);
  return duration * sum(rates.map((rate, neuron) => rate * Math.log((rate * ratio) / backgroundRates[neuron])));
}

/** What a population burst would pay to stand where an occurrence does, timed by its pooled spikes alone. */
function priceOfBurst({ duration }: Raster, pattern: Pattern): number {
  const timing = Math.hypot(pattern.spread, pattern.width) * Math.sqrt((2 * Math.PI) / pattern.size);
  return 1 + Math.max(0, Math.log(duration / (pattern.support * timing)));
}

/**
 * Each occurrence is set against a rise in the pooled rate that costs nothing. That is too hard on a faint pattern, so if
 * the model `hasPopulationBursts`, the occurrences may instead be set all together against those, which have a price.
 */
export function judgeRepetition(raster: Raster, mixture: Mixture, hasPopulationBursts: boolean): Repetition {
  const { neurons, gains } = raster;
  const totalRate = sum(mixture.rates);
  const inSequence = new Uint8Array(neurons.length);
  const claimed = new Float64Array(raster.neuronCount);
  const isShared = (pattern: Pattern, match: Match): boolean => {
    claimed.fill(0);
    forEachTerm(raster, pattern, match, (spike, term) => {
      claimed[neurons[spike]] += term / mixture.intensity[spike];
    });
    const most = MOST_OF_ONE_NEURON * sum(claimed);
    return claimed.every((count) => count <= most);
  };
  let evidence = -headStart(raster, mixture.rates);
  const patterns = mixture.patterns.filter((pattern, index) => {
    const profile = pooledProfile(pattern);
    const matches = mixture.matches[index].filter((match) => isShared(pattern, match));
    const pooled = matches.map((match) => pooledGain(raster, pattern, profile, match, totalRate));
    const creditsAt = (price: number): number[] =>
      matches.map(({ score }, k) => score - Math.max(0, pooled[k] - price));
    const together = hasPopulationBursts ? sum(creditsAt(priceOfBurst(raster, pattern))) : 0;
    const own = Math.max(together, sum(creditsAt(0).map((credit) => Math.max(0, credit)))) - pattern.cost;
    evidence += Math.max(0, own);
    if (own < LEAST_EVIDENCE) return false;
    for (const match of matches) {
      forEachTerm(raster, pattern, match, (spike, term) => {
        if (term > mixture.rates[neurons[spike]] * gains[spike]) inSequence[spike] = 1;
      });
    }
    return true;
  });
  if (evidence >= LEAST_EVIDENCE && patterns.length > 0) return { patterns, evidence, inSequence };
  return { patterns: [], evidence: 0, inSequence: inSequence.fill(0) };
}

/**
 * `search.run`. Population bursts make a pattern that does not repeat. Where they are a kind of their own, it is found
 * beside the `typeCount` others, and takes the place of none.
 */
export function findPatterns(
  search: Search,
  typeCount: number,
  hasPopulationBursts: boolean,
  known: readonly Pattern[] = [],
): Mixture {
  const mixture = search.run(Math.max(typeCount, known.length), known);
  if (!hasPopulationBursts || mixture.patterns.length !== typeCount) return mixture;
  const isCrowdedOut = judgeRepetition(search.raster, mixture, true).patterns.length < typeCount;
  return isCrowdedOut ? search.run(typeCount + 1, mixture.patterns) : mixture;
}

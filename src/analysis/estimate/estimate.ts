/** The posterior point estimate: one label for each point, from the tallies of all chains. */
import { indices, sum } from "../../math/arrays.ts";
import { Contacts } from "./groups.ts";
import { type Candidates, poolIdentities } from "./pooling.ts";
import { COUNTERS, type TallySnapshot } from "./tally.ts";

export interface EstimatedCluster {
  /** The number of points that the estimate gives it. */
  size: number;
  /** The share of draws in which it exists. */
  support: number;
  /** A number that it shares with the clusters that it touches, directly or through others. */
  group: number;
  /** The mean and standard deviation of each feature over those draws. */
  mean: Float64Array;
  sd: Float64Array;
}

export interface Estimate {
  /** 0 for the background, and k for `clusters[k - 1]`. */
  labels: Int32Array;
  /** The posterior probability of each point's label. */
  probability: Float32Array;
  backgroundProbability: Float32Array;
  /** Largest first. */
  clusters: EstimatedCluster[];
  /** The points whose label has probabilities in two chains that differ by more than a half. */
  disputedPoints: number;
  /** Those of them that nearly always have their label in one chain, and hardly ever in another. */
  stuckPoints: number;
}

export interface EstimateOptions {
  /**
   * Brings one chain's features into line with the others', in place: by permuting types or shifting times, say.
   * Both arrays are copies, with `featureCount` values for each of the chain's clusters.
   */
  alignFeatures?: (chain: number, means: Float64Array, variances: Float64Array) => void;
}

const BACKGROUND = -1;
/** A cluster that is left with fewer points than this, and under half its usual size, is a fragment. */
const FRAGMENT_SIZE = 3;
const DISAGREEMENT = { disputed: 0.5, stuck: 0.9 };

/** Adds up one point's counters over the chains, and labels the point. */
class Ballot {
  /** The draws in which the point of the last call was background, and those in which it had the chosen label. */
  backgroundCount = 0;
  chosenCount = 0;
  private readonly tallies: readonly TallySnapshot[];
  private readonly candidates: Candidates;
  private readonly draws: number;
  private readonly votes: Float64Array;
  private readonly named: Int32Array;

  constructor(tallies: readonly TallySnapshot[], candidates: Candidates, draws: number) {
    this.tallies = tallies;
    this.draws = draws;
    this.candidates = candidates;
    this.votes = new Float64Array(candidates.count);
    this.named = new Int32Array(COUNTERS * tallies.length);
  }

  /**
   * The point's most frequent eligible candidate, if the point was clustered in enough draws, and not just in passing clumps.
   * A point that never was background gets a cluster even if none of its own is eligible. `contacts` is told of the
   * other candidates that the point has been in.
   */
  choose(point: number, isEligible: Uint8Array, contacts?: Contacts): number {
    const { votes, named } = this;
    const namedCount = this.collect(point);
    let best = BACKGROUND;
    let bestOfAll = BACKGROUND;
    let eligibleVotes = 0;
    for (let i = 0; i < namedCount; i++) {
      const candidate = named[i];
      if (bestOfAll < 0 || this.beats(candidate, bestOfAll)) bestOfAll = candidate;
      if (!isEligible[candidate]) continue;
      eligibleVotes += votes[candidate];
      if (best < 0 || this.beats(candidate, best)) best = candidate;
    }
    for (let i = 0; contacts && i < namedCount; i++) {
      if (named[i] !== best && isEligible[named[i]]) contacts.add(best, named[i], votes[named[i]] / this.draws);
    }
    const background = this.backgroundCount;
    const isClustered = best >= 0 && this.draws - background > this.draws / 2 && eligibleVotes > background / 2;
    if (!isClustered) best = background > 0 ? BACKGROUND : bestOfAll;
    this.chosenCount = best === BACKGROUND ? background : votes[best];
    for (let i = 0; i < namedCount; i++) votes[named[i]] = 0;
    return best;
  }

  /** How much more often the point had this candidate, or was background, in one chain than in another, as a share. */
  disagreement(point: number, candidate: number): number {
    let least = 1;
    let most = 0;
    for (let chain = 0; chain < this.tallies.length; chain++) {
      const { identities, counts, backgroundCounts, drawCount } = this.tallies[chain];
      if (drawCount === 0) continue;
      const candidateOf = this.candidates.ofIdentity[chain];
      let count = candidate === BACKGROUND ? backgroundCounts[point] : 0;
      for (let at = COUNTERS * point, end = at + COUNTERS; at < end && counts[at] > 0; at++) {
        if (candidateOf[identities[at]] === candidate) count += counts[at];
      }
      least = Math.min(least, count / drawCount);
      most = Math.max(most, count / drawCount);
    }
    return most - least;
  }

  private beats(candidate: number, rival: number): boolean {
    const lead = this.votes[candidate] - this.votes[rival];
    return lead > 0 || (lead === 0 && this.candidates.appearances[candidate] > this.candidates.appearances[rival]);
  }

  private collect(point: number): number {
    let namedCount = 0;
    this.backgroundCount = 0;
    for (let chain = 0; chain < this.tallies.length; chain++) {
      const { identities, counts, backgroundCounts } = this.tallies[chain];
      const candidateOf = this.candidates.ofIdentity[chain];
      this.backgroundCount += backgroundCounts[point];
      for (let at = COUNTERS * point, end = at + COUNTERS; at < end && counts[at] > 0; at++) {
        const candidate = candidateOf[identities[at]];
        if (this.votes[candidate] === 0) this.named[namedCount++] = candidate;
        this.votes[candidate] += counts[at];
      }
    }
    return namedCount;
  }
}

/**
 * The candidates that may become clusters. One that exists in most draws needs only to be more than a fragment.
 * One that exists in a quarter of them must win at least half its usual size: it is then one of several accounts of
 * points that are surely clustered. The rest are passing clumps of noise, or rare splits.
 */
function eligibleCandidates(ballot: Ballot, candidates: Candidates, pointCount: number, draws: number): Uint8Array {
  const { count, appearances, sizeSums } = candidates;
  const isCommon = Uint8Array.from(indices(count), (candidate) => Number(appearances[candidate] >= draws / 4));
  const wins = new Int32Array(count);
  for (let point = 0; point < pointCount; point++) {
    const candidate = ballot.choose(point, isCommon);
    if (candidate !== BACKGROUND) wins[candidate]++;
  }
  return isCommon.map((common, candidate) => {
    const isLarge = wins[candidate] >= FRAGMENT_SIZE;
    const isWhole = wins[candidate] >= sizeSums[candidate] / appearances[candidate] / 2;
    return Number(appearances[candidate] > draws / 2 ? isLarge || isWhole : common && isLarge && isWhole);
  });
}

/** Each cluster's feature means and variances over all chains, merged a chain at a time to keep their precision. */
function poolFeatures(
  tallies: readonly TallySnapshot[],
  clusterOf: (chain: number, identity: number) => number,
  clusterCount: number,
  { alignFeatures }: EstimateOptions,
): { means: Float64Array; variances: Float64Array } {
  const { featureCount } = tallies[0];
  const means = new Float64Array(clusterCount * featureCount);
  const variances = new Float64Array(clusterCount * featureCount);
  const seen = new Float64Array(clusterCount);
  tallies.forEach(({ identityCount, appearances, ...tally }, chain) => {
    const chainMeans = tally.means.slice();
    const chainVariances = tally.squaredDeviations.map(
      (squares, at) => squares / Math.max(1, appearances[Math.floor(at / featureCount)]),
    );
    alignFeatures?.(chain, chainMeans, chainVariances);
    for (let identity = 0; identity < identityCount; identity++) {
      const cluster = appearances[identity] > 0 ? clusterOf(chain, identity) : -1;
      if (cluster < 0) continue;
      seen[cluster] += appearances[identity];
      const share = appearances[identity] / seen[cluster];
      for (let feature = 0; feature < featureCount; feature++) {
        const from = identity * featureCount + feature;
        const to = cluster * featureCount + feature;
        const gap = chainMeans[from] - means[to];
        means[to] += share * gap;
        variances[to] = (1 - share) * (variances[to] + share * gap * gap) + share * chainVariances[from];
      }
    }
  });
  return { means, variances };
}

/** Pools the chains' tallies, and gives each point that is mostly clustered its most frequent cluster. */
export function estimateClusters(tallies: readonly TallySnapshot[], options: EstimateOptions = {}): Estimate {
  const draws = sum(tallies.map((tally) => tally.drawCount));
  if (draws === 0) throw new RangeError("A point estimate needs at least one draw.");
  const { pointCount, featureCount } = tallies[0];
  if (tallies.some((tally) => tally.pointCount !== pointCount || tally.featureCount !== featureCount)) {
    throw new RangeError("Chains with different points or features cannot be pooled.");
  }
  const candidates = poolIdentities(tallies);
  const ballot = new Ballot(tallies, candidates, draws);
  const isEligible = eligibleCandidates(ballot, candidates, pointCount, draws);

  const labels = new Int32Array(pointCount);
  const probability = new Float32Array(pointCount);
  const backgroundProbability = new Float32Array(pointCount);
  const sizes = new Int32Array(candidates.count);
  let [disputedPoints, stuckPoints] = [0, 0];
  const contacts = new Contacts(candidates.count);
  for (let point = 0; point < pointCount; point++) {
    labels[point] = ballot.choose(point, isEligible, contacts);
    probability[point] = ballot.chosenCount / draws;
    backgroundProbability[point] = ballot.backgroundCount / draws;
    const disagreement = ballot.chosenCount < draws ? ballot.disagreement(point, labels[point]) : 0;
    if (disagreement > DISAGREEMENT.disputed) disputedPoints++;
    if (disagreement > DISAGREEMENT.stuck) stuckPoints++;
    if (labels[point] !== BACKGROUND) sizes[labels[point]]++;
  }

  const chosen = indices(candidates.count).filter((candidate) => sizes[candidate] > 0);
  chosen.sort((a, b) => sizes[b] - sizes[a] || a - b);
  const labelOf = new Int32Array(candidates.count);
  for (let rank = 0; rank < chosen.length; rank++) labelOf[chosen[rank]] = rank + 1;
  for (let point = 0; point < pointCount; point++) {
    labels[point] = labels[point] === BACKGROUND ? 0 : labelOf[labels[point]];
  }

  const clusterOf = (chain: number, identity: number): number => labelOf[candidates.ofIdentity[chain][identity]] - 1;
  const { means, variances } = poolFeatures(tallies, clusterOf, chosen.length, options);
  const sds = variances.map(Math.sqrt);
  const groups = contacts.groups(sizes);
  const clusters = Array.from(chosen, (candidate, rank) => ({
    size: sizes[candidate],
    support: candidates.appearances[candidate] / draws,
    group: groups[candidate],
    mean: means.slice(rank * featureCount, (rank + 1) * featureCount),
    sd: sds.slice(rank * featureCount, (rank + 1) * featureCount),
  }));
  return { labels, probability, backgroundProbability, clusters, disputedPoints, stuckPoints };
}

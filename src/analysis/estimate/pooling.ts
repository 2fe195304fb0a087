/** Joins the cluster identities of several chains into one set of candidate clusters. */
import { sum } from "../../math/arrays.ts";
import { LEAST_SIMILARITY, OverlapMatcher, similarity } from "./matching.ts";
import { COUNTERS, type TallySnapshot } from "./tally.ts";

export interface Candidates {
  count: number;
  /** For each chain, the candidate of each identity; -1 for a free identity. */
  ofIdentity: Int32Array[];
  /** For each candidate, the draws of all chains in which it existed, and its sizes summed over them. */
  appearances: Float64Array;
  sizeSums: Float64Array;
}

/** Each point's `COUNTERS` most frequent candidates in the chains so far, which the next chain is matched against. */
interface Guide {
  candidates: Int32Array;
  counts: Uint32Array;
}

function addToGuide(guide: Guide, { identities, counts }: TallySnapshot, candidateOf: Int32Array): void {
  for (let from = 0; from < counts.length; from++) {
    if (counts[from] === 0) continue;
    const candidate = candidateOf[identities[from]];
    const first = from - (from % COUNTERS);
    let weakest = first;
    let at = first;
    for (; at < first + COUNTERS && guide.candidates[at] !== candidate; at++) {
      if (guide.counts[at] < guide.counts[weakest]) weakest = at;
    }
    if (at < first + COUNTERS) guide.counts[at] += counts[from];
    else if (counts[from] > guide.counts[weakest]) {
      guide.candidates[weakest] = candidate;
      guide.counts[weakest] = counts[from];
    }
  }
}

/** Among clusters that are alike, those that share the most counts are matched first. */
function matchToGuide(tally: TallySnapshot, guide: Guide, candidates: Candidates): Int32Array {
  const { identities, counts, appearances, sizeSums } = tally;
  const matcher = new OverlapMatcher();
  for (let first = 0; candidates.count > 0 && first < counts.length; first += COUNTERS) {
    for (let from = first; from < first + COUNTERS && counts[from] > 0; from++) {
      for (let at = first; at < first + COUNTERS; at++) {
        if (guide.counts[at] > 0) matcher.add(identities[from], guide.candidates[at], counts[from] * guide.counts[at]);
      }
    }
  }
  return matcher.match(tally.identityCount, candidates.count, (identity, candidate, overlap) => {
    const here = appearances[identity];
    const before = candidates.appearances[candidate];
    const fit = similarity(
      overlap / (here * before),
      sizeSums[identity] / here,
      candidates.sizeSums[candidate] / before,
    );
    return fit < LEAST_SIMILARITY ? 0 : overlap;
  });
}

export function poolIdentities(tallies: readonly TallySnapshot[]): Candidates {
  const most = sum(tallies.map((tally) => tally.identityCount));
  const candidates: Candidates = {
    count: 0,
    ofIdentity: [],
    appearances: new Float64Array(most),
    sizeSums: new Float64Array(most),
  };
  const counterCount = tallies[0].counts.length;
  const guide = { candidates: new Int32Array(counterCount), counts: new Uint32Array(counterCount) };
  for (const tally of tallies) {
    const candidateOf = matchToGuide(tally, guide, candidates);
    for (let identity = 0; identity < tally.identityCount; identity++) {
      if (tally.appearances[identity] === 0) continue;
      if (candidateOf[identity] < 0) candidateOf[identity] = candidates.count++;
      candidates.appearances[candidateOf[identity]] += tally.appearances[identity];
      candidates.sizeSums[candidateOf[identity]] += tally.sizeSums[identity];
    }
    candidates.ofIdentity.push(candidateOf);
    if (candidates.ofIdentity.length < tallies.length) addToGuide(guide, tally, candidateOf);
  }
  return candidates;
}

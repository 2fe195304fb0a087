// The counters of the point estimate, as in src/analysis/estimate/tally.ts. Each cluster of a draw is matched by its
// points to a lasting identity, and each point counts its three most frequent identities and the background.
//
// The numbers of the identities differ from run to run, so no choice here depends on them.

const RANK_BITS = 22u;
const LEAST_SIMILARITY = 0.1;
const SHORT = 0xffffu;

struct Identity {
  // 0 marks one that is free.
  appearances: u32,
  lastSeen: u32,
  // The draw and the cluster that it began with, by which the host puts the identities in order.
  firstSeen: u32,
  firstRank: u32,
  // Features are measured from here, which keeps them precise.
  reference: Place,
  // Of its size, its log weight and its features.
  means: array<f32, FEATURES + 2u>,
  squaredDeviations: array<f32, FEATURES + 2u>,
}

// A cluster may be the identity that it was in the last draw, or one of those that its keeper counts.
struct Contest {
  candidates: vec4i,
  overlaps: array<atomic<u32>, 4>,
  scores: vec4f,
  // The candidate bid for in each of two rounds.
  choices: vec2i,
}

struct Roll {
  identityCount: atomic<u32>,
  freeCount: atomic<i32>,
  free: array<u32>,
}

// A point's most frequent identity, with its count in the low half of the second word and the background's in the high.
@group(0) @binding(21) var<storage, read_write> leaders: array<vec2u>;
// Its next two identities, and their counts in the halves of a third word.
@group(0) @binding(22) var<storage, read_write> others: array<array<u32, 3>>;
@group(0) @binding(23) var<storage, read_write> identities: array<Identity>;
@group(0) @binding(24) var<storage, read_write> contests: array<Contest>;
// For each identity, the best bid of each round.
@group(0) @binding(25) var<storage, read_write> bids: array<array<atomic<u32>, 2>>;
@group(0) @binding(26) var<storage, read_write> roll: Roll;

// Most frequent first. An identity whose count is 0 means nothing.
struct Counters {
  identities: vec3i,
  counts: vec3u,
  background: u32,
}

fn countersOf(point: u32) -> Counters {
  let leader = leaders[point];
  let rest = others[point];
  let counts = vec3u(leader.y & SHORT, rest[2] & SHORT, rest[2] >> 16u);
  let named = select(vec3i(NO_IDENTITY), vec3i(vec3u(leader.x, rest[0], rest[1])), counts > vec3u(0u));
  return Counters(named, counts, leader.y >> 16u);
}

fn storeCounters(point: u32, own: Counters) {
  leaders[point] = vec2u(u32(own.identities.x), own.counts.x | (own.background << 16u));
  others[point] = array<u32, 3>(u32(own.identities.y), u32(own.identities.z), own.counts.y | (own.counts.z << 16u));
}

fn inOrder(own: Counters) -> Counters {
  var sorted = own;
  if (sorted.counts.z > sorted.counts.y) {
    sorted = Counters(sorted.identities.xzy, sorted.counts.xzy, own.background);
  }
  if (sorted.counts.y > sorted.counts.x) {
    sorted = Counters(sorted.identities.yxz, sorted.counts.yxz, own.background);
  }
  return sorted;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn nominateIdentities(invocation: Invocation) {
  let rank = numberOf(invocation);
  if (rank >= census.clusters) {
    return;
  }
  let last = events[rank].identity;
  let known = countersOf(events[rank].keeper).identities;
  contests[rank].candidates = vec4i(last, select(known, vec3i(NO_IDENTITY), known == vec3i(last)));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn measureOverlaps(invocation: Invocation) {
  let tile = numberOf(invocation);
  if (tile >= sweep.tileCount) {
    return;
  }
  var own = TileLabels();
  for (var i = 0u; i < 8u; i++) {
    own[i] = rowLabelFours[8u * tile + i];
  }
  for (var rank = slotAfter(&own, BACKGROUND); rank != i32(NONE); rank = slotAfter(&own, rank)) {
    let candidates = contests[rank].candidates;
    var overlaps = vec4u(0u);
    var left = maskOf(&own, rank);
    loop {
      let counters = countersOf(TILE_SIZE * tile + firstTrailingBit(left));
      for (var i = 0u; i < 3u; i++) {
        overlaps += select(vec4u(0u), vec4u(counters.counts[i]), candidates == vec4i(counters.identities[i]));
      }
      left &= left - 1u;
      continuing {
        break if left == 0u;
      }
    }
    for (var i = 0u; i < 4u; i++) {
      if (overlaps[i] > 0u) {
        atomicAdd(&contests[rank].overlaps[i], (overlaps[i] + (1u << overlapShift(rank)) - 1u) >> overlapShift(rank));
      }
    }
  }
}

// The bits that the overlaps of a very large cluster lose, so that they fit a word.
fn overlapShift(rank: i32) -> u32 {
  return u32(max(0, i32(firstLeadingBit(rowSizes[rank]) + firstLeadingBit(sweep.draw)) - 29));
}

// A cluster is compared with an identity as it is when it exists, and the more frequent identity is favoured.
fn scoreOf(rank: u32, candidate: i32, overlap: f32) -> f32 {
  if (candidate == NO_IDENTITY || overlap == 0.0) {
    return 0.0;
  }
  let seen = f32(identities[candidate].appearances);
  let both = overlap / max(seen, 1.0);
  let similarity = both / max(f32(rowSizes[rank]) + identities[candidate].means[0] - both, both);
  return select(similarity * (1.0 + seen / f32(sweep.draw)), 0.0, similarity < LEAST_SIMILARITY || seen == 0.0);
}

fn isWinner(rank: u32, identity: i32, contest: u32) -> bool {
  if (identity == NO_IDENTITY) {
    return false;
  }
  let best = atomicLoad(&bids[identity][contest]);
  return best != 0u && (best & ((1u << RANK_BITS) - 1u)) == rank;
}

// In round 0 each cluster bids for its best candidate. In round 1 the losers bid for the best that nobody wanted.
@compute @workgroup_size(WORKGROUP_SIZE)
fn bidForIdentities(invocation: Invocation) {
  let rank = numberOf(invocation);
  if (rank >= census.clusters) {
    return;
  }
  let isFirst = stage.index == 0u;
  var choices = select(contests[rank].choices, vec2i(NO_IDENTITY), isFirst);
  if (!isFirst && isWinner(rank, choices.x, 0u)) {
    return;
  }
  let candidates = contests[rank].candidates;
  var scores = contests[rank].scores;
  var best = 0.0;
  var chosen = NO_IDENTITY;
  for (var i = 0u; i < 4u; i++) {
    if (isFirst) {
      let overlap = f32(atomicExchange(&contests[rank].overlaps[i], 0u)) * f32(1u << overlapShift(i32(rank)));
      scores[i] = scoreOf(rank, candidates[i], overlap);
    }
    if (scores[i] > best && (isFirst || atomicLoad(&bids[candidates[i]][0]) == 0u)) {
      best = scores[i];
      chosen = candidates[i];
    }
  }
  if (chosen != NO_IDENTITY) {
    atomicMax(&bids[chosen][stage.index], (u32(min(best, 2.0) * 511.0) << RANK_BITS) | rank);
  }
  contests[rank].scores = scores;
  contests[rank].choices = select(vec2i(choices.x, chosen), vec2i(chosen, NO_IDENTITY), isFirst);
}

fn openIdentity() -> i32 {
  let free = atomicSub(&roll.freeCount, 1);
  if (free > 0) {
    return i32(roll.free[free - 1]);
  }
  return i32(atomicAdd(&roll.identityCount, 1u));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn recordIdentities(invocation: Invocation) {
  let rank = numberOf(invocation);
  if (rank >= census.clusters) {
    return;
  }
  let event = events[rank];
  let choices = contests[rank].choices;
  var number = NO_IDENTITY;
  for (var contest = 0u; contest < 2u; contest++) {
    if (isWinner(rank, choices[contest], contest)) {
      number = choices[contest];
      atomicStore(&bids[number][contest], 0u);
    }
  }
  var identity = Identity();
  if (number == NO_IDENTITY) {
    number = openIdentity();
    identity.firstSeen = sweep.draw;
    identity.firstRank = rank;
    identity.reference = event.centre;
  } else {
    identity = identities[number];
  }
  identity.appearances++;
  identity.lastSeen = sweep.draw;
  let features = describe(loadPlace(event.centre), event.theta, loadPlace(identity.reference));
  var values = array<f32, FEATURES + 2u>();
  values[0] = f32(rowSizes[rank]);
  values[1] = event.logWeight - sweep.logLevel;
  for (var i = 0u; i < FEATURES; i++) {
    values[i + 2u] = features[i];
  }
  for (var i = 0u; i < FEATURES + 2u; i++) {
    let deviation = values[i] - identity.means[i];
    identity.means[i] += deviation / f32(identity.appearances);
    identity.squaredDeviations[i] += deviation * (values[i] - identity.means[i]);
  }
  identities[number] = identity;
  events[rank].identity = number;
  clusters[rank].identity = number;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn countIdentities(invocation: Invocation) {
  let point = numberOf(invocation);
  if (point == 0u) {
    atomicMax(&roll.freeCount, 0);
  }
  if (point >= sweep.pointCount) {
    return;
  }
  let rank = rowLabels[point];
  let leader = leaders[point];
  let identity = events[max(rank, 0)].identity;
  if (rank < 0 || (i32(leader.x) == identity && (leader.y & SHORT) > 0u)) {
    leaders[point].y = leader.y + select(1u, 1u << 16u, rank < 0);
    return;
  }
  var own = countersOf(point);
  if (own.identities.y == identity) {
    own.counts.y++;
  } else if (own.identities.z == identity) {
    own.counts.z++;
  } else if (own.counts.z > 1u) {
    // A newcomer has to wear the weakest counter down before it takes its place.
    own.counts.z--;
  } else {
    own.identities.z = identity;
    own.counts.z = 1u;
  }
  storeCounters(point, inOrder(own));
}

// Frees the rare identities that have gone, so that memory stays bounded.
@compute @workgroup_size(WORKGROUP_SIZE)
fn forgetIdentities(invocation: Invocation) {
  let number = numberOf(invocation);
  if (number >= atomicLoad(&roll.identityCount)) {
    return;
  }
  let appearances = identities[number].appearances;
  if (appearances > 0u && sweep.draw - identities[number].lastSeen >= 32u && 50u * appearances < sweep.draw) {
    identities[number].appearances = 0u;
    roll.free[atomicAdd(&roll.freeCount, 1)] = number;
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn dropForgotten(invocation: Invocation) {
  let point = numberOf(invocation);
  if (point >= sweep.pointCount) {
    return;
  }
  var own = countersOf(point);
  var isChanged = false;
  for (var i = 0u; i < 3u; i++) {
    if (own.counts[i] > 0u && identities[own.identities[i]].appearances == 0u) {
      own.counts[i] = 0u;
      isChanged = true;
    }
  }
  if (isChanged) {
    storeCounters(point, inOrder(inOrder(own)));
  }
}

// Draws each cluster's event, and lists it at the nodes of the tree that it reaches.

// The lists hang at these heights above the leaves, and at the root.
const LEVELS = 7u;

struct Description {
  logWeight: f32,
  pattern: i32,
  reference: Place,
  features: array<f32, FEATURES>,
}

@group(0) @binding(27) var<storage, read_write> descriptions: array<Description>;

// Precision is asked of clusters with this many observed points. Fewer may take any shape by chance, and decide little.
// In larger data, chance lines up more of them.
fn leastJudged() -> u32 {
  return clamp(sweep.pointCount / 2000u, 16u, 64u);
}

fn heightOf(level: u32) -> u32 {
  return min(sweep.treeDepth, level * (level + 3u) / 2u);
}

// An event's weight sets its room for entries, so the host can bound their total. One that reaches more tiles than that
// is listed at fewer and higher nodes.
fn listEvent(rank: u32, keeper: u32, pattern: i32, weight: f32, box: Box) {
  let room = u32(min(f32(LEAST_ENTRIES) + weight / f32(POINTS_PER_ENTRY), f32(MOST_ENTRIES)));
  let top = enclosing(leafOf(keeper / TILE_SIZE) >> 2u, box, pattern);
  // The first entries have a place of their own, and few events need the others.
  let own = 1u + LEAST_ENTRIES * rank;
  var spare = 0u;
  var count = room + 1u;
  for (var level = 0u; count > room; level++) {
    var search = searchUnder(top, box, pattern, heightOf(level));
    count = 0u;
    loop {
      let node = findNext(&search);
      if (node != 0u && count < room) {
        if (count == LEAST_ENTRIES && spare == 0u) {
          spare = sweep.firstSpareEntry + atomicAdd(&work.entryCount, room - LEAST_ENTRIES) - LEAST_ENTRIES;
          if (spare + room > arrayLength(&entries)) {
            atomicOr(&work.faults, POOL_FULL);
            return;
          }
        }
        entries[select(own, spare, count >= LEAST_ENTRIES) + count].next = node;
      }
      count = select(count + u32(node != 0u), room + 1u, search.steps > 1024u && heightOf(level) < sweep.treeDepth);
      if (search.node == 0u || count > room) {
        break;
      }
    }
  }
  for (var i = 0u; i < count; i++) {
    let entry = select(own, spare, i >= LEAST_ENTRIES) + i;
    entries[entry] = Entry(rank, atomicExchange(&atomicIndex[entries[entry].next], entry));
  }
}

// Picking the keeper multiplies the joint density by 1 / n, which is the integral of exp(-u n) over u > 0. Given u, that
// factorises over the points: each pays exp(-u), which is U^(1 / n).
@compute @workgroup_size(WORKGROUP_SIZE)
fn drawEvents(invocation: Invocation) {
  let slot = numberOf(invocation);
  if (slot >= census.slots || clusters[slot].size == 0u) {
    return;
  }
  let cluster = clusters[slot];
  let keeper = keeperOf(cluster.keeperBits, 0u);
  let rank = rankOf(keeper);
  startStream(EVENT_STREAM, keeper);
  let own = enter(cluster.pattern);
  let drawn = drawTheta(cluster.stats, f32(cluster.size), loadPlace(cluster.origin));
  if (cluster.seen >= leastJudged() && !isResolved(cluster.stats, f32(cluster.size), drawn)) {
    atomicOr(&work.faults, LOST_PRECISION);
  }
  let logWeight = drawLogGamma(sweep.weightShape + f32(cluster.size)) - log(1.0 + own.weightRate);
  let logDiscounted = logWeight + log(drawUniform()) / f32(cluster.seen);
  let centre = storePlace(drawn.centre);
  let earliest = loadPlace(cluster.low)[LAST];
  events[rank] = Event(i32(slot), keeper, cluster.identity, cluster.pattern, logWeight, logDiscounted, earliest, centre, drawn.theta);
  atomicStore(&atomicIndex[sweep.firstRank + slot], rank);
  listEvent(rank, keeper, cluster.pattern, exp(logWeight), reachOf(drawn, sweep.logLeastFloor + LOG_LISTED_SHARE - logWeight));
}

// Sums the weights, for the trace, and describes each event, for the draws that are kept whole.
@compute @workgroup_size(WORKGROUP_SIZE)
fn describeEvents(invocation: Invocation) {
  let rank = numberOf(invocation);
  if (rank >= census.clusters) {
    return;
  }
  let event = events[rank];
  let centre = loadPlace(event.centre);
  addToTotal(0u, exp(event.logWeight));
  descriptions[rank] = Description(event.logWeight - sweep.logLevel, event.pattern, event.centre, describe(centre, event.theta, centre));
}

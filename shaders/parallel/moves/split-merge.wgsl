// Split-merge moves with sequential dealing, as in src/moves/split-merge.ts, many at once.
//
// Pairs of anchors and their priorities ignore the partition. Each cluster goes to the first pair with an anchor in
// it, and a pair runs only if it holds the clusters of both anchors. The same pairs win after the moves as before, so
// a round is reversible. Any later reason to give up depends on the union of the two clusters alone.

const MOST_UNION_TILES = 256u;
// A union k times as large is taken up in one round of k. All such jobs share those rounds, since a round lasts as long
// as its longest job.
const CHEAP_SIZE = 128.0;
const HALVES_LESS_WHOLE = vec3f(1.0, 1.0, -1.0);

// A point near a place at a random distance from the anchor.
fn drawNeighbour(anchor: u32) -> u32 {
  let normals = drawNormals();
  let offset = vec4f(drawNormals(), drawNormals()) * sweep.radii * exp(0.9 * normals.x);
  let place = displaced(placeOf(pointAt(anchor)), offset);
  var first = 0u;
  if (HAS_PATTERNS) {
    first = TILE_SIZE * drawTileIn(Box(displaced(place, -0.3 * sweep.radii), displaced(place, 0.3 * sweep.radii)), anchor);
  } else {
    first = TILE_SIZE * tileNear(place, leafOf(anchor / TILE_SIZE));
  }
  let count = min(TILE_SIZE, sweep.pointCount - first);
  var best = anchor;
  var least = 3e38;
  for (var attempt = 0u; attempt < 3u; attempt++) {
    let number = standInFor(first + (((drawBits() >> 16u) * count) >> 16u));
    let gap = length(offsetOf(pointAt(number), place) / sweep.radii);
    if (gap < least && number != anchor && patternOf(number) == patternOf(anchor)) {
      best = number;
      least = gap;
    }
  }
  return best;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn claimClusters(invocation: Invocation) {
  let proposal = numberOf(invocation);
  if (proposal >= sweep.rounds[stage.index].proposals) {
    return;
  }
  var pair = vec2u(NONE);
  let first = drawAnchor(proposal);
  if (first < sweep.pointCount && labels[first] >= 0) {
    let second = drawNeighbour(first);
    if (second != first && labels[second] >= 0) {
      pair = vec2u(first, second);
      atomicMax(&claims[labels[first]], priorityOf(proposal));
      atomicMax(&claims[labels[second]], priorityOf(proposal));
    }
  }
  work.items[proposal] = pair;
}

// The chance of going on with a union. It follows how much likelier two events make its size than one does.
fn worthOf(size: f32) -> f32 {
  let shape = sweep.weightShape;
  let logOdds = shape * log((size + 1.5 * shape) / (1.47 * max(shape, 1.0) * (1.0 + 1.0 / sweep.weightRate)));
  return select(exp(clamp(0.5 * logOdds, -3.0, 0.0)), 1.0, shape < 1.0);
}

fn largestUnion() -> f32 {
  return min(f32(MOST_MEMBERS), CHEAP_SIZE / uniformOf(randomBits(keyOf(ofThisRound(THRESHOLD_STREAM)), NONE)));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn pickPairs(invocation: Invocation) {
  let proposal = numberOf(invocation);
  if (proposal >= sweep.rounds[stage.index].proposals || work.items[proposal].x == NONE) {
    return;
  }
  let pair = work.items[proposal];
  let slots = vec2u(u32(labels[pair.x]), u32(labels[pair.y]));
  let isMerge = slots.x != slots.y;
  let holdsFirst = holds(slots.x, proposal);
  let holdsSecond = !isMerge || holds(slots.y, proposal);
  if (!holdsFirst || !holdsSecond) {
    return;
  }
  let size = clusters[slots.x].size + select(0u, clusters[slots.y].size, isMerge);
  startStream(ofThisRound(PRIORITY_STREAM), proposal);
  if (f32(size) > largestUnion() || drawUniform() > worthOf(f32(size))) {
    return;
  }
  if (isMerge && !HOLDS && !LASTS) {
    // The reverse proposal's chance is at most 1, so most merges are refused before it is computed.
    let one = clusters[slots.x];
    let two = clusters[slots.y];
    if (logPosterior(merged(one, two)) - logPosterior(one) - logPosterior(two) < logThresholdOf(proposal) - 0.1) {
      return;
    }
  }
  addJob(proposal);
}

// Lists the union's observed points but for the anchors, flagged if they are in a second cluster. The buckets are
// random and grow in size, so the first points dealt are a fair sample. Returns false if the union is spread too thin.
fn gatherMembers(pair: vec2u, slots: vec2i, whole: Cluster) -> bool {
  let box = Box(loadPlace(whole.low), loadPlace(whole.high));
  var search = searchUnder(enclosing(leafOf(pair.x / TILE_SIZE) >> 2u, box, whole.pattern), box, whole.pattern, 0u);
  let key = vec2u(drawBits(), drawBits());
  var tiles = 0u;
  var leaf = findNext(&search);
  while (leaf != 0u) {
    let tile = nodes[leaf].tile;
    var own = labelsOneByOne(tile);
    let flagged = select(maskOf(&own, slots.y), 0u, slots.x == slots.y);
    for (var left = flagged | maskOf(&own, slots.x); left != 0u; left &= left - 1u) {
      let bit = firstTrailingBit(left);
      let number = TILE_SIZE * tile + bit;
      if (number != pair.x && number != pair.y) {
        let bucket = u32(f32(BUCKETS) * sqrt(sqrt(uniformOf(randomBits(key, number)))));
        enlist(number, min(bucket, BUCKETS - 1u), ((flagged >> bit) & 1u) == 1u);
      }
    }
    tiles++;
    if (tiles > MOST_UNION_TILES || search.steps > 6u * MOST_UNION_TILES) {
      return false;
    }
    leaf = findNext(&search);
  }
  return true;
}

// Two growing halves, and the log chance of the choices that made them.
struct Deal {
  one: Cluster,
  two: Cluster,
  logChance: f32,
}

fn logOddsOf(first: Offer, second: Offer, point: vec4i) -> f32 {
  return clamp(logOffered(second, point) - logOffered(first, point), -20.0, 20.0);
}

fn give(deal: ptr<function, Deal>, isSecond: bool, point: vec4i) -> Cluster {
  var taker = (*deal).one;
  if (isSecond) {
    taker = (*deal).two;
  }
  addPoint(&taker, point);
  if (isSecond) {
    (*deal).two = taker;
  } else {
    (*deal).one = taker;
  }
  return taker;
}

// Deals the listed points to the anchors, and flags those of the second. For a merge the choices are forced, and it
// stops once their chance is below `logLeast`. Imputed points come last and do not see each other, so that their
// order, which differs between a split and its merge, does not matter.
fn dealMembers(pair: vec2u, imputed: vec2u, isMerge: bool, logLeast: f32) -> Deal {
  var deal = Deal(clusterOf(pair.x, pointAt(pair.x)), clusterOf(pair.y, pointAt(pair.y)), 0.0);
  var first = offerOf(deal.one);
  var second = offerOf(deal.two);
  for (var cursor = firstListed(); cursor.point != NONE && deal.logChance >= logLeast;) {
    let link = links[cursor.point];
    let point = pointAt(cursor.point);
    let logOdds = logOddsOf(first, second, point);
    let isSecond = select(isSecondDrawn(logOdds, drawBits()), link >= FLAG, isMerge);
    links[cursor.point] = link | select(0u, FLAG, isSecond);
    deal.logChance += logChanceOf(isSecond, logOdds);
    let offer = offerOf(give(&deal, isSecond, point));
    if (isSecond) {
      second = offer;
    } else {
      first = offer;
    }
    cursor = advanced(cursor, link);
  }
  for (var list = 0u; IMPUTES && list < 2u; list++) {
    for (var number = imputed[list]; number != NONE;) {
      let next = links[number] & ~FLAG;
      let point = pointAt(number);
      let logOdds = logOddsOf(first, second, point);
      let isSecond = select(isSecondDrawn(logOdds, drawBits()), list == 1u, isMerge);
      links[number] = next | select(0u, FLAG, isSecond);
      deal.logChance += logChanceOf(isSecond, logOdds);
      _ = give(&deal, isSecond, point);
      number = next;
    }
  }
  return deal;
}

// Makes one list of the flagged imputed points and one of the others, or for a merge one of all.
fn relinkImputed(imputed: vec2u, isMerge: bool) -> vec2u {
  var heads = vec2u(NONE);
  for (var list = 0u; IMPUTES && list < 2u; list++) {
    for (var number = imputed[list]; number != NONE;) {
      let link = links[number];
      let isSecond = link >= FLAG && !isMerge;
      links[number] = select(heads.x, heads.y, isSecond);
      heads = select(vec2u(number, heads.y), vec2u(heads.x, number), isSecond);
      number = link & ~FLAG;
    }
  }
  return heads;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn splitAndMerge(invocation: Invocation) {
  let proposal = jobOf(invocation);
  if (proposal == NONE) {
    return;
  }
  startStream(ofThisRound(PROPOSAL_STREAM), proposal);
  let pair = work.items[proposal];
  let slots = vec2i(labels[pair.x], labels[pair.y]);
  let isMerge = slots.x != slots.y;
  let one = clusters[slots.x];
  let two = clusters[slots.y];
  var whole = one;
  if (isMerge) {
    whole = merged(one, two);
  }
  if (!gatherMembers(pair, slots, whole)) {
    abandonJob();
    return;
  }
  let logThreshold = logThresholdOf(proposal);
  let logWhole = logPosterior(whole);
  let imputed = vec2u(one.firstImputed, select(NONE, two.firstImputed, isMerge));
  var held = Held();
  var logTilt = 0.0;
  if (isMerge) {
    held = weighHeld(membersOf(pair, imputed, true), vec3i(heldBy(one), heldBy(two), UNDRAWN));
    logTilt = logTiltsOf(membersOf(pair, imputed, true)).z;
  }
  let logParts = logPosterior(one) + logPosterior(two) + dot(held.logFactors, HALVES_LESS_WHOLE) + logTilt;
  let logLeast = select(LOG_ZERO, logThreshold + logParts - logWhole, isMerge);
  var deal = dealMembers(pair, imputed, isMerge, select(logLeast, LOG_ZERO, LASTS));
  if (!isMerge) {
    held = weighHeld(membersOf(pair, imputed, false), vec3i(UNDRAWN, UNDRAWN, heldBy(one)));
    logTilt = logTiltsOf(membersOf(pair, imputed, false)).z;
  }
  let logHalves = logPosterior(deal.one) + logPosterior(deal.two) + dot(held.logFactors, HALVES_LESS_WHOLE) + logTilt;
  let lasting = weighLasting(membersOf(pair, imputed, isMerge), array(lastingOf(one), lastingOf(two), lastingOf(one)), vec3(!isMerge, !isMerge, isMerge));
  let logLasting = dot(lasting.logFactors, HALVES_LESS_WHOLE);
  let logSplitRatio = logHalves + logLasting - logWhole - deal.logChance;
  if (!select((logThreshold < logSplitRatio), (deal.logChance >= logLeast + logLasting), isMerge)) {
    return;
  }
  // The dear correction gets a test of its own, after the rest has passed: delayed acceptance.
  let logCorrected = logCorrectionOf(deal.one) + logCorrectionOf(deal.two) - logCorrectionOf(whole);
  if (!(log(drawUniform()) <= select(logCorrected, -logCorrected, isMerge))) {
    return;
  }

  var slot = slots.x;
  if (!isMerge) {
    slot = i32(openSlot());
  }
  labels[pair.y] = slot;
  for (var cursor = firstListed(); cursor.point != NONE;) {
    let link = links[cursor.point];
    let point = pointAt(cursor.point);
    if (link >= FLAG) {
      labels[cursor.point] = slot;
      admitPoint(&deal.two, cursor.point, point);
    } else {
      admitPoint(&deal.one, cursor.point, point);
    }
    cursor = advanced(cursor, link);
  }
  let heads = relinkImputed(imputed, isMerge);
  deal.one.identity = one.identity;
  deal.two.identity = one.identity;
  deal.two.firstImputed = heads.y;
  if (isMerge) {
    deal.one = whole;
    deal.two.size = 0u;
  }
  deal.one.firstImputed = heads.x;
  deal.one = withLasting(deal.one, lasting.events[select(0u, 2u, isMerge)]);
  deal.two = withLasting(deal.two, lasting.events[1]);
  clusters[slots.x] = holding(deal.one, select(held.coordinates.x, held.coordinates.z, isMerge));
  clusters[select(slot, slots.y, isMerge)] = holding(deal.two, held.coordinates.y);
}

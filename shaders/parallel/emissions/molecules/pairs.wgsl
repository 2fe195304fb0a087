// Hands molecules out to jobs, two at most to each, for one round of moves.
//
// Pairs of rows and their priorities ignore the molecules. Each molecule goes to the first pair with a row in it, and a
// pair runs only if it holds the molecules of both of its rows. A job leaves those two rows in every molecule that it
// makes, so the same pairs win after the moves as before. Any later reason to give up depends on a job's union alone.

const PARTNER_TRIES = 12u;
// A pair is kept if its squared distance, in units of its variance, is below this over a uniform draw.
const NEAR_SQUARE = 8.0;

// The highest priority staked on each head. Whoever holds a claim sets it back to 0.
@group(0) @binding(47) var<storage, read_write> moleculeClaims: array<atomic<u32>>;

fn bitsOfRound(stream: u32, counter: u32) -> u32 {
  return randomBits(keyOf(moleculeStream(stream)), counter);
}

// May lie past the last row.
fn firstRowOf(pair: u32) -> u32 {
  return pair * optics.stride + bitsOfRound(FIRST_ROW_STREAM, pair) % optics.stride;
}

fn pairPriority(pair: u32) -> u32 {
  return (bitsOfRound(PAIR_PRIORITY_STREAM, pair) << PAIR_BITS) | 0x80000000u | pair;
}

// A row near a place that lies about an error away from the first, or NONE.
fn drawPartner(first: u32) -> u32 {
  let pattern = patternOf(first);
  let reach = 1.5 * sqrt(rowVariance(first)) * exp(0.7 * drawNormals().x);
  let place = displaced(rowPlace(first), reach * drawAxisNormals() * optics.widths);
  let margin = 0.3 * reach * optics.widths;
  let start = TILE_SIZE * drawTileIn(Box(displaced(place, -margin), displaced(place, margin)), first);
  let count = min(TILE_SIZE, sweep.pointCount - start);
  var best = first;
  var least = 3e38;
  for (var attempt = 0u; attempt < PARTNER_TRIES; attempt++) {
    let row = start + (((drawBits() >> 16u) * count) >> 16u);
    let offset = rowOffset(row, place);
    if (dot(offset, offset) < least && row != first && patternOf(row) == pattern) {
      best = row;
      least = dot(offset, offset);
    }
    // Now and then any row of the tile will do.
    if (drawBits() < 0x10000000u) {
      break;
    }
  }
  let gap = rowOffset(best, rowPlace(first));
  let isNear = dot(gap, gap) * drawUniform() < NEAR_SQUARE * (rowVariance(first) + rowVariance(best));
  return select(NONE, best, isNear && best != first);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn claimMolecules(invocation: Invocation) {
  let pair = numberOf(invocation);
  if (pair == 0u) {
    moleculeJobs.pairCount = 0u;
  }
  if (pair >= optics.pairs) {
    return;
  }
  let first = firstRowOf(pair);
  var second = NONE;
  if (first < sweep.pointCount) {
    startStream(moleculeStream(PARTNER_STREAM), pair);
    second = drawPartner(first);
  }
  if (second != NONE) {
    atomicMax(&moleculeClaims[memberships[first].head], pairPriority(pair));
    atomicMax(&moleculeClaims[memberships[second].head], pairPriority(pair));
  }
  moleculeJobs.items[pair] = second;
}

fn holdsMolecule(head: u32, pair: u32) -> bool {
  let isHeld = atomicLoad(&moleculeClaims[head]) == pairPriority(pair);
  if (isHeld) {
    atomicStore(&moleculeClaims[head], 0u);
  }
  return isHeld;
}

// A round lasts as long as its largest job, so large unions are taken up in few rounds, and in the same ones.
@compute @workgroup_size(WORKGROUP_SIZE)
fn pickMolecules(invocation: Invocation) {
  let pair = numberOf(invocation);
  if (pair >= optics.pairs || atomicMoleculeJobs.items[pair] == NONE) {
    return;
  }
  let heads = headsOfPair(vec2u(firstRowOf(pair), atomicMoleculeJobs.items[pair]));
  let holdsFirst = holdsMolecule(heads.x, pair);
  let holdsSecond = heads.x == heads.y || holdsMolecule(heads.y, pair);
  let size = memberships[heads.x].size + select(memberships[heads.y].size, 0u, heads.x == heads.y);
  let isAffordable = size <= optics.mostRows && f32(size) * uniformOf(bitsOfRound(PAIR_SIZE_STREAM, 0u)) <= optics.cheapSize;
  if (holdsFirst && holdsSecond && isAffordable) {
    let job = atomicAdd(&atomicMoleculeJobs.pairCount, 1u);
    atomicMoleculeJobs.items[optics.pairs + job] = pair;
  }
}

fn headsOfPair(anchors: vec2u) -> vec2u {
  return vec2u(memberships[anchors.x].head, memberships[anchors.y].head);
}

// Starts the stream of an invocation's job, and returns its two rows. They are NONE if it has no job.
fn startPair(invocation: Invocation, stream: u32) -> vec2u {
  let job = numberOf(invocation);
  if (job >= moleculeJobs.pairCount) {
    return vec2u(NONE);
  }
  let pair = moleculeJobs.items[optics.pairs + job];
  startStream(moleculeStream(stream), pair);
  return vec2u(firstRowOf(pair), moleculeJobs.items[pair]);
}

// Goes through the rows of one molecule or two, in their common order.
struct UnionWalk {
  // The next row of each, and its order.
  ahead: vec2u,
  orders: vec2i,
  // The row in hand, its order, and whether it came from the second.
  row: u32,
  order: i32,
  isSecond: bool,
}

fn orderOfRow(row: u32) -> i32 {
  if (row == NONE) {
    return PAST_LAST_ROW;
  }
  return localisations[row].order;
}

fn walkOfUnion(heads: vec2u) -> UnionWalk {
  let ahead = vec2u(memberships[heads.x].first, select(memberships[heads.y].first, NONE, heads.x == heads.y));
  return UnionWalk(ahead, vec2i(orderOfRow(ahead.x), orderOfRow(ahead.y)), NONE, NO_FRAME, false);
}

// Takes the next row in hand, if there is one. Its link is then read, and may be overwritten.
fn takeRow(walk: ptr<function, UnionWalk>) -> bool {
  let was = *walk;
  let isSecond = was.orders.y < was.orders.x;
  let row = select(was.ahead.x, was.ahead.y, isSecond);
  if (row == NONE) {
    return false;
  }
  let next = memberships[row].next;
  let moves = vec2(!isSecond, isSecond);
  let orders = select(was.orders, vec2i(orderOfRow(next)), moves);
  *walk = UnionWalk(select(was.ahead, vec2u(next), moves), orders, row, min(was.orders.x, was.orders.y), isSecond);
  return true;
}

// Makes a row the last of a head's new list, after `last`, which may be NONE.
fn appendRow(head: u32, last: u32, row: u32) {
  memberships[row].head = head;
  memberships[row].next = NONE;
  if (last == NONE) {
    memberships[head].first = row;
  } else {
    memberships[last].next = row;
  }
}
